import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats
from sklearn.base import clone

import skcopula as sk
from skcopula.risk._pareto import fit_tail
from skcopula.risk._residuals import EmpiricalResiduals
from tests.models import GAUSSIAN, LAPLACE, OWN, garch_returns

RETURNS = garch_returns(GAUSSIAN, 800)


@pytest.fixture(scope="module")
def normal():
    model = sk.CopulaGarch(sk.GaussianCopula(), margins="normal").fit(RETURNS)
    mean, scale = model.forecast_.to_numpy().T
    rho = model.copula_.params_["rho"]
    return model, stats.multivariate_normal(
        mean, np.outer(scale, scale) * [[1, rho], [rho, 1]]
    )


@pytest.mark.parametrize("weights", [(0.5, 0.5), (2, -1)])
@pytest.mark.slow
def test_var_and_shortfall_match_their_closed_forms(normal, weights):
    model, law = normal
    mean, scale, z = (
        law.mean @ weights,
        np.sqrt(law.cov @ weights @ weights),
        stats.norm.ppf(0.99),
    )
    for method, expected in (
        (model.value_at_risk, scale * z - mean),
        (model.expected_shortfall, scale * stats.norm.pdf(z) / 0.01 - mean),
    ):
        figures = np.array(
            [method(weights, n_paths=10_000, random_state=seed) for seed in range(60)]
        )
        assert figures[:, 0].mean() == pytest.approx(expected, rel=0.008)
        assert figures[:, 1].mean() == pytest.approx(figures[:, 0].std(), rel=0.25)


def test_covar_and_the_joint_loss_match_their_closed_forms(normal):
    model, law = normal
    scale, rho = np.sqrt(np.diag(law.cov)), model.copula_.params_["rho"]
    z1, z2 = stats.norm.ppf([0.01, 0.05])

    def joint(a, b):
        given = stats.norm(scale=np.sqrt(1 - rho**2))
        return integrate.quad(
            lambda x: stats.norm.pdf(x) * given.cdf(b - rho * x), -12, a
        )[0]

    at = rho * z1 + np.sqrt(1 - rho**2) * z2
    beyond = optimize.brentq(lambda z: joint(z1, z) - 0.01 * 0.05, -8, 0)
    for condition, z in (("at", at), ("beyond", beyond)):
        found = model.covar(0.95, given="b", distress=0.99, condition=condition)
        assert found == pytest.approx((-law.mean[0] - scale[0] * z, 0), rel=1e-6)
    expected = joint(*(-np.array([0.01, 0.03]) - law.mean) / scale)
    assert float(model.joint_loss_probability({"b": 0.03, "a": 0.01})) == pytest.approx(
        expected
    )


@pytest.mark.slow
def test_exact_figures_agree_with_the_paths_of_a_skew_copula():
    model = sk.CopulaGarch(sk.SkewTCopula(fixed=OWN[5].params_.to_dict())).fit(RETURNS)
    assert model.tails_["shape"].between(0, 0.45).sum() == 4
    losses = -model.simulate(n_paths=400_000, random_state=0)[:, 0]
    for given in (0, 1):
        distress = losses[:, given] > np.quantile(losses[:, given], 0.9)
        expected = np.quantile(losses[distress, 1 - given], 0.9)
        assert model.covar(0.9, given=given).value == pytest.approx(expected, rel=0.015)
    assert model.joint_loss_probability(0.01).value == pytest.approx(
        (losses > 0.01).all(axis=1).mean(), rel=0.03
    )
    assert (
        losses.max() / model.forecast_["volatility"].max()
        > -model.filter_.transform(RETURNS).min().min()
    )


def test_paths_continue_the_filters_recursion(normal):
    model = sk.CopulaGarch(
        GAUSSIAN, filter=sk.ArmaGarchFilter(arma=(2, 1), garch=(1, 2)), margins="normal"
    )
    model.fit(RETURNS.to_numpy())
    path = model.simulate(6, n_paths=1, random_state=0)[0]
    rng = np.random.default_rng(0)
    drawn = stats.norm.ppf([model.copula_.sample(1, rng)[0] for _ in range(6)])
    assert_allclose(model.filter_.transform(path), drawn, rtol=1e-8)


def test_longer_horizons_sum_the_steps(normal):
    model, options = normal[0], {"horizon": 5, "n_paths": 20_000, "random_state": 1}
    losses = -model.simulate(**options).sum(axis=1)
    assert model.value_at_risk((1, 0), **options).value == pytest.approx(
        np.quantile(losses[:, 0], 0.99)
    )
    assert (
        model.joint_loss_probability(0.02, **options).value
        == (losses > 0.02).all(axis=1).mean()
    )
    assert (
        model.covar(**options).value
        > model.value_at_risk((0, 1), 0.95, **options).value
    )


@pytest.mark.slow
def test_a_local_copula_holds_its_last_parameters():
    local = sk.LocalCopula(sk.GaussianCopula(), bandwidth=200)
    model = sk.CopulaGarch(local).fit(RETURNS)
    last = sk.GaussianCopula(fixed=model.copula_.params_.iloc[-1].to_dict())
    assert_array_equal(
        model.simulate(2, 5, 0), sk.CopulaGarch(last).fit(RETURNS).simulate(2, 5, 0)
    )
    quick = copy.copy(model)
    quick._state = clone(model).fit_to_forecast(RETURNS)
    assert quick.covar().value == pytest.approx(model.covar().value, rel=1e-3)


def test_assets_may_be_named_by_numbers(normal):
    model = clone(normal[0]).fit(RETURNS.set_axis([1, 0], axis=1))
    by_name = model.value_at_risk({1: 1, 0: 0}, random_state=0)
    assert by_name == normal[0].value_at_risk((1, 0), random_state=0)


def test_the_pareto_fit_is_scipys():
    excesses = stats.genpareto(0.25, scale=2).rvs(500, random_state=0)
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert fit_tail(excesses) == pytest.approx((scale, shape), rel=2e-3)


@pytest.mark.parametrize("digits", [1, 12])
def test_the_empirical_law_is_a_proper_one(digits):
    law = EmpiricalResiduals(stats.t(4).rvs(1000, random_state=0).round(digits), 0.1)
    u = np.array([1e-9, 0.02, 0.1, 0.37, 0.9, 0.9999])
    assert_allclose(law.cdf(law.quantile(u)), u, rtol=1e-6)
    z = np.linspace(-8, 8, 160_001)
    assert np.exp(law.log_pdf(z)).sum() * 1e-4 == pytest.approx(
        np.ptp(law.cdf(z)), abs=1e-3
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.value_at_risk(level=0.01), "pass 0.99"),
        (lambda m: m.value_at_risk((1, 2, 3)), "two finite numbers"),
        (lambda m: m.value_at_risk({"a": 1, "c": 1}), "the assets are"),
        (lambda m: m.expected_shortfall(n_paths=100), "Raise n_paths"),
        (lambda m: m.covar(given="c"), "given must be"),
        (lambda m: m.covar(condition="at", horizon=2), "horizon=1"),
        (lambda m: clone(m).fit(RETURNS.rename(str)), "pd.to_datetime"),
        (lambda m: m.simulate(0), "horizon"),
        (lambda m: clone(m).fit(RETURNS[["a"]]), "two columns"),
        (
            lambda m: sk.CopulaGarch(LAPLACE, tail_fraction=0.001).fit(RETURNS),
            "Raise it",
        ),
    ],
)
def test_bad_arguments_are_refused(normal, call, message):
    with pytest.raises(ValueError, match=message):
        call(normal[0])
