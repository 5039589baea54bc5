"""Student's t distribution, with the normal one as its case nu = infinity."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._kernels.distributions import normal
from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH, Lanes, if_negative
from skcopula._typing import FloatArray


class Student(NamedTuple):
    """Degrees of freedom, with the log density at zero."""

    nu: float
    log_peak: float


def student(nu: float) -> Student:
    """Return the law with these degrees of freedom."""
    if nu == np.inf:
        return Student(nu, -0.5 * math.log(2 * math.pi))
    return Student(float(nu), -float(special.betaln(nu / 2, 0.5)) - 0.5 * math.log(nu))


@subroutine
def _log_cdf(law: Student, x: Lanes) -> Lanes:
    """Return the log cdf, by the continued fraction of the incomplete beta function.

        P(T < -|x|) = I(nu / (nu + x**2); nu / 2, 1 / 2) / 2
                    = 1 / 2 - I(x**2 / (nu + x**2); 1 / 2, nu / 2) / 2.

    Each lane takes the form that converges faster.
    """
    nu = law.nu
    square = x * x
    # Negative near the centre, where the fraction for P(0 < T < |x|) is the quicker.
    zone = square - 4 * nu / (nu + 2)
    z = if_negative(zone, square, nu) / (nu + square)
    half = nu / 2
    numerator = lanes.broadcast(1.0)
    denominator = lanes.broadcast(1.0)
    earlier_n = lanes.broadcast(0.0)
    earlier_d = lanes.broadcast(1.0)
    fraction = numerator
    moving = lanes.broadcast(-1.0)
    for m in range(5000):
        odd = z * if_negative(zone, _odd_term(0.5, half, m), _odd_term(half, 0.5, m))
        even = z * if_negative(zone, _even_term(0.5, half, m), _even_term(half, 0.5, m))
        earlier_n = numerator + odd * earlier_n
        earlier_d = denominator + odd * earlier_d
        numerator = earlier_n + even * numerator
        denominator = earlier_d + even * denominator
        if m % 3 == 2:
            scale = 1.0 / denominator
            numerator = numerator * scale
            denominator = lanes.broadcast(1.0)
            earlier_n = earlier_n * scale
            earlier_d = earlier_d * scale
            change = lanes.absolute(numerator * earlier_d - earlier_n)
            # A lane stops by itself, so that no bit depends on its neighbours.
            fraction = if_negative(moving, numerator, fraction)
            slack = 1e-14 * lanes.absolute(earlier_n) - change
            moving = if_negative(slack, moving, 0.0)
            if lanes.smallest(moving) == 0:
                break
    log_density = law.log_peak - (nu + 1) / 2 * lanes.log(1.0 + square * (1 / nu))
    factor = lanes.absolute(x) * fraction * if_negative(zone, 1.0, 1 / nu)
    part = factor * lanes.exp(log_density)
    tail = if_negative(zone, 0.5 - part, part)
    # Far to the left the density may underflow, so it stays a logarithm there.
    far_left = lanes.maximum(x, -zone - 1e-300)
    near = if_negative(x, tail, 1.0 - tail)
    log_factor = lanes.log(if_negative(far_left, factor, near))
    return log_factor + if_negative(far_left, log_density, 0.0)


@helper
def _odd_term(a: float, b: float, m: int) -> float:
    """Return the coefficient 2m + 1 of the continued fraction of I(z; a, b)."""
    return -(a + m) * (a + b + m) / ((a + 2 * m) * (a + 2 * m + 1))


@helper
def _even_term(a: float, b: float, m: int) -> float:
    """Return the coefficient 2m + 2 of the continued fraction of I(z; a, b)."""
    return (m + 1) * (b - m - 1) / ((a + 2 * m + 1) * (a + 2 * m + 2))


@helper
def log_cdf_lanes(law: Student, x: Lanes) -> Lanes:
    """Return the log cdf, inside a kernel."""
    return normal.log_cdf(x)[0] if law.nu == np.inf else _log_cdf(law, x)


@kernel
def _log_cdf_in_place(law: Student, x: FloatArray) -> None:
    """Replace values, padded to whole SIMD vectors, by their log cdf."""
    for i in range(0, len(x), WIDTH):
        lanes.store(x, i, _log_cdf(law, lanes.load(x, i)))


def log_cdf(x: FloatArray, nu: float) -> FloatArray:
    """Return the log cdf, with full relative accuracy in the lower tail."""
    if nu == np.inf:
        return special.log_ndtr(x)
    values = lanes.padded(x)
    _log_cdf_in_place(student(nu), values)
    return values[: x.size].reshape(x.shape)


def log_pdf(x: FloatArray, nu: float) -> FloatArray:
    """Return the log density."""
    return student(nu).log_peak + log_decay(x * x, nu, 1)


def log_decay(square: FloatArray, nu: float, dimension: int) -> FloatArray:
    """Return log(density / density at zero) at a squared Mahalanobis distance."""
    if nu == np.inf:
        return -0.5 * square
    return -(nu + dimension) / 2 * np.log1p(square / nu)


def shrinkage(square: FloatArray, nu: float, dimension: int) -> FloatArray | float:
    """Return 1 / scale of a further coordinate, given so many at this distance.

    Their conditional law is Student's t, with ``nu + dimension`` degrees of freedom.
    """
    return 1.0 if nu == np.inf else np.sqrt((nu + dimension) / (nu + square))
