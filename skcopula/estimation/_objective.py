"""What the search and the sandwich need of a sum of per-row terms."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from skcopula._kernels.numerics.log_gradients import moments
from skcopula._typing import FloatArray
from skcopula.estimation._parameters import Space

_STEP = 1e-6
_SECOND_STEP = 1e-3


class Totals(NamedTuple):
    """An objective's weighted sums at one point of its `Space`."""

    value: float
    gradient: FloatArray
    information: FloatArray  #: the weighted sum of the scores' outer products


class StandIn(NamedTuple):
    """A cheaper objective with nearly the same peaks."""

    objective: "Objective"
    doubt: float  #: how far it may misjudge one peak against another


class Objective(ABC):
    """A weighted sum of terms, one for each row, to maximise over a `Space`."""

    space: Space
    weights: FloatArray

    @abstractmethod
    def values(self, theta: FloatArray) -> FloatArray:
        """Return each row's unweighted term."""

    def terms_and_gradients(self, point: FloatArray) -> FloatArray:
        """Return each row's term, then its gradient in the `Space`."""
        space = self.space
        jets = np.empty((len(self.weights), 1 + len(point)))
        jets[:, 0] = values = self.values(space.theta(point))
        for k, step in enumerate(np.diag(space.steps(point, _STEP))):
            jets[:, 1 + k] = (self.values(space.theta(point + step)) - values) / step[k]
        return jets

    def quadratics(self, point: FloatArray) -> FloatArray:
        """Return each row's jet, and then minus its second derivatives, flattened."""
        jets = self.terms_and_gradients(point)
        steps = self.space.steps(point, _SECOND_STEP)
        falls = np.empty((len(jets), len(steps), len(steps)))
        for k, step in enumerate(np.diag(steps)):
            falls[:, k] = (jets - self.terms_and_gradients(point + step))[
                :, 1:
            ] / steps[k]
        symmetric = (falls + falls.transpose(0, 2, 1)) / 2
        return np.hstack([jets, symmetric.reshape(len(jets), -1)])

    def totals(self, point: FloatArray) -> Totals:
        """Return the weighted sums that the optimiser needs."""
        return Totals(*moments(self.terms_and_gradients(point), self.weights))

    def stand_ins(self) -> Sequence[StandIn]:
        """Return objectives on which a search can begin, the cheapest first."""
        return []

    def rank_effects(self, point: FloatArray) -> FloatArray:
        """Return what each row adds to the gradient by moving the others' ranks."""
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
