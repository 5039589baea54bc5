"""Cholesky factors and triangular solves, on sixteen columns at a time.

A matrix of order d lies in the upper triangle of a square array whose side is a
multiple of sixteen, and continues there as the identity. The lower triangle is never
used. At the orders of a portfolio this is several times as fast as a call of LAPACK.
"""

import math

import numpy as np

from skcopula._kernels.jit import helper, subroutine
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH, Lanes, load, store
from skcopula._typing import FloatArray


def aligned(*shape: int) -> FloatArray:
    """Return zeros that begin on a cache line, so that no load straddles two."""
    size = math.prod(shape)
    room = np.zeros(size + 8)
    first = -room.ctypes.data % 64 // 8
    return room[first : first + size].reshape(shape)


def embedded(matrix: FloatArray) -> FloatArray:
    """Return a square matrix in the layout that these routines take."""
    order = len(matrix)
    side = lanes.padded_size(order)
    result = aligned(side, side)
    np.fill_diagonal(result, 1.0)
    result[:order, :order] = matrix
    return result


def extracted(square: FloatArray, order: int) -> FloatArray:
    """Return the symmetric matrices, (..., order, order), that lie in this layout."""
    block = square[..., :order, :order]
    return np.where(np.tri(order, dtype=bool), block.swapaxes(-1, -2), block)


@helper
def _four_sums(
    left: FloatArray, first: int, right: FloatArray, column: int, n_rows: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return a block of 4 by 16 cells of left[:n_rows]' right[:n_rows].

    It begins at row ``first`` and at ``column``.
    """
    a = b = c = d = lanes.broadcast(0.0)
    for k in range(n_rows):
        row = load(right, k * right.shape[1] + column)
        factors = lanes.address(left, k, first)
        a = a + factors[0] * row
        b = b + factors[1] * row
        c = c + factors[2] * row
        d = d + factors[3] * row
    return a, b, c, d


@helper
def _add(target: FloatArray, row: int, column: int, values: Lanes) -> None:
    """Add to sixteen cells of a row."""
    start = row * target.shape[1] + column
    store(target, start, load(target, start) + values)


@subroutine
def factorise(matrix: FloatArray, order: int) -> float:
    """Replace a matrix U'U by U, and return the log of U's determinant."""
    side = len(matrix)
    log_det = 0.0
    for first in range(0, order, 4):
        start = first - first % WIDTH
        pivots = 1.0
        for column in range(start, side, WIDTH):
            sums = _four_sums(matrix, first, matrix, column, first)
            for i in range(4):
                _add(matrix, first + i, column, -sums[i])
        for j in range(first, first + 4):
            pivots *= matrix[j, j]
            inverse = 1 / math.sqrt(matrix[j, j])
            for column in range(start, side, WIDTH):
                row = load(matrix, j * side + column) * inverse
                store(matrix, j * side + column, row)
                for later in range(j + 1, first + 4):
                    _add(matrix, later, column, row * -matrix[j, later])
        log_det += math.log(pivots) / 2
    return log_det


@subroutine
def solve_forward(factor: FloatArray, order: int, y: FloatArray) -> Lanes:
    """Replace sixteen columns y by U'^-1 y, and return their squared lengths.

    ``y`` is (side, 16). Four rows are solved at a time: a to d are those of y, and p to
    s those of U.
    """
    squares = lanes.broadcast(0.0)
    for j in range(0, order, 4):
        a, b, c, d = _four_sums(factor, j, y, 0, j)
        p = lanes.address(factor, j, j)
        q = lanes.address(factor, j + 1, j)
        r = lanes.address(factor, j + 2, j)
        s = lanes.address(factor, j + 3, j)
        at = j * WIDTH
        a = (load(y, at) - a) * (1 / p[0])
        b = (load(y, at + WIDTH) - b - p[1] * a) * (1 / q[1])
        c = (load(y, at + 2 * WIDTH) - c - p[2] * a - q[2] * b) * (1 / r[2])
        d = (load(y, at + 3 * WIDTH) - d - p[3] * a - q[3] * b - r[3] * c) * (1 / s[3])
        store(y, at, a)
        store(y, at + WIDTH, b)
        store(y, at + 2 * WIDTH, c)
        store(y, at + 3 * WIDTH, d)
        squares = squares + a * a + b * b + c * c + d * d
    return squares


@subroutine
def solve_backward(factor: FloatArray, order: int, y: FloatArray) -> None:
    """Replace sixteen columns y by U^-1 y.

    ``y`` is (side, 16), and the letters are those of `solve_forward`.
    """
    for j in range((order - 1) // 4 * 4, -1, -4):
        p = lanes.address(factor, j, 0)
        q = lanes.address(factor, j + 1, 0)
        r = lanes.address(factor, j + 2, 0)
        s = lanes.address(factor, j + 3, 0)
        at = j * WIDTH
        a = load(y, at)
        b = load(y, at + WIDTH)
        c = load(y, at + 2 * WIDTH)
        d = load(y, at + 3 * WIDTH)
        for k in range(j + 4, order):
            row = load(y, k * WIDTH)
            a = a - p[k] * row
            b = b - q[k] * row
            c = c - r[k] * row
            d = d - s[k] * row
        d = d * (1 / s[j + 3])
        c = (c - r[j + 3] * d) * (1 / r[j + 2])
        b = (b - q[j + 3] * d - q[j + 2] * c) * (1 / q[j + 1])
        store(y, at, (a - p[j + 3] * d - p[j + 2] * c - p[j + 1] * b) * (1 / p[j]))
        store(y, at + WIDTH, b)
        store(y, at + 2 * WIDTH, c)
        store(y, at + 3 * WIDTH, d)


@subroutine
def add_outer_products(total: FloatArray, order: int, rows: FloatArray) -> None:
    """Add rows' rows to a matrix in this layout. ``rows`` is (n, side)."""
    for first in range(0, order, 4):
        for column in range(first - first % WIDTH, len(total), WIDTH):
            sums = _four_sums(rows, first, rows, column, len(rows))
            for i in range(4):
                _add(total, first + i, column, sums[i])
