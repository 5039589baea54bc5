"""Choose the columns that hold the times."""

import re
from typing import NamedTuple

import numpy as np

from skcopula.prices import _words as vocabulary
from skcopula.prices._layout import (
    CLOCK,
    DATE,
    NUMBER,
    TEXT,
    Column,
    Layout,
    time_style,
)
from skcopula.prices._named import find_named
from skcopula.prices._numbers import looks_numeric
from skcopula.prices._options import Kind, Options
from skcopula.prices._times import as_float, is_date
from skcopula.prices._words import Field, fold, meaning, names_time, words

_ROW_LABELS = vocabulary.COUNTER | vocabulary.TIME
# Times with so few digits that other whole numbers can pass for them.
_SHORT_STYLES = ("year", "%Y%m", "%y%m%d")


class Timing(NamedTuple):
    """The columns that give a row's time, and how.

    `style` is "text", "number", "parts" (year, month and so on) or "count".
    """

    columns: list[Column]
    style: str
    clock: Column | None = None


def is_counter(column: Column) -> bool:
    """Tell whether a column of whole numbers may only number the rows."""
    labelled = words(column.label) <= _ROW_LABELS
    if column.holds != NUMBER or (column.place and not labelled):
        return False
    cells = [cell for cell in column.sample if looks_numeric(cell)]
    return (
        (labelled or cells[:5] == ["1", "2", "3", "4", "5"])
        and not re.fullmatch(r"\d[\d_]*", column.label)
        and len(cells) > 0
        and all(cell.isdigit() for cell in cells)
    )


def time_columns(layout: Layout, kind: Kind) -> list[Column]:
    """List the columns that hold whole dates or times."""
    found = []
    for column in layout.columns:
        label = column.label
        if column.holds == NUMBER and column.place and not names_time(label):
            style = "%Y%m%d" if is_date(column.sample[0]) else None
        else:
            style = time_style(column)
        named = names_time(label) and (
            words(label) <= vocabulary.TIME
            or style in ("epoch", "%Y%m%d")
            or (style in ("year", "%Y%m") and _steady(column))
        )
        leading = column.place == 0 and (not label or is_counter(column))
        if style == "serial" and DATE not in (c.holds for c in layout.columns):
            # Unlabelled, a number like this is more likely a price or a row number.
            named = named or names_time(label)
        large = style in ("epoch", "%Y%m%d") and kind != "observations"
        unnamed = leading or (column.place == 0 and large)
        whole = all(as_float(cell) % 1 == 0 for cell in column.sample[:2])
        steady = style != "serial" and unnamed and whole and _steady(column)
        packed = len(column.sample) > 3 and all(map(is_date, column.sample[:20]))
        if kind == "observations" and len(layout.columns) == 2 and not named:
            steady = False  # Sorted sizes can pass for times, but two series are meant.
        if style == "text" or (style and (named or steady or packed)):
            found.append(column)
    first = layout.columns[0]
    if time_style(first) not in _SHORT_STYLES or names_time(first.label):
        return found
    others = [column for column in found if column is not first]
    if any(map(_is_surely_the_time, others)):
        return others  # Row numbers pass through 1950 and 192607 too.
    return found or ([first] if _runs_like_a_calendar(layout, kind) else [])


def _is_surely_the_time(column: Column) -> bool:
    """Tell a column of times from one that only repeats a date of release."""
    return words(column.label) <= vocabulary.TIME or len(set(column.sample)) > 1


def _runs_like_a_calendar(layout: Layout, kind: Kind) -> bool:
    """Tell whether the first column has years, months or days, whatever its label."""
    first = layout.columns[0]
    cells = [cell for cell in first.sample if looks_numeric(cell)]
    if len(cells) < 3 or not all(map(str.isdigit, cells)) or not _steady(first):
        return False
    if kind == "observations":
        return len(layout.columns) > 2 and counts_by_one(first)
    return len(layout.columns) > 1 and meaning(first.label).field == Field.UNKNOWN


def _steady(column: Column) -> bool:
    """Tell whether a column nearly always moves one way."""
    numbers = np.array([as_float(cell) for cell in column.sample])
    steps = np.sign(np.diff(numbers[np.isfinite(numbers)]))
    return bool(abs(steps.sum()) >= 0.8 * np.abs(steps).sum())


def find_timing(layout: Layout, options: Options) -> Timing | None:
    """Choose the columns that give the times, if there are any."""
    named = find_named(layout, options.date_column)[:1]
    candidates = named or time_columns(layout, options.kind)
    if not any(column.holds == DATE for column in candidates):
        parts = _date_parts(layout)
        if len(parts) > 1 and (not named or named[0] in parts):
            clock = _find_clock(layout, parts[-1]) if len(parts) <= 3 else None
            return Timing(parts, "parts", clock)
    if not candidates:
        first = layout.columns[0]
        # No returns or uniform scores climb by one a row, whatever their label.
        climbs = options.kind in ("returns", "uniform") and _climbs(first)
        counts = (is_counter(first) or climbs) and len(layout.columns) > 1
        unique = len(set(first.sample)) == len(first.sample)
        if options.kind == "observations":
            counts = counts and _numbers_rows(first, layout)
        if counts and ((layout.has_header and unique) or _steady(first)):
            return Timing([first], "count")
        return None
    column = max(candidates, key=_claim_to_be_the_time)
    style = time_style(column)
    counted = style is None or (style == "year" and options.kind != "prices")
    if column.holds == NUMBER and counted:
        return Timing([column], "count")
    kind = "number" if column.holds == NUMBER else "text"
    timed = style == "epoch" or any(":" in cell for cell in column.sample[:1])
    midnight = all(cell.endswith(" 00:00:00") for cell in column.sample[:3])
    clock = _find_clock(layout, column) if midnight or not timed else None
    return Timing([column], kind, clock)


def _climbs(column: Column) -> bool:
    """Tell whether five or more whole numbers mostly go up or down by one."""
    whole = len(column.sample) >= 5 and all(map(str.isdigit, column.sample[:5]))
    return whole and counts_by_one(column) and _steady(column)


def _numbers_rows(column: Column, layout: Layout) -> bool:
    """Tell a column that labels the rows from observations that are whole numbers."""
    labelled = layout.has_header and words(column.label) <= _ROW_LABELS
    return labelled or counts_by_one(column)


def counts_by_one(column: Column) -> bool:
    """Tell whether most steps of a column are of one."""
    steps = np.abs(np.diff([as_float(cell) for cell in column.sample]))
    return bool(len(steps) and np.mean(steps == 1) > 0.7)


def orders_prices(timing: Timing | None, layout: Layout) -> bool:
    """Tell whether prices have dates, or row numbers and nothing that may be a date."""
    if timing is None or timing.style != "count":
        return timing is not None
    others = [c for c in layout.columns if c is not timing.columns[0]]
    undated = not any(
        c.holds == TEXT or words(c.label) & vocabulary.TIME for c in others
    )
    return undated and counts_by_one(timing.columns[0])


def _claim_to_be_the_time(column: Column) -> tuple[int, bool, bool, bool]:
    """Rank a column of times: the most varied first, then the most plainly named."""
    named = names_time(column.label) or not column.label
    plain = words(column.label) <= vocabulary.TIME | {"open", "close"}
    return len(set(column.sample)), column.holds == DATE, named, plain


def _date_parts(layout: Layout) -> list[Column]:
    """Find the year, the month, the day and so on, as far as each has a column."""
    parts: list[Column] = []
    for known, least, most in (
        (vocabulary.YEAR, 1678, 2261),
        (vocabulary.MONTH, 1, 12),
        (vocabulary.DAY, 1, 31),
        (vocabulary.HOUR, 0, 24),
        (vocabulary.MINUTE, 0, 59),
    ):
        found = [c for c in layout.columns if fold(c.label) in known]
        if not layout.has_header:
            found = [
                column
                for column in layout.columns[len(parts) : -1][:1]
                if all(c.isdecimal() and least <= int(c) <= most for c in column.sample)
                if not parts or _cycles(column, parts)
            ]
        if not found:
            break
        parts.append(found[0])
    # An hour alone is read as a clock, as it may be written 0930 or 09:30.
    return parts[:3] if len(parts) == 4 and layout.has_header else parts


def _cycles(column: Column, coarser: list[Column]) -> bool:
    """Tell whether a column counts up within each year or month, which repeats."""
    keys = zip(*(map(int, c.sample) for c in [*coarser, column]), strict=True)
    rows = list(keys)
    return len({row[:-1] for row in rows}) < len(rows) and rows == sorted(rows)


def _find_clock(layout: Layout, date: Column) -> Column | None:
    """Find the column of times of day that is nearest to the dates."""
    clocks = [
        column
        for column in layout.columns
        if column.holds == CLOCK
        or (
            column is not date
            and fold(column.label).strip("<>") in ("time", "hour")
            and re.fullmatch(r"\d{1,6}", column.sample[0])
        )
    ]
    return min(clocks, key=lambda c: abs(c.place - date.place - 0.5), default=None)
