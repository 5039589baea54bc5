"""The log variances of a panel, each a slow level l plus a fast part s.

With z a standardised return, the Student-t weight k = (nu + 1) / (nu - 2 + z^2)
gives the size of the surprise, u = k z^2 - 1, and its direction, e = k z. Then

    l' = l + max(level_gain, 1 / (t + 20)) u
    s' = memory s + own_gain u - own_leverage e
         + shared_gain mean(u) - shared_leverage mean(e sign) sign

Here t counts an asset's own moves. The means run over the assets that moved, each with
the weight min(t + 1, 250), so a young asset hardly sways the others. A return of
exactly zero is a stale price, and tells nothing. Nor does NaN, and such an asset still
follows the others.

A state has shape (3, n_paths, n_assets), and holds `LEVEL`, `FAST` and `COUNT`.
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._typing import FloatArray

LEVEL, FAST, COUNT = range(3)
# The first level counts for so many returns.
_START_WEIGHT = 20
_FULL_WEIGHT = 250.0


class Constants(NamedTuple):
    """The constants of the recursion, which all assets share."""

    level_gain: float
    memory: float
    own_gain: float
    own_leverage: float
    shared_gain: float
    shared_leverage: float
    nu: float


@helper
def _update(
    c: Constants, signs: FloatArray, state: FloatArray, path: int, z: FloatArray
) -> None:
    """Move one path's state by its residuals ``z``, of shape (n_assets,)."""
    sizes = 0.0
    directions = 0.0
    total_weight = 0.0
    for j in range(len(z)):
        state[FAST, path, j] *= c.memory
        if not abs(z[j]) > 0:
            continue
        direction = (c.nu + 1) * z[j] / (c.nu - 2 + z[j] * z[j])
        size = direction * z[j] - 1
        gain = max(c.level_gain, 1 / (state[COUNT, path, j] + _START_WEIGHT))
        state[LEVEL, path, j] += gain * size
        state[FAST, path, j] += c.own_gain * size - c.own_leverage * direction
        state[COUNT, path, j] += 1
        weight = min(state[COUNT, path, j], _FULL_WEIGHT)
        sizes += weight * size
        directions += weight * direction * signs[j]
        total_weight += weight
    shared = c.shared_gain * sizes / max(total_weight, 1.0)
    leverage = c.shared_leverage * directions / max(total_weight, 1.0)
    for j in range(len(z)):
        state[FAST, path, j] += shared - leverage * signs[j]


@kernel
def filter_rows(
    c: Constants,
    signs: FloatArray,
    state: FloatArray,
    returns: FloatArray,
    volatilities: FloatArray,
) -> float:
    """Move a single path's state through consecutive returns, (n_rows, n_assets).

    Write each one's forecast to ``volatilities``. Return the Student-t log-likelihood
    of those that are not zero, without its constant.
    """
    z = np.empty(returns.shape[1])
    total = 0.0
    for row in range(len(returns)):
        for j in range(len(z)):
            log_volatility = (state[LEVEL, 0, j] + state[FAST, 0, j]) / 2
            volatilities[row, j] = math.exp(log_volatility)
            z[j] = returns[row, j] / volatilities[row, j]
            if abs(z[j]) > 0:
                decay = (c.nu + 1) / 2 * math.log(1 + z[j] * z[j] / (c.nu - 2))
                total -= log_volatility + decay
        _update(c, signs, state, 0, z)
    return total


@kernel
def step_paths(
    c: Constants, signs: FloatArray, state: FloatArray, residuals: FloatArray
) -> None:
    """Move each path's state by its row of residuals, (n_paths, n_assets)."""
    for path in range(len(residuals)):
        _update(c, signs, state, path, residuals[path])
