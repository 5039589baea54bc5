"""Piecewise polynomials of degree five, on knots at any spacing."""

import numpy as np

from skcopula._kernels.jit import kernel
from skcopula._kernels.numerics import lanes
from skcopula._typing import FloatArray

# The knots that a piece passes through, from its own left one on.
_NEIGHBOURS = np.array([0, 1, -1, 2, -2, 3, -3])
#: So many knots at either end have no piece of their own.
MARGIN = 3
_BATCH = 64


def through(knots: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the pieces that pass through the six nearest of n values.

    They have the shape (n - 6, 6), and begin at ``knots[3:-3]``. An estimate of each
    one's error comes second, from the term that a seventh value would add.
    """
    pieces = np.empty((len(knots) - 2 * MARGIN, 6))
    errors = np.empty(len(pieces))
    _fill_pieces(knots, values, pieces, errors)
    return pieces, errors


@kernel
def _fill_pieces(
    knots: FloatArray, values: FloatArray, pieces: FloatArray, errors: FloatArray
) -> None:
    """Take Newton's divided differences, and then multiply his form out."""
    offsets = lanes.scratch(7)
    terms = lanes.scratch(7)
    for piece in range(len(pieces)):
        left = piece + MARGIN
        for i in range(7):
            offsets[i] = knots[left + _NEIGHBOURS[i]] - knots[left]
            terms[i] = values[left + _NEIGHBOURS[i]]
        for k in range(1, 7):
            for i in range(k, 7):
                terms[i] = (terms[i] - terms[k - 1]) / (offsets[i] - offsets[k - 1])
        errors[piece] = abs(terms[6])
        for i in range(6):
            errors[piece] *= abs(offsets[1] / 2 - offsets[i])
        for k in range(4, 0, -1):
            for i in range(k, 5):
                terms[i] -= offsets[k] * terms[i + 1]
        for i in range(6):
            pieces[piece, i] = terms[5 - i]


@kernel
def interpolate(knots: FloatArray, pieces: FloatArray, x: FloatArray) -> None:
    """Replace each of (n,) values by that of its piece.

    ``pieces`` has a row for each knot: six coefficients in the distance from that knot,
    with the highest power first.
    """
    places = np.empty(_BATCH, dtype=np.uintp)
    for start in range(0, len(x), _BATCH):
        batch = x[start : start + _BATCH]
        places[:] = 0
        # A batch is bisected side by side, so that no value waits for another's knot,
        # and there is no branch for the processor to guess wrong.
        count = len(knots)
        while count > 1:
            half = np.uintp(count // 2)
            for i in range(len(batch)):
                places[i] += half * (knots[places[i] + half] <= batch[i])
            count -= count // 2
        for i in range(len(batch)):
            step = batch[i] - knots[places[i]]
            value = pieces[places[i], 0]
            for k in range(1, 6):
                value = value * step + pieces[places[i], k]
            batch[i] = value
