"""Which missing returns are a short closure of a market, and which a real absence."""

import numpy as np

from skcopula._typing import BoolArray, FloatArray

#: A market is shut for at most so many rows. A longer gap is a suspension.
LONGEST_CLOSURE = 10


def rows_missed(missing: BoolArray, before: FloatArray | None = None) -> FloatArray:
    """Count each column's missing rows just before each row, and after the last.

    ``missing`` has shape (n_rows, n_columns), and the result one row more. ``before``
    is the count at the first row. By default it is infinite: nothing was seen yet.
    """
    start = np.full(missing.shape[1], np.inf) if before is None else before
    places = np.arange(1.0, len(missing) + 1)[:, None]
    last_seen = np.vstack([-start, np.where(missing, -np.inf, places)])
    return np.vstack([[0.0], places]) - np.maximum.accumulate(last_seen)


def steps_spanned(missed: FloatArray) -> FloatArray:
    """Return over how many steps a return runs, after so many missing rows."""
    return 1 + np.where(missed <= LONGEST_CLOSURE, missed, 0)
