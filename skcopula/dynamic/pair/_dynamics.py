"""Score-driven dynamics for any family of pairs."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray, Record
from skcopula.core import CopulaState
from skcopula.dynamic._dynamics import Dynamics, Trajectory
from skcopula.dynamic.pair._likelihood import GasLikelihood, constants_space, search
from skcopula.dynamic.pair._line import DependenceLine
from skcopula.dynamic.pair._state import ScoreDrivenState, ScoreRecursion
from skcopula.estimation import Uncertainty, merged
from skcopula.families.base import BaseCopula, read_parameters
from skcopula.families.likelihood import (
    Regions,
    check_fittable,
    classified,
    warn_of_weak_data,
)


def _state_after(
    recursion: ScoreRecursion, states: FloatArray, n_rows: int
) -> CopulaState:
    return ScoreDrivenState(recursion, states[n_rows : n_rows + 1])


class PairDynamics(Dynamics):
    """One state moves the family along its line, by each row's gradient."""

    n_columns = 2

    def __init__(
        self,
        estimator: BaseCopula,
        fixed: Mapping[str, float] | None,
        constants: FloatArray,
        converged: bool = True,
    ):
        self._estimator = clone(estimator)
        self._fixed = dict(fixed or {})
        line = DependenceLine(self._estimator.as_family())
        self._recursion = ScoreRecursion(self._estimator, line, constants)
        space = constants_space(line, fixed)
        self.family = line.family
        self.converged = converged
        self.n_params = len(space.free)
        self.params = pd.Series(constants, space.names)
        self.at_bound = pd.Series(space.at_bound(constants), space.names)
        self.first = ScoreDrivenState(self._recursion, np.zeros(1))

    @classmethod
    def fit(
        cls,
        estimator: BaseCopula,
        fixed: Mapping[str, float] | None,
        u: FloatArray,
        weights: FloatArray,
        names: Sequence[Hashable] | None = None,
        screen: bool = True,
    ) -> "PairDynamics":
        """Fit the constants to consecutive rows, and perhaps warn of weak data."""
        line = DependenceLine(estimator.as_family())
        distinct = merged(u, weights)
        check_fittable(*distinct, line.family.regions)
        if screen:
            warn_of_weak_data(*distinct, line.family.regions)
        sample = classified(u, weights, line.family.regions)
        return cls(estimator, fixed, *search(GasLikelihood(line, sample, fixed)))

    @classmethod
    def given(cls, model: BaseCopula, gain: float, memory: float) -> "PairDynamics":
        """Return the recursion around a static model that has parameters."""
        params = {**model.params_, "gain": gain, "memory": memory}
        return cls.read(model, None, {"params": params, "converged": True})

    @classmethod
    def read(
        cls, estimator: BaseCopula, fixed: Mapping[str, float] | None, record: Record
    ) -> "PairDynamics":
        """Return the dynamics of a `record`."""
        space = constants_space(DependenceLine(estimator.as_family()), None)
        values = [record["params"][name] for name in space.names]
        (constants,) = read_parameters(space.parameters, [values])
        return cls(estimator, fixed, constants, bool(record["converged"]))

    def record(self) -> Record:
        """Return the constants."""
        return {"params": self.params.to_dict(), "converged": self.converged}

    def refit(self, u: FloatArray, weights: FloatArray) -> Dynamics:
        """Fit the same settings to other rows."""
        return self.fit(self._estimator, self._fixed, u, weights, screen=False)

    def trajectory(self, u: FloatArray) -> Trajectory:
        """Run through some rows."""
        states = self._recursion.states(0.0, u)
        after = partial(_state_after, self._recursion, states)
        return Trajectory(self._recursion.theta(states[:-1]), states[:-1], after)

    def fitted_contributions(self, trajectory: Trajectory, u: FloatArray) -> FloatArray:
        """Return the exact terms of the likelihood, for the rows of a trajectory."""
        return self.family.contributions(trajectory.theta, u, self.family.regions)

    def contributions(
        self, state: CopulaState, u: FloatArray, regions: Regions | None
    ) -> FloatArray:
        """Return the exact log contributions of the rows that follow a state."""
        assert isinstance(state, ScoreDrivenState)
        return self.family.contributions(state.theta(u)[0], u, regions)

    def uncertainty(
        self, u: FloatArray, weights: FloatArray, known_margins: bool
    ) -> Uncertainty:
        """Return how sure the constants are."""
        sample = classified(u, weights, self.family.regions)
        objective = GasLikelihood(self._recursion.line, sample, self._fixed)
        return Uncertainty(objective, self.params.to_numpy()[None], known_margins)
