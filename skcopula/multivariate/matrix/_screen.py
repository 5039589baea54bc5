"""Whether scores can bear a fit of many columns, and whether a matrix is valid.

The scores ``u`` are distinct rows (n_rows, n_columns), with ``weights`` (n_rows,).
NaN marks a missing score.
"""

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.core import check_memory, warn
from skcopula.core.gaps import has_a_pair, has_gaps
from skcopula.estimation import merged
from skcopula.families.likelihood import MIN_ROWS, check_fittable, warn_of_weak_data
from skcopula.multivariate.matrix._peers import pairwise_correlations

_NEAR_DUPLICATE = 0.99
_FEW_ROWS = 50
_MOST_NAMED = 5
# A fit holds about so many matrices at once, and so many tables like the scores.
_MATRICES = 40
_TABLES = 10


def _listed(items: Sequence[str]) -> str:
    """Join the first few of some names."""
    more = len(items) - _MOST_NAMED
    listed = ", ".join(items[:_MOST_NAMED])
    return f"{listed}, and {more} more" if more > 0 else listed


def _named(names: Sequence[Hashable], flags: BoolArray) -> str:
    """Name the flagged columns."""
    return _listed([repr(names[k]) for k in np.flatnonzero(flags).tolist()])


def _n_scores(u: FloatArray) -> IntArray:
    """Return how many scores each column has."""
    return np.count_nonzero(~np.isnan(u), axis=0)


def _ranges(u: FloatArray) -> FloatArray:
    """Return each column's range, or NaN if its gaps leave too few scores to judge."""
    ranges = np.fmax.reduce(u, axis=0) - np.fmin.reduce(u, axis=0)
    return np.where(_n_scores(u) < min(len(u), _FEW_ROWS), np.nan, ranges)


def bytes_to_fit(n_rows: int, n_columns: int) -> float:
    """Estimate the most memory that a fit holds at once."""
    return 8.0 * n_columns * (_MATRICES * n_columns + _TABLES * n_rows)


def check_room_to_fit(n_rows: int, n_columns: int) -> None:
    """Refuse a fit that would run out of memory."""
    check_memory(
        partial(bytes_to_fit, n_rows),
        n_columns,
        f"A matrix of {n_columns:,} columns, fitted to {n_rows:,} rows,",
        "Keep about {most:,} columns or fewer, or use a machine with more memory. If "
        "the table is on its side, give a row for each time.",
    )


def distinct_rows(
    u: FloatArray, weights: FloatArray, names: Sequence[Hashable]
) -> tuple[FloatArray, FloatArray]:
    """Return the distinct ones of any rows that have a pair, and their weights."""
    if not has_gaps(u):
        return merged(u, weights)
    weights = weights * has_a_pair(u)
    count = max(np.count_nonzero(weights), weights.sum())
    if count < MIN_ROWS:
        raise ValueError(
            f"The columns {_listed([repr(name) for name in names])} hardly overlap: "
            f"{count:g} row(s) have two scores, and a copula needs {MIN_ROWS}. Give "
            "histories that share dates, and check that their times are aligned."
        )
    # No score is zero, so that can mark a gap while equal rows are found.
    u, weights = merged(np.nan_to_num(u), weights)
    return np.where(u == 0, np.nan, u), weights


def check_columns(
    u: FloatArray, weights: FloatArray, names: Sequence[Hashable]
) -> None:
    """Refuse distinct, weighted rows that say nothing about some column."""
    constant = _ranges(u) == 0
    if len(u) > 1 and constant.any():
        raise ValueError(
            f"Column {_named(names, constant)} of X is constant, as a strictly pegged "
            "currency is, so it has no dependence to fit. Drop it."
        )
    check_fittable(u, weights, None)


def warn_of_weak_columns(
    u: FloatArray, weights: FloatArray, names: Sequence[Hashable]
) -> None:
    """Warn of distinct, weighted rows whose fit should not be taken at face value."""
    if u.shape[1] == 2:
        warn_of_weak_data(u, weights, None)
        return
    counts = weights / min(1.0, weights.mean())
    n_scores = _n_scores(u)
    if not n_scores.all():
        warn(
            f"X has no score for {_named(names, n_scores == 0)} on any row with "
            "another column, so it gets the typical correlations of the others. Fit "
            "again once it has a history, or drop it."
        )
    n_values = 1 + (np.diff(np.sort(u, axis=0), axis=0) > 0).sum(axis=0)
    tied = (n_values < 0.8 * n_scores) & (n_scores >= min(len(u), _FEW_ROWS))
    piled = counts.max() > max(10 * np.median(counts), 0.01 * counts.sum())
    lopsided = _ranges(u) < 0.5
    if counts.sum() < _FEW_ROWS:
        warn(
            f"Only {counts.sum():.0f} rows: the fit says little about the tails. "
            "Use some hundreds."
        )
    elif tied.any() or piled:
        warn(
            f"X has heavy ties in {_named(names, tied) or 'all columns at once'}, as "
            "pegged currencies, stale prices and filled holidays give. A density "
            "assumes continuous margins, so the estimates may be biased. Drop such "
            "columns, or the rows on which nothing moved."
        )
    elif lopsided.any():
        warn(
            f"X is far from uniform in {_named(names, lopsided)}, so the fit will "
            "mislead. Turn it into scores with PseudoObservations."
        )
    corr, shared = pairwise_correlations(special.ndtri(u), counts)
    # A few rows can agree by chance.
    corr[shared < min(counts.sum() / 2, _FEW_ROWS)] = 0.0
    pairs = [
        f"{names[i]!r} and {names[j]!r} ({corr[i, j]:.3f})"
        for i, j in np.argwhere(np.abs(np.triu(corr, 1)) > _NEAR_DUPLICATE)
    ]
    if pairs:
        warn(
            f"Some columns are near duplicates or mirror images, by their correlation: "
            f"{_listed(pairs)}. The fit works, but such a pair weighs heavily on the "
            "likelihood and the tails. Consider keeping one of each."
        )


def check_corr(corr: ArrayLike, limits: tuple[float, float]) -> FloatArray:
    """Return a correlation matrix that the user gave, if it is one."""
    try:
        matrix = np.array(corr, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not 2 <= len(matrix) == matrix.shape[1]:
        raise ValueError(
            "corr must be a square matrix of numbers, with a row for each of two or "
            f"more columns, such as [[1, 0.5], [0.5, 1]], not {corr!r}."
        )
    is_diagonal = np.eye(len(matrix), dtype=bool)
    if not np.abs(matrix - np.where(is_diagonal, 1.0, matrix.T)).max() < 1e-6:
        raise ValueError(
            "corr must be finite and symmetric, with ones on its diagonal. Divide a "
            "covariance matrix by the standard deviations."
        )
    matrix = np.where(is_diagonal, 1.0, (matrix + matrix.T) / 2)
    largest = np.abs(matrix[~is_diagonal]).max()
    if largest > limits[1] + 1e-12:
        raise ValueError(
            f"corr has an entry of size {largest:g}, which is out of range. Give "
            f"values between {limits[0]:g} and {limits[1]:g}."
        )
    least = np.linalg.eigvalsh(matrix)[0]
    if least < 1e-12:
        raise ValueError(
            f"corr must be positive definite, but its least eigenvalue is {least:.3g}. "
            "Shrink it toward the identity matrix."
        )
    return matrix
