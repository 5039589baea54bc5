import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import nasdaq, sp500
from numpy.testing import assert_allclose
from scipy.stats import norm

import skcopula as sk


@pytest.fixture(scope="module")
def X():
    prices = {"SP": sp500.load()["Adj Close"], "NQ": nasdaq.load()["Adj Close"]}
    return 100 * sk.log_returns(pd.DataFrame(prices))[-1100:]


@pytest.fixture(scope="module")
def model():
    margins = sk.ArmaGarchFilter(arma=(0, 0), leverage=True)
    return sk.CopulaGarch(sk.GaussianCopula(), filter=margins, margins="normal")


def arch_fit(series, **options):
    return arch_model(series, o=1).fit(disp="off", tol=1e-10, **options)


@pytest.mark.slow
def test_simulated_variances_are_those_that_arch_expects(X, model):
    paths = model.fit(X).simulate(horizon=5, n_paths=200_000, random_state=0)
    for k, name in enumerate(X):
        expected = arch_fit(X[name]).forecast(horizon=5).variance.iloc[-1]
        volatility = model.forecast_.loc[name, "volatility"]
        assert volatility**2 == pytest.approx(expected.iloc[0], rel=2e-3)
        # A variance from this many paths has an error of up to 0.5%.
        assert_allclose(paths[:, :, k].var(axis=0), expected, rtol=0.02)


def test_a_simulated_fall_is_followed_by_more_variance(X, model):
    paths = model.fit(X).simulate(horizon=2, n_paths=200_000, random_state=0)[:, :, 0]
    mu, omega, alpha, gamma, beta = arch_fit(X["SP"]).params
    variance, fell = model.forecast_.loc["SP", "volatility"] ** 2, paths[:, 0] < mu
    for rows, response in ((fell, alpha + gamma), (~fell, alpha)):
        expected = omega + (response + beta) * variance
        assert paths[rows, 1].var() == pytest.approx(expected, rel=0.02)


@pytest.mark.slow
def test_a_backtest_follows_the_variances_of_arch(X, model):
    result = sk.backtest(
        model, X, start=1000, weights=(1, 0), refit_every=50, random_state=0
    )
    expected = []
    for first in (1000, 1050):
        fit = arch_fit(X["SP"], last_obs=first)
        variances = fit.forecast(start=first - 1).variance["h.1"].to_numpy()[:50]
        expected.extend(norm.ppf(0.99) * np.sqrt(variances) - fit.params["mu"])
    table = result.forecasts
    assert (abs(table["var"] - expected) < 4 * table["var_std_error"]).all()
