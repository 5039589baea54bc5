"""The one state from which returns are drawn, scored and followed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, check, inside
from skcopula.core.conditions import Conditions
from skcopula.margins import MarginState
from skcopula.risk._calibration import Calibration, Errors
from skcopula.risk._residuals import ResidualLaw

# Paths are simulated so many returns at a time, which bounds the memory.
_CHUNK = 400_000
#: The lowest and the highest return of each asset in a first step.
Stress = tuple[FloatArray, FloatArray]


class Outcomes(NamedTuple):
    """How some observed rows compare with their forecasts."""

    log_scores: FloatArray
    copula_log_scores: FloatArray
    errors: Errors | None  #: for a calibrated forecast


class Forecast(NamedTuple):
    """The law of all assets' next returns, along one path or many."""

    margins: MarginState
    laws: Sequence[ResidualLaw]
    copula: CopulaState
    #: The latest forecast errors, if figures are calibrated by them.
    errors: Errors | None = None

    def residuals(self, u: FloatArray) -> FloatArray:
        """Return the standardised residuals that these scores stand for."""
        pairs = zip(self.laws, u.T, strict=True)
        return np.column_stack([law.quantile(column) for law, column in pairs])

    def scores(self, z: FloatArray) -> FloatArray:
        """Return the scores of standardised residuals."""
        pairs = zip(self.laws, z.T, strict=True)
        return np.column_stack([law.cdf(column) for law, column in pairs])

    def standardised(self, returns: FloatArray) -> FloatArray:
        """Return the residuals of rows that a single path might have next."""
        return (returns - self.margins.mean) / self.margins.volatility

    def stress_scores(self, stress: Stress) -> Conditions:
        """Return the scores at both ends of each return's range."""
        ends = self.standardised(np.vstack(stress))
        finite = np.nan_to_num(ends, posinf=0, neginf=0)
        scores = np.where(np.isinf(ends), ends > 0, inside(self.scores(finite)))
        return Conditions(*scores.reshape(2, *stress[0].shape))

    def _stressed(
        self, stress: Stress, n_paths: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Draw the next scores and residuals, given a range for each return."""
        conditions = self.stress_scores(stress)
        u = inside(self.copula.copula().draw_given(conditions, n_paths, rng))
        # A score far out in a tail does not hold all the digits of its return.
        return u, np.clip(self.residuals(u), *map(self.standardised, stress))

    def paths(
        self,
        horizon: int,
        n_paths: int,
        rng: np.random.Generator,
        stress: Stress | None = None,
    ) -> Iterator[tuple[slice, int, FloatArray]]:
        """Yield which paths, which step and their returns, a chunk at a time."""
        # A pair is drawn whole, so that a seed gives the same paths in every release.
        most = n_paths if len(self.laws) == 2 else _CHUNK // len(self.laws)
        for start in range(0, n_paths, most):
            state = self
            size = min(most, n_paths - start)
            rows = slice(start, start + size)
            own = stress
            if stress and stress[0].ndim == 2:
                own = stress[0][rows], stress[1][rows]
            for step in range(horizon):
                if own and not step:
                    u, z = self._stressed(own, size, rng)
                else:
                    z = state.residuals(u := state.copula.draw(size, rng))
                returns, margins = state.margins.update_paths(z)
                if own and not step:
                    returns = np.clip(returns, *own)
                yield rows, step, returns
                if step + 1 < horizon:
                    state = Forecast(margins, self.laws, state.copula.after_paths(u))

    def _observed_scores(self, z: FloatArray) -> FloatArray:
        # A normal margin can put a crash at exactly 0.
        return np.clip(self.scores(z), check.EDGE, 1 - check.EDGE)

    def log_densities(
        self, z: FloatArray, deviation: FloatArray
    ) -> tuple[FloatArray, FloatArray, CopulaState]:
        """Return consecutive rows' log densities, the copula's part, and its next step.

        The rows are given by their residuals and volatilities.
        """
        joined, copula = self.copula.update_rows(self._observed_scores(z))
        own = sum(law.log_pdf(x) for law, x in zip(self.laws, z.T, strict=True))
        return joined + own - np.log(deviation).sum(axis=1), joined, copula

    def follow(self, returns: FloatArray) -> tuple[Outcomes, "Forecast"]:
        """Return how observed rows met their forecasts, and the state after."""
        mean, deviation, margins = self.margins.update_rows(returns)
        z = (returns - mean) / deviation
        whole, joined, copula = self.log_densities(z, deviation)
        new = window = None
        if self.errors:
            correlations = self.copula.correlations(self._observed_scores(z))
            new = Errors(returns, mean, deviation, correlations)
            window = self.errors.then(new)
        return Outcomes(whole, joined, new), Forecast(
            margins, self.laws, copula, window
        )

    def calibration(self, weights: FloatArray) -> Calibration:
        """Return a portfolio's past errors, from which its next row is forecast."""
        assert self.errors
        mean = self.margins.mean
        correlation = self.copula.correlation()[None]
        unseen = Errors(mean * np.nan, mean, self.margins.volatility, correlation)
        return Calibration(self.errors, unseen, weights)
