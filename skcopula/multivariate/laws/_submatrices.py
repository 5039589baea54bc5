"""What a correlation matrix says of rows that lack some of its columns.

Let S be the matrix, P its inverse, o a row's observed columns and m its missing ones.
For normal Z, and V the inverse of P[m, m]::

    E[Z[m] | Z[o]] = -V P[m, o] Z[o]
    Cov[Z[m] | Z[o]] = V
    det S[o, o] = det S / det V

A row that is completed by that mean has, under S, the quadratic form that its observed
part has under S[o, o]. So only the small blocks P[m, m] are ever factorised.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.multivariate.laws._latent import blocks


def patterns_of(missing: BoolArray) -> tuple[BoolArray, IntArray]:
    """Return the distinct rows of a mask, and the place of each row among them."""
    packed = np.ascontiguousarray(np.packbits(missing, axis=1))
    keys = packed.view(f"V{packed.shape[1]}")[:, 0]
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return missing[firsts], places


class Completion(NamedTuple):
    """Rows completed under a matrix. Z* is what is left of Z given the observed Z."""

    #: Each is (n_rows, n_columns), with conditional means in the gaps.
    tables: Sequence[FloatArray]
    half_log_det: FloatArray  #: (n_rows,), of the observed columns' matrix
    squared_sum: FloatArray  #: (n_rows,), E[(1'PZ*)**2]
    squared_norm: FloatArray  #: (n_rows,), E[Z*'PPZ*]
    #: (n_columns, n_columns), the weighted sum of E[Z*Z*'].
    moment: FloatArray | float


def _batches(missing: BoolArray) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
    """Yield rows that lack the same number of columns, a bounded batch at a time.

    A batch has the rows (n,), the missing columns of its patterns (n_patterns,
    n_missing), and each row's pattern (n,).
    """
    patterns, places = patterns_of(missing)
    order = np.argsort(places, kind="stable")
    counts = missing.sum(axis=1)[order]
    for count in np.unique(counts[counts > 0]):
        alike = order[counts == count]
        for part in blocks(len(alike), count**2 // 4 + 1):
            used, own = np.unique(places[alike[part]], return_inverse=True)
            columns = np.nonzero(patterns[used])[1].reshape(-1, count)
            yield alike[part], columns, own


def complete(
    whitening: FloatArray, missing: BoolArray, tables: FloatArray, weights: FloatArray
) -> Completion:
    """Complete some tables, (n_tables, n_rows, n_columns), that have the same gaps.

    The ``whitening`` is the matrix's `whitener`. ``missing`` has shape (n_rows,
    n_columns), and ``weights`` (n_rows,).
    """
    half_log_det = -np.log(np.diag(whitening)).sum()
    inverse = whitening @ whitening.T
    sums = inverse.sum(axis=1)
    square = inverse @ inverse.T
    tables = np.where(missing, 0.0, tables)
    pulls = tables @ inverse
    half_log_dets = np.full(len(missing), half_log_det)
    squared_sum = np.zeros(len(missing))
    squared_norm = np.zeros(len(missing))
    moment = np.zeros(inverse.shape)
    for rows, columns, own in _batches(missing):
        block = columns[:, :, None], columns[:, None, :]
        covariances = np.linalg.inv(inverse[block])
        cells = rows[:, None], columns[own]
        means = covariances[own] @ pulls[:, *cells].transpose(1, 2, 0)
        tables[:, *cells] = -means.transpose(2, 0, 1)
        half_log_dets[rows] += np.linalg.slogdet(inverse[block])[1][own] / 2
        ends = sums[columns]
        squared_sum[rows] = np.einsum("pi,pij,pj->p", ends, covariances, ends)[own]
        squared_norm[rows] = np.einsum("pij,pij->p", covariances, square[block])[own]
        totals = np.bincount(own, weights[rows])
        np.add.at(moment, block, totals[:, None, None] * covariances)
    return Completion(list(tables), half_log_dets, squared_sum, squared_norm, moment)
