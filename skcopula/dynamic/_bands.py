"""How sure a moving pair's path is, by the delta method.

The path is a function of the constants and of the scores. A run of the recursion for
each constant shows what its error does to every day. A few runs through scores that err
as ranks do show the rest, both directly and by what they do to the constants.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from skcopula._typing import FloatArray
from skcopula.core import inside
from skcopula.core.tails import Tail
from skcopula.dynamic._copula import DynamicCopula
from skcopula.dynamic._dynamics import Trajectory
from skcopula.dynamic.pair import (
    DependenceLine,
    DrivenLikelihood,
    PairDynamics,
    ScoreRecursion,
)
from skcopula.families.base import Family, chi_at, static_pair
from skcopula.families.likelihood import classified

_STEP = 1e-3
# Chi is computed at so many states, and a spline gives it between them.
_STATES = 60
_EDGE = 1e-12
# So many sets of scores are drawn, from the copulas at so many levels of the state.
_RERANKINGS = 8
_LEVELS = 16


class Logits(NamedTuple):
    """A chance on the logit scale, for each training row and then for the next."""

    values: FloatArray
    errors: FloatArray


def _reranked(u: FloatArray, family: Family, trajectory: Trajectory) -> FloatArray:
    """Return several sets of scores with the ranks of ``u``, the same on every call.

    Their values are drawn from the copulas along the path, so that the two columns err
    together as much as they would.
    """
    places = np.argsort(np.argsort(u, axis=0), axis=0)
    rng = np.random.default_rng(0)
    parts = []
    for rows in np.array_split(np.argsort(trajectory.states), _LEVELS):
        law = family.law(trajectory.theta[rows[len(rows) // 2]])
        parts.append(
            law.sample(_RERANKINGS * len(rows), rng).reshape(_RERANKINGS, -1, 2)
        )
    draws = np.sort(inside(np.concatenate(parts, axis=1)), axis=1)
    return np.take_along_axis(draws, places[None], axis=1)


def path_logits(
    model: DynamicCopula, levels: Mapping[Tail, float], parameters: list[str]
) -> dict[Tail | str, Logits]:
    """Return chi at some corners' levels, and some parameters that lie in (0, 1).

    The model is one of a pair, fitted to ranks with no weights.
    """
    path = model.parameter_path()
    estimator = static_pair(model.estimator)
    assert path is not None
    u = path.scores
    curve = DependenceLine(estimator.as_family())
    dynamics = PairDynamics(estimator, model.fixed, model.params_.to_numpy())
    uncertainty = dynamics.uncertainty(u, np.ones(len(u)), known_margins=True)
    space = uncertainty.space
    columns = list(map(curve.family.names.index, parameters))
    trajectory = dynamics.trajectory(u)
    reach = np.abs(trajectory.states).max() + 1
    knots = np.linspace(-reach, reach, _STATES)

    def logits_by_state(point: FloatArray) -> Callable[[FloatArray], FloatArray]:
        recursion = ScoreRecursion(estimator, curve, space.theta(point))
        laws = list(map(curve.family.law, recursion.theta(knots)))
        chi = [[chi_at(law, *corner) for corner in levels.items()] for law in laws]
        spline = CubicSpline(knots, special.logit(np.clip(chi, _EDGE, 1 - _EDGE)))

        def at(states: FloatArray) -> FloatArray:
            own = special.logit(recursion.theta(states)[:, columns])
            return np.hstack([spline(states.clip(-reach, reach)), own])

        return at

    def states(point: FloatArray) -> FloatArray:
        return ScoreRecursion(estimator, curve, space.theta(point)).states(0.0, u)

    point = space.point(uncertainty.theta)
    at_states = logits_by_state(point)
    centre = at_states(states(point))
    steps = space.steps(point, _STEP)
    beside = [logits_by_state(p)(states(p)) for p in point + np.diag(steps)]
    slopes = np.stack([logits - centre for logits in beside], -1)
    slopes /= steps
    covariance = uncertainty.sandwich.covariance
    if np.isnan(covariance).any():
        covariance = uncertainty.sandwich.fallback
    variances = np.abs(((slopes @ covariance) * slopes).sum(axis=-1))
    at_estimate = uncertainty.objective.totals(point)
    inverse = np.linalg.pinv(at_estimate.information, hermitian=True)
    for scores in _reranked(u, curve.family, trajectory):
        sample = classified(scores, np.ones(len(u)), curve.family.regions)
        moved = DrivenLikelihood(curve, sample, model.fixed)
        shift = inverse @ (moved.totals(point).gradient - at_estimate.gradient)
        errors = at_states(moved.last_states) - centre + slopes @ shift
        variances += errors**2 / _RERANKINGS
    names: list[Tail | str] = [*levels, *parameters]
    return dict(zip(names, map(Logits, centre.T, np.sqrt(variances).T), strict=True))
