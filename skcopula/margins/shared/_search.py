"""The constants of shared volatility, by Student-t likelihood under a weak prior."""

import math

import numpy as np
from scipy.optimize import minimize

from skcopula._kernels.recursions.shared_volatility import Constants, filter_rows
from skcopula._typing import FloatArray
from skcopula.margins.shared._state import SharedState

LOWEST = Constants(0.0, 0.5, 0.0, -0.2, 0.0, -0.3, 2.5)
HIGHEST = Constants(0.1, 0.998, 0.4, 0.2, 0.4, 0.3, 30.0)
# The prior is normal, and spans the fits to stocks, currencies and coins. It steadies a
# short history, and for a single asset it parts the own gains from the shared ones.
_PRIOR_MEAN = np.array(Constants(0.02, 0.95, 0.04, 0.0, 0.1, 0.05, 6.0))
_PRIOR_STD = np.array(Constants(0.02, 0.05, 0.08, 0.04, 0.08, 0.08, 4.0))
# An asset's first level is the mean square of so many of its first moves.
_START_ROWS = 60
# The largest slope of the mean log-likelihood, by prior deviation, at a maximum.
_FLAT = 1e-3


def _signs(returns: FloatArray) -> FloatArray:
    """Return the sign of each asset's row sum in the correlation matrix."""
    standardised = (returns - returns.mean(axis=0)) / returns.std(axis=0)
    return np.where(standardised.sum(axis=1) @ standardised >= 0, 1.0, -1.0)


def fit_panel(returns: FloatArray) -> tuple[SharedState, bool]:
    """Fit returns of shape (n_rows, n_assets), of which no column is constant.

    Return the state before the first row, and whether the search reached a maximum.
    """
    signs = _signs(returns)
    first_moves = [column[column != 0][:_START_ROWS] for column in returns.T]
    levels = np.log([np.mean(moves**2) for moves in first_moves])
    # In this unit the search is the same, whatever the unit of each column.
    scaled = np.ascontiguousarray(returns * np.exp(-levels / 2))
    n_moves = np.count_nonzero(scaled)
    unused = np.empty(scaled.shape)

    def constants_at(point: FloatArray) -> Constants:
        values = np.clip(_PRIOR_MEAN + _PRIOR_STD * point, LOWEST, HIGHEST)
        return Constants(*values.tolist())

    def loss(point: FloatArray) -> float:
        c = constants_at(point)
        state = np.zeros((3, 1, len(signs)))
        total = filter_rows(c, signs, state, scaled, unused) - float(point @ point) / 2
        log_peak = math.lgamma((c.nu + 1) / 2) - math.lgamma(c.nu / 2)
        return -total / n_moves - log_peak + math.log(c.nu - 2) / 2

    lower, upper = (np.array([LOWEST, HIGHEST]) - _PRIOR_MEAN) / _PRIOR_STD
    result = minimize(
        loss,
        np.zeros(len(lower)),
        method="L-BFGS-B",
        bounds=list(zip(lower, upper, strict=True)),
        options={"ftol": 1e-14, "gtol": 1e-6, "eps": 1e-6, "maxcor": 20},
    )
    slopes = np.clip(result.x - result.jac, lower, upper) - result.x
    state = SharedState.starting_at(constants_at(result.x), signs, levels)
    return state, bool(np.abs(slopes).max() <= _FLAT)
