"""The likelihood of a moving matrix, and the search for its maximum."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from skcopula._typing import FloatArray
from skcopula.dynamic.matrix._kinds import recursion_of
from skcopula.dynamic.matrix._recursion import DccRecursion
from skcopula.dynamic.pair import CONSTANTS
from skcopula.estimation import Objective, Space, climb_all
from skcopula.multivariate import Latent, objective_of, observed_margin

_LARGEST_GAIN = 0.3
_SHORTEST_MEMORY = 0.5
_LONGEST_MEMORY = 0.9999
# Standardised scores need a variance.
_LEAST_NU = 2.05
# Gains are for a pair, and shrink with the root of the number of columns.
_STARTS = [(0.02, 0.995), (0.04, 0.98), (0.04, 0.85)]
# With fewer, the likelihood is flat enough to have a peak at each of several memories.
_MANY_SCORES = 20_000
_STEP = 1e-4


def constants(fixed: Mapping[str, float] | None) -> Space:
    """Return the space of the gain and the memory, in which b is never negative."""
    gain, memory = (p._replace(limits=(0.0, _LONGEST_MEMORY)) for p in CONSTANTS)
    held = Space((gain, memory), fixed).fixed
    if held.get("gain", 0.0) > held.get("memory", 1.0):
        raise ValueError(
            "The memory of a moving matrix is a + b and its gain is a, so the gain "
            f"cannot be the larger, as in {dict(held)}. Try 0.01 and 0.99."
        )
    gain = gain._replace(upper=min(_LARGEST_GAIN, held.get("memory", 1.0)))
    least = max(_SHORTEST_MEMORY, held.get("gain", 0.0))
    memory = memory._replace(lower=least, upper=_LONGEST_MEMORY)
    return Space((gain, memory), held)


@dataclass
class _MarginCache:
    """The quantiles and the log margins of the last two shapes."""

    margins: dict[bytes, tuple[FloatArray, FloatArray]] = field(default_factory=dict)

    def of(self, law: Latent, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the quantiles (n_rows, n_columns), and each row's log margins."""
        key = law.shape.tobytes()
        if key not in self.margins:
            x, log_margins = observed_margin(law, u)
            self.margins[key] = x, log_margins.sum(axis=1)
        # The newest goes last, and the oldest of three is dropped.
        self.margins[key] = self.margins.pop(key)
        if len(self.margins) > 2:
            del self.margins[next(iter(self.margins))]
        return self.margins[key]


class DccLikelihood(Objective):
    """The log-likelihood of consecutive rows, with the pattern of S held.

    The parameters are those of the average pair of S, then the gain and the memory.
    ``law`` gives the family, and ``corr`` the pattern. The scores ``u`` have shape
    (n_rows, n_columns), and the ``weights`` (n_rows,). With a ``tail_level``, the
    static model's score of the tails is added.
    """

    def __init__(
        self,
        law: Latent,
        corr: FloatArray,
        fixed: Mapping[str, float] | None,
        u: FloatArray,
        weights: FloatArray,
        tail_level: float | None,
    ):
        average_pair = objective_of(law, corr, u, weights, tail_level)
        self.average_pair = average_pair
        self.weights = weights
        self._margins = _MarginCache()
        own = {p.name: p for p in average_pair.space.parameters}
        moving = constants(fixed)
        self._is_static = not len(moving.free)
        if "nu" in own:
            own["nu"] = own["nu"]._replace(lower=_LEAST_NU)
        names = average_pair.law_type.family().names
        static = [own[name] for name in names]
        self.space = Space((*static, *moving.parameters), fixed)
        #: Where the average pair's parameters are among these.
        self._places = [names.index(name) for name in average_pair.space.names]

    def recursion(self, theta: FloatArray) -> DccRecursion:
        """Return the recursion at these parameters."""
        *shape, rho = theta[self._places]
        law = self.average_pair.law_type(np.array(shape))
        return recursion_of(law, self.average_pair.corr(rho), theta[-2], theta[-1])

    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's term, or the static one if that gave the fit."""
        if self._is_static:
            return self.average_pair.values(theta[self._places])
        recursion = self.recursion(theta)
        x, log_margins = self._margins.of(recursion.law, self.average_pair.u)
        run = recursion.run(recursion.initial, x, densities=True)
        added = self.average_pair.added(theta[self._places])
        return run.log_joint - log_margins + added

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        """Return each row's log density and its gradient, (n_rows, 1 + n_free).

        The gradient is a finite difference, over a step above the quadrature's noise.
        """
        values = self.values(self.space.theta(point))
        steps = self.space.steps(point, _STEP)
        # The last coordinates go first, since they leave the margins as they are.
        gradients = [
            (self.values(self.space.theta(point + step)) - values) / step.sum()
            for step in np.diag(steps)[::-1]
        ]
        return np.column_stack([values, *gradients[::-1]])

    def rank_effects(self, point: FloatArray) -> FloatArray:
        """Return what each row adds to the gradient by moving the others' ranks.

        They are those of the static model. The derivatives in the gain and memory are
        products with the state's moves, whose mean is zero, and so have none.
        """
        theta = self.space.theta(point)
        effects = np.zeros((len(self.weights), len(theta)))
        static = self.average_pair.space.point(theta[self._places])
        effects[:, self._places] = self.average_pair.rank_effects(static)
        return effects[:, self.space.free]


def search(objective: DccLikelihood, static: FloatArray) -> tuple[FloatArray, bool]:
    """Return the best constants from a static fit's, and whether their climb ended."""
    space = objective.space
    n_columns = len(objective.average_pair.pattern)
    unit = min(1.0, objective.weights.mean())
    objective = objective.weighted(objective.weights / unit)
    starts = [
        space.point(np.r_[static, gain * math.sqrt(2 / n_columns), memory])
        for gain, memory in _STARTS
    ]
    starts = sorted(
        np.unique(starts, axis=0),
        key=lambda point: -objective.weights @ objective.values(space.theta(point)),
    )
    n_scores = objective.weights.sum() * n_columns
    starts = starts if n_scores < _MANY_SCORES else starts[:1]
    peaks = climb_all(objective, starts, max(2e-3, 2e-7 * n_scores), prune=False)
    if not peaks:
        return space.theta(starts[0]), False
    return space.theta(peaks[0].point), peaks[0].converged
