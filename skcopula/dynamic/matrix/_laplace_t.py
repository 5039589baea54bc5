"""The cDCC of R + T."""

import math

import numpy as np

from skcopula._kernels.distributions.laplace_t import posteriors
from skcopula._kernels.recursions.moving_matrix import Recursion
from skcopula._typing import FloatArray, IntArray
from skcopula.dynamic.matrix._gaps import PartialRow
from skcopula.dynamic.matrix._outer_products import follow_outer_products
from skcopula.dynamic.matrix._paths import Forms, Paths
from skcopula.dynamic.matrix._recursion import DccRecursion
from skcopula.multivariate import LaplaceT, correlations

# R + T gives R at most this share of the variance that all columns have in common.
_MOST_FOR_R = 0.95


def _precision(matrices: FloatArray) -> FloatArray:
    """Return 1'P1, with P the inverse of a matrix, or of each in a stack."""
    return np.linalg.solve(matrices, np.ones(matrices.shape[-1])).sum(axis=-1)


class LaplaceTDcc(DccRecursion):
    """Q follows the correlations C of R + T as a whole, by the rows' outer products.

    T has what is left once R's share s of the variance is taken out: the matrix
    (C - s) / (1 - s). That needs s < 1 / 1'P1, with P the inverse of C, so on days of
    weak dependence less is taken out.
    """

    law: LaplaceT

    def __init__(self, law: LaplaceT, target: FloatArray, gain: float, memory: float):
        scale_l, scale_u, nu = law.shape
        shared_variance = scale_l**2 + scale_u**2
        variance = shared_variance + nu / (nu - 2)
        self._mean = scale_u - scale_l
        self._unit = 1 / math.sqrt(variance)
        self._share = shared_variance / variance
        super().__init__(law, target, gain, memory)
        # The long-run matrix is always within reach.
        self._most = max(_MOST_FOR_R, self._share * float(_precision(self.initial)))

    def _state_at(self, matrix: FloatArray) -> FloatArray:
        return 1 - (1 - self._share) * (1 - matrix)

    def _taken(self, precision: FloatArray) -> FloatArray:
        """Return the share that is taken out of correlations with this 1'P1."""
        return np.minimum(self._share, self._most / precision)

    def matrix(self, states: FloatArray) -> FloatArray:
        whole = correlations(states)
        precision = _precision(whole)[..., None, None]
        return 1 - (1 - whole) / (1 - self._taken(precision))

    def draw(self, paths: Paths, rng: np.random.Generator) -> FloatArray:
        # A draw's centre is independent of the rest of it, and loses what is taken out.
        z = paths.draw(rng)
        _, _, product, precision = paths.forms(z)
        taken = self._taken(precision)
        lost = (1 - np.sqrt(1 - taken * precision)) * product / precision
        return (z - lost[:, None]) / np.sqrt(1 - taken)[:, None]

    def _log_joint(self, forms: Forms) -> FloatArray:
        """Return the log joint densities from the forms of centred rows."""
        taken = self._taken(forms.precision)
        return self._log_joint_less(taken, forms, len(self.target))

    def _log_joint_less(
        self, taken: FloatArray, forms: Forms, n_columns: int
    ) -> FloatArray:
        """Return `_log_joint` of so many columns, with these shares taken out."""
        centre = forms.product / forms.precision
        distance = np.maximum(forms.distance - centre * forms.product, 0.0)
        # By Sherman and Morrison, taking out a share leaves the centre as it is.
        left = 1 - taken * forms.precision
        given = posteriors(
            self.law.rule(n_columns),
            centre + self._mean,
            distance * (1 - taken),
            forms.precision * (1 - taken) / left,
        )
        log_det_change = np.log(left) - n_columns * np.log1p(-taken)
        return given.log_joint - forms.half_log_det - log_det_change / 2

    def _run_kernel(
        self, recursion: Recursion, x: FloatArray, densities: bool, states: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        centred = x - self._mean
        whole, forms = follow_outer_products(
            recursion, centred, self._unit, densities, states
        )
        if forms is None:
            return np.empty(0), np.empty(0)
        rho = 1 - (1 - whole) / (1 - self._taken(forms.precision))
        return self._log_joint(forms), rho

    def observe(
        self, paths: Paths, x: FloatArray, densities: bool
    ) -> tuple[FloatArray, FloatArray]:
        centred = x - self._mean
        log_joint = self._log_joint(paths.forms(centred)) if densities else np.empty(0)
        return log_joint, self._unit * centred[:, None]

    def _observe_partly(
        self, state: FloatArray, row: PartialRow
    ) -> tuple[FloatArray, tuple]:
        # The missing values are predicted linearly, as if X were a Student-t.
        shock = row.shock_of_values(self._unit * (row.x - self._mean), self.law.nu)
        return shock, (row.precision, *row.forms(self._mean))

    def _of_partial_rows(
        self, sizes: IntArray, rho: FloatArray, *numbers: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        # The share that is taken out is that of the whole matrix.
        taken = self._taken(numbers[0])
        log_joint = np.zeros(len(sizes))
        for size in np.unique(sizes[sizes > 0]).tolist():
            rows = sizes == size
            forms = Forms(*(values[rows] for values in numbers[1:]))
            log_joint[rows] = self._log_joint_less(taken[rows], forms, size)
        return log_joint, 1 - (1 - rho) / (1 - taken)
