"""The score-driven (GAS) recursion, on a table of log densities over the state.

With g the derivative of a row's log density in the state,

    next state = clip(memory * state + gain * 3 tanh(g / 3), -LIMIT, LIMIT).

The table has a slice for each knot, at the states ``SPACING * k``. Between the knots a
cubic spline through the six nearest gives the log density and its slope. The spline is
local, so a row's slope does not depend on how much of the table has been filled.
"""

import math

import numpy as np

from skcopula._kernels.jit import helper, kernel
from skcopula._typing import FloatArray

SPACING = 0.5
#: The state stays within this distance of zero.
LIMIT = 7.0
#: A state uses so many knots, which begin `BEFORE` the one at or below it.
REACH = 6
BEFORE = 2
#: No single row moves the state by more than this many gains.
_LARGEST_SLOPE = 3.0
# How far the spline may rise above both neighbouring knots. A true peak rises less.
_OVERSHOOT = 0.25


def _spline_basis() -> FloatArray:
    """Return the six knots' weights as cubics in the place between two knots."""
    b_splines = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]])
    # Sharpening the values first makes the smoothing spline exact for cubics.
    sharpen = sum(c * np.eye(REACH, 4, -k) for k, c in enumerate([-1, 8, -1])) / 6
    return sharpen @ (b_splines / 6)


_BASIS = _spline_basis()


@helper
def _knot_weights(knot: int, place: float) -> tuple[float, float, float]:
    """Return a knot's weight in the value, the slope and the curvature."""
    a = _BASIS[knot, 0]
    b = _BASIS[knot, 1]
    c = _BASIS[knot, 2]
    d = _BASIS[knot, 3]
    value = a + place * (b + place * (c + place * d))
    slope = (b + place * (2 * c + 3 * place * d)) / SPACING
    return value, slope, (2 * c + 6 * place * d) / SPACING**2


@helper
def _bounded(slope: float) -> float:
    """Return the slope, with a very large one brought back to a bound."""
    return _LARGEST_SLOPE * math.tanh(slope / _LARGEST_SLOPE)


@helper
def _next_state(state: float, bounded: float, gain: float, memory: float) -> float:
    """Return the next state."""
    return min(max(memory * state + gain * bounded, -LIMIT), LIMIT)


@helper
def _without_overshoot(value: float, left: float, right: float) -> float:
    """Cap the spline's value between two knots, or an optimiser would exploit it."""
    return min(value, max(left, right) + _OVERSHOOT)


@kernel
def advance(
    states: FloatArray, cells: FloatArray, gain: float, memory: float
) -> tuple[FloatArray, FloatArray]:
    """Return each path's log density and next state, both (n_paths,).

    ``cells``, (n_paths, 6), has each path's log densities at the knots around its
    state.
    """
    values = np.empty(len(states))
    moved = np.empty(len(states))
    for i in range(len(states)):
        value = slope = 0.0
        place = states[i] / SPACING - math.floor(states[i] / SPACING)
        for k in range(REACH):
            weights = _knot_weights(k, place)
            value += weights[0] * cells[i, k]
            slope += weights[1] * cells[i, k]
        values[i] = _without_overshoot(value, cells[i, BEFORE], cells[i, BEFORE + 1])
        moved[i] = _next_state(states[i], _bounded(slope), gain, memory)
    return values, moved


@kernel
def run(
    table: FloatArray,
    first_knot: int,
    gain: float,
    memory: float,
    states: FloatArray,
    terms: FloatArray,
) -> int:
    """Fill in the states after ``states[0]``, and each row's log density at its own.

    ``table`` is (n_knots, n, 1 + k): each row's log density at the knots from
    ``first_knot`` on, with k derivatives. ``states`` is (n + 1,). ``terms`` is (n, 1),
    or else (n, 3 + k) to get the same derivatives through the whole recursion, and then
    those in the gain and the memory. Return the number of rows done, which is fewer
    than all if the next one needs a cell that is NaN or beyond the table.
    """
    width = table.shape[2] - 1
    size = terms.shape[1] - 1
    state_gradient = np.zeros(size)
    slope_gradient = np.empty(size)
    for row in range(table.shape[1]):
        state = states[row]
        below = math.floor(state / SPACING)
        place = state / SPACING - below
        start = below - BEFORE - first_knot
        if not 0 <= start <= len(table) - REACH:
            return row
        value = slope = curvature = 0.0
        for j in range(size):
            terms[row, 1 + j] = slope_gradient[j] = 0.0
        for k in range(REACH):
            weights = _knot_weights(k, place)
            cell = table[start + k, row, 0]
            value += weights[0] * cell
            slope += weights[1] * cell
            curvature += weights[2] * cell
            for j in range(min(width, size)):
                terms[row, 1 + j] += weights[0] * table[start + k, row, 1 + j]
                slope_gradient[j] += weights[1] * table[start + k, row, 1 + j]
        if math.isnan(value):
            return row
        left = table[start + BEFORE, row, 0]
        right = table[start + BEFORE + 1, row, 0]
        terms[row, 0] = _without_overshoot(value, left, right)
        bounded = _bounded(slope)
        states[row + 1] = _next_state(state, bounded, gain, memory)
        damping = 1 - (bounded / _LARGEST_SLOPE) ** 2
        is_free = abs(states[row + 1]) < LIMIT
        for j in range(size):
            terms[row, 1 + j] += slope * state_gradient[j]
            total_slope = slope_gradient[j] + curvature * state_gradient[j]
            total = memory * state_gradient[j] + gain * (damping * total_slope)
            direct = 0.0
            if j == width:  # the gain
                direct = bounded
            elif j == width + 1:  # the memory
                direct = state
            state_gradient[j] = is_free * (total + direct)
    return table.shape[1]
