"""The ARMA-GARCH state of every asset between two rows."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from skcopula._kernels.recursions.garch import (
    MEAN,
    VARIANCE,
    advance_paths,
    follow_rows,
)
from skcopula._typing import FloatArray
from skcopula.margins._state import MarginState
from skcopula.margins.garch._model import State


class GarchState(MarginState):
    """The parts of the next means and variances that the rows so far determine."""

    def __init__(self, weights: FloatArray, ahead: FloatArray) -> None:
        # Both are laid out as the GARCH kernels describe, and never written to.
        self._weights = weights
        self._ahead = ahead

    @classmethod
    def from_states(cls, states: Sequence[State]) -> Self:
        """Join the states of single assets, by replaying the rows that they hold."""
        depth = max(len(state.shocks) for state in states)
        weights = np.dstack([state.params.weights(depth) for state in states])
        # An asset with fewer lags gives no weight to the rows that pad its past.
        pasts = [
            np.pad(state[1:], [(0, 0), (depth - len(state.shocks), 0)])
            for state in states
        ]
        ahead = np.zeros((2, depth, 1, len(states)))
        unused = np.empty((2, 1, len(states)))
        for returns, shocks, variances in np.dstack(pasts).swapaxes(0, 1):
            ahead[:, 0, 0] = returns - shocks, variances
            follow_rows(weights, ahead, np.array([returns]), unused)
        return cls(weights, ahead)

    @property
    def mean(self) -> FloatArray:
        return self._ahead[MEAN, 0].copy()

    @property
    def volatility(self) -> FloatArray:
        return np.sqrt(self._ahead[VARIANCE, 0])

    def _simulate(self, residuals: FloatArray) -> tuple[FloatArray, Self]:
        shape = self._ahead.shape[:2] + residuals.shape
        ahead = np.broadcast_to(self._ahead, shape).copy()
        returns = np.empty(residuals.shape)
        advance_paths(self._weights, ahead, residuals, returns)
        return returns, type(self)(self._weights, ahead)

    def _filter(self, returns: FloatArray) -> tuple[FloatArray, FloatArray, Self]:
        ahead = self._ahead.copy()
        forecasts = np.empty((2, *returns.shape))
        follow_rows(self._weights, ahead, returns, forecasts)
        state = type(self)(self._weights, ahead)
        return forecasts[MEAN], np.sqrt(forecasts[VARIANCE]), state
