"""The training rows of a model of the margins, to and from the values of JSON.

Saved files keep these keys for good, beside those of each model's own parameters.

``columns``
    The label of each asset: a string or an integer.
``time_column``
    The name of the column that held the times, as in a Polars frame, or null.
``times``
    The sorted times of the training rows, as `write_index` gave them, or null if the
    rows had none.
``row_labels``
    Null, unless rows without times had text labels that a moving ``params_`` shows.
    It then holds their ``name`` and their ``values``.
``returns``
    For each asset, its training returns, oldest first, with null for a gap.
``converged``
    Whether every fit reached a maximum.
"""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray, Record
from skcopula.core import Store
from skcopula.core.tables import Clock, History, read_times


def with_nulls(values: FloatArray) -> list[Any]:
    """Return an array as lists, in which None stands for NaN."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def write_rows(
    history: History, columns: list[Hashable], keep_labels: bool, store: Store
) -> Record:
    """Return the training rows. Text labels of rows are kept only if asked."""
    clock = history.clock
    has_times = clock.kind != "rows"
    row_labels = None
    if keep_labels and not (has_times or isinstance(clock.labels, pd.RangeIndex)):
        name = None if clock.labels.name is None else str(clock.labels.name)
        row_labels = {"name": name, "values": _write_labels(clock.labels, "row")}
    return {
        "columns": _write_labels(columns, "column"),
        "times": store.write_index(clock.labels) if has_times else None,
        "row_labels": row_labels,
        "returns": with_nulls(history.values.T),
    }


def read_rows(
    record: Record, store: Store, gaps: bool
) -> tuple[History, list[Hashable]]:
    """Check the keys that all models share, and return the rows and their columns."""
    require_keys(record, "columns", "time_column", "times", "row_labels", "returns")
    require_keys(record, "converged")
    columns = _read_labels(record["columns"], "columns")
    require(isinstance(record["time_column"], str | None), "'time_column' is no name")
    require(isinstance(record["converged"], bool), "'converged' is not true or false")
    values = read_numbers(record["returns"], "returns", len(columns), gaps=gaps).T
    require(not (np.abs(values) >= 1e100).any(), "a return is too large")
    require(np.ptp(values, axis=0).all(), "an asset's returns are constant")
    return History(_read_clock(record, len(values), store), values), columns


def require_keys(record: object, *keys: str) -> None:
    """Refuse a record that lacks one of some keys."""
    if not isinstance(record, Mapping):
        raise damaged("it is not a map")
    for key in keys:
        require(key in record, f"it has no {key!r}")


def damaged(fault: str) -> ValueError:
    """Return the error for a record with this fault."""
    return ValueError(
        f"The filter's record cannot be read: {fault}. Save the model again."
    )


def require(holds: object, fault: str) -> None:
    """Refuse the record unless something holds."""
    if not holds:
        raise damaged(fault)


def read_numbers(
    rows: object,
    key: str,
    n_rows: int | None = None,
    n_columns: int | None = None,
    *,
    gaps: bool = False,
) -> FloatArray:
    """Return a table of finite numbers, with any lengths that are given."""
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise damaged(f"{key!r} is not a list of lists")
    lengths = {len(row) for row in rows}
    require(
        len(lengths) == 1
        and 0 not in lengths
        and n_rows in (None, len(rows))
        and n_columns in (None, *lengths),
        f"a list in {key!r} has the wrong length",
    )
    cells = (x for row in rows for x in row if not (gaps and x is None))
    require(
        all(type(x) in (float, int) and abs(x) < 1e300 for x in cells),
        f"{key!r} holds something that is not a finite number",
    )
    return np.array(rows, dtype=np.float64)


def _write_labels(labels: Iterable[Hashable], what: str) -> list[str | int]:
    """Return labels as Python's own strings and integers."""
    plain: list[str | int] = []
    for label in labels:
        if isinstance(label, bool) or not isinstance(label, str | Integral):
            raise ValueError(
                f"The {what} label {label!r} is neither a string nor an integer, so a "
                f"file cannot hold it. Rename the {what}s, and fit again."
            )
        plain.append(str(label) if isinstance(label, str) else int(label))
    return plain


def _read_labels(labels: object, key: str) -> list[Hashable]:
    """Return a list of strings and integers."""
    if not (isinstance(labels, list) and labels and {*map(type, labels)} <= {str, int}):
        raise damaged(f"{key!r} is not a list of strings or integers")
    return list(labels)


def _read_clock(record: Record, n_rows: int, store: Store) -> Clock:
    """Return the times of the training rows."""
    times = record["times"]
    text = record["row_labels"]
    if times is None:
        labels = pd.RangeIndex(n_rows)
        if text is not None:
            if not (
                isinstance(text, dict) and isinstance(text.get("name"), str | None)
            ):
                raise damaged("'row_labels' is not a name with values")
            values = _read_labels(text.get("values"), "row_labels")
            labels = pd.Index(values, name=text.get("name"))
        clock = Clock(np.arange(len(labels), dtype=np.float64), "rows", labels)
    else:
        try:
            labels = store.read_index(times)
            clock = read_times(pd.DataFrame(index=labels), len(labels), distinct=True)
        except (
            AttributeError,
            LookupError,
            OverflowError,
            TypeError,
            ValueError,
        ) as error:
            raise damaged(f"'times' is not an index of times ({error})") from error
    require(len(labels) == n_rows, "the times and the returns differ in number")
    require((np.diff(clock.times) > 0).all(), "the times are out of order")
    return clock
