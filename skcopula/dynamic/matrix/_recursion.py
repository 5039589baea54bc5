"""Aielli's cDCC for each family of many columns, along one path or many.

With S the long-run matrix, a the gain and a + b the memory::

    Q[t + 1] = (1 - a - b) S + b Q[t] + a D[t] M[t] D[t]

D[t] holds the roots of Q[t]'s diagonal, and M[t] is the outer product of row t's
standardised values. The copula of row t has Q[t] scaled to a unit diagonal. The
quantiles ``x`` of the scores have shape (n_rows, n_columns) throughout, with NaN in
their gaps.
"""

import math
from abc import ABC, abstractmethod
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skcopula._kernels.distributions.laplace_t import posteriors
from skcopula._kernels.laplace.many import integrand, rough_rows
from skcopula._kernels.numerics.lanes import WIDTH
from skcopula._kernels.numerics.triangular import aligned, embedded, extracted
from skcopula._kernels.recursions.moving_matrix import (
    Recursion,
    follow_elliptical,
    follow_laplace,
)
from skcopula._typing import FloatArray, IntArray
from skcopula.core.gaps import is_complete
from skcopula.dynamic.matrix._gaps import PartialRow
from skcopula.dynamic.matrix._paths import Forms, Paths
from skcopula.multivariate import Elliptical, Laplace, LaplaceT, Latent, correlations

# R + T gives R at most this share of the variance that all columns have in common.
_MOST_FOR_R = 0.95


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
        """Return a row's shock D M D, and the numbers that `_of_partial_rows` needs."""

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
        log_joint, rho = np.zeros((2, len(x)))
        states = np.empty((len(x) if keep else 0, *state.shape))
        numbers = []
        # A stretch is one row with gaps, or complete rows up to the next gap.
        cuts = 1 + np.flatnonzero(~(complete[1:] & complete[:-1]))
        for first, stop in pairwise([0, *cuts, len(x)]):
            rows = slice(first, stop)
            if complete[first]:
                part, rho[rows], states[rows], state = self._run_complete(
                    state, x[rows], densities, keep
                )
                log_joint[rows] = part if densities else 0.0
                continue
            row = PartialRow(state, x[first])
            shock, own = self._observe_partly(state, row)
            numbers.append((row.mean_correlation, *own))
            states[rows] = state
            state = self.intercept + self.decay * state + self.gain * shock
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


def _follow_outer_products(
    recursion: Recursion, x: FloatArray, unit: float, forms: bool, states: FloatArray
) -> FloatArray:
    """Move Q by centred rows, whose standard deviation is 1 / ``unit``.

    Returns a column for each row: Q's mean correlation, then any `Forms`.
    """
    out = np.empty((len(x), 1 + len(Forms._fields) if forms else 1))
    room = aligned(len(recursion.state), WIDTH)
    follow_elliptical(recursion, x, unit, room, out, states)
    return out.T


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
        rho, *forms = _follow_outer_products(
            recursion, x, self._unit, densities, states
        )
        return self._log_joint(Forms(*forms)) if densities else np.empty(0), rho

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

    def _observe_partly(
        self, state: FloatArray, row: PartialRow
    ) -> tuple[FloatArray, tuple]:
        if not row.size:
            return state, (0.0,)
        # With a gain and a memory of 1, the next Q is the shock itself.
        block = np.ix_(row.seen, row.seen)
        alone = _LaplaceDcc(self.law, self.target[block], 1.0, 1.0)
        run = alone.run(state[block], row.x[None], densities=True)
        return row.shock_of_moment(run.end), tuple(run.log_joint)

    def _of_partial_rows(
        self, sizes: IntArray, rho: FloatArray, *numbers: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        return numbers[0], rho


class _LaplaceTDcc(DccRecursion):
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
        self._most = max(_MOST_FOR_R, self._share * np.linalg.inv(self.initial).sum())

    def _state_at(self, matrix: FloatArray) -> FloatArray:
        return 1 - (1 - self._share) * (1 - matrix)

    def _taken(self, precision: FloatArray) -> FloatArray:
        """Return the share that is taken out of correlations with this 1'P1."""
        return np.minimum(self._share, self._most / precision)

    def matrix(self, states: FloatArray) -> FloatArray:
        whole = correlations(states)
        precision = np.linalg.inv(whole).sum(axis=(-2, -1), keepdims=True)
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
        whole, *rest = _follow_outer_products(
            recursion, centred, self._unit, True, states
        )
        forms = Forms(*rest)
        rho = 1 - (1 - whole) / (1 - self._taken(forms.precision))
        return self._log_joint(forms) if densities else np.empty(0), rho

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


def _check_variance(law: Latent) -> None:
    """Refuse a family whose scores cannot be standardised."""
    if getattr(law, "nu", np.inf) <= 2:
        raise ValueError(
            "A moving Student-t matrix is driven by scores of variance 1, so nu must "
            "be above 2. For heavier tails in a pair, move a StudentTCopula."
        )


def recursion_of(
    law: Latent, target: FloatArray, gain: float, memory: float
) -> DccRecursion:
    """Return the recursion for a family."""
    _check_variance(law)
    if isinstance(law, LaplaceT):
        return _LaplaceTDcc(law, target, gain, memory)
    kind = _LaplaceDcc if isinstance(law, Laplace) else _EllipticalDcc
    return kind(law, target, gain, memory)
