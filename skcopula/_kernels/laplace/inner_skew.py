"""The skew-normal copula as the inner copula of the Laplace model.

Its margins' quantiles are tabulated against the level once for each slant.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.linalg import blas

from skcopula._kernels.distributions import normal, skew_margin
from skcopula._kernels.distributions.skew_pair import SkewPair
from skcopula._kernels.jit import helper, subroutine
from skcopula._kernels.laplace.inner_gaussian import (
    Correlation,
    Probability,
    correlation,
    gaussian_log_density,
    gaussian_slopes,
)
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import Lanes, if_negative
from skcopula._kernels.numerics.tables import KNOTS, PIECES, look_up, tabulate
from skcopula._typing import FloatArray

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_KNOT_LOGITS = (KNOTS + np.log(-np.expm1(-KNOTS))) * [[-1], [1]]
_NODES, _WEIGHTS = special.roots_sh_legendre(20)
# A wedge is integrated until its log integrand has fallen by this much.
_DEPTH = 24.0
# Far out in a tail, the quantile changes fastest near no slant, so the lattice is even
# in asinh(slant / scale). Lagrange's formula runs through the nearest few nodes.
_LATTICE_SCALE = 0.1
_LATTICE_STEP = 0.08
_STENCIL = np.arange(8.0)
_IS_OTHER = ~np.eye(len(_STENCIL), dtype=bool)
_SPANS = np.where(_IS_OTHER, _STENCIL[:, None] - _STENCIL, 1.0).prod(axis=1)


class _Margin(NamedTuple):
    """One skew-normal margin of the inner copula."""

    slant: float
    slant_slopes: tuple[float, float, float]  #: in rho, alpha1 and alpha2
    quantiles: FloatArray  #: its `_quantile_table`


@lru_cache(maxsize=8)
def _quantile_table(slant: float) -> FloatArray:
    """Tabulate the quantile against the level: the lower tail, then the upper one."""
    if slant < 0:
        return -_quantile_table(-slant).reshape(2, -1)[::-1].ravel()
    y = skew_margin.quantile(_KNOT_LOGITS, slant, np.inf)
    near = KNOTS < skew_margin.DEEPEST
    slopes = np.empty_like(y)
    log_pdf = skew_margin.log_pdf(y[:, near], slant, np.inf)
    slopes[:, near] = np.exp(-KNOTS[near] - log_pdf) * [[-1], [1]]
    slopes[:, ~near] = 1 / (y[:, ~near] * [[1 + slant**2], [1]])
    return tabulate(y, slopes)


@lru_cache(maxsize=256)
def _lattice_table(node: int) -> FloatArray:
    """Return the `_quantile_table` of a slant on the lattice."""
    return _quantile_table(_LATTICE_SCALE * math.sinh(node * _LATTICE_STEP))


def _blended_table(slant: float) -> FloatArray:
    """Interpolate between the tables of a lattice of slants, which a fit reuses."""
    place = math.asinh(slant / _LATTICE_SCALE) / _LATTICE_STEP
    first = math.floor(place) - len(_STENCIL) // 2 + 1
    offsets = np.where(_IS_OTHER, place - first - _STENCIL, 1.0)
    table = np.zeros(8 * PIECES)
    for k, weight in enumerate((offsets.prod(axis=1) / _SPANS).tolist()):
        blas.daxpy(_lattice_table(first + k), table, a=weight)
    return table


def _slant_slopes(pair: SkewPair) -> tuple[float, float, float]:
    """Differentiate the first margin's slant in rho, alpha1 and alpha2."""
    rho = pair.rho
    other = pair.alpha2
    slant = pair.slants[0]
    scale = math.hypot(1, other * pair.root)
    ratio = slant * other / scale
    return (
        other * (1 + ratio * rho) / scale,
        1 / scale,
        (rho - ratio * pair.root**2) / scale,
    )


def skew_inner(pair: SkewPair, is_one_of_many: bool) -> "SkewInner":
    """Return the inner copula with these parameters.

    If it ``is_one_of_many``, as in a fit, its quantile tables are interpolated and not
    built anew.
    """
    table = _blended_table if is_one_of_many else _quantile_table
    slant1, slant2 = pair.slants
    by_rho, by_alpha2, by_alpha1 = _slant_slopes(pair.swapped())
    first = _Margin(slant1, _slant_slopes(pair), table(slant1))
    second = _Margin(slant2, (by_rho, by_alpha1, by_alpha2), table(slant2))
    return SkewInner(
        correlation(pair.rho), pair.correlation, pair.alpha1, pair.alpha2, first, second
    )


@helper
def _quantile(margin: _Margin, v: Probability) -> tuple[Lanes, Lanes]:
    """Return a margin's quantile at v, and its derivative in the level of v."""
    return look_up(lanes.address(margin.quantiles, 0, 0), v.level, v.side)


@subroutine
def _log_cdf(z: Lanes) -> tuple[Lanes, Lanes]:
    """Call `normal.log_cdf` out of line, which here saves seconds of compilation."""
    return normal.log_cdf(z)


@helper
def _log_sum(larger: Lanes, smaller: Lanes, sign: Lanes) -> Lanes:
    """Return log(exp(larger) + sign exp(smaller))."""
    factor = 1.0 + sign * lanes.exp(smaller - larger)
    return larger + lanes.log(lanes.maximum(factor, 1e-14))


@subroutine
def _log_shallow_wedge(t: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """Return log P(E < t, E0 < b + c E) for standard normals, where |c| <= 1.

    The integrand phi(e) Phi(b + c e) is then nearly a bell. One fixed rule covers
    the side of ``t`` away from its peak, and the other side is the complement.
    """
    log_edge, hazard = _log_cdf(b + c * t)
    slope = c * hazard - t
    direction = if_negative(slope, 1.0, -1.0)
    steepness = lanes.absolute(slope)
    reach = 2 * _DEPTH / (steepness + lanes.sqrt(steepness * steepness + 2 * _DEPTH))
    area = lanes.broadcast(0.0)
    for i in range(len(_NODES)):
        step = direction * reach * _NODES[i]
        log_cdf = normal.log_cdf(b + c * (t + step))[0]
        log_ratio = log_cdf - log_edge - step * (t + 0.5 * step)
        area = area + _WEIGHTS[i] * lanes.exp(log_ratio)
    side = lanes.log(area * reach) + log_edge - 0.5 * t * t - _LOG_ROOT_2PI
    whole = _log_cdf(b / lanes.sqrt(1.0 + c * c))[0]
    return if_negative(slope, _log_sum(whole, side, -1.0), side)


@subroutine
def _log_wedge(t: Lanes, b: Lanes, c: float) -> Lanes:
    """Return log P(E < t, E0 < b + c E) for any c."""
    if abs(c) <= 1:
        return _log_shallow_wedge(t, b, lanes.broadcast(c))
    # The slope is shallow as seen from the other axis. A rectangle makes up the rest.
    corner = b + c * t
    flip = if_negative(t, -1.0, 1.0) if c > 0 else lanes.broadcast(-1.0)
    rectangle = _log_cdf(-flip * t)[0] + _log_cdf(corner)[0]
    sign = math.copysign(1.0, c)
    part = _log_shallow_wedge(sign * corner, flip * b * (1 / c), flip * (-1 / abs(c)))
    larger = lanes.maximum(rectangle, part)
    return _log_sum(larger, lanes.minimum(rectangle, part), -sign)


@helper
def _through_slants(
    inner: "SkewInner", direct: Any, by_slant1: Lanes, by_slant2: Lanes
) -> Any:
    """Add to derivatives in rho, alpha1 and alpha2 what passes through the slants."""
    first = inner.first.slant_slopes
    second = inner.second.slant_slopes
    return (
        direct[0] + by_slant1 * first[0] + by_slant2 * second[0],
        direct[1] + by_slant1 * first[1] + by_slant2 * second[1],
        direct[2] + by_slant1 * first[2] + by_slant2 * second[2],
    )


@helper
def _by_slant(
    margin: _Margin, by_y: Lanes, y: Lanes, hazard: Lanes, divisors: float
) -> Lanes:
    """Return a derivative in one margin's slant, at a fixed probability.

    The slant moves the quantile y, and with it the result by ``by_y``. The result is
    also divided by Phi(slant y), ``divisors`` times: once or not at all. ``hazard`` is
    phi / Phi at slant y.
    """
    return hazard * (by_y * (1 / (1 + margin.slant**2)) - divisors * y)


class SkewInner(NamedTuple):
    """The skew-normal inner copula, with the parameters rho, alpha1 and alpha2."""

    correlation: Correlation
    nearest_rho: float
    alpha1: float
    alpha2: float
    first: _Margin
    second: _Margin

    def log_density(self, v1: Probability, v2: Probability) -> tuple[Lanes, Any]:
        """Return log c(v1, v2)."""
        y1, slope1 = _quantile(self.first, v1)
        y2, slope2 = _quantile(self.second, v2)
        joint, hazard = _log_cdf(self.alpha1 * y1 + self.alpha2 * y2)
        skew1, hazard1 = _log_cdf(self.first.slant * y1)
        skew2, hazard2 = _log_cdf(self.second.slant * y2)
        skew = joint - skew1 - skew2 - math.log(2)
        state = y1, slope1, hazard1, y2, slope2, hazard2, hazard
        return gaussian_log_density(self.correlation, y1, y2) + skew, state

    def log_density_slopes(self, state: Any) -> tuple[Lanes, Lanes, Any]:
        """Return the derivatives of `log_density`."""
        y1, slope1, hazard1, y2, slope2, hazard2, hazard = state
        by_y1, by_y2, by_rho = gaussian_slopes(self.correlation, y1, y2)
        by_y1 = by_y1 + self.alpha1 * hazard - self.first.slant * hazard1
        by_y2 = by_y2 + self.alpha2 * hazard - self.second.slant * hazard2
        by_parameters = _through_slants(
            self,
            (by_rho, hazard * y1, hazard * y2),
            _by_slant(self.first, by_y1, y1, hazard1, 1.0),
            _by_slant(self.second, by_y2, y2, hazard2, 1.0),
        )
        return by_y1 * slope1, by_y2 * slope2, by_parameters

    def log_hfunc(self, v1: Probability, v2: Probability) -> tuple[Lanes, Any]:
        """Return log P(V2 <= v2 | V1 = v1)."""
        rho = self.correlation.rho
        root = self.correlation.root
        y1, slope1 = _quantile(self.first, v1)
        y2, slope2 = _quantile(self.second, v2)
        t = (y2 - rho * y1) * (1 / root)
        b = (self.alpha1 + rho * self.alpha2) * y1
        wedge = _log_wedge(t, b, self.alpha2 * root)
        skew1, hazard1 = _log_cdf(self.first.slant * y1)
        return wedge - skew1, (y1, slope1, hazard1, y2, slope2, t, b, wedge)

    def log_hfunc_slopes(self, state: Any) -> tuple[Lanes, Lanes, Any]:
        """Return the derivatives of `log_hfunc`."""
        y1, slope1, hazard1, y2, slope2, t, b, wedge = state
        rho = self.correlation.rho
        root = self.correlation.root
        c = self.alpha2 * root
        scale = math.hypot(1, c)
        # The wedge's derivatives are the probabilities along its two edges.
        by_t = lanes.exp(_log_cdf(b + c * t)[0] - 0.5 * t * t - _LOG_ROOT_2PI - wedge)
        nearest = b * (-c / scale**2)
        log_edge, hazard = _log_cdf((t - nearest) * scale)
        log_by_b = log_edge - b * b * (0.5 / scale**2) - _LOG_ROOT_2PI - wedge
        by_b = lanes.exp(log_by_b) * (1 / scale)
        by_c = by_b * (nearest - hazard * (1 / scale))

        by_y2 = by_t * (1 / root)
        b_by_y1 = self.alpha1 + rho * self.alpha2
        by_y1 = b_by_y1 * by_b - rho * by_y2 - self.first.slant * hazard1
        through_edge = by_b * y1 - by_c * (rho / root)
        by_rho = by_y2 * (t * (rho / root) - y1) + self.alpha2 * through_edge
        hazard2 = _log_cdf(self.second.slant * y2)[1]
        by_parameters = _through_slants(
            self,
            (by_rho, by_b * y1, by_b * y1 * rho + by_c * root),
            _by_slant(self.first, by_y1, y1, hazard1, 1.0),
            _by_slant(self.second, by_y2, y2, hazard2, 0.0),
        )
        return by_y1 * slope1, by_y2 * slope2, by_parameters
