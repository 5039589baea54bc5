"""The inverse h-functions that a vine draws through."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from skcopula.core import inside
from tests import naive
from tests.models import OWN

FAMILY = sk.AsymLaplaceCopula().as_family()
LEVELS = [1e-60, 1e-20, 1e-8, 1e-3, 0.1, 0.5, 0.6, 0.999, 1 - 1e-8, 1 - 2.0**-53]


@pytest.mark.parametrize("theta", [(0.725, 0.597, -0.948), (0.7, 0.2, 0.5)])
def test_the_laplace_inverse_meets_brute_force(theta):
    u = np.array([[0.3, 0.2], [0.02, 0.9], [0.97, 1e-6], [1e-25, 0.8], [0.6, 0.51]])
    for (given, chance), found in zip(
        u, FAMILY.law(np.array(theta)).hinv(u), strict=True
    ):
        log_h = naive.asym_laplace(given, found, *theta)[1]
        assert log_h == pytest.approx(np.log(chance), abs=2e-9)


@pytest.mark.slow
def test_it_inverts_the_h_function_at_the_bounds_and_for_each_row():
    u = np.array(list(itertools.product(LEVELS, repeat=2)))
    thetas = np.array(
        list(itertools.product([0.001, 0.5, 0.999], [0.001, 0.7], [-0.999, 0, 0.999]))
    )
    alone = []
    for law in map(FAMILY.law, thetas):
        alone.append(found := law.hinv(u))
        # The others' quantiles have too few digits to be put back.
        kept = (found > 1e-59) & (found < 1 - 1e-5)
        log_h = law.log_hfunc(inside(np.c_[u[:, 0], found]))
        assert np.isfinite(found).all()
        assert_allclose(log_h[kept], np.log(u[kept, 1]), atol=1e-7)
    rows = FAMILY.law(thetas.repeat(len(u), axis=0))
    assert_allclose(
        rows.hinv(np.tile(u, (len(thetas), 1))), np.ravel(alone), rtol=1e-12
    )


@pytest.mark.parametrize(
    "model", [OWN[0], OWN[2], OWN[4]], ids=["laplace", "normal", "t"]
)
def test_the_general_inverse_keeps_a_tiny_first_score(model):
    u = np.array(list(itertools.product([1e-40, 1e-17, 1e-9], [0.51, 0.8, 0.99])))
    law = model.fitted_law()
    assert_allclose(sk.Law.hinv(law, u), law.hinv(u), rtol=1e-6)
