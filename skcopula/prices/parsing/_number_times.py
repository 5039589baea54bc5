"""Read times that are written as numbers: Unix times, serials, years, 20240315."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from skcopula.prices._messages import CellError
from skcopula.prices.parsing._dates import are_days, parse_six_digits, six_digit_days
from skcopula.prices.parsing._labels import MONTH_LABELS, words
from skcopula.prices.parsing._numbers import as_float
from skcopula.prices.parsing._times import (
    BATCH_ROWS,
    SECOND,
    Times,
    midnights_by_key,
    require_times,
)

_DAY_OR_MONTH = (
    "can be a day, as YYMMDD, or a month, as YYYYMM, and so can every date here. For "
    "days, pass dayfirst=False (--day-order mdy). For months, label the column 'Month'"
)


def number_format(value: float) -> str | None:
    """Name the format of time that a number of this size suggests, if any.

    It is "year", "serial" (a spreadsheet's days), "epoch" (Unix time, in any unit), or
    a pattern such as "%Y%m%d".
    """
    if 1678 <= value <= 2261 and value == int(value):
        return "year"
    if 3000 <= value < 80_000:
        return "serial"
    for time_format, scale in (("%Y%m", 1e2), ("%Y%m%d", 1e4), ("%Y%m%d%H%M%S", 1e10)):
        if 1678 <= value / scale < 2262:
            return time_format
    # As epoch milliseconds these would lie in 1976.
    if 1970 <= value / 1e8 < 2100:
        return "%Y%m%d%H%M"
    return "epoch" if 1e8 <= abs(value) < 4.2e18 else None


def column_format(cells: Sequence[str]) -> str | None:
    """Name the format of time that a column's first numbers suggest, if any."""
    numbers = np.array([n for n in map(as_float, cells) if abs(n) < 1e19])
    if not len(numbers):
        return None
    steps = np.diff(numbers)
    if len(steps) > 1 and steps.any() and not (steps % 1800).any():
        return "epoch"  # Near 1970, only the steps between epoch times show them.
    if _are_six_digit_dates([cell for cell in cells if cell.isdecimal()]):
        return "%y%m%d"
    return Counter(map(number_format, numbers)).most_common(1)[0][0]


def _are_six_digit_dates(cells: list[str]) -> bool:
    """Tell days written as 240313 from months written as 202403."""
    numbers = [int(cell) for cell in cells if len(cell) == 6]
    latest = datetime.date.today().year + 1
    # A spreadsheet drops the zero of 050314. Serial numbers count on past a month's
    # end, and do not lie in the future.
    if len(numbers) < len(cells) and all(len(cell) <= 6 for cell in cells):
        distinct = set(map(int, cells))
        telling = len(distinct) > 31 or min(distinct) > 365.25 * (latest - 1899)
        if telling and all("ymd" in six_digit_days(n) for n in distinct):
            return True
    months = sum(1678 <= n // 100 <= latest and 1 <= n % 100 <= 12 for n in numbers)
    days = Counter(order for n in numbers for order in six_digit_days(n))
    return max(days.values(), default=0) > max(months, 0.9 * len(cells))


def parse_number_times(
    values: np.ndarray,
    time_format: str | None,
    dayfirst: bool | None = None,
    label: str = "",
) -> Times:
    """Read epoch times, spreadsheet serials, years, or dates with no separators.

    `values` has shape (n,), and `time_format` is what `column_format` gave. The
    column's `label` can tell months from six-digit days.
    """
    require_times((values > -1e19) & (values < 1e19))
    if time_format == "%Y%m" and not words(label) & (MONTH_LABELS | {"yyyymm"}):
        daily = "yymmdd" in words(label) or are_days(pd.unique(values), dayfirst)
        if daily is None:
            raise CellError(np.ones(len(values), bool), _DAY_OR_MONTH, is_general=True)
        time_format = "%y%m%d" if daily else time_format
    if time_format == "%y%m%d":
        parse = partial(parse_six_digits, dayfirst=dayfirst)
        return Times(midnights_by_key(values, parse), None)
    read: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
    if time_format == "epoch":
        read = partial(_read_epochs, unit=_only_unit(values))
    elif time_format == "serial":
        read = _read_serials
    else:
        read = partial(_read_compact, time_format=time_format)
    local = np.empty(len(values), np.int64)
    good = np.empty(len(values), bool)
    for start in range(0, len(values), BATCH_ROWS):
        part = slice(start, start + BATCH_ROWS)
        local[part], good[part] = read(values[part])
    require_times(good)
    in_utc = time_format == "epoch"
    return Times(local, np.zeros(len(local), np.int16) if in_utc else None)


def _unit_of(values: np.ndarray) -> np.ndarray:
    """Give the nanoseconds in a unit of each epoch time, judging by its size."""
    return 1000 ** (3 - np.searchsorted([1e11, 1e14, 1e17], np.abs(values)))


def _only_unit(values: np.ndarray) -> int | None:
    """Find the unit of a series that comes so near 1970 that sizes mislead."""
    some = values[:: len(values) // BATCH_ROWS + 1].astype(float)
    scaled = some * _unit_of(some)
    if np.quantile(scaled, 0.02, method="higher") > 3e17 and np.median(scaled) < 4.2e18:
        return None
    # Steps of a day or more show the unit too: no step in seconds is 1e11 / 1250.
    step = np.median(np.abs(np.diff(values[:BATCH_ROWS]))) if len(values) > 1 else 0
    largest = np.quantile(np.abs(some), 0.98, method="lower")
    return int(_unit_of(np.array(max(largest, 1250.0 * step))))


def _read_epochs(values: np.ndarray, unit: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Convert epoch times, and mark the good ones."""
    # Each value can show its own unit, as some archives change it part of the way.
    units = _unit_of(values) if unit is None else np.array(unit)
    scaled = values * units.astype(float)
    good = (scaled >= (1e17 if unit is None else -9e18)) & (scaled < 4.2e18)
    values = np.where(good, values, 0)
    whole = values.astype(np.int64)
    return whole * units + np.round((values - whole) * units, -3).astype(np.int64), good


def _read_serials(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Convert a spreadsheet's days since 1899-12-30, and mark the good ones."""
    good = (values > 60) & (values < 80_000)
    seconds = np.round((np.where(good, values, 0) - 25569) * 86400)
    return seconds.astype(np.int64) * SECOND, good


def _read_compact(
    values: np.ndarray, time_format: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Convert years and dates with no separators, and mark the good ones."""
    good = (values > 0) & (values < 1e15) & (values % 1 == 0)
    good &= time_format is not None
    codes, numbers = pd.factorize(np.where(good, values, 0).astype(np.int64))
    texts = numbers.astype(str)
    form = "%Y" if time_format in ("year", None) else str(time_format)
    stamps = pd.to_datetime(texts, format=form, errors="coerce")
    real = np.asarray((stamps.year >= 1678) & (stamps.year <= 2261))
    real = real & (np.char.str_len(texts) == len(form) + 2)
    return stamps.where(real).as_unit("ns").asi8[codes], good & real[codes]
