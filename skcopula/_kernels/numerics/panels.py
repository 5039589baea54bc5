"""Adaptive quadrature of a costly function with many kinks, known by its logarithm.

Most panels between the kinks are narrow, so each takes only a 5-point Lobatto rule,
and sixteen nodes of several panels are evaluated together. The quartic through a
panel's logarithms bounds its error, and a panel that matters is halved until that is
small. The integrand is a named tuple whose ``evaluate(r)`` takes and returns lanes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from skcopula._kernels.jit import helper, method, subroutine
from skcopula._kernels.numerics.lanes import WIDTH, load, store
from skcopula._typing import FloatArray

_evaluate = method("evaluate", 1)

# The columns of a panel: its ends, the logarithms there and in the middle, the log of
# its integral, the log of the most that it might be, and its squared roughness.
_START, _STOP, _FIRST, _LAST, _MIDDLE, _MASS, _MOST_MASS, _ROUGHNESS = range(8)
# The inner nodes of Lobatto's 5-point rule on [-1, 1] are zero and plus or minus this.
_INNER = math.sqrt(3 / 7)
_SPARE_PANELS = 1000
_MOST_NODES = 5
# Row n has the nodes and weights of Gauss's n-point rule on [0, 1].
_GAUSS = np.zeros((_MOST_NODES + 1, _MOST_NODES, 2))
for _n in range(1, _MOST_NODES + 1):
    _GAUSS[_n, :_n] = np.transpose(legendre.leggauss(_n)) / 2 + [0.5, 0.0]
# The relative error of that rule for exp(t) on [-1, 1].
_GAUSS_ERRORS = np.array([1.0, 1 / 6, 1 / 270, 1 / 31500, 1.5e-7, 0.0])


class Precision(NamedTuple):
    """How hard the quadrature works."""

    depth: float  #: a panel whose ends are this far below the highest edge is left out
    of_value: float  #: one panel's error at most, as a share of the integral
    of_means: float  #: and the same for means under it


#: A relative error of about 1e-7, and 1e-5 in means.
EXACT = Precision(19.0, 1e-7, 1e-6)
#: About 1e-3, even if most kinks are not among the edges.
ROUGH = Precision(9.0, 1e-2, 1e-4)


class Workspace(NamedTuple):
    """Room for the panels of one integral, and for the nodes of one round."""

    panels: FloatArray  #: (most panels, 8), in the columns from `_START` on
    nodes: FloatArray
    values: FloatArray  #: the log integrand at the nodes, or else their weights
    precision: Precision


def workspace(n_edges: int, precision: Precision) -> Workspace:
    """Return room for an integrand with so many edges."""
    size = 2 * n_edges + _SPARE_PANELS
    nodes = np.zeros(_MOST_NODES * size + WIDTH)
    return Workspace(np.empty((size, 8)), nodes, nodes.copy(), precision)


@helper
def _evaluate_nodes(f: Any, work: Workspace, count: int) -> None:
    """Write the log integrand at the first ``count`` nodes to ``work.values``."""
    for i in range(0, count, WIDTH):
        store(work.values, i, _evaluate(f, load(work.nodes, i)))


@helper
def _begin_panel(
    panels: FloatArray, p: int, start: float, stop: float, first: float, last: float
) -> None:
    """Write panel p's ends and their logarithms, and mark it as not yet evaluated."""
    panels[p, _START] = start
    panels[p, _STOP] = stop
    panels[p, _FIRST] = first
    panels[p, _LAST] = last
    panels[p, _ROUGHNESS] = -1.0


@helper
def _finish_panel(
    panels: FloatArray, p: int, left: float, middle: float, right: float
) -> None:
    """Write panel p's integral and error, from the logarithms at its inner nodes.

    Lobatto's weights are 1/20, 49/180, 16/45, 49/180 and 1/20. The roughness comes from
    the coefficients of the quartic through the five logarithms.
    """
    first = panels[p, _FIRST]
    last = panels[p, _LAST]
    top = max(max(first, last), max(middle, max(left, right)))
    mean = (math.exp(first - top) + math.exp(last - top)) / 20
    mean += (math.exp(left - top) + math.exp(right - top)) * (49 / 180)
    mean += math.exp(middle - top) * (16 / 45)
    odd = (last - first) / 2
    even = (last + first) / 2 - middle
    cubic = (odd - (right - left) / (2 * _INNER)) * 1.75
    quartic = (even - ((right + left) / 2 - middle) * (7 / 3)) * 1.75
    square = abs(even - quartic)
    # The 2n-th derivative of the integrand over itself is at most about this ** n.
    roughness = (odd - cubic) ** 2 + 7 * square + 30 * math.sqrt(abs(quartic))
    panels[p, _ROUGHNESS] = roughness + 14 * abs(cubic) ** (2 / 3)
    mass = top + math.log(mean * (panels[p, _STOP] - panels[p, _START]))
    panels[p, _MIDDLE] = middle
    panels[p, _MASS] = mass
    # A peak may hide between the nodes.
    panels[p, _MOST_MASS] = mass + 0.15 * (square + abs(cubic) + abs(quartic))


@helper
def _first_panels(work: Workspace, n_edges: int) -> int:
    """Begin the panels between evaluated edges that may matter, and count them."""
    edges = work.nodes
    logs = work.values
    count = 0
    top = -np.inf
    for i in range(n_edges):
        top = max(top, logs[i])
    lowest = top - work.precision.depth
    for i in range(n_edges - 1):
        higher = max(logs[i], logs[i + 1])
        may_peak = logs[max(i - 1, 0)] <= higher >= logs[min(i + 2, n_edges - 1)]
        if edges[i] < edges[i + 1] and (may_peak or higher > lowest):
            _begin_panel(
                work.panels, count, edges[i], edges[i + 1], logs[i], logs[i + 1]
            )
            count += 1
    return count


@subroutine
def integrate(f: Any, edges: FloatArray, work: Workspace) -> tuple[float, int]:
    """Return the log integral, or NaN if it is not resolved, and its count of panels.

    The edges increase, span all the mass, and include every kink.
    """
    panels, nodes, values, precision = work
    for i in range(len(edges)):
        nodes[i] = edges[i]
    _evaluate_nodes(f, work, len(edges))
    count = _first_panels(work, len(edges))
    while True:
        size = 0
        for p in range(count):
            if panels[p, _ROUGHNESS] < 0:
                half = (panels[p, _STOP] - panels[p, _START]) / 2
                for k in range(3):
                    nodes[size + k] = panels[p, _START] + half * (1 + (k - 1) * _INNER)
                size += 3
        _evaluate_nodes(f, work, size)
        size = 0
        top = -np.inf
        total = 0.0
        for p in range(count):
            if panels[p, _ROUGHNESS] < 0:
                _finish_panel(
                    panels, p, values[size], values[size + 1], values[size + 2]
                )
                size += 3
            top = max(top, panels[p, _MASS])
        for p in range(count):
            total += math.exp(panels[p, _MASS] - top)
        result = top + math.log(total)
        count_before = count
        # A huge logarithm has fewer decimals.
        tolerance = max(precision.of_value, 1e-11 * abs(result))
        for p in range(count_before):
            error = min(1.8e-7 * panels[p, _ROUGHNESS] ** 4, 1.0)
            if error * math.exp(panels[p, _MOST_MASS] - result) > tolerance:
                if count == len(panels):
                    return np.nan, 0
                start = panels[p, _START]
                stop = panels[p, _STOP]
                cut = (start + stop) / 2
                middle = panels[p, _MIDDLE]
                _begin_panel(panels, count, cut, stop, middle, panels[p, _LAST])
                _begin_panel(panels, p, start, cut, panels[p, _FIRST], middle)
                count += 1
        if count == count_before:
            return result, count


@subroutine
def rule_for_means(work: Workspace, count: int, log_integral: float) -> int:
    """Write nodes for means under a finished integral, and return their number.

    Their weights go to ``values``. No node is on a kink, where slopes have two values.
    """
    panels, nodes, weights, precision = work
    size = 0
    for p in range(count):
        share = math.exp(panels[p, _MASS] - log_integral)
        n = 0
        while share * _GAUSS_ERRORS[n] > precision.of_means:
            share = share * panels[p, _ROUGHNESS]
            n = n + 1
        width = panels[p, _STOP] - panels[p, _START]
        for k in range(n):
            nodes[size] = panels[p, _START] + width * _GAUSS[n, k, 0]
            weights[size] = width * _GAUSS[n, k, 1]
            size += 1
    for i in range(size, size + WIDTH):
        nodes[i] = nodes[0]
        weights[i] = 0.0
    return size
