"""The global search, on samples that are large enough to need stand-ins."""

import numpy as np
import pytest

import skcopula as sk
from skcopula.families import Sweep
from tests.models import LAPLACE, ranks


def test_a_climb_is_not_left_where_both_deltas_are_zero():
    # A sample whose small stand-in has its only peak in that flat corner.
    rng = np.random.default_rng([77, 56])
    delta_l, delta_u, rho = rng.uniform([0.02, 0.02, -0.98], 0.97)
    truth = sk.AsymLaplaceCopula.from_params(delta_l=delta_l, delta_u=delta_u, rho=rho)
    u = ranks(truth, rng.choice([7000, 12000]), rng)
    held = sk.AsymLaplaceCopula(fixed={"delta_u": 0.2}).fit(u)
    assert sk.AsymLaplaceCopula().fit(u).loglik_ >= held.loglik_


@pytest.mark.parametrize("censoring", [None, sk.Censoring(0.1)])
def test_stand_ins_of_a_stand_in_lead_to_the_maximum(censoring):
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
