"""Aielli's cDCC for the matrix of a `MultivariateCopula`."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray, Record
from skcopula.core import CopulaState, collecting
from skcopula.dynamic._dynamics import Dynamics, Trajectory
from skcopula.dynamic.matrix._kinds import recursion_of
from skcopula.dynamic.matrix._likelihood import DccLikelihood, constants, search
from skcopula.dynamic.matrix._outer_products import stretch_for
from skcopula.dynamic.matrix._recursion import DccRecursion
from skcopula.dynamic.matrix._state import MatrixState
from skcopula.dynamic.matrix._static_fits import static_fit
from skcopula.estimation import Uncertainty
from skcopula.families.likelihood import Regions
from skcopula.multivariate import MatrixUncertainty, MultivariateCopula


def _state_after(
    checkpoints: list[CopulaState], u: FloatArray, n_rows: int
) -> CopulaState:
    """Return the state after so many rows of ``u``, from the checkpoint before it."""
    if n_rows == len(u):
        return checkpoints[-1]
    index, n_since = divmod(n_rows, stretch_for(u.shape[1]))
    return checkpoints[index].after_rows(u[n_rows - n_since : n_rows])


class MatrixDynamics(Dynamics):
    """Each row moves the matrix toward its own outer product, and back toward S."""

    n_columns = None
    takes_gaps = True
    first: MatrixState

    def __init__(
        self,
        estimator: MultivariateCopula,
        fixed: Mapping[str, float] | None,
        recursion: DccRecursion,
        names: Sequence[Hashable] | None,
    ):
        self._estimator = clone(estimator)
        self._fixed = dict(fixed or {})
        self._recursion = recursion
        self._names = None if names is None else list(names)
        build = partial(MultivariateCopula.from_law, recursion.law, self._names)
        self.first = MatrixState(recursion, build, recursion.initial)
        self.family = recursion.law.family()
        self.converged = True
        self.n_params = 0.0
        moving = {"gain": recursion.gain, "memory": recursion.memory}
        self.params = pd.Series({**build(recursion.target).params_, **moving})
        self.at_bound = pd.Series(False, self.params.index)
        self._last_log_density: tuple[Trajectory, FloatArray] | None = None

    @classmethod
    def fit(
        cls,
        estimator: MultivariateCopula,
        fixed: Mapping[str, float] | None,
        u: FloatArray,
        weights: FloatArray,
        names: Sequence[Hashable] | None = None,
    ) -> "MatrixDynamics":
        """Take the pattern of S from a static fit, and then fit the constants."""
        n_moving = len(constants(fixed).free)
        static = static_fit(estimator, u, weights, names)
        law, corr = static.law_and_matrix()
        objective = DccLikelihood(law, corr, fixed, u, weights, estimator.tail_level)
        space = objective.space
        theta = static.params_.to_numpy()
        converged = True
        if n_moving:
            theta, converged = search(objective, theta)
        else:
            theta = space.theta(space.point(np.r_[theta, 0.0, 0.0]))
        dynamics = cls(estimator, fixed, objective.recursion(theta), names)
        dynamics.n_params = static.n_params_ + n_moving
        dynamics.converged = converged
        dynamics.at_bound[:] = space.at_bound(theta)
        return dynamics

    @classmethod
    def given(
        cls, model: MultivariateCopula, gain: float, memory: float
    ) -> "MatrixDynamics":
        """Return the recursion around a static model that has parameters."""
        constants({"gain": gain, "memory": memory})
        recursion = recursion_of(*model.law_and_matrix(), gain, memory)
        return cls(model, None, recursion, model.corr_.columns.tolist())

    def record(self) -> Record:
        """Return the constants, S, and what the fit found."""
        return {
            "params": self.params.to_dict(),
            "corr": self._recursion.target.tolist(),
            "labels": self._names,
            "n_params": self.n_params,
            "converged": self.converged,
            "at_bound": self.at_bound.tolist(),
        }

    @classmethod
    def read(
        cls,
        estimator: MultivariateCopula,
        fixed: Mapping[str, float] | None,
        record: Record,
    ) -> "MatrixDynamics":
        """Return the dynamics of a `record`."""
        params = dict(record["params"])
        moving = {name: params.pop(name) for name in ("gain", "memory")}
        constants(moving)
        static = estimator.from_params(estimator.family, corr=record["corr"], **params)
        recursion = recursion_of(*static.law_and_matrix(), **moving)
        dynamics = cls(estimator, fixed, recursion, record["labels"])
        dynamics.n_params = float(record["n_params"])
        dynamics.converged = bool(record["converged"])
        dynamics.at_bound[:] = list(map(bool, record["at_bound"]))
        return dynamics

    def refit(self, u: FloatArray, weights: FloatArray) -> Dynamics:
        """Fit the same settings to other rows, with no warning about them."""
        with collecting():
            return self.fit(self._estimator, self._fixed, u, weights, self._names)

    def trajectory(self, u: FloatArray) -> Trajectory:
        """Run through some rows, and keep the state only after each stretch."""
        size = stretch_for(u.shape[1])
        parts = [slice(first, first + size) for first in range(0, len(u), size)]
        checkpoints: list[CopulaState] = [self.first]
        log_density = np.empty(len(u))
        rho = np.empty(len(u))
        runs = self.first.runs(u, parts, densities=True)
        for rows, (part, run) in zip(parts, runs, strict=True):
            log_density[rows] = part
            rho[rows] = run.rho
            checkpoints.append(MatrixState(self._recursion, self.first.build, run.end))
        state_after = partial(_state_after, checkpoints, u)
        trajectory = Trajectory(self._recursion.law.theta(rho), rho, state_after)
        self._last_log_density = trajectory, log_density
        return trajectory

    def fitted_contributions(self, trajectory: Trajectory, u: FloatArray) -> FloatArray:
        """Return the log densities of a trajectory's rows, kept from its run."""
        if self._last_log_density and self._last_log_density[0] is trajectory:
            return self._last_log_density[1]
        return self.first.update_rows(u)[0]

    def contributions(
        self, state: CopulaState, u: FloatArray, regions: Regions | None
    ) -> FloatArray:
        """Return the log densities of the rows that follow a state."""
        if regions is not None:
            raise TypeError("A moving matrix has no censored likelihood. Use score.")
        return state.update_rows(u)[0]

    def uncertainty(
        self, u: FloatArray, weights: FloatArray, known_margins: bool
    ) -> Uncertainty:
        """Return how sure the constants are, given the rows of their fit."""
        target = self._recursion.target
        level = self._estimator.tail_level
        objective = DccLikelihood(
            self._recursion.law, target, self._fixed, u, weights, level
        )
        theta = objective.space.theta(objective.space.point(self.params.to_numpy()))
        return MatrixUncertainty(objective, theta[None], known_margins, target)
