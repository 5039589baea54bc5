"""The checks on a table of many assets' returns."""

import numpy as np
import pandas as pd

from skcopula._typing import TableLike
from skcopula.core.tables import (
    Clock,
    as_floats,
    as_pandas,
    read_times,
    reject_cells,
    reject_gaps,
)


def sorted_returns(
    X: TableLike, fewest_assets: int, gaps: bool
) -> tuple[pd.DataFrame, Clock]:
    """Return checked returns from oldest to newest, and their times."""
    X = as_pandas(X)
    if np.ndim(X) != 2 or np.shape(X)[1] < fewest_assets:
        least = "two columns" if fewest_assets == 2 else "one column"
        raise ValueError(
            f"X must have at least {least} of returns, one for each asset, but its "
            f"shape is {np.shape(X)}."
        )
    frame = as_floats(pd.DataFrame(X))
    values = frame.to_numpy()
    clock = read_times(X, len(frame), distinct=True)
    if not gaps:
        reject_gaps(frame, values)
    bad = np.isinf(values) if gaps else ~np.isfinite(values)
    reject_cells(frame, values, bad, "a return must be finite", "Drop the row")
    return frame.iloc[clock.order()], clock.take(clock.order())
