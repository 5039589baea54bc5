"""Densities, pairs and tails of many columns, against independent computations."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import skcopula as sk
from tests.many import (
    PAIRS,
    SHAPES,
    each_family,
    elliptical_twin,
    factor_matrix,
    laplace_twin,
    truth,
)
from tests.models import REFERENCE

given = sk.MultivariateCopula.from_params


@pytest.mark.parametrize(
    "case", json.loads((REFERENCE / "many_values.json").read_text())
)
def test_the_reference_densities(case):
    places = np.arange(len(case["u"][0]))
    gaps = np.abs(places - places[:, None])
    corr = case["a"] ** (gaps if case["kind"] == "power" else np.sign(gaps))
    model = given(corr=corr, delta_l=case["delta_l"], delta_u=case["delta_u"])
    assert_allclose(model.score_samples(case["u"]), case["logpdf"], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "deltas", [(0.999, 0.001), (0.001, 0.001), (0.9, 0.97), (0.6, 0.3)]
)
@pytest.mark.parametrize("rho", [-0.333, 0.0, 0.6, 0.999])
@pytest.mark.slow
def test_the_density_holds_on_the_bounds(deltas, rho):
    corr = np.where(np.eye(4), 1, rho)
    model = given(corr=corr, delta_l=deltas[0], delta_u=deltas[1])
    u = np.vstack([model.sample(5, 0), [[1e-10] * 4, [0.01, 0.3, 0.6, 0.999]]])
    expected = [laplace_twin(row, corr, *deltas)[0] for row in u]
    assert_allclose(model.score_samples(u), expected, rtol=1e-7, atol=3e-6)


@pytest.mark.parametrize("family", ["student-t", "gaussian"])
def test_the_elliptical_densities_are_scipys(family):
    u = (model := truth(family, 7)).sample(50, 0)
    expected = elliptical_twin(u, model.corr_, **SHAPES[family])
    assert_allclose(model.score_samples(u), expected, atol=1e-7)
    assert_allclose(model.pdf(u), np.exp(expected), rtol=1e-6)


@each_family
def test_two_columns_are_the_family_of_pairs(family):
    model = given(family, corr=[[1, -0.9], [-0.9, 1]], **SHAPES[family])
    pair = PAIRS[family].from_params(rho=-0.9, **SHAPES[family])
    u = np.random.default_rng(0).random((200, 2))
    assert_allclose(model.score_samples(u), pair.score_samples(u), atol=1e-6)
    assert model.params_.equals(pair.params_)
    assert model.joint_exceedance(0.05) == pair.joint_exceedance(0.05)


@each_family
def test_draws_follow_each_pair(family):
    u = (model := truth(family)).sample(100_000, 0)
    assert stats.kstest(u[:, 2], "uniform").pvalue > 0.001
    assert model.pair("a1", "a3").params_.equals(model.pair(3, 1).params_)
    for point in ([0.05, 0.05], [0.5, 0.3], [0.9, 0.95]):
        share = (u[:, [1, 3]] <= point).all(axis=1).mean()
        assert model.pair(1, 3).cdf([point])[0] == pytest.approx(share, abs=0.005)
    rough = model.next_state().correlation()
    assert_allclose(rough, np.corrcoef(special.ndtri(u).T), atol=0.06)


@each_family
@pytest.mark.parametrize("tail", ["lower", "upper", "lower-upper", "upper-lower"])
@pytest.mark.slow
def test_the_matrix_of_chi_holds_each_pairs_own(family, tail):
    model = truth(family, 30)
    for t in (None, 0.99 if tail == "upper" else 0.01):
        chi = model.chi(t, tail=tail)
        assert chi.loc["a3", "a3"] == ("-" not in tail)
        for a, b in (("a0", "a1"), ("a29", "a7"), ("a4", "a12")):
            assert chi.loc[a, b] == pytest.approx(model.pair(a, b).chi(t, tail=tail))


@each_family
@pytest.mark.slow
def test_the_chance_of_k_together_is_the_share_of_draws(family):
    model = truth(family, 5)
    u = model.sample(300_000, 1)
    for tail, t, passed in ("lower", 0.1, u <= 0.1), ("upper", 0.9, u > 0.9):
        for k in (1, 3, 5):
            share = (passed.sum(axis=1) >= k).mean()
            error = np.sqrt(share / len(u)) + 0.003 * share
            assert abs(model.joint_exceedance(t, k, tail=tail) - share) < 4 * error


@pytest.mark.parametrize(
    ("t", "k"), [(1e-6, 1), (1e-4, 2), (1e-3, 10), (1e-3, 19), (1e-4, 20)]
)
@pytest.mark.slow
def test_a_tiny_chance_keeps_its_digits(t, k):
    def given_factor(f):
        each = special.ndtr((special.ndtri(t) - np.sqrt(0.3) * f) / np.sqrt(0.7))
        return stats.norm.pdf(f) * stats.binom.sf(k - 1, 20, each)

    expected = integrate.trapezoid(
        given_factor(grid := np.linspace(-20, 8, 2000)), grid
    )
    model = given("gaussian", corr=0.3 + 0.7 * np.eye(20))
    assert model.joint_exceedance(t, k) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("family", ["asym-laplace", "student-t"])
@pytest.mark.slow
def test_the_chances_of_every_count_add_up_far_in_a_tail(family):
    chances = np.array([truth(family).joint_exceedance(1e-7, k) for k in (1, 2, 3, 4)])
    pairs = np.triu(truth(family).chi(1e-7), 1).sum()
    # They give the mean count, and the mean count of pairs.
    assert chances.sum() / 1e-7 == pytest.approx(4, rel=0.01)
    assert chances @ [0, 1, 2, 3] / 1e-7 == pytest.approx(pairs, rel=0.015)


@pytest.mark.slow
def test_the_order_of_the_columns_does_not_change_a_chance():
    corr = factor_matrix(5)
    first, second = (
        given("student-t", corr=c, nu=4) for c in (corr, corr.iloc[::-1, ::-1])
    )
    for k in (2, None):
        assert_allclose(
            first.joint_exceedance([0.05], k), second.joint_exceedance([0.05], k)
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: given("clayton", corr=np.eye(3)), "family must be one of"),
        (lambda: given(corr=np.eye(3), delta_l=0.5), "also needs delta_u"),
        (lambda: given("gaussian", corr=np.eye(3), nu=4), "no parameter 'nu'"),
        (lambda: given("gaussian", corr=np.eye(3), rho=0.5), "Leave it out"),
        (lambda: given("gaussian", corr=0.5), "square matrix"),
        (lambda: given("gaussian", corr=2 * np.eye(3)), "ones on its diagonal"),
        (lambda: given("gaussian", corr=np.ones((3, 3))), "out of range"),
        (lambda: given("gaussian", corr=1.6 * np.eye(3) - 0.6), "positive definite"),
        (lambda: truth("gaussian").pair("a1", 1), "one column"),
        (lambda: truth("gaussian").pair("a1", "b"), "must be among"),
        (lambda: truth("gaussian").joint_exceedance(0.1, 5), "at most the 4"),
        (lambda: truth("gaussian").joint_exceedance(0.1, tail="lower-upper"), "pair"),
        (lambda: truth("gaussian").score_samples([[0.5] * 3]), "4 columns"),
        (lambda: truth("gaussian").conf_int(), "given, not estimated"),
        (lambda: sk.MultivariateCopula().sample(), "Call fit or from_params"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
