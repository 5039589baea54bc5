"""The joint extremes of many columns, counted or forecast, and their clusters."""

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from skcopula._typing import FloatArray, IntArray
from skcopula.core import Model
from skcopula.core.tails import Tail
from skcopula.dynamic import PooledCopula
from skcopula.inference._empirical import share_interval

_EXACT_TIMES = 8


def observed_chi_matrix(u: FloatArray, tail: Tail, mass: float) -> FloatArray:
    """Return every pair's `empirical_chi` in a tail of this probability.

    The ranks ``u`` have shape (n_rows, n_columns), and the result is square. A pair
    counts only the rows in which neither is NaN.
    """
    folded = 1 - u if tail.high[0] else u
    extreme = (folded <= mass).astype(np.float64)
    both = extreme.T @ extreme
    beside_other = extreme.T @ ~np.isnan(u)
    counts = (beside_other + beside_other.T) / 2
    return np.divide(both, counts, out=np.full_like(both, np.nan), where=counts > 0)


def chi_interval(chi: FloatArray, count: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the band of `empirical_chi`, where each column has so many extremes."""
    lower, upper = share_interval(chi / (2 - chi), count * (2 - chi))
    return 2 * lower / (1 + lower), 2 * upper / (1 + upper)


def observed_chi_path(scores: pd.DataFrame, mass: float, window: int) -> pd.Series:
    """Return the average pair's lower chi in the latest rows, at each time.

    It is NaN until there is a whole window, and where no score in it is extreme.
    """
    counts = (scores <= mass).sum(axis=1)
    both = (counts * (counts - 1)).rolling(window).sum()
    beside_other = (counts * (scores.count(axis=1) - 1)).rolling(window).sum()
    return both / beside_other.where(beside_other > 0)


def _member_path(model: Model, times: pd.Index, mass: float) -> FloatArray:
    """Return the mean of all pairs' lower chi at each time, for a pool's member.

    Its own path may be that of a pair with the mean correlation, whose chi is lower.
    The ratio of the two moves slowly, and is interpolated between a few times.
    """
    path = np.asarray(model.chi(mass))
    above = np.triu_indices(model.n_features_in_, 1)
    if path.ndim == 2:  # It does not move, as a vine of independent columns may not.
        return np.full(len(times), path[above].mean())
    rows = np.linspace(0, len(times) - 1, _EXACT_TIMES).astype(np.intp)
    matrices = (model.copula_at(time).chi(mass) for time in times[rows])
    means = np.array([np.asarray(chi)[above].mean() for chi in matrices])
    return path * np.interp(np.arange(len(times)), rows, means / path[rows])


def mean_chi_path(pool: PooledCopula, mass: float) -> pd.Series:
    """Return the mean of all pairs' lower chi at each time."""
    if pool.n_features_in_ == 2:
        return pool.chi(mass)
    times = pool.path_.index
    members = pool.estimators_.items()
    paths = {name: _member_path(model, times, mass) for name, model in members}
    return (pool.path_ * pd.DataFrame(paths, times)).sum(axis=1)


def clustered_order(chi: FloatArray) -> IntArray:
    """Order the columns of a square chi so that pairs with a high one are close."""
    distances = squareform(np.clip(1 - chi, 0, 1), checks=False)
    tree = hierarchy.linkage(distances, "average", optimal_ordering=True)
    return hierarchy.leaves_list(tree).astype(np.intp)
