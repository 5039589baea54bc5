"""Score-driven pairs."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from sklearn.base import clone
from sklearn.model_selection import TimeSeriesSplit, cross_val_score

import skcopula as sk
from skcopula.dynamic.pair import DependenceLine, GasLikelihood
from skcopula.families.likelihood import classified
from tests.models import (
    CLASSIC,
    GAUSSIAN,
    LAPLACE,
    OWN,
    ROTATED,
    STUDENT,
    dated,
    each,
    ranks,
    shifting,
)

U = dated(shifting(500))


def moving(model, gain=0.15, memory=0.98):
    return sk.DynamicCopula.from_params(model, gain=gain, memory=memory)


@pytest.fixture(scope="module")
def fitted():
    return sk.DynamicCopula().fit(U)


def test_the_recursion_is_the_documented_one():
    def rho(state):
        return np.tanh(np.arctanh(0.6) + state / 2)

    def log_density(z, state):
        r = rho(state)
        return (2 * r * z.prod() - r * r * z @ z) / (2 - 2 * r * r) - np.log1p(
            -r * r
        ) / 2

    X, state, wanted = shifting(300), 0.0, []
    for z in special.ndtri(X):
        wanted.append(log_density(z, state))
        slope = (log_density(z, state + 1e-5) - log_density(z, state - 1e-5)) / 2e-5
        state = 0.98 * state + 0.15 * 3 * np.tanh(slope / 3)
    assert_allclose(moving(GAUSSIAN).score_samples(X), wanted, rtol=0.01, atol=0.003)


@each(OWN + CLASSIC + ROTATED[:1])
@pytest.mark.slow
def test_every_family_moves_the_right_way_and_scores_exactly(model):
    X = moving(model, 0.3, 0.99).sample(150, random_state=0)
    dynamic = sk.DynamicCopula(clone(model), fixed={"gain": 0.3, "memory": 0.99}).fit(X)
    scores = dynamic.score_samples(X)
    assert dynamic.loglik_ == pytest.approx(scores.sum())
    for day in 0, 70, 149:
        assert dynamic.at(day).score(X[[day]]) == pytest.approx(scores[day], abs=1e-5)
    # Rows that agree with the family's sign of dependence strengthen it.
    line = np.tile(special.expit(np.linspace(-3, 3, 20))[:, None], 2)
    line[:, 1] = 1 - line[:, 1] if model.rotation % 180 else line[:, 1]
    after = moving(model).initial_state().after_rows(line).copula()
    assert abs(after.kendall_tau()) > abs(model.kendall_tau()) + 0.01


@pytest.mark.parametrize("censoring", [None, sk.Censoring(0.2)])
def test_the_gradient_runs_through_the_recursion(censoring):
    line = DependenceLine(sk.AsymLaplaceCopula(censoring).as_family())
    sample = classified(shifting(200), np.ones(200), line.family.regions)
    objective = GasLikelihood(line, sample, None)
    point = objective.space.point(np.array([0.6, 0.4, 0.1, 0.2, 0.97]))
    slopes = [
        (objective.totals(point + step).value - objective.totals(point - step).value)
        / 2e-4
        for step in 1e-4 * np.eye(5)
    ]
    assert_allclose(objective.totals(point).gradient, slopes, rtol=2e-3, atol=2e-3)


@each([LAPLACE, STUDENT, CLASSIC[1]])
@pytest.mark.slow
def test_simulated_dynamics_are_recovered(model):
    truth = moving(model, 0.2, 0.98)
    found = sk.DynamicCopula(clone(model)).fit(truth.sample(6000, random_state=1))
    intervals = found.conf_int(0.002, known_margins=True)
    assert truth.params_.between(intervals["lower"], intervals["upper"]).all()
    assert found.params_["gain"] == pytest.approx(0.2, rel=0.3)
    assert found.params_["memory"] == pytest.approx(0.98, abs=0.015)


@pytest.mark.slow
def test_static_data_gives_about_the_static_fit():
    gains, leads = [], []
    for seed in range(10):
        X, models = ranks(LAPLACE, 4000, seed), (sk.DynamicCopula(), clone(LAPLACE))
        dynamic, static = (model.fit(X[:2500]) for model in models)
        # The static model is the one with no gain, so it cannot fit better.
        assert -0.005 < dynamic.loglik_ - static.loglik_ < 4
        assert dynamic.path_["delta_l"].std() < 0.01
        gains.append(dynamic.params_["gain"])
        leads.append(dynamic.score(X[2500:]) - static.score(X[2500:]))
    assert np.median(gains) < 0.01
    # One sample in twenty fits a gain by chance. On average two idle constants cost
    # about 1 / 2500 a row.
    assert abs(np.mean(leads)) < 2 / 2500


@pytest.mark.parametrize(
    "wrap", [np.asarray, lambda X: X, lambda X: X.reset_index(drop=True)]
)
def test_later_rows_continue_and_change_no_earlier_score(wrap):
    X, model = wrap(U), sk.DynamicCopula(sk.StudentTCopula())
    whole = model.fit(X[:300]).score_samples(X)
    assert_array_equal(model.score_samples(X[300:]), whole[300:])
    assert_array_equal(model.score_samples(X[100:200]), whole[100:200])
    assert model.forecast().score(X[300:301]) == pytest.approx(whole[300])
    for row in 2, 250, 400:
        changed = U.copy()
        changed.iloc[row] = 0.01, 0.99
        scores = model.score_samples(wrap(changed))
        assert_array_equal(scores[:row], whole[:row])
        assert scores[row + 1] != whole[row + 1]


@pytest.mark.parametrize(
    "static",
    [
        sk.AsymLaplaceCopula(),
        sk.AsymLaplaceCopula(sk.Censoring(0.1)),
        sk.MultivariateCopula("student-t"),
    ],
)
@pytest.mark.slow
def test_training_rows_score_as_a_fresh_run_through_them_does(static):
    model = sk.DynamicCopula(static).fit(U)
    first = model.initial_state()
    fresh = first.update_rows(U.to_numpy())[0]
    model.score_samples(U)[:] = 0
    assert_allclose(model.score_samples(U), fresh, atol=1e-10)
    assert_allclose(model.score_samples(U[300:100:-2]), fresh[300:100:-2], atol=1e-10)
    # Other values at the same times are other rows.
    other = first.update_rows(1 - U.to_numpy())[0]
    assert_allclose(model.score_samples(1 - U), other, atol=1e-10)


def test_it_forecasts_in_scikit_learn():
    scores = [
        cross_val_score(model, U, cv=TimeSeriesSplit(3)).mean()
        for model in (sk.DynamicCopula(GAUSSIAN), GAUSSIAN)
    ]
    assert scores[0] > scores[1] + 0.03


@each([LAPLACE, GAUSSIAN, STUDENT, CLASSIC[0], CLASSIC[4]])
@pytest.mark.slow
def test_the_state_survives_corners_and_identical_columns(model):
    X = model.sample(400, 0)
    X[50], X[60], X[70] = (1e-10, 1 - 1e-10), (1e-10, 1e-10), (1 - 1e-10, 1 - 1e-10)
    X[100:130, 1] = X[100:130, 0]
    for dynamic in moving(model, 1.0, 0.999), sk.DynamicCopula(clone(model)).fit(X):
        assert np.isfinite(dynamic.score_samples(X)).all()
    # It has come back from the month of identical columns.
    assert moving(model).score_samples(X)[300:].mean() > model.score(X[300:]) - 0.05


@pytest.mark.slow
def test_the_state_stays_finite_over_100_000_rows():
    model = moving(GAUSSIAN, 0.3, 0.999)
    X = model.sample(100_000, random_state=0)
    assert np.isfinite(model.score_samples(X)).all()
    assert_allclose(
        np.quantile(X, [0.1, 0.5, 0.9], axis=0).T, [[0.1, 0.5, 0.9]] * 2, atol=0.01
    )


def test_many_paths_move_as_each_would_alone():
    first, X = (
        moving(LAPLACE, 0.5).initial_state(),
        LAPLACE.sample(30, 0).reshape(3, 10, 2),
    )
    state = first
    for rows in X:
        scores, state = state.update_paths(rows)
    for path in range(10):
        alone, last = first.update_rows(X[:, path].copy())
        assert last.states.item() == pytest.approx(state.states[path], abs=1e-9)
        assert alone[-1] == pytest.approx(scores[path], abs=0.01)


@pytest.mark.slow
def test_a_tail_crosses_between_classes(fitted):
    classes = fitted.tail_class()
    assert (classes.iloc[30], classes.iloc[-1]) == ("independent", "dependent")
    day = fitted.class_changes().index[-1]
    assert fitted.chi(0.05)[day] == pytest.approx(fitted.at(day).chi(0.05))
    assert f"is dependent from {day.date()}" in " ".join(str(fitted.summary()).split())


@pytest.mark.slow
def test_a_censored_fit_is_ranked_by_its_own_likelihood():
    candidates = [
        sk.DynamicCopula(GAUSSIAN),
        sk.LocalCopula(GAUSSIAN, bandwidth=300),
        "gaussian",
    ]
    comparison = sk.ModelComparison(candidates, censoring=sk.Censoring(0.3)).fit(U)
    model = comparison.estimators_["DynamicCopula(GaussianCopula)"]
    assert comparison.results_.index[-1] == "GaussianCopula"
    days = [model.at(day).loglik(U.loc[[day]]) for day in U.index[:40]]
    assert model.loglik(U[:40]) == pytest.approx(sum(days))
    assert model.loglik_ == pytest.approx(model.loglik(U))
    assert model.aic_ == pytest.approx(6 - 2 * model.loglik_)
    assert "memory" in str(comparison.summary(comparison.conf_int(n_resamples=3)))


@pytest.mark.slow
def test_the_bootstrap_has_bands_for_the_path():
    truth = moving(GAUSSIAN, 0.2, 0.98)
    X = dated(sk.PseudoObservations().fit_transform(truth.sample(1000, 0)))
    model = sk.DynamicCopula(GAUSSIAN).fit(X)
    result = sk.bootstrap(model, X, n_resamples=20, random_state=0)
    band = result.conf_int(0.1).loc["chi_lower(0.05)"]
    assert_allclose(result.estimate["chi_lower(0.05)"], model.chi(0.05), atol=1e-4)
    true_path = (
        sk.DynamicCopula(GAUSSIAN, fixed={"gain": 0.2, "memory": 0.98}).fit(X).chi(0.05)
    )
    assert true_path.between(band["lower"], band["upper"]).mean() > 0.7
    ax = sk.plotting.plot_chi_path(model, envelope=result, ax=Figure().subplots())
    assert "dynamic fit" in [line.get_label() for line in ax.lines]
    with pytest.raises(ValueError, match="shuffle the times"):
        sk.bootstrap(model, X, method="block")


def test_ranks_widen_the_interval_of_the_level_as_they_do_a_static_one():
    X = ranks(GAUSSIAN, 2000)
    widths = [
        np.ptp(model.fit(X).conf_int().loc["rho"].to_numpy())
        for model in (
            sk.DynamicCopula(GAUSSIAN, fixed={"gain": 0, "memory": 0.9}),
            sk.GaussianCopula(),
        )
    ]
    assert widths[0] == pytest.approx(widths[1], rel=0.05)


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.slow
def test_it_is_saved_and_pickled_whole(fitted, given, tmp_path):
    model = moving(ROTATED[0]) if given else fitted
    sk.save(model, tmp_path / "model.json")
    for again in sk.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model)):
        assert vars(again).keys() == vars(model).keys()
        assert_array_equal(again.score_samples(U[::-1]), model.score_samples(U[::-1]))
        assert_array_equal(again.sample(5, 0), model.sample(5, 0))
        pd.testing.assert_frame_equal(again.path_, model.path_)


@pytest.mark.parametrize(
    ("model", "X", "message"),
    [
        (sk.DynamicCopula(sk.LocalCopula()), U, "static copula"),
        (sk.DynamicCopula(fixed={"gain": -0.1}), U, "out of range"),
        (sk.DynamicCopula(fixed={"rho": 0}), U, "gain, memory"),
        (sk.DynamicCopula(sk.GaussianCopula(fixed={"rho": 0})), U, "Free one"),
        (sk.DynamicCopula(), pd.concat([U, U]), "duplicate"),
        (sk.DynamicCopula(), U.assign(c=U["a"]), "MultivariateCopula"),
        (sk.DynamicCopula(), U[:5], "Too few rows"),
    ],
)
def test_bad_input_is_refused(model, X, message):
    with pytest.raises((TypeError, ValueError), match=message):
        model.fit(X)


def test_it_forecasts_the_coins_far_better_than_a_static_fit(btc_eth):
    past, future = btc_eth[:948], btc_eth[948:]
    static = sk.AsymLaplaceCopula().fit(past).score(future)
    assert sk.DynamicCopula().fit(past).score(future) > static + 0.25
