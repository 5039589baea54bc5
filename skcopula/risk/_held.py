"""The market as one sees it who buys and holds: its losses are in money."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.core import CopulaState
from skcopula.risk._contagion import Contagion
from skcopula.risk._coverage import Coverage
from skcopula.risk._state import MarketState, Outcomes, Simulation, Stress
from skcopula.risk.calibration import FactorErrors

# The copula is trusted with a stress as far as this quantile, in either tail.
_EDGE = 0.01
# And always as far as so many volatilities.
_LEAST_EDGE = 0.5
# A gain is tempered beyond the asset's largest move and so many volatilities, and in
# any case beyond a doubling in one step.
_LEAST_TEMPERED = 6.0
_DOUBLING = float(np.log(2))
_SOFTNESS = 0.25


@dataclass(frozen=True)
class HeldState(MarketState):
    """A state of log returns, whose gains compound."""

    errors: FactorErrors
    coverage: Coverage = field(kw_only=True)

    def update(self, returns: FloatArray) -> tuple[Outcomes, Self]:
        outcomes, state = super().update(returns)
        return outcomes, replace(state, coverage=self.coverage.after(returns))

    def groups(self, simulation: Simulation) -> Iterator[tuple[IntArray, CopulaState]]:
        """Give each path one member of a pool, by its weight, for all of its steps.

        That spares moving every member along every path.
        """
        if simulation.horizon == 1:
            yield from super().groups(simulation)
            return
        weights, members = zip(*self.copula.members(), strict=True)
        chosen = simulation.rng.choice(len(members), simulation.n_paths, p=weights)
        for k, member in enumerate(members):
            yield np.flatnonzero(chosen == k), member

    def held_on(self, returns: FloatArray, weights: FloatArray) -> FloatArray:
        return weights * self.coverage.along(returns).exists[:-1]

    @staticmethod
    def gain(returns: FloatArray) -> FloatArray:
        return np.expm1(returns)

    @staticmethod
    def return_for(gains: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(gains, -1))

    @cached_property
    def _largest_moves(self) -> FloatArray:
        seen = np.abs(self.return_for(self.errors.gains)).max(axis=0)
        usual = _LEAST_TEMPERED * self.margins.volatility[0]
        return np.minimum(np.maximum(seen, usual), _DOUBLING)

    def tempered(self, returns: FloatArray) -> FloatArray:
        """Let gains grow only logarithmically beyond the largest move.

        The exponential of a Pareto tail has no mean, and a short's shortfall needs one.
        """
        scale = _SOFTNESS * self._largest_moves
        excess = np.maximum(returns - self._largest_moves, 0)
        return returns - excess + scale * np.log1p(excess / scale)

    @cached_property
    def _contagion(self) -> Contagion:
        returns = self.return_for(self.errors.gains)
        today = self.margins.volatility[0]
        return Contagion.fit(returns, self.errors.volatilities, today)

    def _reach(self, stress: Stress) -> FloatArray:
        """Return by what factor a stress passes the `_EDGE`, or 1, as (n_paths, 1)."""
        mean = self.margins.mean
        mildest = self.standardised(np.clip(mean, *stress))
        edges = self.residuals(np.repeat([[_EDGE], [1 - _EDGE]], mean.shape[1], axis=1))
        limits = np.where(mildest < 0, -edges[0], edges[1])
        # The nearer an asset is to the market, the sooner the linear model is right.
        sooner = 1 - self._contagion.loadings**8 * (stress.low == stress.high)
        limits = np.maximum(limits * sooner, _LEAST_EDGE)
        return np.maximum((np.abs(mildest) / limits).max(axis=1, keepdims=True), 1.0)

    def stressed(
        self, stress: Stress, n_paths: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Draw from the copula at a milder stress, and add the rest by `Contagion`."""
        mean = self.margins.mean
        reach = self._reach(stress)
        if reach.max() < 1 + 1e-9:
            return super().stressed(stress, n_paths, rng)
        mildest = np.clip(mean, *stress)
        is_exact = np.atleast_2d(stress.low == stress.high)[0]
        excludes_mean = (mildest != mean).any(axis=0)
        given = is_exact | excludes_mean
        far = np.broadcast_to(mildest, (n_paths, len(given)))
        if (stress.low < stress.high)[..., given].any():
            # Each path first draws where in such a range it lies.
            _, far = super().stressed(stress, n_paths, rng)
        near = mean + (mildest - mean) / reach
        ends = (np.where(given, near, end).reshape(end.shape) for end in stress)
        _, returns = super().stressed(Stress(*ends), n_paths, rng)
        moves = (returns - mean)[:, given], (far - mean)[:, given]
        returns += self._contagion.moves(given, *moves, rng)
        returns = np.clip(returns, *stress)
        return self.scores_of(returns), returns
