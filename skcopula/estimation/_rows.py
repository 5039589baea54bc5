"""Weighted rows of any width, and the criteria of a fit to them."""

import numpy as np

from skcopula._typing import FloatArray


def merged(u: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the distinct rows of positive weight in sorted order, with their totals.

    ``u`` is (n, d), and ``weights`` is (n,). A fit to the result cannot depend on the
    order of the rows, or on whether a row is repeated or weighted.
    """
    kept = np.flatnonzero(weights > 0)
    kept = kept[np.lexsort(u[kept].T[::-1])]
    rows = u[kept]
    is_new = np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]
    totals = np.bincount(np.cumsum(is_new) - 1, weights[kept])
    return rows[is_new], totals.astype(float)


def criteria(loglik: float, n_params: float, n_rows: float) -> tuple[float, float]:
    """Return AIC and BIC."""
    aic = 2 * n_params - 2 * loglik
    bic = n_params * np.log(n_rows) - 2 * loglik
    return float(aic), float(bic)
