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
from skcopula.margins._gaps import rows_missed, steps_spanned
from skcopula.margins._state import MarginState


@dataclass(frozen=True)
class SharedState(MarginState):
    """The state of the kernels' recursion, with its constants."""

    constants: Constants
    #: 1 for an asset that moves with the panel, and -1 for one that moves against it.
    signs: FloatArray
    #: Of shape (3, n_paths, n_assets). It is never written to.
    values: FloatArray
    #: How many rows each asset has missed since its last return, of shape (n_assets,).
    n_missed: FloatArray

    allows_gaps = True

    @classmethod
    def starting_at(
        cls, constants: Constants, signs: FloatArray, levels: FloatArray
    ) -> Self:
        """Return the state before any row, from log variances of shape (n_assets,)."""
        values = np.zeros((3, 1, len(levels)))
        values[LEVEL] = levels
        return cls(constants, signs, values, np.full(len(levels), np.inf))

    @property
    def mean(self) -> FloatArray:
        return np.zeros(self.values.shape[1:])

    @cached_property
    def volatility(self) -> FloatArray:
        one_step = np.exp((self.values[LEVEL] + self.values[FAST]) / 2)
        return one_step * np.sqrt(steps_spanned(self.n_missed))

    def _simulate(self, residuals: FloatArray) -> tuple[FloatArray, Self]:
        values = np.broadcast_to(self.values, (3, *residuals.shape)).copy()
        step_paths(self.constants, self.signs, values, residuals)
        state = replace(self, values=values, n_missed=np.zeros(len(self.signs)))
        return self.volatility * residuals, state

    def _filter(self, returns: FloatArray) -> tuple[FloatArray, FloatArray, Self]:
        missed = rows_missed(np.isnan(returns), self.n_missed)
        # A return after a closure has the variance of all its steps.
        spans = np.sqrt(steps_spanned(missed[:-1]))
        values = self.values.copy()
        one_step = np.empty(returns.shape)
        filter_rows(self.constants, self.signs, values, returns / spans, one_step)
        state = replace(self, values=values, n_missed=missed[-1])
        return np.zeros(returns.shape), one_step * spans, state
