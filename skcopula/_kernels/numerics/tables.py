"""Piecewise cubic tables of smooth functions on [2**-10, 2**22).

Each octave has 64 equal pieces, so the leading bits of a float are the number of
its piece and a look-up needs no search, logarithm or division.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from skcopula._kernels.jit import helper
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import LANES, WIDTH, Lanes, integers, shuffle
from skcopula._typing import FloatArray

_SMALLEST = 2.0**-10
_LARGEST = 2.0**22
_SHIFT = 52 - 6
_FIRST = lanes.bits_of(_SMALLEST) >> _SHIFT
_LAST = lanes.bits_of(_LARGEST) >> _SHIFT

#: The arguments at which a table takes its function's values and slopes.
KNOTS = (np.arange(_FIRST, _LAST + 1, dtype=np.int64) << _SHIFT).view(np.float64)
#: The number of pieces in the table of one function.
PIECES = _LAST - _FIRST
_CEILING = float(np.nextafter(_LARGEST, 0))


def tabulate(values: FloatArray, slopes: FloatArray) -> FloatArray:
    """Return the cubic Hermite pieces through values and slopes given at `KNOTS`.

    Two rows of values make a table of two functions, one after the other.
    """
    width = np.diff(KNOTS)
    secant = np.diff(values) / width
    left = slopes[..., :-1]
    right = slopes[..., 1:]
    quadratic = (3 * secant - 2 * left - right) / width
    cubic = (left + right - 2 * secant) / width**2
    return np.stack([values[..., :-1], left, quadratic, cubic], axis=-1).ravel()


@intrinsic
def _pieces(typing: Any, table: Any, x: Any, part: Any) -> Any:
    """Return each lane's knot and the four coefficients of its piece."""
    result = types.UniTuple(LANES, 5)

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[1], lanes.INTEGERS)
        leading = builder.lshr(bits, integers(_SHIFT))
        knots = builder.bitcast(builder.shl(leading, integers(_SHIFT)), lanes.FLOATS)
        index = builder.sub(leading, integers(_FIRST))
        if part == LANES:
            is_second = builder.fcmp_ordered(">=", values[2], lanes.floats(0))
            offset = builder.select(is_second, integers(PIECES), integers(0))
            index = builder.add(index, offset)
        pieces = builder.bitcast(values[0], ir.VectorType(lanes.DOUBLE, 4).as_pointer())
        rows = []
        for i in range(WIDTH):
            piece = builder.extract_element(index, lanes.INT32(i))
            rows.append(builder.load(builder.gep(pieces, [piece]), align=8))
        # Join the sixteen pieces into one vector, and pick out each coefficient.
        while len(rows) > 1:
            order = range(2 * rows[0].type.count)
            pairs = zip(rows[::2], rows[1::2], strict=True)
            rows = [shuffle(builder, a, b, order) for a, b in pairs]
        columns = [
            shuffle(builder, rows[0], rows[0], range(k, 4 * WIDTH, 4)) for k in range(4)
        ]
        return context.make_tuple(builder, result, [knots, *columns])

    return result(table, x, part), codegen


@helper
def look_up(table: Any, x: Lanes, part: Lanes | None) -> tuple[Lanes, Lanes]:
    """Return a tabulated function and its slope, with ``x`` clipped to the table.

    In a table of two functions, lanes with a negative ``part`` read the first and
    the others the second. A table of one takes None.
    """
    # In this order a NaN becomes a bound, so no read can leave the table.
    x = lanes.minimum(lanes.maximum(x, _SMALLEST), _CEILING)
    knot, value, slope, quadratic, cubic = _pieces(table, x, part)
    step = x - knot
    inner = quadratic + step * cubic
    middle = slope + step * inner
    return value + step * middle, middle + step * (inner + step * cubic)
