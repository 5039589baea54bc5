"""The state of every asset between two rows, and the steps from it."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from skcopula._kernels.recursions.garch import (
    MEAN,
    VARIANCE,
    advance_paths,
    follow_rows,
)
from skcopula._typing import FloatArray
from skcopula.margins.garch._model import State


class Recursion:
    """The state of d assets along some paths. A step returns a new one.

    `next_step` makes the first, which has one path.
    """

    def __init__(self, weights: FloatArray, ahead: FloatArray) -> None:
        # Both are laid out as `_kernels.garch` describes, and never written to.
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
        """The mean of the next return, of shape (n_paths, d)."""
        return self._ahead[MEAN, 0].copy()

    @property
    def deviation(self) -> FloatArray:
        """The standard deviation of the next return, of shape (n_paths, d)."""
        return np.sqrt(self._ahead[VARIANCE, 0])

    def advance(self, z: ArrayLike) -> tuple[FloatArray, Self]:
        """Take one simulated step along every path.

        Parameters
        ----------
        z : array-like of shape (n_paths, d)
            Standardised residuals. A state with one path branches into them all.

        Returns
        -------
        returns : ndarray of shape (n_paths, d)
            The returns that the residuals give.
        state : Recursion
            The state after them.
        """
        z = self._check_rows(z, "z")
        n_paths = self._ahead.shape[2]
        if n_paths not in (1, len(z)):
            raise ValueError(
                f"z has {len(z)} rows, and the state has {n_paths} paths. Pass a row "
                "for each path."
            )
        ahead = np.broadcast_to(self._ahead, self._ahead.shape[:2] + z.shape).copy()
        returns = np.empty(z.shape)
        advance_paths(self._weights, ahead, z, returns)
        return returns, self._moved_to(ahead)

    def follow(self, returns: ArrayLike) -> tuple[FloatArray, FloatArray, Self]:
        """Move past observed rows, forecasting each from those before it.

        Parameters
        ----------
        returns : array-like of shape (n_rows, d)
            Consecutive returns, oldest first.

        Returns
        -------
        mean, deviation : ndarray of shape (n_rows, d)
            The one-step forecasts of each row.
        state : Recursion
            The state after the last row.
        """
        returns = self._check_rows(returns, "returns")
        if (n_paths := self._ahead.shape[2]) != 1:
            raise ValueError(
                f"Observed returns are one path, and the state has {n_paths}. Follow "
                "them from the state before the simulation."
            )
        ahead = self._ahead.copy()
        forecasts = np.empty((2, *returns.shape))
        follow_rows(self._weights, ahead, returns, forecasts)
        return forecasts[MEAN], np.sqrt(forecasts[VARIANCE]), self._moved_to(ahead)

    def _check_rows(self, rows: ArrayLike, name: str) -> FloatArray:
        """Return a column for each asset, as the kernels need: they check no bounds."""
        table = np.require(np.asarray(rows, np.float64), requirements=["C", "W"])
        if table.ndim != 2 or table.shape[1] != self._weights.shape[2]:
            raise ValueError(
                f"{name} has shape {table.shape}. Pass a table with a column for each "
                f"of the {self._weights.shape[2]} assets."
            )
        return table

    def _moved_to(self, ahead: FloatArray) -> Self:
        """Return the state after a step, unless a value has spoilt it."""
        # NaN or infinity in any row stays in the variance, even at a weight of zero.
        if not np.isfinite(ahead[VARIANCE, 0]).all():
            raise ValueError(
                "A return or a residual is NaN, infinite, or so large that its "
                "variance overflows. Correct the value, or drop its row."
            )
        return type(self)(self._weights, ahead)
