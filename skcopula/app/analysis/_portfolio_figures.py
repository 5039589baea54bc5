"""The figures of a portfolio's report."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from skcopula import plotting
from skcopula.app.analysis._pair_figures import SIZE, labels_of, record_drawings, render
from skcopula.app.analysis._risk import TrackRecord
from skcopula.app.results import OBSERVED_ROWS, Picture, Portfolio
from skcopula.plotting import draw_chi_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Inches for each asset of the map, for its margins, and for the largest map.
_CELL = 0.1
_MARGINS = 2.5
_LARGEST = 16.0


def _draw_map(table: pd.DataFrame, ax: "Axes") -> None:
    """Draw both tails, on a scale that a few near-duplicates do not flatten."""
    plotting.plot_tail_matrix(table, ax=ax)
    if len(ax.get_yticks()) > 10:
        (image,) = ax.images
        chi = table[["chi_lower", "chi_upper"]].to_numpy()
        image.set_clim(0, np.ceil(10 * np.quantile(chi, 0.995)) / 10)
        ax.tick_params(labelsize=7 if len(ax.get_yticks()) > 30 else 8, length=2)


def _draw_history(found: Portfolio, ax: "Axes") -> None:
    """Draw the average pair's chi, which seldom needs the whole scale."""
    history = found.history
    mean = history["estimate"].mean()
    draw_chi_table(history, "chi_lower(0.05)", mean, found.crash_chi, ax)
    ax.set_ylim(0, min(1.15 * max(history.max(axis=None), found.crash_chi), 1))


def _map(found: Portfolio) -> list[Picture]:
    """Draw every pair's tails, with the assets in their clusters."""
    labels, key = labels_of(list(found.assets.index))
    places = {name: place for place, name in enumerate(found.order)}
    table = found.pairs.copy()
    # The matrix lists the assets as they first appear.
    ends = np.sort(table[["first", "second"]].map(places.get).to_numpy(), axis=1)
    table[["first", "second"]] = np.array([labels[n] for n in found.order])[ends]
    caption = (
        "Today's chance that one is in its most extreme 5% if the other is. Assets "
        "that crash together are neighbours. The darkest shade also stands for any "
        "chance above it."
    )
    side = float(np.clip(_MARGINS + _CELL * len(places), SIZE[0], _LARGEST))
    in_order = np.lexsort((ends[:, 1], ends[:, 0]))
    draw = partial(_draw_map, table.iloc[in_order])
    return list(render("map", [(caption + key, draw)], (side, 0.9 * side)))


def portfolio_pictures(
    found: Portfolio, record: TrackRecord | None
) -> tuple[Picture, ...]:
    """Draw every figure of a portfolio."""
    caption = (
        "The average pair's chance that one has one of its worst 5% of moves, if the "
        f"other does. The observed share is that of the latest {OBSERVED_ROWS} rows."
    )
    history = partial(_draw_history, found)
    return (
        *render("risk", record_drawings(record)),
        *render("history", [(caption, history)]),
        *_map(found),
    )
