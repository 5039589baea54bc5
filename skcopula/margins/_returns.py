"""Log returns from prices, and changes from levels."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import check, warn
from skcopula.core.tables import (
    Clock,
    as_floats,
    as_pandas,
    foreign_like,
    format_label,
    is_foreign,
    read_times,
    reject_cells,
)
from skcopula.margins._gaps import LONGEST_CLOSURE

# Holidays close a market for up to 13 days, as Chinese New Year does in Taiwan.
_LONGEST_HOLIDAY = 14
# A gap is a suspension only if it is also this many times the usual step near it.
_USUAL_STEPS = 5
_NEIGHBOURS = 11
# The digits of a level that are free of a float's rounding error.
_DIGITS = 13


def log_returns(prices: ArrayLike, *, gaps: str = "nan") -> Any:
    """Compute ``log(p[t] / p[t - 1])`` for each asset.

    Parameters
    ----------
    prices : DataFrame, Series or array-like of shape (n,) or (n, n_assets)
        Positive prices, one column an asset, with NaN where there is none. The
        index holds the times, as dates or numbers, in any order. In a Polars
        frame, a single column of dates does. Other rows run from oldest to newest.
    gaps : {"nan", "span"}, default="nan"
        What follows a missing price. With "nan", the next return is missing too. With
        "span", it runs from the last price, so a holiday loses no move; this is what
        `RiskForecaster` expects. A gap of over 10 rows, or a suspension of the whole
        table, gives no return.

    Returns
    -------
    DataFrame, Series or ndarray
        The same kind as `prices`, sorted by time and one row shorter. A return
        bears the later of its two times. It is NaN where the later price is missing.

    Raises
    ------
    ValueError
        If a price is infinite, not positive or not a number, if a time is missing
        or repeated, or if there are fewer than two rows.

    Warns
    -----
    DataWarning
        If a return spans a suspension: a gap in the dates of over 14 days, and over
        five times the usual step. The return is kept, unless `gaps` is "span".

    See Also
    --------
    read_prices : Prices from a file.
    ArmaGarchFilter : Standardised residuals from the returns.
    PseudoObservations : Uniform scores from the returns or the residuals.

    Examples
    --------
    >>> log_returns([100.0, 110.0, 99.0]).round(4)
    array([ 0.0953, -0.1054])
    """
    span = check.check_choice(gaps, "gaps", ("nan", "span")) == "span"
    if isinstance(prices, pd.DataFrame):
        return _frame_returns(prices, span)
    if is_foreign(prices):
        table = as_pandas(prices)
        returns = _frame_returns(table, span)
        rows = table.index.get_indexer(returns.index)
        return foreign_like(prices, returns.to_numpy(), rows)
    if isinstance(prices, pd.Series):
        return _frame_returns(prices.to_frame(), span).iloc[:, 0].rename(prices.name)
    array = np.asanyarray(prices)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"prices has {array.ndim} dimensions. Pass one series of prices, or a "
            "table with a row for each time and a column for each asset."
        )
    returns = _frame_returns(pd.DataFrame(array), span).to_numpy(copy=True)
    return returns[:, 0] if array.ndim == 1 else returns


def returns_without_suspensions(prices: pd.DataFrame) -> pd.DataFrame:
    """Compute log returns, and leave out, with a warning, any over a suspension.

    The index holds dates, or else the numbers of a file's rows. A return spans a short
    run of NaN, as with ``gaps="span"``.
    """
    return _without_suspensions(*_returns_and_clock(prices, span=True))


def changes_without_suspensions(levels: pd.DataFrame) -> pd.DataFrame:
    """Compute the changes of sorted levels with no NaN, but none over a suspension."""
    clock = read_times(levels, len(levels), distinct=True)
    # Rounding error would set equal changes apart, and ranks would miss their ties.
    largest = levels.abs().max().replace(0, 1)
    decimals = _DIGITS - np.ceil(np.log10(largest)).astype(int)
    return _without_suspensions(levels.diff().iloc[1:].round(decimals), clock)


def _without_suspensions(moves: pd.DataFrame, clock: Clock) -> pd.DataFrame:
    """Leave out, with a warning, the moves between two times that are far apart."""
    suspended = _find_suspensions(np.diff(clock.times) / clock.unit)
    if suspended.any():
        warn(f"{_describe(suspended, clock)} Such returns were left out.")
    return moves[~suspended]


def _frame_returns(prices: pd.DataFrame, span: bool) -> pd.DataFrame:
    """Compute a frame's log returns, and warn of any that spans a suspension."""
    returns, clock = _returns_and_clock(prices, span)
    # Other numbers may be dates such as 202412, whose differences mean nothing.
    if not clock.in_days:
        return returns
    suspended = _find_suspensions(np.diff(clock.times) / clock.unit)
    suspended &= returns.notna().any(axis=1).to_numpy()
    if not suspended.any():
        return returns
    remedy = "Such returns are NaN." if span else "Drop such returns before a fit."
    warn(f"{_describe(suspended, clock)} {remedy}")
    if span:
        returns[suspended] = np.nan
    return returns


def _find_suspensions(steps: FloatArray) -> BoolArray:
    """Mark the suspensions among the days between prices, of shape (n_returns,).

    The usual step is the longer of the medians before and after, so a history may be
    monthly at first and daily later.
    """
    is_long = steps > _LONGEST_HOLIDAY
    if not is_long.any():
        return is_long
    before = pd.Series(steps).rolling(_NEIGHBOURS, min_periods=5).median()
    after = pd.Series(steps[::-1]).rolling(_NEIGHBOURS, min_periods=5).median()
    usual = np.fmax(before.to_numpy(), after.to_numpy()[::-1])
    usual[np.isnan(usual)] = np.quantile(steps, 0.5, method="lower")
    return is_long & (steps > _USUAL_STEPS * usual)


def _describe(suspended: BoolArray, clock: Clock) -> str:
    """Say how many returns span a suspension, and when the longest one was."""
    longest = int(np.argmax(np.diff(clock.times) * suspended))
    start, end = map(format_label, clock.labels[longest : longest + 2])
    return (
        f"{suspended.sum()} return(s) span a suspension or another long gap in the "
        f"prices, and are not one step's move. The longest runs from {start} to {end}."
    )


def _returns_and_clock(
    prices: pd.DataFrame, span: bool = False
) -> tuple[pd.DataFrame, Clock]:
    """Check and sort prices. Return their log returns and the prices' sorted times."""
    if len(prices) < 2 or prices.shape[1] == 0:
        raise ValueError(
            f"prices has shape {prices.shape}, and a return needs two prices. Pass "
            "at least two rows, one for each time, and a column for each asset."
        )
    clock = read_times(prices, len(prices), distinct=True)
    order = clock.order()
    row_numbers = np.array_equal(clock.times[order], np.arange(len(order)))
    if row_numbers and not prices.index.is_monotonic_increasing:
        warn(
            "The index looks like row numbers out of order, and the prices were "
            "sorted by it. If they were already oldest first, call "
            "reset_index(drop=True) on them; otherwise call sort_index()."
        )
    prices = as_floats(prices).iloc[order]
    values = prices.to_numpy()
    remedy = "Correct the price, or set it to NaN to mark a gap"
    reject_cells(prices, values, np.isinf(values), "a price cannot be infinite", remedy)
    reject_cells(
        prices,
        values,
        values <= 0,
        "a log return needs positive prices (are these returns already?)",
        remedy,
    )
    # The ratio gives equal moves equal returns, so that ranks see their ties.
    earlier = prices.ffill(limit=LONGEST_CLOSURE).to_numpy() if span else values
    returns = np.log(values[1:] / earlier[:-1])
    frame = pd.DataFrame(returns, index=prices.index[1:], columns=prices.columns)
    return frame, clock.take(order)
