"""How fast the Laplace model empties the corner where X1 is high and X2 low.

R moves both columns the same way, so that corner is asymptotically independent. Its
probability falls as exp(-s / eta) where each margin's falls as exp(-s). To first order
it is that of the likeliest R, W1 and W2 that reach the corner. The cost of each is its
large-deviation rate, minus its log probability over s, so 1 / eta is the least total.
"""

import itertools

import numpy as np
from scipy import optimize

from skcopula._kernels.distributions.skew_pair import SkewPair
from skcopula._typing import FloatArray


def _inner_cost(pair: SkewPair, costs: FloatArray) -> float:
    """Return the cost of Y1 >= y1 and Y2 <= y2 for a skew-normal pair.

    ``costs``, of shape (2,), gives each y by its own margin's cost, which is negative
    below the median.
    """
    sides = np.sign(costs)
    slants = np.array(pair.slants)
    # A margin is thinner on the side that its slant turns away from.
    y = sides * np.sqrt(2 * np.abs(costs)) / np.hypot(1, np.minimum(sides * slants, 0))
    alpha = np.array([pair.alpha1, pair.alpha2])
    plain = np.linalg.inv([[1, pair.rho], [pair.rho, 1]])
    # The exponent is convex, and one of two quadratic forms. So it is least at the
    # quadrant's vertex, at the origin, or where one form is least along an edge.
    points = [y, np.zeros(2)]
    forms = (plain, plain + np.outer(alpha, alpha))
    for form, held in itertools.product(forms, (0, 1)):
        point = y.copy()
        point[1 - held] = -form[0, 1] / form[1 - held, 1 - held] * y[held]
        points.append(point)
    return min(
        float(p @ plain @ p + min(alpha @ p, 0) ** 2) / 2
        for p in points
        if p[0] >= y[0] and p[1] <= y[1]
    )


def opposite_eta(delta_l: float, delta_u: float, inner: SkewPair) -> float:
    """Return the eta of the corner."""
    ends = np.array([max(delta_u, 1 - delta_u), -max(delta_l, 1 - delta_l)])

    def cost(r: float) -> float:
        w = ends - r
        own = w / np.where(w > 0, 1 - delta_u, 1 - delta_l)
        return max(r / delta_u, -r / delta_l) + _inner_cost(inner, own)

    # The cost has kinks at 0 and at the ends, and need not be convex between them.
    edges = [4 * ends[1], ends[1], 0.0, ends[0], 4 * ends[0]]
    grid = np.unique([np.linspace(*piece, 17) for piece in itertools.pairwise(edges)])
    costs = [cost(r) for r in grid]
    best = int(np.argmin(costs))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    polished = optimize.minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-9})
    return 1 / min(costs[best], float(polished.fun))
