"""What the search and the sandwich need of a sum of per-row terms.

There are n rows. ``theta`` holds all the parameters, and a ``point``, (k,), the free
ones in the coordinates of a `Space`.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from skcopula._kernels.numerics.log_gradients import moments
from skcopula._typing import FloatArray
from skcopula.estimation.parameters import Space

# The steps of the differences that give first and second derivatives.
_STEP = 1e-6
_SECOND_STEP = 1e-3


class Totals(NamedTuple):
    """An objective's weighted sums at one point of its `Space`."""

    value: float
    gradient: FloatArray  #: (k,)
    information: FloatArray  #: (k, k), from the outer products of the rows' gradients


class Surrogate(NamedTuple):
    """A cheaper objective with nearly the same maxima, such as a subsample gives."""

    objective: "Objective"
    error: float  #: how far it may misjudge one maximum against another


class Objective(ABC):
    """A weighted sum of terms, one for each row, to maximise over a `Space`."""

    space: Space
    weights: FloatArray

    @abstractmethod
    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's unweighted term, (n,)."""

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        """Return each row's term and then its gradient, (n, 1 + k)."""
        space = self.space
        values = self.values(space.theta(point))
        terms = np.empty((len(self.weights), 1 + len(point)))
        terms[:, 0] = values
        for k, step in enumerate(np.diag(space.steps(point, _STEP))):
            moved = self.values(space.theta(point + step))
            terms[:, 1 + k] = (moved - values) / step[k]
        return terms

    def quadratics(self, point: FloatArray) -> FloatArray:
        """Return each row's term, gradient and minus Hessian, (n, 1 + k + k * k)."""
        terms = self.terms_and_gradients(point)
        curvatures = np.empty((len(terms), len(point), len(point)))
        for k, step in enumerate(np.diag(self.space.steps(point, _SECOND_STEP))):
            moved = self.terms_and_gradients(point + step)
            curvatures[:, k] = (terms[:, 1:] - moved[:, 1:]) / step[k]
        symmetric = (curvatures + curvatures.transpose(0, 2, 1)) / 2
        return np.hstack([terms, symmetric.reshape(len(terms), -1)])

    def totals(self, point: FloatArray) -> Totals:
        """Return the weighted sums that the optimiser needs."""
        return Totals(*moments(self.terms_and_gradients(point), self.weights))

    def surrogates(self) -> Sequence[Surrogate]:
        """Return objectives on which a search can begin, the cheapest first."""
        return []

    def rank_effects(self, point: FloatArray) -> FloatArray:
        """Return what each row adds to the gradient by moving others' ranks, (n, k)."""
        raise NotImplementedError(f"{type(self).__name__} needs known margins.")

    def within(self, space: Space) -> Self:
        """Return the same terms, over another space of the same parameters."""
        other = copy.copy(self)
        other.space = space
        return other

    def weighted(self, weights: FloatArray) -> Self:
        """Return the same terms, with other weights."""
        other = copy.copy(self)
        other.weights = weights
        return other
