"""The returns of a past period, for a historical stress test."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import warn
from skcopula.core.tables import Clock, format_label
from skcopula.margins import LONGEST_CLOSURE, rows_missed


def _rows_between(
    times: FloatArray, clock: Clock, period: tuple[Hashable, Hashable]
) -> BoolArray:
    """Mark the rows of a period. A date as text stands for its whole day or month."""
    start, end = period
    if not clock.in_days:
        # Rows that came with no number go on counting.
        counted = clock.times[-1] + np.arange(len(times)) - (len(clock.times) - 1)
        times = np.where(np.isnan(times), counted, times)
    try:
        if isinstance(end, str) and pd.Timestamp(end).tzinfo is None:
            end = pd.Period(end).end_time.floor("us")
        rows = (clock.locate(start) <= times) & (times <= clock.locate(end))
    except (TypeError, ValueError):
        raise ValueError(
            f"start and end must be times like those of the fit, such as "
            f"{format_label(clock.labels[0])!r}, not {period[0]!r} and {period[1]!r}."
        ) from None
    if not rows.any():
        raise ValueError(
            f"No return lies from {period[0]} to {period[1]}. The fit ran from "
            f"{format_label(clock.labels[0])} to {format_label(clock.labels[-1])}."
        )
    longest_step = np.diff(clock.times).max()
    begins_early = clock.locate(start) < times[0] - longest_step
    if begins_early or clock.locate(end) > np.nanmax(times) + longest_step:
        how = "begins before" if begins_early else "ends after"
        warn(
            f"The period from {period[0]} to {period[1]} {how} the returns do, so only "
            "a part of it is replayed."
        )
    return rows


def with_stand_ins(returns: pd.DataFrame) -> tuple[FloatArray, BoolArray]:
    """Return the returns as a replay takes them, and where an asset was absent.

    A closure loses no move, since the next return spans it. In a longer gap, or before
    its first price, an asset takes the others' mean return.
    """
    missing = returns.isna().to_numpy()
    before = rows_missed(missing)[:-1]
    after = rows_missed(missing[::-1], np.zeros(missing.shape[1]))[:-1][::-1]
    absent = missing & (before + after >= LONGEST_CLOSURE)
    means = returns.mean(axis=1).to_numpy()[:, None]
    return np.nan_to_num(np.where(absent, means, returns)), absent


def replayed_returns(
    returns: pd.DataFrame,
    times: FloatArray,
    clock: Clock,
    period: tuple[Hashable, Hashable],
    held: BoolArray,
) -> FloatArray:
    """Return each asset's log return over a period, of shape (n_assets,).

    ``times`` are those of all the rows, on the clock of the training rows.
    """
    rows = _rows_between(times, clock, period)
    filled, absent = (table[rows] for table in with_stand_ins(returns))
    if absent[:, held].any():
        names = list(returns.columns[held & absent.any(axis=0)])
        warn(
            f"{names} had no prices for some of {period[0]} to {period[1]}, and there "
            "take the mean return of the other assets."
        )
    return filled.sum(axis=0)
