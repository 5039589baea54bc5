"""Read times that are written as text: a date, a time of day and a zone."""

import copy
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula.prices._messages import CellError
from skcopula.prices.parsing._cells import Cells
from skcopula.prices.parsing._dates import parse_days, possible_days
from skcopula.prices.parsing._numbers import as_float

SECOND = 10**9
HOUR = 3600 * SECOND
DAY = 24 * HOUR

# Abbreviations with several meanings, such as IST and CST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1}
_ZONES |= {"cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9}
_ZONES |= {"hkt": 8, "sgt": 8, "kst": 9, "est": -5, "edt": -4, "pst": -8, "pdt": -7}
_CLOCK_START = re.compile(
    r"(?:,? +|(?<=\d)[T_])(?=\d\d?:\d\d|\d{6}(?!\d)|\d\d-[AaPp][Mm])"
)
_CLOCK = re.compile(
    r"[, t_]*(?:(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?=-[ap]m))"
    r"|(\d\d)(\d\d)(\d\d))[ -]*(?:([ap])\.?m\.?)? *(?:uhr)?"
    r"([a-z]{1,4})? *(?:([+-])(\d\d?):?(\d\d)?)?(?: [a-z]{3,4}| \(.*\))?"
)
_NO_ZONE = "has no time zone, while other rows have one. Give it its zone"
_NOT_A_TIME = "is not a date or a time. Correct it, or write it as YYYY-MM-DD"
# Added to an offset in minutes, so that 0 can stand for no zone.
_ZONE_CODE_BASE = 10_000
# Work on a long column goes this many rows at a time, to save memory.
BATCH_ROWS = 2**18

RowIndex = slice | np.ndarray


class Times(NamedTuple):
    """The times of some rows, each array of shape (n,).

    `local` is in nanoseconds since 1970, as the file writes them. `offset` is their
    lead on UTC in minutes, or None if the file gives no zone.
    """

    local: np.ndarray
    offset: np.ndarray | None

    def take(self, rows: RowIndex) -> "Times":
        """Give the times of some rows."""
        offset = None if self.offset is None else self.offset[rows]
        return Times(self.local[rows], offset)

    def instants(self) -> np.ndarray:
        """Give the times in UTC, if their zone is known."""
        if self.offset is None or not self.offset.any():
            return self.local
        instants = np.multiply(self.offset, -60 * SECOND, dtype=np.int64)
        instants += self.local
        return instants


def _split(cell: str) -> tuple[str, str]:
    """Cut a cell such as ``2024-03-15 09:30`` into its date and its time of day."""
    match = _CLOCK_START.search(cell)
    return (cell[: match.start()], cell[match.start() :]) if match else (cell, "")


@lru_cache(maxsize=2**17)
def read_time_of_day(text: str) -> tuple[int, int | None] | None:
    """Read a time of day in nanoseconds, and its offset from UTC in minutes.

    ``4:00 PM EST`` gives 16 hours and -300. The offset is None without a zone, and the
    result is None for any other text.
    """
    text = " ".join(text.lower().split()).strip("'\"")
    if not text:
        return 0, None
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    h, m, s, fraction, hh, mm, ss, half, zone, sign, zone_h, zone_m = match.groups("")
    hour = int(h or hh)
    minute = int(m or mm or 0)
    second = int(s or ss or 0)
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    seconds = 3600 * hour + 60 * minute + second
    if seconds > 86400 or max(minute, second) > 59 or (zone and zone not in _ZONES):
        return None
    offset = _ZONES[zone] * 60 if zone else None
    if sign:
        offset = int(sign + "1") * (60 * int(zone_h) + int(zone_m or 0))
    return seconds * SECOND + int(fraction[:9].ljust(9, "0")), offset


def is_date(cell: str) -> bool:
    """Tell whether a cell spells a date, with or without a time of day."""
    date, clock = _split(cell.strip())
    return bool(possible_days(date)) and read_time_of_day(clock) is not None


def sort_key(cell: str) -> float:
    """Give a number that grows with a cell's time, whatever its day order."""
    date, text = _split(cell)
    days = possible_days(date)
    clock = read_time_of_day(text)
    return min(days.values()) + clock[0] / DAY if days and clock else as_float(cell)


def require_times(good: np.ndarray) -> None:
    """Refuse the cells for which `good`, of shape (n,), is false."""
    if not good.all():
        raise CellError(~good, _NOT_A_TIME)


def midnights_by_key(
    keys: np.ndarray, parse: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Give each row's midnight, from the days that `parse` makes of distinct keys.

    `keys` and the result, in nanoseconds, have shape (n,).
    """
    distinct = pd.Index(pd.unique(keys))
    try:
        midnights = parse(distinct.to_numpy()) * DAY
    except CellError as error:
        error.marked = error.marked[distinct.get_indexer(keys)]
        raise
    local = np.empty(len(keys), np.int64)
    for start in range(0, len(keys), BATCH_ROWS):
        part = slice(start, start + BATCH_ROWS)
        local[part] = midnights[distinct.get_indexer(keys[part])]
    return local


def parse_clocks(codes: np.ndarray, texts: list[str]) -> Times:
    """Read times of day. Row i has ``texts[codes[i]]``, and `codes` has shape (n,)."""
    used = np.zeros(len(texts), bool)
    used[codes] = True
    longest = max((len(t) for t in texts if t.isdigit() and len(t) <= 6), default=0)
    # HH, HHMM and HHMMSS lose their zeros by being written as numbers.
    width = longest + longest % 2
    texts = [t.zfill(width).ljust(6, "0") if t.isdigit() else t for t in texts]
    clocks = list(map(read_time_of_day, texts))
    readable, nanoseconds, zones = _clock_columns(clocks)
    if not readable[used].all():
        raise CellError(~readable[codes], "is not a time of day. Write it as HH:MM:SS")
    offset = (zones - _ZONE_CODE_BASE)[codes] if zones[used].all() else None
    return Times(nanoseconds[codes], offset)


def _clock_columns(
    clocks: list[tuple[int, int | None] | None],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give whether each clock was read, its nanoseconds, and the code of its zone."""
    zones = [0 if not c or c[1] is None else c[1] + _ZONE_CODE_BASE for c in clocks]
    return (
        np.array([clock is not None for clock in clocks]),
        np.array([clock[0] if clock else 0 for clock in clocks], np.int64),
        np.array(zones, np.int16),
    )


class TextTimes:
    """A column of times as text, in which each distinct date is read only once.

    It holds three arrays of shape (n_rows,): the number of each row's date (0 if it has
    none), its time of day in nanoseconds, and the code of its zone.
    """

    def __init__(self, cells: Cells) -> None:
        self._known: dict[str, int] = {}
        self._columns = cells.convert(self._read, np.int32, np.int64, np.int16)

    def __getitem__(self, rows: RowIndex) -> "TextTimes":
        some = copy.copy(self)
        some._columns = [column[rows] for column in self._columns]  # noqa: SLF001
        return some

    def _read(self, cells: np.ndarray) -> list[np.ndarray]:
        """Give each cell the number of its date (0 if it is none), clock and zone."""
        # Most files end the date at the same place in every row.
        cut = len(_split(cells[0])[0])
        columns = self._look_up([c[:cut] for c in cells], [c[cut:] for c in cells])
        others = columns[0] == 0
        if others.any():
            pairs = [_split(cell.strip()) for cell in cells[others]]
            again = self._look_up([d for d, _ in pairs], [c for _, c in pairs], True)
            for column, values in zip(columns, again, strict=True):
                column[others] = values
        return columns

    def _look_up(
        self, dates: list[str], clocks: list[str], is_split: bool = False
    ) -> list[np.ndarray]:
        """Read dates and clocks. Unless `is_split`, they may be cut in a number."""
        date_codes, dates = pd.factorize(np.array(dates, dtype=object))
        clock_codes, clocks = pd.factorize(np.array(clocks, dtype=object))
        known = self._known
        for date in filter(possible_days, dates):
            known.setdefault(date, len(known) + 1)
        numbers = np.array([known.get(date, 0) for date in dates])
        parsed = [
            read_time_of_day(c) if is_split or not c[:1].isdigit() else None
            for c in clocks
        ]
        readable, nanoseconds, zones = _clock_columns(parsed)
        return [
            numbers[date_codes] * readable[clock_codes],
            nanoseconds[clock_codes],
            zones[clock_codes],
        ]

    def readable(self) -> np.ndarray:
        """Mark the cells that hold a time."""
        return self._columns[0] > 0

    def parse(self, dayfirst: bool | None) -> Times:
        """Convert the cells."""
        require_times(self.readable())
        dates, clocks, zones = self._columns
        texts = ["", *self._known]
        local = midnights_by_key(
            dates, lambda used: parse_days([texts[i] for i in used], dayfirst)
        )
        local += clocks
        if not zones.any():
            return Times(local, None)
        lacks_zone = (zones == 0) & (clocks != 0) & (clocks != DAY)
        if lacks_zone.any():
            raise CellError(lacks_zone, _NO_ZONE)
        return Times(local, np.where(zones == 0, zones, zones - _ZONE_CODE_BASE))
