"""The families that are normal, given a shift R and a weight W that a row shares.

X is R + Z / sqrt(W). The Student-t has no R, and the Gaussian has no W either. Their
densities see a row through three quadratic forms, and so cost little at any number of
columns, with or without gaps.
"""

from abc import abstractmethod
from typing import TypeAlias

import numpy as np

from skcopula._kernels.distributions import laplace_t
from skcopula._typing import BoolArray, FloatArray, IntArray
from skcopula.multivariate.laws._latent import Derivatives, Latent
from skcopula.multivariate.laws._levels import Levels
from skcopula.multivariate.laws._submatrices import Completion, complete
from skcopula.multivariate.laws._whitening import times_triangle, whitener

#: Each row's centre, distance and precision, as `laplace_t` defines them.
Forms: TypeAlias = tuple[FloatArray, ...]

# The step of a central difference in the shape, as a share of each parameter.
_STEP = 1e-3


def _completed(
    x: FloatArray, missing: BoolArray, corr: FloatArray, weights: FloatArray
) -> tuple[FloatArray, Completion]:
    """Return the matrix's `whitener`, and the completion of x and of a table of ones.

    Without gaps, one row of ones serves for all.
    """
    whitening, half_log_det = whitener(corr)
    if missing.any():
        tables = np.array([x, np.ones(x.shape)])
        return whitening, complete(whitening, missing, tables, weights)
    zeros = np.zeros(len(x))
    ones = np.ones((1, len(corr)))
    return whitening, Completion([x, ones], half_log_det + zeros, zeros, zeros, 0.0)


class NormalMixture(Latent):
    """Its rows may have gaps, so long as each has two values."""

    @abstractmethod
    def given_forms(self, forms: Forms, n_columns: int) -> laplace_t.Posterior:
        """Return what rows of so many columns say of R and W."""

    @abstractmethod
    def joint_by_shape(self, given: laplace_t.Posterior) -> FloatArray:
        """Return the derivatives of those rows' log densities, (n_rows, n_shape).

        Each is the mean, given the row, of that of the log density of R and W.
        """

    def margin_nearby(
        self, shape: FloatArray, u: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the `margin` of a shape that is a small step from this one."""
        return type(self)(shape).margin(u)

    def _given(self, forms: Forms, sizes: IntArray) -> laplace_t.Posterior:
        """Return `given_forms`, where each row has its own number of columns."""
        columns = np.array(np.broadcast_arrays(*forms))
        table = np.empty((len(laplace_t.Posterior._fields), len(sizes)))
        for size in np.unique(sizes).tolist():
            rows = sizes == size
            table[:, rows] = self.given_forms(tuple(columns[:, rows]), size)
        return laplace_t.Posterior(*table)

    def log_joint(self, x: FloatArray, corr: FloatArray) -> FloatArray:
        missing = np.isnan(x)
        whitening, found = _completed(x, missing, corr, np.zeros(len(x)))
        forms = laplace_t.forms_of(
            *(times_triangle(table, whitening) for table in found.tables)
        )
        given = self._given(forms, len(corr) - missing.sum(axis=1))
        return given.log_joint - found.half_log_det

    def _margin_by_shape(self, u: FloatArray) -> FloatArray:
        """Return the derivatives of both parts of `margin`, (2, n_scores, n_shape)."""
        slopes = np.empty((2, len(u), len(self.shape)))
        for k, step in enumerate(np.diag(_STEP * np.maximum(self.shape, 0.1))):
            above = self.margin_nearby(self.shape + step, u)
            below = self.margin_nearby(self.shape - step, u)
            slopes[..., k] = np.subtract(above, below) / (2 * step[k])
        return slopes

    def derivatives(
        self, scores: Levels, corr: FloatArray, weights: FloatArray | None = None
    ) -> Derivatives:
        missing = scores.missing
        n_missing = missing.sum(axis=1)
        x, log_margins = map(scores.spread, self.margin(scores.values))
        counts = np.zeros(len(x)) if weights is None else weights
        whitening, found = _completed(x, missing, corr, counts)
        x, ones = found.tables
        white_x = times_triangle(x, whitening)
        white_ones = times_triangle(ones, whitening)
        forms = laplace_t.forms_of(white_x, white_ones)
        centre, distance, precision = forms
        given = self._given(forms, len(corr) - n_missing)

        # With t = x - shift * ones, the completed Z has the mean square
        # weight * t t' + spread * ones ones'.
        shift = given.shift[:, None]
        precision_t = (white_x - shift * white_ones) @ whitening.T
        precision_ones = white_ones @ whitening.T
        along_ones = given.weight * (centre - given.shift) ** 2 + given.spread
        squared_norm = given.weight * np.vecdot(precision_t, precision_t)
        squared_norm += given.spread * np.vecdot(precision_ones, precision_ones)
        moment = np.empty((0, 0))
        if weights is not None:
            t = np.sqrt(weights * given.weight)[:, None] * (x - shift * ones)
            spreads = weights * given.spread
            of_ones = (ones.T * spreads) @ ones if missing.any() else spreads.sum()
            moment = t.T @ t + of_ones + found.moment

        by_x = -given.weight[:, None] * precision_t
        by_x[missing] = 0.0
        of_quantiles, of_log_margins = self._margin_by_shape(scores.values)
        by_shape = self.joint_by_shape(given) + scores.sums(of_quantiles, by_x)
        by_shape -= scores.sums(of_log_margins, ~missing)
        return Derivatives(
            log_density=given.log_joint - found.half_log_det - log_margins.sum(axis=1),
            by_shape=by_shape,
            by_x=by_x,
            distance=given.weight * distance + precision * along_ones + n_missing,
            squared_sum=precision**2 * along_ones + found.squared_sum,
            squared_norm=squared_norm + found.squared_norm,
            moment=moment,
        )
