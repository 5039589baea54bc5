"""Rows in which some scores are missing, which NaN marks.

The scores ``u`` have shape (n_rows, n_columns).
"""

import numpy as np

from skcopula._typing import BoolArray, FloatArray


def has_gaps(u: FloatArray) -> bool:
    """Return whether any score is missing."""
    return bool(np.isnan(u).any())


def is_complete(u: FloatArray) -> BoolArray:
    """Return whether each row has all its scores."""
    return np.logical_not(np.isnan(u).any(axis=1))


def has_a_pair(u: FloatArray) -> BoolArray:
    """Return whether each row has two scores. With fewer, its density is always 1."""
    return np.count_nonzero(~np.isnan(u), axis=1) >= 2


def is_partial(u: FloatArray) -> BoolArray:
    """Return whether each row's density is that of some columns, but not of all."""
    return has_a_pair(u) & ~is_complete(u)


def with_nulls(u: FloatArray) -> list[list[float | None]]:
    """Return rows as JSON can hold them, with None for each missing score."""
    if not has_gaps(u):
        return u.tolist()
    cells = u.astype(object)
    cells[np.isnan(u)] = None
    return cells.tolist()
