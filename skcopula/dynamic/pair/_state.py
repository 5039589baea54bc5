"""The copula of a score-driven pair's next row, and how it moves on."""

from functools import cached_property
from itertools import accumulate

import numpy as np

from skcopula._kernels.recursions.score_driven import LIMIT, REACH, SPACING, advance
from skcopula._typing import FloatArray
from skcopula.core import CopulaState, PairState, check, inside
from skcopula.core.gaps import has_gaps, is_complete
from skcopula.dynamic.pair._line import DependenceLine
from skcopula.dynamic.pair._table import Table, at_knot, first_knots
from skcopula.estimation import Law
from skcopula.families.base import BaseCopula, median_correlation
from skcopula.families.likelihood import Sample, classified

# Draws along a path come from the nearest of so many states between two knots, which
# lets one law serve many draws. It shifts a correlation by at most 0.008.
_LATTICE = 16
_FIRST_BATCH = 32
_LARGEST_BATCH = 1024
# A path that is drawn given one column is settled so many rows at a time.
_STRETCH = 2048


class ScoreRecursion:
    """A line through a family, and the constants of the recursion along it.

    With g the gradient of a row's log contribution in the state::

        state[t + 1] = memory * state[t] + gain * 3 tanh(g[t] / 3)

    Scores ``u`` have shape (n_rows, 2), and ``states`` have one dimension.
    """

    def __init__(
        self, estimator: BaseCopula, line: DependenceLine, constants: FloatArray
    ):
        self.estimator = estimator
        self.line = line
        self.point = line.space.point(constants[:-2])
        self.gain, self.memory = map(float, constants[-2:])

    def theta(self, states: FloatArray) -> FloatArray:
        """Return the family's parameters at each state."""
        return self.line.theta(self.point, states)

    def _sample(self, u: FloatArray) -> Sample:
        return classified(u, np.ones(len(u)), self.line.family.regions)

    def states(self, start: float, u: FloatArray) -> FloatArray:
        """Return the state before each of some consecutive rows, and after the last."""
        table = Table(self.line, self.point, self._sample(u))
        return table.run(start, self.gain, self.memory)[0]

    def knot_values(self, states: FloatArray, u: FloatArray) -> FloatArray:
        """Return each row's log contribution at its nearest knots, (n, REACH)."""
        first = first_knots(states)
        sample = self._sample(u)
        values = np.empty((len(u), REACH))
        for knot in range(first.min(), first.max() + REACH):
            rows = np.flatnonzero((first <= knot) & (knot < first + REACH))
            if len(rows):
                terms = at_knot(self.line, self.point, sample.take(rows), knot, False)
                values[rows, knot - first[rows]] = terms[:, 0]
        return values

    @cached_property
    def _correlations(self) -> tuple[FloatArray, FloatArray]:
        """The knots, and the arctanh of the correlation at each."""
        knots = np.arange(-LIMIT, LIMIT + SPACING, SPACING)
        laws = map(self.line.family.law, self.theta(knots))
        rho = np.clip([median_correlation(law) for law in laws], -0.9999, 0.9999)
        return knots, np.arctanh(rho)

    def correlations(self, states: FloatArray) -> FloatArray:
        """Return a correlation matrix for each state."""
        rho = np.tanh(np.interp(states, *self._correlations))
        return np.where(np.eye(2), 1.0, rho[:, None, None])


def _on_lattice(states: FloatArray) -> FloatArray:
    """Return the nearest states at which draws are made. None is on a knot."""
    width = SPACING / _LATTICE
    return (np.floor(states / width) + 0.5) * width


def _drawn_states(
    recursion: ScoreRecursion, start: float, u: FloatArray, axis: int
) -> FloatArray:
    """Return the states, (n_rows + 1,), of a path drawn as in `PairState.laws_given`.

    All rows are drawn at once at a guess of their states, and their gradients give the
    next guess. Each round settles at least one more row, and since a gradient hardly
    depends on the state that its row was drawn at, a few dozen settle them all.
    """

    def moved(state: float, increment: float) -> float:
        return min(max(recursion.memory * state + increment, -LIMIT), LIMIT)

    states = np.full(len(u) + 1, start)
    cells = np.full(len(u), np.nan)
    increments = np.empty(len(u))
    while True:
        rows = np.flatnonzero(_on_lattice(states[:-1]) != cells)
        if not len(rows):
            return states
        at = _on_lattice(states[rows])
        cells[rows] = at
        law = recursion.line.family.law(recursion.theta(at))
        other = inside((law.swapped() if axis else law).hinv(u[rows]))
        drawn = np.column_stack([other, u[rows, 0]] if axis else [u[rows, 0], other])
        values = recursion.knot_values(at, check.check_finite(drawn, "A moving pair"))
        increments[rows] = advance(at, values, recursion.gain, 0.0)[1]
        states = np.array(list(accumulate(increments.tolist(), moved, initial=start)))


class ScoreDrivenState(PairState):
    """The state of each path."""

    def __init__(self, recursion: ScoreRecursion, states: FloatArray):
        self.recursion = recursion
        self.states = states

    def theta(self, u: FloatArray) -> tuple[FloatArray, "ScoreDrivenState"]:
        """Return the parameters of a single path's next rows, and the state after."""
        states = self.recursion.states(self.states.item(), u)
        after = ScoreDrivenState(self.recursion, states[-1:])
        return self.recursion.theta(states[:-1]), after

    def copula(self) -> BaseCopula:
        """Return the family at this state."""
        (theta,) = self.recursion.theta(self.states)
        return self.recursion.estimator.with_parameters(theta)

    def law(self) -> Law:
        """Return the law that `draw` takes each path's next row from."""
        if len(self.states) == 1:
            theta = self.recursion.theta(self.states)[0]
        else:
            theta = self.recursion.theta(_on_lattice(self.states))
        return self.recursion.line.family.law(theta)

    def laws(self, u: FloatArray) -> tuple[Law, PairState]:
        """Return the law of each of a single path's next rows, and the state after."""
        theta, after = self.theta(u)
        return self.recursion.line.family.law(theta), after

    def laws_given(self, u: FloatArray, axis: int) -> Law:
        """Return the law of each of a single path's next rows, as they are drawn."""
        state = self.states.item()
        cells = []
        for start in range(0, len(u), _STRETCH):
            stretch = u[start : start + _STRETCH]
            states = _drawn_states(self.recursion, state, stretch, axis)
            cells.append(_on_lattice(states[:-1]))
            state = states[-1]
        theta = self.recursion.theta(np.concatenate(cells))
        return self.recursion.line.family.law(theta)

    def draw(self, n_paths: int, rng: np.random.Generator) -> FloatArray:
        """Return a row for each path."""
        return inside(self.law().sample(n_paths, rng))

    def _update(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the table's log contributions, and the state after this one."""
        recursion = self.recursion
        states = self.states + np.zeros(len(u))
        at_knots = recursion.knot_values(states, u)
        values, moved = advance(states, at_knots, recursion.gain, recursion.memory)
        return values, ScoreDrivenState(recursion, moved)

    def after_paths(self, u: FloatArray) -> CopulaState:
        """Return the state after this one, given a row for each path."""
        if len(u) == 1 and has_gaps(u):
            return self
        return self._update(u)[1]

    def update_paths(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return each path's log density, to within about 0.01, and the next state."""
        if len(u) == 1 and has_gaps(u):
            return self._update_past_gaps(u)
        values, after = self._update(u)
        family = self.recursion.line.family
        if family.regions is not None:
            # The table holds censored contributions, which are no densities.
            theta = self.recursion.theta(self.states + np.zeros(len(u)))
            values = family.law(theta).log_pdf(u)
        return values, after

    def update_rows(self, u: FloatArray) -> tuple[FloatArray, CopulaState]:
        """Return the exact log densities of a path's next rows, and the state after."""
        if has_gaps(u):
            return self._update_past_gaps(u)
        law, after = self.laws(u)
        return law.log_pdf(u), after

    def after_rows(self, u: FloatArray) -> CopulaState:
        """Return the state after one path's next rows."""
        u = u[is_complete(u)]
        return self.theta(u)[1] if len(u) else self

    def simulate(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a path's next rows. Each state's draws are made ahead, in batches."""
        recursion = self.recursion
        state = self.states
        rows = np.empty((n_rows, 2))
        batches: dict[float, tuple[FloatArray, FloatArray]] = {}
        used: dict[float, int] = {}
        for i in range(n_rows):
            cell = _on_lattice(state)
            key = cell.item()
            size = len(batches[key][0]) if key in batches else 0
            if used.get(key, 0) == size:
                size = min(max(2 * size, _FIRST_BATCH), _LARGEST_BATCH)
                u = ScoreDrivenState(recursion, cell).draw(size, rng)
                batches[key] = (u, recursion.knot_values(cell.repeat(size), u))
                used[key] = 0
            u, values = batches[key]
            k = used[key]
            rows[i] = u[k]
            used[key] = k + 1
            _, state = advance(state, values[[k]], recursion.gain, recursion.memory)
        return rows

    def correlation(self) -> FloatArray:
        """Return the correlation of the Gaussian copula with the same centre."""
        return self.recursion.correlations(self.states)[0]

    def correlations(self, u: FloatArray) -> FloatArray:
        """Return the `correlation` before each row, of shape (n_rows, 2, 2)."""
        if has_gaps(u):
            return self._correlations_past_gaps(u)
        states = self.recursion.states(self.states.item(), u)
        return self.recursion.correlations(states[:-1])
