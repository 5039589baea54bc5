"""Kendall's tau of weighted rows, without visiting every pair.

Two rows count as the product of their weights. Whole weights leave every sum exact, so
they give the tau of repeated rows to the last bit, up to a total of about 1e8.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from skcopula._kernels.dominance import concordance
from skcopula._typing import FloatArray, IntArray


class Ranked(NamedTuple):
    """A column, sorted once for all the taus that it enters. Its arrays are (n,)."""

    order: IntArray  #: the rows, from the smallest value to the largest
    ranks: IntArray  #: for each row, the number of smaller values
    weights: FloatArray
    untied: float  #: the weight of the pairs of rows whose values differ

    @classmethod
    def of(cls, values: FloatArray, weights: FloatArray) -> Self:
        """Rank a column. Its values and weights are (n,)."""
        order = values.argsort()
        ordered = values[order]
        ranks = np.empty_like(order)
        ranks[order] = ordered.searchsorted(ordered)
        # A power of two keeps products of weights in range, and rounds nothing.
        scaled = np.ldexp(weights, -math.frexp(weights.max())[1], dtype=np.float64)
        return cls(order, ranks, scaled, concordance(order, ranks, ranks, scaled))


def kendall_tau(x: Ranked, y: Ranked) -> float:
    """Return tau-b of two columns of the same rows, or zero if one is constant."""
    if not (x.untied and y.untied):
        return 0.0
    excess = concordance(x.order, x.ranks, y.ranks, x.weights)
    return excess / math.sqrt(x.untied * y.untied)
