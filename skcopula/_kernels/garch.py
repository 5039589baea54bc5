"""The ARMA-GARCH likelihood with its gradient, for the optimiser's inner loop."""

import math

from skcopula._kernels.jit import kernel
from skcopula._typing import FloatArray


@kernel
def arma_garch_loglik(
    deviations: FloatArray,
    ar: FloatArray,
    ma: FloatArray,
    omega: float,
    alpha: FloatArray,
    beta: FloatArray,
    nu: float,
    backcast: float,
    work: FloatArray,
    gradient: FloatArray,
) -> float:
    """Return the log-likelihood without the density's normalising constant.

    `deviations` is the series less its mean, `nu` is infinite for normal
    innovations, and `work` is scratch space of shape (4, n). The slopes in mu, ar,
    ma, omega, alpha, beta and nu are added to `gradient`, in that order.
    """
    n = len(deviations)
    shocks, variances, by_shock, by_variance = work[0], work[1], work[2], work[3]
    first_ma = 1 + len(ar)
    at_omega = first_ma + len(ma)
    first_beta = at_omega + 1 + len(alpha)
    at_nu = first_beta + len(beta)

    loglik = 0.0
    for t in range(n):
        shock, variance = deviations[t], omega
        for k in range(len(ar)):
            shock -= ar[k] * deviations[t - k - 1] if k < t else 0.0
        for k in range(len(ma)):
            shock -= ma[k] * shocks[t - k - 1] if k < t else 0.0
        for k in range(len(alpha)):
            past = shocks[t - k - 1] if k < t else 0.0
            variance += alpha[k] * (past * past if k < t else backcast)
        for k in range(len(beta)):
            variance += beta[k] * (variances[t - k - 1] if k < t else backcast)
        shocks[t], variances[t] = shock, variance

        z2 = shock * shock / variance
        weight, penalty = 1.0, z2
        if nu < math.inf:
            log_kernel = math.log(1 + z2 / (nu - 2))
            weight, penalty = (nu + 1) / (nu - 2 + z2), (nu + 1) * log_kernel
            gradient[at_nu] += (weight * z2 / (nu - 2) - log_kernel) / 2
        loglik -= (math.log(variance) + penalty) / 2
        by_shock[t] = -weight * shock / variance
        by_variance[t] = (weight * z2 - 1) / (2 * variance)

    # Going backwards, each row's slopes are complete once the later rows have
    # handed theirs down, so one pass gives the gradient for any orders.
    for t in range(n - 1, -1, -1):
        mean_slope, variance_slope = by_shock[t], by_variance[t]
        gradient[0] -= mean_slope
        gradient[at_omega] += variance_slope
        for k in range(len(ar)):
            if k < t:
                gradient[0] += mean_slope * ar[k]
                gradient[1 + k] -= mean_slope * deviations[t - k - 1]
        for k in range(len(ma)):
            if k < t:
                gradient[first_ma + k] -= mean_slope * shocks[t - k - 1]
                by_shock[t - k - 1] -= mean_slope * ma[k]
        for k in range(len(alpha)):
            square = backcast
            if k < t:
                past = shocks[t - k - 1]
                square = past * past
                by_shock[t - k - 1] += 2 * variance_slope * alpha[k] * past
            gradient[at_omega + 1 + k] += variance_slope * square
        for k in range(len(beta)):
            past = backcast
            if k < t:
                past = variances[t - k - 1]
                by_variance[t - k - 1] += variance_slope * beta[k]
            gradient[first_beta + k] += variance_slope * past
    return loglik
