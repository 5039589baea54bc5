"""Adaptive quadrature of a positive function that is known by its logarithm.

An integrand is a named tuple with three methods:

``hints()``
    returns `Hints` at where its mass lies;
``evaluate(r)``
    returns its logarithm at SIMD lanes ``r``, and whatever ``derivatives`` needs;
``derivatives(r, state)``
    returns the derivatives of that logarithm in the parameters, as a tuple of lanes.

Sixteen probes find the range that matters. It is cut at the kinks into panels, each
of which takes one 16-point Gauss-Lobatto rule and is trimmed or split until the rule
resolves it. The rule includes both ends, so a steep fall beside a kink cannot hide.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from skcopula._kernels.jit import helper, method
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import (
    WIDTH,
    if_negative,
    lane,
    largest,
    load,
    smallest,
    total,
)
from skcopula._typing import FloatArray

_hints_of = method("hints", 0)
log_integrand = method("evaluate", 1)
_derivatives = method("derivatives", 2)


class Hints(NamedTuple):
    """Where to look for an integrand's mass. Only speed depends on the guesses."""

    left: float  #: the logarithm has one peak at most to the left of this
    right: float  #: and to the right of this; both must be on any narrow spike
    reach_left: float  #: a guess at how far from there the integrand dies out
    reach_right: float
    kinks: tuple[float, float, float]  #: in increasing order; repeats are fine
    kept: tuple[float, float]  #: a range to search with panels, or (inf, -inf)
    end: float  #: the upper limit of integration; the lower one is minus infinity
    smoothness: float  #: 1, or less where a singularity lies just beyond a kink


class Accuracy(NamedTuple):
    """How hard the quadrature works."""

    depth: float  #: what lies this far below the peak, in logarithms, is left out
    roughness: float  #: the largest share of the integral in a panel's last terms


#: A relative error of about 1e-8.
STANDARD = Accuracy(depth=18.0, roughness=1.5e-4)
#: About 1e-12, for integrals that are subtracted, interpolated or nested.
FINE = Accuracy(depth=28.0, roughness=1e-6)


def _lobatto_rule() -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return nodes and weights on [0, 1], and the Legendre polynomials at the nodes."""
    last = legendre.Legendre.basis(WIDTH - 1)
    x = np.concatenate([[-1.0], np.sort(last.deriv().roots().real), [1.0]])
    weights = 1 / (WIDTH * (WIDTH - 1) * last(x) ** 2)
    polynomials = legendre.legvander(x, WIDTH - 1).T
    polynomials /= np.sqrt(polynomials**2 @ weights)[:, None]
    # The ends move inward by a hair: on a kink, derivatives have two values.
    return np.clip((x + 1) / 2, 1e-11, 1 - 1e-11), weights, polynomials


_NODES, _WEIGHTS, _POLYNOMIALS = _lobatto_rule()
_LAST_TERMS = np.ascontiguousarray(_POLYNOMIALS[-3:]).ravel()
# Four places for the kinks and the peak, then six steps to each side.
_STEPS = [0.35, 0.55, 0.75, 1.0, 1.35, 2.0]
_PROBES = np.array([0.0, 0.0, 0.0, 0.0, *(-s for s in _STEPS), *_STEPS])
_OUTERMOST_LEFT = 9
_OUTERMOST_RIGHT = 15
_STACK_PANELS = 64
_STACK_FLOATS = 3 * _STACK_PANELS
_MAX_PANELS = 2000
_WARP = 0.6
# The tables' own error, which no refinement removes.
_NOISE = 2e-8
# Below this logarithm the peak's height is all that a float can tell.
_BOTTOM = -1e10


@helper
def _support(f: Any, hints: Hints, depth: float) -> tuple[float, float, float, float]:
    """Return the ends of the range that matters, and the best probe with its value.

    The probes move outward until the log integrand at both ends is ``depth`` below the
    highest.
    """
    pattern = load(_PROBES, 0)
    left = hints.left
    right = hints.right
    peak = hints.right
    first_open, last_open = hints.kept
    reach_left = hints.reach_left
    reach_right = hints.reach_right
    start = -np.inf
    stop = np.inf
    top = -np.inf
    growth = 1.0
    for _ in range(40):
        to_left = left + pattern * reach_left
        r = if_negative(pattern, to_left, right + pattern * reach_right)
        r = lanes.with_lane(r, 0, hints.kinks[0])
        r = lanes.with_lane(r, 1, hints.kinks[1])
        r = lanes.with_lane(r, 2, hints.kinks[2])
        r = lanes.minimum(lanes.with_lane(r, 3, peak), hints.end)
        value = log_integrand(f, r)[0]
        top = largest(value)
        peak = largest(if_negative(value - top, -np.inf, r))
        headroom = value - (top - depth)
        # A probe that is still rising outward counts, however low it is.
        if lane(value, _OUTERMOST_LEFT) > lane(value, _OUTERMOST_LEFT - 1):
            first_open = lane(r, _OUTERMOST_LEFT)
        if lane(value, _OUTERMOST_RIGHT) > lane(value, _OUTERMOST_RIGHT - 1):
            last_open = lane(r, _OUTERMOST_RIGHT)
        first = min(first_open, smallest(if_negative(headroom, np.inf, r)))
        last = max(last_open, largest(if_negative(headroom, -np.inf, r)))
        start = largest(if_negative(r - first, r, -np.inf))
        stop = smallest(if_negative(last - r, r, hints.end))
        if start == -np.inf:
            left = first
            first_open = first
            reach_left = growth * reach_left
        if stop == np.inf:
            right = last
            last_open = last
            reach_right = growth * reach_right
        if stop - start < np.inf:
            break
        growth = 3.0
    return start, stop, peak, top


@helper
def _push(stack: Any, size: int, start: float, stop: float, warp: float) -> int:
    """Put a panel on a stack of ``size`` panels, and return the new size."""
    stack[3 * size] = start
    stack[3 * size + 1] = stop
    stack[3 * size + 2] = warp
    return size + 1


@helper
def integrate(f: Any, accuracy: Accuracy, gradient: Any, n_derivatives: int) -> float:
    """Return the logarithm of the integral of ``f``, or NaN if it is not resolved.

    That logarithm's first ``n_derivatives`` derivatives go to ``gradient``. They
    come from the same nodes, as means of the integrand's log derivatives.
    """
    hints = _hints_of(f)
    start, stop, peak, top = _support(f, hints, accuracy.depth)

    # A panel is its two ends and a warp, which crowds the nodes toward the left end
    # if positive: r = start + width t (1 - warp + warp t), for t in [0, 1]. That turns
    # an exponential tail into a half bell, which is easier.
    stack = lanes.scratch(_STACK_FLOATS)
    size = 0
    edge = start
    for kink in hints.kinks:
        if edge < kink < stop:
            size = _push(stack, size, edge, kink, -_WARP if size == 0 else 0.0)
            edge = kink
    if size == 0 and peak < stop:
        size = _push(stack, size, edge, peak, 0.0)
        edge = peak
        size = _push(stack, size, edge, stop, 0.0)
    else:
        size = _push(stack, size, edge, stop, _WARP if size else -_WARP)

    for k in range(n_derivatives):
        gradient[k] = 0.0
    if top < _BOTTOM:
        return top
    integral = 0.0
    tolerance = max(accuracy.roughness * hints.smoothness, _NOISE, 1e-13 * abs(top))
    t = load(_NODES, 0)
    for _ in range(_MAX_PANELS):
        if size == 0:
            for k in range(n_derivatives):
                gradient[k] /= integral
            return top + math.log(integral)
        size -= 1
        start = stack[3 * size]
        stop = stack[3 * size + 1]
        warp = stack[3 * size + 2]
        width = stop - start
        r = start + width * (t * (1.0 - warp + warp * t))
        value, state = log_integrand(f, r)
        highest = largest(value)
        if highest > top + 3.0:
            shrink = math.exp(top - highest)
            top = highest
            integral = integral * shrink
            peak = largest(if_negative(value - top, -np.inf, r))
            for k in range(n_derivatives):
                gradient[k] *= shrink
        holds_peak = start <= peak <= stop
        if highest < top - accuracy.depth and not holds_peak:
            continue
        weights = load(_WEIGHTS, 0) * (width * (1.0 - warp) + (2.0 * width * warp) * t)
        terms = lanes.exp(value - top) * weights
        share = total(terms)
        # The integrand's last Legendre coefficients. The rule is exact to twice
        # their degree, so its error is about their square.
        roughness = (
            0.3 * abs(total(terms * load(_LAST_TERMS, 0)))
            + abs(total(terms * load(_LAST_TERMS, WIDTH)))
            + abs(total(terms * load(_LAST_TERMS, 2 * WIDTH)))
        )
        resolved = roughness**2 <= tolerance**2 * (integral + share) * share
        if resolved and not (holds_peak and highest < top - 3.0):
            integral += share
            if n_derivatives:
                k = 0
                for derivative in _derivatives(f, r, state):
                    gradient[k] += total(terms * derivative)
                    k += 1  # noqa: SIM113 - enumerate compiles to slower code
            continue
        # Trim the panel to where the integrand matters, or else split it.
        headroom = value - (top - accuracy.depth)
        first = smallest(if_negative(headroom, peak if holds_peak else np.inf, r))
        last = largest(if_negative(headroom, peak if holds_peak else -np.inf, r))
        start = largest(if_negative(r - first, r, start))
        stop = smallest(if_negative(last - r, r, stop))
        if size + 2 > _STACK_PANELS:
            break
        if stop - start < 0.5 * width:
            size = _push(stack, size, start, stop, 0.0)
        else:
            middle = start + (stop - start) * (0.5 - 0.25 * warp)
            # The higher half goes on top, so that it sets the scale for the other.
            if lane(value, 2) > lane(value, WIDTH - 3):
                size = _push(stack, size, middle, stop, 0.0)
                size = _push(stack, size, start, middle, 0.0)
            else:
                size = _push(stack, size, start, middle, 0.0)
                size = _push(stack, size, middle, stop, 0.0)
    return np.nan
