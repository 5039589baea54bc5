"""The weights of a mixture, moved by each row toward the members that foresaw it.

If a row has the density p_k under member k of m, then

    moved_k = w_k (1 - rate + rate p_k / sum_j(w_j p_j))
    next w_k = (1 - forgetting) moved_k + forgetting / m.
"""

import math

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._typing import FloatArray

# A row takes the weights this share of the way to where Bayes's rule would. The full
# rule forecast worse. examples/studies/pool_choice.py compares these settings.
_LEARNING_RATE = 0.4
# And then this share back toward equal weights, so that any member can return.
_FORGETTING = 0.002


@helper
def _update(
    before: FloatArray, log_pdfs: FloatArray, row: int, after: FloatArray, to: int
) -> None:
    """Write to ``after[to]`` the (m,) weights that follow ``before[row]``."""
    size = log_pdfs.shape[1]
    top = -math.inf
    total = 0.0
    for k in range(size):
        top = max(top, log_pdfs[row, k])
    for k in range(size):
        total += before[row, k] * math.exp(log_pdfs[row, k] - top)
    for k in range(size):
        ratio = math.exp(log_pdfs[row, k] - top) / total if top > -math.inf else 1.0
        moved = before[row, k] * (1 - _LEARNING_RATE + _LEARNING_RATE * ratio)
        after[to, k] = (1 - _FORGETTING) * moved + _FORGETTING / size


@kernel
def weight_path(start: FloatArray, log_pdfs: FloatArray) -> FloatArray:
    """Return the weights before each row and after the last, (n + 1, m).

    ``start`` is (m,), and ``log_pdfs``, (n, m), has the members' log densities of
    consecutive rows.
    """
    path = np.empty((len(log_pdfs) + 1, len(start)))
    for k in range(len(start)):
        path[0, k] = start[k]
    for row in range(len(log_pdfs)):
        _update(path, log_pdfs, row, path, row + 1)
    return path


@kernel
def reweighted(weights: FloatArray, log_pdfs: FloatArray) -> FloatArray:
    """Return each path's weights after its own row. All arrays are (n_paths, m)."""
    after = np.empty(log_pdfs.shape)
    for row in range(len(log_pdfs)):
        _update(weights, log_pdfs, row, after, row)
    return after
