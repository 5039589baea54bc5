"""The figures of a portfolio's report."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skcopula.plotting import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIGHT = "#b4bcc4"
_RULE = "#e4e8ec"
_DOT: dict[str, Any] = {"markersize": 4.5, "mec": "white", "mew": 0.6, "zorder": 3}


def _legend_above(ax: "Axes", n_columns: int) -> None:
    """Put the legend over the figure, where it hides nothing."""
    style.legend(
        ax,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=n_columns,
        borderaxespad=0.7,
        borderpad=0,
        columnspacing=1.2,
        handlelength=1.3,
    )


def draw_record(past: pd.DataFrame, write: Callable[[float], str], ax: "Axes") -> None:
    """Draw each ``loss`` under the value at risk of each other column, named by level.

    A loss that passed some of them has the colour of the highest. Gains are left out,
    and ``write`` gives the labels of amounts.
    """
    from matplotlib import colormaps

    ax = style.axes(ax)
    x = style.time_values(past.index)
    losses = past["loss"]
    levels = past.columns.drop("loss")
    colours = [style.BLUE, style.VERMILION][: len(levels)]
    if len(levels) > 2:
        colours = list(colormaps["plasma"](np.linspace(0, 0.8, len(levels))))
    ax.vlines(x, 0, losses.clip(lower=0), color=_LIGHT, linewidth=0.7, label="loss")
    for level, colour in zip(levels, colours, strict=True):
        label = f"{100 * level:g}% value at risk"
        ax.plot(x, past[level], color=colour, linewidth=0.7, alpha=0.8, label=label)
        passed = (losses > past[level]).to_numpy()
        ax.plot(x[passed], losses[passed], "o", color=colour, **_DOT)
    ax.set_ylim(bottom=0)
    ax.margins(x=0.01)
    ax.yaxis.set_major_formatter(lambda value, _: write(value))
    ax.grid(axis="y", color=_RULE)
    ax.set_axisbelow(True)
    style.tidy_dates(ax.xaxis)
    _legend_above(ax, 5 if ax.figure.bbox.width > 5 * ax.figure.dpi else 2)


def draw_shares(shares: pd.DataFrame, ax: "Axes") -> None:
    """Draw two columns of shares as neighbouring bars, for each holding in turn."""
    ax = style.axes(ax)
    places = np.arange(len(shares))
    looks = zip(shares, (-0.19, 0.19), (_LIGHT, style.BLUE), strict=True)
    for name, shift, colour in looks:
        bars = ax.barh(places + shift, shares[name], 0.38, color=colour, label=name)
        texts = [f"{share + 0:.1%}" for share in shares[name]]
        ax.bar_label(bars, texts, padding=2, fontsize="x-small", color=style.GREY)
    ax.set_yticks(places, style.labels(shares.index))
    ax.set_ylim(len(shares) - 0.5, -0.5)
    ax.set_xticks([])
    ax.margins(x=0.2 if (shares < 0).any(axis=None) else 0.12)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.tick_params(length=0)
    _legend_above(ax, 2)


def draw_histories(has_return: pd.DataFrame, ax: "Axes") -> None:
    """Draw a bar for each column, through the times at which it is true."""
    ax = style.axes(ax)
    x = style.time_values(has_return.index)
    for place, (_, known) in enumerate(has_return.items()):
        edges = place - 0.3, place + 0.3
        where = known.to_numpy()
        ax.fill_between(x, *edges, where, color=style.BLUE, alpha=0.6, linewidth=0)
    places = range(has_return.shape[1])
    ax.set_yticks(places, style.labels(has_return.columns))
    ax.set(xlim=(x[0], x[-1]), ylim=(len(places) - 0.4, -0.6))
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    style.tidy_dates(ax.xaxis)
