"""The univariate skew-t and skew-normal laws, and their unskewed cases.

The density is 2 t(y; nu) T(slant y sqrt((nu + 1) / (nu + y**2)); nu + 1).
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from skcopula._kernels.distributions import bivariate, student
from skcopula._kernels.numerics.quintics import interpolate
from skcopula._typing import FloatArray

# Quantiles are interpolated in s = asinh(y sqrt(1 + slant**2)), against
# g = asinh(logit(u) / _LOGIT_SCALE). Both tails of every law are then nearly straight.
_LOGIT_SCALE = 4.0
_STRETCH = 6.0
#: Beyond this logit, a normal tail's quantile follows its leading term.
DEEPEST = 1024.0


def log_pdf(y: FloatArray, slant: float, nu: float) -> FloatArray:
    """Return the log density."""
    if slant == 0:
        return student.log_pdf(y, nu)
    z = slant * y * student.shrinkage(y * y, nu, 1)
    return math.log(2) + student.log_pdf(y, nu) + student.log_cdf(z, nu + 1)


def log_cdf(y: FloatArray, slant: float, nu: float) -> FloatArray:
    """Return the log cdf, with full relative accuracy in the lower tail."""
    if slant == 0:
        return student.log_cdf(y, nu)
    return bivariate.log_skew_margin(y, slant, nu)


def logit_cdf(y: FloatArray, slant: float, nu: float) -> FloatArray:
    """Return the logit of the cdf, accurate in both tails."""
    left = y < 0
    tail = np.empty_like(y)
    tail[left] = log_cdf(y[left], slant, nu)
    tail[~left] = log_cdf(-y[~left], -slant, nu)
    return np.where(left, 1, -1) * (tail - np.log(-np.expm1(tail)))


def _log_pdf_slope(
    y: FloatArray, log_density: FloatArray, slant: float, nu: float
) -> FloatArray:
    """Return the derivative of `log_pdf` in y, given its value. Both are (n,)."""
    shrinkage = student.shrinkage(y * y, nu, 1)
    log_skew = log_density - math.log(2) - student.log_pdf(y, nu)
    hazard = np.exp(student.log_pdf(slant * y * shrinkage, nu + 1) - log_skew)
    return (hazard * slant * shrinkage) / (1 + y * y / nu) - y * shrinkage**2


def _spacing(nu: float) -> float:
    """Return a lattice step that gives ten digits; heavy tails are the straighter."""
    return 0.05 if nu > 20 else 0.08


def _lattice_index(depth: float, slant: float, nu: float) -> int:
    """Return a lattice point beyond which either tail is below exp(-depth)."""
    # No tail exceeds twice the unskewed one, which is below the radius's own tail.
    square = 2 * depth if nu == np.inf else nu * math.expm1(2 * depth / nu)
    s = math.asinh(math.sqrt(square) * math.hypot(1, slant))
    return math.ceil(math.asinh(s / _STRETCH) * _STRETCH / _spacing(nu))


@lru_cache(maxsize=16)
def _quantile_table(
    slant: float, nu: float, last: int
) -> tuple[FloatArray, FloatArray]:
    """Return knots in g, (2 last,), and quintic Hermite pieces of s, (2 last, 6).

    The lattice runs from the index ``-last`` to ``last``. A piece has its highest power
    first.
    """
    scale = math.hypot(1, slant)
    s = _STRETCH * np.sinh(np.arange(-last, last + 1) * (_spacing(nu) / _STRETCH))
    y = np.sinh(s) / scale
    y_slope = np.cosh(s) / scale
    logit = logit_cdf(y, slant, nu)
    log_density = log_pdf(y, slant, nu)

    # Differentiate logit(u), and then g, in s. The ratio is that of the second
    # derivative to the first. Inverting gives the derivatives of s in g.
    log_variance = special.log_expit(logit) + special.log_expit(-logit)
    slope = np.exp(log_density - log_variance + np.log(y_slope))
    ratio = _log_pdf_slope(y, log_density, slant, nu) * y_slope + np.tanh(s)
    ratio += slope * np.tanh(logit / 2)
    radius = np.hypot(_LOGIT_SCALE, logit)
    ratio -= slope * logit / radius**2
    first = radius / slope
    second = -ratio * first**2

    knots = np.arcsinh(logit / _LOGIT_SCALE)
    width = np.diff(knots)
    # What the quadratic from the left knot misses at the right one.
    c1 = first[:-1]
    c2 = second[:-1] / 2
    miss0 = (np.diff(s) / width - c1 - c2 * width) / width**2
    miss1 = (np.diff(first) / width - 2 * c2) / width
    miss2 = np.diff(second) / (2 * width)
    c3 = 10 * miss0 - 4 * miss1 + miss2
    c4 = (7 * miss1 - 15 * miss0 - 2 * miss2) / width
    c5 = (6 * miss0 - 3 * miss1 + miss2) / width**2
    return knots[:-1], np.column_stack([c5, c4, c3, c2, c1, s[:-1]])


def quantile(logit: FloatArray, slant: float, nu: float) -> FloatArray:
    """Return the quantile at these logits, from one table for each slant and nu."""
    if slant < 0:
        return -quantile(-logit, -slant, nu)
    deep = np.abs(logit) > DEEPEST
    if deep.any():
        y = np.empty_like(logit)
        known = quantile(np.append([-DEEPEST, DEEPEST], logit[~deep]), slant, nu)
        y[~deep] = known[2:]
        left = logit[deep] < 0
        excess = 2 * (np.abs(logit[deep]) - DEEPEST) / (1 + slant**2 * left)
        edge = np.where(left, known[0], known[1])
        y[deep] = edge * np.sqrt(1 + excess / edge**2)
        return y
    # The lattice is fixed and only its extent follows the data, so no quantile
    # depends on the others asked for with it.
    depth = 10 * 2 ** math.ceil(math.log2(np.abs(logit).max(initial=9) / 9))
    knots, pieces = _quantile_table(slant, nu, _lattice_index(depth, slant, nu))
    s = np.arcsinh(logit.ravel() / _LOGIT_SCALE)
    interpolate(knots, pieces, s)
    return np.sinh(s).reshape(logit.shape) / math.hypot(1, slant)


def quantile_slope(y: FloatArray, slant: float, nu: float) -> FloatArray:
    """Return the derivative in the slant of the quantile whose value is ``y``."""
    scale = 1 + slant * slant
    log_cdf_slope = student.log_decay(scale * y * y, nu, 0) - math.log(math.pi * scale)
    return np.exp(log_cdf_slope - log_pdf(y, slant, nu))
