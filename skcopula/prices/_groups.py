"""Split the rows of a long table by asset, and give each asset one value a time."""

import unicodedata
from typing import NamedTuple

import numpy as np

from skcopula.prices._layout import NUMBER, TEXT, Column
from skcopula.prices._named import find_named
from skcopula.prices._options import SYMBOL_COLUMN, quote
from skcopula.prices._rows import Rows
from skcopula.prices._times import Index
from skcopula.prices._timing import Timing
from skcopula.prices._words import Field, meaning, symbol_rank


class Groups(NamedTuple):
    """The rows of each asset, whose name is empty if no column gives it.

    `strays` are the rows in which `column`, which names the assets, has no name that
    can be trusted.
    """

    members: dict[str, Index]
    column: Column | None = None
    strays: np.ndarray = np.empty(0, int)


def group_rows(rows: Rows, symbols: list[Column]) -> Groups:
    """Split the rows by the first of the columns that turns out to name assets."""
    name, times = "", rows.times.local
    repeats = _count_repeats(times) if symbols else 0
    named = find_named(rows.layout, rows.options.symbol_column)
    for column in symbols:
        rank = 0 if column in named else symbol_rank(column.label)
        if rank not in (0, 1) and repeats < len(times) / 5:
            continue
        members = _members(rows, column)
        strays = [members.pop("", np.empty(0, int))]
        strays += [
            members.pop(k) for k, m in [*members.items()] if not rows.sound[m].any()
        ]
        if len(members) == 1 and (rank == 0 or (rank == 1 and column.holds == TEXT)):
            name = name or next(iter(members))
            if rank == 0:
                break
        if len(members) < 2:
            continue
        if rank != 0:
            # Times must repeat because the column's values are different assets.
            left = sum(_count_repeats(times[some]) for some in members.values())
            few = 2 * len(members) <= len(times) or (
                rank != 1 and column.holds != NUMBER
            )
            if not few or left > repeats / (2 if rank == 1 else 5):
                continue
        if rows.options.kind == "prices":
            members = _keep_best_field(members)
        return Groups({**members}, column, np.concatenate(strays))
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
    best = max(groups, key=meaning, default="")
    fields = sum(meaning(name).field > 0 and not meaning(name).asset for name in groups)
    if fields > len(groups) / 2 and fields > 1 and meaning(best).field >= Field.PRICE:
        return {best: groups[best]}
    return groups


def are_events(stamps: np.ndarray, columns: list[np.ndarray]) -> bool:
    """Tell whether different rows share a time, as claims on one day do."""
    order = np.argsort(stamps, kind="stable")
    again = np.flatnonzero(np.diff(stamps[order]) == 0)
    first, second = order[again], order[again + 1]
    return not all(np.array_equal(c[first], c[second], equal_nan=True) for c in columns)


def one_value_a_time(
    rows: Rows, column: Column, stamps: np.ndarray, values: np.ndarray, members: Index
) -> tuple[np.ndarray, np.ndarray]:
    """Sort by time, drop exact repeats, and refuse two values for one time."""
    order: Index = slice(None)
    if not (stamps[1:] >= stamps[:-1]).all():
        newest_first = (stamps[1:] <= stamps[:-1]).all()
        order = (
            slice(None, None, -1) if newest_first else np.argsort(stamps, kind="stable")
        )
    stamps, ordered = stamps[order], values[members][order]
    again = np.concatenate([[False], stamps[1:] == stamps[:-1]])
    if not again.any():
        return stamps, ordered
    known = np.flatnonzero((again | np.roll(again, -1)) & ~np.isnan(ordered))
    clash = (np.diff(stamps[known]) == 0) & (np.diff(ordered[known]) != 0)
    if clash.any() and rows.timing:
        pair = np.arange(len(rows))[members][order][known[clash.argmax() :][:2]]
        raise _clash(rows, rows.timing, column, values, *sorted(pair.tolist()))
    times, single = stamps[~again], ordered[~again]
    single[np.searchsorted(times, stamps[known])] = ordered[known]
    return times, single


def _clash(
    rows: Rows, timing: Timing, column: Column, values: np.ndarray, one: int, other: int
) -> ValueError:
    """Make the error for two rows that give one time different values."""
    spare = len(rows.layout.columns) > len(timing.columns) + 1
    remedy = "add a column 'Symbol'"
    if spare and rows.options.symbol_column is None:
        remedy = f"name the column that tells them apart with {SYMBOL_COLUMN}"
    return ValueError(
        f"{rows.sheet.label}, {rows.locate(one)} and {rows.locate(other)}, column "
        f"{column.title}: two different values, {values[one]} and {values[other]}, for "
        f"one time, {quote(rows.cells(timing.columns[0])[other])}. Remove one row or, "
        f"if they are different assets, {remedy}."
    )
