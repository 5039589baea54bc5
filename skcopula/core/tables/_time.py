"""The one reader of time: when each row of a table was."""

import re
from datetime import date, timedelta
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray, IntArray, TableLike
from skcopula.core._warn import warn
from skcopula.core.tables._cells import format_label
from skcopula.core.tables._frames import index_of

# Dates are held in microseconds, which a float counts exactly.
DAY = 86_400e6
_DATE_AS_TEXT = re.compile(r"\s*(\d{4}-\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4})")
_TIMES = pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex


class Clock(NamedTuple):
    """The times of a table's rows, in the table's own order."""

    times: FloatArray
    #: "dates", "zoned dates", "durations", "numbers", or "rows" if it has no times.
    kind: str
    #: The same times as the user would name them.
    labels: pd.Index

    @property
    def in_days(self) -> bool:
        """Whether lengths of time are given in days."""
        return self.kind not in {"numbers", "rows"}

    @property
    def unit(self) -> float:
        """The length of a day, or else of one unit of the index."""
        return DAY if self.in_days else 1.0

    def order(self) -> IntArray:
        """Return the rows from oldest to newest. Those at one time keep their order."""
        return np.argsort(self.times, kind="stable")

    def take(self, rows: IntArray | slice) -> "Clock":
        """Return the times of some rows."""
        return Clock(self.times[rows], self.kind, self.labels[rows])

    def length(self, value: object, name: str) -> float:
        """Convert the user's length of time, called ``name``, to this clock's scale."""
        number: Any = value
        if isinstance(value, timedelta | np.timedelta64):
            if not self.in_days:
                raise ValueError(
                    f"{name}={value!r} is a duration, but X has no dates. Give X a "
                    f"DatetimeIndex, or give the {name} as a number."
                )
            number = pd.Timedelta(value) / pd.Timedelta(days=1)
        is_positive = isinstance(number, Real) and float(number) > 0
        if isinstance(number, bool) or not is_positive:
            raise ValueError(
                f"{name} must be a positive number or a positive Timedelta, not "
                f"{value!r}."
            )
        return float(number) * self.unit

    def compare(self, other: "Clock") -> FloatArray:
        """Return another clock's times, and refuse them if they are of another kind."""
        kinds = ["numbers" if c.kind == "rows" else c.kind for c in (self, other)]
        if kinds[0] != kinds[1]:
            raise ValueError(
                f"The model was fitted at {kinds[0]}, and these times are {kinds[1]}. "
                "Use one kind of index; tz_localize adds or removes a time zone."
            )
        return other.times

    def locate(self, time: object) -> float:
        """Put one time on this clock's scale. With no zone, it is in the clock's."""
        if self.kind == "durations":
            time = pd.Timedelta(time)
        elif self.in_days and not isinstance(time, Real | pd.Period):
            stamp = pd.Timestamp(time)
            zone = getattr(self.labels[0], "tzinfo", None)
            time = stamp.tz_localize(zone) if stamp.tzinfo is None else stamp
        clock = read_times(pd.DataFrame(index=[time]), 1)
        return float(self.compare(clock)[0])


def _native_index(index: pd.Index) -> pd.Index:
    """Convert times to pandas' own kind of index, and return any other as it is.

    They may be one level of several, categories, Arrow's types or Python objects.
    """
    if isinstance(index, pd.MultiIndex):
        levels = map(_native_index, map(index.get_level_values, range(index.nlevels)))
        times = [level for level in levels if _is_times(level) or index.nlevels == 1]
        return times[0] if len(times) == 1 else index
    if isinstance(index, pd.CategoricalIndex | pd.IntervalIndex):
        return _native_index(index.astype(object))
    if isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind in "mM":
        arrow = index.dtype.pyarrow_dtype
        if hasattr(arrow, "unit"):
            zone = getattr(arrow, "tz", None)
            plain = f"{index.dtype.kind}8[{arrow.unit}]"
            return index.astype(pd.DatetimeTZDtype(arrow.unit, zone) if zone else plain)
        return pd.DatetimeIndex(index.to_numpy(object, na_value=None), name=index.name)
    if index.dtype != object or index.isna().all():
        return index
    index = pd.Index(index.tolist(), name=index.name, tupleize_cols=False)
    present = index.dropna() if index.dtype == object else []
    if not (len(present) and all(isinstance(x, date | np.datetime64) for x in present)):
        return index
    zoned = {getattr(x, "tzinfo", None) is not None for x in present}
    if len(zoned) > 1:
        raise ValueError(
            "The index mixes times with and without a zone, so they cannot be put in "
            "order. Give every time a zone, or none."
        )
    is_days = all(type(x) is date for x in index)
    return index if is_days else pd.to_datetime(index, utc=zoned.pop())


def _is_times(index: pd.Index) -> bool:
    """Return whether a `_native_index` holds dates or durations."""
    return isinstance(index, _TIMES) or index.inferred_type == "date"


def _clock_of(X: TableLike, n_rows: int) -> Clock:
    """Read the times off any table."""
    index = index_of(X)
    if index is None:
        return Clock(np.arange(n_rows, dtype=np.float64), "rows", pd.RangeIndex(n_rows))
    index = _native_index(index)
    labels = index
    if isinstance(index, pd.TimedeltaIndex):
        times = index.as_unit("us").asi8
        kind = "durations"
    elif _is_times(index):
        is_periods = isinstance(index, pd.PeriodIndex)
        index = index.to_timestamp() if is_periods else pd.DatetimeIndex(index)
        times = index.as_unit("us").asi8
        kind = "dates" if index.tz is None else "zoned dates"
    elif pd.api.types.is_any_real_numeric_dtype(index):
        times = index.to_numpy(np.float64, na_value=np.nan)
        kind = "numbers"
    else:
        return Clock(np.arange(n_rows, dtype=np.float64), "rows", labels)
    if index.hasnans:
        raise ValueError(
            f"The index has no time at position {np.argmax(index.isna())}, so that "
            "row cannot be put in order. Drop it, with X[X.index.notna()]."
        )
    return Clock(times.astype(np.float64), kind, labels)


def read_times(
    X: TableLike, n_rows: int, *, distinct: bool = False, allow_text: bool = False
) -> Clock:
    """Return the time of each row of any table. A bare array's are 0, 1, 2, ...

    With ``distinct``, no time may repeat. With ``allow_text``, rows whose labels are
    not times count as those of a bare array.
    """
    clock = _clock_of(X, n_rows)
    is_text = clock.kind == "rows" and index_of(X) is not None
    if (is_text and not allow_text) or not np.isfinite(clock.times).all():
        raise ValueError(
            "The index must hold dates or finite numbers, which can be sorted as "
            f"times, and starts with {clock.labels[0]!r}. Convert it with "
            "pd.to_datetime, or use reset_index(drop=True) if the rows already run "
            "from oldest to newest."
        )
    if is_text and n_rows and _DATE_AS_TEXT.match(str(clock.labels[0])):
        warn(
            f"The index holds text such as {clock.labels[0]!r}, not dates, so the rows "
            "are taken to run from oldest to newest, and lengths of time count rows. "
            "Convert it with pd.to_datetime."
        )
    if distinct and pd.Index(clock.times).has_duplicates:
        repeated = pd.Index(clock.times).duplicated()
        raise ValueError(
            f"The time {format_label(clock.labels[np.argmax(repeated)])} is a "
            "duplicate in the index, so the order of the rows is ambiguous. Keep one "
            "row for each time, such as with X[~X.index.duplicated(keep='last')]."
        )
    return clock


def in_order(X: TableLike, values: FloatArray) -> FloatArray:
    """Return the values of a table's rows, from oldest to newest."""
    return values[read_times(X, len(values), allow_text=True).order()]
