"""The cDCC of R + W."""

import numpy as np

from skcopula._kernels.laplace.many import integrand, rough_rows
from skcopula._kernels.recursions.moving_matrix import Recursion, follow_laplace
from skcopula._typing import FloatArray, IntArray
from skcopula.dynamic.matrix._gaps import PartialRow
from skcopula.dynamic.matrix._paths import Paths
from skcopula.dynamic.matrix._recursion import DccRecursion
from skcopula.multivariate import Laplace


class LaplaceDcc(DccRecursion):
    """M is the mean outer product of the normal scores of W, given the row."""

    law: Laplace

    def _run_kernel(
        self, recursion: Recursion, x: FloatArray, densities: bool, states: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        f = integrand(self.law.deltas, x.shape[1], recursion.factor)
        edges, work = self.law.quadrature(x)
        # The mean correlation, and the log density. It goes in as a rough one under
        # S, against which the kernel judges whether Q has run away.
        out = np.empty((len(x), 2))
        rough = self.law.rough(x.shape[1])(self.law.shape)
        out[:, 1] = rough.log_joint(x, self.target)
        long_run = self.law.integrand(self.target)
        follow_laplace(recursion, f, long_run, work, x, edges, out, states)
        return out[:, 1], out[:, 0]

    def observe(
        self, paths: Paths, x: FloatArray, densities: bool
    ) -> tuple[FloatArray, FloatArray]:
        corrections, half_log_dets = paths.inverse()
        f = self.law.integrand(paths.shared.matrix)
        log_joint = np.empty(len(x))
        shocks = np.empty((len(x), 2, x.shape[1]))
        rough_rows(
            f, np.ascontiguousarray(x), paths.scales, corrections, log_joint, shocks
        )
        return log_joint - half_log_dets, shocks

    def _observe_partly(
        self, state: FloatArray, row: PartialRow
    ) -> tuple[FloatArray, tuple]:
        if not row.size:
            return state.copy(), (0.0,)
        # With a gain and a memory of 1, the next Q is the shock itself.
        block = np.ix_(row.seen, row.seen)
        alone = LaplaceDcc(self.law, self.target[block], 1.0, 1.0)
        run = alone.run(state[block], row.x[None], densities=True)
        return row.shock_of_moment(run.end), tuple(run.log_joint)

    def _of_partial_rows(
        self, sizes: IntArray, rho: FloatArray, *numbers: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return numbers[0], rho
