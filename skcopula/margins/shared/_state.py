"""The log variances of a panel between two rows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from skcopula._kernels.recursions.shared_volatility import (
    FAST,
    LEVEL,
    Constants,
    filter_rows,
    step_paths,
)
from skcopula._typing import FloatArray
from skcopula.margins._state import MarginState


@dataclass(frozen=True)
class SharedState(MarginState):
    """The state of the kernels' recursion, with its constants."""

    constants: Constants
    #: 1 for an asset that moves with the panel, and -1 for one that moves against it.
    signs: FloatArray
    #: Of shape (3, n_paths, n_assets). It is never written to.
    values: FloatArray

    @classmethod
    def starting_at(
        cls, constants: Constants, signs: FloatArray, levels: FloatArray
    ) -> Self:
        """Return the state before any row, from log variances of shape (n_assets,)."""
        values = np.zeros((3, 1, len(levels)))
        values[LEVEL] = levels
        return cls(constants, signs, values)

    @property
    def mean(self) -> FloatArray:
        return np.zeros(self.values.shape[1:])

    @cached_property
    def volatility(self) -> FloatArray:
        return np.exp((self.values[LEVEL] + self.values[FAST]) / 2)

    def _simulate(self, residuals: FloatArray) -> tuple[FloatArray, Self]:
        values = np.broadcast_to(self.values, (3, *residuals.shape)).copy()
        step_paths(self.constants, self.signs, values, residuals)
        return self.volatility * residuals, replace(self, values=values)

    def _filter(self, returns: FloatArray) -> tuple[FloatArray, FloatArray, Self]:
        values = self.values.copy()
        volatilities = np.empty(returns.shape)
        filter_rows(self.constants, self.signs, values, returns, volatilities)
        return np.zeros(returns.shape), volatilities, replace(self, values=values)
