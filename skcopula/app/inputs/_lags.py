"""Whether news reaches some assets a row late, as when markets close at other hours."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import warn
from skcopula.prices import listing

_FEWEST_RETURNS = 100
# Standard errors by which some asset must lead or follow the rest, and by which each
# asset that is named must lead or follow the other group.
_SIGNIFICANT = 4.5
_CLEAR = 2.0
# Within one market, a long history shows leads that are real but smaller than this.
_LEAST_LEAD = 0.12


class Lag(NamedTuple):
    """Two groups of assets, and the rank correlations between their averages."""

    leaders: list[str]
    followers: list[str]
    lagged: float  #: of the leaders' returns with the followers' next ones
    in_step: float


def _standardised(values: FloatArray) -> FloatArray:
    """Scale columns, of (n_rows, n), to a mean square of 1 where they are not 0."""
    counts = np.maximum(np.count_nonzero(values, axis=0), 1)
    sizes = np.sqrt((values**2).sum(axis=0) / counts)
    return values / np.where(sizes > 0, sizes, 1)


def _leads(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Measure by how much each column of x leads that of y, and give its z-score.

    The lead is corr(x[t - 1], y[t]) - corr(y[t - 1], x[t]), so a memory that both
    share cancels. x has shape (n_rows, n_assets), and y that or (n_rows, 1). Both are
    centred, with zeros for gaps.
    """
    x = _standardised(x)
    y = _standardised(y)
    terms = x[:-1] * y[1:] - y[:-1] * x[1:]
    total = terms.sum(axis=0)
    counts = np.maximum(np.count_nonzero(terms, axis=0), 1)
    spread = np.sqrt((terms**2).sum(axis=0))
    return total / counts, total / np.where(spread > 0, spread, 1)


def _aligned_ranks(returns: pd.DataFrame) -> FloatArray:
    """Return centred ranks with zeros for gaps, and any hedge's turned over."""
    ranks = returns.rank()
    x = _standardised((ranks - ranks.mean()).fillna(0).to_numpy())
    two_rows = x[1:] + x[:-1]
    loadings = np.linalg.eigh(two_rows.T @ two_rows).eigenvectors[:, -1]
    return x * np.where(loadings < 0, -1, 1)


def _higher_group(values: FloatArray) -> BoolArray:
    """Cut values, of shape (n,), where the two groups' means explain the most."""
    ordered = np.sort(values)
    n_below = np.arange(1, len(values))
    sums = np.cumsum(ordered - ordered.mean())[:-1]
    explained = sums**2 / (n_below * (len(values) - n_below))
    return values > ordered[explained.argmax()]


def _with_their_markets(x: FloatArray, group: BoolArray) -> BoolArray:
    """Move each asset to the side with which it correlates more in the same row.

    Those correlations are far less noisy than leads. x has shape (n_rows, n_assets),
    and `group`, which marks one side, (n_assets,). An asset that is alone stays.
    """
    correlations = pd.DataFrame(x.T @ x).mask(np.eye(len(group), dtype=bool))
    inside = correlations.loc[group].mean()
    outside = correlations.loc[~group].mean()
    is_alone = inside.isna() | outside.isna()
    moved = np.where(is_alone, group, inside > outside)
    return moved if 0 < moved.sum() < len(moved) else group


def find_lag(returns: pd.DataFrame) -> Lag | None:
    """Find a group of assets whose returns follow another group's by one row."""
    returns = returns.loc[:, returns.count() >= _FEWEST_RETURNS]
    if returns.shape[1] < 2:
        return None
    x = _aligned_ranks(returns)
    leads, z_scores = _leads(x, x.sum(axis=1, keepdims=True) - x)
    if not ((abs(z_scores) > _SIGNIFICANT) & (abs(leads) > _LEAST_LEAD)).any():
        return None
    is_early = _with_their_markets(x, _higher_group(leads))
    _, ahead = _leads(x, x[:, ~is_early].sum(axis=1, keepdims=True))
    _, behind = _leads(x, x[:, is_early].sum(axis=1, keepdims=True))
    leaders = is_early & (ahead > _CLEAR)
    followers = ~is_early & (behind < -_CLEAR)
    if not (leaders.any() and followers.any()):
        return None
    early = x[:, leaders].sum(axis=1)
    late = x[:, followers].sum(axis=1)
    return Lag(
        leaders=list(returns.columns[leaders]),
        followers=list(returns.columns[followers]),
        lagged=float(np.corrcoef(early[:-1], late[1:])[0, 1]),
        in_step=float(np.corrcoef(early, late)[0, 1]),
    )


def warn_of_closing_hours(returns: pd.DataFrame, remedy: str) -> None:
    """Warn, with a remedy, if some assets' returns follow the others' by one row."""
    if lag := find_lag(returns):
        warn(
            f"The returns of {listing(lag.followers)} follow those of "
            f"{listing(lag.leaders)} by one row: the rank correlation is "
            f"{lag.lagged:.2f} at that lag and {lag.in_step:.2f} at the same time. "
            "Their markets probably close at different hours, unless they seldom trade "
            "or their sources date a close differently. So one-day figures understate "
            f"the joint risk. {remedy}"
        )
