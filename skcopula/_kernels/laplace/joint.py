"""The integrals over the common term R that give the Laplace model's joint law.

With v_i = F_W(x_i - r), and c and h the inner copula's density and conditional law:

- the density is the integral of c(v1, v2) f_W(x1 - r) f_W(x2 - r) f_R(r);
- d F / d x1 is the integral of h(v2 | v1) f_W(x1 - r) f_R(r);
- P(X1 <= x1, X2 <= x2, W1 - x1 > W2 - x2) is the same with F_R for f_R. That and
  its mirror image add up to the cdf.

The integrands are continuous, so their moving kinks add nothing to derivatives.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skcopula._kernels.jit import helper, kernel, method
from skcopula._kernels.laplace.inner_gaussian import Probability
from skcopula._kernels.laplace.margin import quantiles
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import Lanes, if_negative
from skcopula._kernels.numerics.quadrature import (
    FINE,
    STANDARD,
    Accuracy,
    Hints,
    integrate,
)
from skcopula._typing import FloatArray

_log_density = method("log_density", 2)
_log_density_slopes = method("log_density_slopes", 1)
_log_hfunc = method("log_hfunc", 2)
_log_hfunc_slopes = method("log_hfunc_slopes", 1)


class Laplace(NamedTuple):
    """An asymmetric Laplace law, by its scales below and above zero."""

    below: float
    above: float
    rate_below: float  #: 1 / below
    rate_above: float
    level_below: float  #: -log P(W <= 0)
    level_above: float  #: -log P(W > 0)
    peak: float  #: the density at zero
    log_peak: float


@helper
def laplace(below: float, above: float) -> Laplace:
    """Return the law with these scales."""
    peak = 1 / (below + above)
    level_below = math.log1p(above / below)
    level_above = math.log1p(below / above)
    log_peak = math.log(peak)
    return Laplace(
        below, above, 1 / below, 1 / above, level_below, level_above, peak, log_peak
    )


@helper
def component_laws(delta_l: float, delta_u: float) -> tuple[Laplace, Laplace]:
    """Return the law of the common term R, and that of each W."""
    return laplace(delta_l, delta_u), laplace(1 - delta_l, 1 - delta_u)


class Coordinate(NamedTuple):
    """One coordinate on the model's own scale, and how it moves with the deltas."""

    x: float
    by_lower: float
    by_upper: float


@helper
def coordinates(margin: FloatArray, row: int) -> tuple[Coordinate, Coordinate]:
    """Return the two coordinates of a row, from its columns of ``margin``."""
    j = 2 * row
    k = 2 * row + 1
    return (
        Coordinate(margin[0, j], margin[1, j], margin[2, j]),
        Coordinate(margin[0, k], margin[1, k], margin[2, k]),
    )


@helper
def cdf_and_drop(law: Laplace, w: Lanes) -> tuple[Probability, Lanes]:
    """Return the cdf at w, and the drop log f(0) - log f(w)."""
    drop = lanes.maximum(w * -law.rate_below, w * law.rate_above)
    return Probability(w, drop + if_negative(w, law.level_below, law.level_above)), drop


@helper
def _delta_slopes(
    law: Laplace, point: Coordinate, r: Lanes, by_level: Lanes, power: float
) -> tuple[Lanes, Lanes]:
    """Differentiate in both deltas through one W = x - r, whose scales are 1 - delta.

    The log integrand has the slope ``by_level`` in that W's level. The integrand has
    that W's density as a factor, to the ``power`` 1 or 0.
    """
    w = point.x - r
    rate = if_negative(w, -law.rate_below, law.rate_above)
    by_w = (by_level - power) * rate
    own_side = (by_w * w + by_level) * lanes.absolute(rate)
    both_sides = (power - by_level) * law.peak
    return (
        by_w * point.by_lower + both_sides + if_negative(w, own_side, 0.0),
        by_w * point.by_upper + both_sides + if_negative(w, 0.0, own_side),
    )


@helper
def common_slopes(law: Laplace, r: Lanes) -> tuple[Lanes, Lanes]:
    """Return the derivatives of log f_R(r) in both deltas."""
    return (
        lanes.minimum(r, 0.0) * -(law.rate_below**2) - law.peak,
        lanes.maximum(r, 0.0) * law.rate_above**2 - law.peak,
    )


@helper
def pair_hints(f: Any, least_left: float) -> Hints:
    """Return where an integrand ``f`` has its mass, reaching ``least_left`` at least.

    The search starts from the r with v1 + v2 = 1, where a negative rho puts a narrow
    spike.
    """
    common = f.common
    own = f.own
    rho = f.inner.nearest_rho
    low = min(f.first.x, f.second.x)
    high = max(f.first.x, f.second.x)
    gap = high - low
    # First suppose that the smaller W is negative there and the larger positive.
    w = own.below * own.peak * (own.above * (own.level_below - own.level_above) - gap)
    centre = low - w
    level = own.level_below - w * own.rate_below
    if w > 0:
        level = math.log1p(math.exp(-gap * own.rate_above))
        centre = low - own.above * (level - own.level_above)
    elif w + gap < 0:
        level = math.log1p(math.exp(-gap * own.rate_below))
        centre = high + own.below * (level - own.level_below)
    # Rough forms do, since probes correct them. The normal scores are about -z and
    # z there, and the integrand has died out once both have moved by the shift.
    depth = STANDARD.depth
    z = 1.1 * math.sqrt(max(level - 0.69, 0.0))
    shift = math.sqrt(depth * (1 + rho))
    levels = shift * (z + 0.8 + 0.4 * shift)
    left = levels * own.above
    right = levels * own.below
    # A positive rho digs a valley there instead, with a peak on each side.
    start, stop = (low, high) if rho > 0 else (centre, centre)
    left /= 1 + left / (depth * common.below + 3 * max(start, 0.0))
    right /= 1 + right / (depth * common.above + 3 * max(-stop, 0.0))
    # Normal scores are singular at level 0, which nears the kink if W is lopsided,
    # and a rho near 1 magnifies that.
    balance = min(own.level_below, own.level_above) / math.log(2)
    smoothness = balance * min(1.0, 0.2 + balance) * min(1.0, 0.02 + 5 * (1 - rho))
    kinks = min(low, 0.0), max(low, min(high, 0.0)), max(high, 0.0)
    # Between coordinates that are far apart, a skew copula may have two peaks.
    kept = (low, high) if gap * own.peak > 3 else (np.inf, -np.inf)
    return Hints(
        start, stop, max(left, least_left), right, kinks, kept, np.inf, smoothness
    )


class DensityIntegrand(NamedTuple):
    """c(v1, v2) f_W(x1 - r) f_W(x2 - r) f_R(r), as an integrand for `integrate`."""

    common: Laplace
    own: Laplace
    inner: Any
    first: Coordinate
    second: Coordinate

    def hints(self) -> Hints:
        return pair_hints(self, 0.0)

    def evaluate(self, r: Lanes) -> tuple[Lanes, Any]:
        v1, drop1 = cdf_and_drop(self.own, self.first.x - r)
        v2, drop2 = cdf_and_drop(self.own, self.second.x - r)
        log_c, state = _log_density(self.inner, v1, v2)
        log_peaks = 2 * self.own.log_peak + self.common.log_peak
        return log_c + (
            log_peaks - drop1 - drop2 - cdf_and_drop(self.common, r)[1]
        ), state

    def derivatives(self, r: Lanes, state: Any) -> tuple[Lanes, ...]:
        by_level1, by_level2, by_inner = _log_density_slopes(self.inner, state)
        lower1, upper1 = _delta_slopes(self.own, self.first, r, by_level1, 1.0)
        lower2, upper2 = _delta_slopes(self.own, self.second, r, by_level2, 1.0)
        lower, upper = common_slopes(self.common, r)
        by_deltas = lower + lower1 + lower2, upper + upper1 + upper2
        return by_deltas + by_inner


class _ConditionalIntegrand(NamedTuple):
    """h(v2 | v1) f_W(x1 - r) f_R(r), as an integrand for `integrate`."""

    common: Laplace
    own: Laplace
    inner: Any
    first: Coordinate
    second: Coordinate
    cumulative: bool  #: F_R stands for f_R

    def hints(self) -> Hints:
        # To the left h tends to 1, and only the two Laplace densities fall.
        reach = STANDARD.depth / (self.common.rate_below + self.own.rate_above)
        return pair_hints(self, reach)

    def evaluate(self, r: Lanes) -> tuple[Lanes, Any]:
        v1, drop1 = cdf_and_drop(self.own, self.first.x - r)
        v2 = cdf_and_drop(self.own, self.second.x - r)[0]
        log_h, state = _log_hfunc(self.inner, v1, v2)
        tail, drop = cdf_and_drop(self.common, r)
        if self.cumulative:
            log_r = if_negative(r, -tail.level, lanes.log(1.0 - lanes.exp(-tail.level)))
        else:
            log_r = self.common.log_peak - drop
        return log_h + log_r + (self.own.log_peak - drop1), state

    def derivatives(self, r: Lanes, state: Any) -> tuple[Lanes, ...]:
        by_level1, by_level2, by_inner = _log_hfunc_slopes(self.inner, state)
        lower1, upper1 = _delta_slopes(self.own, self.first, r, by_level1, 1.0)
        lower2, upper2 = _delta_slopes(self.own, self.second, r, by_level2, 0.0)
        lower, upper = common_slopes(self.common, r)
        if self.cumulative:
            # The tail beyond r is the density there times the scale on that side.
            tail = lanes.exp(-cdf_and_drop(self.common, r)[0].level)
            factor = if_negative(r, 1.0, tail / (tail - 1.0))
            lower = factor * (lower + if_negative(r, self.common.rate_below, 0.0))
            upper = factor * (upper + if_negative(r, 0.0, self.common.rate_above))
        by_deltas = lower + lower1 + lower2, upper + upper1 + upper2
        return by_deltas + by_inner


@helper
def _divide_by_margin(
    out: FloatArray, margin: FloatArray, row: int, column: int
) -> None:
    """Divide a row of terms by the marginal density of one column, in logarithms."""
    for k in range(min(3, out.shape[1])):
        out[row, k] -= margin[3 + k, 2 * row + column]


@kernel
def densities(
    common: Laplace,
    own: Laplace,
    inner: Any,
    margin: FloatArray,
    accuracy: Accuracy,
    out: FloatArray,
) -> None:
    """Write each row's log copula density to ``out``, (n, 1 + n_derivatives).

    The derivatives are in the two deltas and then the inner copula's parameters.
    """
    for i in range(len(out)):
        first, second = coordinates(margin, i)
        f = DensityIntegrand(common, own, inner, first, second)
        out[i, 0] = integrate(f, accuracy, lanes.address(out, i, 1), out.shape[1] - 1)
        _divide_by_margin(out, margin, i, 0)
        _divide_by_margin(out, margin, i, 1)


@kernel
def conditionals(
    common: Laplace,
    own: Laplace,
    inner: Any,
    margin: FloatArray,
    accuracy: Accuracy,
    cumulative: bool,
    out: FloatArray,
) -> None:
    """Write each row's log h-function to ``out``, (n, 1 + n_derivatives).

    If ``cumulative``, write the log of the half of the cdf that the module describes.
    """
    for i in range(len(out)):
        first, second = coordinates(margin, i)
        f = _ConditionalIntegrand(common, own, inner, first, second, cumulative)
        out[i, 0] = integrate(f, accuracy, lanes.address(out, i, 1), out.shape[1] - 1)
        if not cumulative:
            _divide_by_margin(out, margin, i, 0)


class LaplaceModel:
    """The model at given deltas, around any inner copula.

    Each method returns a row for each row of ``u``: a logarithm, followed by its
    ``n_derivatives`` derivatives. That number is zero, or counts the two deltas and
    all the inner copula's parameters.
    """

    def __init__(self, delta_l: float, delta_u: float, inner: Any, n_derivatives: int):
        self.deltas = delta_l, delta_u
        self.laws = *component_laws(delta_l, delta_u), inner
        self.width = 1 + n_derivatives

    def log_pdf(self, u: FloatArray, accuracy: Accuracy) -> FloatArray:
        """Return the log copula density."""
        margin = quantiles(u, *self.deltas)
        out = np.empty((len(u), self.width))
        densities(*self.laws, margin, accuracy, out)
        return out

    def log_hfunc(self, u: FloatArray, accuracy: Accuracy) -> FloatArray:
        """Return log P(U2 <= u2 | U1 = u1)."""
        margin = quantiles(u, *self.deltas)
        out = np.empty((len(u), self.width))
        conditionals(*self.laws, margin, accuracy, False, out)
        return out

    def log_half_cdf(self, u: FloatArray) -> FloatArray:
        """Return the log of the part of the cdf that its mirror image completes."""
        margin = quantiles(u, *self.deltas)
        out = np.empty((len(u), self.width))
        conditionals(*self.laws, margin, FINE, True, out)
        return out
