"""Whether the data can bear an ARMA-GARCH fit."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.core.tables import format_label
from skcopula.margins._screen import screen_returns
from skcopula.margins.garch._windows import ENOUGH_ROWS, Block

_MIN_ROWS = 10
_MIN_WINDOW_ROWS = 30
# A run of equal returns this long lets the fitted variance collapse.
_STALE_RUN = 20
# So does this share of zeros, however they are scattered.
_STALE_SHARE = 0.25


def screen_blocks(
    blocks: list[Block], index: pd.Index, n_params: int, *, moving: bool
) -> None:
    """Refuse windows that are almost empty, and warn of thin ones."""
    if not blocks:
        raise ValueError(
            f"All {len(index)} rows fall in the warm-up of causal=True, so none would "
            f"be modelled. Pass more than {ENOUGH_ROWS} rows."
        )
    sizes = [block.window.stop - block.window.start for block in blocks]
    size = min(sizes)
    thinnest = blocks[np.argmin(sizes)]
    if moving:
        where = f"The window for row {format_label(index[thinnest.rows.start])}"
        remedy = "Widen the window, or drop the rows next to long gaps"
    else:
        where = "X"
        remedy = "Pass a longer series"
    needed = max(_MIN_WINDOW_ROWS if moving else _MIN_ROWS, n_params + 1)
    if size < needed:
        raise ValueError(
            f"{where} holds only {size} rows, and an ARMA-GARCH fit needs at least "
            f"{needed}. {remedy}."
        )
    if size < ENOUGH_ROWS:
        warn(
            f"{where} holds only {size} rows, and GARCH estimates from under "
            f"{ENOUGH_ROWS} are rough. {remedy}."
        )
    if first := blocks[0].rows.start:
        warn(
            f"The first {first} rows, before {format_label(index[first])}, have too "
            "little past for a causal fit, so they are only divided by their running "
            "root mean square. Drop them where that matters."
        )


def screen_series(
    name: Hashable, series: FloatArray, blocks: list[Block], index: pd.Index
) -> None:
    """Refuse a series that cannot be fitted, and warn of a doubtful one."""
    screen_returns(name, series)
    for window in (block.window for block in blocks):
        if np.ptp(series[window]) == 0:
            raise ValueError(
                f"Column {name!r} is constant in the window from "
                f"{format_label(index[window.start])} to "
                f"{format_label(index[window.stop - 1])}, so it has no variance to "
                "model. Drop those rows, or widen the window."
            )
    edges = np.r_[0, np.flatnonzero(np.diff(series)) + 1, len(series)]
    runs = np.diff(edges)
    if runs.max() >= _STALE_RUN:
        warn(
            f"Column {name!r} repeats one value for {runs.max()} rows from "
            f"{format_label(index[edges[runs.argmax()]])}. Stale prices shrink the "
            "fitted variance and inflate the next residuals, so drop those rows."
        )
    elif (zeros := np.mean(series == 0)) > _STALE_SHARE:
        warn(
            f"Column {name!r} is exactly zero in {zeros:.0%} of its rows, which "
            "distorts the fitted variance. Drop filled-in prices, or use longer "
            "periods."
        )
