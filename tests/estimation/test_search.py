"""The global search, on samples that are large enough to need surrogates."""

import numpy as np
import pytest

import skcopula as sk
from skcopula.families.base import Sweep
from tests.models import LAPLACE, ranks


def test_a_climb_is_not_left_where_both_deltas_are_zero():
    # A sample whose small surrogate has its only peak in that flat corner.
    rng = np.random.default_rng([77, 56])
    delta_l, delta_u, rho = rng.uniform([0.02, 0.02, -0.98], 0.97)
    truth = sk.AsymLaplaceCopula.from_params(delta_l=delta_l, delta_u=delta_u, rho=rho)
    u = ranks(truth, rng.choice([7000, 12000]), rng)
    held = sk.AsymLaplaceCopula(fixed={"delta_u": 0.2}).fit(u)
    assert sk.AsymLaplaceCopula().fit(u).loglik_ >= held.loglik_


@pytest.mark.slow
@pytest.mark.parametrize("censoring", [None, sk.Censoring(0.1)])
def test_surrogates_of_a_surrogate_lead_to_the_maximum(censoring):
    u = LAPLACE.sample(110_000, 0)
    truth = sk.AsymLaplaceCopula.from_params(**LAPLACE.params_)
    model = sk.AsymLaplaceCopula(censoring).fit(u)
    gain = model.loglik_ - truth.set_params(censoring=censoring).loglik(u)
    # Twice the gain is chi-squared with three degrees of freedom.
    assert 0 < 2 * gain < 16


@pytest.mark.parametrize("turns", [1, 2, 4])
@pytest.mark.parametrize("count", [1, 3, 8, 10])
def test_a_round_of_turns_climbs_from_every_start(count, turns):
    starts = list(range(count))
    shares = [Sweep(1.0, turn=5 + k, turns=turns).share(starts) for k in range(turns)]
    assert {start for share in shares for start in share} == set(starts)
    assert min(map(len, shares)) >= min(count, 2)


def test_a_censored_fit_finds_a_peak_on_the_bound_of_a_middling_delta():
    rng = np.random.default_rng([500, 284])
    delta_l, delta_u, rho = rng.uniform([0.02, 0.02, -0.98], 0.97)
    truth = sk.AsymLaplaceCopula.from_params(delta_l=delta_l, delta_u=delta_u, rho=rho)
    u, censoring = ranks(truth, rng.choice([200, 400, 1000]), rng), sk.Censoring(0.1)
    held = sk.AsymLaplaceCopula(censoring, fixed={"delta_l": 0.999}).fit(u)
    assert sk.AsymLaplaceCopula(censoring).fit(u).loglik_ > held.loglik_ - 0.02


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "rival"),
    [
        (85, [0.001, 0.19, -0.085, -5.385, 4.413]),
        (109, [0.305, 0.224, 0.968, 6.002, -2.647]),
    ],
)
def test_the_skew_variant_finds_maxima_far_from_the_nested_fit(seed, rival):
    rng = np.random.default_rng([500, seed])
    names = ["delta_l", "delta_u", "rho", "alpha1", "alpha2"]
    theta = rng.uniform([0.02, 0.02, -0.98, -5, -5], [0.97, 0.97, 0.97, 5, 5])
    u = ranks(
        sk.SkewVariant.from_params(**dict(zip(names, theta, strict=True))), 10_000, rng
    )
    # Random starts found the rival.
    other = sk.SkewVariant.from_params(**dict(zip(names, rival, strict=True)))
    assert sk.SkewVariant().fit(u).loglik_ > other.loglik(u)


@pytest.mark.parametrize("slants", [(0.003, -0.11), (1.3, -4), (20, 20)])
def test_the_tables_that_a_fit_blends_give_the_exact_density(slants):
    theta, u = np.array([0.6, 0.3, 0.5, *slants]), LAPLACE.sample(200, 0)
    exact = sk.SkewVariant()._law(theta).log_pdf(u)
    blended = sk.SkewVariant()._law_with_gradient(theta, np.eye(5)).log_pdf(u)
    np.testing.assert_allclose(blended[:, 0], exact, atol=1e-5)


def test_many_rows_that_are_worth_few_keep_the_starts_of_a_small_sample():
    deltas = {"delta_l": 0.020882997546431133, "delta_u": 0.4233771533054052}
    u = sk.AsymLaplaceCopula.from_params(**deltas, rho=-0.9).sample(420, 35)
    weights = (1 - np.linspace(-0.99, 0.99, 420) ** 2) ** 8
    held = sk.AsymLaplaceCopula(fixed={"rho": -0.997}).fit(u, sample_weight=weights)
    model = sk.AsymLaplaceCopula().fit(u, sample_weight=weights)
    assert model.loglik_ > held.loglik_ - 0.02
