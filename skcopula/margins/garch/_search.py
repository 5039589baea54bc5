"""Maximum likelihood for one series, from a fixed set of starts."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from skcopula._kernels.recursions.garch import TERMS, pull_back
from skcopula._typing import FloatArray
from skcopula.margins.garch._model import (
    SeriesModel,
    Spec,
    backcast_variance,
    run_recursion,
)

_MAX_ITERATIONS = 500
# The largest slope of the mean log-likelihood that still counts as a maximum.
_FLAT = 1e-3
# Every point with ar = -ma is white noise, and maxima lie all along that line.
_CANCELLING: tuple[float, ...] = (0.0, 0.99, -0.9, 0.6, -0.99, 0.9, -0.6, 0.97, -0.97)
# Sums of alpha and of beta: the usual slow decay, a short memory, a very long one.
_MEMORIES: tuple[tuple[float, float], ...] = ((0.1, 0.85), (0.3, 0.3), (0.02, 0.975))
# Moving windows overlap, so this many in a row share the starts among them.
_TURNS = 5


class Fit(NamedTuple):
    """The outcome of a search. `backcast` and `point` describe ``series / scale``."""

    model: SeriesModel
    scale: float
    backcast: float
    point: FloatArray
    bic: float
    converged: bool


def fit_series(
    spec: Spec, series: FloatArray, previous: Fit | None = None, turn: int = 0
) -> Fit:
    """Fit a model to one series.

    `previous` is the fit to an overlapping window. The search then starts from it
    and from a share of the usual starts, which `turn` rotates.
    """
    scale = float(series.std())
    scaled = series / scale
    backcast = backcast_variance(scaled)
    likelihood = _Likelihood(spec, scaled, backcast)

    if previous is None:
        memories = _MEMORIES[1:]
        roots = _CANCELLING
        best = likelihood.maximise(likelihood.start(*_MEMORIES[0]))
    else:
        share = slice(turn % _TURNS, None, _TURNS)
        memories = _MEMORIES[share]
        roots = _CANCELLING[share]
        best = likelihood.maximise(previous.point)
    for memory in memories:
        best = _better(best, likelihood.maximise(likelihood.start(*memory)))
    for position in roots if spec.ar and spec.ma else ():
        for start in likelihood.cancelling_starts(best.point, position):
            best = _better(best, likelihood.maximise(start))
    if best.slope > _FLAT / 10:
        best = likelihood.maximise(best.point)

    n = len(series)
    params = spec.split(likelihood.decode(best.point)[0])
    params = params._replace(mu=params.mu * scale, omega=params.omega * scale**2)
    model = SeriesModel(spec, params, backcast * scale**2)
    bic = 2 * n * (math.log(scale) + best.loss) + len(best.point) * math.log(n)
    return Fit(model, scale, backcast, best.point, bic, best.slope <= _FLAT)


class _Maximum(NamedTuple):
    """Where a search ended, and the largest slope left there."""

    point: FloatArray
    loss: float
    slope: float


def _better(best: _Maximum, rival: _Maximum) -> _Maximum:
    """Keep the earlier maximum unless the rival wins by more than rounding could."""
    return rival if rival.loss < best.loss - 1e-7 else best


class _Likelihood:
    """The loss over a box whose every point is stationary and invertible.

    A point holds the coordinates of the mean, the volatility and the innovations.
    """

    def __init__(self, spec: Spec, series: FloatArray, backcast: float) -> None:
        self._spec = spec
        self._series = series
        self._backcast = backcast
        self._components = spec.components
        self._places = spec.places
        self._bounds = np.array(
            [pair for part, _ in self._components for pair in part.bounds(series)]
        )
        # The loss runs thousands of times, so it reuses these.
        self._identity = np.eye(len(self._bounds))
        self._weights = np.zeros((len(TERMS), spec.depth, 1))
        self._by_weight = np.zeros((len(TERMS), spec.depth))
        self._by_forecast = np.empty((2, len(series)))

    def start(self, alpha: float, beta: float) -> FloatArray:
        """Return a constant mean, with this memory in the variance."""
        spec = self._spec
        mean = spec.mean.start(self._series.mean())
        return np.r_[mean, spec.volatility.start(alpha, beta), spec.innovations.start()]

    def cancelling_starts(self, point: FloatArray, position: float) -> list[FloatArray]:
        """Move the mean equation to where its AR and MA parts cancel."""
        patterns: list[tuple[float, ...]] = [(position,)]
        if min(self._spec.mean) > 1:
            # Two lags can also cancel as a pair of complex roots.
            patterns.append((position, -0.9))
        means = [self._spec.mean.start(point[0], partials) for partials in patterns]
        return [np.r_[mean, point[len(mean) :]] for mean in means]

    def decode(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the parameters at a point, in one vector, and their Jacobian."""
        coordinates = point.tolist()
        jacobian = self._identity.copy()
        params = []
        for component, place in self._components:
            params += component.decode(coordinates[place], jacobian[place, place])
        return np.array(params), jacobian

    def loss(self, point: FloatArray) -> tuple[float, FloatArray]:
        """Return minus the mean log-likelihood, and its gradient."""
        params, jacobian = self.decode(point)
        series = self._series
        weights = self._weights
        slopes = self._by_forecast
        n = len(series)
        n_weights = len(self._places)
        weights.put(self._places, params[:n_weights])
        forecasts = run_recursion(weights, self._backcast, series)
        total, by_shape = self._spec.innovations.loglik(
            params[n_weights:], series, forecasts, slopes
        )
        pull_back(weights, self._backcast, series, forecasts, slopes, self._by_weight)
        gradient = np.concatenate([self._by_weight.take(self._places), by_shape])
        return -total / n, gradient @ jacobian / -n

    def maximise(self, start: FloatArray) -> _Maximum:
        """Find the local maximum of the likelihood above a start."""
        lower, upper = self._bounds.T
        result = minimize(
            self.loss,
            np.clip(start, lower, upper),
            jac=True,
            method="L-BFGS-B",
            bounds=self._bounds,
            options={
                "maxiter": _MAX_ITERATIONS,
                "ftol": 1e-13,
                "gtol": 1e-5,
                "maxcor": 20,
            },
        )
        step = np.clip(result.x - result.jac, lower, upper) - result.x
        return _Maximum(result.x, float(result.fun), float(np.abs(step).max()))
