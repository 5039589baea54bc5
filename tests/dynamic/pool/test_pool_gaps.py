"""A pool, on rows that lack some of their scores."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import FitFailedWarning

import skcopula as sk
from skcopula.dynamic import fast_members
from tests.many import scores, truth, with_gaps

SPEED = {"gain": 0.03, "memory": 0.97}
U = scores(truth("student-t", 3), 260)
LATER = with_gaps(U[200:])


def held(estimator):
    return sk.DynamicCopula(estimator, fixed=SPEED)


@pytest.fixture(scope="module")
def pool():
    members = {
        "moving": held(sk.MultivariateCopula("student-t")),
        "static": sk.MultivariateCopula("gaussian"),
        "vine": sk.VineCopula([held(sk.GaussianCopula())]),
        "static vine": sk.VineCopula(["gaussian"]),
    }
    return sk.PooledCopula(members).fit(U[:200])


def test_a_vine_gets_no_credit_or_blame_for_a_row_with_a_gap(pool):
    row = U[200:201].assign(a1=np.nan)
    before = pool.weights_.to_numpy()
    own = np.exp([pool.estimators_[name].score(row) for name in ("moving", "static")])
    density = np.average(own, weights=before[:2])
    moved = before * np.r_[0.6 + 0.4 * own / density, 1, 1]
    for update in (pool.next_state().update_rows, pool.next_state().update_paths):
        log_density, state = update(row.to_numpy())
        assert_allclose(np.exp(log_density), density)
        assert_allclose(state.weights[0], 0.998 * moved + 0.002 / 4)
    assert_allclose(pool.pdf(row), density)
    assert_allclose(pool.forecast().pdf(row), density)


def test_the_state_and_the_model_agree_row_by_row(pool):
    u = LATER.to_numpy()
    state = pool.next_state()
    log_densities, _ = state.update_rows(u)
    assert_allclose(pool.score_samples(LATER), log_densities, atol=1e-12)
    assert_allclose(log_densities[[3, 5]], 0, atol=1e-12)
    for row, matrix in zip(u[:20, None], state.correlations(u[:20]), strict=True):
        assert_allclose(state.correlation(), matrix)
        state = state.after_rows(row)


@pytest.mark.parametrize("member", [held(sk.GaussianCopula()), sk.GaussianCopula()])
def test_a_pair_passes_over_an_incomplete_row(member):
    pair = sk.PooledCopula([member]).fit(U.iloc[:200, :2])
    later = LATER.iloc[:, :2]
    complete = later.notna().all(axis=1).to_numpy()
    expected = np.zeros(len(later))
    expected[complete] = pair.score_samples(later.dropna())
    assert_allclose(pair.score_samples(later), expected)
    state = pair.next_state()
    assert_allclose(state.update_rows(later.to_numpy())[0], expected)
    forecasts = state.correlations(later.to_numpy())
    assert_allclose(forecasts[complete], state.correlations(later.dropna().to_numpy()))
    assert_array_equal(forecasts[3], forecasts[4])


def test_a_pool_of_vines_in_a_pool_is_treated_as_a_vine():
    vine = sk.VineCopula(["gaussian"])
    plain, nested = (
        sk.PooledCopula([member, "gaussian"]).fit(U[:200])
        for member in (vine, sk.PooledCopula([vine]))
    )
    assert_allclose(nested.score_samples(LATER), plain.score_samples(LATER), atol=1e-12)


def test_a_reason_that_all_members_share_is_given_once():
    with pytest.raises(ValueError, match="'a0', 'a1' hardly overlap") as error:
        sk.PooledCopula().fit(U.iloc[:, :2].assign(a1=np.nan))
    assert str(error.value).count("hardly") == 1


def test_a_vine_that_is_asked_for_says_why_it_is_left_out():
    with pytest.warns(FitFailedWarning, match="Vines .* need complete rows"):
        fitted = sk.PooledCopula(["gaussian", "vine"]).fit(with_gaps(U))
    assert len(fitted.estimators_) == 1


@pytest.mark.slow
@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("choose", [lambda d: None, fast_members])
def test_the_default_members_take_gaps(d, choose, tmp_path):
    u = with_gaps(U.iloc[:, :d], 0.06)
    fitted = sk.PooledCopula(choose(d)).fit(u[:200])
    true = truth("student-t", 3).score(u.reindex(columns=U.columns))
    assert fitted.score(u) == pytest.approx(true, abs=0.05)
    sk.save(fitted, tmp_path / "pool.json")
    loaded = sk.load(tmp_path / "pool.json")
    assert_allclose(loaded.score_samples(u), fitted.score_samples(u), atol=1e-9)
