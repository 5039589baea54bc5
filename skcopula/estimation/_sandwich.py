"""The large-sample covariance of an estimate, with known or rank-based margins.

Ranks add to each point's score what it does to the scores of all the others by
moving their ranks (Genest, Ghoudi and Rivest, Biometrika 82, 1995).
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
    """Return what each row adds to the sum of ``terms(u)`` through others' ranks."""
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
    """Return the same for a sum in which each row's scores move many terms.

    Rows with about the same score are moved together, and share what that does.
    """
    effects = np.zeros(())
    knots = np.arange(-3.0, 4.0)
    for axis, z in enumerate(special.ndtri(u).T):
        slopes = np.zeros(())
        for knot in np.eye(len(knots)):
            if not (nearness := np.interp(z, knots, knot)) @ weights:
                continue
            above = u.copy()
            below = u.copy()
            above[:, axis] = inside(special.ndtr(z + _SHIFT * nearness))
            below[:, axis] = inside(special.ndtr(z - _SHIFT * nearness))
            rise = (total(above) - total(below)) / (2 * _SHIFT)
            slopes = slopes + np.outer(nearness * weights / (nearness @ weights), rise)
        by_score = np.sqrt(2 * np.pi) * np.exp(z * z / 2) / weights.sum()
        effects = effects + _through_ranks(u[:, axis], slopes * by_score[:, None])
    return effects


def _through_ranks(column: FloatArray, slopes: FloatArray) -> FloatArray:
    """Sum, up to a constant, the slopes of the rows whose rank each row raises."""
    # A row raises the ranks above its own, and those equal to it by half.
    order = np.argsort(column)
    sums = np.cumsum(np.vstack([np.zeros(slopes.shape[1]), slopes[order]]), axis=0)
    first, last = (column[order].searchsorted(column, s) for s in ("left", "right"))
    return -(sums[first] + sums[last]) / 2


def scatter(rows: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the weighted sum of the rows' outer products about their mean."""
    centred = rows - np.average(rows, axis=0, weights=weights)
    return (centred.T * weights) @ centred


class Sandwich(NamedTuple):
    """The uncertainty of a maximum, in the coordinates of its `Space`."""

    #: NaN for a coordinate that is on a bound, or for all if the maximum is flat.
    covariance: FloatArray
    #: Never NaN: it takes the scores' scatter for the curvature, as a true model may.
    fallback: FloatArray
    #: How many times more a likelihood ratio in each coordinate varies than chi2(1).
    inflation: FloatArray
    fallback_inflation: FloatArray


def sandwich(objective: Objective, theta: FloatArray, known_margins: bool) -> Sandwich:
    """Return the uncertainty of the estimate ``theta``."""
    space = objective.space
    point = space.point(theta)
    scores = influence = objective.terms_and_gradients(point)[:, 1:]
    if not known_margins:
        influence = scores + objective.rank_effects(point)
    variability = scatter(influence, objective.weights)
    information = scatter(scores, objective.weights)
    information += np.diag(1e-9 * np.diag(information) + 1e-100)
    fallback, least = _solve(information, variability, np.ones(len(point), dtype=bool))
    # On a bound a score may be a few spikes, whose slopes in the ranks mean nothing.
    least = np.minimum(least, min(3 * least.min(initial=np.inf), _MOST_INFLATION))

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
    # Under a true model it is never below 1, so a smaller value is mostly noise.
    inflation = np.minimum(inflation, _MOST_INFLATION)
    inflation = np.fmax(np.where(np.isnan(inflation), least, inflation), 1.0)
    return Sandwich(covariance, fallback, inflation, least)


def _solve(
    curvature: FloatArray, variability: FloatArray, active: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Return the covariance and the inflation of the active coordinates."""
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
