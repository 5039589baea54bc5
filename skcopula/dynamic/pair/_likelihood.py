"""The likelihood of a score-driven (GAS) pair, and the search for its maximum.

``theta`` holds the family's constants, then the gain and the memory.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from skcopula._typing import FloatArray
from skcopula.dynamic.pair._line import DependenceLine
from skcopula.dynamic.pair._table import Table
from skcopula.estimation import (
    BELOW_ONE,
    Objective,
    Parameter,
    Peak,
    Scale,
    Space,
    ascend,
    merged,
    smooth_rank_effects,
)
from skcopula.families.likelihood import Sample, classified

_SMALL_GAIN = 0.02


def _gain_coordinate(gain: float) -> float:
    return math.asinh(gain / _SMALL_GAIN)


def _gain(coordinate: float) -> float:
    return _SMALL_GAIN * math.sinh(coordinate)


def _gain_slope(gain: float) -> float:
    return math.hypot(gain, _SMALL_GAIN)


#: A negative gain can fit the past and then explode. A shorter memory fits noise.
CONSTANTS = (
    Parameter("gain", 0.0, 2.0, Scale(_gain_coordinate, _gain, _gain_slope)),
    Parameter("memory", 0.9, 0.9999, BELOW_ONE, limits=(0.0, 1.0)),
)
_STARTS = [(0.1, 0.995), (0.03, 0.998), (0.15, 0.96), (0.1, 0.91)]
_TOLERANCE = 2e-3
_TINY_GAIN = 0.05


def constants_space(line: DependenceLine, fixed: Mapping[str, float] | None) -> Space:
    """Return the space of the family's constants, then the gain and the memory."""
    held = {**line.space.fixed, **Space(CONSTANTS, fixed).fixed}
    return Space((*line.family.parameters, *CONSTANTS), held)


@dataclass
class _Cache:
    """The last table of a likelihood, and the last path through it."""

    table: Table | None = None
    states: FloatArray | None = None


class GasLikelihood(Objective):
    """The log-likelihood of consecutive rows, in the family's constants and its own."""

    def __init__(
        self, line: DependenceLine, sample: Sample, fixed: Mapping[str, float] | None
    ):
        self.line = line
        self.sample = sample
        self.weights = sample.weights
        self.space = constants_space(line, fixed)
        # Copies over other spaces share it.
        self._cache = _Cache()

    @property
    def last_states(self) -> FloatArray:
        """The states, one more than rows, at the constants that were last evaluated."""
        assert self._cache.states is not None
        return self._cache.states

    def _run(self, theta: FloatArray, gradients: bool) -> FloatArray:
        """Return each row's log contribution, and any gradients, in the columns after.

        The table is kept, since it serves for any gain and memory.
        """
        point = self.line.space.point(theta[:-2])
        cache = self._cache
        guess = None
        if not (
            cache.table
            and np.allclose(cache.table.point, point, rtol=0, atol=1e-12)
            and cache.table.gradients >= gradients
        ):
            cache.table = Table(self.line, point, self.sample, gradients)
            guess = cache.states
        cache.states, terms = cache.table.run(0.0, theta[-2], theta[-1], guess)
        return terms

    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's log contribution, as the table has it."""
        return self._run(theta, gradients=False)[:, 0]

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        """Return each row's log contribution and its gradient, (n_rows, 1 + n_free)."""
        theta = self.space.theta(point)
        terms = self._run(theta, gradients=True)
        gain, memory = CONSTANTS
        terms[:, -2:] *= [gain.scale.slope(theta[-2]), memory.scale.slope(theta[-1])]
        in_table = [*self.line.space.free, len(theta) - 2, len(theta) - 1]
        columns = np.isin(in_table, self.space.free)
        return np.ascontiguousarray(terms[:, np.r_[True, columns]])

    def rank_effects(self, point: FloatArray) -> FloatArray:
        """Return what each row adds to the gradient by moving the others' ranks."""

        def gradient(u: FloatArray) -> FloatArray:
            sample = classified(u, self.weights, self.line.family.regions)
            moved = GasLikelihood(self.line, sample, None).within(self.space)
            return moved.totals(point).gradient

        return smooth_rank_effects(gradient, self.sample.u, self.weights)


def _climb(objective: Objective, theta: FloatArray) -> tuple[FloatArray, Peak | None]:
    """Return the parameters at the peak above these, and the peak."""
    space = objective.space
    tolerance = max(_TOLERANCE, 1e-7 * objective.weights.sum())
    box = space.lower, space.upper
    peak = ascend(objective.totals, space.point(theta), box, tolerance)
    return (space.theta(peak.point) if peak else theta), peak


def _exact_total(objective: GasLikelihood, theta: FloatArray) -> float:
    """Return the log-likelihood itself, of which a table is a spline."""
    line = objective.line
    sample = objective.sample
    point = line.space.point(theta[:-2])
    states = np.zeros(len(sample.u) + 1)
    if theta[-2]:
        states = Table(line, point, sample).run(0.0, theta[-2], theta[-1])[0]
    rows = line.theta(point, states[:-1])
    terms = line.family.contributions(rows, sample.u, line.family.regions)
    counted = sample.weights > 0
    return float(sample.weights[counted] @ terms[counted])


def search(objective: GasLikelihood) -> tuple[FloatArray, bool]:
    """Return the best constants, and whether their climb converged.

    The line starts at the static fit. One table of it shows the best gain and memory,
    and from there all the constants are climbed together.
    """
    line = objective.line
    u, _, weights = objective.sample
    unit = min(1.0, float(weights.mean()))
    objective = objective.weighted(weights / unit)
    static = classified(*merged(u, weights / unit), line.family.regions)
    theta = line.static_fit(static)
    static_values = dict(zip(line.space.names, theta, strict=True))
    held = objective.within(objective.space.holding(static_values))
    climbs = [_climb(held, np.r_[theta, start]) for start in _STARTS]
    start = max(climbs, key=lambda climb: climb[1].value if climb[1] else -np.inf)[0]
    best, peak = _climb(objective, start)
    # Where next to nothing moves, the spline's error can outweigh what moving gains.
    if best[-2] < _TINY_GAIN and not objective.space.fixed.get("gain"):
        motionless = np.r_[theta, 0.0, best[-1]]
        best = max(best, motionless, key=partial(_exact_total, objective))
    return best, bool(peak and peak.converged)
