"""The inverse of the Laplace model's h-function, solved on the scale of X.

There the logit of h is nearly straight, and one integral gives h with its first two
derivatives, so Halley's method triples the digits at each step. Rough integrals bring
it near the root, and one as fine as the h-function's own ends the search.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from skcopula._kernels.distributions import normal
from skcopula._kernels.jit import kernel, subroutine
from skcopula._kernels.laplace.inner_gaussian import (
    GaussianInner,
    gaussian_inner,
    normal_score,
)
from skcopula._kernels.laplace.joint import (
    Coordinate,
    Laplace,
    cdf_and_drop,
    component_laws,
    pair_hints,
)
from skcopula._kernels.laplace.margin import (
    cdf_in_place,
    margin_constants,
    solve_quantiles,
)
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH, Lanes, if_negative
from skcopula._kernels.numerics.quadrature import (
    FINE,
    STANDARD,
    Accuracy,
    Hints,
    integrate,
)
from skcopula._typing import FloatArray

#: A relative error of about 3e-5.
_ROUGH = Accuracy(depth=9.0, roughness=2e-2)
# A step from a residual of this size, in the logit of h, leaves about its cube.
_NEAR = 0.17
_DONE = 6e-4
# No quantile of X is this far out: no scale exceeds 1, and no score is below 1e-130.
_WIDEST = 300.0
_MOST_ROUGH_STEPS = 12
_MOST_STEPS = 120


class _HFunctionIntegrand(NamedTuple):
    """The integrand of d F / d x1, with its derivatives in x2."""

    common: Laplace
    own: Laplace
    inner: GaussianInner
    first: Coordinate
    second: Coordinate
    stretch: float  #: of the probes, which are spaced for the standard depth

    def hints(self) -> Hints:
        reach = STANDARD.depth / (self.common.rate_below + self.own.rate_above)
        usual = pair_hints(self, reach)
        left = self.stretch * usual.reach_left
        right = self.stretch * usual.reach_right
        start, stop, _, _, kinks, kept, end, smoothness = usual
        return Hints(start, stop, left, right, kinks, kept, end, smoothness)

    def evaluate(self, r: Lanes) -> tuple[Lanes, Any]:
        c = self.inner.correlation
        v1, drop = cdf_and_drop(self.own, self.first.x - r)
        v2 = cdf_and_drop(self.own, self.second.x - r)[0]
        z2, by_level = normal_score(v2)
        t = (z2 - c.rho * normal_score(v1)[0]) * (1 / c.root)
        log_h, hazard = normal.log_cdf(t)
        log_peaks = self.own.log_peak + self.common.log_peak
        value = log_h + (log_peaks - drop - cdf_and_drop(self.common, r)[1])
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
    probability: float,
    x: float,
) -> float:
    """Return the x2 at which h is a probability of at most 1/2, or NaN on failure.

    ``given`` is x1, ``log_margin`` the log marginal density there, and ``x`` a first
    guess. Halley's steps on logit(h) are guarded by a bracket.
    """
    by_x = lanes.scratch(2)
    target = math.log(probability / (1 - probability))
    low = -_WIDEST
    high = _WIDEST
    is_fine = False
    last_step = step_before = np.inf
    for count in range(_MOST_STEPS):
        accuracy, stretch = (FINE, 1.0) if is_fine else (_ROUGH, 0.5)
        first = Coordinate(given, 0.0, 0.0)
        second = Coordinate(x, 0.0, 0.0)
        f = _HFunctionIntegrand(common, own, inner, first, second, stretch)
        log_h = integrate(f, accuracy, by_x, 2) - log_margin
        if math.isnan(log_h):
            break
        complement = max(1 - math.exp(log_h), 1e-4)
        residual = log_h - math.log(complement) - target
        low, high = (x, high) if residual < 0 else (low, x)
        step = -residual * complement / by_x[0]
        # The second derivative of logit(h) over its first.
        ratio = by_x[1] / by_x[0] + by_x[0] * (1 - 2 * complement) / complement
        halley_term = step * ratio
        step /= min(max(1 + halley_term / 2, 0.5), 2.0)
        error = max(abs(residual), abs(halley_term)) if by_x[0] > 0 else np.inf
        if is_fine and error < _DONE:
            return x + step
        if is_fine and high - low < 1e-14 * (1 + abs(x)):
            return x
        is_trusted = low <= x + step <= high and abs(step) < step_before / 2
        if not (is_trusted and complement > 1e-4):
            # An open bracket is searched by strides that double.
            stride = 0.25 * 2.0 ** min(count, 10)
            step = min(max((low + high) / 2 - x, -stride), stride)
        x = x + step
        step_before = last_step
        last_step = abs(step)
        if not is_fine and (error < _NEAR or count == _MOST_ROUGH_STEPS):
            # A rough integral may have put the root on the wrong side of a point.
            low = -_WIDEST
            high = _WIDEST
            is_fine = True
            last_step = step_before = np.inf
    return np.nan


@kernel
def conditional_quantiles(
    u: FloatArray, starts: FloatArray, theta: FloatArray
) -> FloatArray:
    """Return the u2 at which each h-function equals the second column of ``u``.

    ``u`` is (n, 2), and ``starts``, (n,), are guesses at the result. ``theta`` is
    (1, 3), or (n, 3) if each row has its own parameters.
    """
    out = np.empty(len(u))
    scores = np.empty(WIDTH)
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
        if k == first:
            constants = margin_constants(lower, upper)
        for j in range(half):
            row = first + min(j, size - 1)
            scores[j] = u[row, 0]
            scores[half + j] = starts[row]
        solve_quantiles(scores, constants, margin)
        inner = gaussian_inner(theta[k, 2])
        plain = component_laws(lower, upper)
        mirrored = component_laws(upper, lower)
        for j in range(size):
            # A high quantile is a low one of -X, which loses no digit of either score.
            probability = u[first + j, 1]
            sign = -1.0 if probability > 0.5 else 1.0
            common, own = mirrored if probability > 0.5 else plain
            tail = min(probability, 1 - probability)
            given = sign * margin[0, j]
            guess = sign * margin[0, half + j]
            x2 = _solve(common, own, inner, given, margin[3, j], tail, guess)
            scores[j] = sign * x2  # which the cdf below turns into a score
        cdf_in_place(scores, constants)
        for j in range(size):
            out[first + j] = scores[j]
    return out
