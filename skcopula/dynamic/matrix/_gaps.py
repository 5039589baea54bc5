"""The shock of a row that lacks some columns, which is its mean given the others.

With C the day's correlations, o the observed columns and B = C[:, o] inv(C[o, o])::

    M = B M[o, o] B' + c (C - B C[o, :])

c is 1 for normal scores. For k observed values of a Student-t, whose standardised
quadratic form is q, it is (nu - 2 + q) / (nu - 2 + k).
"""

import numpy as np
from scipy.linalg import lapack

from skcopula._kernels.recursions.moving_matrix import LARGEST_SHOCK
from skcopula._typing import FloatArray
from skcopula.dynamic.matrix._paths import Forms


class PartialRow:
    """One row of quantiles ``x``, (n_columns,), with the state Q that it meets.

    One Cholesky factor of Q, with the observed columns first, gives their density and
    the law of the others given them. Shocks are on Q's scale: they are D M D.

    Its large products are by ``einsum``, so that NumPy's threads stay out of the way of
    those that SciPy factorises on.
    """

    def __init__(self, state: FloatArray, x: FloatArray):
        missing = np.isnan(x)
        self._order = missing.argsort(kind="stable")
        self.size = len(x) - np.count_nonzero(missing)
        self.seen = self._order[: self.size]
        self._unseen = self._order[self.size :]
        self.x = x[self.seen]
        self._scales = np.sqrt(state.diagonal())
        ordered = state.take(self._order, axis=0).take(self._order, axis=1)
        self._root, _ = lapack.dpotrf(ordered.T, lower=True, overwrite_a=True)
        self._ones = self._solve(self._scales[self._order])
        #: 1'P1, with P the inverse of all the correlations.
        self.precision = self._ones @ self._ones
        total = np.einsum("ij,j->i", state, 1 / self._scales) @ (1 / self._scales)
        self.mean_correlation = (total / len(x) - 1) / (len(x) - 1)

    def _solve(self, values: FloatArray) -> FloatArray:
        """Whiten values of the first few columns in order, (n,) or (n, n_vectors)."""
        padded = np.zeros((len(self._root), *values.shape[1:]))
        padded[: len(values)] = values
        return lapack.dtrtrs(self._root, padded, lower=True)[0][: len(values)]

    def forms(self, mean: float) -> Forms:
        """Return what the observed columns' correlations make of x less a mean."""
        scales = self._scales[self.seen]
        whitened = self._solve((self.x - mean) * scales)
        ones = self._ones[: self.size]
        half_log_det = np.log(self._root.diagonal()[: self.size] / scales).sum()
        return Forms(half_log_det, whitened @ whitened, whitened @ ones, ones @ ones)

    def _finished(self, shock: FloatArray, spread: float) -> FloatArray:
        """Add c times the missing columns' conditional covariance, and bound them."""
        unseen = self._unseen
        rest = self._root[self.size :, self.size :]
        shock[unseen[:, None], unseen] += spread * (rest @ rest.T)
        largest = LARGEST_SHOCK * np.minimum(self._scales[unseen], LARGEST_SHOCK)
        excess = np.sqrt(shock.diagonal()[unseen]) / largest
        if excess.max() > 1:
            shock[unseen] /= np.maximum(excess, 1.0)[:, None]
            shock[:, unseen] /= np.maximum(excess, 1.0)
        return shock

    def shock_of_values(self, standardised: FloatArray, nu: float) -> FloatArray:
        """Return the shock, where M[o, o] is the outer product of these values."""
        values = standardised.clip(-LARGEST_SHOCK, LARGEST_SHOCK)
        values *= np.minimum(self._scales[self.seen], LARGEST_SHOCK)
        whitened = self._solve(values)
        completed = np.empty(len(self._root))
        completed[self.seen] = values
        loadings = self._root[self.size :, : self.size]
        completed[self._unseen] = np.einsum("ij,j->i", loadings, whitened)
        spread = 1 + (float(whitened @ whitened) - self.size) / (nu - 2 + self.size)
        return self._finished(np.outer(completed, completed), spread)

    def shock_of_moment(self, observed: FloatArray) -> FloatArray:
        """Return the shock of normal scores, from its observed part, (size, size)."""
        seen = self.seen
        unseen = self._unseen
        loadings = self._root[self.size :, : self.size]
        across = loadings @ self._solve(observed)
        within = loadings @ self._solve(across.T)
        shock = np.empty(self._root.shape)
        shock[seen[:, None], seen] = observed
        shock[unseen[:, None], seen] = across
        shock[seen[:, None], unseen] = across.T
        shock[unseen[:, None], unseen] = (within + within.T) / 2
        return self._finished(shock, 1.0)
