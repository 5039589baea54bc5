"""The inverse of the Laplace model's h-function, solved on the scale of X.

There the logit of h is nearly straight, and one integral gives h with its first two
derivatives, so Halley's method triples the digits at each step. Rough integrals bring
it near the root, and one as fine as the h-function's own ends the search.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skcopula._kernels.distributions import normal
from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.laplace.inner_gaussian import GaussianInner, _score, correlation
from skcopula._kernels.laplace.joint import Laplace, _locate, _outline, _Point, laplace
from skcopula._kernels.laplace.margin import (
    _distribution,
    margin_constants,
    solve_quantiles,
)
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH, Lanes, if_negative
from skcopula._kernels.numerics.quadrature import (
    FINE,
    STANDARD,
    Accuracy,
    Outline,
    integrate,
)
from skcopula._typing import FloatArray

#: A relative error of about 3e-5.
_ROUGH = Accuracy(depth=9.0, roughness=2e-2)
# A step from a miss of this size, in the logit of h, leaves about its cube.
_NEAR = 0.17
_DONE = 6e-4
# No quantile of X is this far out: no scale exceeds 1, and no level is below 1e-130.
_WIDEST = 300.0
_MOST_ROUGH_STEPS = 12
_MOST_STEPS = 120


class _Slice(NamedTuple):
    """The integrand of d F / d x1, with its derivatives in x2."""

    common: Laplace
    own: Laplace
    inner: GaussianInner
    first: _Point
    second: _Point
    stretch: float  #: of the probes, which are spaced for the standard depth

    def outline(self) -> Outline:
        reach = STANDARD.depth / (self.common.rate_below + self.own.rate_above)
        o = _outline(self, reach)
        left = self.stretch * o.reach_left
        right = self.stretch * o.reach_right
        return Outline(
            o.left, o.right, left, right, o.kinks, o.kept, o.end, o.smoothness
        )

    def evaluate(self, r: Lanes) -> tuple[Lanes, Any]:
        c = self.inner.correlation
        v1, drop = _locate(self.own, self.first.x - r)
        v2 = _locate(self.own, self.second.x - r)[0]
        z2, by_level = _score(v2)
        t = (z2 - c.rho * _score(v1)[0]) * (1 / c.root)
        log_h, hazard = normal.log_cdf(t)
        log_peaks = self.own.log_peak + self.common.log_peak
        value = log_h + (log_peaks - drop - _locate(self.common, r)[1])
        return value, (v2.side, z2, by_level, t, hazard)

    def derivatives(self, r: Lanes, state: Any) -> tuple[Lanes, Lanes]:
        """Return the first and the second derivative, each over the integrand."""
        w, z2, by_level, t, hazard = state
        rate = if_negative(w, -self.own.rate_below, self.own.rate_above)
        by_x = by_level * rate
        steepness = 1 / self.inner.correlation.root
        first = hazard * by_x * steepness
        return first, first * (by_x * (z2 - t * steepness) - rate)


@subroutine
def _solve(
    common: Laplace,
    own: Laplace,
    inner: GaussianInner,
    given: float,
    log_margin: float,
    chance: float,
    x: float,
) -> float:
    """Return the x2 at which h is a chance of at most 1/2, or NaN if none is found."""
    slopes = lanes.scratch(2)
    target = math.log(chance / (1 - chance))
    low = -_WIDEST
    high = _WIDEST
    is_fine = False
    last = before = np.inf
    for count in range(_MOST_STEPS):
        accuracy, stretch = (FINE, 1.0) if is_fine else (_ROUGH, 0.5)
        first = _Point(given, 0.0, 0.0)
        second = _Point(x, 0.0, 0.0)
        f = _Slice(common, own, inner, first, second, stretch)
        log_h = integrate(f, accuracy, slopes, 2) - log_margin
        if math.isnan(log_h):
            break
        rest = max(1 - math.exp(log_h), 1e-4)
        miss = log_h - math.log(rest) - target
        low, high = (x, high) if miss < 0 else (low, x)
        step = -miss * rest / slopes[0]
        bend = step * (slopes[1] / slopes[0] + slopes[0] * (1 - 2 * rest) / rest)
        step /= min(max(1 + bend / 2, 0.5), 2.0)
        size = max(abs(miss), abs(bend)) if slopes[0] > 0 else np.inf
        if is_fine and size < _DONE:
            return x + step
        if is_fine and high - low < 1e-14 * (1 + abs(x)):
            return x
        is_trusted = low <= x + step <= high and abs(step) < before / 2
        if not (is_trusted and rest > 1e-4):
            # An open bracket is searched by strides that double.
            stride = 0.25 * 2.0 ** min(count, 10)
            step = min(max((low + high) / 2 - x, -stride), stride)
        x = x + step
        before = last
        last = abs(step)
        if not is_fine and (size < _NEAR or count == _MOST_ROUGH_STEPS):
            # A rough integral may have put the root on the wrong side of a point.
            low = -_WIDEST
            high = _WIDEST
            is_fine = True
            last = before = np.inf
    return np.nan


@helper
def _laws(lower: float, upper: float) -> tuple[Laplace, Laplace]:
    """Return the laws of R and W."""
    return laplace(lower, upper), laplace(1 - lower, 1 - upper)


@kernel
def conditional_quantiles(
    u: FloatArray, starts: FloatArray, theta: FloatArray
) -> FloatArray:
    """Return the u2 at which each h-function equals the second column of ``u``.

    ``starts`` are guesses at them. ``theta`` has one row, or one for each point.
    """
    out = np.empty(len(u))
    levels = np.empty(WIDTH)
    margin = np.empty((6, WIDTH))
    is_shared = len(theta) == 1
    half = WIDTH // 2
    block = half if is_shared else 1
    constants = np.empty((3, 2, 4))
    for first in range(0, len(u), block):
        k = 0 if is_shared else first
        size = min(block, len(u) - first)
        lower = theta[k, 0]
        upper = theta[k, 1]
        rho = theta[k, 2]
        if k == first:
            constants = margin_constants(lower, upper)
        for j in range(half):
            row = first + min(j, size - 1)
            levels[j], levels[half + j] = u[row, 0], starts[row]
        solve_quantiles(levels, constants, margin)
        inner = GaussianInner(correlation(rho), rho)
        plain = _laws(lower, upper)
        mirrored = _laws(upper, lower)
        for j in range(size):
            # A high quantile is a low one of -X, which loses no digit of either score.
            chance = u[first + j, 1]
            sign, (common, own) = (-1.0, mirrored) if chance > 0.5 else (1.0, plain)
            levels[j] = sign * _solve(
                common,
                own,
                inner,
                sign * margin[0, j],
                margin[3, j],
                min(chance, 1 - chance),
                sign * margin[0, half + j],
            )
        _distribution(levels, constants)
        for j in range(size):
            out[first + j] = levels[j]
    return out
