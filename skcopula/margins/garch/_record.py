"""The parameters of an ARMA-GARCH filter, to and from the values of JSON.

Saved files keep these keys for good. Their numbers are in the unit of the returns.

``windows``
    For each fit, three row numbers from 0: the first row that it serves, the first
    that it learnt from, and the one after the last that it learnt from. It serves the
    rows up to the next fit's first. Rows before the first fit are a causal warm-up.
``params``
    For each asset, a map from a parameter's name in ``params_`` to its value in each
    fit. The names give that asset's orders.
``start_variances``
    For each asset, the variance before the window of each fit.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from skcopula._typing import FloatArray, Record
from skcopula.margins._record import damaged, read_numbers, require, require_keys
from skcopula.margins.garch._model import SeriesModel, Spec
from skcopula.margins.garch._windows import Block, Margin


def write_margins(margins: list[Margin]) -> Record:
    """Return every asset's fits."""
    blocks = margins[0].blocks
    return {
        "windows": [[b.rows.start, b.window.start, b.window.stop] for b in blocks],
        "params": [_write_params(margin) for margin in margins],
        "start_variances": [[model.backcast for model in m.models] for m in margins],
    }


def read_margins(
    record: Record, times: FloatArray, specs: list[Spec], moving: bool, causal: bool
) -> list[Margin]:
    """Return the fits of `write_margins`, if they go with the filter's settings."""
    require_keys(record, "windows", "params", "start_variances")
    n_assets = len(record["columns"])
    blocks = _read_blocks(record["windows"], len(times), moving, causal)
    starts = read_numbers(
        record["start_variances"], "start_variances", n_assets, len(blocks)
    )
    require(starts.min() >= 0, "a start variance is negative")
    tables = record["params"]
    if not isinstance(tables, list) or len(tables) != n_assets:
        raise damaged("'params' does not hold one map for each asset")
    by_names = {frozenset(spec.names): spec for spec in specs}
    margins = [
        Margin(times, blocks, _read_models(table, backcasts, by_names))
        for table, backcasts in zip(tables, starts, strict=True)
    ]
    depth = max(margin.models[0].spec.depth for margin in margins)
    shortest = min(block.window.stop - block.window.start for block in blocks)
    require(shortest > depth, "a window is shorter than its lags")
    return margins


def _write_params(margin: Margin) -> dict[str, list[float]]:
    """Return each parameter of one asset, fit by fit."""
    names = margin.models[0].spec.names
    return dict(zip(names, margin.path(names).T.tolist(), strict=True))


def _read_blocks(
    windows: object, n_rows: int, moving: bool, causal: bool
) -> list[Block]:
    """Return the rows that each fit serves, and those that it learnt from."""
    table = read_numbers(windows, "windows", n_columns=3)
    first, start, stop = table.T
    require(
        (table == table.round()).all()
        and (np.diff(first, append=n_rows) > 0).all()
        and ((start >= 0) & (start <= first) & (start < stop) & (stop <= n_rows)).all(),
        "'windows' does not hold row numbers in order",
    )
    if not moving:
        suits = table.tolist() == [[0, 0, n_rows]]
    else:
        suits = (stop <= first).all() if causal else first[0] == 0
    require(suits, "'windows' does not go with the settings window and causal")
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
        raise damaged("the names in 'params' do not go with the filter's settings")
    rows = [table[name] for name in spec.names]
    path = read_numbers(rows, "params", n_columns=len(backcasts)).T
    for component, place in spec.components:
        require(
            all(map(component.allows, path[:, place])),
            f"the values of {', '.join(component.names)} are out of range",
        )
    return [
        SeriesModel(spec, spec.split(flat), float(backcast))
        for flat, backcast in zip(path, backcasts, strict=True)
    ]
