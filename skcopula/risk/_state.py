"""The one state from which returns are drawn, scored and followed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.core import CopulaState, check, check_memory, inside, tell
from skcopula.core.conditions import Conditions
from skcopula.margins import MarginState
from skcopula.risk._residuals import ResidualLaw
from skcopula.risk.calibration import Calibration, Errors, Rows

# Paths are drawn so many returns at a time, which bounds the memory. But each chunk
# factorises matrices anew, and so has at least as many paths as half of their order.
_CHUNK = 400_000
# A figure holds up to so many tables of all paths' returns at once.
_TABLES = 6


def chunk_for(n_assets: int) -> int:
    """Return how many paths to draw at a time."""
    return max(_CHUNK // n_assets, n_assets // 2)


class Stress(NamedTuple):
    """The lowest and the highest return of each asset in a first step.

    Both have shape (n_assets,), or (n_paths, n_assets) if each path has its own.
    """

    low: FloatArray
    high: FloatArray

    def take(self, paths: IntArray) -> "Stress":
        """Return the stress of some paths."""
        return self if self.low.ndim == 1 else Stress(self.low[paths], self.high[paths])


class Simulation(NamedTuple):
    """What to simulate."""

    horizon: int
    n_paths: int
    rng: np.random.Generator
    stress: Stress | None = None
    #: Whether fewer paths may serve, if their error is small enough.
    may_stop_early: bool = False


class Outcomes(NamedTuple):
    """How some observed rows compare with their forecasts."""

    log_densities: FloatArray
    copula_log_densities: FloatArray
    errors: Errors | None  #: for a calibrated forecast
    scores: FloatArray


@dataclass(frozen=True)
class MarketState:
    """The law of all assets' next returns, along one path or many.

    Tables of returns, residuals and scores have a column for each asset.
    """

    margins: MarginState
    laws: Sequence[ResidualLaw]
    copula: CopulaState
    #: The latest forecast errors, if figures are calibrated by them.
    errors: Errors | None = None

    @staticmethod
    def gain(returns: FloatArray) -> FloatArray:
        """Return what a holding of 1 gains, from the sum of its returns."""
        return returns

    @staticmethod
    def return_for(gains: FloatArray) -> FloatArray:
        """Undo `gain`."""
        return gains

    def residuals(self, scores: FloatArray) -> FloatArray:
        """Return the standardised residuals that uniform scores stand for."""
        pairs = zip(self.laws, scores.T, strict=True)
        return np.column_stack([law.quantile(column) for law, column in pairs])

    def scores(self, residuals: FloatArray) -> FloatArray:
        """Return the uniform scores of standardised residuals."""
        pairs = zip(self.laws, residuals.T, strict=True)
        return np.column_stack([law.cdf(column) for law, column in pairs])

    def standardised(self, returns: FloatArray) -> FloatArray:
        """Return the residuals of rows that a single path might have next."""
        return (returns - self.margins.mean) / self.margins.volatility

    def scores_of(self, returns: FloatArray) -> FloatArray:
        """Return the scores of such rows. An infinite return has 0 or 1."""
        residuals = self.standardised(returns)
        finite = np.nan_to_num(residuals, posinf=0, neginf=0)
        scores = inside(self.scores(finite))
        return np.where(np.isinf(residuals), residuals > 0, scores).reshape(
            returns.shape
        )

    def conditions(self, stress: Stress) -> Conditions:
        """Return the scores at both ends of each return's range."""
        return Conditions(self.scores_of(stress.low), self.scores_of(stress.high))

    def held_on(self, returns: FloatArray, weights: FloatArray) -> FloatArray:
        """Return the weights on each of some later rows: 0 while an asset is absent."""
        return np.broadcast_to(weights, returns.shape)

    def stressed(
        self, stress: Stress, n_paths: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Draw the next scores and returns, given a range for each return."""
        conditions = self.conditions(stress)
        scores = inside(self.copula.copula().draw_given(conditions, n_paths, rng))
        returns = self.margins.mean + self.margins.volatility * self.residuals(scores)
        # A score far out in a tail does not hold all the digits of its return.
        return scores, np.clip(self.tempered(returns), *stress)

    def tempered(self, returns: FloatArray) -> FloatArray:
        """Return simulated returns, with any that cannot happen made smaller."""
        return returns

    def groups(self, simulation: Simulation) -> Iterator[tuple[IntArray, CopulaState]]:
        """Yield some paths at a time, with the copula that they follow."""
        yield np.arange(simulation.n_paths), self.copula

    def _chunks(self, simulation: Simulation) -> Iterator[tuple[IntArray, CopulaState]]:
        """Yield the `groups` in pieces of a bounded size."""
        # A pair is drawn whole, so that a seed gives the same paths in every release.
        size = simulation.n_paths if len(self.laws) == 2 else chunk_for(len(self.laws))
        for paths, copula in self.groups(simulation):
            for start in range(0, len(paths), size):
                yield paths[start : start + size], copula

    def paths(
        self, simulation: Simulation
    ) -> Iterator[tuple[IntArray, int, FloatArray]]:
        """Yield which paths, which step and their returns, a chunk at a time."""
        horizon, _, rng, stress, _ = simulation
        n_done = 0
        for paths, copula in self._chunks(simulation):
            tell(f"path {n_done + 1:,} of {simulation.n_paths:,}")
            size = len(paths)
            n_done += size
            margins = self.margins
            for step in range(horizon):
                if stress and step == 0:
                    scores, returns = self.stressed(stress.take(paths), size, rng)
                    _, margins = margins.update_paths(self.standardised(returns))
                else:
                    scores = copula.draw(size, rng)
                    returns, margins = margins.update_paths(self.residuals(scores))
                    returns = self.tempered(returns)
                yield paths, step, returns
                if step + 1 < horizon:
                    copula = copula.after_paths(scores)

    def check_room(self, n_paths: int) -> None:
        """Refuse a figure whose paths would not fit in memory."""
        n_assets = len(self.laws)
        check_memory(
            lambda count: 8.0 * _TABLES * n_assets * count,
            n_paths,
            f"Simulating {n_paths:,} paths of {n_assets:,} assets",
            "Ask for at most {most:,} paths.",
        )

    def summed_returns(self, simulation: Simulation) -> FloatArray:
        """Return each asset's return over the horizon, along each path."""
        self.check_room(simulation.n_paths)
        total = np.zeros((simulation.n_paths, len(self.laws)))
        for paths, _, returns in self.paths(simulation):
            total[paths] += returns
        return total

    def observe(
        self, returns: FloatArray, means: FloatArray, volatilities: FloatArray
    ) -> tuple[Outcomes, CopulaState]:
        """Score consecutive rows, and return the copula's state after them."""
        residuals = (returns - means) / volatilities
        # A normal margin can put a crash at exactly 0.
        scores = np.clip(self.scores(residuals), check.EDGE, 1 - check.EDGE)
        of_copula, copula = self.copula.update_rows(scores)
        pairs = zip(self.laws, residuals.T, strict=True)
        of_residuals = np.column_stack([law.log_pdf(column) for law, column in pairs])
        of_returns = of_residuals - np.log(volatilities)
        whole = of_copula + of_returns.sum(axis=1, where=~np.isnan(returns))
        rows = Rows(returns, means, volatilities, scores)
        errors = None if self.errors is None else self.errors.of(rows, self.copula)
        return Outcomes(whole, of_copula, errors, scores), copula

    def update(self, returns: FloatArray) -> tuple[Outcomes, Self]:
        """Return how consecutive rows met their forecasts, and the state after them."""
        means, volatilities, margins = self.margins.update_rows(returns)
        outcomes, copula = self.observe(returns, means, volatilities)
        errors = self.errors
        if errors is not None and outcomes.errors is not None:
            errors = errors.then(outcomes.errors)
        return outcomes, replace(self, margins=margins, copula=copula, errors=errors)

    @cached_property
    def _next_row(self) -> Errors:
        assert self.errors is not None
        mean = self.margins.mean
        row = Rows(mean * np.nan, mean, self.margins.volatility, None)
        return self.errors.of(row, self.copula)

    def calibration(self, weights: FloatArray) -> Calibration:
        """Return a portfolio's past errors, from which its next row is forecast."""
        assert self.errors is not None
        return self.errors.calibration(self._next_row, weights)
