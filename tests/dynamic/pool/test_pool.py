"""Mixtures whose weights follow their members' scores."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import FitFailedWarning
from sklearn.frozen import FrozenEstimator

import skcopula as sk
from skcopula.core.conditions import Conditions
from tests.models import CLASSIC, GAUSSIAN, dated, shifting

U = dated(shifting(400))
WEAK, STRONG = (sk.GaussianCopula.from_params(rho=rho) for rho in (0.0, 0.8))
GIVEN = {"weak": FrozenEstimator(WEAK), "strong": FrozenEstimator(STRONG)}


@pytest.fixture(scope="module")
def pool():
    return sk.PooledCopula().fit(U[:300])


def test_the_weights_follow_the_documented_rule():
    model, weights, wanted = sk.PooledCopula(GIVEN).fit(U[:200]), np.full(2, 0.5), []
    for densities in np.c_[WEAK.pdf(U), STRONG.pdf(U)]:
        wanted.append(np.log(mean := weights @ densities))
        weights = 0.998 * weights * (0.6 + 0.4 * densities / mean) + 0.001
    assert_allclose(model.score_samples(U), wanted, atol=1e-12)
    assert model.loglik_ == pytest.approx(sum(wanted[:200]))
    assert model.path_["weak"].iloc[50] > 0.9 > model.weights_["weak"]


@pytest.mark.parametrize(
    "wrap", [np.asarray, lambda X: X, lambda X: X.reset_index(drop=True)]
)
def test_each_row_is_scored_on_earlier_rows(wrap):
    X, model = wrap(U), sk.PooledCopula([sk.DynamicCopula(GAUSSIAN), "frank"])
    whole = model.fit(X[:300]).score_samples(X)
    assert_allclose(model.score_samples(X[300:]), whole[300:], rtol=1e-12)
    assert_allclose(model.next_state().update_rows(U[300:].to_numpy())[0], whole[300:])
    changed = U.copy()
    changed.iloc[350] = 0.01, 0.99
    assert_array_equal(model.score_samples(wrap(changed))[:350], whole[:350])


@pytest.mark.slow
def test_each_day_is_a_static_mixture(pool):
    scores, chi = pool.score_samples(U), pool.chi(0.05)
    for row in 0, 150, 299, 300:
        day = pool.at(U.index[row])
        assert day.score(U[row : row + 1]) == pytest.approx(scores[row], abs=1e-5)
        assert row == 300 or day.chi(0.05) == pytest.approx(chi.iloc[row])
    assert_array_equal(day.weights_, pool.forecast().weights_)
    assert pool.weights_.sum() == pytest.approx(1)
    draws = day.sample(40_000, 0)
    assert (draws < 0.2).all(axis=1).mean() == pytest.approx(
        day.cdf([[0.2, 0.2]])[0], abs=0.005
    )
    assert "Frank" in str(pool.summary())
    sk.plotting.plot_chi_path(pool, ax=Figure().subplots())


def test_many_paths_draw_from_their_own_weights():
    state = sk.PooledCopula(GIVEN).fit(U).initial_state()
    rng = np.random.default_rng(0)
    rows = np.repeat([[0.02, 0.02], [0.02, 0.98]], 10_000, axis=0)
    for _ in range(15):
        state = state.after_paths(rows)
    together, apart = np.split(state.draw(20_000, rng), 2)
    assert np.corrcoef(together.T)[0, 1] == pytest.approx(
        STRONG.spearman_rho(), abs=0.03
    )
    assert np.corrcoef(apart.T)[0, 1] == pytest.approx(0, abs=0.04)


@pytest.fixture(scope="module")
def many_draws():
    members = GIVEN | {"tawn": FrozenEstimator(CLASSIC[-1])}
    day = sk.PooledCopula(members).fit(U).at(U.index[0])
    return day, day.sample(600_000, 1)


@pytest.mark.parametrize("second", [(0, 1), (0.0, 0.3)])
@pytest.mark.parametrize("first", [(0.1, 0.1), (0.08, 0.12), (0, 0.5)])
@pytest.mark.slow
def test_conditional_draws_agree_with_rejection(many_draws, first, second):
    day, draws = many_draws
    low, high = np.transpose([first, second]).astype(float)
    found = day.sample_given(Conditions(low, high), 20_000, np.random.default_rng(0)).u
    reach = 0.01 * (low == high)
    wanted = draws[((low - reach <= draws) & (draws <= high + reach)).all(axis=1)]
    levels = [0.1, 0.5, 0.9]
    assert_allclose(
        np.quantile(found, levels, axis=0),
        np.quantile(wanted, levels, axis=0),
        atol=0.02,
    )


@pytest.mark.slow
def test_local_members_must_be_causal_to_be_forecasts():
    with pytest.warns(sk.DataWarning, match="looks ahead"):
        sk.PooledCopula([sk.LocalCopula(GAUSSIAN), "gaussian"]).fit(U)
    with pytest.warns(sk.DataWarning, match="too little past"):
        model = sk.PooledCopula(
            [sk.LocalCopula(GAUSSIAN, bandwidth=100, causal=True), "gaussian"]
        ).fit(U.to_numpy()[:300])
    assert model.weights_.idxmax().startswith("Local")
    assert model.score(U.to_numpy()[300:]) > 0.3


def test_a_member_that_fails_is_left_out():
    with pytest.warns(FitFailedWarning, match="rotation"):
        model = sk.PooledCopula([sk.GaussianCopula(rotation=1), "frank"]).fit(U)
    assert model.weights_.to_dict() == {"Frank": pytest.approx(1)}
    with pytest.raises(ValueError, match="No member"):
        sk.PooledCopula([sk.PseudoObservations()]).fit(U)


@pytest.mark.slow
def test_it_is_saved_whole(pool, tmp_path):
    for model in pool, sk.PooledCopula(GIVEN).fit(U.to_numpy()):
        sk.save(model, tmp_path / "pool.json")
        again = sk.load(tmp_path / "pool.json")
        assert vars(again).keys() == vars(model).keys()
        pd.testing.assert_series_equal(again.weights_, model.weights_, check_exact=True)
        assert_array_equal(
            again.score_samples(U.to_numpy()), model.score_samples(U.to_numpy())
        )


@pytest.mark.slow
def test_it_is_compared_and_bootstrapped():
    model = sk.PooledCopula([sk.DynamicCopula(GAUSSIAN), "frank"])
    assert (
        sk.ModelComparison([model, "gaussian"]).fit(U).results_.index[0]
        == "PooledCopula"
    )
    result = sk.bootstrap(model, U, n_resamples=3, random_state=0)
    assert result.estimate["chi_lower(0.05)"] == model.fit(U).forecast().chi(0.05)
    assert result.draws["chi_lower(0.05)"].std() > 0


def test_a_pair_may_be_pooled_with_a_model_of_any_width():
    pool = sk.PooledCopula([GAUSSIAN, sk.MultivariateCopula("gaussian")]).fit(U)
    wanted = sk.GaussianCopula().fit(U).chi(0.05)
    assert pool.forecast().chi(0.05) == pytest.approx(wanted, abs=1e-4)
    assert_allclose(pool.chi(0.05), wanted, atol=1e-4)


def test_the_chi_path_of_more_than_a_pair_is_refused():
    X = np.random.default_rng(0).uniform(size=(100, 3))
    pool = sk.PooledCopula([sk.MultivariateCopula("gaussian")]).fit(X)
    with pytest.raises(ValueError, match="plot_tail_matrix"):
        sk.plotting.plot_chi_path(pool, ax=Figure().subplots())


def test_a_comparison_counts_the_parameters_of_its_best_model():
    comparison = sk.ModelComparison(["student-t"])
    frozen = FrozenEstimator(sk.ModelComparison(["student-t"]).fit(U))
    wanted = sk.PooledCopula(["student-t", "frank"]).fit(U)
    for member in comparison, frozen:
        model = sk.PooledCopula([member, "frank"]).fit(U)
        assert model.n_params_ == 3
        assert model.aic_ == pytest.approx(6 - 2 * model.loglik_)
        assert model.bic_ == pytest.approx(wanted.bic_)


def test_a_mixture_warns_once_of_an_unnamed_tail():
    day = sk.PooledCopula(GIVEN).fit(U).at(U.index[0])
    with pytest.warns(sk.DataWarning, match="No tail was named") as caught:
        chance = day.joint_exceedance(0.9)
    assert len(caught) == 1
    assert chance == pytest.approx((0.81 + STRONG.cdf([[0.9, 0.9]])[0]) / 2)
    upper = day.joint_exceedance(0.9, tail="upper")
    assert upper == pytest.approx(chance - 0.8)


def test_each_rows_correlation_knows_only_earlier_rows():
    state = sk.PooledCopula(GIVEN).fit(U).initial_state()
    u = U.to_numpy()[:6]
    wanted = [state.after_rows(u[:row]).correlation() for row in range(6)]
    assert_allclose(state.correlations(u), wanted, atol=1e-12)
    assert wanted[0][0, 1] == pytest.approx(0.4, abs=0.01)
