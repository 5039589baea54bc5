"""Risk for more than two assets."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk
from skfolio.prior import SyntheticData
from sklearn.frozen import FrozenEstimator

import skcopula as sk

NAMES = list("abcd")
CORR = np.array(
    [[1, 0.8, 0.5, -0.3], [0.8, 1, 0.4, -0.2], [0.5, 0.4, 1, 0], [-0.3, -0.2, 0, 1]]
)
TRUTH = sk.MultivariateCopula.from_params("gaussian", corr=CORR)
WEIGHTS, SEEDED = np.array([0.5, -0.2, 0.4, 0.3]), {"random_state": 0}
RETURNS = pd.DataFrame(
    special.ndtri(TRUTH.sample(600, 0)) * [0.01, 0.02, 0.015, 0.01],
    pd.date_range("2020", periods=600),
    NAMES,
)


@pytest.fixture(scope="module")
def normal():
    model = sk.CopulaGarch(FrozenEstimator(TRUTH), margins="normal").fit(RETURNS)
    mean, scale = model.forecast_.to_numpy().T
    return model, mean, CORR * np.outer(scale, scale)


def near(estimate, wanted):
    return abs(estimate.value - wanted) < 4 * estimate.std_error < 0.05 * abs(wanted)


@pytest.mark.slow
def test_the_figures_have_their_closed_forms(normal):
    model, mean, cov = normal
    spread, z = np.sqrt(WEIGHTS @ cov @ WEIGHTS), special.ndtri(0.99)
    assert near(model.value_at_risk(WEIGHTS, **SEEDED), z * spread - WEIGHTS @ mean)
    parts = WEIGHTS * (cov @ WEIGHTS / spread * stats.norm.pdf(z) / 0.01 - mean)
    assert near(shortfall := model.expected_shortfall(WEIGHTS, **SEEDED), parts.sum())
    found = model.risk_contributions(dict(zip(NAMES, WEIGHTS, strict=True)), **SEEDED)
    assert_allclose(found, parts, atol=4e-4)
    assert found.sum() == pytest.approx(shortfall.value, 1e-10)
    both = stats.multivariate_normal(mean[:2], cov[:2, :2]).cdf([-0.01, -0.02])
    assert near(model.joint_loss_probability({"a": 0.01, "b": 0.02}, **SEEDED), both)


@pytest.mark.slow
def test_stresses_and_covar_have_their_closed_forms(normal):
    model, mean, cov = normal

    def value_at_risk(known, values, level):
        slopes = np.linalg.solve(cov[np.ix_(known, known)], cov[known]).T
        centre, rest = mean + slopes @ (values - mean[known]), cov - slopes @ cov[known]
        return (
            special.ndtri(level) * np.sqrt(WEIGHTS @ rest @ WEIGHTS) - WEIGHTS @ centre
        )

    stressed = model.value_at_risk(
        WEIGHTS, conditioning={"a": -0.05, 2: 0.01}, **SEEDED
    )
    assert near(stressed, value_at_risk([0, 2], [-0.05, 0.01], 0.99))
    distress = mean[1] + np.sqrt(cov[1, 1]) * special.ndtri(0.05)
    covar = model.covar(given="b", weights=WEIGHTS, condition="at", **SEEDED)
    assert near(covar, value_at_risk([1], [distress], 0.95))
    draws = model.sample(400_000, **SEEDED)
    wanted = -np.quantile(draws[draws[:, 1] < distress, 0], 0.05)
    beyond = model.covar(given="b", weights={"a": 1}, **SEEDED)
    assert beyond.value == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.value_at_risk(), "weights must be 4 finite"),
        (lambda m: m.value_at_risk({"a": 1, "z": 1}), "the assets are"),
        (lambda m: m.covar(), "say what is at risk"),
        (lambda m: sk.backtest(m, RETURNS), "weights must be 4 finite"),
        (
            lambda m: sk.CopulaGarch(sk.GaussianCopula()).fit(RETURNS),
            "MultivariateCopula",
        ),
    ],
)
@pytest.mark.slow
def test_what_a_pair_may_leave_out_must_be_given(normal, call, message):
    with pytest.raises(ValueError, match=message):
        call(normal[0])


@pytest.mark.parametrize(
    "model",
    [
        sk.CopulaGarch(),
        sk.ArmaGarchFilter(),
        sk.VineCopula(),
    ],
)
def test_short_histories_are_named_with_what_they_cost(model):
    X = RETURNS.rank() / 601
    X.iloc[:200, 2] = X.iloc[:50, 3] = X.iloc[400, 0] = np.nan
    message = "'c' lacks 200, 'd' lacks 50. Keep the 399 .* 599 rows would remain"
    with pytest.raises(ValueError, match=message):
        model.fit(X)


@pytest.mark.slow
def test_the_defaults_take_many_columns(tmp_path):
    U = RETURNS.rank() / 601
    comparison = sk.ModelComparison().fit(U)
    assert len(comparison.estimators_) == 4
    assert comparison.results_["aic"].max() < -800
    assert "VineCopula" in str(comparison.summary())
    with pytest.raises(ValueError, match="families of pairs in a VineCopula"):
        sk.PooledCopula(["gumbel"]).fit(U)
    pool = sk.PooledCopula(["gaussian", sk.VineCopula("gaussian")])
    for copula in None, pool:
        model = sk.CopulaGarch(copula, calibrate=True).fit(RETURNS[:-2])
        sk.save(model, tmp_path / "market.json")
        found, wanted = (
            m.update(RETURNS[-2:]).risk_contributions(
                WEIGHTS, n_paths=2000, conditioning={"b": -0.05}, **SEEDED
            )
            for m in (sk.load(tmp_path / "market.json"), model)
        )
        assert_allclose(found, wanted, rtol=1e-6)


@pytest.mark.slow
def test_paths_are_simulated_in_chunks():
    model = sk.CopulaGarch(FrozenEstimator(TRUTH), margins="normal").fit(RETURNS)
    tracemalloc.start()
    model.value_at_risk(WEIGHTS, horizon=5, n_paths=1_500_000, **SEEDED)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # All the steps of all the paths would take 240 MB.
    assert peak < 150e6


@pytest.mark.slow
def test_skfolio_minimises_the_shortfall_on_our_scenarios(normal):
    def optimal(**arguments):
        prior = SyntheticData(normal[0], n_samples=4000, sample_args=arguments | SEEDED)
        model = MeanRisk(risk_measure=RiskMeasure.CVAR, prior_estimator=prior)
        return model.fit(RETURNS).weights_, model.prior_estimator_.return_distribution_

    # For normal returns with no mean to speak of, that is the least variance.
    least = np.linalg.solve(normal[2][np.ix_([0, 2, 3], [0, 2, 3])], np.ones(3))
    assert_allclose(optimal()[0], np.insert(least / least.sum(), 1, 0), atol=0.08)
    weights, scenarios = optimal(conditioning={"a": -0.05})
    assert_allclose(scenarios.returns[:, 0], -0.05, atol=1e-5)
    assert weights[3] > 0.9
