"""Aielli's cDCC for each family of many columns, along one path or many.

With S the long-run matrix, a the gain and a + b the memory::

    Q[t + 1] = (1 - a - b) S + b Q[t] + a D[t] M[t] D[t]

D[t] holds the roots of Q[t]'s diagonal, and M[t] is the outer product of row t's
standardised values. The copula of row t has Q[t] scaled to a unit diagonal. The
quantiles ``x`` of the scores have shape (n_rows, n_columns) throughout, with NaN in
their gaps.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skcopula._kernels.numerics.triangular import aligned, embedded, extracted
from skcopula._kernels.recursions.moving_matrix import Recursion
from skcopula._typing import FloatArray, IntArray
from skcopula.core.gaps import is_complete
from skcopula.dynamic.matrix._gaps import PartialRow
from skcopula.dynamic.matrix._paths import Paths
from skcopula.multivariate import Latent, correlations


class Run(NamedTuple):
    """What some consecutive rows of quantiles do to a state."""

    log_joint: FloatArray  #: (n_rows,), if densities were asked for
    rho: FloatArray  #: the mean correlation before each row, also only then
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
        #: The long-run mean of Q, at which it starts.
        self.initial = self._state_at(target)
        self.intercept = (1 - memory) * self.initial

    def _state_at(self, matrix: FloatArray) -> FloatArray:
        """Return the Q with a unit diagonal at which the family has this matrix."""
        return matrix

    def matrix(self, states: FloatArray) -> FloatArray:
        """Return the family's matrix at a Q, or at each of a stack of them."""
        return correlations(states)

    def draw(self, paths: Paths, rng: np.random.Generator) -> FloatArray:
        """Return a row of Z for each path, with the correlations of its `matrix`."""
        return paths.draw(rng)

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

    @abstractmethod
    def _observe_partly(
        self, state: FloatArray, row: PartialRow
    ) -> tuple[FloatArray, tuple]:
        """Return D M D as a new array, and the numbers for `_of_partial_rows`."""

    @abstractmethod
    def _of_partial_rows(
        self, sizes: IntArray, rho: FloatArray, *numbers: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the log joint densities and the family's mean correlations.

        The rows have ``sizes`` observed columns, and Q's mean correlations ``rho``.
        All arrays are (n_rows,).
        """

    def run(
        self, state: FloatArray, x: FloatArray, densities: bool, keep: bool = False
    ) -> Run:
        """Run through rows of quantiles, and perhaps ``keep`` the states."""
        complete = is_complete(x)
        if complete.all():
            return self._run_complete(state, x, densities, keep)
        log_joint = np.zeros(len(x))
        rho = np.zeros(len(x))
        states = np.empty((len(x) if keep else 0, *state.shape))
        numbers = []
        # A stretch is one row with gaps, or complete rows up to the next gap.
        cuts = 1 + np.flatnonzero(~(complete[1:] & complete[:-1]))
        for first, stop in pairwise([0, *cuts, len(x)]):
            rows = slice(first, stop)
            if complete[first]:
                part = self._run_complete(state, x[rows], densities, keep)
                if densities:
                    log_joint[rows] = part.log_joint
                    rho[rows] = part.rho
                states[rows] = part.states
                state = part.end
                continue
            row = PartialRow(state, x[first])
            shock, own = self._observe_partly(state, row)
            numbers.append((row.mean_correlation, *own))
            states[rows] = state
            shock *= self.gain
            shock += self.intercept
            state = shock + self.decay * state
        sizes = np.count_nonzero(~np.isnan(x[~complete]), axis=1)
        log_joint[~complete], rho[~complete] = self._of_partial_rows(
            sizes, *np.transpose(numbers)
        )
        return Run(log_joint if densities else np.empty(0), rho, states, state)

    def _run_complete(
        self, state: FloatArray, x: FloatArray, densities: bool, keep: bool
    ) -> Run:
        """Run a kernel through rows that have no gaps."""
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
