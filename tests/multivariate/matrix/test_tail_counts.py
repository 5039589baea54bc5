"""The fit of R + T that also scores how many columns are in a tail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from skcopula.dynamic import fast_members
from skcopula.multivariate import objective_of
from tests.many import SHAPES, scores, truth

TRUE = truth("laplace-t", 6)


def for_tails(level=0.05):
    return sk.MultivariateCopula("laplace-t", tail_level=level)


@pytest.fixture(scope="module")
def U():
    return scores(TRUE, 1500)


@pytest.fixture(scope="module")
def model(U):
    return for_tails().fit(U)


def test_the_score_is_the_ranked_log_score_of_simulated_chances():
    draws = TRUE.sample(300_000, 0)
    rows = np.array([[0.5] * 6, [0.01] * 6, [0.01, 0.01, 0.5, 0.99, 0.99, 0.99]])
    sizes = np.arange(1, 7)
    expected = np.zeros(3)
    for drawn, seen in ((draws < 0.1, rows < 0.1), (draws > 0.9, rows > 0.9)):
        chances = (drawn.sum(axis=1)[:, None] >= sizes).mean(axis=0)
        reached = seen.sum(axis=1)[:, None] >= sizes
        expected += np.log(np.where(reached, chances, 1 - chances)).sum(axis=1) / 0.1
    objective = objective_of(*TRUE.law_and_matrix(), rows, np.ones(3), 0.1)
    theta = TRUE.params_[objective.space.names].to_numpy()
    assert_allclose(objective.added(theta), expected, rtol=0.02)


@pytest.mark.slow
def test_the_true_parameters_come_back(model):
    # The smaller scale is weakly identified, and its interval is too short.
    intervals = model.conf_int(0.01)
    covered = TRUE.params_.between(intervals["lower"], intervals["upper"])
    assert covered.drop("scale_u").all()
    assert model.params_["scale_u"] < intervals.loc["scale_l", "lower"]
    assert np.ptp(intervals.loc["scale_l"]) < 0.8
    assert model.converged_


@pytest.mark.slow
def test_the_order_of_columns_and_the_side_do_not_matter(model, U):
    mirrored = for_tails().fit(1 - U.iloc[:, ::-1]).params_
    assert_allclose(mirrored.iloc[[1, 0, 2, 3]], model.params_, rtol=0.02, atol=0.01)


@pytest.mark.slow
def test_it_counts_crashes_better_than_the_likelihood_of_a_wrong_model():
    # Ordinary days are nearly independent, and on a few days most columns fall.
    rng = np.random.default_rng(0)
    x = rng.standard_normal((2000, 8)) * np.where(np.arange(2000) < 60, 2, 1)[:, None]
    x[:60] -= 3
    u = sk.PseudoObservations().fit_transform(x)
    observed = ((u < 0.05).sum(axis=1) >= 4).mean()
    plain, tails = (for_tails(level).fit(u) for level in (None, 0.05))
    errors = [abs(m.joint_exceedance(0.05, 4) - observed) for m in (plain, tails)]
    assert errors[1] < errors[0]
    assert tails.loglik_ < plain.loglik_


@pytest.mark.slow
@pytest.mark.parametrize("family", ["student-t", "gaussian"])
def test_symmetric_data_show_no_asymmetry(family):
    corr = 0.35 + 0.65 * np.eye(10)
    true = sk.MultivariateCopula.from_params(family, corr=corr, **SHAPES[family])
    pool = sk.PooledCopula(fast_members(10)).fit(scores(true, 3000))
    u = pool.forecast().sample(100_000, 0)
    falls = ((u < 0.05).sum(axis=1) >= 5).mean()
    rises = ((u > 0.95).sum(axis=1) >= 5).mean()
    assert falls == pytest.approx(rises, rel=0.25)
    day = pool.forecast()
    gap = day.chi(0.05) - day.chi(0.95, tail="upper")
    assert gap.abs().max(axis=None) < 0.03


@pytest.mark.slow
def test_a_file_keeps_the_level_of_the_fit(model, tmp_path):
    sk.save(model, tmp_path / "model.json")
    loaded = sk.load(tmp_path / "model.json")
    assert loaded.tail_level == 0.05
    theta = np.array([0.5, 0.2, 6.0, 0.3])
    assert_allclose(
        loaded._average_pair_likelihood().values(theta),
        model._average_pair_likelihood().values(theta),
    )


@pytest.mark.slow
@pytest.mark.parametrize("d", [2, 4])
def test_a_moving_fit_keeps_the_score(d):
    u = scores(truth("laplace-t", d), 400)
    still = sk.DynamicCopula(for_tails(), fixed={"gain": 0.0}).fit(u)
    static = for_tails().fit(u)
    assert still.loglik_ == pytest.approx(static.loglik_, abs=0.3)


@pytest.mark.slow
def test_a_pool_fits_each_static_model_once(U, monkeypatch):
    fits = []
    fit = sk.MultivariateCopula.fit
    monkeypatch.setattr(
        sk.MultivariateCopula, "fit", lambda *given: fits.append(1) or fit(*given)
    )
    members = fast_members(6)
    pool = sk.PooledCopula(members).fit(U[:200])
    assert len(fits) == 1
    alone = members["Laplace-t, fast"].fit(U[:200])
    assert pool.estimators_["Laplace-t, fast"].params_.equals(alone.params_)


@pytest.mark.parametrize("level", [0, 0.95, "0.05", True, np.nan])
def test_a_bad_level_is_refused(level, U):
    with pytest.raises(ValueError, match="probability of each tail"):
        for_tails(level).fit(U)


def test_only_laplace_t_takes_a_level(U):
    with pytest.raises(ValueError, match="does not have"):
        sk.MultivariateCopula("student-t", tail_level=0.05).fit(U)
