"""All that a trust-region ascent does between two evaluations of its objective.

Its curvature is the scores' outer product (BHHH), which is free and nearly right,
corrected by the last few steps (BFGS), which makes up for a model that is wrong.

A quadratic is packed in one matrix, a row each for its point and its gradient and then
those of its curvature. Its value follows its point, in a further column.
"""

import math

import numpy as np

from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.numerics.trust_region import box_step, correct
from skcopula._typing import FloatArray

#: What `advance` returns.
GOES_ON, CONVERGED, STOPPED, NOTHING_NEW = range(4)
#: The trust region's radius at the start.
FIRST_RADIUS = 0.7

# A peak that has lost is placed only this well: on a flat ridge, more takes long.
_LOSER_GAIN = 1e-4


@subroutine
def _leads_to(known: FloatArray, point: FloatArray, value: float, same: float) -> bool:
    # Slices of ``known`` would read better, but are slow to compile.
    size = known.shape[2] - 1
    for k in range(len(known)):
        distance = fall = 0.0
        for i in range(size):
            offset = point[i] - known[k, 0, i]
            distance += offset * offset
            for j in range(size):
                fall += offset * known[k, 2 + i, j] * (point[j] - known[k, 0, j])
        is_below = value <= known[k, 0, size] + 1e-4
        if is_below and distance < 0.1 and abs(fall) < 2 * same:
            return True
    return False


@helper
def _remember(
    history: FloatArray, here: FloatArray, target: FloatArray, gradient: FloatArray
) -> None:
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
    same: float,
) -> int:
    """Take in the objective's sums at ``target``, and write the next target there.

    ``here`` is the quadratic at the best point yet, and starts with the value minus
    infinity. ``trust`` holds the radius, and the last step's length and promised gain.
    ``known`` holds a quadratic for each peak that need not be found again.
    """
    size = len(target)
    is_first = here[0, len(target)] == -np.inf
    radius = trust[0]
    length = trust[1]
    check = value
    for i in range(size):
        for j in range(size):
            check += information[i, j]
    achieved = 1.0
    if not math.isfinite(check):
        if is_first:
            return NOTHING_NEW
        radius = length / 4
        achieved = 0.0
    elif not is_first:
        _remember(history, here, target, gradient)
        achieved = (value - here[0, size]) / trust[2]
        if achieved < 0.2:
            radius = length / (2 if achieved > 0 else 3)
        elif achieved > 0.6:
            radius = min(max(radius, 2 * length), 2.0)

    if achieved > 0:
        here[0, size] = value
        for i in range(size):
            here[0, i], here[1, i] = target[i], gradient[i]
            for j in range(size):
                here[2 + i, j] = information[i, j]
    value = here[0, size]
    slope = np.empty(size)
    below = np.empty(size)
    above = np.empty(size)
    for i in range(size):
        below[i], above[i] = lower[i] - here[0, i], upper[i] - here[0, i]
        slope[i] = here[1, i]
        for j in range(size):
            curvature[i, j] = here[2 + i, j]
    correct(curvature, history)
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
    elif length < radius and _leads_to(known, target, value, same):
        return NOTHING_NEW
    elif value + (10 if length < radius else 50) * gain < to_beat:
        outcome = STOPPED
    if outcome != GOES_ON and _leads_to(known, here[0], value, same):
        return NOTHING_NEW
    return outcome
