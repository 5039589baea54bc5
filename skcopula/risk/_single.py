"""The copula of a book that has one asset."""

from typing import Self

import numpy as np

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import Model, Store, inside
from skcopula.core.conditions import Conditions


class SingleColumn(Model):
    """One uniform column, which has nothing to fit."""

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Return this model."""
        self.n_features_in_ = 1
        return self

    def score_samples(self, X: TableLike) -> FloatArray:
        """Return zeros."""
        return np.zeros(np.shape(X)[0])

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        return inside(rng.random((n_rows, 1)))

    def draw_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> FloatArray:
        return inside(rng.uniform(*conditions, (n_rows, 1)))

    def to_record(self, store: Store) -> Record:
        return {}

    def from_record(self, record: Record, store: Store) -> Self:
        return self
