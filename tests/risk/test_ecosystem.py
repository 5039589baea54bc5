"""A risk model among the tools of scikit-learn and skfolio."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from skfolio.prior import SyntheticData
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit, cross_val_score

import skcopula as sk
from tests.models import GAUSSIAN, garch_returns

RETURNS = garch_returns(GAUSSIAN, 450)


@pytest.mark.slow
def test_a_setting_of_a_default_part_can_be_searched():
    model = sk.CopulaGarch().set_params(filter__leverage=True)
    assert model.filter.leverage
    assert sk.CopulaGarch().filter is None
    grid = {"filter__arma": [(0, 0), (1, 0)], "copula__fixed": [None, {"rho": -0.6}]}
    search = GridSearchCV(
        sk.CopulaGarch(sk.GaussianCopula()), grid, cv=TimeSeriesSplit(2)
    )
    assert search.fit(RETURNS).best_params_["copula__fixed"] is None


@pytest.mark.slow
def test_the_score_is_the_log_score_of_the_backtest():
    model = sk.CopulaGarch(sk.DynamicCopula(GAUSSIAN))
    table = sk.backtest(model, RETURNS, start=400, n_paths=1000).forecasts
    before = model.fit(RETURNS[:400]).forecast_
    assert model.score(RETURNS[400:]) == pytest.approx(table["log_score"].mean())
    assert model.forecast_ is before
    weights = np.arange(50.0)
    assert model.score(RETURNS[400:][::-1], None, weights[::-1]) == pytest.approx(
        np.average(table["log_score"], weights=weights)
    )


def test_the_training_rows_score_as_the_filter_forecast_them():
    model = sk.CopulaGarch(FrozenEstimator(GAUSSIAN), margins="normal").fit(RETURNS)
    z = model.filter_.transform(RETURNS)
    # The slope of a row's residual in its return is one over its volatility.
    nudged = RETURNS.copy()
    nudged.iloc[200] += 1e-3
    slopes = (model.filter_.transform(nudged) - z).iloc[200] / 1e-3
    law = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]])
    wanted = law.logpdf(z.iloc[200]) + np.log(slopes).sum()
    assert model.score(RETURNS[200:201]) == pytest.approx(wanted)


@pytest.mark.parametrize("X", [RETURNS, RETURNS.to_numpy()])
@pytest.mark.slow
def test_shuffled_folds_score_like_later_rows(X):
    scores = cross_val_score(sk.CopulaGarch(GAUSSIAN), X, cv=3, error_score="raise")
    # The entropy of the simulated law, at its long-run variances.
    entropy = stats.multivariate_normal(cov=[[1e-4, 1.2e-4], [1.2e-4, 4e-4]]).entropy()
    assert_allclose(scores, -entropy, atol=0.6)


@pytest.mark.slow
def test_skfolio_draws_the_same_stress_from_the_models_seed():
    prior = SyntheticData(
        sk.CopulaGarch(GAUSSIAN, random_state=0),
        n_samples=200,
        sample_args={"conditioning": {"a": -0.02}},
    )
    first = prior.fit(RETURNS).return_distribution_.returns
    assert_array_equal(prior.fit(RETURNS).return_distribution_.returns, first)
    model = prior.distribution_estimator_
    assert_array_equal(model.sample(5), model.sample(5, random_state=0))
    assert (model.sample(5) != model.sample(5, random_state=1)).all()


def test_none_is_an_open_end():
    model = sk.CopulaGarch(GAUSSIAN, random_state=0).fit(RETURNS)
    for given, meant in ((None, -0.01), (-np.inf, -0.01)), ([0, None], (0, np.inf)):
        assert_array_equal(model.sample(9, {"a": given}), model.sample(9, {"a": meant}))


def test_each_draw_takes_its_own_stress():
    model = sk.CopulaGarch(FrozenEstimator(GAUSSIAN), margins="normal").fit(RETURNS)
    mean, scale = model.forecast_.to_numpy().T
    stress = np.linspace(-0.04, 0.01, 20_000)
    draws = model.sample(len(stress), {"b": stress}, random_state=0)
    assert_array_equal(draws[:, 1], stress)
    first, second = ((draws - mean) / scale).T
    assert stats.kstest((first - 0.6 * second) / 0.8, "norm").pvalue > 0.01
    with pytest.raises(ValueError, match="each of the 5 draws"):
        model.sample(5, {"b": stress})
