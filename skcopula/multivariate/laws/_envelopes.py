"""Step functions above the log weights of the common terms, to propose those from.

Both kinds are built from a function that takes common terms, (n, n_common), to a table
with a row for each: the terms, the largest log weight, and any further columns. Those
are interpolated within a cell.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from skcopula._typing import FloatArray, IntArray

Table = Callable[[FloatArray], FloatArray]

# A cell of the step function is halved while it may waste this share of the proposals.
_WASTE = 1e-3
_MOST_HALVINGS = 60
# Cells that are so many log units below the highest cannot hide a peak that matters.
_NEGLIGIBLE = 30.0
_NARROWEST = 1e-9
# The corners of a rectangle, as shares of its sides.
_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


class Steps:
    """A step function of one common term, refined from a sorted grid until tight."""

    def __init__(self, table_at: Table, grid: FloatArray):
        table = table_at(grid[:, None])
        for _ in range(_MOST_HALVINGS):
            v = table[:, 0]
            log_heights = table[:, 1]
            heights = np.maximum(log_heights[:-1], log_heights[1:])
            rises = np.diff(log_heights)
            self.shares = special.softmax(heights + np.log(np.diff(v)))
            # Beside a local maximum, the true one may lie within either cell.
            around = np.r_[0.0, rises, 0.0]
            is_maximum = (around[:-1] >= 0) & (around[1:] <= 0)
            steep = is_maximum & (around[:-1] - around[1:] > 0.02)
            coarse = self.shares * np.minimum(np.abs(rises), 1) > _WASTE
            coarse |= (steep[:-1] | steep[1:]) & (heights > heights.max() - _NEGLIGIBLE)
            coarse &= np.diff(v) > _NARROWEST
            self.table = table
            if not coarse.any():
                break
            middles = (v[:-1] + v[1:])[coarse] / 2
            table = np.vstack([table, table_at(middles[:, None])])
            table = table[table[:, 0].argsort()]
        cell = self.shares.argmax()
        #: No log weight should exceed the log density of its proposal by more.
        self.bound = self.table[cell : cell + 2, 1].max() + 0.01
        self.bound -= np.log(self.shares[cell] / np.diff(self.table[:, 0])[cell])

    def draw(
        self, size: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Return rows of the table at random terms, and their log densities."""
        cells = rng.choice(len(self.shares), size, p=self.shares)
        spans = self.table[cells + 1] - self.table[cells]
        between = self.table[cells] + rng.random((size, 1)) * spans
        return between, np.log(self.shares[cells] / spans[:, 0])


class Tiles:
    """A step function of two common terms, on rectangles that are halved until tight.

    ``corners`` holds the table at each rectangle's corners, (n_cells, 4, n_entries).
    """

    def __init__(self, table_at: Table, first: FloatArray, second: FloatArray):
        points = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1)
        table = table_at(points.reshape(-1, 2)).reshape(len(first), len(second), -1)
        parts = [table[:-1, :-1], table[1:, :-1], table[:-1, 1:], table[1:, 1:]]
        corners = np.stack(parts, axis=2).reshape(-1, 4, table.shape[-1])
        # How far the log weights may bulge above the corners, along each side.
        bulges = np.ones((len(corners), 2))
        for _ in range(_MOST_HALVINGS):
            self.corners = corners
            sides = corners[:, 3, :2] - corners[:, 0, :2]
            self.log_areas = np.log(sides).sum(axis=1)
            heights = corners[:, :, 2].max(axis=1) + bulges.sum(axis=1)
            log_masses = heights + self.log_areas
            #: No log weight should exceed the log density of its proposal by more.
            self.bound = float(special.logsumexp(log_masses))
            self.shares = np.exp(log_masses - self.bound)
            square = corners[:, :, 2].reshape(-1, 2, 2)
            rises = [np.abs(np.diff(square, axis=k)).max(axis=(1, 2)) for k in (2, 1)]
            slack = (np.column_stack(rises) + 4 * bulges) * (sides > _NARROWEST)
            worst = slack.max(axis=1)
            coarse = self.shares * np.minimum(worst, 1) > _WASTE
            # A steep cell may hide a peak that is far above its corners.
            hidden = log_masses + np.minimum(worst / 4, _NEGLIGIBLE) - self.bound
            coarse |= (worst > 4) & (hidden > np.log(_WASTE))
            if not coarse.any():
                break
            axes = slack[coarse].argmax(axis=1)
            halves, left = _halved(table_at, corners[coarse], bulges[coarse], axes)
            corners = np.concatenate([corners[~coarse], halves])
            bulges = np.concatenate([bulges[~coarse], left, left])

    def draw(
        self, size: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Return rows of the table at random terms, and their log densities."""
        cells = rng.choice(len(self.shares), size, p=self.shares)
        place = rng.random((size, 1, 2))
        weights = np.where(_CORNERS, place, 1 - place).prod(axis=2)
        between = np.einsum("nc,nck->nk", weights, self.corners[cells])
        return between, np.log(self.shares[cells]) - self.log_areas[cells]


def _halved(
    table_at: Table, corners: FloatArray, bulges: FloatArray, axes: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Cut n rectangles in two, each across its own axis.

    Returns the corners of the lower and then the upper halves, (2 n, 4, n_entries),
    and the bulges that are left to a half, (n, 2).
    """
    cells = np.arange(len(corners))[:, None]
    starts = np.array([[0, 2], [0, 1]])[axes]
    ends = starts + 1 + axes[:, None]
    chords = (corners[cells, starts] + corners[cells, ends]) / 2
    middles = table_at(chords[:, :, :2].reshape(-1, 2)).reshape(chords.shape)
    lower = corners.copy()
    lower[cells, ends] = middles
    upper = corners.copy()
    upper[cells, starts] = middles
    # A parabola bulges a quarter as far over half the distance.
    left = bulges.copy()
    bulge = (middles - chords)[:, :, 2].max(axis=1)
    left[cells[:, 0], axes] = np.clip(bulge / 4, 0.0, 1.0)
    return np.concatenate([lower, upper]), left
