"""Each row's log contribution at the knots of the state, filled in as it is needed."""

import math

import numpy as np

from skcopula._kernels.recursions.score_driven import BEFORE, LIMIT, REACH, SPACING, run
from skcopula._typing import FloatArray, IntArray
from skcopula.dynamic.pair._line import DependenceLine
from skcopula.families.likelihood import Sample

# Below this a log density only says "impossible", and its last digits are noise.
_FLOOR = -1e6
# A path is expected to stay this near to the last one that was found.
_LEEWAY = 0.4


def first_knots(states: FloatArray) -> IntArray:
    """Return the first of the knots that each state uses."""
    return np.floor(states / SPACING).astype(np.intp) - BEFORE


def at_knot(
    line: DependenceLine, point: FloatArray, sample: Sample, knot: int, gradients: bool
) -> FloatArray:
    """Return the rows' log contributions at the state ``knot * SPACING``.

    The shape is (n_rows, 1), or (n_rows, 1 + len(point)) with the gradients in the
    line's point.
    """
    space = line.space
    surface = line.family.likelihood().on(sample)
    wanted = point + line.rates * (knot * SPACING)
    moved = np.clip(wanted, space.lower, space.upper)
    if gradients:
        terms = surface.terms_and_gradients(moved)
        terms[:, 1:] *= moved == wanted
    else:
        terms = surface.values(space.theta(moved))[:, None]
    impossible = np.zeros(terms.shape[1])
    impossible[0] = _FLOOR
    return np.where(terms[:, :1] > _FLOOR, terms, impossible)


class Table:
    """The log contributions of consecutive rows, on a grid of states along one line.

    Its cells have shape (n_knots, n_rows, width), and hold NaN until they are needed.
    A spline through them gives each row's contribution, and its gradient in the state.
    """

    def __init__(
        self,
        line: DependenceLine,
        point: FloatArray,
        sample: Sample,
        gradients: bool = False,
    ):
        self.line = line
        self.point = point
        self.sample = sample
        self.gradients = gradients
        self._first = 0
        width = 1 + len(point) if gradients else 1
        self._cells = np.empty((0, len(sample.u), width))

    def run(
        self, start: float, gain: float, memory: float, guess: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Run the recursion, and return the states (n_rows + 1,) and the rows' terms.

        The terms are those of `at_knot` at each row's own state, and gradients have
        two more columns, for the gain and the memory. A ``guess`` at the states saves
        filling cells that no state comes near.
        """
        n_rows, width = self._cells.shape[1:]
        states = np.full(n_rows + 1, start)
        terms = np.empty((n_rows, width + 2 if self.gradients else width))
        if guess is not None:
            self._fill(0, guess[:-1] - _LEEWAY, guess[:-1] + _LEEWAY)
        misses = 0
        while True:
            # The kernel stops at the first row that needs an empty cell.
            row = run(self._cells, self._first, gain, memory, states, terms)
            if row >= n_rows:
                return states, terms
            # The later rows are taken to stray as this one has, and more each time.
            misses += 1
            centre = np.zeros(n_rows - row) if guess is None else guess[row:-1]
            centre = centre + (states[row] - centre[0])
            leeway = SPACING * math.sqrt(misses - 1) if row < n_rows - 1 else 0.0
            self._fill(row, centre - leeway, centre + leeway)

    def _fill(self, row: int, lowest: FloatArray, highest: FloatArray) -> None:
        """Fill the cells that rows from this one on need, for states in a range."""
        # The leeway may be smaller than the rounding of the first row's own state.
        low = first_knots(np.clip(lowest - 1e-9, -LIMIT, LIMIT))
        high = first_knots(np.clip(highest + 1e-9, -LIMIT, LIMIT)) + REACH
        if not len(self._cells):
            self._first = int(low.min())
        before = max(self._first - int(low.min()), 0)
        after = max(int(high.max()) - self._first - len(self._cells), 0)
        if before or after:
            margins = (before, after), (0, 0), (0, 0)
            self._cells = np.pad(self._cells, margins, constant_values=np.nan)
            self._first -= before
        for knot, cells in enumerate(self._cells, self._first):
            is_needed = (low <= knot) & (knot < high) & np.isnan(cells[row:, 0])
            rows = row + np.flatnonzero(is_needed)
            if len(rows):
                part = self.sample.take(rows)
                cells[rows] = at_knot(self.line, self.point, part, knot, self.gradients)
