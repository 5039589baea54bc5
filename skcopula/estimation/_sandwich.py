"""The large-sample covariance of an estimate, with known or rank-based margins.

It is H^-1 J H^-1, where the curvature H is minus the Hessian, and the variability J is
the `scatter` of the rows' gradients. Ranks add to each row's gradient what it does to
those of all the others by moving their ranks (Genest, Ghoudi and Rivest, Biometrika 82,
1995).

Uniform scores ``u`` are (n, d), ``weights`` are (n,), and there are k free parameters.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import BoolArray, FloatArray
from skcopula.core import inside
from skcopula.estimation._objective import Objective

_STEP = 1e-3
_LONGEST_STEP = 0.04
# Only perfect dependence, where ranks leave no error to scale, gives more than this.
_MOST_INFLATION = 50.0
# In normal scores. It is long enough to take some points across a censoring level.
_SHIFT = 0.05


def rank_effects(
    terms: Callable[[FloatArray], FloatArray], u: FloatArray, weights: FloatArray
) -> FloatArray:
    """Return what each row adds to the sum of ``terms(u)`` through others' ranks.

    ``terms(u)`` is (n, k), where each row depends on that row of ``u`` alone, and so is
    the result.
    """
    effects = np.zeros(())
    for axis, column in enumerate(u.T):
        above = u.copy()
        below = u.copy()
        step = _STEP * column * (1 - column)
        above[:, axis] = inside(column + step)
        below[:, axis] = inside(column - step)
        slopes = terms(above) - terms(below)
        slopes *= (weights / (2 * step * weights.sum()))[:, None]
        effects = effects + _through_ranks(column, slopes)
    return effects


def smooth_rank_effects(
    total: Callable[[FloatArray], FloatArray], u: FloatArray, weights: FloatArray
) -> FloatArray:
    """Return `rank_effects`, (n, k), where a row's scores move later terms too.

    ``total(u)`` is the sum of the terms, (k,). Rows with about the same score are moved
    together, and share what that does.
    """
    effects = np.zeros(())
    knots = np.arange(-3.0, 4.0)
    for axis, z in enumerate(special.ndtri(u).T):
        slopes = np.zeros(())
        for knot in np.eye(len(knots)):
            nearness = np.interp(z, knots, knot)
            if not nearness @ weights:
                continue
            above = u.copy()
            below = u.copy()
            above[:, axis] = inside(special.ndtr(z + _SHIFT * nearness))
            below[:, axis] = inside(special.ndtr(z - _SHIFT * nearness))
            slope = (total(above) - total(below)) / (2 * _SHIFT)
            slopes = slopes + np.outer(nearness * weights / (nearness @ weights), slope)
        z_by_u = np.sqrt(2 * np.pi) * np.exp(z * z / 2) / weights.sum()
        effects = effects + _through_ranks(u[:, axis], slopes * z_by_u[:, None])
    return effects


def _through_ranks(column: FloatArray, slopes: FloatArray) -> FloatArray:
    """Sum, up to a constant, the slopes of the rows whose rank each row raises.

    ``column`` is (n,). ``slopes`` and the result are (n, k).
    """
    # A row raises the ranks above its own, and those equal to it by half.
    order = np.argsort(column)
    sums = np.cumsum(np.vstack([np.zeros(slopes.shape[1]), slopes[order]]), axis=0)
    first = column[order].searchsorted(column, "left")
    last = column[order].searchsorted(column, "right")
    return -(sums[first] + sums[last]) / 2


def scatter(rows: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the weighted sum of the outer products of (n, k) rows about their mean."""
    centred = rows - np.average(rows, axis=0, weights=weights)
    return (centred.T * weights) @ centred


class Sandwich(NamedTuple):
    """The uncertainty of a maximum, in the coordinates of its `Space`."""

    #: NaN for a coordinate that is on a bound, or for all if the maximum is flat.
    covariance: FloatArray
    #: Never NaN: it takes the gradients' scatter for H, as a true model may.
    fallback: FloatArray
    #: How many times more a likelihood ratio in each coordinate varies than chi2(1).
    inflation: FloatArray
    #: The same ratio, from `fallback`.
    fallback_inflation: FloatArray


def sandwich(objective: Objective, theta: FloatArray, known_margins: bool) -> Sandwich:
    """Return the uncertainty of the estimate ``theta``."""
    space = objective.space
    point = space.point(theta)
    gradients = objective.terms_and_gradients(point)[:, 1:]
    influence = gradients
    if not known_margins:
        influence = gradients + objective.rank_effects(point)
    variability = scatter(influence, objective.weights)
    information = scatter(gradients, objective.weights)
    information += np.diag(1e-9 * np.diag(information) + 1e-100)
    everywhere = np.ones(len(point), dtype=bool)
    fallback, fallback_inflation = _solve(information, variability, everywhere)
    # On a bound a gradient may be a few spikes, whose slopes in the ranks mean nothing.
    cap = min(3 * fallback_inflation.min(initial=np.inf), _MOST_INFLATION)
    fallback_inflation = np.minimum(fallback_inflation, cap)

    # A secant over about a standard error ignores the ripples that single points make.
    steps = np.clip(np.diag(information) ** -0.5, _STEP, _LONGEST_STEP)
    curvature = np.empty((len(point), len(point)))
    for k, step in enumerate(np.diag(steps)):
        ahead = np.minimum(point + step, space.upper)
        behind = np.maximum(point - step, space.lower)
        fall = objective.totals(behind).gradient - objective.totals(ahead).gradient
        curvature[k] = fall / (ahead[k] - behind[k])
    interior = ~space.at_bound(theta)[space.free]
    covariance, inflation = _solve((curvature + curvature.T) / 2, variability, interior)
    inflation = np.minimum(inflation, _MOST_INFLATION)
    inflation = np.where(np.isnan(inflation), fallback_inflation, inflation)
    # Under a true model it is never below 1, so a smaller value is mostly noise.
    inflation = np.fmax(inflation, 1.0)
    return Sandwich(covariance, fallback, inflation, fallback_inflation)


def _solve(
    curvature: FloatArray, variability: FloatArray, active: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Return H^-1 J H^-1, (k, k), and its diagonal over that of H^-1, (k,).

    Both are NaN outside the ``active`` coordinates, and throughout if H is not positive
    definite there.
    """
    covariance = np.full_like(curvature, np.nan)
    inflation = np.full(len(active), np.nan)
    block = np.ix_(active, active)
    try:
        root = np.linalg.inv(np.linalg.cholesky(curvature[block]))
    except np.linalg.LinAlgError:
        return covariance, inflation
    naive = root.T @ root
    product = naive @ variability[block] @ naive
    covariance[block] = (product + product.T) / 2
    inflation[active] = np.diag(product) / np.diag(naive)
    return covariance, inflation
