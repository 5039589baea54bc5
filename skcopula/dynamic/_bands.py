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
    GasLikelihood,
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
    """Return sets of scores with the ranks of ``u``, of shape (n_sets, n_rows, 2).

    Their values are drawn from the copulas along the path, so that the two columns err
    together as much as they would. They are the same on every call.
    """
    ranks = np.argsort(np.argsort(u, axis=0), axis=0)
    rng = np.random.default_rng(0)
    parts = []
    for rows in np.array_split(np.argsort(trajectory.states), _LEVELS):
        law = family.law(trajectory.theta[rows[len(rows) // 2]])
        drawn = law.sample(_RERANKINGS * len(rows), rng)
        parts.append(drawn.reshape(_RERANKINGS, -1, 2))
    draws = np.sort(inside(np.concatenate(parts, axis=1)), axis=1)
    return np.take_along_axis(draws, ranks[None], axis=1)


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
    line = DependenceLine(estimator.as_family())
    dynamics = PairDynamics(estimator, model.fixed, model.params_.to_numpy())
    uncertainty = dynamics.uncertainty(u, np.ones(len(u)), known_margins=True)
    space = uncertainty.space
    columns = list(map(line.family.names.index, parameters))
    trajectory = dynamics.trajectory(u)
    reach = np.abs(trajectory.states).max() + 1
    knots = np.linspace(-reach, reach, _STATES)

    def logits_by_state(point: FloatArray) -> Callable[[FloatArray], FloatArray]:
        """Return the map from states (n,) to logits (n, n_quantities) at a point."""
        recursion = ScoreRecursion(estimator, line, space.theta(point))
        laws = list(map(line.family.law, recursion.theta(knots)))
        chi = [[chi_at(law, *corner) for corner in levels.items()] for law in laws]
        spline = CubicSpline(knots, special.logit(np.clip(chi, _EDGE, 1 - _EDGE)))

        def at(states: FloatArray) -> FloatArray:
            own = special.logit(recursion.theta(states)[:, columns])
            return np.hstack([spline(states.clip(-reach, reach)), own])

        return at

    def states(point: FloatArray) -> FloatArray:
        return ScoreRecursion(estimator, line, space.theta(point)).states(0.0, u)

    point = space.point(uncertainty.theta)
    at_states = logits_by_state(point)
    centre = at_states(states(point))
    steps = space.steps(point, _STEP)
    shifted = [logits_by_state(p)(states(p)) for p in point + np.diag(steps)]
    jacobian = np.stack([logits - centre for logits in shifted], -1)
    jacobian /= steps
    covariance = uncertainty.sandwich.covariance
    if np.isnan(covariance).any():
        covariance = uncertainty.sandwich.fallback
    variances = np.abs(((jacobian @ covariance) * jacobian).sum(axis=-1))
    at_estimate = uncertainty.objective.totals(point)
    inverse = np.linalg.pinv(at_estimate.information, hermitian=True)
    for scores in _reranked(u, line.family, trajectory):
        sample = classified(scores, np.ones(len(u)), line.family.regions)
        moved = GasLikelihood(line, sample, model.fixed)
        shift = inverse @ (moved.totals(point).gradient - at_estimate.gradient)
        errors = at_states(moved.last_states) - centre + jacobian @ shift
        variances += errors**2 / _RERANKINGS
    names: list[Tail | str] = [*levels, *parameters]
    return dict(zip(names, map(Logits, centre.T, np.sqrt(variances).T), strict=True))
