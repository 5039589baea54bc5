"""What all figures share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
BLUE, VERMILION = COLOURS[:2]
GREY = "#555555"
_DASHES = (
    "-",
    "--",
    "-.",
    (0, (1, 1)),
    (0, (6, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (1, 3)),
)


def axes(ax: "Axes | None") -> "Axes":
    """Return the axes to draw on."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def line_style(number: int) -> dict[str, Any]:
    """Return a colour and dashes, so that no line is told apart by colour alone."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    }


def literal(name: Any) -> str:
    """Return a user's name for something, in a form that Matplotlib draws as it is."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    text = text if len(text) <= 40 else text[:39] + "…"
    # Dollar signs start a formula, and a leading underscore hides a legend's entry.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def column_names(X: Any) -> Sequence[str]:
    """Return the labels of a pair's columns."""
    return (
        list(map(literal, X.columns)) if hasattr(X, "columns") else ["first", "second"]
    )


def time_values(index: pd.Index) -> Any:
    """Return an index in a form that Matplotlib can place."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        return index / pd.Timedelta(days=1)
    return index


def tidy_dates(axis: Any) -> None:
    """Give an axis short labels that do not collide, if it holds dates."""
    from matplotlib import dates

    if isinstance(axis.get_major_locator(), dates.DateLocator):
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        axis.set_major_locator(locator)
        axis.set_major_formatter(dates.ConciseDateFormatter(locator))


def draw_band(ax: "Axes", band: pd.DataFrame, colour: str, label: str | None) -> None:
    """Shade between the columns ``lower`` and ``upper``."""
    x = time_values(band.index)
    ax.fill_between(
        x,
        band["lower"],
        band["upper"],
        color=colour,
        alpha=0.18,
        linewidth=0,
        label=label,
    )


def legend(ax: "Axes", **options: Any) -> None:
    """Add a small legend."""
    ax.legend(
        **{"fontsize": "small", "framealpha": 0.7, "edgecolor": "none", **options}
    )
