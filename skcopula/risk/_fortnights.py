"""The past periods in which today's holdings would have lost most."""

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.risk._replay import with_stand_ins

_DAY = pd.Timedelta(days=1)
_FORTNIGHT = 14 * _DAY
_TRADING_DAYS = 10
# A market that trades on Sundays in place of Fridays has fewer weekend rows than this.
_WEEKEND_SHARE = 0.25


def _fortnight_rows(times: pd.Index) -> int:
    """Return how many rows make a fortnight: ten of a stock's, or of rows undated."""
    if not isinstance(times, pd.DatetimeIndex) or times[0] == times[-1]:
        return _TRADING_DAYS
    steps = pd.Series(times).diff().dropna()
    if steps.median() == _DAY:
        has_weekends = (times.day_of_week >= 5).mean() > _WEEKEND_SHARE
        return _FORTNIGHT.days if has_weekends else _TRADING_DAYS
    # A hole in the history says nothing of the calendar.
    usual = steps[steps <= max(_FORTNIGHT, steps.median())].mean()
    return max(round(_FORTNIGHT / usual), 1)


def worst_fortnights(
    returns: pd.DataFrame, weights: FloatArray, count: int, *, compound: bool
) -> list[slice]:
    """Return the rows of the worst fortnights that share no row, the worst first.

    The holdings are bought before each, and held through it. The returns are log
    returns if they ``compound``. Their gaps are filled as in a replay. A fortnight
    that lost nothing is never among them.
    """
    length = _fortnight_rows(returns.index)
    filled, _ = with_stand_ins(returns)
    totals = np.vstack([np.zeros(len(weights)), filled.cumsum(axis=0)])
    summed = totals[length:] - totals[:-length]
    losses = (np.expm1(summed) if compound else summed) @ -weights
    periods: list[slice] = []
    while len(periods) < count and (losses > 0).any():
        first = int(losses.argmax())
        periods.append(slice(first, first + length))
        losses[max(first - length + 1, 0) : first + length] = 0
    return periods
