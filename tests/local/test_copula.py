import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline

import skcopula as sk
from tests.models import GAUSSIAN, dated, ranks, shifting

SCORES = shifting(300)
LOCAL = sk.LocalCopula(sk.GaussianCopula(), bandwidth=80)


@pytest.fixture(scope="module")
def fitted():
    return clone(LOCAL).fit(dated(SCORES))


@pytest.mark.parametrize(
    ("X", "bandwidth"),
    [
        (SCORES, 80),
        (dated(SCORES).sample(frac=1, random_state=0), 80),
        (dated(SCORES, freq="h", tz="Europe/Paris"), pd.Timedelta(hours=80)),
        (dated(SCORES, freq="6h"), 20),
        (dated(SCORES).to_period(), 80),
        (pd.DataFrame(SCORES, np.arange(300) / 4), 20),
    ],
)
def test_every_kind_of_time_gives_the_same_path(fitted, X, bandwidth):
    model = clone(LOCAL).set_params(bandwidth=bandwidth).fit(X)
    assert_allclose(model.params_, fitted.params_, atol=1e-4)
    assert (
        model.at(model.params_.index[9]).params_["rho"] == model.params_["rho"].iloc[9]
    )


def test_weights_equal_repeated_times():
    X, weights = dated(SCORES), np.tile([1, 2, 3], 100)
    weighted = clone(LOCAL).fit(X, sample_weight=weights)
    repeated = clone(LOCAL).fit(X.iloc[np.repeat(np.arange(300), weights)])
    assert_allclose(weighted.params_, repeated.params_, atol=0.005)
    assert weighted.n_params_ == pytest.approx(repeated.n_params_)


def test_shuffled_rows_keep_their_own_weights_and_times(tmp_path):
    X = dated(SCORES)
    weights = np.random.default_rng(0).integers(1, 5, 300)
    order = np.random.default_rng(1).permutation(300)
    ordered = clone(LOCAL).fit(X, sample_weight=weights)
    shuffled = clone(LOCAL).fit(X.iloc[order], sample_weight=weights[order])
    sk.save(shuffled, tmp_path / "local.json")
    for model in shuffled, sk.load(tmp_path / "local.json"):
        assert model.loglik_ == ordered.loglik_
        bare = model.score_samples(SCORES[order])
        assert_allclose(bare, ordered.score_samples(X)[order])


def test_splits_number_the_rows_as_they_were_given():
    X = dated(SCORES).sample(frac=1, random_state=0)
    weights = np.random.default_rng(0).integers(1, 5, 300)
    split = (np.arange(200), np.arange(200, 300))
    search = sk.LocalCopulaCV(sk.GaussianCopula(), bandwidths=[80], cv=[split])
    found = search.fit(X, sample_weight=weights).cv_results_["mean_test_score"][0]
    trained = clone(LOCAL).fit(X[:200], sample_weight=weights[:200])
    expected = trained.score(X[200:], sample_weight=weights[200:])
    assert found == pytest.approx(expected, abs=1e-3)


def test_the_forecast_is_the_last_fit_and_gives_the_conditional_draws(fitted):
    rho = fitted.params_["rho"].iloc[-1]
    assert fitted.forecast().params_["rho"] == rho
    draws = fitted.sample(4000, random_state=0, conditioning={"a": 0.1})
    assert (draws["a"] == 0.1).all()
    mean = special.ndtri(draws["b"]).mean()
    assert mean == pytest.approx(rho * special.ndtri(0.1), abs=0.04)


@pytest.mark.filterwarnings("ignore:Only 10 rows")
def test_ten_rows_are_enough_as_for_a_static_fit():
    X = ranks(GAUSSIAN, 10)
    path = sk.LocalCopula(sk.GaussianCopula()).fit(X).params_["rho"]
    assert_allclose(path, sk.GaussianCopula().fit(X).params_["rho"], atol=0.01)


def test_rows_are_scored_at_their_own_times_and_beyond_the_ends_by_the_nearest(fitted):
    times = pd.to_datetime(["1999-01-01", "2020-03-01", "2030-01-01"])
    X = pd.DataFrame([[0.1, 0.2]] * 3, times, ["a", "b"])
    rhos = fitted.params_["rho"].iloc[[0, 60, -1]]
    expected = [sk.GaussianCopula.from_params(rho=rho).score(X) for rho in rhos]
    assert_allclose(pickle.loads(pickle.dumps(fitted)).score_samples(X), expected)
    assert fitted.aic(dated(SCORES)) == pytest.approx(fitted.aic_)


def test_the_effective_size_and_the_degrees_of_freedom(fitted):
    assert fitted.effective_size_.iloc[150] == pytest.approx(1.4 * 80, rel=1e-3)
    assert fitted.n_params_ == pytest.approx(300 / (16 / 15 * 80), rel=0.2)


def test_draws_follow_the_path(fitted):
    draws = fitted.sample(30_000, random_state=0)
    early, late = (part.corr().iloc[0, 1] for part in (draws[:3000], draws[-3000:]))
    assert early == pytest.approx(fitted.params_["rho"].iloc[15], abs=0.07)
    assert late == pytest.approx(fitted.params_["rho"].iloc[-15], abs=0.04)
    assert fitted.sample().index.equals(fitted.params_.index)
    assert_allclose(fitted.eta(), (1 + fitted.params_["rho"]) / 2)
    assert "independent throughout" in str(fitted.summary())


def test_a_comparison_ranks_it_against_static_models():
    for X, best in (
        (SCORES, "LocalCopula(GaussianCopula)"),
        (ranks(GAUSSIAN, 300), "GaussianCopula"),
    ):
        assert sk.ModelComparison([LOCAL, "gaussian"]).fit(X).results_.index[0] == best


@pytest.mark.parametrize(
    ("settings", "X", "message"),
    [
        ({"bandwidth": 3}, dated(SCORES), "window at 2020-.* almost empty"),
        ({"bandwidth": -1}, SCORES, "positive"),
        ({"bandwidth": pd.Timedelta(days=9)}, SCORES, "no dates"),
        ({"kernel": "cosine"}, SCORES, "Unknown kernel"),
        ({"kernel": lambda x: 1 - x**2}, SCORES, "never negative"),
        ({}, dated(SCORES).rename({pd.Timestamp("2020-01-05"): pd.NaT}), "no time"),
        ({}, dated(SCORES).rename(str), "pd.to_datetime"),
        ({"causal": True}, SCORES[:25], "30 earlier rows"),
    ],
)
@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
def test_bad_settings_and_times_are_refused(settings, X, message):
    with pytest.raises(ValueError, match=message):
        clone(LOCAL).set_params(**settings).fit(X)


def test_scoring_needs_times_of_the_same_kind(fitted):
    with pytest.raises(ValueError, match="bare array"):
        fitted.score(SCORES[:50])
    with pytest.raises(ValueError, match="one kind of index"):
        fitted.score(dated(SCORES, tz="UTC"))
    assert clone(LOCAL).fit(SCORES).score(SCORES) == pytest.approx(
        fitted.score(dated(SCORES))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "cv", [KFold(3, shuffle=True, random_state=0), TimeSeriesSplit(3), 4]
)
def test_it_chooses_as_a_grid_search_does(cv):
    X, grid = dated(SCORES), [30, 120, 2000]
    ours = sk.LocalCopulaCV(sk.GaussianCopula(), bandwidths=grid, cv=cv).fit(X)
    search = GridSearchCV(LOCAL, {"bandwidth": grid}, cv=cv).fit(X)
    assert ours.bandwidth_ == search.best_params_["bandwidth"]
    assert_allclose(
        ours.cv_results_["mean_test_score"],
        search.cv_results_["mean_test_score"],
        atol=1e-3,
    )
    assert_array_equal(ours.params_, search.best_estimator_.params_)


@pytest.mark.slow
def test_a_grid_search_inside_a_pipeline_keeps_the_times():
    pipeline = make_pipeline(sk.PseudoObservations(), LOCAL)
    search = GridSearchCV(
        pipeline, {"localcopula__bandwidth": [100, 1e5]}, cv=TimeSeriesSplit(3)
    )
    assert search.fit(dated(SCORES * 7)).best_index_ == 0


@pytest.mark.slow
@pytest.mark.parametrize("family", [sk.GaussianCopula(), sk.AsymLaplaceCopula()])
def test_leave_one_out_matches_exact_refits(family):
    X, times = SCORES[::2], np.arange(150)
    exact = []
    for i in times:
        weights = np.maximum(1 - ((times - i) / 100) ** 2, 0) ** 2 * (times != i)
        exact.append(clone(family).fit_checked(X, weights).score(X[[i]]))
    model = sk.LocalCopulaCV(family, bandwidths=[100]).fit(X)
    assert model.cv_results_["mean_test_score"][0] == pytest.approx(
        np.mean(exact), abs=0.01
    )
    assert model.score(X) > np.mean(exact) + 0.01


@pytest.mark.slow
def test_the_default_grid_holds_the_static_model_which_stationary_data_prefer():
    fits = [
        sk.LocalCopulaCV(sk.GaussianCopula()).fit(ranks(GAUSSIAN, 300, seed))
        for seed in range(15)
    ]
    assert fits[0].cv_results_["bandwidth"].iloc[[0, -1]].tolist() == [60, np.inf]
    assert np.median([fit.bandwidth_ for fit in fits]) >= 200


def test_a_bandwidth_that_fails_is_listed_with_its_reason():
    search = sk.LocalCopulaCV(sk.GaussianCopula(), bandwidths=[2, 100])
    with pytest.warns(sk.DataWarning, match="bandwidths 2 could not"):
        assert "almost empty" in search.fit(SCORES).cv_results_["error"][0]
    with pytest.raises(ValueError, match="No bandwidth"):
        search.set_params(bandwidths=[2]).fit(SCORES)


def test_progress_shows_only_on_request(capsys):
    clone(LOCAL).fit(SCORES)
    assert capsys.readouterr() == ("", "")
    clone(LOCAL).set_params(progress=True).fit(SCORES)
    assert "Local fits" in capsys.readouterr().err
