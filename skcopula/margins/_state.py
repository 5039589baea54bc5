"""What a model of the margins knows between two rows, along one path or many."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray


class MarginState(ABC):
    """The law of each asset's next return: ``mean + volatility * residual``.

    An update returns a new state. The verbs are those of a `CopulaState`.
    """

    #: Whether an observed return may be NaN.
    allows_gaps: ClassVar[bool] = False

    @property
    @abstractmethod
    def mean(self) -> FloatArray:
        """The mean of the next return, of shape (n_paths, n_assets)."""

    @property
    @abstractmethod
    def volatility(self) -> FloatArray:
        """Its standard deviation, of the same shape."""

    @abstractmethod
    def _simulate(self, residuals: FloatArray) -> tuple[FloatArray, Self]:
        """Do the work of `update_paths`, on checked residuals."""

    @abstractmethod
    def _filter(self, returns: FloatArray) -> tuple[FloatArray, FloatArray, Self]:
        """Do the work of `update_rows`, on checked returns."""

    def update_paths(self, residuals: ArrayLike) -> tuple[FloatArray, Self]:
        """Return the returns that residuals give, and the state after them.

        Both have shape (n_paths, n_assets). A single path branches into them all.
        """
        residuals = _check_finite(self._checked(residuals))
        n_paths = len(self.mean)
        if n_paths not in (1, len(residuals)):
            raise ValueError(
                f"There are {len(residuals)} rows of residuals, and {n_paths} paths. "
                "Pass a row for each path."
            )
        returns, state = self._simulate(residuals)
        _check_finite(state.volatility)
        return returns, state

    def update_rows(self, returns: ArrayLike) -> tuple[FloatArray, FloatArray, Self]:
        """Return each row's forecast mean and volatility, and the state after the last.

        The returns are consecutive. All three have shape (n_rows, n_assets).
        """
        returns = self._checked(returns)
        _check_finite(returns[~np.isnan(returns)] if self.allows_gaps else returns)
        if len(self.mean) != 1:
            raise ValueError(
                f"Observed returns are one path, and the state has {len(self.mean)}. "
                "Update the state from before the simulation."
            )
        mean, volatility, state = self._filter(returns)
        _check_finite(state.volatility)
        return mean, volatility, state

    def _checked(self, rows: ArrayLike) -> FloatArray:
        """Return a column for each asset, as the kernels need: they check no bounds."""
        table = np.require(np.asarray(rows, np.float64), requirements=["C", "W"])
        n_assets = self.mean.shape[1]
        if table.ndim != 2 or table.shape[1] != n_assets:
            raise ValueError(
                f"The rows have shape {table.shape}. Pass a table with a column for "
                f"each of the {n_assets} assets."
            )
        return table


def _check_finite(values: FloatArray) -> FloatArray:
    if not np.isfinite(values).all():
        raise ValueError(
            "A return or a residual is NaN, infinite, or so large that its variance "
            "overflows. Correct the value, or drop its row."
        )
    return values
