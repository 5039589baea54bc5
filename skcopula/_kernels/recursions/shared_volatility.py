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

from typing import NamedTuple

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH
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
    """Move one path's state by its residuals ``z``, which may be padded."""
    sizes = 0.0
    directions = 0.0
    total_weight = 0.0
    for j in range(len(signs)):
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
    for j in range(len(signs)):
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
    n_assets = returns.shape[1]
    # These hold one row, and are padded with zeros.
    z = np.zeros(lanes.padded_size(n_assets))
    log_volatility = np.zeros(len(z))
    volatility = np.zeros(len(z))
    total = lanes.broadcast(0.0)
    for row in range(len(returns)):
        for j in range(n_assets):
            log_volatility[j] = (state[LEVEL, 0, j] + state[FAST, 0, j]) / 2
            z[j] = returns[row, j]
        for j in range(0, len(z), WIDTH):
            log_scale = lanes.load(log_volatility, j)
            scale = lanes.exp(log_scale)
            residual = lanes.load(z, j) / scale
            decay = (c.nu + 1) / 2 * lanes.log(1 + residual * residual / (c.nu - 2))
            has_moved = -lanes.absolute(residual)
            total = total - lanes.if_negative(has_moved, log_scale + decay, 0.0)
            lanes.store(volatility, j, scale)
            lanes.store(z, j, residual)
        for j in range(n_assets):
            volatilities[row, j] = volatility[j]
        _update(c, signs, state, 0, z)
    return lanes.total(total)


@kernel
def step_paths(
    c: Constants, signs: FloatArray, state: FloatArray, residuals: FloatArray
) -> None:
    """Move each path's state by its row of residuals, (n_paths, n_assets)."""
    for path in range(len(residuals)):
        _update(c, signs, state, path, residuals[path])
