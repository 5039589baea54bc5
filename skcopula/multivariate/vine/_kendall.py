"""Kendall's tau of weighted rows, without visiting every pair.

Two rows count as the product of their weights. Whole weights leave every sum exact, so
they give the tau of repeated rows to the last bit, up to a total of about 1e8.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from skcopula._typing import FloatArray

_Integers = NDArray[np.intp]

# Beyond so many rows, it is faster to count in two halves than on one grid.
_MOST_ON_GRID = 2000


def _pairs_across(groups: _Integers, weights: FloatArray) -> float:
    """Return the weight of the pairs of rows in different groups. Both are (n,)."""
    totals = np.bincount(groups, weights)
    return float(totals[1:] @ totals.cumsum()[:-1])


def _falls_within(blocks: _Integers, weights: FloatArray) -> float:
    """Return the weight of the falls inside blocks. Both are (size, n_blocks)."""
    values = blocks.astype(np.int16)
    is_later = ~np.tri(len(blocks), dtype=bool)
    falls = (values[:, None] > values) & is_later[:, :, None]
    return float(np.vdot(np.einsum("ijb,jb->ib", falls, weights), weights))


def _falls_on_grid(permutation: _Integers, weights: FloatArray) -> float:
    """Return `_inversions` of a few rows, with places and values cut into blocks.

    A pair shares a block of places, or else a block of values, or else its two cells
    of the grid tell whether it falls.
    """
    size = math.ceil(1.3 * len(permutation) ** (1 / 3))
    n_blocks = math.ceil(len(permutation) / size)
    places = np.arange(n_blocks * size)
    # Weightless values fill the last block.
    padding = places[len(permutation) :]
    values = np.concatenate([permutation, padding])
    weights = np.concatenate([weights, np.zeros(len(padding))])
    inverse = np.empty_like(places)
    inverse[values] = places
    by_place = places.reshape(n_blocks, size).T.copy()
    by_value = inverse[by_place]
    cells = places // size * n_blocks + values // size
    grid = np.bincount(cells, weights, n_blocks**2).reshape(n_blocks, -1)[:, ::-1]
    earlier_and_higher = grid.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
    return (
        _falls_within(values[by_place], weights[by_place])
        + _falls_within(by_value // size, weights[by_value])
        + float(np.vdot(earlier_and_higher, grid[1:, 1:]))
    )


def _inversions(permutation: _Integers, weights: FloatArray) -> float:
    """Return the weight of the pairs of places whose values fall. Both are (n,)."""
    if len(permutation) <= _MOST_ON_GRID:
        return _falls_on_grid(permutation, weights)
    half = len(permutation) // 2
    is_high = permutation >= half
    low = np.flatnonzero(~is_high)
    high = np.flatnonzero(is_high)
    return (
        _inversions(permutation[low], weights[low])
        + _inversions(permutation[high] - half, weights[high])
        + float(weights[low] @ (weights * is_high).cumsum()[low])
    )


class Ranked(NamedTuple):
    """A column, sorted once for all the taus that it enters."""

    #: Each row's place among the distinct values.
    ranks: _Integers
    weights: FloatArray
    #: The weight of the pairs of rows whose values differ.
    untied: float

    @classmethod
    def of(cls, values: FloatArray, weights: FloatArray) -> Self:
        """Rank a column. Its values and weights are (n,)."""
        ranks = np.unique(values, return_inverse=True)[1]
        # A power of two keeps products of weights in range, and rounds nothing.
        scaled = np.ldexp(weights, -math.frexp(weights.max())[1])
        return cls(ranks, scaled, _pairs_across(ranks, scaled))


def kendall_tau(x: Ranked, y: Ranked) -> float:
    """Return tau-b of two columns of the same rows, or zero if one is constant."""
    if not (x.untied and y.untied):
        return 0.0
    size = len(x.ranks)
    if x.ranks.max() == y.ranks.max() == size - 1:
        # With no ties, the ranks give the order and nothing need be sorted.
        by_y = np.empty_like(y.ranks)
        by_y[y.ranks] = np.arange(size)
        discordant = _inversions(x.ranks[by_y], x.weights[by_y])
        return (x.untied - 2 * discordant) / math.sqrt(x.untied * y.untied)
    points = x.ranks * size + y.ranks
    by_x = points.argsort()
    weights = x.weights[by_x]
    # Rows that tie in either column stay in order, and so are no inversion.
    by_y = (y.ranks[by_x] * size + np.arange(size)).argsort()
    discordant = _inversions(by_y, weights[by_y])
    distinct = (np.diff(points[by_x], prepend=-1) > 0).cumsum()
    untied_in_both = x.untied + y.untied - _pairs_across(distinct, weights)
    return (untied_in_both - 2 * discordant) / math.sqrt(x.untied * y.untied)
