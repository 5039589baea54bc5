"""The weighted log-likelihood of any family, with its scores."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skcopula._kernels.jets import moments
from skcopula._typing import FloatArray
from skcopula.estimation.censoring import Regions
from skcopula.estimation.contributions import Contributions
from skcopula.estimation.law import Law
from skcopula.estimation.parameters import Space
from skcopula.estimation.sample import Sample

_STEP = 1e-6
# Rows are evaluated this many at a time, which keeps a large sample in the cache.
_CHUNK = 16_384


class Slope(NamedTuple):
    """A log-likelihood at one point of its `Space`."""

    value: float
    gradient: FloatArray
    information: FloatArray  #: the weighted sum of the scores' outer products


class Likelihood(NamedTuple):
    """A family's likelihood under one censoring, ready for any sample."""

    law: Callable[[FloatArray], Law]
    #: The same with analytic gradients along the columns of a matrix, or None.
    law_with_gradient: Callable[[FloatArray, FloatArray], Law] | None
    space: Space
    regions: Regions | None
    exchangeable: bool

    def on(self, sample: Sample) -> "Surface":
        """Return the likelihood of one sample."""
        return Surface(self, sample)


class Surface:
    """The log-likelihood of one sample, as a function of the parameters."""

    def __init__(self, likelihood: Likelihood, sample: Sample):
        self.likelihood, self.weights = likelihood, sample.weights
        self._chunks = [
            Contributions(
                likelihood.regions,
                sample.u[i : i + _CHUNK],
                sample.kinds[i : i + _CHUNK],
                likelihood.exchangeable,
            )
            for i in range(0, len(sample.u), _CHUNK)
        ]

    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's unweighted log contribution."""
        return self._evaluate(self.likelihood.law(theta))[:, 0]

    def jets(self, point: FloatArray) -> FloatArray:
        """Return each row's log contribution, then its gradient in the `Space`."""
        space, analytic = self.likelihood.space, self.likelihood.law_with_gradient
        theta = space.theta(point)
        if analytic is not None and len(point):
            return self._evaluate(analytic(theta, space.jacobian(theta)))
        jets = np.empty((len(self.weights), 1 + len(point)))
        jets[:, 0] = values = self.values(theta)
        steps = np.where(point + _STEP > space.upper, -_STEP, _STEP)
        for k, step in enumerate(np.diag(steps)):
            jets[:, 1 + k] = (self.values(space.theta(point + step)) - values) / step[k]
        return jets

    def slope(self, point: FloatArray) -> Slope:
        """Return the weighted sums that the optimiser needs."""
        return Slope(*moments(self.jets(point), self.weights))

    def _evaluate(self, law: Law) -> FloatArray:
        parts = [chunk(law) for chunk in self._chunks]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)
