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
    gaussian_inner,
    gaussian_slopes,
)
from skcopula._kernels.laplace.joint import (
    Coordinate,
    DensityIntegrand,
    Laplace,
    common_slopes,
    component_laws,
    coordinates,
    pair_hints,
)
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import Lanes, if_negative
from skcopula._kernels.numerics.quadrature import (
    FINE,
    STANDARD,
    Hints,
    integrate,
    log_integrand,
)
from skcopula._typing import FloatArray, IntArray

# The margins are smooth and exact to rounding, so their slopes can be differenced, by
# a step of this share of the deltas' distance from 0 and 1.
_STEP = 3e-6
# With both deltas this near to one bound, l_j l_k and l_jk are huge and nearly cancel.
_CORNER = 0.03
# The places of the second derivatives, among the nine means of `_HessianIntegrand`.
_PLACES = np.array([[3, 4, 6], [4, 5, 7], [6, 7, 8]])


class _Derivatives(NamedTuple):
    """The first and second derivatives of something in the two deltas."""

    lower: Lanes
    upper: Lanes
    lower_lower: Lanes
    lower_upper: Lanes
    upper_upper: Lanes


@helper
def _through_own(
    law: Laplace,
    point: Coordinate,
    hessian: Any,
    w: Lanes,
    by_level: Lanes,
    z_ratio: Lanes,
) -> tuple[_Derivatives, Lanes, Lanes]:
    """Differentiate the log integrand through one W, with the other W held fixed.

    ``hessian`` has the three second derivatives of the point's x in the deltas.
    ``by_level`` is the log integrand's slope in W's level, and ``z_ratio`` the second
    derivative of W's normal score in that level over the first. Return also the level's
    slopes in the two deltas.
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
    curved = by_level * z_ratio
    both = by_drop * -(law.peak * law.peak)
    return (
        _Derivatives(
            by_level * level_l - drop_l + law.peak,
            by_level * level_u - drop_u + law.peak,
            by_drop * (rate * hessian[0] + 2.0 * below * drop_l)
            + (by_level * below * below + curved * level_l * level_l + both),
            by_drop * (rate * hessian[1] + below * drop_u + above * drop_l)
            + (curved * level_l * level_u + both),
            by_drop * (rate * hessian[2] + 2.0 * above * drop_u)
            + (by_level * above * above + curved * level_u * level_u + both),
        ),
        level_l,
        level_u,
    )


@helper
def _through_common(law: Laplace, r: Lanes) -> _Derivatives:
    """Return the derivatives of log f_R(r)."""
    lower, upper = common_slopes(law, r)
    both = lanes.broadcast(law.peak * law.peak)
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


class _HessianIntegrand(NamedTuple):
    """The density's integrand, with l_j and l_j l_k + l_jk as its derivatives."""

    density: DensityIntegrand
    first_hessian: tuple[float, float, float]  #: the second derivatives of x1
    second_hessian: tuple[float, float, float]

    def hints(self) -> Hints:
        return pair_hints(self.density, 0.0)

    def evaluate(self, r: Lanes) -> tuple[Lanes, Any]:
        return log_integrand(self.density, r)

    def derivatives(self, r: Lanes, state: Any) -> tuple[Lanes, ...]:
        common, own, inner, first, second = self.density
        # Normal scores and their slopes in the levels. Below, l and u are the levels'
        # slopes in the deltas, and a, b and d the parts through W1, W2 and R.
        z1, s1, z2, s2 = state
        c = inner.correlation
        by_z1, by_z2, by_rho = gaussian_slopes(c, z1, z2)
        a, l1, u1 = _through_own(
            own, first, self.first_hessian, first.x - r, by_z1 * s1, z1 * s1 - 1.0
        )
        b, l2, u2 = _through_own(
            own, second, self.second_hessian, second.x - r, by_z2 * s2, z2 * s2 - 1.0
        )
        d = _through_common(common, r)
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
            by_rho,
            (a.lower_lower + b.lower_lower + d.lower_lower + lower * lower)
            + (along * plus_l * plus_l - across * minus_l * minus_l),
            (a.lower_upper + b.lower_upper + d.lower_upper + lower * upper)
            + (along * plus_l * plus_u - across * minus_l * minus_u),
            (a.upper_upper + b.upper_upper + d.upper_upper + upper * upper)
            + (along * plus_u * plus_u - across * minus_u * minus_u),
            lower * by_rho + by_plus * plus_l + by_minus * minus_l,
            upper * by_rho + by_plus * plus_u + by_minus * minus_u,
            by_rho * by_rho + rho_rho,
        )


@helper
def _margin_hessian(margins: Any, row: int, k: int) -> tuple[float, float, float]:
    """Return second derivatives in the deltas, for column k of a ``margin`` array.

    They are those of the quantile (``row`` 0) or of the log density (3). ``margins``
    has that array at the deltas, then at a step up in each, and then the step.
    """
    here, lower, upper, step = margins
    return (
        (lower[row + 1, k] - here[row + 1, k]) / step,
        (lower[row + 2, k] - here[row + 2, k]) / step,
        (upper[row + 2, k] - here[row + 2, k]) / step,
    )


@helper
def _add_kink_and_margin(means: Any, margins: Any, k: int, jump: float) -> None:
    """Add column k's kink, and its marginal density, to the second derivatives.

    ``jump`` is the fall at the kink in the log integrand's slope in x, times the
    integrand there over the integral.
    """
    lower = margins[0][1, k]
    upper = margins[0][2, k]
    hessian = _margin_hessian(margins, 3, k)
    means[3] -= jump * lower * lower + hessian[0]
    means[4] -= jump * lower * upper + hessian[1]
    means[5] -= jump * upper * upper + hessian[2]


@kernel
def density_curvatures(
    u: FloatArray, theta: FloatArray, free: IntArray, slopes: FloatArray
) -> FloatArray:
    """Return each row's log density, its gradient, and minus its Hessian, flattened.

    ``u`` is (n, 2) and the result (n, 1 + k + k * k), for the k indices in ``free``.
    ``slopes``, (k,), has those parameters' derivatives in the optimiser's coordinates,
    by which the result is scaled.
    """
    lower = theta[0]
    upper = theta[1]
    size = len(free)
    here = pair_margins(u, lower, upper)
    step = _STEP * min(lower, upper, 1 - lower, 1 - upper)
    lower_moved = pair_margins(u, lower + step, upper)
    upper_moved = pair_margins(u, lower, upper + step)
    margins = here, lower_moved, upper_moved, step
    common, own = component_laws(lower, upper)
    inner = gaussian_inner(theta[2])
    means = lanes.scratch(9)
    is_cornered = max(lower, upper) < _CORNER or min(lower, upper) > 1 - _CORNER
    accuracy = FINE if is_cornered else STANDARD
    out = np.empty((len(u), 1 + size + size * size))
    for i in range(len(u)):
        first, second = coordinates(here, i)
        f = DensityIntegrand(common, own, inner, first, second)
        left = 2 * i
        right = 2 * i + 1
        first_hessian = _margin_hessian(margins, 0, left)
        second_hessian = _margin_hessian(margins, 0, right)
        integrand = _HessianIntegrand(f, first_hessian, second_hessian)
        value = integrate(integrand, accuracy, means, 9)
        kinks = lanes.with_lane(lanes.broadcast(first.x), 1, second.x)
        at_kinks = log_integrand(f, kinks)[0]
        for column in range(2):
            height = math.exp(lanes.lane(at_kinks, column) - value)
            jump = (own.rate_below + own.rate_above) * height
            _add_kink_and_margin(means, margins, left + column, jump)
        out[i, 0] = value - here[3, left] - here[3, right]
        for j in range(size):
            a = free[j]
            slope = means[a]
            if a < 2:
                slope -= here[4 + a, left] + here[4 + a, right]
            out[i, 1 + j] = slope * slopes[j]
            for k in range(size):
                curvature = means[a] * means[free[k]] - means[_PLACES[a, free[k]]]
                out[i, 1 + size * (1 + j) + k] = curvature * slopes[j] * slopes[k]
    return out
