"""The copula of a vine's next row, and how its edges move on."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, Model, PairLaw, PairState, StaticState, inside
from skcopula.core.gaps import has_gaps, is_complete
from skcopula.families.base import BaseCopula
from skcopula.multivariate.vine._cascade import Cascade
from skcopula.multivariate.vine._structure import Structure


class StaticEdge(StaticState, PairState):
    """The state of an edge that never moves."""

    @cached_property
    def _law(self) -> PairLaw:
        """The one law of every row."""
        return self.model.fitted_law()

    def law(self) -> PairLaw:
        """Return the one law."""
        return self._law

    def laws(self, u: FloatArray) -> tuple[PairLaw, PairState]:
        """Return the one law, and this same state."""
        return self._law, self

    def laws_given(self, u: FloatArray, axis: int) -> PairLaw:
        """Return the one law, whatever the rows."""
        return self._law

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the rows' log densities, and this same state."""
        return self._law.log_pdf(u), self


class VineState(CopulaState):
    """A state for each edge, which is None for independence.

    ``assemble`` makes a static vine from a static model for each edge.
    """

    def __init__(
        self,
        structure: Structure,
        states: Sequence[PairState | None],
        assemble: Callable[[list[BaseCopula | None]], Model],
    ):
        self.structure = structure
        self.states = states
        self.assemble = assemble

    def _with(self, states: Sequence[PairState | None]) -> "VineState":
        """Return the same vine, with its edges at other states."""
        return VineState(self.structure, states, self.assemble)

    def _dependent_edges(self) -> list[tuple[int, PairState]]:
        """Return the edges that are not independent, lowest tree first."""
        return [(k, state) for k, state in enumerate(self.states) if state is not None]

    def laws(self) -> list[PairLaw | None]:
        """Return each edge's law for the next row of every path."""
        return [None if state is None else state.law() for state in self.states]

    def copula(self) -> Model:
        """Return the static vine of the edges' copulas."""
        return self.assemble([None if s is None else s.copula() for s in self.states])

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return a row for each path."""
        chances = rng.random((n_paths, self.structure.n_columns))
        cascade = Cascade(self.structure, self.laws())
        return cascade.fill(self.structure.default_order, chances)

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return about each path's log density at its own row, and the state after."""
        if len(u) == 1 and has_gaps(u):
            return self._update_past_gaps(u)
        cascade = Cascade(self.structure, self.laws(), u)
        states = list(self.states)
        total = np.zeros(len(u))
        for k, state in self._dependent_edges():
            log_density, moved = state.update_paths(cascade.pair(k))
            assert isinstance(moved, PairState)
            total = total + log_density
            states[k] = moved
        return total, self._with(states)

    def _run(self, u: FloatArray) -> tuple[Cascade, "VineState"]:
        """Take a single path's next rows up the trees, and return the state after."""
        cascade = Cascade(self.structure, [None] * len(self.states), u)
        states = list(self.states)
        for k, state in self._dependent_edges():
            cascade.laws[k], states[k] = state.laws(cascade.pair(k))
        return cascade, self._with(states)

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the exact log densities of a path's next rows, and the state after."""
        if has_gaps(u):
            return self._update_past_gaps(u)
        cascade, state = self._run(u)
        return cascade.log_pdf(range(len(self.states))), state

    def after_rows(self, u: FloatArray) -> "VineState":
        """Return the state after one path's next rows."""
        u = u[is_complete(u)]
        return self._run(u)[1] if len(u) else self

    def simulate(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return one path's next rows, (n_rows, n_columns).

        An edge needs only its own past, so each column is drawn for all rows at once.
        """
        cascade = Cascade(self.structure, [None] * len(self.states))
        uniforms = inside(rng.random((n_rows, self.structure.n_columns)))
        for turn, chances in zip(self.structure.default_order, uniforms.T, strict=True):
            for k in turn.chain[::-1]:
                state = self.states[k]
                if state is not None:
                    known = np.column_stack([cascade.partner(k, turn.column), chances])
                    axis = int(turn.column == self.structure.edges[k].first)
                    cascade.laws[k] = state.laws_given(known, axis)
                chances = cascade.invert(k, turn.column, chances)
            cascade.put(turn.column, chances)
        return cascade.rows()

    def correlation(self) -> FloatArray:
        """Return the matrix that has the edges' correlations as its partial ones."""
        partial = np.zeros((1, len(self.states)))
        for k, state in self._dependent_edges():
            partial[0, k] = state.correlation()[0, 1]
        return self.structure.correlations(partial)[0]

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return the `correlation` before each row, (n_rows, n_columns, n_columns)."""
        if has_gaps(u):
            return self._correlations_past_gaps(u)
        partial = np.zeros((len(u), len(self.states)))
        if len(u):
            cascade = self._run(u)[0]
            for k, state in self._dependent_edges():
                partial[:, k] = state.correlations(cascade.pair(k))[:, 0, 1]
        return self.structure.correlations(partial)


def _edge_state(model: Model, state: CopulaState) -> PairState:
    """Return a state of an edge's model in the form that a vine needs."""
    if isinstance(model, BaseCopula):
        return StaticEdge(model, state.correlation)
    if not isinstance(state, PairState):
        raise TypeError(
            f"{model!r} cannot be an edge of a vine. Give a family of pairs, or a "
            "DynamicCopula of one."
        )
    return state


def initial_edge_state(model: Model | None) -> PairState | None:
    """Return an edge's state before its training rows, or None for independence."""
    return None if model is None else _edge_state(model, model.initial_state())


def next_edge_state(model: Model | None) -> PairState | None:
    """Return an edge's state after its training rows, or None for independence."""
    return None if model is None else _edge_state(model, model.next_state())
