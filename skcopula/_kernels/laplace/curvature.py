"""The Laplace model's log density with its first and second derivatives.

With l the log integrand, the integral's second derivative in two parameters is the
integral of (l_j l_k + l_jk) exp(l), plus a term for each kink that moves with both.
That costs less than half as much as differences of the gradient.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._kernels.laplace.fit import pair_margins
from skcopula._kernels.laplace.inner_gaussian import (
    Correlation,
    GaussianInner,
    correlation,
    gaussian_slopes,
)
from skcopula._kernels.laplace.joint import (
    Laplace,
    _common_slopes,
    _Density,
    _outline,
    _Point,
    _points,
    laplace,
)
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import Lanes, if_negative
from skcopula._kernels.numerics.quadrature import (
    FINE,
    STANDARD,
    Outline,
    _evaluate,
    integrate,
)
from skcopula._typing import FloatArray, IntArray

# The margins are smooth and exact to rounding, so their slopes can be differenced, by
# a step of this share of the deltas' distance from 0 and 1.
_STEP = 3e-6
# With both deltas this near to one bound, l_j l_k and l_jk are huge and nearly cancel.
_CORNER = 0.03
# The places of the second derivatives, among the nine means of `_Moments`.
_PLACES = np.array([[3, 4, 6], [4, 5, 7], [6, 7, 8]])


class _Derivatives(NamedTuple):
    """The first and second derivatives of something in the two deltas."""

    lower: Lanes
    upper: Lanes
    lower_lower: Lanes
    lower_upper: Lanes
    upper_upper: Lanes


@helper
def _through(
    law: Laplace, point: _Point, bends: Any, w: Lanes, by_level: Lanes, turn: Lanes
) -> tuple[_Derivatives, Lanes, Lanes]:
    """Differentiate the log integrand through one W, with the other's score held.

    ``by_level`` is its slope in W's level, and ``turn`` the normal score's second
    derivative there over its first. Return also the level's slopes in the deltas.
    """
    rate = if_negative(w, -law.rate_below, law.rate_above)
    below = if_negative(w, law.rate_below, 0.0)
    above = if_negative(w, 0.0, law.rate_above)
    # The level is the density's drop, plus the log of a share of the two scales.
    drop_l = rate * (point.by_lower + below * w)
    drop_u = rate * (point.by_upper + above * w)
    level_l = drop_l + below - law.peak
    level_u = drop_u + above - law.peak
    by_drop = by_level - 1.0
    curved = by_level * turn
    both = by_drop * -(law.peak * law.peak)
    return (
        _Derivatives(
            by_level * level_l - drop_l + law.peak,
            by_level * level_u - drop_u + law.peak,
            by_drop * (rate * bends[0] + 2.0 * below * drop_l)
            + (by_level * below * below + curved * level_l * level_l + both),
            by_drop * (rate * bends[1] + below * drop_u + above * drop_l)
            + (curved * level_l * level_u + both),
            by_drop * (rate * bends[2] + 2.0 * above * drop_u)
            + (by_level * above * above + curved * level_u * level_u + both),
        ),
        level_l,
        level_u,
    )


@helper
def _common(law: Laplace, r: Lanes) -> _Derivatives:
    """Return the derivatives of log f_R(r)."""
    lower, upper = _common_slopes(law, r)
    both = lanes.spread(law.peak * law.peak)
    return _Derivatives(
        lower,
        upper,
        both + lanes.minimum(r, 0.0) * (2 * law.rate_below**3),
        both,
        both - lanes.maximum(r, 0.0) * (2 * law.rate_above**3),
    )


@helper
def _by_rho(c: Correlation, plus: Lanes, minus: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Differentiate the inner log density's slope in rho: in z1 + z2, z1 - z2, rho."""
    up = 1 / (1 + c.rho)
    down = 1 / (1 - c.rho)
    by_plus = plus * (0.5 * up * up)
    by_minus = minus * (-0.5 * down * down)
    constant = (1 + c.rho * c.rho) * (up * down) ** 2
    return by_plus, by_minus, constant - by_plus * plus * up + by_minus * minus * down


class _Moments(NamedTuple):
    """The density's integrand, with l_j and l_j l_k + l_jk as its derivatives."""

    density: _Density
    first_bends: tuple[float, float, float]  #: the second derivatives of x1
    second_bends: tuple[float, float, float]

    def outline(self) -> Outline:
        return _outline(self.density, 0.0)

    def evaluate(self, r: Lanes) -> tuple[Lanes, Any]:
        return _evaluate(self.density, r)

    def derivatives(self, r: Lanes, state: Any) -> tuple[Lanes, ...]:
        (common, own, inner, first, second) = self.density
        (z1, s1, z2, s2) = state
        c = inner.correlation
        by_z1, by_z2, rho = gaussian_slopes(c, z1, z2)
        a, l1, u1 = _through(
            own, first, self.first_bends, first.x - r, by_z1 * s1, z1 * s1 - 1.0
        )
        b, l2, u2 = _through(
            own, second, self.second_bends, second.x - r, by_z2 * s2, z2 * s2 - 1.0
        )
        d = _common(common, r)
        lower = a.lower + b.lower + d.lower
        upper = a.upper + b.upper + d.upper
        # The inner log density is a sum of squares of z1 + z2 and z1 - z2.
        plus_l = s1 * l1 + s2 * l2
        plus_u = s1 * u1 + s2 * u2
        minus_l = s1 * l1 - s2 * l2
        minus_u = s1 * u1 - s2 * u2
        along = 2 * c.along
        across = 2 * c.across
        by_plus, by_minus, rho_rho = _by_rho(c, z1 + z2, z1 - z2)
        return (
            lower,
            upper,
            rho,
            (a.lower_lower + b.lower_lower + d.lower_lower + lower * lower)
            + (along * plus_l * plus_l - across * minus_l * minus_l),
            (a.lower_upper + b.lower_upper + d.lower_upper + lower * upper)
            + (along * plus_l * plus_u - across * minus_l * minus_u),
            (a.upper_upper + b.upper_upper + d.upper_upper + upper * upper)
            + (along * plus_u * plus_u - across * minus_u * minus_u),
            lower * rho + by_plus * plus_l + by_minus * minus_l,
            upper * rho + by_plus * plus_u + by_minus * minus_u,
            rho * rho + rho_rho,
        )


@helper
def _bends(margins: Any, row: int, k: int) -> tuple[float, float, float]:
    """Return the second derivatives of the quantile (row 0) or the log density (3)."""
    here, lower, upper, step = margins
    return (
        (lower[row + 1, k] - here[row + 1, k]) / step,
        (lower[row + 2, k] - here[row + 2, k]) / step,
        (upper[row + 2, k] - here[row + 2, k]) / step,
    )


@helper
def _finish(means: Any, margins: Any, k: int, jump: float) -> None:
    """Add one column's kink, and its marginal density, to the second derivatives."""
    lower = margins[0][1, k]
    upper = margins[0][2, k]
    bends = _bends(margins, 3, k)
    means[3] -= jump * lower * lower + bends[0]
    means[4] -= jump * lower * upper + bends[1]
    means[5] -= jump * upper * upper + bends[2]


@kernel
def density_curvatures(
    u: FloatArray, theta: FloatArray, free: IntArray, slopes: FloatArray
) -> FloatArray:
    """Return each row's log density, its gradient, and minus its second derivatives.

    They are taken in the ``free`` parameters, each divided by its entry in ``slopes``.
    """
    lower = theta[0]
    upper = theta[1]
    rho = theta[2]
    size = len(free)
    here = pair_margins(u, lower, upper)
    step = _STEP * min(lower, upper, 1 - lower, 1 - upper)
    margins = (
        here,
        pair_margins(u, lower + step, upper),
        pair_margins(u, lower, upper + step),
        step,
    )
    common = laplace(lower, upper)
    own = laplace(1 - lower, 1 - upper)
    inner = GaussianInner(correlation(rho), rho)
    means = lanes.scratch(9)
    is_cornered = max(lower, upper) < _CORNER or min(lower, upper) > 1 - _CORNER
    accuracy = FINE if is_cornered else STANDARD
    out = np.empty((len(u), 1 + size + size * size))
    for i in range(len(u)):
        first, second = _points(here, i)
        f = _Density(common, own, inner, first, second)
        left = 2 * i
        right = 2 * i + 1
        moments = _Moments(f, _bends(margins, 0, left), _bends(margins, 0, right))
        value = integrate(moments, accuracy, means, 9)
        kinks = _evaluate(f, lanes.with_lane(lanes.spread(first.x), 1, second.x))[0]
        for column in range(2):
            height = math.exp(lanes.lane(kinks, column) - value)
            jump = (own.rate_below + own.rate_above) * height
            _finish(means, margins, left + column, jump)
        out[i, 0] = value - here[3, left] - here[3, right]
        for j in range(size):
            a = free[j]
            slope = means[a]
            if a < 2:
                slope -= here[4 + a, left] + here[4 + a, right]
            out[i, 1 + j] = slope * slopes[j]
            for k in range(size):
                fall = means[a] * means[free[k]] - means[_PLACES[a, free[k]]]
                out[i, 1 + size * (1 + j) + k] = fall * slopes[j] * slopes[k]
    return out
