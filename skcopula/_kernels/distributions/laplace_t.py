"""The density of X = R + T, and the moments of R given X.

R is asymmetric Laplace, and shared by all d columns. T is Z / sqrt(W), for normal Z of
correlation S and a chi-squared nu W. With P the inverse of S, a row enters through

    precision = 1'P1,    centre = 1'Px / precision,
    distance = (x - centre)' P (x - centre).

Given W, the integral over R is a normal cdf on each side of zero. That over log W is a
mixture, over R, of copies of one log-gamma curve. So the trapezoid rule has the same
relative error as for that curve, about 1e-10, whatever the row and the scales of R.
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.distributions import normal
from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH, Lanes, if_negative
from skcopula._typing import FloatArray

# Terms that are so many log units below the sum are left out.
_DEPTH = 23.0
_MOST_BLOCKS = 10_000
# A copula cannot tell a smaller scale from zero.
_LEAST_SCALE = 1e-8
_PLACES = np.arange(float(WIDTH))


class Rule(NamedTuple):
    """The law for some number of columns, and its nodes in log(W / mode of W)."""

    scale_l: float
    scale_u: float
    nu: float
    power: float  #: (nu + d) / 2
    top: float  #: the highest node
    step: float
    log_constant: float


class Posterior(NamedTuple):
    """What a row says: floats inside a kernel, and arrays (n_rows,) outside."""

    log_joint: FloatArray  #: the log density, for a determinant of 1
    tilt: FloatArray  #: scale_l P(R < 0) - scale_u P(R > 0)
    weight: FloatArray  #: E[W]
    shift: FloatArray  #: E[W R] / E[W]
    spread: FloatArray  #: E[W (R - shift)**2]
    fall: FloatArray  #: E[max(-R, 0)]
    rise: FloatArray  #: E[max(R, 0)]
    log_weight: FloatArray  #: E[log W]


def rule(scale_l: float, scale_u: float, nu: float, n_columns: int) -> Rule:
    """Return the rule for these parameters."""
    scale_l = max(float(scale_l), _LEAST_SCALE)
    scale_u = max(float(scale_u), _LEAST_SCALE)
    power = (nu + n_columns) / 2
    top = math.log1p(math.sqrt(2 * _DEPTH / power) + _DEPTH / power)
    # At this frequency, the log-gamma curve's Fourier transform is below exp(-_DEPTH).
    step = 2 * math.pi / math.sqrt(2 * _DEPTH * power + 300)
    log_constant = power * (math.log(power) - 1) - math.lgamma(nu / 2)
    log_constant += math.log(step) - n_columns / 2 * math.log(nu * math.pi)
    return Rule(scale_l, scale_u, float(nu), power, top, step, log_constant)


@helper
def _side(centre: Lanes, rate: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Integrate exp(-rate t) phi(t - centre) over t > 0.

    Returns the log of the integral, and the means of t and t**2 under it.
    """
    z = centre - rate
    log_cdf, slope = normal.log_scaled_cdf(z)
    exponent = if_negative(z, -0.5 * centre * centre, rate * (0.5 * rate - centre))
    mean = slope + lanes.maximum(z, 0.0)
    # Far out t is exponential, and the exact form cancels.
    square = if_negative(z + 100.0, 2.0 * mean * mean, 1.0 + z * mean)
    return exponent + log_cdf, mean, square


@subroutine
def posterior(
    law: Rule, centre: float, distance: float, precision: float
) -> tuple[float, ...]:
    """Return the fields of `Posterior` for one row."""
    # The standard deviation of the centre given R, where W is at its mode.
    deviation = math.sqrt((law.nu + distance) / (2 * law.power * precision))
    log_height = math.log(
        math.sqrt(2 * math.pi) * deviation / (law.scale_l + law.scale_u)
    )
    below = above = weight = first = second = lanes.broadcast(0.0)
    fall = rise = log_weight = lanes.broadcast(0.0)
    largest = -1e300
    for block in range(_MOST_BLOCKS):
        node = law.top - law.step * (lanes.load(_PLACES, 0) + block * WIDTH)
        root = lanes.exp(0.5 * node)
        sigma = deviation / root
        log_gamma = law.power * (node + 1.0 - root * root)
        standard = root * (centre / deviation)
        log_low, mean_low, square_low = _side(-standard, sigma * (1 / law.scale_l))
        log_high, mean_high, square_high = _side(standard, sigma * (1 / law.scale_u))
        log_shared = log_gamma - 0.5 * node + log_height
        highest = lanes.largest(log_shared + lanes.maximum(log_low, log_high))
        kept = math.exp(min(largest - highest, 0.0))
        largest = max(largest, highest)
        # A term that underflows is cut off, since subnormal numbers are slow.
        low = lanes.exp(lanes.maximum(log_shared + log_low - largest, -200.0))
        high = lanes.exp(lanes.maximum(log_shared + log_high - largest, -200.0))
        below = kept * below + low
        above = kept * above + high
        weight = kept * weight + (low + high) * root * root
        first = kept * first + (high * mean_high - low * mean_low) * root
        second = kept * second + high * square_high + low * square_low
        fall = kept * fall + low * mean_low * sigma
        rise = kept * rise + high * mean_high * sigma
        log_weight = kept * log_weight + (low + high) * node
        # No later term is above the log-gamma curve.
        is_past_mode = not lanes.lane(node, WIDTH - 1) > 0
        if is_past_mode and not lanes.lane(log_gamma, WIDTH - 1) > largest - _DEPTH:
            break
    mass = lanes.total(below + above)
    log_joint = law.log_constant + largest + math.log(mass)
    log_joint -= law.power * math.log1p(distance / law.nu)
    tilt = lanes.total(law.scale_l * below - law.scale_u * above) / mass
    total_weight = lanes.total(weight)
    mean = lanes.total(first) / total_weight
    spread = max(lanes.total(second) - total_weight * mean * mean, 0.0)
    unit = 1 / (mass * precision)
    return (
        log_joint,
        tilt,
        unit * total_weight / deviation**2,
        mean * deviation,
        unit * spread,
        lanes.total(fall) / mass,
        lanes.total(rise) / mass,
        lanes.total(log_weight) / mass - math.log(precision * deviation**2),
    )


@kernel
def _posteriors(law: Rule, forms: FloatArray, out: FloatArray) -> None:
    """Fill ``out``, (8, n), from the centres, distances and precisions, (3, n)."""
    for row in range(forms.shape[1]):
        found = posterior(law, forms[0, row], forms[1, row], forms[2, row])
        for k in range(len(found)):
            out[k, row] = found[k]


def posteriors(
    law: Rule,
    centre: FloatArray,
    distance: FloatArray | float,
    precision: FloatArray | float,
) -> Posterior:
    """Return what each of some rows says. The arrays are (n_rows,)."""
    forms = np.array(np.broadcast_arrays(centre, distance, precision), dtype=np.float64)
    out = np.empty((len(Posterior._fields), len(centre)))
    _posteriors(law, forms, out)
    return Posterior(*out)


def forms_of(x: FloatArray, ones: FloatArray) -> tuple[FloatArray, ...]:
    """Return each row's centre, distance and precision.

    ``x`` is (n_rows, n_columns), and ``ones`` is a row of ones, or one for each row.
    Both have been whitened.
    """
    precision = np.einsum("...i,...i->...", ones, ones)
    centre = np.einsum("...i,...i->...", x, ones) / precision
    rest = x - centre[:, None] * ones
    return centre, np.einsum("ij,ij->i", rest, rest), precision
