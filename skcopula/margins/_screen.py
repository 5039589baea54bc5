"""Whether some numbers can be returns."""

from collections.abc import Hashable

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import warn

# Holidays alone are 3% to 4% of weekdays, which can change a verdict.
_FILLED_SHARE = 0.005


def screen_returns(name: Hashable, series: FloatArray) -> None:
    """Refuse a column, of shape (n_rows,), that no float can model. Warn of prices."""
    series = series[~np.isnan(series)]
    if len(series) < 2 or not series.any():
        return
    size = np.abs(series).max()
    if not 1e-100 < size < 1e100:
        raise ValueError(
            f"The largest value in column {name!r} is {size:g}, so its variance "
            "cannot be held in a float. Correct the value, or rescale the column."
        )
    # Steps between returns vary twice as much as the returns; price steps barely do.
    if series.min() > 0 and np.diff(series).var() < 0.1 * series.var():
        warn(
            f"Column {name!r} looks like prices: it is positive and moves slowly. "
            "The filter models returns, so pass log_returns(prices)."
        )


def warn_of_filled_rows(values: FloatArray) -> None:
    """Warn of far more rows in which no asset moved than chance would give."""
    zeros = values == 0
    # Zeros at the end of a range are dry days or the like, and not returns.
    if values.shape[1] < 2 or not (values.min(axis=0) < 0).all():
        return
    count = zeros.all(axis=1).sum()
    by_chance = len(values) * zeros.mean(axis=0).prod()
    if count >= max(5, _FILLED_SHARE * len(values), 2 * by_chance):
        warn(
            f"In {count} of {len(values)} rows every return is exactly zero, as on "
            "holidays and weekends with filled prices. Such a pile makes the tails "
            "look dependent. Drop those rows, with X[(X != 0).any(axis=1)]."
        )
