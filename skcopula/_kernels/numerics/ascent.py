"""All that a trust-region ascent does between two evaluations of its objective.

Its curvature is the outer product of the rows' gradients (BHHH), which is free and
nearly right, corrected by the last few steps (BFGS), which makes up for a model that is
wrong.

A quadratic in k parameters is packed in one matrix, (2 + k, k + 1). The rows are its
point, its gradient, and the k of its curvature. Its value follows its point, in the
last column.
"""

import math

import numpy as np

from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.numerics.trust_region import bfgs_update, box_step
from skcopula._typing import FloatArray

#: What `advance` returns.
GOES_ON, CONVERGED, STOPPED, NOTHING_NEW = range(4)
#: The trust region's radius at the start.
FIRST_RADIUS = 0.7

# A maximum that cannot be the best is placed only this well: if flat, more takes long.
_LOSER_GAIN = 1e-4


@subroutine
def _is_known(
    known: FloatArray, point: FloatArray, value: float, same_within: float
) -> bool:
    """Return whether a point, (k,), is at the top of one of the ``known`` quadratics.

    It must be near, no higher, and within ``same_within`` of the top by that quadratic.
    """
    size = known.shape[2] - 1
    for k in range(len(known)):
        distance = fall = 0.0
        for i in range(size):
            offset = point[i] - known[k, 0, i]
            distance += offset * offset
            for j in range(size):
                fall += offset * known[k, 2 + i, j] * (point[j] - known[k, 0, j])
        is_below = value <= known[k, 0, size] + 1e-4
        if is_below and distance < 0.1 and abs(fall) < 2 * same_within:
            return True
    return False


@helper
def _record_step(
    history: FloatArray, here: FloatArray, target: FloatArray, gradient: FloatArray
) -> None:
    """Push a step and its fall in gradient onto ``history``, and drop the oldest."""
    last = len(history) - 1
    for i in range(len(target)):
        for k in range(last):
            history[k, 0, i] = history[k + 1, 0, i]
            history[k, 1, i] = history[k + 1, 1, i]
        history[last, 0, i] = target[i] - here[0, i]
        history[last, 1, i] = here[1, i] - gradient[i]


@kernel
def advance(
    value: float,
    gradient: FloatArray,
    information: FloatArray,
    target: FloatArray,
    here: FloatArray,
    curvature: FloatArray,
    history: FloatArray,
    trust: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    known: FloatArray,
    tolerance: float,
    to_beat: float,
    same_within: float,
) -> int:
    """Take in the objective's sums at ``target``, and write the next target there.

    Parameters
    ----------
    value, gradient, information
        The objective at ``target``, its gradient (k,), and its BHHH matrix (k, k).
    target, lower, upper : (k,)
        The point that was evaluated, and the bounds.
    here : (2 + k, k + 1)
        The quadratic at the best point yet. It starts with the value minus infinity.
    curvature : (k, k)
        Overwritten with the corrected curvature at that point.
    history : (n_steps, 2, k)
        The last few steps, each with the fall in the gradient over it.
    trust : (3,)
        The radius, and the last step's length and predicted gain.
    known : (n_known, 2 + k, k + 1)
        A quadratic for each maximum that need not be found again.
    tolerance, to_beat, same_within
        The predicted gain that ends the ascent, the value that it must be able to
        reach, and how near in value to a known maximum counts as being there.
    """
    size = len(target)
    is_first = here[0, size] == -np.inf
    radius = trust[0]
    length = trust[1]
    check = value  # finite only if the value and the whole matrix are
    for i in range(size):
        for j in range(size):
            check += information[i, j]
    gain_ratio = 1.0
    if not math.isfinite(check):
        if is_first:
            return NOTHING_NEW
        radius = length / 4
        gain_ratio = 0.0
    elif not is_first:
        _record_step(history, here, target, gradient)
        gain_ratio = (value - here[0, size]) / trust[2]
        if gain_ratio < 0.2:
            radius = length / (2 if gain_ratio > 0 else 3)
        elif gain_ratio > 0.6:
            radius = min(max(radius, 2 * length), 2.0)

    if gain_ratio > 0:
        here[0, size] = value
        for i in range(size):
            here[0, i] = target[i]
            here[1, i] = gradient[i]
            for j in range(size):
                here[2 + i, j] = information[i, j]
    value = here[0, size]
    slope = np.empty(size)
    below = np.empty(size)
    above = np.empty(size)
    for i in range(size):
        below[i] = lower[i] - here[0, i]
        above[i] = upper[i] - here[0, i]
        slope[i] = here[1, i]
        for j in range(size):
            curvature[i, j] = here[2 + i, j]
    bfgs_update(curvature, history)
    step, gain = box_step(slope, curvature, below, above, radius)
    length = 0.0
    for i in range(size):
        length = max(length, abs(step[i]))
        target[i] = min(max(here[0, i] + step[i], lower[i]), upper[i])
    trust[0] = radius
    trust[1] = length
    trust[2] = gain

    outcome = GOES_ON
    if gain < tolerance or (gain < _LOSER_GAIN and value < to_beat):
        # Rounding noise may stall a climb, but only right beside its maximum.
        free_gain = box_step(slope, curvature, below, above, 0.01)[1]
        outcome = CONVERGED if free_gain < max(0.01, 10 * tolerance) else STOPPED
    elif length < radius and _is_known(known, target, value, same_within):
        return NOTHING_NEW
    elif value + (10 if length < radius else 50) * gain < to_beat:
        outcome = STOPPED
    if outcome != GOES_ON and _is_known(known, here[0], value, same_within):
        return NOTHING_NEW
    return outcome
