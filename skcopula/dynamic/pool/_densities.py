"""The members' log densities, (n_rows, n_members), and what a pool makes of them.

NaN marks a row with gaps that a member cannot score, as a vine cannot. The others'
mixture stands in for it, so it gets neither credit nor blame. Where no member can, the
density is 1.
"""

import numpy as np
import pandas as pd
from scipy import special

from skcopula._kernels.recursions import pooling
from skcopula._typing import FloatArray, TableLike
from skcopula.core import Censor, Model, check
from skcopula.core.gaps import has_gaps, is_complete, is_partial
from skcopula.core.tables import as_pandas


def terms_of(member: Model, X: TableLike, regions: Censor = None) -> FloatArray:
    """Return a member's log density of each row, or its term under a censoring."""

    def terms(rows: TableLike) -> FloatArray:
        if regions is None:
            return member.score_samples(rows)
        return member.log_contributions(rows, regions)

    u = check.check_scores(X, member.n_features_in_, gaps=True)
    # A pool of vines accepts such rows, but its state says that it cannot score them.
    if not has_gaps(u) or (member.takes_gaps and member.next_state().takes_gaps):
        return terms(X)
    X = as_pandas(X)
    complete = is_complete(u)
    result = np.where(is_partial(u), np.nan, 0.0)
    if complete.any():
        table = X if isinstance(X, pd.DataFrame) else u
        result[complete] = terms(table[complete])
    return result


def with_stand_ins(log_densities: FloatArray, weights: FloatArray) -> FloatArray:
    """Replace each NaN by the log density of the other members' mixture."""
    unscored = np.isnan(log_densities)
    if not unscored.any():
        return log_densities
    shares = np.where(unscored & ~unscored.all(axis=1, keepdims=True), 0.0, weights)
    shares /= shares.sum(axis=1, keepdims=True)
    known = np.where(unscored, 0.0, log_densities)
    others = special.logsumexp(known, axis=1, b=shares, keepdims=True)
    return np.where(unscored, others, log_densities)


def pooled(log_densities: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the mixture's log density. The weights are one row, or one for each."""
    return special.logsumexp(with_stand_ins(log_densities, weights), axis=1, b=weights)


def weight_path(start: FloatArray, log_densities: FloatArray) -> FloatArray:
    """Return the weights before each row and after the last, from ``start``."""
    if not has_gaps(log_densities):
        return pooling.weight_path(start, log_densities)
    path = [start[None].copy()]
    for row in np.ascontiguousarray(log_densities)[:, None]:
        path.append(pooling.reweighted(path[-1], with_stand_ins(row, path[-1])))
    return np.concatenate(path)
