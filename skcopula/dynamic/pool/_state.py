"""How a pool's weights follow its members' forecast scores."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
from scipy import special

from skcopula._kernels.recursions.pooling import reweighted, weight_path
from skcopula._typing import FloatArray
from skcopula.core import CopulaState, Model
from skcopula.dynamic.pool._mixture import Mixture, mixed


def pooled(scores: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the mixture's log density, from a column for each member."""
    return special.logsumexp(scores, axis=1, b=weights)


class PoolState(CopulaState):
    """The members' steps by name, and a row of their weights for each path."""

    def __init__(
        self,
        steps: Mapping[str, CopulaState],
        weights: FloatArray,
        columns: Sequence[Hashable],
    ):
        self.steps = steps
        self.weights = weights
        self.columns = columns

    def copula(self) -> Model:
        """Return the mixture of the members' copulas."""
        (weights,) = self.weights
        return Mixture(
            {k: step.copula() for k, step in self.steps.items()}, weights, self.columns
        )

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return a row for each path, from a member that its weights choose."""
        if len(self.weights) == 1:
            counts = rng.multinomial(n_paths, self.weights[0])
            pairs = zip(self.steps.values(), counts, strict=True)
            return mixed([step.draw(int(n), rng) for step, n in pairs if n], rng)
        chosen = (self.weights.cumsum(axis=1)[:, :-1] < rng.random((n_paths, 1))).sum(
            axis=1
        )
        steps = iter(self.steps.values())
        u = next(steps).draw(n_paths, rng)
        for k, step in enumerate(steps, start=1):
            u[chosen == k] = step.draw(n_paths, rng)[chosen == k]
        return u

    def _each(
        self, method: str, u: FloatArray
    ) -> tuple[FloatArray, dict[str, CopulaState]]:
        """Return a column of scores and a later step from each member."""
        scores, steps = zip(
            *(getattr(s, method)(u) for s in self.steps.values()), strict=True
        )
        return np.column_stack(scores), dict(zip(self.steps, steps, strict=True))

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density at its own row, and the step after it."""
        scores, steps = self._each("update_paths", u)
        weights = self.weights + np.zeros(scores.shape)
        return pooled(scores, weights), PoolState(
            steps, reweighted(weights, scores), self.columns
        )

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the log densities of a single path's next rows, and the step after."""
        scores, steps = self._each("update_rows", u)
        weights = weight_path(self.weights[0], scores)
        return pooled(scores, weights[:-1]), PoolState(
            steps, weights[-1:], self.columns
        )

    def correlation(self) -> FloatArray:
        """Return the weighted mean of the members' matrices."""
        matrices = [step.correlation() for step in self.steps.values()]
        return np.tensordot(self.weights[0], matrices, 1)

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return that for each of a path's next rows."""
        weights = weight_path(self.weights[0], self._each("update_rows", u)[0])[:-1]
        pairs = zip(weights.T, self.steps.values(), strict=True)
        return sum(
            (w[:, None, None] * s.correlations(u) for w, s in pairs), np.zeros(())
        )
