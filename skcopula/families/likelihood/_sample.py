"""Weighted rows as a likelihood sees them, and small samples that approximate them."""

from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray, IntArray
from skcopula.core import inside
from skcopula.families.likelihood._censoring import DENSITY, REST, Regions


class Sample(NamedTuple):
    """Points, what each contributes, and how often."""

    u: FloatArray  #: of shape (n_rows, 2)
    kinds: IntArray  #: as `Regions.classify` gives them
    weights: FloatArray

    def take(self, rows: slice | IntArray) -> "Sample":
        """Return some of the rows."""
        return Sample(self.u[rows], self.kinds[rows], self.weights[rows])

    def effective_size(self) -> float:
        """Return Kish's number of equally weighted rows that these are worth."""
        shares = self.weights / self.weights.sum()
        return float(1 / (shares @ shares))

    def correlation(self) -> float:
        """Return the weighted correlation of the normal scores, with means of zero."""
        z = special.ndtri(self.u)
        moments = (z.T * self.weights) @ z
        scale = max(np.sqrt(moments[0, 0] * moments[1, 1]), 1e-300)
        return float(np.clip(moments[0, 1] / scale, -0.999, 0.999))


def classified(u: FloatArray, weights: FloatArray, regions: Regions | None) -> Sample:
    """Return the rows in their own order, each with its kind."""
    kinds = np.full(len(u), DENSITY) if regions is None else regions.classify(u)
    return Sample(u, kinds, weights)


def condensed(sample: Sample, size: int, exchangeable: bool) -> Sample:
    """Return about ``size`` weighted points with nearly the same likelihood surface.

    Unlike a subsample, it keeps every isolated extreme point, and has no noise.
    """
    u, kinds, weights = sample
    # One point does for all that are only counted.
    rest_weight = weights[kinds == REST].sum(keepdims=True)
    parts = [Sample(np.full((1, 2), 0.5), np.array([REST]), rest_weight)]
    if exchangeable:
        # Each point is as good as its mirror image, so half the square does.
        u = np.column_stack([np.minimum(*u.T), np.maximum(*u.T)])
        # The first column is then the low one, and the second the high one.
        kinds = np.select([kinds == 3, kinds == 2], [1, 4], kinds)
    for kind in np.unique(kinds[kinds != REST]):
        rows = kinds == kind
        z = special.ndtri(u[rows])
        if kind == DENSITY:
            z, totals = _condense_plane(z, weights[rows], size)
        else:
            # In a strip, only the extreme coordinate matters.
            axis = 0 if kind <= 2 else 1
            line = np.column_stack([z[:, axis], np.zeros(len(z))])
            z, totals = _condense(line, weights[rows], size // 32)
            z = z[:, [0, 0]]
        parts.append(Sample(inside(special.ndtr(z)), np.full(len(z), kind), totals))
    whole = Sample(*map(np.concatenate, zip(*parts, strict=True)))
    return whole.take(np.flatnonzero(whole.weights > 0))


def _condense_plane(
    z: FloatArray, weights: FloatArray, size: int
) -> tuple[FloatArray, FloatArray]:
    """Condense along and across the diagonal, where strong dependence has a ridge.

    ``z`` holds normal scores of shape (n_rows, 2). Return about ``size`` such points,
    and their weights.
    """
    rotation = np.array([[1.0, 1.0], [1.0, -1.0]])
    x = z @ rotation
    typical = weights @ np.abs(x) / weights.sum() + 1e-9
    across = typical.argmin()
    x /= typical
    # The ridge may be sharp in one tail and wide in the other.
    x[:, across] = np.arcsinh(1.5 * x[:, across])
    x, totals = _condense(x, weights, size)
    x[:, across] = np.sinh(x[:, across]) / 1.5
    return (x * typical) @ rotation / 2, totals


def _condense(
    x: FloatArray, weights: FloatArray, size: int
) -> tuple[FloatArray, FloatArray]:
    """Replace the points in each cell of a grid by two with their mean and spread.

    ``x`` has shape (n_rows, 2). The grid is coarsened until about ``size`` points are
    left, which are returned with their weights.
    """
    if len(x) <= size:
        return x, weights
    shifted = x - [column.min() for column in x.T]
    width = max(shifted.max(), 1e-9) / min(size / 2, 3 * np.sqrt(size))
    while True:
        column, row = (shifted / width).astype(np.intp).T
        cells = column * (row.max() + 1) + row
        counts = np.bincount(cells)
        needed = np.minimum(counts, 2).sum()
        if needed <= size + 2:
            break
        width *= max(np.sqrt(needed / size), 1.05)
    several = counts[cells] > 2
    cells = cells[several]
    values = x[several]
    mass = weights[several]
    cells = (np.cumsum(counts > 2) - 1)[cells]
    totals = np.bincount(cells, mass)

    def average(column: FloatArray) -> FloatArray:
        return np.bincount(cells, mass * column) / totals

    mean = np.column_stack([average(column) for column in values.T])
    first, second = (values - mean[cells]).T
    tilt = np.where(average(first * second) < 0, -1, 1)
    spread = np.column_stack(
        [np.sqrt(average(first**2)), tilt * np.sqrt(average(second**2))]
    )
    points = np.concatenate([x[~several], mean - spread, mean + spread])
    return points, np.concatenate([weights[~several], totals / 2, totals / 2])
