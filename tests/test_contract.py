"""Every kind of model has one shape, so a user who has learnt one knows them all."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import skcopula as sk
from tests.models import GAUSSIAN, dated, ranks

N_ROWS = 120
PAIR = dated(ranks(GAUSSIAN, N_ROWS))
CORRELATED = sk.MultivariateCopula.from_params("gaussian", corr=0.6 + 0.4 * np.eye(3))
THREE = pd.DataFrame(ranks(CORRELATED, N_ROWS), PAIR.index, ["a", "b", "c"])

FAMILY = sk.GaussianCopula()
JOINT = sk.MultivariateCopula("gaussian")
MOVING = sk.DynamicCopula(FAMILY, fixed={"gain": 0.05, "memory": 0.9})
MATRIX = sk.DynamicCopula(JOINT, fixed={"gain": 0.02, "memory": 0.95})
CRASHES = sk.MultivariateCopula("laplace-t")
MOVING_CRASHES = sk.DynamicCopula(CRASHES, fixed=MATRIX.fixed)


def kind(name, model, X, *, moves):
    marks = [pytest.mark.slow] if moves else []
    return pytest.param((model, X, moves), id=name, marks=marks)


KINDS = [
    kind("static", FAMILY, PAIR, moves=False),
    kind("local", sk.LocalCopula(FAMILY, bandwidth=100), PAIR, moves=True),
    kind("local CV", sk.LocalCopulaCV(FAMILY, bandwidths=[100]), PAIR, moves=True),
    kind("dynamic pair", MOVING, PAIR, moves=True),
    kind("dynamic matrix", MATRIX, THREE, moves=True),
    kind("pooled pair", sk.PooledCopula([MOVING, "frank"]), PAIR, moves=True),
    kind("pooled many", sk.PooledCopula([MATRIX, JOINT]), THREE, moves=True),
    kind("multivariate", JOINT, THREE, moves=False),
    kind("laplace-t", CRASHES, THREE, moves=False),
    kind("moving laplace-t", MOVING_CRASHES, THREE, moves=True),
    kind("static vine", sk.VineCopula("gaussian"), THREE, moves=False),
    kind("moving vine", sk.VineCopula([MOVING]), THREE, moves=True),
    kind("comparison", sk.ModelComparison(["gaussian", "frank"]), PAIR, moves=False),
    kind("moving comparison", sk.ModelComparison([MATRIX]), THREE, moves=True),
]


@pytest.fixture(scope="module", params=KINDS)
def case(request):
    return request.param


@pytest.fixture(scope="module")
def X(case):
    return case[1]


@pytest.fixture(scope="module")
def model(case, X):
    return clone(case[0]).fit(X)


def first_pair(chi):
    """The figure of the first two columns, from a number or a matrix."""
    return chi.iloc[0, 1] if isinstance(chi, pd.DataFrame) else chi


def test_the_criteria_follow_from_the_likelihood(model, X):
    assert model.converged_
    assert model.n_params_ > 0
    assert model.loglik_ == pytest.approx(model.score_samples(X).sum())
    deviance = -2 * model.loglik_
    assert model.aic_ == pytest.approx(deviance + 2 * model.n_params_)
    assert model.bic_ == pytest.approx(deviance + np.log(N_ROWS) * model.n_params_)


def test_the_density_and_the_score_follow_from_the_log_density(model, X):
    log_density = model.score_samples(X)
    assert log_density.shape == (N_ROWS,)
    assert_allclose(model.pdf(X), np.exp(log_density))
    assert model.score(X) == pytest.approx(log_density.mean())


def test_the_summary_shows_the_fit_as_text_and_as_a_table(model):
    summary = model.summary()
    for shown in (str(summary), summary._repr_html_()):
        assert f"{model.aic_:.3f}" in shown or f"{model.aic_:.1f}" in shown
    assert "<table" in summary._repr_html_()


def test_chi_is_a_path_only_if_the_model_moves(model, X, case):
    chi = model.chi(0.1)
    assert isinstance(chi, pd.Series) == case[2]
    if isinstance(chi, pd.Series):
        assert chi.index.equals(X.index)
    # Every kind was fitted to the same Gaussian dependence, which is symmetric.
    for found in (chi, model.chi(0.9, tail="upper")):
        assert np.mean(first_pair(found)) == pytest.approx(GAUSSIAN.chi(0.1), abs=0.1)


def test_a_seed_gives_the_same_draws_inside_the_cube(model, X):
    draws = np.asarray(model.sample(7, random_state=0))
    assert draws.shape == (7, X.shape[1])
    assert ((draws > 0) & (draws < 1)).all()
    assert_array_equal(model.sample(7, random_state=0), draws)
    assert not np.array_equal(model.sample(7, random_state=1), draws)


@pytest.mark.parametrize(("given", "other"), [("a", "b"), ("b", "a")])
@pytest.mark.parametrize(
    ("condition", "shift"),
    [(0.05, -1), (0.95, 1), ((0.0, 0.1), -1), ((0.9, None), 1)],
    ids=["low", "high", "low range", "high range"],
)
def test_conditional_draws_meet_the_condition(model, X, given, other, condition, shift):
    by_name = model.sample(200, 0, conditioning={given: condition})
    by_position = model.sample(
        200, 0, conditioning={X.columns.get_loc(given): condition}
    )
    assert_array_equal(by_name, by_position)
    draws = pd.DataFrame(np.asarray(by_name), columns=X.columns)
    low, high = condition if isinstance(condition, tuple) else (condition, condition)
    assert draws[given].between(low, high or 1).all()
    assert shift * (draws[other].mean() - 0.5) > 0.15


def test_each_draw_may_have_its_own_condition(model):
    given = np.linspace(0.01, 0.99, 200)
    draws = np.asarray(model.sample(200, 0, conditioning={"b": given}))
    assert_array_equal(draws[:, 1], given)
    assert np.corrcoef(draws.T)[0, 1] > 0.3


def test_an_unknown_column_is_refused(model):
    with pytest.raises(ValueError, match=r"must be among \['a', 'b'"):
        model.sample(conditioning={"z": 0.5})


def test_the_forecast_is_static(model, X):
    forecast = model.forecast()
    u = X.to_numpy()[:20]
    assert_allclose(forecast.score_samples(u[::-1])[::-1], forecast.score_samples(u))
    assert_array_equal(forecast.forecast().score_samples(u), forecast.score_samples(u))
    assert_allclose(forecast.pdf(u), np.exp(forecast.score_samples(u)))
    assert "<table" in forecast.summary()._repr_html_()

    draws = forecast.sample(20_000, random_state=0)
    counted = (draws[:, :2] <= 0.1).all(axis=1).mean() / 0.1
    assert first_pair(forecast.chi(0.1)) == pytest.approx(counted, abs=0.04)


def test_the_forecast_is_the_copula_of_the_next_row(model, X):
    row = X[:1].set_axis(X.index[-1:] + pd.Timedelta(days=1))
    assert_allclose(model.forecast().pdf(row), model.pdf(row), rtol=1e-3)
    assert_array_equal(
        model.forecast().sample(5, 0, conditioning={"b": 0.1}),
        model.sample(5, 0, conditioning={"b": 0.1}),
    )


def test_the_copula_of_a_day_gives_that_row_its_density(model, X):
    day = model.copula_at(X.index[60])
    assert day.pdf(X[60:61])[0] == pytest.approx(model.pdf(X)[60], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("moving", [MOVING, sk.LocalCopula(FAMILY)])
def test_one_day_knows_the_names_and_refuses_no_others(moving):
    day = clone(moving).fit(PAIR).at(PAIR.index[60])
    assert day.sample(conditioning={"b": 0.1})[0, 1] == 0.1
    assert day.score(PAIR.set_axis(["x", "y"], axis=1)) == day.score(PAIR)
    with pytest.raises(ValueError, match=r"among \[0, 1\]"):
        day.fit(PAIR.to_numpy()).sample(conditioning={"b": 0.1})


def test_a_model_and_its_days_survive_a_file(model, X, tmp_path):
    for saved in (model.copula_at(X.index[70]), model.forecast(), model):
        sk.save(saved, tmp_path / "model.json")
        loaded = sk.load(tmp_path / "model.json")
        assert type(loaded) is type(saved)
        assert_array_equal(loaded.score_samples(X), saved.score_samples(X))
        assert_array_equal(loaded.chi(0.1), saved.chi(0.1))
        for given in (None, {"a": 0.1}):
            assert_array_equal(
                loaded.sample(5, 0, conditioning=given),
                saved.sample(5, 0, conditioning=given),
            )
    for name in ("loglik_", "aic_", "bic_", "n_params_", "converged_"):
        assert getattr(loaded, name) == pytest.approx(getattr(model, name))


def test_an_unfitted_model_says_so(case, X, tmp_path):
    unfitted = clone(case[0])
    calls = [
        unfitted.summary,
        unfitted.forecast,
        unfitted.sample,
        lambda: unfitted.sample(conditioning={0: 0.1}),
        lambda: unfitted.pdf(X),
        lambda: unfitted.chi(0.1),
        lambda: sk.save(unfitted, tmp_path / "model.json"),
    ]
    for call in calls:
        with pytest.raises(NotFittedError):
            call()
    for name in ("loglik_", "aic_", "bic_", "n_params_", "converged_"):
        assert not hasattr(unfitted, name)
