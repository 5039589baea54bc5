"""Data frames of other libraries, such as Polars, as those of pandas.

They have no index, so a single column of dates gives the times.
"""

from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from skcopula._typing import FloatArray, IntArray, TableLike


def is_foreign(X: object) -> bool:
    """Return whether this is a data frame, but not of pandas."""
    if isinstance(X, pd.DataFrame | pd.Series | np.ndarray | list):
        return False
    frame = nw.from_native(X, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        raise TypeError("X is a lazy frame, which has no rows yet. Pass X.collect().")
    return isinstance(frame, nw.DataFrame)


def time_column(X: TableLike) -> str | None:
    """Return the name of a foreign frame's column of dates, if it has one."""
    if not is_foreign(X):
        return None
    schema = nw.from_native(X).schema
    names = [name for name, kind in schema.items() if kind in (nw.Date, nw.Datetime)]
    if len(names) > 1:
        raise ValueError(
            f"The columns {names} all hold dates, so the time of a row is ambiguous. "
            "Keep one of them."
        )
    return names[0] if names else None


def index_of(X: TableLike) -> pd.Index | None:
    """Return what labels the rows of any table, or None if nothing does."""
    if isinstance(X, pd.DataFrame | pd.Series):
        return X.index
    name = time_column(X)
    if name is None:
        return None
    column = nw.from_native(X, eager_only=True)[name]
    if zone := getattr(column.dtype, "time_zone", None):
        column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    index = pd.DatetimeIndex(column.to_numpy(), name=name)
    return index.tz_localize("UTC").tz_convert(zone) if zone else index


def as_pandas(X: TableLike) -> Any:
    """Return a foreign frame as one of pandas, and anything else as it is."""
    if not is_foreign(X):
        return X
    frame = nw.from_native(X, eager_only=True)
    time = time_column(X)
    columns = {name: frame[name].to_numpy() for name in frame.columns if name != time}
    return pd.DataFrame(columns, index_of(X))


def foreign_like(
    X: TableLike, values: FloatArray, rows: IntArray | slice = slice(None)
) -> Any:
    """Return these rows of a foreign frame, with new values beside any dates."""
    frame = nw.from_native(X, eager_only=True)[rows]
    time = time_column(X)
    names = [name for name in frame.columns if name != time]
    new = nw.from_numpy(values, schema=names, backend=frame.implementation)
    # Outside pandas a gap is a null, which is what drop_nulls looks for.
    new = new.with_columns(nw.all().fill_nan(None))
    if time:
        new = new.with_columns(frame[time]).select(time, *names)
    return new.to_native()
