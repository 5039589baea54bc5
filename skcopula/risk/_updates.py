"""Whether some new rows can be the returns that follow those a model has seen."""

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.core.tables import Clock, format_label

# A market shuts for up to ten days, as at the Chinese New Year.
_LONGEST_HOLIDAY = 12
# The sizes, in volatilities, that at least half of the returns must reach to be in
# doubt. Markets fall together by far more than they rise: October 1987 was about 12.
_LARGE_FALL = 25
_LARGE_MOVE = 12
_LARGE_BESIDE_HUGE = 5
_IMPOSSIBLE = 100
# So many rows that are all this quiet are in a smaller unit.
_FEWEST_QUIET_ROWS = 5
_QUIET = 0.03
# The standard deviations of returns as fractions. A coin's over a month is about 0.25.
_DOUBTFUL_FRACTION = 0.3
_LARGEST_FRACTION = 0.8


def warn_of_gap(training: Clock, latest: Clock, new: Clock) -> None:
    """Warn if rows are missing before or among the new ones."""
    steps = np.diff(training.times)
    usual = float(np.median(steps))
    longest = max(2.5 * usual, 2 * float(np.quantile(steps, 0.995)))
    if new.in_days and usual > 0.9 * new.unit:
        longest = max(longest, _LONGEST_HOLIDAY * new.unit)
    gaps = np.diff(np.r_[latest.times, new.times])
    if gaps.max() <= longest:
        return
    labels = [latest.labels[0], *new.labels]
    before, after = map(format_label, labels[gaps.argmax() : gaps.argmax() + 2])
    warn(
        f"There is a gap between {before} and {after}, about {gaps.max() / usual:.0f} "
        "times the usual step. The model takes those rows as consecutive, and so "
        "misses what happened between them. Give the missing rows, or call fit."
    )


def check_unit(rows: pd.DataFrame, volatility: FloatArray, usual: FloatArray) -> None:
    """Refuse or warn of rows that look like prices, or like returns in another unit.

    ``volatility`` is today's and ``usual`` the long-run one, both of shape (n_assets,).
    One asset's jump, however large, raises nothing.
    """
    seen = rows.notna().to_numpy()
    values = rows.to_numpy()[seen]
    sizes = (np.abs(rows.to_numpy()) / np.fmax(volatility, usual))[seen]
    moved = values != 0
    if 2 * moved.sum() <= moved.size:
        return
    typical = float(np.quantile(sizes, 0.5, method="lower"))
    is_one_fall = len(rows) == 1 and np.mean(values < 0) > 0.5
    found = (
        f"The returns from {format_label(rows.index[0])} on are typically "
        f"{typical:.2g} times their volatility"
    )
    if typical > _IMPOSSIBLE and (values > 0).all():
        raise ValueError(
            f"{found}, and all positive, so they look like prices, or like returns in "
            "percent. Give returns in the unit of the fit, such as log_returns(prices)."
        )
    # With a move of over 100% among them, smaller sizes are suspect too.
    is_huge = np.abs(values).max() > 1 and np.nanmax(usual) < _DOUBTFUL_FRACTION
    limit = _LARGE_FALL if is_one_fall else _LARGE_MOVE
    if typical > (_LARGE_BESIDE_HUGE if is_huge else limit):
        warn(
            f"{found}. Are they in percent, or prices? Give returns in the unit of the "
            "fit. If the moves are real, the model has taken them as such."
        )
    quiet = (np.abs(rows.to_numpy()) / np.fmin(volatility, usual))[seen]
    if len(rows) >= _FEWEST_QUIET_ROWS and np.quantile(quiet[moved], 0.75) < _QUIET:
        warn(
            f"{found}. Was the model fitted to percent, and are these fractions? Give "
            "returns in the unit of the fit."
        )


def holds_fractions(returns: pd.DataFrame) -> bool:
    """Say whether a history can be returns as fractions, which compound."""
    is_positive = returns.min(axis=None) > 0
    return bool(returns.std().median() <= _LARGEST_FRACTION and not is_positive)


def check_fractions(returns: pd.DataFrame) -> None:
    """Refuse or warn of a history that looks like prices, or like percent."""
    usual = returns.std().median()
    remedy = "Give returns as fractions, such as log_returns(prices)."
    if not holds_fractions(returns):
        raise ValueError(
            f"X has values from {returns.min(axis=None):.3g} to "
            f"{returns.max(axis=None):.3g}, which look like prices, or like returns in "
            f"percent. {remedy}"
        )
    if usual > _DOUBTFUL_FRACTION:
        warn(
            f"The returns typically move by {usual:.2g}, which is {usual:.0%} a step. "
            f"Are they in percent? {remedy}"
        )
