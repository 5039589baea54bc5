import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import sp500
from numpy.testing import assert_allclose

from skcopula.margins import ArmaGarchFilter, log_returns


@pytest.fixture(scope="module")
def X():
    return 100 * log_returns(sp500.load()[["Adj Close"]]).set_axis(["A"], axis=1)


def gjr(**options):
    return ArmaGarchFilter(**{"arma": (0, 0), "leverage": True} | options)


def arch_fit(X, garch=(1, 1), dist="normal"):
    peer = arch_model(X, p=garch[0], o=1, q=garch[1], dist=dist)
    return peer.fit(disp="off", tol=1e-8)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("garch", [(1, 1), (2, 1), (1, 0)])
@pytest.mark.slow
def test_the_fit_agrees_with_arch(X, garch, dist, sign):
    model = gjr(garch=garch, dist=dist).fit(sign * X)
    ours, reference = model.params_["A"], arch_fit(sign * X, garch, dist)
    assert list(ours.index) == list(reference.params.index)
    assert_allclose(ours, reference.params, rtol=2e-3, atol=1e-5)
    assert_allclose(model.transform(sign * X)["A"], reference.std_resid, atol=2e-3)
    assert np.sign(ours["gamma[1]"]) == sign
    assert ours["alpha[1]"] + ours["gamma[1]"] >= 0


def test_gamma_has_a_row_only_with_leverage(X):
    assert list(gjr().fit(X).orders_.index) == ["ar", "ma", "alpha", "gamma", "beta"]
    plain = gjr(leverage=False).fit(X)
    assert list(plain.orders_.index) == ["ar", "ma", "alpha", "beta"]
    assert list(plain.params_.index) == ["mu", "omega", "alpha[1]", "beta[1]"]


@pytest.mark.filterwarnings("ignore:The first .* rows")
@pytest.mark.parametrize(
    ("causal", "window"), [(False, slice(109, 910)), (True, slice(100, 500))]
)
def test_a_window_agrees_with_arch(X, causal, window):
    X = X[:1000].reset_index(drop=True)
    model = gjr(window=400, causal=causal).fit(X)
    ours, reference = model.params_["A"].loc[500], arch_fit(X[window])
    assert_allclose(ours, reference.params, rtol=2e-3, atol=1e-4)
    fixed = arch_model(X[window.start : 520], o=1).fix(ours.tolist())
    assert_allclose(model.transform(X)["A"][500:520], fixed.std_resid[-20:], atol=1e-6)


@pytest.mark.parametrize("rows", [slice(None), slice(1000, 2000)])
@pytest.mark.slow
def test_bic_chooses_as_arch_would(X, rows):
    choices = [(1, 0), (1, 1), (1, 2), (2, 1), (2, 2)]
    best = min(choices, key=lambda garch: arch_fit(X[rows], garch).bic)
    orders = gjr(garch="bic").fit(X[rows]).orders_["A"]
    assert list(orders[["alpha", "beta", "gamma"]]) == [*best, 1]


@pytest.mark.parametrize("garch", [(1, 1), (2, 2)])
def test_simulated_paths_are_those_of_arch(X, garch):
    model = gjr(arma=(2, 0), garch=garch).fit(X)
    params = model.params_["A"].to_numpy(copy=True)
    params[0] *= 1 - params[1:3].sum()
    peer = arch_model(X, mean="AR", lags=2, p=garch[0], o=1, q=garch[1]).fix(params)
    draws = np.random.default_rng(0).normal(size=(50, 8))
    paths = peer.forecast(
        horizon=8, method="simulation", simulations=50, rng=lambda size: draws
    ).simulations
    state = model.next_state()
    for step, z in enumerate(draws.T):
        variances = np.broadcast_to(state.volatility[:, 0] ** 2, 50)
        assert_allclose(variances, paths.residual_variances[-1, :, step])
        returns, state = state.update_paths(z[:, None])
        assert_allclose(returns[:, 0], paths.values[-1, :, step], atol=1e-8)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_fit_is_stationary_when_the_data_is_not(sign):
    noise = np.random.default_rng(5).normal(size=(400, 1))
    growing = sign * noise * 1.01 ** np.arange(400)[:, None]
    _, _, alpha, gamma, beta = gjr().fit(growing).params_[0]
    assert min(alpha, alpha + gamma, beta) >= 0
    assert 0.99 < alpha + gamma / 2 + beta < 1


@pytest.mark.slow
def test_real_returns_converge(data_dir):
    path = data_dir / "us_105_2020_2026.csv"
    X = log_returns(pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, :20])
    model = ArmaGarchFilter(leverage=True).fit(X.dropna())
    assert model.converged_
    assert model.params_.loc["gamma[1]"].median() > 0
