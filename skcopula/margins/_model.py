"""The model of one series: an ARMA mean on arch's GARCH and distributions."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import digamma

from skcopula._kernels.garch import arma_garch_loglik
from skcopula._typing import FloatArray


class Spec(NamedTuple):
    """The orders and the innovations of a model."""

    ar: int
    ma: int
    alpha: int
    beta: int
    dist: str

    @property
    def names(self) -> list[str]:
        """The names of the parameters, in the order of `Params.flat`."""

        def lags(name: str) -> list[str]:
            return [f"{name}[{lag + 1}]" for lag in range(getattr(self, name))]

        mean = ["mu", *lags("ar"), *lags("ma")]
        shape = ["nu"] if self.dist == "t" else []
        return [*mean, "omega", *lags("alpha"), *lags("beta"), *shape]


class Params(NamedTuple):
    """The parameters of one series. `nu` is empty for normal innovations."""

    mu: float
    ar: FloatArray
    ma: FloatArray
    omega: float
    alpha: FloatArray
    beta: FloatArray
    nu: FloatArray

    def flat(self) -> FloatArray:
        """Return all parameters in one vector."""
        return np.hstack(self)


class State(NamedTuple):
    """All that the next step depends on, in the series' unit, latest value last."""

    params: Params
    returns: FloatArray
    shocks: FloatArray
    variances: FloatArray


def backcast_variance(series: FloatArray) -> float:
    """Estimate the variance just before the first row, as arch does."""
    from arch.univariate import GARCH

    return float(GARCH().backcast(series - series.mean()))


def run_recursion(
    params: Params, series: FloatArray, backcast: float
) -> tuple[FloatArray, FloatArray]:
    """Return the shocks and their conditional variances.

    Before the first row the series sits at its mean, shocks are zero in the mean
    equation, and both squared shocks and variances equal `backcast`.
    """
    from arch.univariate import GARCH
    from scipy.signal import lfilter

    shocks = lfilter(np.r_[1, -params.ar], np.r_[1, params.ma], series - params.mu)
    # arch's own bounds depend on the whole series, so they would look ahead.
    no_bounds = np.tile([0.0, np.finfo(float).max], (len(series), 1))
    variances = GARCH(p=len(params.alpha), q=len(params.beta)).compute_variance(
        np.r_[params.omega, params.alpha, params.beta],
        shocks,
        np.empty(len(series)),
        backcast,
        no_bounds,
    )
    return shocks, variances


def loglik(params: Params, series: FloatArray, backcast: float) -> float:
    """Return the log-likelihood."""
    from arch.univariate import Normal, StudentsT

    distribution = StudentsT() if len(params.nu) else Normal()
    shocks, variances = run_recursion(params, series, backcast)
    return float(distribution.loglikelihood(params.nu, shocks, variances))


def loglik_and_gradient(
    params: Params, series: FloatArray, backcast: float
) -> tuple[float, FloatArray]:
    """Return the same as `loglik`, fast, with the slopes in `Params.flat` order."""
    mu, ar, ma, omega, alpha, beta, shape = params
    n, nu = len(series), shape[0] if len(shape) else math.inf
    gradient = np.zeros(2 + sum(map(len, (ar, ma, alpha, beta, shape))))
    total = arma_garch_loglik(
        series - mu,
        ar,
        ma,
        omega,
        alpha,
        beta,
        nu,
        backcast,
        np.empty((4, n)),
        gradient,
    )
    if not len(shape):
        return total - n * math.log(2 * math.pi) / 2, gradient
    log_ratio = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)
    gradient[-1] += n * (digamma((nu + 1) / 2) - digamma(nu / 2) - 1 / (nu - 2)) / 2
    return total + n * (log_ratio - math.log(math.pi * (nu - 2)) / 2), gradient
