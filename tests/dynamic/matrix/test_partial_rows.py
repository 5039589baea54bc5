"""A moving matrix, on rows that lack some of their scores."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import skcopula as sk
from tests.many import (
    SHAPES,
    each_family,
    laplace_t_margin,
    laplace_twin,
    scores,
    sub_model_log_density,
    truth,
    with_gaps,
)

GAIN = 0.05
MEMORY = 0.95


def moving(family, d=4):
    return sk.DynamicCopula.from_params(truth(family, d), gain=GAIN, memory=MEMORY)


def twin_correlations(target, rows, observed_moment, nu=None):
    """The correlations before each row, by the formula as it is written."""
    state = target
    for row in rows:
        scales = np.outer(np.diag(state), np.diag(state)) ** 0.5
        corr = state / scales
        yield corr
        seen = ~np.isnan(row)
        shock = corr
        if seen.any():
            inverse = np.linalg.inv(corr[seen][:, seen])
            slopes = corr[:, seen] @ inverse
            moment = observed_moment(row[seen], corr[seen][:, seen])
            form = np.vdot(inverse, moment)
            spread = 1 if nu is None else (nu - 2 + form) / (nu - 2 + seen.sum())
            shock = slopes @ moment @ slopes.T + spread * (corr - slopes @ corr[seen])
        state = (1 - MEMORY) * target + (MEMORY - GAIN) * state + GAIN * scales * shock


def outer(x):
    return np.outer(x, x)


MOMENTS = {
    "gaussian": lambda u, corr: outer(stats.norm.ppf(u)),
    "student-t": lambda u, corr: outer(stats.t.ppf(u, 5) / stats.t.std(5)),
    "asym-laplace": lambda u, corr: laplace_twin(u, corr, 0.65, 0.35)[1],
}


def matrices(model, u):
    state = model.initial_state()
    return [state.after_rows(u[:k]).copula().corr_ for k in range(len(u))]


@pytest.mark.parametrize("family", MOMENTS)
def test_the_shock_is_its_conditional_mean(family):
    u = with_gaps(scores(truth(family), 12), 0.2).to_numpy()
    target = truth(family).corr_.to_numpy()
    twin = twin_correlations(target, u, MOMENTS[family], SHAPES[family].get("nu"))
    assert_allclose(matrices(moving(family), u), list(twin), atol=1e-5)


def test_r_plus_t_moves_as_a_whole():
    x = with_gaps(pd.DataFrame(np.random.default_rng(0).normal(0, 1.5, (8, 4))))
    u = x.map(lambda x: laplace_t_margin(x, 0.8, 0.3, 6)[0], "ignore").to_numpy(float)
    variance = 0.8**2 + 0.3**2 + 6 / 4
    own = 1.5 / variance
    whole = 1 - own * (1 - truth("laplace-t").corr_.to_numpy())
    standardised = (x.to_numpy() + 0.5) / np.sqrt(variance)
    twin = twin_correlations(whole, standardised, lambda x, corr: outer(x), 6)
    expected = [1 - (1 - corr) / own for corr in twin]
    assert_allclose(matrices(moving("laplace-t"), u), expected, atol=1e-5)


@each_family
def test_a_row_has_the_density_of_that_days_sub_matrix(family):
    model = moving(family)
    u = with_gaps(scores(truth(family), 30), 0.2).to_numpy()
    days = matrices(model, u)
    expected = [
        sub_model_log_density(family, *day) for day in zip(days, u, strict=True)
    ]
    assert_allclose(model.score_samples(u), expected, atol=1e-6)
    law, _ = truth(family).law_and_matrix()
    forecasts = model.initial_state().correlations(u)
    assert_allclose(forecasts, law.correlation(np.array(days)), atol=1e-12)


def test_a_run_of_extreme_rows_leaves_a_valid_matrix():
    u = np.tile([1e-12, 1 - 1e-12, np.nan, 1e-12], (300, 1))
    corr = moving("student-t").initial_state().after_rows(u).correlation()
    assert np.linalg.eigvalsh(corr)[0] > 0


@pytest.mark.slow
@pytest.mark.parametrize("family", ["student-t", "laplace-t"])
def test_gaps_cost_less_than_zeros_or_a_frozen_state(family):
    model = sk.DynamicCopula.from_params(truth(family, 12), gain=0.03, memory=0.98)
    u = model.sample(2000, 0)
    ragged = np.where(np.random.default_rng(1).random(u.shape) < 0.06, np.nan, u)

    def score(seen):
        state = model.initial_state()
        total = 0.0
        for row, given in zip(u[:, None], seen[:, None], strict=True):
            total += state.update_rows(row)[0].item()
            state = state if given[0, 0] < 0 else state.after_rows(given)
        return total / len(u)

    frozen = np.where(np.isnan(ragged).any(axis=1, keepdims=True), -1.0, u)
    rivals = score(np.nan_to_num(ragged, nan=0.5)), score(frozen)
    assert score(u) > score(ragged) > max(rivals) + 0.005


@pytest.fixture(scope="module")
def U():
    model = sk.DynamicCopula.from_params(truth("gaussian"), gain=GAIN, memory=MEMORY)
    return with_gaps(scores(model, 900), 0.06)


@pytest.fixture(scope="module")
def fitted(U):
    return sk.DynamicCopula(sk.MultivariateCopula("gaussian")).fit(U[:800])


@pytest.mark.slow
def test_a_fit_finds_the_constants(fitted):
    intervals = fitted.conf_int(0.01)
    for name, value in (("gain", GAIN), ("memory", MEMORY)):
        assert intervals.loc[name, "lower"] < value < intervals.loc[name, "upper"]
    means = [
        (day.sum(axis=None) - 4) / 12
        for day in matrices(fitted, fitted._history.values[:9])
    ]
    assert_allclose(fitted.path_["rho"][:9], means)


@pytest.mark.slow
def test_rows_without_times_are_found_among_the_training_rows(fitted, U):
    expected = fitted.score_samples(U)
    for rows in (slice(None), slice(2, 30), slice(790, 900), slice(800, 900)):
        assert_allclose(fitted.score_samples(U[rows].to_numpy()), expected[rows])


@pytest.mark.slow
def test_a_file_and_the_bootstrap_take_gaps(fitted, U, tmp_path):
    sk.save(fitted, tmp_path / "model.json")
    loaded = sk.load(tmp_path / "model.json")
    assert_array_equal(loaded.score_samples(U), fitted.score_samples(U))
    held = sk.DynamicCopula(fitted.estimator, fixed={"gain": GAIN, "memory": MEMORY})
    assert sk.bootstrap(held, U[:200], n_resamples=3, random_state=0).n_failed == 0


def test_a_family_of_pairs_says_why_it_cannot(U):
    with pytest.raises(ValueError, match="pairs need complete rows"):
        sk.DynamicCopula(sk.GaussianCopula()).fit(U[["a0", "a1"]])
