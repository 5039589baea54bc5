"""Vines of moving pairs, against the same pairs run one row at a time."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import skcopula as sk
from skcopula.dynamic.pool._vine_members import vine_members

SPEED = {"gain": 0.1, "memory": 0.99}
TRAINING = 400


def moving(family):
    return sk.DynamicCopula(family, fixed=SPEED)


@pytest.fixture(scope="module")
def data():
    """Three columns whose common factor grows. The last moves against the others."""
    rng, rho = np.random.default_rng(0), np.linspace(0.1, 0.9, 460)[:, None]
    z = np.sqrt(rho) * rng.normal(size=(460, 1))
    z = (z + np.sqrt(1 - rho) * rng.normal(size=(460, 3))) * [1, 1, -1]
    return pd.DataFrame(special.ndtr(z), pd.date_range("2020", periods=460), [*"abc"])


@pytest.fixture(scope="module")
def vine(data):
    """Its edges are not exchangeable."""
    tawn = sk.ClassicCopula("tawn", fixed={"psi1": 0.75, "psi2": 1.0})
    return sk.VineCopula([moving(tawn)]).fit(data[:TRAINING])


@pytest.fixture(scope="module")
def normal(data):
    return sk.VineCopula([moving(sk.GaussianCopula())]).fit(data)


@pytest.mark.slow
def test_each_row_is_scored_by_the_static_vine_of_its_time(data, vine):
    scores = vine.score_samples(data)
    assert scores[:TRAINING].sum() == pytest.approx(vine.loglik_)
    for row in (0, 250, TRAINING):
        static = vine.at(data.index[row])
        assert static.score_samples(data[row : row + 1]) == pytest.approx(scores[row])
    assert_allclose(vine.score_samples(data[TRAINING:][::-1]), scores[TRAINING:][::-1])
    changed = data.copy()
    changed.iloc[430] = 0.01
    later = vine.score_samples(changed)
    assert_array_equal(later[:430], scores[:430])
    assert later[431] != scores[431]


def test_it_beats_the_static_vine_and_sorts_its_rows(data, normal):
    assert normal.aic_ < sk.VineCopula("gaussian").fit(data).aic_ - 30
    shuffled = sk.VineCopula(normal.estimators).fit(data.sample(frac=1, random_state=0))
    assert shuffled.loglik_ == normal.loglik_


@pytest.mark.slow
def test_two_columns_are_the_moving_pair(data):
    u, pair = data[["a", "b"]], sk.DynamicCopula(fixed=SPEED)
    vine = sk.VineCopula([pair]).fit(u[:200])
    assert_allclose(vine.score_samples(u), pair.fit(u[:200]).score_samples(u))
    assert_allclose(vine.chi(0.1), pair.chi(0.1))


@pytest.mark.slow
def test_many_paths_move_as_each_does_alone(vine):
    rng, start = np.random.default_rng(0), vine.next_state()
    state, rows, scores = start, [], []
    for _ in range(4):
        rows.append(state.draw(3000, rng))
        score, state = state.update_paths(rows[-1])
        scores.append(score)
    for path in range(5):
        exact = start.update_rows(np.array(rows)[:, path])[0]
        assert_allclose(np.array(scores)[:, path], exact, atol=0.05)
    assert all(stats.kstest(column, "uniform").pvalue > 1e-3 for column in rows[-1].T)


@pytest.mark.slow
def test_a_long_path_is_the_one_drawn_a_row_at_a_time(vine):
    rng, state, rows = np.random.default_rng(0), vine.next_state(), []
    for _ in range(150):
        rows.append(state.draw(1, rng))
        state = state.after_paths(rows[-1])
    assert np.abs(vine.sample(2500, 0)[:150] - np.concatenate(rows)).max() < 0.02


def test_the_correlations_are_those_of_each_days_draws(data, normal):
    matrices = normal.initial_state().correlations(data.to_numpy())
    for row in (50, 450):
        z = special.ndtri(normal.at(data.index[row]).sample(40_000, 0))
        assert_allclose(matrices[row], np.corrcoef(z.T), atol=0.015)
    state = normal.initial_state().after_rows(data.to_numpy()[:450])
    assert_allclose(state.correlation(), matrices[450])


@pytest.mark.slow
def test_the_path_of_chi_is_the_average_pairs(data, normal):
    path = normal.chi(0.1, tail="lower-upper")
    for time in data.index[[30, 200, 455]]:
        matrix = normal.at(time).chi(0.1, tail="lower-upper").to_numpy()
        assert path[time] == pytest.approx(matrix.sum() / 6, abs=0.01)


@pytest.mark.slow
def test_it_and_its_forecast_are_saved(data, vine, tmp_path):
    for model in (vine, vine.forecast()):
        sk.save(model, tmp_path / "vine.json")
        copy = sk.load(tmp_path / "vine.json")
        assert_array_equal(copy.score_samples(data), model.score_samples(data))
        assert str(copy.summary()) == str(model.summary())
    assert list(vine.results_["gain"].dropna().unique()) == [0.1]


@pytest.mark.slow
def test_conditional_draws_are_those_of_the_forecast(vine):
    draws = vine.sample(5, 0, conditioning={"a": 0.1})
    assert_array_equal(draws, vine.forecast().sample(5, 0, conditioning={"a": 0.1}))
    assert (draws[:, 0] == 0.1).all()


@pytest.mark.slow
def test_it_is_pooled_and_bootstrapped(data, normal):
    pool = sk.PooledCopula({"moving": normal, "still": sk.VineCopula("frank")}).fit(
        data
    )
    assert pool.weights_.idxmax() == "moving"
    assert pool.chi(0.1).index.equals(data.index)
    assert pool.sample(3, 0).shape == pool.forecast().sample(3, 0).shape == (3, 3)
    result = sk.bootstrap(normal, data, n_resamples=3, random_state=0)
    assert (result.draws["rho"].std() > 0).all()


@pytest.mark.slow
def test_the_default_pools_vines_forecast_and_stop_at_ten_columns(data):
    pool = sk.PooledCopula(vine_members(3)).fit(data[:200])
    still = sk.VineCopula("gaussian").fit(data[:200])
    assert pool.score(data[200:]) > still.score(data[200:]) + 0.1
    assert [len(vine_members(n)) for n in (2, 6, 10, 11)] == [0, 4, 2, 0]
