"""SIMD vectors for Numba: a type of sixteen floats, its "lanes", computed at once.

Code that uses it reads like NumPy, allocates nothing, and compiles to the SIMD
instructions of whichever processor runs it. Numba's own vectoriser gives up on loops
that read tables or call ``exp``, which is all that the integrands do.

Lanes cannot branch, so ``if_negative(test, a, b)`` stands for
``np.where(test < 0, a, b)``. ``total``, ``largest`` and ``smallest`` reduce the lanes
to a float, and ``broadcast`` copies a float to all of them. Wherever a function here
takes lanes it also takes a float, for all sixteen.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
)

from skcopula._kernels.jit import helper

WIDTH = 16

#: For annotations: lanes exist only inside compiled code.
Lanes: TypeAlias = Any

DOUBLE = ir.DoubleType()
INT32 = ir.IntType(32)
INT64 = ir.IntType(64)
FLOATS = ir.VectorType(DOUBLE, WIDTH)
INTEGERS = ir.VectorType(INT64, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, FLOATS)


LANES = _LanesType()


def floats(value: float) -> ir.Constant:
    """Return the LLVM constant with this float in every lane."""
    return ir.Constant(FLOATS, [float(value)] * WIDTH)


def integers(value: int) -> ir.Constant:
    """Return the LLVM constant with this integer in every lane."""
    return ir.Constant(INTEGERS, [value] * WIDTH)


def shuffle(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    """Emit the vector that picks these elements from ``a`` followed by ``b``."""
    mask = ir.Constant(ir.VectorType(INT32, len(order)), list(order))
    return builder.shuffle_vector(a, b, mask)


def bits_of(value: float) -> int:
    """Return the integer that has the same 64 bits as a float."""
    return int(np.float64(value).view(np.int64))


def _broadcast(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    """Emit lanes from a value that is either lanes already or a number."""
    if numba_type == LANES:
        return value
    value = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(floats(0), value, INT32(0))
    return shuffle(builder, first, first, [0] * WIDTH)


def _operation(emit: Callable[..., Any], result: Any = LANES) -> Any:
    """Turn a function that emits LLVM for one to three lanes into an intrinsic."""

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_broadcast(context, builder, *pair) for pair in pairs))

    typers = [
        lambda context, a: (result(a), codegen),
        lambda context, a, b: (result(a, b), codegen),
        lambda context, a, b, c: (result(a, b, c), codegen),
    ]
    return intrinsic(typers[emit.__code__.co_argcount - 2])


def _llvm(builder: Any, name: str, x: Any) -> Any:
    """Emit a call of one of LLVM's own functions of a vector."""
    signature = ir.FunctionType(FLOATS, [FLOATS])
    name = f"llvm.{name}.v{WIDTH}f64"
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, [x])


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _reduction(combine: Callable[..., Any]) -> Any:
    """Return an intrinsic that combines all lanes into a float, half against half."""

    def emit(builder: Any, x: Any) -> Any:
        while x.type.count > 1:
            half = x.type.count // 2
            low = shuffle(builder, x, x, range(half))
            high = shuffle(builder, x, x, range(half, 2 * half))
            x = combine(builder, low, high)
        return builder.extract_element(x, INT32(0))

    return _operation(emit, types.float64)


def _polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    """Emit Horner's rule, for coefficients from the constant term upward."""
    value = floats(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        value = builder.fadd(builder.fmul(value, x), floats(coefficient))
    return value


# Adding this rounds a float to an integer and leaves it in the low mantissa bits.
_ROUNDER = 1.5 * 2.0**52
_HALF_LOG2 = math.log(2) / 2
_EXP_SERIES = (
    np.polynomial.Chebyshev.interpolate(np.exp, 9, [-_HALF_LOG2, _HALF_LOG2])
    .convert(kind=np.polynomial.Polynomial)
    .coef.astype(np.float64)
    .tolist()
)


def _exp(builder: Any, x: Any) -> Any:
    """Emit 2**k * exp(x - k log 2), for x <= 709. It stops falling at x = -700."""
    x = _larger(builder, floats(-700), x)
    rounded = builder.fadd(builder.fmul(x, floats(1 / math.log(2))), floats(_ROUNDER))
    k = builder.fsub(rounded, floats(_ROUNDER))
    remainder = builder.fsub(x, builder.fmul(k, floats(math.log(2))))
    exponent = builder.add(builder.bitcast(rounded, INTEGERS), integers(1023))
    power = builder.bitcast(builder.shl(exponent, integers(52)), FLOATS)
    return builder.fmul(_polynomial(builder, _EXP_SERIES, remainder), power)


def _log(builder: Any, x: Any) -> Any:
    """Emit k log 2 + 2 atanh((m - 1) / (m + 1)), for normal floats x = 2**k * m."""
    root_half = bits_of(math.sqrt(0.5))
    bits = builder.add(builder.bitcast(x, INTEGERS), integers(bits_of(1) - root_half))
    biased = builder.or_(builder.lshr(bits, integers(52)), integers(bits_of(_ROUNDER)))
    k = builder.fsub(builder.bitcast(biased, FLOATS), floats(_ROUNDER + 1023))
    fraction = builder.and_(bits, integers(2**52 - 1))
    m = builder.bitcast(builder.add(fraction, integers(root_half)), FLOATS)
    s = builder.fdiv(builder.fsub(m, floats(1)), builder.fadd(m, floats(1)))
    odd_reciprocals = [2 / (2 * n + 1) for n in range(9)]
    series = _polynomial(builder, odd_reciprocals, builder.fmul(s, s))
    return builder.fadd(builder.fmul(k, floats(math.log(2))), builder.fmul(s, series))


def _if_negative(builder: Any, test: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", test, floats(0)), then, otherwise)


broadcast = _operation(lambda builder, x: x)
exp = _operation(_exp)
log = _operation(_log)
sqrt = _operation(lambda builder, x: _llvm(builder, "sqrt", x))
absolute = _operation(lambda builder, x: _llvm(builder, "fabs", x))
maximum = _operation(_larger)
minimum = _operation(_smaller)
if_negative = _operation(_if_negative)
total = _reduction(lambda builder, a, b: builder.fadd(a, b))
largest = _reduction(_larger)
smallest = _reduction(_smaller)


def _define_operator(function: Any, instruction: str) -> None:
    """Teach Numba an arithmetic operator between lanes, or lanes and a number."""

    @type_callable(function)
    def _type(context: Any) -> Any:
        return lambda a, b: LANES if LANES in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        a, b = (_broadcast(context, builder, *pair) for pair in pairs)
        return getattr(builder, instruction)(a, b)

    for operands in [(LANES, LANES), (LANES, types.Number), (types.Number, LANES)]:
        lower_builtin(function, *operands)(lower)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@type_callable(operator.neg)
def _type_negation(context: Any) -> Any:
    return lambda a: LANES if a == LANES else None


@lower_builtin(operator.neg, LANES)
def _negate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.fneg(values[0])


@intrinsic
def lane(typing: Any, x: Any, index: Any) -> Any:
    """Return one of the sixteen floats."""

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float64(LANES, types.intp), codegen


@intrinsic
def with_lane(typing: Any, x: Any, index: Any, value: Any) -> Any:
    """Return a copy with one of the sixteen floats replaced."""

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return LANES(LANES, types.intp, types.float64), codegen


def _lanes_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Emit a pointer to sixteen floats of an array, from a flat index on."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), FLOATS.as_pointer())


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Read sixteen floats from a contiguous array. Bounds are not checked."""

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_lanes_at(context, builder, signature, values), align=8)

    return LANES(array, types.intp), codegen


@intrinsic
def store(typing: Any, array: Any, start: Any, x: Any) -> Any:
    """Write sixteen floats to a contiguous array. Bounds are not checked."""

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _lanes_at(context, builder, signature, values)
        builder.store(values[2], pointer, align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, LANES), codegen


@intrinsic(prefer_literal=True)
def scratch(typing: Any, size: Any) -> Any:
    """Return an indexable block of floats on the stack, of a constant size."""

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, DOUBLE, size=size.literal_value)

    return types.CPointer(types.float64)(size), codegen


@intrinsic
def address(typing: Any, array: Any, row: Any, column: Any) -> Any:
    """Return the floats of a contiguous array from this cell on.

    Unlike a slice it has no reference count, which costs as much as ten nodes.
    """

    def codegen(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        matrix = context.make_array(array)(context, builder, values[0])
        width = builder.extract_value(matrix.shape, array.ndim - 1)
        offset = builder.add(builder.mul(values[1], width), values[2])
        return builder.gep(matrix.data, [offset])

    return types.CPointer(types.float64)(array, types.intp, types.intp), codegen


@helper
def padded_size(size: int) -> int:
    """Round a count of floats up to whole SIMD vectors."""
    return (size + WIDTH - 1) // WIDTH * WIDTH


def padded(values: np.ndarray) -> np.ndarray:
    """Flatten floats to a new array, repeating the last up to a multiple of 16."""
    values = values.ravel()
    result = np.empty(padded_size(values.size))
    result[: values.size] = values
    result[values.size :] = values[-1:]
    return result
