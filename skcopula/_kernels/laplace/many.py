"""The joint density of R + W in any dimension, as one integral over the common term.

With z the normal scores of W = x - r and P the inverse of their correlation matrix,
the integrand is exp((z'z - z'Pz) / 2) f_W(x1 - r) ... f_W(xd - r) f_R(r). Results here
leave out the matrix's determinant, which does not depend on r.
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.distributions import normal
from skcopula._kernels.jit import helper, kernel, subroutine
from skcopula._kernels.laplace.joint import Laplace, component_laws
from skcopula._kernels.numerics import lanes, panels
from skcopula._kernels.numerics.lanes import (
    WIDTH,
    Lanes,
    if_negative,
    load,
    store,
    total,
)
from skcopula._kernels.numerics.panels import Workspace
from skcopula._kernels.numerics.triangular import (
    add_outer_products,
    aligned,
    solve_backward,
    solve_forward,
)
from skcopula._typing import FloatArray

# Edges beyond the outer kinks. Two near duplicates that differ push the mass far out.
_BEYOND = np.array([0.25, 0.7, 1.6, 3.5, 8.0, 20.0, 400.0, 1e5])
# The rough rule spans what is within this of the peak, in logarithms.
_ROUGH_DEPTH = 7.0
_EVEN = np.linspace(0, 1, WIDTH)


class Integrand(NamedTuple):
    """One row's integrand, and what its last evaluation left behind.

    ``x`` and ``scales`` are (d,). With d rounded up to a ``side`` of whole SIMD
    vectors, ``factor`` is (side, side), ``weighted`` is (WIDTH, side), and the rest are
    (side, WIDTH).
    """

    common: Laplace
    own: Laplace
    x: FloatArray
    #: The Cholesky factor of a matrix, whose correlations are the inner ones.
    factor: FloatArray
    scales: FloatArray  #: the roots of that matrix's diagonal
    z: FloatArray  #: a row of sixteen normal scores for each coordinate
    slopes: FloatArray  #: their derivatives in the levels
    y: FloatArray  #: z, whitened
    weighted: FloatArray  #: room for the transpose of z

    def evaluate(self, r: Lanes) -> Lanes:
        """Return the log integrand at sixteen values of the common term."""
        return _log_integrand(self, r)


def integrand(deltas: tuple[float, float], order: int, factor: FloatArray) -> Integrand:
    """Return an integrand in ``order`` dimensions, ready for `take_row`."""
    common, own = component_laws(*deltas)
    z, slopes, y = aligned(3, len(factor), WIDTH)
    x = np.zeros(order)
    scales = np.ones(order)
    weighted = aligned(WIDTH, len(factor))
    return Integrand(common, own, x, factor, scales, z, slopes, y, weighted)


def edges_of(x: FloatArray) -> FloatArray:
    """Return the edges of the first panels, (n, d + 17), for quantiles ``x``, (n, d).

    They are each row's kinks in order, with further edges to either side.
    """
    kinks = np.sort(np.column_stack([x, np.zeros(len(x))]))
    return np.hstack([kinks[:, :1] - _BEYOND[::-1], kinks, kinks[:, -1:] + _BEYOND])


@subroutine
def _log_integrand(f: Integrand, r: Lanes) -> Lanes:
    """Return the logarithm at sixteen values of the common term."""
    common = f.common
    own = f.own
    order = len(f.x)
    value = lanes.minimum(r * common.rate_below, r * -common.rate_above)
    for j in range(order):
        w = f.x[j] - r
        drop = w * if_negative(w, -own.rate_below, own.rate_above)
        z, slope = normal.quantile(
            drop + if_negative(w, own.level_below, own.level_above)
        )
        z = if_negative(w, z, -z)
        store(f.z, j * WIDTH, z)
        store(f.slopes, j * WIDTH, if_negative(w, slope, -slope))
        store(f.y, j * WIDTH, z * f.scales[j])
        value = value + (0.5 * z * z - drop)
    log_peaks = common.log_peak + order * own.log_peak
    return value + (log_peaks - 0.5 * solve_forward(f.factor, order, f.y))


@helper
def take_row(f: Integrand, x: FloatArray, row: int) -> None:
    """Make the integrand that of one row of the quantiles ``x``, (n, d)."""
    for j in range(len(f.x)):
        f.x[j] = x[row, j]


@helper
def shares_at(f: Integrand, work: Workspace, i: int, log_integral: float) -> Lanes:
    """Return the shares in the integral of nodes i to i + 15 of `rule_for_means`."""
    value = _log_integrand(f, load(work.nodes, i))
    return lanes.exp(value - log_integral) * load(work.values, i)


@subroutine
def add_moment(f: Integrand, shares: Lanes, moment: FloatArray) -> None:
    """Add the sum of shares * zz', over the nodes last evaluated, to a matrix."""
    roots = lanes.sqrt(shares)
    for j in range(len(f.x)):
        z = load(f.z, j * WIDTH) * roots
        for k in range(WIDTH):
            f.weighted[k, j] = lanes.lane(z, k)
    add_outer_products(moment, len(f.x), f.weighted)


@helper
def _add_slopes(
    f: Integrand, r: Lanes, shares: Lanes, by_x: FloatArray, out: FloatArray, row: int
) -> None:
    """Add the last nodes' part of the means that `static_rows` describes."""
    common = f.common
    own = f.own
    solve_backward(f.factor, len(f.x), f.y)
    lower = lanes.minimum(r, 0.0) * -(common.rate_below**2)
    upper = lanes.maximum(r, 0.0) * common.rate_above**2
    both = lanes.broadcast(len(f.x) * own.peak - common.peak)
    distance = along = length = lanes.broadcast(0.0)  # z'Pz, 1'Pz and z'PPz
    for j in range(len(f.x)):
        w = f.x[j] - r
        z = load(f.z, j * WIDTH)
        pz = load(f.y, j * WIDTH)
        rate = if_negative(w, -own.rate_below, own.rate_above)
        by_level = (z - pz) * load(f.slopes, j * WIDTH)
        by_w = (by_level - 1.0) * rate
        by_x[row, j] += total(shares * by_w)
        by_scale = (by_w * w + by_level) * rate
        lower = lower - if_negative(w, by_scale, 0.0)
        upper = upper + if_negative(w, 0.0, by_scale)
        both = both - by_level * own.peak
        distance = distance + z * pz
        along = along + pz
        length = length + pz * pz
    out[row, 1] += total(shares * (lower + both))
    out[row, 2] += total(shares * (upper + both))
    out[row, 3] += total(shares * distance)
    out[row, 4] += total(shares * along * along)
    out[row, 5] += total(shares * length)


@kernel
def static_rows(
    f: Integrand,
    work: Workspace,
    x: FloatArray,
    edges: FloatArray,
    weights: FloatArray,
    out: FloatArray,
    by_x: FloatArray,
    moment: FloatArray,
) -> None:
    """Write each row's log integral to the first column of ``out``.

    If ``by_x`` has rows, it gets that logarithm's slopes in x. The other columns of
    ``out`` then get those in the two deltas at a fixed x, and the means of z'Pz,
    (1'Pz)**2 and z'PPz. If ``moment`` has rows too, it gets the weighted sum of the
    means of zz'. All three start as zeros.

    ``x`` and ``by_x`` are (n, d), ``edges`` come from `edges_of`, and ``weights`` is
    (n,). ``out`` is (n, 6) with slopes. ``moment`` has the layout of `triangular`.
    """
    for row in range(len(x)):
        take_row(f, x, row)
        value, count = panels.integrate(f, edges[row], work)
        out[row, 0] = value
        size = panels.rule_for_means(work, count, value) if len(by_x) else 0
        for i in range(0, size, WIDTH):
            shares = shares_at(f, work, i, value)
            _add_slopes(f, load(work.nodes, i), shares, by_x, out, row)
            if len(moment):
                add_moment(f, shares * weights[row], moment)


@kernel
def rough_rows(
    f: Integrand,
    x: FloatArray,
    scales: FloatArray,
    corrections: FloatArray,
    out: FloatArray,
    shocks: FloatArray,
) -> None:
    """Write log integrals by sixteen even nodes, for rows with matrices of their own.

    ``x`` and ``scales`` are (n, d), and ``out`` is (n,). A row's squared distance is
    that of its whitened z, less their squared products with its ``corrections``,
    (n, k, d). Its two ``shocks``, (n, 2, d), are the mean of z, and its covariance with
    the standardised common term. Their outer products add up to nearly E[zz'].
    """
    order = len(f.x)
    for row in range(len(x)):
        take_row(f, x, row)
        start = -1.0
        stop = 1.0
        for j in range(order):
            f.scales[j] = scales[row, j]
            start = min(start, f.x[j] - 1)
            stop = max(stop, f.x[j] + 1)
        # Move and narrow the grid until the mass fills half of it, clear of both ends.
        for _ in range(12):
            r = start + (stop - start) * load(_EVEN, 0)
            step = (stop - start) * _EVEN[1]
            value = _log_integrand(f, r)
            for k in range(corrections.shape[1]):
                product = lanes.broadcast(0.0)
                for j in range(order):
                    product = product + corrections[row, k, j] * load(f.y, j * WIDTH)
                value = value + 0.5 * product * product
            top = lanes.largest(value)
            headroom = value - (top - _ROUGH_DEPTH)
            first = lanes.smallest(if_negative(headroom, np.inf, r))
            last = lanes.largest(if_negative(headroom, -np.inf, r))
            open_left = first < start + step / 2
            open_right = last > stop - step / 2
            if last - first > 7.5 * step and not (open_left or open_right):
                break
            start = first - step * (8 if open_left else 1)
            stop = last + step * (8 if open_right else 1)
        shares = lanes.exp(value - top)
        out[row] = top + math.log(total(shares) * step)
        shares = shares * (1 / total(shares))
        r = r - total(shares * r)
        tilted = shares * r * (1 / math.sqrt(total(shares * r * r) + 1e-300))
        for j in range(order):
            z = load(f.z, j * WIDTH)
            shocks[row, 0, j] = total(shares * z)
            shocks[row, 1, j] = total(tilted * z)
