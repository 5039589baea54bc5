"""Piecewise polynomials of degree five, on knots at any spacing."""

import numpy as np

from skcopula._kernels.jit import kernel
from skcopula._typing import FloatArray

# The knots that a piece passes through, from its own left one on.
_NEIGHBOURS = np.array([0, 1, -1, 2, -2, 3, -3])
#: So many knots at either end have no piece of their own.
MARGIN = 3


def through(knots: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the pieces that pass through the six nearest of n values.

    They have the shape (n - 6, 6), and begin at ``knots[3:-3]``. An estimate of each
    one's error comes second, from the term that a seventh value would add.
    """
    places = _NEIGHBOURS[:, None] + np.arange(MARGIN, len(knots) - MARGIN)
    offsets = knots[places] - knots[places[0]]
    terms = values[places]
    # Newton's divided differences, and then his form multiplied out.
    for k in range(1, 7):
        terms[k:] = (terms[k:] - terms[k - 1]) / (offsets[k:] - offsets[k - 1])
    errors = np.abs(terms[6] * (offsets[1] / 2 - offsets[:6]).prod(axis=0))
    for k in range(4, 0, -1):
        terms[k:5] -= offsets[k] * terms[k + 1 : 6]
    return np.ascontiguousarray(terms[5::-1].T), errors


@kernel
def interpolate(knots: FloatArray, pieces: FloatArray, x: FloatArray) -> None:
    """Replace each of (n,) values by that of its piece.

    ``pieces`` has a row for each knot: six coefficients in the distance from that knot,
    with the highest power first.
    """
    for i in range(len(x)):
        # This bisection has no branch for the processor to guess wrong.
        piece = 0
        count = len(knots)
        while count > 1:
            half = count // 2
            piece += half * (knots[piece + half] <= x[i])
            count -= half
        step = x[i] - knots[piece]
        value = pieces[piece, 0]
        for k in range(1, 6):
            value = value * step + pieces[piece, k]
        x[i] = value
