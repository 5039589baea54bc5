"""Aielli's corrected DCC: Q' = (1 - a - b) S + b Q + a D M D.

D is the root of Q's diagonal, and M the outer product of a row's standardised scores,
or its mean given the row. Matrices have the layout of `triangular`.
"""

import math
from typing import NamedTuple

from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.laplace.many import Integrand, add_moment, shares_at, take_row
from skcopula._kernels.numerics import lanes, panels
from skcopula._kernels.numerics.lanes import WIDTH, load, store
from skcopula._kernels.numerics.panels import Workspace
from skcopula._kernels.numerics.triangular import factorise, solve_forward
from skcopula._typing import FloatArray

#: In a shock, neither a standardised score nor an entry of D counts for more than this.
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
    factor: FloatArray
    moment: FloatArray
    scales: FloatArray  #: the diagonal of D, with zeros after it
    spare: FloatArray  #: as long, also with zeros after it


@subroutine
def _observe(
    r: Recursion, order: int, row: int, out: FloatArray, states: FloatArray
) -> None:
    """Write the mean correlation to ``out[row, 0]``, and Q if there is room for it."""
    side = len(r.state)
    total = 0.0
    for j in range(order):
        r.scales[j] = math.sqrt(r.state[j, j])
        r.spare[j] = 1 / r.scales[j]
    for j in range(order):
        r.spare[j] = 0.0
        sums = lanes.spread(0.0)
        for column in range(j - j % WIDTH, side, WIDTH):
            sums = sums + load(r.state, j * side + column) * load(r.spare, column)
        total += lanes.total(sums) / r.scales[j]
    out[row, 0] = 2 * total / (order * (order - 1))
    for cell in range(0, side * side if len(states) else 0, WIDTH):
        store(states, row * side * side + cell, load(r.state, cell))


@helper
def _half_log_det(r: Recursion, order: int) -> float:
    """Factorise Q, and return half the log determinant of its correlations."""
    for cell in range(0, r.state.size, WIDTH):
        store(r.factor, cell, load(r.state, cell))
    result = factorise(r.factor, order)
    for j in range(order):
        result -= math.log(r.scales[j])
    return result


@helper
def _move(r: Recursion, order: int, is_rank_one: bool) -> None:
    """Move Q by the outer product of ``spare``, or by ``moment`` scaled with it."""
    side = len(r.state)
    for j in range(order):
        for column in range(j - j % WIDTH, side, WIDTH):
            cell = j * side + column
            shock = (r.gain * r.spare[j]) * load(r.spare, column)
            if not is_rank_one:
                shock = shock * load(r.moment, cell)
                store(r.moment, cell, lanes.spread(0.0))
            kept = load(r.intercept, cell) + r.decay * load(r.state, cell)
            store(r.state, cell, kept + shock)


@kernel
def follow_elliptical(
    r: Recursion,
    x: FloatArray,
    unit: float,
    y: FloatArray,
    out: FloatArray,
    states: FloatArray,
) -> None:
    """Run through quantiles that have the variance 1 once multiplied by ``unit``.

    ``out`` gets each row's mean correlation. If it has room, it also gets half the log
    determinant, and the squared Mahalanobis distance. ``y`` is zeros, to work in.
    """
    order = x.shape[1]
    for row in range(len(x)):
        _observe(r, order, row, out, states)
        if out.shape[1] > 1:
            out[row, 1] = _half_log_det(r, order)
            for j in range(order):
                y[j, 0] = x[row, j] * r.scales[j]
            out[row, 2] = lanes.lane(solve_forward(r.factor, order, y), 0)
        for j in range(order):
            score = min(max(unit * x[row, j], -LARGEST_SHOCK), LARGEST_SHOCK)
            r.spare[j] = score * min(r.scales[j], LARGEST_SHOCK)
        _move(r, order, True)


@subroutine
def _add_mean(
    f: Integrand, work: Workspace, count: int, value: float, share: float, r: Recursion
) -> None:
    """Add a share of E[zz'] under a finished integral to ``r.moment``."""
    for i in range(0, panels.rule_for_means(work, count, value), WIDTH):
        add_moment(f, share * shares_at(f, work, i, value), r.moment)


@kernel
def follow_laplace(
    r: Recursion,
    f: Integrand,
    static: Integrand,
    work: Workspace,
    x: FloatArray,
    edges: FloatArray,
    out: FloatArray,
    states: FloatArray,
) -> None:
    """Run through quantiles of R + W. ``f`` has ``r.factor``, and ``static`` that of S.

    ``out`` gets each row's mean correlation, and its log joint density, in place of
    the one under S that it holds on entry.
    """
    order = x.shape[1]
    for row in range(len(x)):
        _observe(r, order, row, out, states)
        half_log_det = _half_log_det(r, order)
        take_row(f, x, row)
        size = 0.0
        for j in range(order):
            f.scales[j], size = r.scales[j], size + r.state[j, j] / order
        value, count = panels.integrate(f, edges[row], work)
        shortfall = out[row, 1] - value + half_log_det
        out[row, 1] = value - half_log_det
        share = min(max(shortfall * max(size, 1.0) / _SHORTFALL - 1, 0.0), 1.0)
        if share < 1:
            _add_mean(f, work, count, value, 1 - share, r)
        if share > 0:
            take_row(static, x, row)
            value, count = panels.integrate(static, edges[row], work)
            _add_mean(static, work, count, value, share, r)
        for j in range(order):
            excess = max(math.sqrt(r.moment[j, j]) / LARGEST_SHOCK, 1.0)
            r.spare[j] = min(r.scales[j], LARGEST_SHOCK) / excess
        _move(r, order, False)
