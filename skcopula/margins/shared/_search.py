"""The constants of shared volatility, by Student-t likelihood under a weak prior."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from skcopula._kernels.recursions.shared_volatility import Constants, filter_rows
from skcopula._typing import FloatArray
from skcopula.core import tell
from skcopula.margins._gaps import rows_missed, steps_spanned
from skcopula.margins.shared._state import SharedState

LOWEST = Constants(0.0, 0.5, 0.0, -0.2, 0.0, -0.3, 2.5)
HIGHEST = Constants(0.1, 0.998, 0.4, 0.2, 0.4, 0.3, 30.0)
# The prior is normal, and spans the fits to stocks, currencies and coins. It steadies a
# short history, and for a single asset it parts the own gains from the shared ones.
_PRIOR_MEAN = np.array(Constants(0.02, 0.95, 0.04, 0.0, 0.1, 0.05, 6.0))
_PRIOR_STD = np.array(Constants(0.02, 0.05, 0.08, 0.04, 0.08, 0.08, 4.0))
# An asset's first level is the mean square of so many of its first moves.
_START_ROWS = 60
# For one that starts late, its peers' level counts for so many.
_PEERS_WEIGHT = 5
# The largest slope of the mean log-likelihood, by prior deviation, at a maximum.
_FLAT = 1e-3


def _signs(returns: FloatArray) -> FloatArray:
    """Return the sign of each asset's row sum in the correlation matrix."""
    table = pd.DataFrame(returns)
    standardised = ((table - table.mean()) / table.std()).fillna(0.0).to_numpy()
    # Few rows cannot show that an asset moves against its peers.
    sums = standardised.sum(axis=1) @ standardised
    return np.where(
        (sums >= 0) | (table.count().to_numpy() < min(_START_ROWS, len(table))),
        1.0,
        -1.0,
    )


def _start_levels(returns: FloatArray, signs: FloatArray) -> FloatArray:
    """Return each asset's log variance at its first return, of shape (n_assets,).

    That of an asset which starts late is drawn toward its peers' at the time.
    """
    moved = np.abs(returns) > 0
    counts = np.minimum(moved.sum(axis=0), _START_ROWS)
    levels = np.zeros(len(signs))
    for asset in np.flatnonzero(counts):
        levels[asset] = np.log(
            np.mean(returns[moved[:, asset], asset][:_START_ROWS] ** 2)
        )
    seen = ~np.isnan(returns)
    first_rows = np.where(seen.any(axis=0), seen.argmax(axis=0), len(returns) - 1)
    is_late = (first_rows > first_rows.min()) | (counts == 0)
    if not is_late.any():
        return levels
    usual = Constants(*_PRIOR_MEAN.tolist())
    _, volatilities, _ = SharedState.starting_at(usual, signs, levels).update_rows(
        returns
    )
    log_variances = 2 * np.log(volatilities)
    for asset in np.flatnonzero(is_late):
        row = first_rows[asset]
        is_peer = (counts > 0) & (first_rows < first_rows[asset])
        peers = np.median(log_variances[row, is_peer if is_peer.any() else counts > 0])
        share = counts[asset] / (counts[asset] + _PEERS_WEIGHT)
        wanted = share * levels[asset] + (1 - share) * peers
        # By then its fast part has followed the others'.
        levels[asset] += wanted - log_variances[row, asset]
    return levels


def fit_panel(returns: FloatArray) -> tuple[SharedState, bool]:
    """Fit returns of shape (n_rows, n_assets), with NaN for any gaps.

    Return the state before the first row, and whether the search reached a maximum.
    """
    signs = _signs(returns)
    levels = _start_levels(returns, signs)
    steps = steps_spanned(rows_missed(np.isnan(returns))[:-1])
    # In this unit the search is the same, whatever the unit of each column.
    scaled = np.ascontiguousarray(returns * np.exp(-levels / 2) / np.sqrt(steps))
    n_moves = np.count_nonzero(np.abs(scaled) > 0)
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
    steps_taken = itertools.count(1)
    result = minimize(
        loss,
        np.zeros(len(lower)),
        method="L-BFGS-B",
        bounds=list(zip(lower, upper, strict=True)),
        callback=lambda _: tell(f"step {next(steps_taken)}"),
        options={"ftol": 1e-14, "gtol": 1e-6, "eps": 1e-6, "maxcor": 20},
    )
    slopes = np.clip(result.x - result.jac, lower, upper) - result.x
    state = SharedState.starting_at(constants_at(result.x), signs, levels)
    return state, bool(np.abs(slopes).max() <= _FLAT)
