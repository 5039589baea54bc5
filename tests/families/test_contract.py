"""What every family must do."""

import copy
import pickle
from operator import methodcaller

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from skcopula.core.conditions import Conditions
from skcopula.core.tails import read_tail
from skcopula.estimation import toward
from tests import naive
from tests.models import CLASSIC, OWN, ROTATED, each, ranks

pytestmark = each(OWN + CLASSIC + ROTATED)
U = np.array([[0.02, 0.05], [0.3, 0.8], [0.55, 0.5], [0.9, 0.2], [0.96, 0.99]])


def test_the_hfunctions_are_slopes_of_the_cdf_and_the_density_is_theirs(model):
    for step, hfunc in zip(1e-5 * np.eye(2), (model.hfunc1, model.hfunc2), strict=True):
        assert_allclose(
            (model.cdf(U + step) - model.cdf(U - step)) / 2e-5, hfunc(U), atol=2e-5
        )
        rise = hfunc(U + step[::-1]) - hfunc(U - step[::-1])
        assert_allclose(rise / 2e-5, model.pdf(U), rtol=1e-4, atol=1e-5)


def test_the_inverses_invert(model):
    assert_allclose(model.hfunc1(np.c_[U[:, 0], model.hinv1(U)]), U[:, 1], atol=1e-7)
    assert_allclose(model.hfunc2(np.c_[model.hinv2(U), U[:, 1]]), U[:, 0], atol=1e-7)


def test_the_edges_are_exact(model):
    edges = [[0, 0.3], [0.3, 0], [1, 0.3], [0.3, 1], [1, 1], [0, 0], [0, 1]]
    assert_array_equal(model.cdf(edges), [0, 0, 0.3, 0.3, 1, 0, 0])
    for method in (model.hfunc1, model.hinv1):
        assert_array_equal(method([[0.3, 0], [0.3, 1]]), [0, 1])


@pytest.mark.slow
def test_draws_follow_the_cdf_and_the_rank_correlations(model):
    draws = model.sample(40_000, random_state=1)
    grid = np.vstack([U, [[0.3, 1], [1, 0.7]]])
    shares, cdf = (
        (draws[None] <= grid[:, None]).all(axis=2).mean(axis=1),
        model.cdf(grid),
    )
    assert (np.abs(shares - cdf) < 4 * np.sqrt(cdf * (1 - cdf) / len(draws))).all()
    assert model.kendall_tau() == pytest.approx(
        stats.kendalltau(*draws.T)[0], abs=0.012
    )
    assert model.spearman_rho() == pytest.approx(
        stats.spearmanr(*draws.T)[0], abs=0.016
    )


def test_every_kind_of_seed_repeats_and_the_global_state_is_left_alone(model):
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    for seed in (int, np.random.default_rng, np.random.RandomState):
        assert_array_equal(model.sample(3, seed(5)), model.sample(3, seed(5)))
    assert model.sample().shape == (1, 2)
    assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


def test_chi_and_the_exceedances_come_from_the_cdf(model):
    assert model.chi(0.05) == pytest.approx(model.cdf([[0.05, 0.05]])[0] / 0.05)
    upper = 1 - 0.9 - 0.7 + model.cdf([[0.9, 0.7]])[0]
    assert model.joint_exceedance(0.9, 0.7, tail="upper") == pytest.approx(
        upper, abs=1e-8
    )
    given = model.conditional_exceedance([0.9], 0.7, tail="upper", given=1)
    assert_allclose(given, [upper / 0.3], atol=1e-7)


@pytest.mark.parametrize("tail", ["lower", "upper"])
def test_the_limits_are_those_of_the_far_tail(model, tail):
    law = model.fitted_law()
    if law.least_level > 1e-45:
        # These corners stop at 1e-12, where test_rotation checks them.
        tail = {"lower": "upper-lower", "upper": "lower-upper"}[tail]
    law = toward(law, read_tail(tail))
    near, far = law.corner(np.array([[1e-25, 1e-25], [1e-45, 1e-45]]))
    assert far / 1e-45 == pytest.approx(model.chi(tail=tail), abs=1e-4)
    slope = np.log(1e20) / np.log(near / far)
    assert slope == pytest.approx(model.eta(tail=tail), abs=0.012)


def test_a_tiny_exceedance_is_the_integral_of_the_hfunction(model):
    first, second, tolerance = 3e-8, 1e-8, 1e-6
    law = model.fitted_law()
    for tail, view in (("lower", law), ("upper", law.reflected())):
        levels = (first, second) if tail == "lower" else (1 - first, 1 - second)
        expected = naive.log_integral_to(
            lambda u, view=view: view.log_hfunc(np.c_[u, np.full(len(u), second)]),
            first,
        )
        found = np.log(model.joint_exceedance(*levels, tail=tail))
        assert found == pytest.approx(expected, abs=tolerance)


@pytest.mark.slow
def test_a_fit_is_deterministic_beats_the_truth_and_pickles(model):
    X = ranks(model, 250)
    fitted = clone(model).fit(X)
    assert fitted.converged_
    assert fitted.loglik_ >= model.loglik(X)
    assert fitted.loglik_ == pytest.approx(250 * fitted.score(X), abs=1e-3)
    assert fitted.aic_ == pytest.approx(fitted.aic(X), abs=1e-3)
    assert fitted.bic_ - fitted.aic_ == pytest.approx(
        len(model.params_) * (np.log(250) - 2)
    )
    assert_array_equal(
        pickle.loads(pickle.dumps(fitted)).score_samples(X), fitted.score_samples(X)
    )


@pytest.mark.slow
def test_integer_weights_equal_repeated_rows(model):
    X, weights = ranks(model, 120), np.random.default_rng(0).integers(0, 4, 120)
    weighted = clone(model).fit(X, sample_weight=weights)
    repeated = clone(model).fit(np.repeat(X, weights, axis=0)[::-1])
    assert_array_equal(weighted.score_samples(U), repeated.score_samples(U))
    assert weighted.bic_ == repeated.bic_


def test_fixed_parameters_are_held_and_not_counted(model):
    X, fixed = ranks(model, 100), model.params_.to_dict()
    held = clone(model).set_params(fixed=fixed).fit(X)
    assert held.params_.equals(model.params_)
    assert (held.n_params_, held.aic_) == (0, pytest.approx(-2 * model.loglik(X)))
    assert held.conf_int()["lower"].to_dict() == fixed


def test_it_needs_parameters_and_keeps_them_through_set_params(model):
    with pytest.raises(NotFittedError):
        clone(model).score(U)
    assert copy.copy(model).set_params(censoring=None).score(U) == model.score(U)


@pytest.mark.slow
def test_a_law_takes_a_row_of_parameters_for_each_point(model):
    family = model.as_family()
    theta = model._theta() * np.linspace(0.9, 1, len(U))[:, None]
    for change in (lambda law: law), methodcaller("swapped"), methodcaller("reflected"):
        for name in "log_pdf", "log_hfunc", "log_cdf", "hinv":
            one_by_one = [
                getattr(change(family.law(row)), name)(point[None])[0]
                for row, point in zip(theta, U, strict=True)
            ]
            together = getattr(change(family.law(theta)), name)(U)
            assert_allclose(together, one_by_one, rtol=1e-9, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("low", "high"),
    [((0, 0.9), (0.02, 1)), ((0.3, 0.5), (0.9, 0.7)), ((0.99, 0), (1, 0.4))],
)
def test_draws_given_two_ranges_follow_the_cdf(model, low, high):
    def chance(top):
        corners = [top, (low[0], top[1]), (top[0], low[1]), low]
        return model.cdf(corners) @ [1, -1, -1, 1]

    conditions, rng = (
        Conditions(np.array(low, float), np.array(high, float)),
        np.random.default_rng(0),
    )
    u, log_mass = model.sample_given(conditions, 4000, rng)
    assert ((low <= u) & (u <= high)).all()
    assert np.exp(log_mass) == pytest.approx(chance(high), rel=0.01)
    for top in np.where(np.eye(2), np.median(u, axis=0), high):
        assert chance(top) / chance(high) == pytest.approx(0.5, abs=0.03)
