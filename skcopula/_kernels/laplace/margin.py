"""The margin of X = R + W, its quantile, and their derivatives in the deltas.

Let t = |x|, let ``slow`` and ``fast`` be the larger and the smaller of delta and
1 - delta on x's side of zero, and let gap = 1 / fast - 1 / slow. The probability
beyond x is

    exp(-t / slow) * (mass + weight * (1 - exp(-gap * t)) / gap).

This is the usual sum of two exponentials with their pole at delta = 1/2 divided
out, so it is smooth there in value and in gradient.
"""

import numpy as np

from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import (
    WIDTH,
    Lanes,
    if_negative,
    load,
    padded,
    store,
)
from skcopula._typing import FloatArray


@subroutine
def _side(own: complex, other: complex) -> tuple[complex, complex, complex, complex]:
    """Return rate = 1 / slow, gap, mass and weight for the side whose delta is own."""
    slow = own if own.real >= 0.5 else 1 - own
    fast = 1 - slow
    product = slow * fast
    across = other * (1 - other)
    at_slow = slow * (slow + 1) + across
    at_fast = fast * (fast + 1) + across
    mass = (product * (product + 1) + across * (1 - product)) / (at_slow * at_fast)
    return 1 / slow, (slow - fast) / product, mass, fast * fast / (slow * at_fast)


@kernel
def margin_constants(delta_l: float, delta_u: float) -> FloatArray:
    """Return the constants of the margin's formula, (3, 2, 4).

    The axes are: the value and its derivatives in delta_l and delta_u; the side of
    zero, below and above; and rate, gap, mass and weight.
    """
    # The constants are rational, so an imaginary step differentiates them exactly.
    step = 1e-30
    out = np.empty((3, 2, 4))
    for row in range(1, 3):
        lower = complex(delta_l, step * (row == 1))
        upper = complex(delta_u, step * (row == 2))
        below = _side(lower, upper)
        above = _side(upper, lower)
        for k in range(4):
            out[0, 0, k] = below[k].real
            out[row, 0, k] = below[k].imag / step
            out[0, 1, k] = above[k].real
            out[row, 1, k] = above[k].imag / step
    return out


@helper
def _select(constants: FloatArray, row: int, side: Lanes) -> tuple[Lanes, ...]:
    """Return rate, gap, mass and weight from a row of constants, by side of zero."""
    return (
        if_negative(side, constants[row, 0, 0], constants[row, 1, 0]),
        if_negative(side, constants[row, 0, 1], constants[row, 1, 1]),
        if_negative(side, constants[row, 0, 2], constants[row, 1, 2]),
        if_negative(side, constants[row, 0, 3], constants[row, 1, 3]),
    )


@helper
def _ramp(t: Lanes, gap: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return (1 - exp(-gap t)) / gap and its derivatives in t and in gap."""
    y = gap * t
    decay = lanes.exp(-y)
    inverse = 1.0 / lanes.maximum(gap, 1e-100)
    direct = (1.0 - decay) * inverse
    # (y - 1 + exp(-y)) / y**2, by its series where the direct form cancels.
    series = 1 / 120 - y * (1 / 720 - y * (1 / 5040 - y * (1 / 40320)))
    series = 1 / 2 - y * (1 / 6 - y * (1 / 24 - y * series))
    zone = y - 0.08  # negative where the series is used
    ramp = if_negative(zone, t * (1.0 - y * series), direct)
    by_gap = if_negative(zone, t * (t * series - ramp), (t * decay - direct) * inverse)
    return ramp, decay, by_gap


@helper
def _beyond(u: FloatArray, start: int, constants: FloatArray) -> tuple[Lanes, Lanes]:
    """Return the side of zero of sixteen scores' quantiles, and the tail beyond."""
    score = load(u, start)
    side = score - constants[0, 0, 2]
    return side, if_negative(side, score, 1.0 - score)


@kernel
def solve_quantiles(u: FloatArray, constants: FloatArray, out: FloatArray) -> None:
    """Write the `quantiles` of padded scores ``u``, (size,), to ``out``, (6, size).

    During Newton's iteration, row 0 holds t = |x|, and row 1 is 1 until it converges.
    """
    size = len(u)
    for i in range(0, size, WIDTH):
        side, beyond = _beyond(u, i, constants)
        rate, gap, mass, weight = _select(constants, 0, side)
        store(out, i, lanes.log(mass / beyond) / rate)
        store(out, size + i, lanes.broadcast(1.0))
    # The log probability is concave in t, so Newton's method cannot fail. Each step
    # waits on the last, so the vectors take their steps in turn.
    for _ in range(50):
        is_moving = False
        for i in range(0, size, WIDTH):
            t = load(out, i)
            moving = load(out, size + i)
            if lanes.largest(moving) == 0:
                continue
            side, beyond = _beyond(u, i, constants)
            rate, gap, mass, weight = _select(constants, 0, side)
            ramp, decay, ramp_by_gap = _ramp(t, gap)
            bracket = mass + weight * ramp
            density = rate * bracket - weight * decay  # over exp(-rate t), as bracket
            step = (lanes.log(bracket / beyond) - rate * t) * bracket / density
            store(out, i, t + moving * step)
            # A lane stops by itself, so that no bit depends on its neighbours.
            store(out, size + i, if_negative(lanes.absolute(step) - 1e-7, 0.0, moving))
            is_moving = True
        if not is_moving:
            break

    for i in range(0, size, WIDTH):
        side = _beyond(u, i, constants)[0]
        t = load(out, i)
        sign = if_negative(side, -1.0, 1.0)
        rate, gap, mass, weight = _select(constants, 0, side)
        ramp, decay, ramp_by_gap = _ramp(t, gap)
        bracket = mass + weight * ramp
        density = rate * bracket - weight * decay
        store(out, i, sign * t)
        store(out, 3 * size + i, lanes.log(density) - rate * t)
        for row in range(1, 3):
            d_rate, d_gap, d_mass, d_weight = _select(constants, row, side)
            d_bracket = d_mass + d_weight * ramp + weight * ramp_by_gap * d_gap
            d_t = (d_bracket - d_rate * t * bracket) / density
            d_density = (
                d_rate * bracket
                + rate * (d_bracket + weight * decay * d_t)
                - decay * (d_weight - weight * (d_gap * t + gap * d_t))
            )
            store(out, row * size + i, sign * d_t)
            d_log_density = d_density / density - d_rate * t - rate * d_t
            store(out, (3 + row) * size + i, d_log_density)


def quantiles(u: FloatArray, delta_l: float, delta_u: float) -> FloatArray:
    """Return six rows, with a column for each value of ``u``, flattened and padded.

    They hold the quantile and its derivatives in delta_l and delta_u, then the log
    density at the quantile and its derivatives, all at a fixed u.
    """
    scores = padded(u)
    out = np.empty((6, len(scores)))
    solve_quantiles(scores, margin_constants(delta_l, delta_u), out)
    return out


@kernel
def cdf_in_place(x: FloatArray, constants: FloatArray) -> None:
    """Replace values of X, padded to whole SIMD vectors, by their cdf."""
    for i in range(0, len(x), WIDTH):
        side = load(x, i)
        t = lanes.absolute(side)
        rate, gap, mass, weight = _select(constants, 0, side)
        beyond = lanes.exp(-rate * t) * (mass + weight * _ramp(t, gap)[0])
        store(x, i, if_negative(side, beyond, 1.0 - beyond))


def cdf(x: FloatArray, delta_l: float, delta_u: float) -> FloatArray:
    """Return P(X <= x)."""
    values = padded(x)
    cdf_in_place(values, margin_constants(delta_l, delta_u))
    return values[: x.size].reshape(x.shape)
