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
    curve: DependenceLine, point: FloatArray, sample: Sample, knot: int, gradients: bool
) -> FloatArray:
    """Return the rows' jets at one knot, with any derivatives in the curve's point."""
    space = curve.space
    surface = curve.family.likelihood().on(sample)
    wanted = point + curve.rates * (knot * SPACING)
    moved = np.clip(wanted, space.lower, space.upper)
    if gradients:
        jets = surface.terms_and_gradients(moved)
        jets[:, 1:] *= moved == wanted
    else:
        jets = surface.values(space.theta(moved))[:, None]
    return np.where(
        jets[:, :1] > _FLOOR, jets, np.r_[_FLOOR, point * 0][: jets.shape[1]]
    )


class Table:
    """The table of some consecutive rows, along one curve."""

    def __init__(
        self,
        curve: DependenceLine,
        point: FloatArray,
        sample: Sample,
        gradients: bool = False,
    ):
        self.curve = curve
        self.point = point
        self.sample = sample
        self.gradients = gradients
        self._first = 0
        self._cells = np.empty((0, len(sample.u), 1 + gradients * len(point)))

    def run(
        self, start: float, gain: float, memory: float, guess: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Return the states, one more than rows, and each row's jet at its own.

        A ``guess`` at the states saves filling cells that no state comes near.
        """
        n_rows, width = self._cells.shape[1:]
        states = np.full(n_rows + 1, start)
        jets = np.empty((n_rows, width + 2 * self.gradients))
        if guess is not None:
            self._fill(0, guess[:-1] - _LEEWAY, guess[:-1] + _LEEWAY)
        misses = 0
        while (
            row := run(self._cells, self._first, gain, memory, states, jets)
        ) < n_rows:
            # The later rows are taken to stray as this one has, and more each time.
            misses += 1
            centre = np.zeros(n_rows - row) if guess is None else guess[row:-1]
            centre = centre + (states[row] - centre[0])
            leeway = (row < n_rows - 1) * SPACING * math.sqrt(misses - 1)
            self._fill(row, centre - leeway, centre + leeway)
        return states, jets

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
            if len(rows := row + np.flatnonzero(is_needed)):
                cells[rows] = at_knot(
                    self.curve, self.point, self.sample.take(rows), knot, self.gradients
                )
