"""Recognise open, high, low and close by their values, where labels do not tell."""

import numpy as np

from skcopula.prices.parsing._numbers import find_decimal, parse_numbers
from skcopula.prices.parsing._times import sort_key
from skcopula.prices.tables._table import Column

# With fewer rows than this, the way the columns move is no evidence.
_ENOUGH_ROWS = 12


def find_close(numeric: list[Column], dates: list[Column]) -> Column | None:
    """Find the close, if four neighbouring columns are the bars of one asset."""
    times = np.array([sort_key(cell) for c in dates[:1] for cell in c.sample])
    direction = np.sign(np.nansum(np.sign(np.diff(times))))
    # A volume or a code may come before the prices.
    for start in range(min(2, len(numeric) - 3)):
        columns = numeric[start : start + 5]
        table = _positive_rows(columns)
        close = _close_of(table[:, :4], direction) if len(table) else None
        if close is None:
            continue
        if len(numeric) > start + 5 and _has_adjusted_close(table, close):
            return columns[4]
        return columns[close]
    return None


def are_ohlc(numeric: list[Column]) -> bool:
    """Tell whether labelled columns are, against appearances, the bars of one asset."""
    for start in range(len(numeric) - 3):
        bars = _positive_rows(numeric[start : start + 4])
        if len(bars) < 2 or _close_of(bars, 0) is None:
            continue
        if len(bars) > _ENOUGH_ROWS:
            return True
        # Few rows must show two more signs. An open is nearer to the last close than
        # to the last open; it is now above the close and now below; and the labels may
        # be in another script.
        logs = np.log(bars[np.ptp(bars, axis=1) > 0])
        if len(logs) < 2:
            continue
        gaps = np.abs(logs[1:, :, None] - logs[:-1, None, :]).mean(axis=0)
        inner = np.argsort(logs.mean(axis=0))[1:3]
        moves = np.diff(logs[:, inner])
        signs = [
            gaps[inner, inner[::-1]].min() < 0.7 * gaps[inner, inner].mean(),
            moves.min() < 0 < moves.max(),
            sum(not column.label.isascii() for column in numeric) > 1,
        ]
        if np.count_nonzero(signs) >= 2:
            return True
    return False


def _positive_rows(columns: list[Column]) -> np.ndarray:
    """Read the first rows in which the first four columns all have a price.

    The result has shape (n_rows, len(columns)).
    """
    mark = find_decimal(cell for column in columns for cell in column.sample) or "."
    rows = max(len(columns[0].sample) - 3, 3)  # Clear of any footer.
    cells = [np.array(column.sample[:rows], dtype=object) for column in columns]
    table = np.column_stack([parse_numbers(column, mark)[0] for column in cells])
    return table[((table[:, :4] > 0) & np.isfinite(table[:, :4])).all(axis=1)]


def _close_of(bars: np.ndarray, direction: float) -> int | None:
    """Find the close among four columns, if two of them are the high and the low.

    `bars` has shape (n_rows, 4). `direction` is 1 if they run from oldest to newest, -1
    if the other way, and 0 if that is not known.
    """
    highs = (bars == bars.max(axis=1, keepdims=True)).mean(axis=0)
    lows = (bars == bars.min(axis=1, keepdims=True)).mean(axis=0)
    # In flat bars every column ties, and the usual order then holds.
    high = max((1, 2, 0, 3), key=highs.__getitem__)
    low = max((i for i in (2, 1, 0, 3) if i != high), key=lows.__getitem__)
    logs = np.log(bars)
    spread = np.median(logs[:, high] - logs[:, low])
    if min(highs[high], lows[low]) < 0.95 or spread > np.log(1.6):
        return None
    first, second = (i for i in range(4) if i not in (high, low))
    if len(bars) <= _ENOUGH_ROWS:
        return second
    # Four assets may keep their order too, but lie further apart than a step.
    moves = logs[:, second] - logs[:, first]
    step = np.abs(np.diff(logs[:, second])).mean()
    if (moves > 0).all() or (moves < 0).all() or spread > 8 * step:
        return None
    # A bar opens near the close before it.
    logs = logs[::-1] if direction < 0 else logs
    usual = np.abs(logs[1:, first] - logs[:-1, second]).mean()
    swapped = np.abs(logs[1:, second] - logs[:-1, first]).mean()
    return first if direction and swapped < 0.7 * usual else second


def _has_adjusted_close(table: np.ndarray, close: int) -> bool:
    """Tell whether the fifth column is the close times a factor that seldom changes.

    That makes it the adjusted close. `table` has shape (n_rows, 5), and `close` is the
    place of the close in it.
    """
    if len(table) < 3 or not (table[:, 4] > 0).all():
        return False
    factor = np.log(table[:, 4] / table[:, close])
    spread = np.median(table[:, :4].max(axis=1) / table[:, :4].min(axis=1))
    return bool(np.median(np.abs(np.diff(factor))) < 1e-5 and spread > 1.002)
