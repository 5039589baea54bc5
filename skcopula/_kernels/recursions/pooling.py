"""The weights of a mixture, moved by each row toward the members that foresaw it."""

import math

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._typing import FloatArray

# A row takes the weights this share of the way to where Bayes's rule would. The full
# rule forecast worse. examples/studies/pool_choice.py compares these settings.
_PACE = 0.4
# And then this share back toward equal weights, so that any member can return.
_FORGETTING = 0.002


@helper
def _update(
    before: FloatArray, scores: FloatArray, row: int, after: FloatArray, to: int
) -> None:
    """Write the weights that follow one row's to ``after[to]``."""
    size = scores.shape[1]
    top = -math.inf
    total = 0.0
    for k in range(size):
        top = max(top, scores[row, k])
    for k in range(size):
        total += before[row, k] * math.exp(scores[row, k] - top)
    for k in range(size):
        ratio = math.exp(scores[row, k] - top) / total if top > -math.inf else 1.0
        moved = before[row, k] * (1 - _PACE + _PACE * ratio)
        after[to, k] = (1 - _FORGETTING) * moved + _FORGETTING / size


@kernel
def weight_path(start: FloatArray, scores: FloatArray) -> FloatArray:
    """Return the weights before each of some consecutive rows, and after the last."""
    path = np.empty((len(scores) + 1, len(start)))
    for k in range(len(start)):
        path[0, k] = start[k]
    for row in range(len(scores)):
        _update(path, scores, row, path, row + 1)
    return path


@kernel
def reweighted(weights: FloatArray, scores: FloatArray) -> FloatArray:
    """Return each path's weights after its own row."""
    after = np.empty(scores.shape)
    for row in range(len(scores)):
        _update(weights, scores, row, after, row)
    return after
