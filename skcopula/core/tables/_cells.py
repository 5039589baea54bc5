"""Checks on tables of numbers, with errors that point at the cell."""

from typing import Any

import numpy as np
import pandas as pd

from skcopula._typing import BoolArray, FloatArray, TableLike
from skcopula.core.tables._frames import as_pandas, index_of


def column_labels(X: TableLike, n_columns: int) -> list[Any]:
    """Return the names of the columns, or their positions in a bare array."""
    X = as_pandas(X)
    return list(X.columns if isinstance(X, pd.DataFrame) else range(n_columns))


def row_label(X: TableLike, row: int) -> str:
    """Name a row by its index entry, or by its position in a bare array."""
    index = index_of(X)
    return format_label(row if index is None else index[row])


def format_label(label: object) -> str:
    """Write an index entry, leaving a midnight out of a date."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        label = label.date()
    return str(label)


def reject_cells(
    X: TableLike, values: FloatArray, bad: BoolArray, cause: str, remedy: str
) -> None:
    """Raise an error that names the first bad cell, if there is one.

    ``values`` and ``bad`` have the shape of ``X``, (n_rows, n_columns).
    """
    if not bad.any():
        return
    row, column = np.argwhere(bad)[0]
    name = column_labels(X, values.shape[1])[column]
    count = f" (the first of {bad.sum()} such values)" if bad.sum() > 1 else ""
    value = "NaN" if np.isnan(values[row, column]) else f"{values[row, column]:g}"
    raise ValueError(
        f"Column {name!r} holds {value} at row {row_label(X, row)}{count}: "
        f"{cause}. {remedy}."
    )


def reject_gaps(X: TableLike, values: FloatArray, advice: str = "") -> None:
    """Refuse missing values among many assets, and say which assets cost the rows."""
    missing = np.isnan(values)
    if values.shape[1] <= 2 or not missing.any():
        return
    names = column_labels(X, values.shape[1])
    counts = missing.sum(axis=0)
    # A few holidays do not make a history short.
    short = [k for k in np.argsort(-counts) if counts[k] > 0.05 * counts.max()]
    listed = ", ".join(f"{names[k]!r} lacks {counts[k]}" for k in short[:10])
    if len(short) > 10:
        listed += f", and {len(short) - 10} more lack fewer"
    n_complete = np.sum(~missing.any(axis=1))
    remedy = f"Keep the {n_complete} complete rows with X.dropna()"
    if len(short) < len(names):
        n_left = np.sum(~np.delete(missing, short, axis=1).any(axis=1))
        remedy += f", or drop those {len(short)} asset(s)"
        remedy += f", and {n_left} rows would remain"
    message = f"X holds NaN. Of its {len(values)} rows, {listed}. {remedy}. {advice}"
    raise ValueError(message.strip())


def reject_text(frame: pd.DataFrame) -> None:
    """Raise an error that names the first column that does not hold real numbers."""
    numeric = {"floating", "integer", "mixed-integer-float", "integer-na", "decimal"}
    for name, column in frame.items():
        present = np.flatnonzero(column.notna())
        if not present.size or pd.api.types.infer_dtype(column) in numeric:
            continue
        as_text = column.iloc[present].astype(str)
        row = present[np.argmax(pd.to_numeric(as_text, errors="coerce").isna())]
        raise ValueError(
            f"Column {name!r} is not numeric: its type is {column.dtype}, and row "
            f"{row_label(frame, row)} holds {column.iloc[row]!r}. Convert it with "
            "pandas.to_numeric, drop it, or make it the index if it holds the times."
        )


def as_floats(frame: pd.DataFrame) -> pd.DataFrame:
    """Convert numeric columns to float64, and every kind of missing value to NaN."""
    reject_text(frame)
    return frame.where(frame.notna(), np.nan).astype(np.float64)
