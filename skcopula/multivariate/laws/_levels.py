"""Scores with their distinct values, which are few if the scores are ranks."""

from functools import cached_property

import numpy as np
from scipy import sparse

from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core.gaps import has_a_pair


class Levels:
    """Scores ``u`` of shape (n_rows, n_columns), with NaN in their gaps.

    A search meets the same scores at every step. They are sorted once, and a function
    of them is then evaluated once for each distinct value.
    """

    def __init__(self, u: FloatArray):
        self.u = u
        self.missing: BoolArray = np.isnan(u)

    @cached_property
    def _distinct(self) -> tuple[FloatArray, IntArray]:
        values, places = np.unique(np.nan_to_num(self.u, nan=0.5), return_inverse=True)
        return values, places.reshape(self.u.shape)

    @property
    def values(self) -> FloatArray:
        """The distinct scores, of shape (n_levels,)."""
        return self._distinct[0]

    @cached_property
    def paired(self) -> "Levels":
        """The rows that have at least two scores."""
        return Levels(self.u[has_a_pair(self.u)])

    def spread(self, by_level: FloatArray) -> FloatArray:
        """Return a function of the `values` in the shape of the scores, 0 in a gap."""
        cells = by_level[self._distinct[1]]
        cells[self.missing] = 0.0
        return cells

    def sums(self, by_level: FloatArray, factors: FloatArray | BoolArray) -> FloatArray:
        """Add up functions of the `values`, (n_levels, k), along each row of scores.

        Each term has its own of the ``factors``, which are shaped like the scores.
        """
        n_rows, n_columns = self.u.shape
        starts = n_columns * np.arange(n_rows + 1)
        cells = factors.ravel(), self._distinct[1].ravel(), starts
        return sparse.csr_array(cells, (n_rows, len(by_level))) @ by_level
