"""The copula of the next row under a moving matrix, and how it moves on."""

from collections.abc import Callable, Iterator

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, Model, tell
from skcopula.core.gaps import has_a_pair
from skcopula.dynamic.matrix._paths import Paths
from skcopula.dynamic.matrix._recursion import DccRecursion, Run
from skcopula.multivariate import blocks, observed_margin

#: Makes the static model that has this matrix.
Builder = Callable[[FloatArray], Model]


class MatrixState(CopulaState):
    """The state Q of a single path."""

    def __init__(self, recursion: DccRecursion, build: Builder, state: FloatArray):
        self.recursion = recursion
        self.build = build
        self.state = state

    @property
    def takes_gaps(self) -> bool:
        """True: a missing column's shock is its mean given the others."""
        return True

    def copula(self) -> Model:
        """Return the family at this state's correlations."""
        return self.build(self.recursion.matrix(self.state))

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return so many draws of the next row."""
        return self.recursion.law.sample(
            self.recursion.matrix(self.state), n_paths, rng
        )

    def runs(
        self, u: FloatArray, parts: list[slice], densities: bool, keep: bool = False
    ) -> Iterator[tuple[FloatArray, Run]]:
        """Run through consecutive parts of the scores ``u``, (n_rows, n_columns).

        For each part, yield its log copula densities, if they are wanted, and its run.
        """
        state = self.state
        for rows in parts:
            if len(parts) > 1:
                tell(f"row {rows.start + 1:,} of {len(u):,}")
            x, log_margins = observed_margin(self.recursion.law, u[rows])
            run = self.recursion.run(state, x, densities, keep)
            state = run.end
            log_densities = run.log_joint
            if densities:
                log_densities = run.log_joint - log_margins.sum(axis=1)
                log_densities[~has_a_pair(x)] = 0.0
            yield log_densities, run

    def _run_rows(
        self, u: FloatArray, densities: bool
    ) -> tuple[FloatArray, CopulaState]:
        """Return the log densities if they are wanted, and the state after the rows."""
        log_densities = [np.empty(0)]
        state = self.state
        parts = blocks(len(u), u.shape[1], fewest=u.shape[1] // 2)
        for part, run in self.runs(u, parts, densities):
            log_densities.append(part)
            state = run.end
        return np.concatenate(log_densities), MatrixState(
            self.recursion, self.build, state
        )

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the exact log densities of the next rows, and the state after."""
        return self._run_rows(u, densities=True)

    def after_rows(self, u: FloatArray) -> CopulaState:
        """Return the state after one path's next rows."""
        return self._run_rows(u, densities=False)[1]

    def _branches(self, n_paths: int) -> CopulaState:
        """Return so many paths that are all in this state."""
        return _PathsState(self.recursion, Paths.at(self.state, n_paths))

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density at its own row, and the state after it."""
        if len(u) == 1:
            return self.update_rows(u)
        return self._branches(len(u)).update_paths(u)

    def after_paths(self, u: FloatArray) -> CopulaState:
        """Return the state after a row for each path."""
        if len(u) == 1:
            return self.after_rows(u)
        return self._branches(len(u)).after_paths(u)

    def correlation(self) -> FloatArray:
        """Return about the correlations of the next row's normal scores."""
        return self.recursion.law.correlation(self.recursion.matrix(self.state))

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return the `correlation` before each row, (n_rows, n_columns, n_columns)."""
        result = np.empty((len(u), *self.state.shape))
        parts = blocks(len(u), self.state.size)
        runs = self.runs(u, parts, densities=False, keep=True)
        for rows, (_, run) in zip(parts, runs, strict=True):
            result[rows] = self.recursion.law.correlation(
                self.recursion.matrix(run.states)
            )
        return result


class _PathsState(CopulaState):
    """Many paths from one state.

    For R + W, a rough rule gives the densities and M, of which two terms are kept.
    """

    def __init__(self, recursion: DccRecursion, paths: Paths):
        self.recursion = recursion
        self.paths = paths

    def copula(self) -> Model:
        """Refuse, since each path has its own."""
        raise TypeError("These paths have parted, so they have no one copula.")

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return a row for each path."""
        u = np.empty_like(self.paths.scales)
        for rows in blocks(len(u), 8 * u.shape[1], fewest=u.shape[1] // 8 + 1):
            z = self.recursion.draw(self.paths.take(rows), rng)
            u[rows] = self.recursion.law.scores(z, rng)
        return u

    def _update(self, u: FloatArray, densities: bool) -> tuple[FloatArray, CopulaState]:
        """Return the log densities if they are wanted, and the state after this one."""
        recursion = self.recursion
        log_densities = []
        shocks = []
        # Small blocks stay in the processor's cache.
        for rows in blocks(len(u), u.shape[1] * (16 + self.paths.rank)):
            x, log_margins = recursion.law.margin(u[rows])
            joint, roots = recursion.observe(self.paths.take(rows), x, densities)
            log_densities.append(
                joint - log_margins.sum(axis=1) if densities else joint
            )
            shocks.append(roots)
        constants = recursion.intercept, recursion.gain, recursion.decay
        moved = self.paths.moved(np.concatenate(shocks), *constants)
        return np.concatenate(log_densities), _PathsState(recursion, moved)

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density at its own row, and the state after it."""
        return self._update(u, densities=True)

    def after_paths(self, u: FloatArray) -> CopulaState:
        """Return the state after a row for each path."""
        return self._update(u, densities=False)[1]
