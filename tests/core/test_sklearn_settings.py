"""scikit-learn's global settings and wrappers change no result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn import config_context
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

import skcopula as sk
from tests.models import GAUSSIAN, garch_returns, ranks

RETURNS = garch_returns(GAUSSIAN, 400)[::2]
LOCAL = sk.LocalCopula(sk.GaussianCopula(), bandwidth=150)
CENSORING = sk.Censoring(0.2)


@pytest.mark.parametrize("several", [False, True])
@pytest.mark.parametrize("routing", [False, True])
def test_a_censored_scorer_gets_the_weights(routing, several):
    X, weights = ranks(GAUSSIAN, 200), np.arange(200) % 5
    model, scorer = sk.GaussianCopula(CENSORING), sk.censored_scorer(CENSORING)
    train, test = next(KFold(2).split(X))
    model.fit(X[train], sample_weight=weights[train])
    wanted = model.loglik(X[test], weights[test]) / weights[test].sum()
    with config_context(enable_metadata_routing=routing):
        if routing:
            model.set_fit_request(sample_weight=True)
            assert scorer.set_score_request(sample_weight=True) is scorer
        scoring = {"score": scorer, "other": scorer} if several else scorer
        search = GridSearchCV(model, {}, scoring=scoring, cv=2, refit=False)
        search.fit(X, sample_weight=weights)
    assert search.cv_results_["split0_test_score"][0] == pytest.approx(wanted)


@pytest.mark.parametrize("output", ["pandas", "polars"])
@pytest.mark.slow
def test_the_output_setting_changes_no_risk_figure(output):
    def figures():
        X, model = RETURNS.set_axis([1, 0], axis=1), sk.CopulaGarch(LOCAL)
        options = {"start": 190, "refit_every": 5, "n_paths": 1000, "random_state": 0}
        table = sk.backtest(model, X, **options).forecasts
        return table.assign(covar=model.fit(X).covar(given=1).value)

    wanted = figures()
    with config_context(transform_output=output):
        assert_frame_equal(figures(), wanted)


def test_polars_output_does_not_drop_an_index_in_silence():
    model = make_pipeline(sk.PseudoObservations(), LOCAL)
    wanted = sk.fit_pairs(model, RETURNS)
    with config_context(transform_output="polars"):
        assert_frame_equal(sk.fit_pairs(model, RETURNS), wanted)
        with pytest.warns(sk.DataWarning, match="counts rows"):
            model.fit(RETURNS)


@pytest.mark.slow
def test_a_frozen_copula_is_not_refitted():
    given = sk.GaussianCopula.from_params(rho=-0.5)
    model = sk.CopulaGarch(FrozenEstimator(given), margins="normal").fit(RETURNS)
    assert given.params_["rho"] == -0.5
    assert model.joint_loss_probability(-model.forecast_["mean"]).value == (
        pytest.approx(1 / 4 + np.arcsin(-0.5) / (2 * np.pi))
    )
    result = sk.backtest(model, RETURNS, start=150, n_paths=1000)
    assert result.summary()["copula_log_score"] < 0


def test_a_frozen_pipeline_is_scored():
    model = make_pipeline(sk.PseudoObservations(), sk.GaussianCopula()).fit(RETURNS)
    scorer = sk.censored_scorer(CENSORING)
    assert_allclose(scorer(FrozenEstimator(model), RETURNS), scorer(model, RETURNS))
