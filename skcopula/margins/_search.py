"""Maximum likelihood for one series, from a fixed set of starts."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from skcopula._typing import FloatArray
from skcopula.margins._model import (
    Params,
    Spec,
    backcast_variance,
    loglik,
    loglik_and_gradient,
    run_recursion,
)

_MAX_AR = 0.999
# The likelihood often creeps up to an MA unit root, where the filter would never
# forget its start and later residuals would drift.
_MAX_MA = 0.99
_MAX_PERSISTENCE = 1 - 1e-6
_MAX_ITERATIONS = 500
# The largest slope of the mean log-likelihood that still counts as a maximum.
_FLAT = 1e-3
# Every point with ar = -ma is white noise, and maxima lie all along that ridge.
_RIDGE: tuple[float, ...] = (0.0, 0.99, -0.9, 0.6, -0.99, 0.9, -0.6, 0.97, -0.97)
# Sums of alpha and of beta: the usual slow decay, a short memory, a very long one.
_MEMORIES: tuple[tuple[float, float], ...] = ((0.1, 0.85), (0.3, 0.3), (0.02, 0.975))
# Moving windows overlap, so this many in a row share the starts among them.
_TURNS = 5


class Fit(NamedTuple):
    """A fitted model. `params` and `backcast` describe ``series / scale``."""

    spec: Spec
    params: Params
    scale: float
    backcast: float
    point: FloatArray
    bic: float
    converged: bool

    def run(self, series: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the shocks and the conditional volatilities, in the series' unit."""
        scaled = series / self.scale
        shocks, variances = run_recursion(self.params, scaled, self.backcast)
        return shocks * self.scale, np.sqrt(variances) * self.scale

    def unscaled(self) -> Params:
        """Return the parameters in the series' own unit."""
        mu, omega = self.params.mu, self.params.omega
        return self.params._replace(mu=mu * self.scale, omega=omega * self.scale**2)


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
    surface = _Surface(spec, scaled, backcast)

    if previous is None:
        memories, ridge = _MEMORIES[1:], _RIDGE
        best = surface.climb(surface.start(*_MEMORIES[0]))
    else:
        share = slice(turn % _TURNS, None, _TURNS)
        memories, ridge = _MEMORIES[share], _RIDGE[share]
        best = surface.climb(previous.point)
    for memory in memories:
        best = _better(best, surface.climb(surface.start(*memory)))
    for position in ridge if spec.ar and spec.ma else ():
        for start in surface.ridge_starts(best.point, position):
            best = _better(best, surface.climb(start))
    if best.slope > _FLAT / 10:
        best = surface.climb(best.point)

    n = len(series)
    params = surface.decode(best.point)[0]
    deviance = 2 * (n * math.log(scale) - loglik(params, scaled, backcast))
    bic = deviance + len(best.point) * math.log(n)
    return Fit(spec, params, scale, backcast, best.point, bic, best.slope <= _FLAT)


class _Peak(NamedTuple):
    point: FloatArray
    loss: float
    slope: float


def _better(best: _Peak, rival: _Peak) -> _Peak:
    """Keep the earlier peak unless the rival wins by more than rounding could."""
    return rival if rival.loss < best.loss - 1e-7 else best


class _Surface:
    """The loss over a box whose every point is stationary and invertible.

    A point holds mu, the partial autocorrelations of the AR and MA polynomials, the
    root of omega, the share that each alpha and beta takes of the persistence
    still left, and 1 / nu.
    """

    def __init__(self, spec: Spec, series: FloatArray, backcast: float) -> None:
        self._spec, self._series, self._backcast = spec, series, backcast
        self._omega = 1 + spec.ar + spec.ma
        self._ar = slice(1, 1 + spec.ar)
        self._ma = slice(1 + spec.ar, self._omega)
        self._garch = slice(self._omega + 1, self._omega + 1 + spec.alpha + spec.beta)
        self._bounds = np.array(
            [(series.min(), series.max())]
            + [(-_MAX_AR, _MAX_AR)] * spec.ar
            + [(-_MAX_MA, _MAX_MA)] * spec.ma
            + [(1e-4, 10.0)]
            + [(0.0, 1.0)] * (spec.alpha + spec.beta)
            + [(1 / 500, 1 / 2.05)] * (spec.dist == "t")
        )

    def start(self, alpha: float, beta: float) -> FloatArray:
        """Return a constant mean, with this memory in the variance."""
        spec = self._spec
        point = np.zeros(len(self._bounds))
        point[0] = self._series.mean()
        point[self._omega] = math.sqrt(1 - alpha - beta * bool(spec.beta))
        point[self._omega + 1] = alpha
        if spec.beta:
            point[self._omega + 1 + spec.alpha] = beta / (1 - alpha)
        point[self._garch.stop :] = 1 / 6
        return point

    def ridge_starts(self, point: FloatArray, position: float) -> list[FloatArray]:
        """Move the mean equation to where its AR and MA parts cancel."""
        patterns = [[position]]
        if min(self._spec.ar, self._spec.ma) > 1:
            # Two lags can also cancel as a pair of complex roots.
            patterns.append([position, -0.9])
        starts = []
        for partials in patterns:
            start = point.copy()
            start[1 : self._omega] = 0.0
            start[self._ar][: len(partials)] = partials
            start[self._ma][: len(partials)] = partials
            starts.append(start)
        return starts

    def decode(self, point: FloatArray) -> tuple[Params, FloatArray]:
        """Return the parameters at a point, and their Jacobian."""
        jacobian = np.eye(len(point))
        ar, jacobian[self._ar, self._ar] = _from_partials(point[self._ar])
        ma, slopes = _from_partials(point[self._ma])
        jacobian[self._ma, self._ma] = -slopes
        root = point[self._omega]
        jacobian[self._omega, self._omega] = 2 * root
        garch, jacobian[self._garch, self._garch] = _from_shares(point[self._garch])
        alpha, beta = garch[: self._spec.alpha], garch[self._spec.alpha :]
        nu = 1 / point[self._garch.stop :]
        if len(nu):
            jacobian[-1, -1] = -(nu[0] ** 2)
        return Params(point[0], ar, -ma, root**2, alpha, beta, nu), jacobian

    def loss(self, point: FloatArray) -> tuple[float, FloatArray]:
        """Return minus the mean log-likelihood, and its gradient."""
        params, jacobian = self.decode(point)
        total, gradient = loglik_and_gradient(params, self._series, self._backcast)
        n = len(self._series)
        return -total / n, gradient @ jacobian / -n

    def climb(self, start: FloatArray) -> _Peak:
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
        return _Peak(result.x, float(result.fun), float(np.abs(step).max()))


def _from_partials(partials: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return AR coefficients and their Jacobian, by the Durbin-Levinson recursion."""
    coefficients, jacobian = partials.copy(), np.eye(len(partials))
    for k in range(1, len(partials)):
        mirrored = coefficients[:k][::-1].copy()
        coefficients[:k] -= partials[k] * mirrored
        jacobian[:k] -= partials[k] * jacobian[:k][::-1]
        jacobian[:k, k] = -mirrored
    return coefficients, jacobian


def _from_shares(shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return GARCH coefficients that sum to less than 1, and their Jacobian."""
    left, left_slopes = _MAX_PERSISTENCE, [0.0] * len(shares)
    coefficients, jacobian = [], []
    for k, share in enumerate(shares.tolist()):
        coefficients.append(left * share)
        jacobian.append([share * slope for slope in left_slopes])
        jacobian[k][k] = left
        left_slopes = [(1 - share) * slope for slope in left_slopes]
        left_slopes[k] = -left
        left *= 1 - share
    return np.array(coefficients), np.array(jacobian)
