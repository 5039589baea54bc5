"""The figures of a portfolio's report, each drawn for a page and for a phone."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from skcopula import plotting
from skcopula.app.analysis._pair_figures import labels_of, render
from skcopula.app.results import OBSERVED_ROWS, Dependence, Picture, Portfolio
from skcopula.plotting import draw_chi_table, draw_histories, draw_record, draw_shares

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The widths in inches, of which a page's column shows about 100 pixels each.
_WIDE = 8.6
_NARROW = 3.6
_LOOK = {"font.size": 9, "axes.edgecolor": "#8c959f", "figure.dpi": 190}
_MOST_BARS = 10
_MOST_HISTORIES = 8


def _picture(
    section: str,
    caption: str,
    draw: Callable[..., object],
    height: float,
    narrow_height: float | None = None,
) -> Picture:
    """Draw one figure at both widths."""
    drawings = [(caption, draw)]
    (wide,) = render(section, drawings, (_WIDE, height), _LOOK)
    (narrow,) = render(section, drawings, (_NARROW, narrow_height or height), _LOOK)
    return wide._replace(narrow=narrow)


def _record(found: Portfolio) -> Picture:
    """Draw the losses of the record, under their forecasts."""
    caption = (
        f"Each {found.step}'s loss, and the value at risk that was forecast before it. "
        "A dot is a loss beyond the line of its colour. Gains are not drawn."
    )
    past = found.past
    if found.risk.in_money and found.book.unit != "money":
        draw = partial(draw_record, past / found.base, lambda x: f"{100 * x:g}%")
    else:
        draw = partial(draw_record, past, "{:,.12g}".format)
    return _picture("risk", caption, draw, 2.8)


def _shares(found: Portfolio) -> Picture:
    """Draw the largest risks' shares of the value and of the risk."""
    assets = found.largest_risks
    labels, key = labels_of(list(assets.index[:_MOST_BARS]))
    columns = {
        "share of value": assets["weight"] / found.base,
        "share of risk": assets["contribution"] / (assets["contribution"].sum() or 1),
    }
    shares = pd.DataFrame(columns)[:_MOST_BARS].rename(index=labels)
    which = f"The {_MOST_BARS} largest risks. " if len(assets) > _MOST_BARS else ""
    caption = f"{which}A blue bar beyond its grey one is more risk than value.{key}"
    draw = partial(draw_shares, shares)
    return _picture("shares", caption, draw, 0.55 + 0.32 * len(shares))


def _draw_map(table: pd.DataFrame, ax: "Axes") -> None:
    """Draw both tails in percent, with the figures in the cells if they fit."""
    plotting.plot_tail_matrix(table, ax=ax)
    (image,) = ax.images
    chi = image.get_array()
    assert chi is not None
    highest = max(np.ceil(10 * chi.max()) / 10, 0.1)
    image.set(cmap="Blues", clim=(0, highest))
    assert image.colorbar is not None
    image.colorbar.set_label("")
    image.colorbar.ax.yaxis.set_major_formatter("{x:.0%}")
    for text in list(ax.texts):
        text.remove()
    is_wide = ax.figure.bbox.width > _NARROW * ax.figure.dpi
    if is_wide or len(chi) <= 6:
        for row, column in np.argwhere(~np.ma.getmaskarray(chi)):
            value = chi[row, column]
            colour = "white" if value > 0.6 * highest else "black"
            place = {"ha": "center", "va": "center_baseline"}
            ax.text(column, row, f"{100 * value:.0f}", place, color=colour, size=7.5)
    ax.set_aspect("auto")
    ax.spines[:].set_visible(False)
    ax.tick_params(labelsize=8 if is_wide else 6.5, length=0)
    if is_wide and sum(len(x.get_text()) + 2 for x in ax.get_xticklabels()) < 70:
        ax.tick_params(axis="x", rotation=0)


def _map(dependence: Dependence, n_assets: int) -> Picture:
    """Draw the tails of the largest risks' pairs, with the assets in their clusters."""
    order = dependence.order
    labels, key = labels_of(list(order))
    places = {name: place for place, name in enumerate(order)}
    pairs = dependence.pairs
    table = pairs[pairs["first"].isin(order) & pairs["second"].isin(order)].copy()
    # The matrix lists the assets as they first appear.
    ends = np.sort(table[["first", "second"]].map(places.get).to_numpy(), axis=1)
    table[["first", "second"]] = np.array([labels[name] for name in order])[ends]
    which = f"The {len(order)} largest risks. " if n_assets > len(order) else ""
    caption = (
        f"{which}Today's chance, in percent, that one is in its most extreme 5% if the "
        f"other is. Assets that crash together are neighbours.{key}"
    )
    draw = partial(_draw_map, table.iloc[np.lexsort((ends[:, 1], ends[:, 0]))])
    return _picture("map", caption, draw, 1.7 + 0.17 * len(order), 3.4)


def _draw_chi_history(dependence: Dependence, ax: "Axes") -> None:
    """Draw the average pair's chi, which seldom needs the whole scale."""
    history = dependence.history
    today = dependence.crash_chi
    draw_chi_table(history, "", history["estimate"].mean(), today, ax)
    ax.set_ylim(0, min(1.15 * max(history.max(axis=None), today), 1))
    ax.margins(x=0.01)
    ax.yaxis.set_major_formatter("{x:.0%}")


def _chi_history(dependence: Dependence) -> Picture:
    """Draw how the chance of joint losses has moved."""
    caption = (
        "The average pair's chance that one has one of its worst 5% of moves, if the "
        f"other does. The observed share is that of the {OBSERVED_ROWS} rows before, "
        "and the dashed line is the model's mean."
    )
    return _picture("history", caption, partial(_draw_chi_history, dependence), 2.2)


def _histories(found: Portfolio) -> Picture:
    """Draw when the assets with the least history have returns, and the others."""
    counts = found.assets["n_returns"].sort_values(kind="stable")
    shown = counts
    if len(counts) > _MOST_HISTORIES + 1:
        shown = counts[counts < counts.max()][:_MOST_HISTORIES]
    labels, key = labels_of(list(shown.index))
    known = found.has_return[shown.index].rename(columns=labels)
    caption = f"When each asset has returns, the shortest history first.{key}"
    if others := list(counts.index[len(shown) :]):
        label = f"{len(others)} others" if len(shown) else f"all {len(others)}"
        known[label] = found.has_return[others].mean(axis=1) > 0.5
        caption += f" The last bar is where most of {label} have them."
    draw = partial(draw_histories, known)
    return _picture("histories", caption, draw, 0.6 + 0.17 * known.shape[1])


def portfolio_pictures(found: Portfolio) -> tuple[Picture, ...]:
    """Draw every figure of a portfolio."""
    pictures = [_record(found)] if found.records else []
    if dependence := found.dependence:
        n_assets = len(found.assets)
        pictures += [_shares(found), _chi_history(dependence)]
        if n_assets > 2:
            pictures.append(_map(dependence, n_assets))
    return (*pictures, _histories(found))
