"""Aielli's corrected DCC: Q' = (1 - a - b) S + b Q + a D M D.

D is the root of Q's diagonal, and M the outer product of a row's standardised
quantiles, or its mean given the row. Matrices have the layout of `triangular`,
(side, side). The quantiles ``x`` are (n, d). ``states`` gets the Q before each row if
it is (n, side, side), and is otherwise empty.
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.laplace.many import Integrand, add_moment, shares_at, take_row
from skcopula._kernels.numerics import lanes, panels
from skcopula._kernels.numerics.lanes import WIDTH, load, store
from skcopula._kernels.numerics.panels import Workspace
from skcopula._kernels.numerics.triangular import factorise, solve_forward
from skcopula._typing import FloatArray

#: In a shock, neither a standardised quantile nor an entry of D counts for more.
#: A run of extreme rows would otherwise make Q grow geometrically, and singular.
LARGEST_SHOCK = 10.0
# R + W explains a row that is too spread for its matrix by a huge R, and so by W that
# agree still more, which can feed on itself for good. So as a row's log density falls
# short of that under S by one to two times this, M becomes the mean under S. It
# takes that much less once the mean of Q's diagonal has grown beyond 1.
_SHORTFALL = 5.0


class Recursion(NamedTuple):
    """The constants, the state that they move, and room to work in."""

    intercept: FloatArray  #: (1 - a - b) S
    gain: float  #: a
    decay: float  #: b
    state: FloatArray  #: Q
    factor: FloatArray  #: room for the Cholesky factor of Q
    moment: FloatArray  #: room for M, which is zero between rows
    scales: FloatArray  #: the diagonal of D, with zeros after it
    spare: FloatArray  #: as long, also with zeros after it


@subroutine
def _record_state(
    dcc: Recursion, order: int, row: int, out: FloatArray, states: FloatArray
) -> None:
    """Write the mean correlation to ``out[row, 0]``, and Q to any ``states``.

    It also brings ``dcc.scales`` up to date.
    """
    side = len(dcc.state)
    total = 0.0
    for j in range(order):
        dcc.scales[j] = math.sqrt(dcc.state[j, j])
        dcc.spare[j] = 1 / dcc.scales[j]
    for j in range(order):
        dcc.spare[j] = 0.0
        sums = lanes.broadcast(0.0)
        for column in range(j - j % WIDTH, side, WIDTH):
            sums = sums + load(dcc.state, j * side + column) * load(dcc.spare, column)
        total += lanes.total(sums) / dcc.scales[j]
    out[row, 0] = 2 * total / (order * (order - 1))
    for cell in range(0, side * side if len(states) else 0, WIDTH):
        store(states, row * side * side + cell, load(dcc.state, cell))


@helper
def _half_log_det(dcc: Recursion, order: int) -> float:
    """Factorise Q, and return half the log determinant of its correlations."""
    for cell in range(0, dcc.state.size, WIDTH):
        store(dcc.factor, cell, load(dcc.state, cell))
    result = factorise(dcc.factor, order)
    for j in range(order):
        result -= math.log(dcc.scales[j])
    return result


@helper
def _update(dcc: Recursion, order: int, is_rank_one: bool) -> None:
    """Take Q one row on, with v = ``dcc.spare``.

    D M D is vv' if ``is_rank_one``, and otherwise vv' times ``dcc.moment``, cell by
    cell.
    """
    side = len(dcc.state)
    for j in range(order):
        for column in range(j - j % WIDTH, side, WIDTH):
            cell = j * side + column
            shock = (dcc.gain * dcc.spare[j]) * load(dcc.spare, column)
            if not is_rank_one:
                shock = shock * load(dcc.moment, cell)
                store(dcc.moment, cell, lanes.broadcast(0.0))
            kept = load(dcc.intercept, cell) + dcc.decay * load(dcc.state, cell)
            store(dcc.state, cell, kept + shock)


@kernel
def follow_elliptical(
    dcc: Recursion,
    x: FloatArray,
    unit: float,
    y: FloatArray,
    out: FloatArray,
    states: FloatArray,
    trace: FloatArray,
) -> None:
    """Run the recursion through centred quantiles, by their outer products.

    They have the variance 1 once multiplied by ``unit``. ``out``, (n, 1) or (n, 5),
    gets each row's mean correlation, then half the log determinant, and x'Px, 1'Px and
    1'P1, with P the inverse of the correlations. ``y`` is (side, 16) zeros, to work in.
    If ``trace`` is (n, 2, d), and not empty, it gets each row's diagonal of D, and the
    v whose outer product is D M D.
    """
    order = x.shape[1]
    for row in range(len(x)):
        _record_state(dcc, order, row, out, states)
        if out.shape[1] > 1:
            out[row, 1] = _half_log_det(dcc, order)
            for j in range(order):
                y[j, 0] = x[row, j] * dcc.scales[j]
                y[j, 1] = dcc.scales[j]
            squares = solve_forward(dcc.factor, order, y)
            product = 0.0
            for j in range(order):
                product += y[j, 0] * y[j, 1]
            out[row, 2] = lanes.lane(squares, 0)
            out[row, 3] = product
            out[row, 4] = lanes.lane(squares, 1)
        for j in range(order):
            shock = min(max(unit * x[row, j], -LARGEST_SHOCK), LARGEST_SHOCK)
            dcc.spare[j] = shock * min(dcc.scales[j], LARGEST_SHOCK)
        for j in range(order if len(trace) else 0):
            trace[row, 0, j] = dcc.scales[j]
            trace[row, 1, j] = dcc.spare[j]
        _update(dcc, order, True)


@subroutine
def _add_mean(
    f: Integrand,
    work: Workspace,
    count: int,
    value: float,
    share: float,
    dcc: Recursion,
) -> None:
    """Add a share of E[zz'] under a finished integral to ``dcc.moment``."""
    for i in range(0, panels.rule_for_means(work, count, value), WIDTH):
        add_moment(f, share * shares_at(f, work, i, value), dcc.moment)


@kernel
def follow_laplace(
    dcc: Recursion,
    f: Integrand,
    static: Integrand,
    work: Workspace,
    x: FloatArray,
    edges: FloatArray,
    out: FloatArray,
    states: FloatArray,
) -> None:
    """Run the recursion through quantiles of R + W.

    The integrand ``f`` has ``dcc.factor``, and ``static`` the factor of S. ``out``,
    (n, 2), gets each row's mean correlation, and its log joint density, in place of the
    one under S that it holds on entry.
    """
    order = x.shape[1]
    for row in range(len(x)):
        _record_state(dcc, order, row, out, states)
        half_log_det = _half_log_det(dcc, order)
        take_row(f, x, row)
        mean_diagonal = 0.0
        for j in range(order):
            f.scales[j] = dcc.scales[j]
            mean_diagonal += dcc.state[j, j] / order
        value, count = panels.integrate(f, edges[row], work)
        shortfall = out[row, 1] - value + half_log_det
        out[row, 1] = value - half_log_det
        shortfall *= max(mean_diagonal, 1.0)
        share = min(max(shortfall / _SHORTFALL - 1, 0.0), 1.0)
        if share < 1:
            _add_mean(f, work, count, value, 1 - share, dcc)
        if share > 0:
            take_row(static, x, row)
            value, count = panels.integrate(static, edges[row], work)
            _add_mean(static, work, count, value, share, dcc)
        for j in range(order):
            excess = max(math.sqrt(dcc.moment[j, j]) / LARGEST_SHOCK, 1.0)
            dcc.spare[j] = min(dcc.scales[j], LARGEST_SHOCK) / excess
        _update(dcc, order, False)


@kernel
def woodbury(terms: FloatArray) -> FloatArray:
    """Replace each path's terms T by L^-1 T, where LL' = I + TT'.

    ``terms`` is (n_paths, rank, d). Returns the log determinant of each path's L.
    """
    n_paths, rank, order = terms.shape
    log_dets = np.zeros(n_paths)
    entries = np.empty(rank)
    for path in range(n_paths):
        for i in range(rank):
            row = lanes.address(terms, path * rank + i, 0)
            # Left of its diagonal, L has this row's products with the finished ones.
            for j in range(i + 1):
                other = lanes.address(terms, path * rank + j, 0)
                product = 0.0
                for k in range(order):
                    product += row[k] * other[k]
                entries[j] = product
            pivot = 1.0 + entries[i]
            for j in range(i):
                other = lanes.address(terms, path * rank + j, 0)
                entry = entries[j]
                pivot -= entry * entry
                for k in range(order):
                    row[k] -= entry * other[k]
            inverse = 1 / math.sqrt(pivot)
            for k in range(order):
                row[k] *= inverse
            log_dets[path] -= math.log(inverse)
    return log_dets
