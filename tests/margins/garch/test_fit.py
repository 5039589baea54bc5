import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import nasdaq, sp500
from arch.univariate import GARCH, Normal, StudentsT
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.signal import lfilter
from sklearn.exceptions import ConvergenceWarning

from skcopula.exceptions import DataWarning
from skcopula.margins import ArmaGarchFilter, log_returns
from skcopula.margins.garch import _model, _search

SPECS = [
    _model.Spec(1, 1, 1, 1, "normal"),
    _model.Spec(3, 2, 2, 2, "t"),
    _model.Spec(0, 0, 1, 0, "t"),
    _model.Spec(1, 1, 1, 1, "normal", gamma=1),
    _model.Spec(1, 3, 2, 2, "t", gamma=1),
]


def arch_loglik(spec, flat, series, backcast):
    p = spec.split(flat)
    shocks = lfilter(np.r_[1, -p.ar], np.r_[1, p.ma], series - p.mu)
    variances = GARCH(spec.alpha, spec.gamma, spec.beta).compute_variance(
        np.r_[p.omega, p.alpha, p.gamma, p.beta],
        shocks,
        np.empty(len(series)),
        backcast,
        np.tile([0.0, np.finfo(float).max], (len(series), 1)),
    )
    distribution = StudentsT() if spec.dist == "t" else Normal()
    return distribution.loglikelihood(p.shape, shocks, variances)


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("garch", [(1, 1), (2, 1), (1, 0)])
def test_a_constant_mean_agrees_with_arch(dist, garch):
    X = 100 * log_returns(sp500.load()[["Adj Close"]])
    model = ArmaGarchFilter(arma=(0, 0), garch=garch, dist=dist).fit(X)
    peer = arch_model(X, p=garch[0], q=garch[1], dist=dist)
    reference = peer.fit(disp="off", tol=1e-10)
    ours = model.params_["Adj Close"]
    assert list(ours.index) == list(reference.params.index)
    assert_allclose(ours, reference.params, rtol=2e-3)
    assert_allclose(model.transform(X).squeeze(), reference.std_resid, atol=2e-3)


@pytest.mark.parametrize(
    ("arma", "garch"), [((1, 1), (1, 1)), ((2, 2), (2, 2)), ((0, 1), (1, 0))]
)
def test_residuals_and_last_state_match_a_loop(returns, naive_filter, arma, garch):
    series = returns["B"].to_numpy()
    model = ArmaGarchFilter(arma=arma, garch=garch, dist="t").fit(series[:400, None])
    shocks, variances = naive_filter(series, model.params_[0], series[:400])
    residuals = model.transform(series[:, None]).ravel()
    assert_allclose(residuals, shocks / np.sqrt(variances), atol=1e-10)

    (state,) = model._last_states()
    last = slice(400 - max(*arma, *garch), 400)
    assert_allclose(state.params.flat(), model.params_[0])
    assert_allclose(state[1:], [series[last], shocks[last], variances[last]])


@pytest.mark.parametrize("spec", SPECS)
def test_the_fast_likelihood_matches_arch_and_its_own_slopes(returns, spec):
    series = 100 * returns["B"].to_numpy()
    likelihood = _search._Likelihood(spec, series, 0.7)
    point = likelihood.start(0.1, 0.7)
    point += np.random.default_rng(0).uniform(0.02, 0.15, len(point))
    loss, gradient = likelihood.loss(point)
    expected = arch_loglik(spec, likelihood.decode(point)[0], series, 0.7)
    assert -loss * len(series) == pytest.approx(expected, rel=1e-12)
    numeric = approx_fprime(point, lambda x: likelihood.loss(x)[0])
    assert_allclose(gradient, numeric, atol=1e-6)


def test_simulated_parameters_are_recovered(simulate):
    params = ArmaGarchFilter(dist="t").fit(simulate(20_000, 3, nu=6)[:, None]).params_
    truth = [1e-3, 0.5, -0.2, 4e-6, 0.1, 0.85, 6]
    about_four_errors = [3.5e-4, 0.08, 0.09, 1.4e-6, 0.025, 0.035, 1]
    assert (abs(params[0] - truth) < about_four_errors).all()


@pytest.mark.parametrize("unit", [100, 1e-4])
@pytest.mark.parametrize("dist", ["normal", "t"])
def test_the_unit_changes_only_mu_and_omega(returns, simulate, unit, dist):
    X = returns.assign(A=simulate(600, 4, ar=0, ma=0))
    model, scaled = (ArmaGarchFilter(dist=dist).fit(k * X) for k in (1, unit))
    assert_allclose(scaled.transform(unit * X), model.transform(X), atol=1e-6)
    expected = model.params_.copy()
    expected.loc["mu"] *= unit
    expected.loc["omega"] *= unit**2
    assert_allclose(scaled.params_, expected, rtol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_no_random_start_on_the_ridge_does_better(simulate, seed):
    series, rng = simulate(800, seed, ar=0, ma=0), np.random.default_rng(seed)
    fit = _search.fit_series(SPECS[0], series)
    likelihood = _search._Likelihood(SPECS[0], series / fit.scale, fit.backcast)
    for position in np.tanh(rng.uniform(-3, 3, 12)):
        start = likelihood.start(0.15, 0.7)
        start[1:3] = position
        assert likelihood.loss(fit.point)[0] < likelihood.maximise(start).loss + 1e-6


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.slow
def test_the_fit_is_stationary_and_invertible_when_the_data_is_not(order):
    noise = np.random.default_rng(5).normal(size=401)
    growing = noise[1:] * 1.01 ** np.arange(400)
    X = np.column_stack([np.diff(noise), noise[1:].cumsum(), growing])
    for _, params in ArmaGarchFilter(arma=(order, order)).fit(X).params_.items():
        assert abs(np.roots([1, *-params.filter(like="ar[")])).max() < 1
        assert abs(np.roots([1, *params.filter(like="ma[")])).max() < 1
        assert params["alpha[1]"] + params["beta[1]"] < 1


@pytest.mark.slow
def test_bic_finds_the_orders_of_each_column(simulate):
    X = pd.DataFrame(
        {
            "AR": simulate(1500, 6, ma=0),
            "MA": simulate(1500, 7, ar=0, ma=0.6, alpha=0.5, beta=0),
        }
    )
    model = ArmaGarchFilter(arma="bic", garch="bic").fit(X)
    assert model.orders_.to_dict("list") == {"AR": [1, 0, 1, 1], "MA": [0, 1, 1, 0]}
    assert model.params_.loc["ma[1]", "AR"] == model.params_.loc["beta[1]", "MA"] == 0
    assert "ar[2]" not in model.params_.index


@pytest.mark.parametrize("dist", ["normal", "t"])
@pytest.mark.parametrize("source", ["2016_2020", "2014_2025", sp500, nasdaq])
@pytest.mark.slow
def test_real_returns_converge(request, source, dist):
    if isinstance(source, str):
        path = request.getfixturevalue("data_dir") / f"crypto_{source}.csv"
        prices = pd.read_csv(path, index_col=0, parse_dates=True)
    else:
        prices = source.load()[["Adj Close"]]
    X = log_returns(prices).dropna()
    model = ArmaGarchFilter(dist=dist).fit(X)
    assert model.converged_
    for name, residuals in model.transform(X).items():
        assert residuals.abs().autocorr() < X[name].abs().autocorr() / 2


def test_a_fit_cut_short_says_so(returns, monkeypatch):
    monkeypatch.setattr(_search, "_MAX_ITERATIONS", 1)
    with pytest.warns(ConvergenceWarning, match="column 'A'"):
        assert not ArmaGarchFilter().fit(returns).converged_


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X[:60], "only 60 rows"),
        (lambda X: np.exp(X.cumsum()), "looks like prices"),
        (lambda X: X.clip(lower=0), "exactly zero in"),
        (lambda X: X.drop(X.index[31:60]).reindex(X.index).fillna(0), "29 rows from"),
    ],
)
def test_doubtful_data_warns(returns, spoil, message):
    with pytest.warns(DataWarning, match=message):
        ArmaGarchFilter().fit(spoil(returns[["A"]]))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X[:8], "only 8 rows"),
        (lambda X: X * 1e200, "rescale"),
        (lambda X: pd.concat([X, X]), "duplicate"),
    ],
)
def test_unusable_data_is_refused(returns, spoil, message):
    with pytest.raises(ValueError, match=message):
        ArmaGarchFilter().fit(spoil(returns))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arma": 1}, "arma must"),
        ({"arma": (1.5, 1)}, "arma must"),
        ({"garch": (0, 1)}, "garch must"),
        ({"dist": "cauchy"}, "dist must"),
        ({"leverage": 1}, "leverage must"),
        ({"window": 0}, "window must"),
        ({"window": np.nan}, "window must"),
        ({"window": "500D"}, "window must"),
        ({"causal": "no"}, "causal must"),
        ({"causal": True}, "needs a window"),
        ({"causal": True, "window": 200, "arma": "bic"}, "all rows"),
    ],
)
def test_bad_arguments_are_refused(returns, options, message):
    with pytest.raises(ValueError, match=message):
        ArmaGarchFilter(**options).fit(returns)
