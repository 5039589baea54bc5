"""Split the rows of a long table by asset, and give each asset one value a time."""

import re
import unicodedata
from itertools import groupby
from typing import NamedTuple

import numpy as np

from skcopula.prices._messages import quote
from skcopula.prices._options import SYMBOL_COLUMN, Options
from skcopula.prices.parsing import _labels as vocabulary
from skcopula.prices.parsing._labels import Field, parse_label, symbol_rank, words
from skcopula.prices.parsing._times import RowIndex
from skcopula.prices.tables._columns import are_tickers
from skcopula.prices.tables._rows import Rows
from skcopula.prices.tables._table import Column, Layout
from skcopula.prices.tables._timing import Timing


class Groups(NamedTuple):
    """The rows of each asset, by its name, which is empty if no column gives it.

    `column` names the assets, and `unnamed` are the rows in which it has no name that
    can be trusted.
    """

    members: dict[str, RowIndex]
    column: Column | None = None
    unnamed: np.ndarray = np.empty(0, int)


def symbol_columns(layout: Layout, taken: set[int], options: Options) -> list[Column]:
    """List the columns that could name a row's asset, the likeliest first.

    `taken` has the places of the columns of times.
    """
    if named := layout.find(options.symbol_column):
        return named[:1]
    fields = [parse_label(column.label) for column in layout.columns]
    # Beside a plain "Close", no other column is an asset, so any may be a code.
    has_bare_price = any(field >= Field.RETURN and not asset for field, asset in fields)
    has_bare_price = has_bare_price and not are_tickers(layout.numeric)
    times = [c.sample for c in layout.columns if c.place in taken]
    times_repeat = len(set(zip(*times, strict=True))) < len(layout.columns[0].sample)

    def rank(column: Column) -> int:
        found = symbol_rank(column.label)
        return 3 if found is None else found

    def is_code(column: Column) -> bool:
        all_digits = all(re.fullmatch(r"\d*", cell) for cell in column.sample[:20])
        distinct = len(set(column.sample))
        runs = len(list(groupby(column.sample)))
        is_grouped = times_repeat or runs == distinct
        repeats = is_grouped and 2 * distinct <= len(column.sample)
        rest = words(column.label) - vocabulary.COUNTER
        bare = all(symbol_rank(word) is not None for word in rest)
        numbered = re.search(r"\d", column.label)  # "Station 1" holds values.
        may_be_code = column.holds == "number" or rank(column) < 3
        if numbered or not (all_digits and may_be_code):
            return False
        if rank(column) < 3 and bare:
            return repeats or (times_repeat and has_bare_price)
        if options.kind == "observations" or column.field:
            return False
        if column in layout.find(options.price_column):
            return False
        lengths = {len(cell) for cell in column.sample}
        fixed_width = len(lengths) == 1 and min(lengths) > 3
        if has_bare_price:
            return times_repeat or repeats
        return times_repeat and repeats and fixed_width

    found = [
        column
        for column in layout.columns
        if column.place not in taken
        and column.field < Field.RETURN
        and (column.holds == "text" or is_code(column))
    ]
    return sorted(found, key=rank)


def group_rows(rows: Rows, symbols: list[Column]) -> Groups:
    """Split the rows by the first of the columns that turns out to name assets."""
    name = ""
    times = rows.times.local
    repeats = _count_repeats(times) if symbols else 0
    named = rows.layout.find(rows.options.symbol_column)
    for column in symbols:
        rank = 0 if column in named else symbol_rank(column.label)
        if rank not in (0, 1) and repeats < len(times) / 5:
            continue
        members = _members(rows, column)
        unnamed = [members.pop("", np.empty(0, int))]
        invalid = [key for key, some in members.items() if not rows.valid[some].any()]
        unnamed += [members.pop(key) for key in invalid]
        if len(members) == 1 and (rank == 0 or (rank == 1 and column.holds == "text")):
            name = name or next(iter(members))
            if rank == 0:
                break
        if len(members) < 2:
            continue
        if rank != 0:
            # Times must repeat because the column's values are different assets.
            left = sum(_count_repeats(times[some]) for some in members.values())
            is_other_text = rank != 1 and column.holds != "number"
            few = is_other_text or 2 * len(members) <= len(times)
            if not few or left > repeats / (2 if rank == 1 else 5):
                continue
        if rows.options.kind == "prices":
            members = _keep_best_field(members)
        return Groups({**members}, column, np.concatenate(unnamed))
    return Groups({name: slice(None)})


def _count_repeats(times: np.ndarray) -> int:
    """Count the times that equal an earlier one."""
    ordered = times if (times[1:] >= times[:-1]).all() else np.sort(times)
    return int((ordered[1:] == ordered[:-1]).sum())


def _members(rows: Rows, column: Column) -> dict[str, np.ndarray]:
    """List the rows under each name, in the spelling that comes first."""
    spellings: dict[str, str] = {}

    def tidy(text: str) -> str:
        text = unicodedata.normalize("NFKC", text).strip()
        return spellings.setdefault(text.casefold(), text)

    codes, names = rows.cells(column).factorize(tidy)
    order = np.argsort(codes, kind="stable").astype(np.uint32)
    edges = np.searchsorted(codes[order], np.arange(1, len(names), dtype=codes.dtype))
    parts = zip(names, np.split(order, edges), strict=True)
    return {name: members for name, members in parts if len(members)}


def _keep_best_field(groups: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Keep only the close, if the rows are the fields of one asset."""
    best = max(groups, key=parse_label, default="")
    n_fields = sum(field > 0 and not asset for field, asset in map(parse_label, groups))
    if n_fields > max(len(groups) / 2, 1) and parse_label(best).field >= Field.PRICE:
        return {best: groups[best]}
    return groups


def are_events(stamps: np.ndarray, columns: list[np.ndarray]) -> bool:
    """Tell whether different rows share a time, as claims on one day do.

    `stamps` and each of the `columns` of values have shape (n,).
    """
    order = np.argsort(stamps, kind="stable")
    repeated = np.flatnonzero(np.diff(stamps[order]) == 0)
    first = order[repeated]
    second = order[repeated + 1]
    return not all(np.array_equal(c[first], c[second], equal_nan=True) for c in columns)


def one_value_per_time(
    rows: Rows,
    column: Column,
    stamps: np.ndarray,
    values: np.ndarray,
    members: RowIndex,
) -> tuple[np.ndarray, np.ndarray]:
    """Sort by time, drop exact repeats, and refuse two values for one time.

    `values` has shape (len(rows),), `members` picks one asset's rows from it, and
    `stamps` has their times. Return that asset's times and values.
    """
    order: RowIndex = slice(None)
    if not (stamps[1:] >= stamps[:-1]).all():
        if (stamps[1:] <= stamps[:-1]).all():
            order = slice(None, None, -1)
        else:
            order = np.argsort(stamps, kind="stable")
    stamps = stamps[order]
    ordered = values[members][order]
    repeated = np.concatenate([[False], stamps[1:] == stamps[:-1]])
    if not repeated.any():
        return stamps, ordered
    known = np.flatnonzero((repeated | np.roll(repeated, -1)) & ~np.isnan(ordered))
    conflicts = (np.diff(stamps[known]) == 0) & (np.diff(ordered[known]) != 0)
    if conflicts.any() and rows.timing:
        pair = np.arange(len(rows))[members][order][known[conflicts.argmax() :][:2]]
        raise _conflict_error(rows, rows.timing, column, values, *sorted(pair.tolist()))
    times = stamps[~repeated]
    single = ordered[~repeated]
    single[np.searchsorted(times, stamps[known])] = ordered[known]
    return times, single


def _conflict_error(
    rows: Rows, timing: Timing, column: Column, values: np.ndarray, one: int, other: int
) -> ValueError:
    """Make the error for two rows that give one time different values."""
    spare = len(rows.layout.columns) > len(timing.columns) + 1
    remedy = "add a column 'Symbol'"
    if spare and rows.options.symbol_column is None:
        remedy = f"name the column that tells them apart with {SYMBOL_COLUMN}"
    return ValueError(
        f"{rows.sheet.where}, {rows.locate(one)} and {rows.locate(other)}, column "
        f"{column.title}: two different values, {values[one]} and {values[other]}, for "
        f"one time, {quote(rows.cells(timing.columns[0])[other])}. Remove one row or, "
        f"if they are different assets, {remedy}."
    )
