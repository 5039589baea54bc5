"""A portfolio's volatility, from its assets' and from its own past losses.

Let e be the weights times the assets' volatilities. One factor splits the variance
into a market part M and a residual part R, and three forecasts then make one:

    h  = POWER log(M + R) + l + s          the assets' forecast, corrected
    l' = l + LEVEL_GAIN u                  with u the Student-t surprise of the loss
    s' = MEMORY s + GAIN u + breadth (LEVERAGE m fall + DISPERSION (1 - m) spread)
    v' = a GARCH(1, 1) of the loss alone, around its slowly moving mean square
    log variance = (1 - OWN_SHARE) h + OWN_SHARE log(v)

Here m = M / (M + R), and breadth = 1 - sum(e^4) / sum(e^2)^2 is 0 for a single holding.
``fall`` makes correlations rise after a fall of the market, and ``spread`` makes a
hedge riskier after a day on which the assets parted. docs/forecaster.md says how the
constants were chosen.
"""

import math

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._typing import FloatArray

_POWER = 0.8
_LEVEL_GAIN = 0.006
_MEMORY = 0.85
_GAIN = 0.02
_NU = 6.0
_LEVERAGE = 3.5
_DISPERSION = 0.26
_OWN_SHARE = 0.4
_GARCH_GAIN = 0.066
_GARCH_MEMORY = 0.99
_GARCH_LEVEL_GAIN = 0.002
# The recursions start from so many first losses, and that start counts for the second.
_START_ROWS = 60
_START_WEIGHT = 20


@kernel
def assets_forecasts(
    volatilities: FloatArray,
    signals: FloatArray,
    direction: FloatArray,
    eigenvalue: float,
    weights: FloatArray,
) -> FloatArray:
    """Return each row's log(M + R), and what the row adds to s, as (2, n_rows).

    ``volatilities`` is (n_rows, n_assets), and ``signals``, (n_rows, 2), holds ``fall``
    and ``spread``. The factor is the correlations' first principal component.
    """
    n_rows, n_assets = volatilities.shape
    other_eigenvalues = (n_assets - eigenvalue) / max(n_assets - 1, 1)
    out = np.empty((2, n_rows))
    for row in range(n_rows):
        along = 0.0
        squares = 0.0
        fourth_powers = 0.0
        for j in range(n_assets):
            exposure = weights[j] * volatilities[row, j]
            along += exposure * direction[j]
            squares += exposure**2
            fourth_powers += exposure**4
        market = eigenvalue * along**2
        residual = other_eigenvalues * (squares - along**2)
        # Even a perfect hedge has errors of rounding, to divide by something.
        variance = max(market + residual, 1e-12 * squares)
        share = market / variance
        breadth = 1 - fourth_powers / squares**2
        by_fall = _LEVERAGE * share * signals[row, 0]
        by_spread = _DISPERSION * (1 - share) * signals[row, 1]
        out[0, row] = math.log(variance)
        out[1, row] = breadth * (by_fall + by_spread)
    return out


@helper
def _start(losses: FloatArray, log_variances: FloatArray) -> tuple[float, float]:
    """Return the mean square of the first losses, and that over their forecasts."""
    squares = 0.0
    ratios = 0.0
    count = 0
    for row in range(len(losses) - 1):
        if losses[row] != 0 and count < _START_ROWS:
            squares += losses[row] ** 2
            ratios += losses[row] ** 2 * math.exp(-_POWER * log_variances[row])
            count += 1
    return squares / max(count, 1), ratios / max(count, 1)


@kernel
def portfolio_volatilities(
    losses: FloatArray, log_variances: FloatArray, pushes: FloatArray
) -> FloatArray:
    """Return the volatility of each loss, given those before it. All are (n_rows,).

    The last two arguments are the `assets_forecasts`. The last loss is not used, and a
    loss of exactly zero tells nothing. With no other losses, every volatility is zero.
    """
    out = np.zeros(len(losses))
    mean_square, ratio = _start(losses, log_variances)
    if mean_square == 0:
        return out
    own_variance = mean_square
    level = math.log(ratio)
    fast = 0.0
    for row in range(len(losses)):
        corrected = _POWER * log_variances[row] + level + fast
        mixed = (1 - _OWN_SHARE) * corrected + _OWN_SHARE * math.log(own_variance)
        out[row] = math.exp(mixed / 2)
        fast = _MEMORY * fast + pushes[row]
        square = losses[row] ** 2
        if square == 0:
            continue
        surprise = (_NU + 1) * square / ((_NU - 2) * math.exp(corrected) + square) - 1
        early_gain = 1 / (row + _START_WEIGHT)
        level += max(_LEVEL_GAIN, early_gain) * surprise
        fast += _GAIN * surprise
        mean_square += max(_GARCH_LEVEL_GAIN, early_gain) * (square - mean_square)
        reverted = mean_square + _GARCH_MEMORY * (own_variance - mean_square)
        own_variance = reverted + _GARCH_GAIN * (square - own_variance)
    return out
