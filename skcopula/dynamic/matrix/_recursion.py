"""Aielli's cDCC for each family of many columns, along one path or many.

With S the long-run matrix, a the gain and a + b the memory::

    Q[t + 1] = (1 - a - b) S + b Q[t] + a D[t] M[t] D[t]

D[t] holds the roots of Q[t]'s diagonal, and M[t] is the outer product of row t's
standardised values. The copula of row t has Q[t] scaled to a unit diagonal. The
quantiles ``x`` of the scores have shape (n_rows, n_columns) throughout.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from skcopula._kernels.laplace.many import integrand, rough_rows
from skcopula._kernels.numerics.lanes import WIDTH
from skcopula._kernels.numerics.triangular import aligned, embedded, extracted
from skcopula._kernels.recursions.moving_matrix import (
    Recursion,
    follow_elliptical,
    follow_laplace,
)
from skcopula._typing import FloatArray
from skcopula.dynamic.matrix._paths import Paths
from skcopula.multivariate import Elliptical, Laplace, Latent


class Run(NamedTuple):
    """What some consecutive rows of quantiles do to a state."""

    log_joint: FloatArray  #: (n_rows,), if densities were asked for
    rho: FloatArray  #: (n_rows,), the mean correlation before each row
    states: FloatArray  #: Q before each row, if it was asked for
    end: FloatArray  #: Q after the last row


class DccRecursion(ABC):
    """A family, its long-run matrix S, and the constants a and a + b."""

    def __init__(self, law: Latent, target: FloatArray, gain: float, memory: float):
        self.law = law
        self.target = target
        self.gain = float(gain)
        self.memory = float(memory)
        self.decay = self.memory - self.gain
        self.intercept = (1 - memory) * target

    @abstractmethod
    def _run_kernel(
        self, recursion: Recursion, x: FloatArray, densities: bool, states: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Run a kernel, and return the log joint densities and mean correlations."""

    @abstractmethod
    def observe(
        self, paths: Paths, x: FloatArray, densities: bool
    ) -> tuple[FloatArray, FloatArray]:
        """Take one row for each path.

        Returns the log joint densities (n_paths,) if they are wanted, and vectors
        (n_paths, n_terms, n_columns) whose outer products add up to each path's M.
        """

    def run(
        self, state: FloatArray, x: FloatArray, densities: bool, keep: bool = False
    ) -> Run:
        """Run through rows of quantiles, and perhaps ``keep`` the states."""
        intercept = embedded(self.intercept)
        moving = embedded(state)
        factor, moment = aligned(2, *moving.shape)
        scales, spare = aligned(2, len(moving))
        recursion = Recursion(
            intercept, self.gain, self.decay, moving, factor, moment, scales, spare
        )
        states = np.empty((len(x) if keep else 0, *moving.shape))
        x = np.ascontiguousarray(x)
        log_joint, rho = self._run_kernel(recursion, x, densities, states)
        size = len(state)
        return Run(log_joint, rho, extracted(states, size), extracted(moving, size))


class _EllipticalDcc(DccRecursion):
    """M is the outer product of a row's quantiles, scaled to a variance of 1."""

    law: Elliptical

    @property
    def _unit(self) -> float:
        """One over the quantiles' standard deviation."""
        return math.sqrt(1 - 2 / self.law.nu)

    def _run_kernel(
        self, recursion: Recursion, x: FloatArray, densities: bool, states: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        # The mean correlation, half the log determinant, and the squared distance.
        out = np.empty((len(x), 3 if densities else 1))
        room = aligned(len(recursion.state), WIDTH)
        follow_elliptical(recursion, x, self._unit, room, out, states)
        if not densities:
            return np.empty(0), out[:, 0]
        return self.law.log_radial(out[:, 2], x.shape[1]) - out[:, 1], out[:, 0]

    def observe(
        self, paths: Paths, x: FloatArray, densities: bool
    ) -> tuple[FloatArray, FloatArray]:
        log_joint = np.empty(0)
        if densities:
            corrections, half_log_dets = paths.inverse()
            y = (x * paths.scales) @ paths.shared.whitening
            removed = (np.einsum("pki,pi->pk", corrections, y) ** 2).sum(axis=1)
            distances = np.maximum((y * y).sum(axis=1) - removed, 0.0)
            log_joint = self.law.log_radial(distances, x.shape[1]) - half_log_dets
        return log_joint, self._unit * x[:, None]


class _LaplaceDcc(DccRecursion):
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


def recursion_of(
    law: Latent, target: FloatArray, gain: float, memory: float
) -> DccRecursion:
    """Return the recursion for a family."""
    kind = _LaplaceDcc if isinstance(law, Laplace) else _EllipticalDcc
    return kind(law, target, gain, memory)
