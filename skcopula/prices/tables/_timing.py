"""Choose the columns that hold the times."""

import re
from typing import Literal, NamedTuple

import numpy as np

from skcopula.prices._options import Kind, Options
from skcopula.prices.parsing import _labels as vocabulary
from skcopula.prices.parsing._labels import Field, fold, names_time, words
from skcopula.prices.parsing._numbers import as_float, looks_numeric
from skcopula.prices.parsing._times import is_date
from skcopula.prices.tables._table import Column, Layout

_ROW_LABELS = vocabulary.COUNTER | vocabulary.TIME
# Times with so few digits that other whole numbers can pass for them.
_SHORT_FORMATS = ("year", "%Y%m", "%y%m%d")


class Timing(NamedTuple):
    """The columns that give a row's time, and how.

    `form` is "text" (``2024-03-15``), "number" (Unix times, serials, 20240315),
    "parts" (columns for the year, the month and so on) or "row numbers" (which the
    years of values other than prices count as). `clock` is a column of times of day.
    """

    columns: list[Column]
    form: Literal["text", "number", "parts", "row numbers"]
    clock: Column | None = None

    @classmethod
    def of_dates(cls, column: Column, clock: Column | None = None) -> "Timing":
        """Describe one column of dates or times, as text or as numbers."""
        return cls([column], "number" if column.holds == "number" else "text", clock)

    @property
    def all_columns(self) -> list[Column]:
        """The columns, with that of the times of day if there is one."""
        return [*self.columns, self.clock] if self.clock else self.columns


def is_counter(column: Column) -> bool:
    """Tell whether a column of whole numbers may only number the rows."""
    labelled = words(column.label) <= _ROW_LABELS
    if column.holds != "number" or (column.place and not labelled):
        return False
    cells = [cell for cell in column.sample if looks_numeric(cell)]
    return (
        (labelled or cells[:5] == ["1", "2", "3", "4", "5"])
        and not re.fullmatch(r"\d[\d_]*", column.label)
        and len(cells) > 0
        and all(cell.isdigit() for cell in cells)
    )


def time_columns(layout: Layout, kind: Kind) -> list[Column]:
    """List the columns that each hold whole dates or times."""
    found = [column for column in layout.columns if _holds_times(column, layout, kind)]
    first = layout.columns[0]
    if first.time_format not in _SHORT_FORMATS or names_time(first.label):
        return found
    others = [column for column in found if column is not first]
    if any(map(_is_surely_the_time, others)):
        return others  # Row numbers pass through 1950 and 192607 too.
    return found or ([first] if _runs_like_a_calendar(layout, kind) else [])


def _holds_times(column: Column, layout: Layout, kind: Kind) -> bool:
    """Tell times from other numbers, by the label, the place and how they move."""
    label = column.label
    if column.holds == "number" and column.place and not names_time(label):
        time_format = "%Y%m%d" if is_date(column.sample[0]) else None
    else:
        time_format = column.time_format
    if time_format in (None, "text"):
        return time_format == "text"
    if len(column.sample) > 3 and all(map(is_date, column.sample[:20])):
        return True
    is_long = time_format in ("epoch", "%Y%m%d")
    if names_time(label) and (
        is_long
        or words(label) <= vocabulary.TIME
        or (time_format in ("year", "%Y%m") and _is_mostly_sorted(column))
        or (time_format == "serial" and "date" not in (c.holds for c in layout.columns))
    ):
        return True
    # Unlabelled, a serial is more likely a price or a row number.
    if time_format == "serial" or column.place:
        return False
    if kind == "observations" and len(layout.columns) == 2:
        return False  # Sorted sizes can pass for times, but two series are meant.
    is_index = not label or is_counter(column) or (is_long and kind != "observations")
    whole = all(as_float(cell) % 1 == 0 for cell in column.sample[:2])
    return is_index and whole and _is_mostly_sorted(column)


def _is_surely_the_time(column: Column) -> bool:
    """Tell a column of times from one that only repeats a date of release."""
    return words(column.label) <= vocabulary.TIME or len(set(column.sample)) > 1


def _runs_like_a_calendar(layout: Layout, kind: Kind) -> bool:
    """Tell whether the first column has years, months or days, whatever its label."""
    first = layout.columns[0]
    cells = [cell for cell in first.sample if looks_numeric(cell)]
    is_whole = len(cells) >= 3 and all(map(str.isdigit, cells))
    if not (is_whole and _is_mostly_sorted(first)):
        return False
    if kind == "observations":
        return len(layout.columns) > 2 and counts_by_one(first)
    return len(layout.columns) > 1 and first.field == Field.UNKNOWN


def _is_mostly_sorted(column: Column) -> bool:
    """Tell whether a column nearly always moves one way."""
    numbers = np.array([as_float(cell) for cell in column.sample])
    steps = np.sign(np.diff(numbers[np.isfinite(numbers)]))
    return bool(abs(steps.sum()) >= 0.8 * np.abs(steps).sum())


def find_timing(layout: Layout, options: Options) -> Timing | None:
    """Choose the columns that give the times, or give None if there are none."""
    named = layout.find(options.date_column)[:1]
    candidates = named or time_columns(layout, options.kind)
    if not any(column.holds == "date" for column in candidates):
        parts = _date_parts(layout)
        if len(parts) > 1 and (not named or named[0] in parts):
            clock = _find_clock(layout, parts[-1]) if len(parts) <= 3 else None
            return Timing(parts, "parts", clock)
    if not candidates:
        first = layout.columns[0]
        # No returns, levels or uniform scores climb by one a row, whatever their label.
        climbs = options.kind in ("returns", "levels", "uniform") and _climbs(first)
        counts = (is_counter(first) or climbs) and len(layout.columns) > 1
        unique = len(set(first.sample)) == len(first.sample)
        if options.kind == "observations":
            # They may be whole numbers themselves.
            labelled = layout.has_header and words(first.label) <= _ROW_LABELS
            counts = counts and (labelled or counts_by_one(first))
        if counts and ((layout.has_header and unique) or _is_mostly_sorted(first)):
            return Timing([first], "row numbers")
        return None
    column = max(candidates, key=_rank_as_time)
    time_format = column.time_format
    counts_years = time_format == "year" and options.kind != "prices"
    if column.holds == "number" and (time_format is None or counts_years):
        return Timing([column], "row numbers")
    timed = time_format == "epoch" or any(":" in cell for cell in column.sample[:1])
    midnight = all(cell.endswith(" 00:00:00") for cell in column.sample[:3])
    clock = _find_clock(layout, column) if midnight or not timed else None
    return Timing.of_dates(column, clock)


def _climbs(column: Column) -> bool:
    """Tell whether five or more whole numbers mostly go up or down by one."""
    whole = len(column.sample) >= 5 and all(map(str.isdigit, column.sample[:5]))
    return whole and counts_by_one(column) and _is_mostly_sorted(column)


def counts_by_one(column: Column) -> bool:
    """Tell whether most steps of a column are of one."""
    steps = np.abs(np.diff([as_float(cell) for cell in column.sample]))
    return bool(len(steps) and np.mean(steps == 1) > 0.7)


def can_order_prices(timing: Timing | None, layout: Layout) -> bool:
    """Tell whether prices have dates, or row numbers and nothing that may be a date."""
    if timing is None or timing.form != "row numbers":
        return timing is not None
    others = [c for c in layout.columns if c is not timing.columns[0]]
    dated = any(c.holds == "text" or words(c.label) & vocabulary.TIME for c in others)
    return not dated and counts_by_one(timing.columns[0])


def _rank_as_time(column: Column) -> tuple[int, bool, bool, bool]:
    """Rank a column of times: the most varied first, then the most plainly named."""
    named = names_time(column.label) or not column.label
    plain = words(column.label) <= vocabulary.TIME | {"open", "close"}
    return len(set(column.sample)), column.holds == "date", named, plain


def _date_parts(layout: Layout) -> list[Column]:
    """Find the year, the month, the day and so on, as far as each has a column."""
    parts: list[Column] = []
    for known, least, most in (
        (vocabulary.YEAR_LABELS, 1678, 2261),
        (vocabulary.MONTH_LABELS, 1, 12),
        (vocabulary.DAY_LABELS, 1, 31),
        (vocabulary.HOUR_LABELS, 0, 24),
        (vocabulary.MINUTE_LABELS, 0, 59),
    ):
        found = [c for c in layout.columns if fold(c.label) in known]
        if not layout.has_header:
            found = [
                column
                for column in layout.columns[len(parts) : -1][:1]
                if all(c.isdecimal() and least <= int(c) <= most for c in column.sample)
                if not parts or _counts_within(column, parts)
            ]
        if not found:
            break
        parts.append(found[0])
    # An hour alone is read as a clock, as it may be written 0930 or 09:30.
    return parts[:3] if len(parts) == 4 and layout.has_header else parts


def _counts_within(column: Column, coarser: list[Column]) -> bool:
    """Tell whether a column counts up within each year or month, which repeats."""
    rows = list(zip(*(map(int, c.sample) for c in [*coarser, column]), strict=True))
    return len({row[:-1] for row in rows}) < len(rows) and rows == sorted(rows)


def _find_clock(layout: Layout, date: Column) -> Column | None:
    """Find the column of times of day that is nearest to the dates."""
    clocks = []
    for column in layout.columns:
        labelled = fold(column.label).strip("<>") in ("time", "hour")
        in_digits = labelled and re.fullmatch(r"\d{1,6}", column.sample[0])
        if column.holds == "clock" or (in_digits and column is not date):
            clocks.append(column)
    return min(clocks, key=lambda c: abs(c.place - date.place - 0.5), default=None)
