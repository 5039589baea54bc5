"""A pool's draws under ranges that some members make very unlikely."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from sklearn.frozen import FrozenEstimator

import skcopula as sk

CORR = np.full((3, 3), 0.9) + 0.1 * np.eye(3)
U = sk.MultivariateCopula.from_params("gaussian", corr=CORR).sample(300, 0)
OPPOSED = {0: (0.0, 0.05), 1: (0.95, 1.0)}


@pytest.fixture(scope="module")
def vine():
    return sk.VineCopula("gaussian").fit(U)


@pytest.fixture(scope="module")
def mixture(vine):
    heavy = sk.MultivariateCopula.from_params("student-t", corr=CORR, nu=3)
    members = [FrozenEstimator(vine), FrozenEstimator(heavy)]
    return sk.PooledCopula(members).fit(U).forecast()


@pytest.mark.slow
def test_a_member_that_rules_a_stress_out_leaves_it_to_the_others(mixture):
    u = mixture.sample(2000, 0, conditioning=OPPOSED)
    assert (u[:, 0] <= 0.05).all()
    assert (u[:, 1] >= 0.95).all()


@pytest.mark.slow
def test_a_vine_resamples_ranges_that_rejection_cannot_meet(vine):
    with pytest.warns(sk.DataWarning, match="very unlikely together"):
        u = vine.sample(2000, 0, conditioning=OPPOSED)
    rho = np.corrcoef(special.ndtri(vine.sample(200_000, 0)).T)
    exact = sk.MultivariateCopula.from_params("gaussian", corr=rho.round(6))
    wanted = exact.sample(2000, 0, conditioning=OPPOSED)
    assert_allclose(u.mean(axis=0)[:2], wanted.mean(axis=0)[:2], atol=1e-3)
    assert_allclose(u[:, 2].mean(), wanted[:, 2].mean(), atol=0.02)


def test_a_mixture_names_the_member_that_lacks_a_method(mixture):
    with pytest.raises(AttributeError, match="its member 'VineCopula' has none"):
        mixture.joint_exceedance(0.05, 2)
