"""A table in memory, put into the form in which files are read."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from skcopula.core.tables import as_floats, as_pandas, read_times
from skcopula.prices import Kind, listing


def _with_named_columns(data: Any) -> pd.DataFrame:
    """Return any table as a DataFrame whose columns have distinct names, as text."""
    data = as_pandas(data)
    if not isinstance(data, pd.DataFrame) and np.ndim(data) != 2:
        raise ValueError(
            "data must be a table with a column for each asset, a path or a list of "
            f"paths, not a {type(data).__name__} of shape {np.shape(data)}."
        )
    frame = pd.DataFrame(data)
    if frame.columns.nlevels > 1:
        raise ValueError(
            "The columns have several levels. Keep one column for each asset, as in "
            "data['Close']."
        )
    names = frame.columns.map(str).rename(None)
    if names.has_duplicates:
        repeated = listing(list(names[names.duplicated()].unique()))
        raise ValueError(f"Several columns are named {repeated}. Rename or drop some.")
    return frame.set_axis(names, axis=1)


def without_zone(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Put daily rows on their calendar dates, and any others in UTC, as for files."""
    local = times.tz_localize(None)
    if times.tz is None or (local == local.normalize()).all():
        return local
    return times.tz_convert(None)


def _in_time_order(frame: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Sort the rows, and index them by dates or else by whole numbers."""
    dated = frame.select_dtypes(["datetime", "datetimetz"]).columns
    if len(dated) == 1:
        frame = frame.set_index(dated[0])
    if frame.index.inferred_type == "string":
        with suppress(ValueError):
            frame = frame.set_axis(pd.to_datetime(frame.index, format="%Y-%m-%d"))
    distinct = kind != "observations"
    clock = read_times(frame, len(frame), distinct=distinct, allow_text=not distinct)
    order = clock.order()
    index = clock.labels[order]
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if clock.kind in ("dates", "zoned dates"):
        index = without_zone(pd.DatetimeIndex(index))
    elif index.inferred_type != "integer":
        index = pd.RangeIndex(len(frame))
    return frame.iloc[order].set_axis(index)


def as_frame(data: Any, kind: Kind) -> pd.DataFrame:
    """Return a copy of a user's table: floats, by name, from oldest to newest."""
    frame = _with_named_columns(data)
    if frame.empty:
        raise ValueError(f"data is empty, of shape {frame.shape}. Give some values.")
    return as_floats(_in_time_order(frame, kind))
