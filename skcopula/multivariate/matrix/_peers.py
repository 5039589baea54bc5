"""The target of a fit to rows with gaps, in which young columns borrow from peers.

A pair's correlation starts at what is typical of its two columns, and moves to its own
as their shared rows grow. Smoothed by a few factors, those correlations give each row's
expected outer product, from which the target is chosen as for complete rows.

The normal scores ``z`` have shape (n_rows, n_columns), with NaN in their gaps, and the
``weights`` (n_rows,).
"""

from itertools import islice

import numpy as np

from skcopula._typing import FloatArray
from skcopula.multivariate.laws import complete, whitener
from skcopula.multivariate.matrix._shrinkage import (
    ROBUST_NU,
    Shrinkage,
    correlations,
    cross_validate,
    folds_of,
    targets,
)

# The peers count as so many rows, more where their correlations are more alike.
_PEER_ROWS = 10.0, 100.0
_LEAST_EIGENVALUE = 0.01
# The last of so many targets smooths the pairs' correlations. It has up to 4 factors.
_SMOOTHERS = 5


def pairwise_correlations(
    z: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return each pair's correlation on the rows it shares, and their total weight.

    Both are (n_columns, n_columns). A pair that shares none has zeros.
    """
    seen = ~np.isnan(z)
    terms = np.where(seen, z, 0.0)
    squares = (terms.T**2 * weights) @ seen
    roots = np.sqrt(squares * squares.T)
    corr = (terms.T * weights) @ terms / np.maximum(roots, 1e-300)
    return corr, (seen.T * weights) @ seen


def _borrowed(corr: FloatArray, shared: FloatArray) -> FloatArray:
    """Return a valid matrix near the pairs' correlations, as far as they share rows."""
    is_diagonal = np.eye(len(corr), dtype=bool)
    shared = np.where(is_diagonal, 0.0, shared)
    mean = np.average(corr, weights=shared)
    variance = np.average((corr - mean) ** 2, weights=shared)
    peer_rows = np.clip(1 / max(variance, 1e-9), *_PEER_ROWS)
    # How far each column's correlations are above the mean.
    excess = ((corr - mean) * shared).sum(axis=1)
    excess /= shared.sum(axis=1) + peer_rows * (len(corr) - 1)
    typical = mean + excess + excess[:, None]
    blend = (shared * corr + peer_rows * typical) / (shared + peer_rows)
    values, vectors = np.linalg.eigh(np.where(is_diagonal, 1.0, blend))
    return correlations((vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T)


def _downweighted(z: FloatArray, weights: FloatArray, corr: FloatArray) -> FloatArray:
    """Scale down the rows that are outliers under a matrix, as a t fit does."""
    missing = np.isnan(z)
    whitening, _ = whitener(corr)
    (completed,) = complete(whitening, missing, z[None], weights).tables
    distances = ((completed @ whitening) ** 2).sum(axis=1)
    sizes = (~missing).sum(axis=1)
    distances *= (weights @ sizes) / (weights @ distances)
    z = z * np.sqrt((ROBUST_NU + sizes) / (ROBUST_NU + distances))[:, None]
    # One more row of the usual size gives a scale to a column that has none.
    variances = (weights @ np.nan_to_num(z) ** 2 + 1) / (weights @ ~missing + 1)
    return z / np.sqrt(variances)


def choose_with_gaps(
    z: FloatArray, weights: FloatArray, amount: float | None
) -> Shrinkage:
    """Choose the target, and the amount unless it is given, by cross-validation.

    Where some pair shares few rows, only the target can hold the matrix. So it then
    counts as some rows whatever the amount: up to 60, and two for each column.
    """
    corr, shared = pairwise_correlations(z, weights)
    smoothers = islice(targets(_borrowed(corr, shared), len(z)), _SMOOTHERS)
    smooth, _ = list(smoothers)[-1]
    folds = folds_of(z)
    z = _downweighted(z, weights, smooth)
    whitening, _ = whitener(smooth)
    scatters = []
    for rows in folds:
        found = complete(whitening, np.isnan(z[rows]), z[None, rows], weights[rows])
        (completed,) = found.tables
        scatters.append((completed.T * weights[rows]) @ completed + found.moment)
    counts = [weights[rows].sum() for rows in folds]
    target_rows = max(60 + 2 * len(corr) - shared.min() / 2, 0.0)
    least = target_rows / (target_rows + weights.sum())
    return cross_validate(scatters, counts, len(z), amount, least)
