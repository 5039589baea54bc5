"""A fitted filter, to and from the plain values that JSON holds.

Saved files keep this record for good. Its numbers are in the unit of the returns, and
the constructor's settings are not in it.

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
    For each asset, its training returns, oldest first.
``windows``
    For each fit, three row numbers from 0: the first row that it serves, the first
    that it learnt from, and the one after the last that it learnt from. It serves the
    rows up to the next fit's first. Rows before the first fit are a causal warm-up.
``params``
    For each asset, a map from a parameter's name in ``params_`` to its value in each
    fit. The names give that asset's orders.
``start_variances``
    For each asset, the variance before the window of each fit.
``converged``
    Whether every fit reached a maximum.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import pairwise
from numbers import Integral
from typing import TypeVar, cast

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray
from skcopula.core.tables import Clock, read_times
from skcopula.margins.garch._filter import ArmaGarchFilter, restore, training_of
from skcopula.margins.garch._model import SeriesModel, Spec
from skcopula.margins.garch._orders import read_model_options
from skcopula.margins.garch._training import Training
from skcopula.margins.garch._windows import Block, Margin

# Whatever form the caller gives to an index of times.
_Times = TypeVar("_Times")
_KEYS = (
    "columns",
    "time_column",
    "times",
    "row_labels",
    "returns",
    "windows",
    "params",
    "start_variances",
    "converged",
)


def write_filter(
    filter: ArmaGarchFilter, write_index: Callable[[pd.Index], object]
) -> dict[str, object]:
    """Describe a fitted filter in plain values.

    Parameters
    ----------
    filter : ArmaGarchFilter
        The fitted filter.
    write_index : callable
        Turns an index of times into plain values.

    Returns
    -------
    dict
        The record that this module's docstring describes.
    """
    training = training_of(filter)
    clock = training.clock
    margins = training.margins
    has_times = clock.kind != "rows"
    row_labels = None
    if not (has_times or filter.window is None or _is_range(clock.labels)):
        name = None if clock.labels.name is None else str(clock.labels.name)
        row_labels = {"name": name, "values": _write_labels(clock.labels, "row")}
    return {
        "columns": _write_labels(training.names, "column"),
        "time_column": training.time_column,
        "times": write_index(clock.labels) if has_times else None,
        "row_labels": row_labels,
        "returns": training.values.T.tolist(),
        "windows": [
            [b.rows.start, b.window.start, b.window.stop] for b in margins[0].blocks
        ],
        "params": [_write_params(margin) for margin in margins],
        "start_variances": [[model.backcast for model in m.models] for m in margins],
        "converged": training.converged,
    }


def read_filter(
    unfitted_filter: ArmaGarchFilter,
    record: Mapping[str, object],
    read_index: Callable[[_Times], pd.Index],
) -> ArmaGarchFilter:
    """Bring back the filter of `write_filter`, with no refit.

    Parameters
    ----------
    unfitted_filter : ArmaGarchFilter
        A filter with the settings of the one that was written. It is left as it is.
    record : dict
        What `write_filter` returned.
    read_index : callable
        Undoes that call's `write_index`.

    Returns
    -------
    ArmaGarchFilter
        A fitted clone of `unfitted_filter`.

    Raises
    ------
    ValueError
        If the record is damaged, or does not go with the settings.
    """
    filter = clone(unfitted_filter)
    options = read_model_options(
        filter.arma, filter.garch, filter.dist, filter.leverage
    )
    _require(isinstance(record, Mapping), "it is not a map")
    for key in _KEYS:
        _require(key in record, f"it has no {key!r}")
    names = _read_labels(record["columns"], "columns")
    time_column = record["time_column"]
    converged = record["converged"]
    _require(isinstance(time_column, str | None), "'time_column' is not a name")
    _require(isinstance(converged, bool), "'converged' is not true or false")
    values = _read_numbers(record["returns"], "returns", len(names)).T
    _require(np.abs(values).max() < 1e100, "a return is too large")
    _require(np.ptp(values, axis=0).all(), "an asset's returns are constant")
    clock = _read_clock(record, len(values), read_index)
    blocks = _read_blocks(record["windows"], len(values), filter)
    starts = _read_numbers(
        record["start_variances"], "start_variances", len(names), len(blocks)
    )
    _require(starts.min() >= 0, "a start variance is negative")
    tables = record["params"]
    if not isinstance(tables, list) or len(tables) != len(names):
        raise _damaged("'params' does not hold one map for each asset")
    specs = {frozenset(spec.names): spec for spec in options.specs}
    margins = [
        Margin(clock.times, blocks, _read_models(table, backcasts, specs))
        for table, backcasts in zip(tables, starts, strict=True)
    ]
    depth = max(margin.models[0].spec.depth for margin in margins)
    shortest = min(block.window.stop - block.window.start for block in blocks)
    _require(shortest > depth, "a window is shorter than its lags")
    training = Training(
        clock, values, names, cast(str | None, time_column), margins, bool(converged)
    )
    with np.errstate(all="ignore"):
        forecasts = training.forecasts(clock.times, values)
    _require(np.isfinite(forecasts).all(), "its variances overflow")
    return restore(filter, training, options)


def _is_range(labels: pd.Index) -> bool:
    """Return whether rows without times are only numbered, as an array's are."""
    return isinstance(labels, pd.RangeIndex)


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


def _write_params(margin: Margin) -> dict[str, list[float]]:
    """Return each parameter of one asset, fit by fit."""
    names = margin.models[0].spec.names
    return dict(zip(names, margin.path(names).T.tolist(), strict=True))


def _damaged(fault: str) -> ValueError:
    """Return the error for a record with this fault."""
    return ValueError(
        f"The filter's record cannot be read: {fault}. Save the model again."
    )


def _require(holds: object, fault: str) -> None:
    """Refuse the record unless something holds."""
    if not holds:
        raise _damaged(fault)


def _read_labels(labels: object, key: str) -> list[Hashable]:
    """Return a list of strings and integers."""
    if not (isinstance(labels, list) and labels and {*map(type, labels)} <= {str, int}):
        raise _damaged(f"{key!r} is not a list of strings or integers")
    return list(labels)


def _read_numbers(
    rows: object, key: str, n_rows: int | None = None, n_columns: int | None = None
) -> FloatArray:
    """Return a table of finite numbers, with any lengths that are given."""
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise _damaged(f"{key!r} is not a list of lists")
    lengths = {len(row) for row in rows}
    _require(
        len(lengths) == 1
        and 0 not in lengths
        and n_rows in (None, len(rows))
        and n_columns in (None, *lengths),
        f"a list in {key!r} has the wrong length",
    )
    _require(
        all(type(x) in (float, int) and abs(x) < 1e300 for row in rows for x in row),
        f"{key!r} holds something that is not a finite number",
    )
    return np.array(rows, dtype=np.float64)


def _read_clock(
    record: Mapping[str, object], n_rows: int, read_index: Callable[[_Times], pd.Index]
) -> Clock:
    """Return the times of the training rows."""
    times = record["times"]
    text = record["row_labels"]
    if times is None:
        labels = pd.RangeIndex(n_rows)
        if text is not None:
            if not (
                isinstance(text, dict) and isinstance(text.get("name"), str | None)
            ):
                raise _damaged("'row_labels' is not a name with values")
            values = _read_labels(text.get("values"), "row_labels")
            labels = pd.Index(values, name=text.get("name"))
        clock = Clock(np.arange(len(labels), dtype=np.float64), "rows", labels)
    else:
        try:
            labels = read_index(cast(_Times, times))
            clock = read_times(pd.DataFrame(index=labels), len(labels), distinct=True)
        except (
            AttributeError,
            LookupError,
            OverflowError,
            TypeError,
            ValueError,
        ) as error:
            raise _damaged(f"'times' is not an index of times ({error})") from error
    _require(len(labels) == n_rows, "the times and the returns differ in number")
    _require((np.diff(clock.times) > 0).all(), "the times are out of order")
    return clock


def _read_blocks(windows: object, n_rows: int, filter: ArmaGarchFilter) -> list[Block]:
    """Return the rows that each fit serves, and those that it learnt from."""
    table = _read_numbers(windows, "windows", n_columns=3)
    first, start, stop = table.T
    _require(
        (table == table.round()).all()
        and (np.diff(first, append=n_rows) > 0).all()
        and ((start >= 0) & (start <= first) & (start < stop) & (stop <= n_rows)).all(),
        "'windows' does not hold row numbers in order",
    )
    if filter.window is None:
        suits = table.tolist() == [[0, 0, n_rows]]
    else:
        suits = (stop <= first).all() if filter.causal else first[0] == 0
    _require(suits, "'windows' does not go with the settings window and causal")
    served = pairwise([*map(int, first), n_rows])
    return [
        Block(slice(*rows), slice(int(a), int(b)))
        for rows, a, b in zip(served, start, stop, strict=True)
    ]


def _read_models(
    table: object, backcasts: FloatArray, specs: Mapping[frozenset[str], Spec]
) -> list[SeriesModel]:
    """Return one asset's model in each window."""
    if not isinstance(table, dict) or (spec := specs.get(frozenset(table))) is None:
        raise _damaged("the names in 'params' do not go with the filter's settings")
    rows = [table[name] for name in spec.names]
    path = _read_numbers(rows, "params", n_columns=len(backcasts)).T
    for component, place in spec.components:
        _require(
            all(map(component.allows, path[:, place])),
            f"the values of {', '.join(component.names)} are out of range",
        )
    return [
        SeriesModel(spec, spec.split(flat), float(backcast))
        for flat, backcast in zip(path, backcasts, strict=True)
    ]
