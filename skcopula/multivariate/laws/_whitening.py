"""The factors of a correlation matrix that densities and draws need.

All is NumPy's linear algebra, though SciPy has routines for some of it. Each library
brings its own BLAS with its own threads, and work that takes turns between the two
runs several times slower than on one thread.
"""

import numpy as np

from skcopula._typing import FloatArray

# A triangle is worked on in panels of so many columns.
_PANEL = 96


def times_triangle(rows: FloatArray, upper: FloatArray) -> FloatArray:
    """Return ``rows @ upper``, without the work on the triangle's zeros."""
    flat = rows.reshape(-1, len(upper))
    product = np.empty(flat.shape)
    for first in range(0, len(upper), _PANEL):
        last = first + _PANEL
        np.matmul(flat[:, :last], upper[:last, first:last], out=product[:, first:last])
    return product.reshape(rows.shape)


def whitener(corr: FloatArray) -> tuple[FloatArray, float]:
    """Return the upper triangle W whose WW' is the inverse, and half of log det."""
    root = np.linalg.cholesky(corr).T
    inverse = np.zeros(root.shape)
    for first in range(0, len(root), _PANEL):
        panel = slice(first, first + _PANEL)
        inverse[panel, panel] = np.triu(np.linalg.inv(root[panel, panel]))
        above = inverse[:first, :first] @ root[:first, panel]
        inverse[:first, panel] = -above @ inverse[panel, panel]
    return inverse, float(np.log(np.diag(root)).sum())


def common_basis(
    matrix: FloatArray, reference: FloatArray
) -> tuple[FloatArray, FloatArray, float]:
    """Return the B that makes B' matrix B diagonal, and B' reference B the identity.

    That diagonal comes first, and half the reference's log determinant last.
    """
    whitening, half_log_det = whitener(reference)
    half_whitened = times_triangle(matrix, whitening)
    values, vectors = np.linalg.eigh(times_triangle(half_whitened.T, whitening))
    return values, whitening @ vectors, half_log_det
