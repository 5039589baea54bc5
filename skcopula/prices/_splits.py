"""Find jumps that look like unadjusted splits, or like prices in another unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skcopula.core.tables import format_label
from skcopula.prices._joining import index_of
from skcopula.prices.parsing._times import DAY
from skcopula.prices.tables._assets import Asset

_RATIOS = np.array([1.5, 2, 2.5, *range(3, 9), 10, 12, *range(15, 41, 5), 50, 100])
# No market moves this far in one step, so such a jump needs no round ratio.
_BEYOND_MARKETS = np.log(8)
# A jump is measured in the root mean square of this many returns on either side.
_NEIGHBOURS = 10
# A crash comes with a storm: the worst near 2 to 1 in 26 coins measures 8.
_MIN_SIGMAS = 10
# Calm stocks do lose a third on bad news, so 3 for 2 must be a larger outlier.
_MIN_SIGMAS_3_FOR_2 = 20
_LONGEST_UNIT_ERROR = 5
_MOST_WARNINGS = 5


class _Jump(NamedTuple):
    """The price in `row` is about `ratio` times the one before, or that much less."""

    row: int
    ratio: float
    is_fall: bool


def describe_splits(asset: Asset) -> list[str]:
    """Word a warning for each of an asset's first few suspect jumps."""
    gaps = np.isnan(asset.values)
    known = ~gaps if gaps.any() else slice(None)  # A slice makes no copy.
    stamps = asset.stamps[known]
    prices = asset.values[known]
    jumps = list(_find_jumps(stamps, prices))
    messages: list[str] = []
    while jumps and len(messages) < _MOST_WARNINGS:
        jump = jumps.pop(0)
        row, ratio, is_fall = jump
        when = format_label(index_of(stamps[[row]], asset.time_base)[0])
        if jumps and _undoes(jumps[0], jump):
            n_rows = jumps.pop(0).row - row
            cause = (
                f"and is back after {n_rows} row(s): it looks {ratio:g} times "
                f"too {'low' if is_fall else 'high'}, as in another unit. Correct it"
            )
        else:
            shares = (2 * ratio, 2) if ratio % 1 == 0.5 else (ratio, 1)
            split = "{:g}-for-{:g} split".format(*shares[:: 1 if is_fall else -1])
            what = "a change of unit" if ratio >= 100 else f"an unadjusted {split}"
            cause = (
                f"a ratio near {ratio:g}: it looks like {what}. "
                "Unless the move is real, use adjusted prices"
            )
        messages.append(
            f"The price of {asset.name} goes from {prices[row - 1]:g} to "
            f"{prices[row]:g} on {when}, {cause}. The data were not changed."
        )
    if jumps:
        messages[-1] += f" {asset.name} has {len(jumps)} more such jump(s)."
    return messages


def _undoes(later: _Jump, jump: _Jump) -> bool:
    """Tell whether a later jump soon takes the price back to where it was."""
    is_soon = later.row <= jump.row + _LONGEST_UNIT_ERROR
    is_alike = 0.7 < later.ratio / jump.ratio < 1.4
    return is_soon and is_alike and later.is_fall != jump.is_fall


def _find_jumps(stamps: np.ndarray, prices: np.ndarray) -> Iterator[_Jump]:
    """Go through the jumps that stand alone among calm returns, at a round ratio.

    `stamps` and `prices` have shape (n,), in the order of time and with no gaps.
    """
    falls = np.diff(np.log(prices[::-1]))[::-1]
    for place in np.flatnonzero((falls > 0.35) | (falls < -0.55)).tolist():
        first = max(place - _NEIGHBOURS, 0)
        stop = place + _NEIGHBOURS + 1
        around = np.delete(falls[first:stop], place - first)
        around = around[np.abs(around) < _BEYOND_MARKETS]
        size = abs(falls[place])
        volatility = np.sqrt(np.mean(around**2)) if len(around) > 2 else np.inf
        ratio = _likely_ratio(size, volatility)
        if size < _MIN_SIGMAS * volatility or not ratio:
            continue
        # Over a long gap in the data, a price can go anywhere.
        steps = np.diff(stamps[first : stop + 1].astype(float))
        if steps[place - first] <= max(20 * np.median(steps), 7 * DAY):
            yield _Jump(place + 1, ratio, bool(falls[place] > 0))


def _likely_ratio(size: float, volatility: float) -> float | None:
    """Find the split ratio that explains a jump but for an ordinary return, if any.

    `size` is the jump's absolute log return, and `volatility` the root mean square of
    the returns round it.
    """
    ratios = np.append(_RATIOS, 10.0 ** min(max(round(size / np.log(10)), 2), 300))
    misses = np.abs(np.log(ratios) - size)
    ratio = float(ratios[misses.argmin()])
    miss = misses.min()
    if size > _BEYOND_MARKETS:
        return ratio if miss < 0.2 else float(f"{np.exp(min(size, 700)):.2g}")
    # A price that is flat but for a doubling is only quoted to too few digits.
    if volatility == 0:
        return None
    if ratio == 1.5:
        stands_out = size > _MIN_SIGMAS_3_FOR_2 * volatility
        return ratio if stands_out and miss < 2 * volatility else None
    tolerance = np.clip(4 * volatility, 0.04, 0.12 if ratio == 2 else 0.15)
    return ratio if miss < tolerance else None
