"""The copula of a vine's next row, and how its edges move on."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, Model, PairLaw, PairState, StaticState, inside
from skcopula.families.base import BaseCopula
from skcopula.multivariate.vine._cascade import Cascade
from skcopula.multivariate.vine._structure import Structure


class StaticEdge(StaticState, PairState):
    """The step of an edge that never moves."""

    @cached_property
    def _law(self) -> PairLaw:
        """The one law of every row."""
        return self.model.fitted_law()

    def law(self) -> PairLaw:
        """Return the one law."""
        return self._law

    def laws(self, u: FloatArray) -> tuple[PairLaw, PairState]:
        """Return it, and this same step."""
        return self._law, self

    def laws_given(self, u: FloatArray, axis: int) -> PairLaw:
        """Return it."""
        return self._law

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the rows' log densities, and this same step."""
        return self._law.log_pdf(u), self


class VineState(CopulaState):
    """A step for each edge, which is None for independence.

    ``assemble`` makes a static vine from a static model for each edge.
    """

    def __init__(
        self,
        structure: Structure,
        steps: Sequence[PairState | None],
        assemble: Callable[[list[BaseCopula | None]], Model],
    ):
        self.structure = structure
        self.steps = steps
        self.assemble = assemble

    def _with(self, steps: Sequence[PairState | None]) -> "VineState":
        """Return the same vine, with its edges at other steps."""
        return VineState(self.structure, steps, self.assemble)

    def _joined(self) -> list[tuple[int, PairState]]:
        """Return the edges that are not independent, lowest tree first."""
        return [(k, step) for k, step in enumerate(self.steps) if step is not None]

    def laws(self) -> list[PairLaw | None]:
        """Return each edge's law for the next row of every path."""
        return [None if step is None else step.law() for step in self.steps]

    def copula(self) -> Model:
        """Return the static vine of the edges' copulas."""
        return self.assemble([None if s is None else s.copula() for s in self.steps])

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return a row for each path."""
        chances = rng.random((n_paths, self.structure.n_columns))
        cascade = Cascade(self.structure, self.laws())
        return cascade.fill(self.structure.default_order, chances)

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return about each path's log density at its own row, and the step after."""
        cascade = Cascade(self.structure, self.laws(), u)
        steps = list(self.steps)
        total = np.zeros(len(u))
        for k, step in self._joined():
            scores, moved = step.update_paths(cascade.pair(k))
            assert isinstance(moved, PairState)
            total = total + scores
            steps[k] = moved
        return total, self._with(steps)

    def _run(self, u: FloatArray) -> tuple[Cascade, "VineState"]:
        """Take a single path's next rows up the trees, and return the step after."""
        cascade = Cascade(self.structure, [None] * len(self.steps), u)
        steps = list(self.steps)
        for k, step in self._joined():
            cascade.laws[k], steps[k] = step.laws(cascade.pair(k))
        return cascade, self._with(steps)

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the exact log densities of a path's next rows, and the step after."""
        cascade, step = self._run(u)
        return cascade.log_pdf(range(len(self.steps))), step

    def after_rows(self, u: FloatArray) -> "VineState":
        """Return only that step."""
        return self._run(u)[1] if len(u) else self

    def simulate(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a path's next rows. An edge needs only its own past, so one by one."""
        cascade = Cascade(self.structure, [None] * len(self.steps))
        uniforms = inside(rng.random((n_rows, self.structure.n_columns)))
        for turn, chances in zip(self.structure.default_order, uniforms.T, strict=True):
            for k in turn.chain[::-1]:
                if (step := self.steps[k]) is not None:
                    known = np.column_stack([cascade.partner(k, turn.column), chances])
                    axis = int(turn.column == self.structure.edges[k].first)
                    cascade.laws[k] = step.laws_given(known, axis)
                chances = cascade.invert(k, turn.column, chances)
            cascade.put(turn.column, chances)
        return cascade.rows()

    def correlation(self) -> FloatArray:
        """Return the matrix that has the edges' correlations as its partial ones."""
        partial = np.zeros((1, len(self.steps)))
        for k, step in self._joined():
            partial[0, k] = step.correlation()[0, 1]
        return self.structure.correlations(partial)[0]

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return that for each of a path's next rows."""
        partial = np.zeros((len(u), len(self.steps)))
        if len(u):
            cascade = self._run(u)[0]
            for k, step in self._joined():
                partial[:, k] = step.correlations(cascade.pair(k))[:, 0, 1]
        return self.structure.correlations(partial)


def pair_state(
    model: Model | None, state_of: Callable[[Model], CopulaState]
) -> PairState | None:
    """Return the first or the next step of an edge's model, as a vine needs it."""
    if model is None:
        return None
    if isinstance(model, BaseCopula):
        return StaticEdge(model, state_of(model).correlation)
    if not isinstance(step := state_of(model), PairState):
        raise TypeError(
            f"{model!r} cannot be an edge of a vine. Give a family of pairs, or a "
            "DynamicCopula of one."
        )
    return step
