"""Which rows of a panel are its trading times, when its assets keep other hours."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula._typing import BoolArray, FloatArray
from skcopula.app.inputs._filled import SATURDAY, moves_of
from skcopula.margins import LONGEST_CLOSURE, rows_missed
from skcopula.prices import Kind, listing

_SUNDAY = 6
# A market is shut on a day of the week that has under this share of the usual moves.
_SHUT = 0.25
_LONGEST_HOLIDAY = pd.Timedelta(days=14)
# An asset has longer bars if it is absent so often for longer than a closure.
_HABITUAL = 20
# A row is thin if under this share of the assets that exist have a value.
_FEW = 1 / 3


class Calendar(NamedTuple):
    """A panel on the rows that were kept, and why any others were not."""

    frame: pd.DataFrame
    notes: list[str]


def _gap_lengths(known: BoolArray) -> FloatArray:
    """Count the rows of the gap that each cell, of (n_rows, n_assets), lies in.

    That is 0 for a value, and infinite before an asset's first and after its last.
    """
    before = rows_missed(~known)[1:]
    after = rows_missed(~known[::-1])[:0:-1]
    return np.where(known, 0, before + after - 1)


def is_absent(frame: pd.DataFrame) -> BoolArray:
    """Mark the cells before a listing, after a last value, or in a suspension."""
    return _gap_lengths(frame.notna().to_numpy()) > LONGEST_CLOSURE


def _is_under_way(frame: pd.DataFrame) -> BoolArray:
    """Mark the dated rows that lie at most a holiday's length between two values."""
    times = frame.index.to_series().where(frame.notna().any(axis=1))
    return (times.bfill() - times.ffill() <= _LONGEST_HOLIDAY).to_numpy()


def _rows_of_stocks(frame: pd.DataFrame, kind: Kind) -> tuple[BoolArray, str]:
    """Mark the times of the assets that rest at weekends, if others do not."""
    every_row = np.ones(len(frame), bool)
    if not isinstance(frame.index, pd.DatetimeIndex):
        return every_row, ""
    days = frame.index.day_of_week
    moved = moves_of(frame, kind).fillna(0) != 0
    counts = moved.groupby(days).sum().reindex(range(7), fill_value=0)
    # Some markets trade on Sundays, so the quieter of the two days decides.
    at_weekends = counts.loc[[SATURDAY, _SUNDAY]].min()
    is_stock = at_weekends < _SHUT * counts.mean()
    # Monthly bars fall on any day of the week, and are no coins.
    step = frame.apply(lambda column: column.dropna().index.diff().median())
    is_coin = ~is_stock & (step <= pd.Timedelta(days=1))
    if not (is_stock.any() and is_coin.any()):
        return every_row, ""
    stocks = frame.loc[:, is_stock]
    is_weekday = days < SATURDAY
    has_value = stocks.notna().any(axis=1).to_numpy()
    is_open = (has_value & is_weekday) | moved.loc[:, is_stock].any(axis=1).to_numpy()
    # Where the stocks have no history, the hours that they keep elsewhere stand in.
    is_usual = is_weekday & pd.Index(frame.index.time).isin(frame.index[is_open].time)
    note = (
        f"Trading at weekends too: {listing(list(frame.columns[is_coin]))}. They were "
        "put on the other assets' calendar, so Monday's return runs from Friday."
    )
    return is_open | (is_usual & ~_is_under_way(stocks)), note


def _rows_of_longer_bars(frame: pd.DataFrame, kind: Kind) -> tuple[BoolArray, str]:
    """Mark the times of any assets that miss most rows, as monthly ones among daily."""
    known = frame.notna().to_numpy()
    lengths = _gap_lengths(known)
    in_long_gap = np.isfinite(lengths) & (lengths > LONGEST_CLOSURE)
    n_gaps = (known[:-1] & in_long_gap[1:]).sum(axis=0)
    is_sparse = (n_gaps >= _HABITUAL) & (in_long_gap.sum(axis=0) > known.sum(axis=0))
    if not is_sparse.any():
        return np.ones(len(frame), bool), ""
    note = (
        f"With longer bars or shorter hours: {listing(list(frame.columns[is_sparse]))}."
        " Every asset was put on their times, and a step runs from one to the next."
    )
    return known[:, is_sparse].any(axis=1), note


def _rows_of_many(frame: pd.DataFrame, kind: Kind) -> tuple[BoolArray, str]:
    """Mark the rows in which more than a few of the assets that exist have a value."""
    n_existing = (~is_absent(frame)).sum(axis=1)
    is_thin = frame.count(axis=1).to_numpy() < _FEW * n_existing
    note = (
        f"In {is_thin.sum():,} row(s) under a third of the assets traded. Those rows "
        "were left out, and their moves count in the next row."
    )
    return ~is_thin, note


def _keeping(frame: pd.DataFrame, kept: BoolArray, kind: Kind) -> pd.DataFrame:
    """Keep some rows. The log returns of the others are added to the next kept row."""
    if kind != "returns":
        return frame[kept]
    next_kept = kept.cumsum() - kept
    sums = frame.groupby(next_kept).sum(min_count=1)
    return sums.iloc[: kept.sum()].set_axis(frame.index[kept])


def on_one_calendar(frame: pd.DataFrame, kind: Kind) -> Calendar:
    """Leave out the rows that are no step of the panel as a whole, and lose no move."""
    notes = []
    for rule in (_rows_of_stocks, _rows_of_longer_bars, _rows_of_many):
        kept, note = rule(frame, kind)
        if not kept.all():
            frame = _keeping(frame, kept, kind)
            notes.append(note)
    return Calendar(frame, notes)
