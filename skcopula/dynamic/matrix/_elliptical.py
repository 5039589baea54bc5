"""The cDCC of the Gaussian and of the Student-t copula."""

import math

import numpy as np

from skcopula._kernels.recursions.moving_matrix import Recursion
from skcopula._typing import FloatArray, IntArray
from skcopula.dynamic.matrix._gaps import PartialRow
from skcopula.dynamic.matrix._outer_products import follow_outer_products
from skcopula.dynamic.matrix._paths import Forms, Paths
from skcopula.dynamic.matrix._recursion import DccRecursion
from skcopula.multivariate import Elliptical


class EllipticalDcc(DccRecursion):
    """M is the outer product of a row's quantiles, scaled to a variance of 1."""

    law: Elliptical

    @property
    def _unit(self) -> float:
        """One over the quantiles' standard deviation."""
        return math.sqrt(1 - 2 / self.law.nu)

    def _run_kernel(
        self, recursion: Recursion, x: FloatArray, densities: bool, states: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        rho, forms = follow_outer_products(recursion, x, self._unit, densities, states)
        return np.empty(0) if forms is None else self._log_joint(forms), rho

    def _log_joint(self, forms: Forms) -> FloatArray:
        """Return the rows' log joint densities."""
        return (
            self.law.log_radial(forms.distance, len(self.target)) - forms.half_log_det
        )

    def observe(
        self, paths: Paths, x: FloatArray, densities: bool
    ) -> tuple[FloatArray, FloatArray]:
        log_joint = self._log_joint(paths.forms(x)) if densities else np.empty(0)
        return log_joint, self._unit * x[:, None]

    def _observe_partly(
        self, state: FloatArray, row: PartialRow
    ) -> tuple[FloatArray, tuple]:
        return row.shock_of_values(self._unit * row.x, self.law.nu), row.forms(0.0)

    def _of_partial_rows(
        self, sizes: IntArray, rho: FloatArray, *numbers: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        forms = Forms(*numbers)
        log_joint = -forms.half_log_det
        for size in np.unique(sizes[sizes > 0]).tolist():
            rows = sizes == size
            log_joint[rows] += self.law.log_radial(forms.distance[rows], size)
        return log_joint, rho
