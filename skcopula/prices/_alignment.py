"""Line assets up on their shared times, and check that they really are in step."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula.core import warn
from skcopula.core.tables import format_label

# A long weekend filled forward makes four equal prices; a week of them is no holiday.
_LONG_RUN = 7
# Standard errors by which a lagged correlation must exceed zero. Independent series
# get there about once in a million pairs.
_SIGNIFICANT = 5.0


class Aligned(NamedTuple):
    """The rows that all assets share, and the number of rows left out."""

    frame: pd.DataFrame
    n_dropped: int


def align(frame: pd.DataFrame) -> Aligned:
    """Keep the rows in which every column has a value. Nothing is filled forward.

    A row in which no column has a value does not count as left out.
    """
    known = frame.notna().to_numpy()
    shared = known.all(axis=1)
    if not shared.any():
        spans = "; ".join(_span(name, column) for name, column in frame.items())
        raise ValueError(
            f"The assets have no time in common: {spans}. Give files that cover the "
            "same period with bars of the same length."
        )
    return Aligned(frame[shared], int(known.any(axis=1).sum() - shared.sum()))


def _span(name: Hashable, column: pd.Series) -> str:
    """Say over what period an asset has values."""
    times = column.dropna().index
    if times.empty:
        return f"{name} has no values"
    first, last = map(format_label, (times.min(), times.max()))
    return f"{name} runs from {first} to {last}"


def warn_if_stale(prices: pd.DataFrame) -> None:
    """Warn of each asset whose price stays the same for seven rows or more."""
    for name, column in prices.items():
        column = column.dropna()
        changes = np.flatnonzero(np.diff(column.to_numpy()) != 0) + 1
        edges = np.concatenate([[0], changes, [len(column)]])
        lengths = np.diff(edges)
        longest = lengths.argmax()
        if lengths[longest] >= _LONG_RUN:
            first, last = column.index[[edges[longest], edges[longest + 1] - 1]]
            warn(
                f"The price of {name} is unchanged for {lengths[longest]} rows, from "
                f"{format_label(first)} to {format_label(last)}: the longest of "
                f"{(lengths >= _LONG_RUN).sum()} run(s) of {_LONG_RUN} or more. Stale "
                "or filled prices give returns of zero, which distort the dependence. "
                "Remove those rows, or use longer bars."
            )


def warn_if_lagged(returns: pd.DataFrame) -> bool:
    """Warn if two columns of returns correlate far more one row apart than in step.

    The correlations are of ranks, so that one crash cannot cause or hide a warning.
    Return whether there was one.
    """
    ranks = returns.dropna().rank().to_numpy()
    if len(ranks) < 3:
        return False
    ranks = ranks - ranks.mean(axis=0)
    x, y = ranks.T
    scale = np.sqrt((x @ x) * (y @ y))
    if scale == 0:
        return False
    in_step = x @ y / scale
    lagged = np.array([x[:-1] @ y[1:], y[:-1] @ x[1:]]) / scale
    leader = int(np.abs(lagged).argmax())
    # Bartlett's variance, which grows if both series are persistent, as rivers are.
    persistence = np.clip((x[:-1] @ x[1:]) * (y[:-1] @ y[1:]) / scale**2, 0, 0.99)
    std_error = np.sqrt((1 + persistence) / (1 - persistence) / len(x))
    if abs(lagged[leader]) > max(2 * abs(in_step), 0.2, _SIGNIFICANT * std_error):
        early = returns.columns[leader]
        late = returns.columns[1 - leader]
        warn(
            f"The returns of {late} follow those of {early} by one row: their rank "
            f"correlation is {lagged[leader]:.2f} at that lag and {in_step:.2f} at the "
            "same time. The sources probably date a close differently (CoinGecko "
            "dates it a day later than Yahoo), which hides the dependence. Move the "
            f"dates of {late} back by one row, or take both from one source."
        )
        return True
    return False
