"""One maximum of a weighted sum, tracked through many sets of weights.

This serves local likelihood, where each target is a time with its own window of
weighted rows. A table, (n_rows, 1 + k + k * k), holds each row's log-likelihood at one
point, the anchor, then its gradient and its flattened curvature in the k parameters.
The table's weighted sum is a quadratic, whose maximum costs no new integral. Points,
gradients and bounds are (k,), and curvatures are (k, k).
"""

import math

import numpy as np

from skcopula._kernels.jit import kernel, subroutine
from skcopula._kernels.numerics.trust_region import box_step, is_definite
from skcopula._typing import BoolArray, FloatArray, IntArray

#: Why `track_maximum` returned: it reached the last target; the best point jumped; the
#: maximum merged with the best one or fell far behind it; or the anchor is too far off.
ARRIVED, SURPRISED, ENDED, UNTRUSTED = range(4)
#: The places in a maximum's three numbers: its value; the further gain that a quadratic
#: predicted and an ascent did not find; and the factor by which its steps from the
#: anchor may be longer than usual.
HEIGHT, UNREALISED_GAIN, STRIDE = range(3)
#: However flat a maximum is, another may lie as close by as this curvature allows.
LEAST_BEND = 16.0
#: The trusted gain at a target whose maximum must be exact. No stride loosens it.
TO_THE_TOP = 1e-4

# Two points are one maximum if its quadratic falls by less than this between them.
_SAME = 0.025
_FLAT = 1e-6
_MOST_STEPS = 30
# A maximum that is so far behind the best may be placed this much less exactly.
_SLACK_PER_DEFICIT = 0.125


@subroutine
def _make_concave(
    curvature: FloatArray,
    slope: FloatArray,
    below: FloatArray,
    above: FloatArray,
    out: FloatArray,
) -> None:
    """Write a positive definite curvature to ``out``, changed as little as possible.

    ``below`` and ``above`` are the signed distances to the bounds.
    """
    size = len(slope)
    shift = _FLAT
    for i in range(size):
        for j in range(size):
            out[i, j] = curvature[i, j]
    for i in range(size):
        # A maximum on a bound need not be concave across it.
        is_at_lower = below[i] > -1e-12 and slope[i] <= 0
        is_at_upper = above[i] < 1e-12 and slope[i] >= 0
        if is_at_lower or is_at_upper:
            for j in range(size):
                out[i, j] = out[j, i] = 1.0 * (i == j)
    while shift < 1e300 and not is_definite(out, _FLAT):
        for i in range(size):
            out[i, i] += shift
        shift *= 2


@kernel
def newton_step(
    gradient: FloatArray,
    curvature: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    radius: float,
) -> tuple[FloatArray, float]:
    """Return `box_step` for a quadratic that need not be concave."""
    if is_definite(curvature, _FLAT):
        return box_step(gradient, curvature, lower, upper, radius)
    # Walk uphill by steps on concave quadratics that lie below this one.
    size = len(gradient)
    gain = 0.0
    step = np.zeros(size)
    slope = gradient.copy()
    concave = curvature.copy()
    below = np.empty(size)
    above = np.empty(size)
    for _ in range(_MOST_STEPS):
        for i in range(size):
            below[i] = min(max(lower[i], -radius) - step[i], 0.0)
            above[i] = max(min(upper[i], radius) - step[i], 0.0)
        _make_concave(curvature, slope, below, above, concave)
        move, rise = box_step(slope, concave, below, above, 2 * radius)
        for i in range(size):
            step[i] += move[i]
            gain += move[i] * slope[i] / 2
        for i in range(size):
            for j in range(size):
                slope[i] -= curvature[i, j] * move[j]
            gain += move[i] * slope[i] / 2
        if rise < 1e-7:
            break
    return step, gain


@subroutine
def _quadratic_loss(
    point: FloatArray, other: FloatArray, curvature: FloatArray
) -> float:
    """Return how far a quadratic falls from its maximum to another point."""
    loss = 0.0
    for i in range(len(point)):
        for j in range(len(point)):
            loss += (point[i] - other[i]) * curvature[i, j] * (point[j] - other[j])
    return abs(loss) / 2


@kernel
def is_same(point: FloatArray, other: FloatArray, curvature: FloatArray) -> bool:
    """Return whether another point is this maximum, for all that a window can tell."""
    square = 0.0
    for i in range(len(point)):
        square += (point[i] - other[i]) ** 2
    return (
        max(_quadratic_loss(point, other, curvature), LEAST_BEND * square / 2) < _SAME
    )


@subroutine
def _weighted_sum(
    table: FloatArray, weights: FloatArray, gradient: FloatArray, curvature: FloatArray
) -> float:
    """Write the weighted sum's gradient and curvature, and return its value."""
    size = len(gradient)
    sums = np.zeros(table.shape[1])
    for row in range(len(weights)):
        weight = weights[row]
        if weight > 0:
            for k in range(len(sums)):
                sums[k] += weight * table[row, k]
    check = 0.0
    for i in range(size):
        gradient[i] = sums[1 + i]
        for j in range(size):
            curvature[i, j] = sums[1 + size * (1 + i) + j]
            check += gradient[i] + curvature[i, j]
    return sums[0] if math.isfinite(check) else np.nan


@kernel
def track_maximum(
    target: int,
    stop: int,
    anchor: tuple[FloatArray, int, int, FloatArray, FloatArray, FloatArray],
    windows: tuple[int, IntArray, IntArray, int, FloatArray],
    path: tuple[FloatArray, FloatArray, BoolArray, FloatArray],
    limits: tuple[float, float],
    maximum: tuple[FloatArray, FloatArray, FloatArray],
    climb: tuple[float, bool],
) -> tuple[int, int]:
    """Track a maximum toward ``stop``, and record it wherever it is the best yet.

    Parameters
    ----------
    target, stop
        The first and the last target to visit, in either order.
    anchor
        The table, the rows that it starts and stops at, its point, and the bounds.
    windows
        The first of some targets, the rows that their windows start and stop at, the
        first row of any, and the weights from there on, a row for each target.
    path
        The best point, (n_targets, k), and value at each target, whether its ascent
        converged, and the largest gain that a quadratic is trusted to predict there.
    limits
        The tracking ends where the maximum is the first of these below the best, or
        has moved from the previous target's best point by more than the second.
    maximum
        Overwritten with its point, its curvature, and the numbers from `HEIGHT` on.
    climb
        If the anchor is where an ascent ended at the first target, its value and
        whether it converged. Otherwise the value is NaN.

    Returns
    -------
    The last target that it tried, and why it went no farther.
    """
    table, first_row, last_row, centre, lower, upper = anchor
    first_target, starts, stops, offset, weights = windows
    points, values, converged, trusted_gains = path
    point, curvature, numbers = maximum
    most_deficit, most_move = limits
    climbed_value, climb_converged = climb
    size = len(centre)
    direction = 1 if stop >= target else -1
    gradient = np.empty(size)
    below = np.empty(size)
    above = np.empty(size)
    for k in range(size):
        below[k] = lower[k] - centre[k]
        above[k] = upper[k] - centre[k]
    for i in range(target, stop + direction, direction):
        start = starts[i - first_target]
        end = stops[i - first_target]
        if start < first_row or end > last_row:
            return i, UNTRUSTED
        window = weights[i - first_target, start - offset : end - offset]
        value = _weighted_sum(table[start - first_row :], window, gradient, curvature)
        slack = max(trusted_gains[i], _SLACK_PER_DEFICIT * (values[i] - value))
        stride = numbers[STRIDE] if trusted_gains[i] > TO_THE_TOP else 1.0
        # A longer step could leave a flat ridge of the objective where it curves.
        radius = min(1.2 * max(slack, stride * trusted_gains[i]), 0.5)
        step = np.zeros(size)
        gain = np.nan
        further_gain = 0.0
        if math.isfinite(value):
            step, gain = newton_step(gradient, curvature, below, above, radius)
            full_gain = newton_step(gradient, curvature, below, above, 1.0)[1]
            further_gain = full_gain - gain
        # Only a step that reaches the maximum of the quadratic earns a longer stride.
        is_maximum = abs(further_gain) < 1e-6
        most_gain = max(slack, stride**2 * trusted_gains[i]) if is_maximum else slack
        most_further = numbers[UNREALISED_GAIN] + slack / 10
        is_trusted = -1e-3 < gain < most_gain and -1e-3 < further_gain < most_further
        is_climbed = i == target and not math.isnan(climbed_value)
        for k in range(size):
            moved = centre[k] if is_climbed else centre[k] + step[k]
            point[k] = min(max(moved, lower[k]), upper[k])
        if is_climbed:
            numbers[HEIGHT] = climbed_value
            numbers[UNREALISED_GAIN] = max(further_gain, 0.0)
        elif is_trusted:
            numbers[HEIGHT] = value + gain
        else:
            return i, UNTRUSTED

        is_known = values[i] > -np.inf and is_same(point, points[i], curvature)
        if numbers[HEIGHT] > values[i]:
            values[i] = numbers[HEIGHT]
            converged[i] = climb_converged or not is_climbed
            for k in range(size):
                points[i, k] = point[k]
        if is_known or numbers[HEIGHT] < values[i] - most_deficit:
            return i, ENDED
        if most_move < np.inf:
            move = _quadratic_loss(point, points[i - 1], curvature)
            if move > most_move:
                return i, SURPRISED
    return stop, ARRIVED
