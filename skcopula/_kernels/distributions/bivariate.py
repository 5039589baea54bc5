"""The bivariate normal and Student cdfs, plain or skewed, by Plackett's identity.

A cdf's derivative in the correlation is elementary and positive. Integrating it up from
the smallest correlation possible adds only positive terms, so the result keeps its
relative accuracy however small it is. For a plain Student pair at the squared
Mahalanobis distance Q,

    dF / d rho = (1 + Q / nu) ** (-nu / 2) / (2 pi sqrt(1 - rho**2)).

A skewed pair is (Y1, Y2) given Z > 0, where Y_i has correlation d_i with Z. The
variable of integration s is atanh of the partial correlation of Y1 and Y2 given Z. The
arrays y1 and y2 are (n,) throughout, and so are the results.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skcopula._kernels.distributions import student
from skcopula._kernels.distributions.student import Student
from skcopula._kernels.jit import kernel
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import Lanes
from skcopula._kernels.numerics.quadrature import FINE, Hints, integrate
from skcopula._typing import FloatArray


def normal_pairs(rho: float, n_samples: int, rng: np.random.Generator) -> FloatArray:
    """Return pairs of standard normal draws with this correlation."""
    z = rng.standard_normal((n_samples, 2))
    z[:, 1] = rho * z[:, 0] + math.sqrt(1 - rho * rho) * z[:, 1]
    return z


def squared_distance(y1: FloatArray, y2: FloatArray, rho: float) -> FloatArray:
    """Return the squared Mahalanobis distance, in a form that cannot cancel."""
    return (y1 + y2) ** 2 / (2 + 2 * rho) + (y1 - y2) ** 2 / (2 - 2 * rho)


class _CorrelationRange(NamedTuple):
    """The correlations that the integral passes through."""

    d_plus: float  #: (d1 + d2) / 2
    d_minus: float  #: (d1 - d2) / 2
    half_width: float  #: half the range of the correlation
    below: float  #: 1 + the smallest correlation
    above: float  #: 1 - the largest correlation
    end: float  #: the upper limit of s


def _correlation_range(slant1: float, slant2: float, end: float) -> _CorrelationRange:
    """Return the range for margins with these slants, up to s = ``end``."""
    s1 = 1 / math.hypot(1, slant1)
    s2 = 1 / math.hypot(1, slant2)
    plus = (slant1 * s1 + slant2 * s2) / 2
    minus = (slant1 * s1 - slant2 * s2) / 2
    both = (s1 - s2) ** 2 / 2
    return _CorrelationRange(
        plus, minus, s1 * s2, 2 * plus**2 + both, 2 * minus**2 + both, end
    )


class _Plackett(NamedTuple):
    """The derivative of the cdf in s at one point, as an integrand for `integrate`."""

    law: Student
    rhos: _CorrelationRange
    plus: float  #: y1 + y2
    minus: float  #: y1 - y2

    def hints(self) -> Hints:
        nu = self.law.nu
        end = self.rhos.end
        # Without skew the squared distance is a constant + a exp(-2s) + b exp(2s).
        a = self.plus**2 / 4
        b = self.minus**2 / 4
        centre = min(0.25 * math.log((a + 1) / (b + 1)), end)
        a = a * math.exp(-2 * centre)
        b = b * math.exp(2 * centre)
        growth = 2 * FINE.depth
        if nu < np.inf:
            distance = a + b + (self.plus**2 + self.minus**2) / 4
            growth = (nu + distance) * math.expm1(growth / (nu + 1))
        left = min(0.5 * math.log1p(growth / a), FINE.depth)
        right = min(0.5 * math.log1p(growth / b), FINE.depth)
        return Hints(
            centre, centre, left, right, (end, end, end), (np.inf, -np.inf), end, 1.0
        )

    def evaluate(self, s: Lanes) -> tuple[Lanes, Any]:
        nu = self.law.nu
        rhos = self.rhos
        odds = lanes.exp(2.0 * lanes.maximum(s, -100.0))
        to_most = (2 * rhos.half_width) / (1.0 + odds)
        from_least = to_most * odds
        below = rhos.below + from_least  # 1 + rho
        above = rhos.above + to_most  # 1 - rho
        inverse = 1.0 / (below * above)
        along = self.plus * above * inverse
        across = self.minus * below * inverse
        distance = 0.5 * (self.plus * along + self.minus * across)
        # The squared sine of the angle between Z and the plane of Y1 and Y2.
        residual = from_least * to_most * inverse
        log_constant = math.log(2 * math.pi * rhos.half_width)
        value = 0.5 * lanes.log(residual * from_least * to_most) - log_constant
        inflation = lanes.broadcast(1.0)
        if nu == np.inf:
            value = value - 0.5 * distance
        else:
            inflation = 1.0 + distance * (1 / nu)
            value = value - nu / 2 * lanes.log(inflation)
        if rhos.half_width < 1:
            mean = rhos.d_plus * along + rhos.d_minus * across
            z = mean / lanes.sqrt(residual * inflation)
            value = value + math.log(2) + student.log_cdf_lanes(self.law, z)
        return value, 0.0

    def derivatives(self, s: Lanes, state: Any) -> tuple[Lanes]:
        return (s,)


@kernel
def _integrals(
    law: Student, rhos: _CorrelationRange, plus: FloatArray, minus: FloatArray
) -> None:
    """Replace each y1 + y2 in ``plus`` by its log integral. ``minus`` is y1 - y2."""
    for i in range(len(plus)):
        f = _Plackett(law, rhos, plus[i], minus[i])
        plus[i] = integrate(f, FINE, lanes.scratch(1), 0)


def _log_integral(
    y1: FloatArray, y2: FloatArray, rhos: _CorrelationRange, nu: float
) -> FloatArray:
    """Return the log of what the cdf gains over a range of correlations."""
    result = y1 + y2
    _integrals(student.student(nu), rhos, result, y1 - y2)
    return result


def log_cdf(y1: FloatArray, y2: FloatArray, z: float, nu: float) -> FloatArray:
    """Return the log cdf of a normal or Student pair with the correlation tanh(z)."""
    result = _log_integral(y1, y2, _correlation_range(0.0, 0.0, z), nu)
    # At correlation -1, the cdf is the probability of an interval.
    (rows,) = np.nonzero(y1 + y2 > 0)
    if len(rows):
        ends = np.stack([np.minimum(y1, y2)[rows], -np.maximum(y1, y2)[rows]])
        upper, lower = student.log_cdf(ends, nu)
        interval = upper + np.log(np.maximum(-np.expm1(lower - upper), 1e-300))
        result[rows] = np.logaddexp(result[rows], interval)
    return result


def log_skew_cdf(
    y1: FloatArray, y2: FloatArray, slants: tuple[float, float], z: float, nu: float
) -> FloatArray:
    """Return the log cdf of a skewed pair with the partial correlation tanh(z).

    ``slants`` are those of its two margins.
    """
    rhos = _correlation_range(*slants, z)
    result = _log_integral(y1, y2, rhos, nu)
    # At the smallest correlation Y1, Y2 and Z lie in a plane, where the three
    # conditions leave nothing, a wedge, a strip cut open, or a triangle.
    least_z = 0.5 * math.log(max(rhos.below, 1e-60) / (2 - rhos.below))
    meet = y1 * math.hypot(1, slants[0]) + y2 * math.hypot(1, slants[1]) > 0
    start = np.full(len(y1), -np.inf)
    if sum(slants) < 0:
        start[~meet] = math.log(2) + log_cdf(y1[~meet], y2[~meet], least_z, nu)
    for rows, low, high, low_slant, high_slant in (
        (meet & (y1 <= y2), y1, y2, *slants),
        (meet & (y1 > y2), y2, y1, *slants[::-1]),
    ):
        if rows.any():
            start[rows] = _log_overlap(
                low[rows], high[rows], low_slant, high_slant, least_z, nu
            )
    return np.logaddexp(result, start)


def log_skew_margin(y: FloatArray, slant: float, nu: float) -> FloatArray:
    """Return the log cdf of one skewed variable, which is 2 P(Y <= y, Z > 0)."""
    return math.log(2) + log_cdf(y, np.zeros_like(y), -math.asinh(slant), nu)


def _log_overlap(
    y1: FloatArray,
    y2: FloatArray,
    slant1: float,
    slant2: float,
    least_z: float,
    nu: float,
) -> FloatArray:
    """Return the log cdf of a skewed pair at its smallest correlation, tanh(least_z).

    It needs y1 <= y2, and the half-planes Y1 <= y1 and Y2 <= y2 to meet where Z > 0.
    """
    log_whole = log_skew_margin(y1, slant1, nu)
    # It is P(Y1 <= y1) less P(Y1 <= y1, Y2 > y2). Of the two ways to write the latter
    # for a triangle, each slant takes the one whose terms are in a light tail.
    if slant1 + slant2 <= 0:
        logs = [log_skew_margin(-y2, -slant2, nu)]
        signs = [1]
    elif slant2 <= 0:
        both = math.log(2) + log_cdf(-y1, -y2, least_z, nu)
        logs = [log_skew_margin(-y2, -slant2, nu), both]
        signs = [1, -1]
    else:
        apart = math.log(2) + log_cdf(y1, -y2, -least_z, nu)
        logs = [apart, log_skew_margin(-y2, slant2, nu)]
        signs = [1, -1]
    lost = signs @ np.exp(np.minimum(logs - log_whole, 100))
    return log_whole + np.log(np.maximum(1 - lost, 1e-300))
