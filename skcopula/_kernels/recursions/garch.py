"""The one ARMA-GARCH recursion, which fits, filters and simulates.

With the shocks e_t = x_t - mean_t, and sums over the lags i = 1, 2, ...:

    mean_t = mu + sum(ar_i (x_{t-i} - mu) + ma_i e_{t-i})
    variance_t = omega + sum((alpha_i + gamma_i [e_{t-i} < 0]) e_{t-i}**2
                             + beta_i variance_{t-i})

``weights[term, lag, asset]`` holds the parameters. The terms are `TERMS`, a lag that a
model lacks is zero, and the constants mu and omega stand at the first lag.

``ahead[moment, lag, path, asset]`` is the state: what the past adds to the mean and to
the variance of each coming row. At the first lag that is the whole forecast.

In a fit, ``series`` is (n,). Its ``forecasts`` are (2, n), the means and the variances,
and ``slopes`` are the log-likelihood's derivatives in each of them.
"""

import math

from skcopula._kernels.jit import helper, kernel
from skcopula._typing import FloatArray

TERMS = ("mu", "ar", "ma", "omega", "alpha", "gamma", "beta")
MU, AR, MA, OMEGA, ALPHA, GAMMA, BETA = range(len(TERMS))
MEAN, VARIANCE = range(2)


@helper
def _mean_step(
    weights: FloatArray, lag: int, asset: int, value: float, shock: float
) -> float:
    """Return what a row adds to the mean ``lag + 1`` rows later."""
    return (
        weights[MU, lag, asset]
        + weights[AR, lag, asset] * (value - weights[MU, 0, asset])
        + weights[MA, lag, asset] * shock
    )


@helper
def _response(weights: FloatArray, lag: int, asset: int, shock: float) -> float:
    """Return the slope of a later variance in a shock, halved."""
    fall = min(shock, 0.0)
    return weights[ALPHA, lag, asset] * shock + weights[GAMMA, lag, asset] * fall


@helper
def _variance_step(
    weights: FloatArray, lag: int, asset: int, shock: float, variance: float
) -> float:
    """Return what a row adds to the variance ``lag + 1`` rows later."""
    return (
        weights[OMEGA, lag, asset]
        + _response(weights, lag, asset, shock) * shock
        + weights[BETA, lag, asset] * variance
    )


@helper
def _step(
    weights: FloatArray,
    ahead: FloatArray,
    path: int,
    asset: int,
    value: float,
    shock: float,
) -> None:
    """Move one asset of one path past a row, in place."""
    depth = weights.shape[1]
    variance = ahead[VARIANCE, 0, path, asset]
    for lag in range(depth):
        to_mean = _mean_step(weights, lag, asset, value, shock)
        to_variance = _variance_step(weights, lag, asset, shock, variance)
        if lag + 1 < depth:
            to_mean += ahead[MEAN, lag + 1, path, asset]
            to_variance += ahead[VARIANCE, lag + 1, path, asset]
        ahead[MEAN, lag, path, asset] = to_mean
        ahead[VARIANCE, lag, path, asset] = to_variance


@kernel
def follow_rows(
    weights: FloatArray, ahead: FloatArray, returns: FloatArray, forecasts: FloatArray
) -> None:
    """Move one path past observed rows, and fill ``forecasts[moment, row, asset]``.

    ``returns`` is (n, n_assets).
    """
    for asset in range(returns.shape[1]):
        for t in range(len(returns)):
            value = returns[t, asset]
            mean = ahead[MEAN, 0, 0, asset]
            forecasts[MEAN, t, asset] = mean
            forecasts[VARIANCE, t, asset] = ahead[VARIANCE, 0, 0, asset]
            _step(weights, ahead, 0, asset, value, value - mean)


@kernel
def advance_paths(
    weights: FloatArray, ahead: FloatArray, residuals: FloatArray, returns: FloatArray
) -> None:
    """Move each path past a row of standardised residuals, and fill `returns`.

    ``residuals`` and ``returns`` are (n_paths, n_assets).
    """
    for path in range(len(residuals)):
        for asset in range(residuals.shape[1]):
            shock = math.sqrt(ahead[VARIANCE, 0, path, asset]) * residuals[path, asset]
            value = ahead[MEAN, 0, path, asset] + shock
            returns[path, asset] = value
            _step(weights, ahead, path, asset, value, shock)


@kernel
def start_state(weights: FloatArray, backcast: float, ahead: FloatArray) -> None:
    """Set the state of one series before its first row.

    Until then it sat at its mean. Its variances and squared shocks were `backcast`,
    and half of the shocks were falls.
    """
    memory = 0.0
    for lag in range(weights.shape[1] - 1, -1, -1):
        memory += weights[ALPHA, lag, 0] + weights[GAMMA, lag, 0] / 2
        memory += weights[BETA, lag, 0]
        ahead[MEAN, lag, 0, 0] = weights[MU, lag, 0]
        ahead[VARIANCE, lag, 0, 0] = weights[OMEGA, lag, 0] + memory * backcast


@helper
def _add_log(total: float, product: float, factor: float) -> tuple[float, float]:
    """Add to the sum ``total + log(product)``, taking a log only when it must."""
    product *= factor
    if 1e-100 < product < 1e100:
        return total, product
    return total + math.log(product), 1.0


@kernel
def normal_terms(
    series: FloatArray, forecasts: FloatArray, slopes: FloatArray
) -> float:
    """Return the normal log-likelihood less its constant, and fill ``slopes``.

    With z2 = e**2 / variance, it is -sum(log(variance) + z2) / 2.
    """
    total = 0.0
    product = 1.0
    for t in range(len(series)):
        shock = series[t] - forecasts[MEAN, t]
        variance = forecasts[VARIANCE, t]
        precision = 1 / variance
        z2 = shock * shock * precision
        total, product = _add_log(total + z2, product, variance)
        slopes[MEAN, t] = shock * precision
        slopes[VARIANCE, t] = (z2 - 1) * precision / 2
    return -(total + math.log(product)) / 2


@kernel
def student_terms(
    nu: float, series: FloatArray, forecasts: FloatArray, slopes: FloatArray
) -> tuple[float, float]:
    """Return Student's log-likelihood less its constant, and its slope in ``nu``.

    It also fills ``slopes``. With z2 = e**2 / variance, the log-likelihood is

        -sum(log(variance) + (nu + 1) log(1 + z2 / (nu - 2))) / 2.
    """
    log_variance = 0.0
    variances = 1.0
    log_kernel = 0.0
    kernels = 1.0
    weighted_squares = 0.0
    per_nu = 1 / (nu - 2)
    for t in range(len(series)):
        shock = series[t] - forecasts[MEAN, t]
        variance = forecasts[VARIANCE, t]
        precision = 1 / variance
        z2 = shock * shock * precision
        weight = (nu + 1) / (nu - 2 + z2)
        log_variance, variances = _add_log(log_variance, variances, variance)
        log_kernel, kernels = _add_log(log_kernel, kernels, 1 + z2 * per_nu)
        weighted_squares += weight * z2
        slopes[MEAN, t] = weight * shock * precision
        slopes[VARIANCE, t] = (weight * z2 - 1) * precision / 2
    log_variance += math.log(variances)
    log_kernel += math.log(kernels)
    loglik = -(log_variance + (nu + 1) * log_kernel) / 2
    return loglik, (weighted_squares * per_nu - log_kernel) / 2


@kernel
def pull_back(
    weights: FloatArray,
    backcast: float,
    series: FloatArray,
    forecasts: FloatArray,
    slopes: FloatArray,
    gradient: FloatArray,
) -> None:
    """Turn slopes in one series' forecasts into ``gradient[term, lag]``.

    This is reverse-mode differentiation of the recursion. Going backwards, a row's
    slopes are complete once it has taken its share of the later rows', so one pass
    serves any orders. It overwrites ``slopes``.
    """
    n = len(series)
    depth = weights.shape[1]
    mu = weights[MU, 0, 0]
    by_mu = by_omega = 0.0
    for t in range(n - 1, -1, -1):
        shock = series[t] - forecasts[MEAN, t]
        by_mean = slopes[MEAN, t]
        by_variance = slopes[VARIANCE, t]
        for lag in range(min(depth, n - 1 - t)):
            later_mean = slopes[MEAN, t + lag + 1]
            later_variance = slopes[VARIANCE, t + lag + 1]
            by_mean -= 2 * _response(weights, lag, 0, shock) * later_variance
            by_mean -= weights[MA, lag, 0] * later_mean
            by_variance += weights[BETA, lag, 0] * later_variance
            by_mu -= weights[AR, lag, 0] * later_mean
        slopes[MEAN, t] = by_mean
        slopes[VARIANCE, t] = by_variance
        by_mu += by_mean
        by_omega += by_variance
    gradient[MU, 0] = by_mu
    gradient[OMEGA, 0] = by_omega

    by_start = 0.0
    for lag in range(min(depth, n)):
        by_start += slopes[VARIANCE, lag] * backcast
        ar = 0.0
        ma = 0.0
        alpha = by_start
        gamma = by_start / 2
        beta = by_start
        for t in range(n - lag - 1):
            shock = series[t] - forecasts[MEAN, t]
            later_mean = slopes[MEAN, t + lag + 1]
            later_variance = slopes[VARIANCE, t + lag + 1]
            ar += later_mean * (series[t] - mu)
            ma += later_mean * shock
            alpha += later_variance * shock * shock
            gamma += later_variance * shock * min(shock, 0.0)
            beta += later_variance * forecasts[VARIANCE, t]
        gradient[AR, lag] = ar
        gradient[MA, lag] = ma
        gradient[BETA, lag] = beta
        gradient[ALPHA, lag] = alpha
        gradient[GAMMA, lag] = gamma
