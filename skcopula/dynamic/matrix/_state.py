"""The copula of the next row under a moving matrix, and how it moves on."""

from collections.abc import Callable, Iterator

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, Model
from skcopula.dynamic.matrix._paths import Paths
from skcopula.dynamic.matrix._recursion import DccRecursion, Run
from skcopula.multivariate import blocks, correlations

#: Makes the static model that has this matrix.
Builder = Callable[[FloatArray], Model]


class MatrixState(CopulaState):
    """The state Q of a single path."""

    def __init__(self, recursion: DccRecursion, build: Builder, state: FloatArray):
        self.recursion = recursion
        self.build = build
        self.state = state

    def copula(self) -> Model:
        """Return the family at this state's correlations."""
        return self.build(correlations(self.state))

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return so many draws of the next row."""
        return self.recursion.law.sample(correlations(self.state), n_paths, rng)

    def runs(
        self, u: FloatArray, parts: list[slice], densities: bool, keep: bool = False
    ) -> Iterator[tuple[FloatArray, Run]]:
        """Yield each part's run, after its log copula densities if they are wanted."""
        state = self.state
        for rows in parts:
            x, log_margins = self.recursion.law.margin(u[rows])
            state = (run := self.recursion.run(state, x, densities, keep)).end
            yield run.log_joint - (log_margins.sum(axis=1) if densities else 0.0), run

    def _through(
        self, u: FloatArray, densities: bool
    ) -> tuple[FloatArray, CopulaState]:
        """Return the log densities if they are wanted, and the step after the rows."""
        values = [np.empty(0)]
        state = self.state
        for part, run in self.runs(u, blocks(*u.shape), densities):
            values.append(part)
            state = run.end
        return np.concatenate(values), MatrixState(self.recursion, self.build, state)

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the exact log densities of the next rows, and the step after."""
        return self._through(u, densities=True)

    def after_rows(self, u: FloatArray) -> CopulaState:
        """Return only that step."""
        return self._through(u, densities=False)[1]

    def _branches(self, n_paths: int) -> CopulaState:
        """Return so many paths that are all in this state."""
        return _PathsState(self.recursion, Paths.at(self.state, n_paths))

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density at its own row, and the step after it."""
        return (
            self.update_rows(u)
            if len(u) == 1
            else self._branches(len(u)).update_paths(u)
        )

    def after_paths(self, u: FloatArray) -> CopulaState:
        """Return only that step."""
        return (
            self.after_rows(u) if len(u) == 1 else self._branches(len(u)).after_paths(u)
        )

    def correlation(self) -> FloatArray:
        """Return about the correlations of the next row's normal scores."""
        return self.recursion.law.correlation(correlations(self.state))

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return those for each of the next rows."""
        result = np.empty((len(u), *self.state.shape))
        parts = blocks(len(u), self.state.size)
        for rows, (_, run) in zip(parts, self.runs(u, parts, False, True), strict=True):
            result[rows] = self.recursion.law.correlation(correlations(run.states))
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
        for rows in blocks(len(u), 8 * len(self.recursion.target)):
            u[rows] = self.recursion.law.scores(self.paths.take(rows).draw(rng), rng)
        return u

    def _move(self, u: FloatArray, densities: bool) -> tuple[FloatArray, CopulaState]:
        """Return the log densities if they are wanted, and the step after this one."""
        recursion = self.recursion
        values = []
        shocks = []
        # Small blocks stay in the processor's cache.
        for rows in blocks(len(u), u.shape[1] * (16 + self.paths.rank)):
            x, log_margins = recursion.law.margin(u[rows])
            joint, roots = recursion.observe(self.paths.take(rows), x, densities)
            values.append(joint - log_margins.sum(axis=1) if densities else joint)
            shocks.append(roots)
        constants = recursion.intercept, recursion.gain, recursion.decay
        moved = self.paths.moved(np.concatenate(shocks), *constants)
        return np.concatenate(values), _PathsState(recursion, moved)

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density at its own row, and the step after it."""
        return self._move(u, densities=True)

    def after_paths(self, u: FloatArray) -> CopulaState:
        """Return only that step."""
        return self._move(u, densities=False)[1]
