"""What all figures share."""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
BLUE = COLOURS[0]
VERMILION = COLOURS[1]
GREY = "#555555"
_LONGEST = 40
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


def _plain(name: Hashable) -> str:
    """Return a name with its accents composed, and no control characters."""
    text = unicodedata.normalize("NFC", str(name))
    return "".join(c if c.isprintable() else " " for c in text)


def _lacking(text: str) -> set[str]:
    """Return the characters that none of Matplotlib's current fonts can draw."""
    from matplotlib import font_manager, rcParams

    lacking = {c for c in text if not c.isascii()}
    for family in rcParams["font.family"] if lacking else ():
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        font = font_manager.get_font(path)
        lacking = {c for c in lacking if not font.get_char_index(ord(c))}
    return lacking


def _shortened(text: str) -> str:
    """Cut a long label in the middle, since names often differ only at their end."""
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 13]}…{text[-12:]}"


def literal(name: Hashable) -> str:
    """Return a user's name for something, in a form that Matplotlib draws as it is.

    A character that the font lacks would be the same box as any other, so it is
    written as its code point.
    """
    text = _plain(name)
    lacking = _lacking(text)
    text = _shortened("".join(f"<{ord(c):X}>" if c in lacking else c for c in text))
    # Dollar signs start a formula, and a leading underscore hides a legend's entry.
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def legible(names: Iterable[Hashable]) -> list[str]:
    """Return the names, with a number for each that a reader could not tell apart.

    Those are the names with letters that the font lacks, and those that look alike
    once they are cut short. The number is the name's place, from 1.
    """
    given = list(map(str, names))
    texts = list(map(_plain, given))
    looks = Counter(map(_shortened, texts))
    lacking = _lacking("".join(texts))
    for place, text in enumerate(texts):
        if looks[_shortened(text)] > 1 or lacking.intersection(text):
            rest = "".join(" " if c in lacking else c for c in text)
            hint = " ".join(rest.split()).strip(" ._-()")[:20]
            given[place] = f"series {place + 1}" + (f" ({hint})" if hint else "")
    return given


def labels(names: Iterable[Hashable]) -> list[str]:
    """Return a label for each of several series, no two of which look alike."""
    return list(map(literal, legible(names)))


def column_names(X: object) -> Sequence[str]:
    """Return the labels of a pair's columns."""
    return labels(getattr(X, "columns", ["first", "second"]))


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
    look: dict[str, Any] = {"color": colour, "alpha": 0.18, "linewidth": 0}
    ax.fill_between(x, band["lower"], band["upper"], label=label, **look)


def legend(ax: "Axes", **options: Any) -> None:
    """Add a small legend."""
    defaults = {"fontsize": "small", "framealpha": 0.7, "edgecolor": "none"}
    ax.legend(**(defaults | options))
