"""Put daily bars on the dates of their sessions, and intraday bars in UTC."""

from typing import Literal, NamedTuple

import numpy as np

from skcopula.prices.parsing._times import DAY, HOUR, Times

# What an asset's times are: dates; intraday times in UTC, or with no zone; the file's
# own row numbers; or only the positions of its rows.
TimeBase = Literal["daily", "utc", "naive", "row numbers", "positions"]

# No calendar has more days than this, so these rows show whether bars are daily.
_MOST_DAYS = 2**18


class SessionTimes(NamedTuple):
    """The times of an asset's rows, and whether some were moved to the next day.

    `stamps` has shape (n,), in nanoseconds since 1970 or else in row numbers.
    """

    stamps: np.ndarray
    time_base: TimeBase
    moved: bool = False


def to_session_times(times: Times) -> SessionTimes:
    """Put daily times on their calendar dates, and zoned intraday times in UTC."""
    instants = times.instants()
    steps = np.diff(np.sort(instants[:_MOST_DAYS]))
    steps = steps[steps > 0]
    # A day is 23 hours long when the clocks change, and closes come early.
    if len(steps) and np.quantile(steps, 0.25, method="higher") < 20 * HOUR:
        return SessionTimes(instants, "naive" if times.offset is None else "utc")
    if len(steps) and not (instants % DAY).any():
        # UTC days, perhaps shown in local time.
        return SessionTimes(instants, "daily")
    days, clock = np.divmod(times.local, DAY)
    early = _evenings_before(days, clock, times.offset)
    return SessionTimes((days + early) * DAY, "daily", bool(early.any()))


def _evenings_before(
    days: np.ndarray, clock: np.ndarray, offset: np.ndarray | None
) -> np.ndarray:
    """Find the bars that are stamped on the day before their session.

    Currencies and futures open in New York's evening, and UTC puts a midnight east of
    Greenwich on the day before. Both show as a week from Sunday to Thursday. Markets
    that do trade on those days lie east of Greenwich, and close before their evening.

    The arrays have shape (n,): days since 1970, nanoseconds since midnight, and minutes
    ahead of UTC.
    """
    if offset is None:
        # New York opens at 17:00 or minutes after, and Tel Aviv closes a little later.
        late = (clock >= 17 * HOUR) & ((clock >= 18 * HOUR) | (clock <= 17.1 * HOUR))
    else:
        on_the_dot = clock % (HOUR // 2) == 0
        late = clock >= np.where(offset > 0, 19, 13) * HOUR
        late &= on_the_dot | (offset < 0) | (clock >= 19 * HOUR)
        if not offset.any() and set(np.unique(clock)) == {0, 23 * HOUR}:
            return late  # London's midnights, in summer.
    weekdays = (days[late] + 3) % 7
    *to_thursday, friday, saturday, sunday = np.bincount(weekdays, minlength=7)
    return late & (min(*to_thursday, sunday) > 10 * (friday + saturday))
