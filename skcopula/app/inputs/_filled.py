"""Rows that a vendor filled in, on holidays and weekends, and that are no trading."""

import numpy as np
import pandas as pd

from skcopula._typing import BoolArray
from skcopula.core import warn
from skcopula.prices import Kind

SATURDAY = 5
# Two steps this close, relative to their size, are one straight line but for rounding.
_STRAIGHT = 0.05
# Real prices of both assets lie on such a line in far fewer rows than this share.
_BEYOND_CHANCE = 0.03


def moves_of(frame: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Return each value's change since the column's last one. Returns are their own."""
    return frame if kind == "returns" else frame - frame.ffill().shift()


def without_filled_rows(frame: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Leave out the rows in which no asset moved, such as filled holidays.

    They pile up in the middle of the scores, which makes both tails look dependent.
    """
    moves = moves_of(frame, kind)
    still = _holds_for_all(moves == 0, moves.notna())
    # One asset alone often ends a real day where it began.
    still = still & (_has_several(frame) | _is_weekend(frame.index))
    if still.any() and still[1:].all():
        raise ValueError(
            f"{' and '.join(frame)} are constant over these rows, so they have no "
            "dependence to fit. Choose other assets or dates."
        )
    moving = frame[~still]
    return moving[~_interpolated_or_copied(moving, kind)]


def _has_several(frame: pd.DataFrame) -> BoolArray:
    """Mark the rows in which more than one asset has a value."""
    return (frame.count(axis=1) > 1).to_numpy()


def _is_weekend(times: pd.Index) -> BoolArray:
    """Mark Saturdays and Sundays. Rows without dates are neither."""
    if not isinstance(times, pd.DatetimeIndex):
        return np.zeros(len(times), bool)
    return times.day_of_week >= SATURDAY


def _holds_for_all(holds: pd.DataFrame, known: pd.DataFrame) -> BoolArray:
    """Mark the rows that have a known cell, and in which all known cells hold."""
    return ((holds | ~known).all(axis=1) & known.any(axis=1)).to_numpy()


def _interpolated_or_copied(frame: pd.DataFrame, kind: Kind) -> BoolArray:
    """Mark, and warn of, rows with all prices interpolated or all returns copied."""
    if kind == "returns":
        steps = frame
        how = "returns repeat those of the row before"
        same = steps.diff() == 0
    else:
        steps = frame.diff()
        how = f"{kind} lie on a straight line between their neighbours"
        same = (steps.shift(-1) - steps).abs() < _STRAIGHT * steps.abs()
    # One asset alone goes straight on by chance too often.
    marked = _holds_for_all(same, frame.notna()) & _has_several(frame)
    # Values that move by a few ticks repeat their steps by chance.
    enough = np.minimum(frame.count() / 4, 100)
    has_fine_ticks = (steps.round(10).nunique() > enough).all()
    if not has_fine_ticks or marked.sum() < max(_BEYOND_CHANCE * len(frame), 10):
        return np.zeros(len(frame), bool)
    every = "both" if frame.shape[1] == 2 else "all"
    warn(
        f"In {marked.sum():,} rows {every} {how}, as on filled weekends. They were "
        "left out, and counted as rows in which no asset moved."
    )
    return marked
