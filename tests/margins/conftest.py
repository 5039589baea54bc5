import numpy as np
import pandas as pd
import pytest


def _simulate(n, seed, *, ar=0.5, ma=-0.2, omega=4e-6, alpha=0.1, beta=0.85, nu=None):
    rng = np.random.default_rng(seed)
    z = (
        rng.normal(size=n)
        if nu is None
        else rng.standard_t(nu, n) * (1 - 2 / nu) ** 0.5
    )
    volatility, shock, variance = 0.0, 0.0, omega / (1 - alpha - beta)
    series = np.empty(n)
    for t in range(n):
        variance = omega + alpha * shock**2 + beta * variance
        mean = ar * volatility + ma * shock
        shock = variance**0.5 * z[t]
        volatility = mean + shock
        series[t] = 1e-3 + volatility
    return series


def _naive_filter(series, params, fitted_on):
    """Return shocks and variances, with one plain step for each row."""

    def lags(name):
        return [value for key, value in params.items() if key.startswith(f"{name}[")]

    def dot(name, past):
        return sum(c * x for c, x in zip(lags(name), reversed(past), strict=False))

    early = (fitted_on - fitted_on.mean())[:75]
    backcast = np.average(early**2, weights=0.94 ** np.arange(len(early)))
    volatilitys, shocks, squares, variances = [], [], [backcast] * 3, [backcast] * 3
    for value in series:
        volatility = value - params["mu"]
        shock = volatility - dot("ar", volatilitys) - dot("ma", shocks)
        variances.append(
            params["omega"] + dot("alpha", squares) + dot("beta", variances)
        )
        volatilitys.append(volatility)
        shocks.append(shock)
        squares.append(shock**2)
    return np.array(shocks), np.array(variances[3:])


@pytest.fixture(scope="session")
def simulate():
    return _simulate


@pytest.fixture(scope="session")
def naive_filter():
    return _naive_filter


@pytest.fixture(scope="session")
def returns():
    index = pd.date_range("2020-01-01", periods=600, name="Date")
    return pd.DataFrame({"A": _simulate(600, 1), "B": _simulate(600, 2, nu=6)}, index)
