"""How a pool's weights follow its members' forecast densities."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from skcopula._kernels.recursions.pooling import reweighted
from skcopula._typing import FloatArray
from skcopula.core import CopulaState, Model
from skcopula.core.gaps import has_gaps, is_partial
from skcopula.dynamic.pool._densities import pooled, weight_path, with_stand_ins
from skcopula.dynamic.pool._mixture import Mixture, mixed


class PoolState(CopulaState):
    """The members' states by name, and their weights, (n_paths, n_members).

    With p the members' densities at a row, and q = w'p the pool's, the weights w become
    0.998 w (0.6 + 0.4 p / q) + 0.002 / n_members.
    """

    def __init__(
        self,
        states: Mapping[str, CopulaState],
        weights: FloatArray,
        columns: Sequence[Hashable],
    ):
        self.states = states
        self.weights = weights
        self.columns = columns

    @property
    def takes_gaps(self) -> bool:
        """Whether any member does."""
        return any(state.takes_gaps for state in self.states.values())

    def copula(self) -> Model:
        """Return the mixture of the members' copulas."""
        (weights,) = self.weights
        members = {name: state.copula() for name, state in self.states.items()}
        return Mixture(members, weights, self.columns)

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return a row for each path, from a member that its weights choose."""
        if len(self.weights) == 1:
            counts = rng.multinomial(n_paths, self.weights[0])
            pairs = zip(self.states.values(), counts, strict=True)
            return mixed([state.draw(int(n), rng) for state, n in pairs if n], rng)
        cuts = self.weights.cumsum(axis=1)[:, :-1]
        chosen = (cuts < rng.random((n_paths, 1))).sum(axis=1)
        states = iter(self.states.values())
        u = next(states).draw(n_paths, rng)
        for k, state in enumerate(states, start=1):
            u[chosen == k] = state.draw(n_paths, rng)[chosen == k]
        return u

    def members(self) -> list[tuple[float, CopulaState]]:
        """Return each member's weight and state."""
        (weights,) = self.weights
        return list(zip(weights, self.states.values(), strict=True))

    def _gather(
        self, u: FloatArray, updates: list[tuple[FloatArray, CopulaState]]
    ) -> tuple[FloatArray, dict[str, CopulaState]]:
        """Split the members' updates into log densities (n, n_members) and states.

        A member has NaN at the rows of ``u`` that it passed over and cannot score.
        """
        log_densities, states = zip(*updates, strict=True)
        by_name = dict(zip(self.states, states, strict=True))
        table = np.column_stack(log_densities)
        if has_gaps(u):
            unable = np.array([not state.takes_gaps for state in states])
            table[np.ix_(is_partial(u), unable)] = np.nan
        return table, by_name

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density at its own row, and the state after it."""
        updates = [state.update_paths(u) for state in self.states.values()]
        log_densities, states = self._gather(u, updates)
        weights = self.weights + np.zeros(log_densities.shape)
        log_densities = with_stand_ins(log_densities, weights)
        after = PoolState(states, reweighted(weights, log_densities), self.columns)
        return pooled(log_densities, weights), after

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the log densities of one path's next rows, and the state after."""
        updates = [state.update_rows(u) for state in self.states.values()]
        log_densities, states = self._gather(u, updates)
        weights = weight_path(self.weights[0], log_densities)
        after = PoolState(states, weights[-1:], self.columns)
        return pooled(log_densities, weights[:-1]), after

    def correlation(self) -> FloatArray:
        """Return the weighted mean of the members' matrices."""
        matrices = [state.correlation() for state in self.states.values()]
        return np.tensordot(self.weights[0], matrices, 1)

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return the `correlation` before each row, (n_rows, n_columns, n_columns)."""
        states = self.states.values()
        log_densities = self._gather(u, [state.update_rows(u) for state in states])[0]
        weights = weight_path(self.weights[0], log_densities)[:-1]
        total = np.zeros(())
        for weight, state in zip(weights.T, states, strict=True):
            total = total + weight[:, None, None] * state.correlations(u)
        return total
