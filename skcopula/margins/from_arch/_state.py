"""The forecasts of fitted arch models, through arch's own public methods."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from skcopula._typing import FloatArray, Record
from skcopula.margins._state import MarginState
from skcopula.margins.from_arch._template import build_arch_model

# arch holds each path's whole memory, so it simulates so many paths at a time.
_PATHS = 20_000


class FittedSeries(NamedTuple):
    """One asset's model. Its parameters are those of the returns over ``scale``."""

    template: Record
    params: FloatArray
    scale: float

    def forecasts(self, returns: FloatArray) -> FloatArray:
        """Return the mean and the volatility of each row and the next, (2, n_rows + 1).

        The first rows, which a mean needs as lags, get 0 and the ``scale``.
        """
        # The forecast of a row does not depend on that row, so the last is a dummy.
        scaled = np.append(returns / self.scale, 0.0)
        result = build_arch_model(self.template, scaled).fix(self.params)
        means = np.nan_to_num(scaled - result.resid)
        volatilities = np.nan_to_num(result.conditional_volatility, nan=1.0)
        return self.scale * np.array([means, volatilities])

    def after_paths(self, returns: FloatArray, residuals: FloatArray) -> FloatArray:
        """Return the mean and the volatility of each path's next row, (2, n_paths).

        The paths go on from ``returns`` by residuals of shape (n_paths, n_steps).
        """
        model = build_arch_model(self.template, returns / self.scale)
        # With a last residual of zero, a path's last value is its mean.
        padded = np.pad(residuals, [(0, 0), (0, 1)])
        parts = []
        for shocks in np.array_split(padded, -(-len(padded) // _PATHS)):
            paths = model.forecast(
                self.params,
                horizon=shocks.shape[1],
                method="simulation",
                simulations=len(shocks),
                rng=lambda size, shocks=shocks: shocks,
            ).simulations
            variances = paths.residual_variances[-1, :, -1]
            parts.append([paths.values[-1, :, -1], np.sqrt(variances)])
        return self.scale * np.hstack(parts)


@dataclass(frozen=True)
class ArchState(MarginState):
    """All the rows so far. arch keeps no state, so each forecast runs through them."""

    series: list[FittedSeries]
    returns: FloatArray  #: observed, of shape (n_rows, n_assets)
    #: The simulated residuals since, each step of shape (n_paths, n_assets).
    steps: tuple[FloatArray, ...] = ()

    def forecast_rows(self) -> FloatArray:
        """Return every row's forecasts and the next's, (2, n_rows + 1, n_assets)."""
        pairs = zip(self.series, self.returns.T, strict=True)
        return np.dstack([model.forecasts(column) for model, column in pairs])

    @cached_property
    def _next(self) -> FloatArray:
        if not self.steps:
            return self.forecast_rows()[:, -1:]
        by_asset = np.transpose(self.steps)
        assets = zip(self.series, self.returns.T, by_asset, strict=True)
        return np.dstack([model.after_paths(x, z) for model, x, z in assets])

    @property
    def mean(self) -> FloatArray:
        return self._next[0]

    @property
    def volatility(self) -> FloatArray:
        return self._next[1]

    def _simulate(self, residuals: FloatArray) -> tuple[FloatArray, Self]:
        steps = (np.broadcast_to(z, residuals.shape) for z in self.steps)
        state = replace(self, steps=(*steps, residuals.copy()))
        return self.mean + self.volatility * residuals, state

    def _filter(self, returns: FloatArray) -> tuple[FloatArray, FloatArray, Self]:
        assert not self.steps
        state = replace(self, returns=np.vstack([self.returns, returns]))
        means, volatilities = state.forecast_rows()[:, len(self.returns) : -1]
        return means, volatilities, state
