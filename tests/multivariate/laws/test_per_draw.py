"""A value for each draw gives the law that the same value gives for all draws."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import skcopula as sk

CORR = np.array(
    [[1, 0.6, 0.3, 0.2], [0.6, 1, 0.5, 0.3], [0.3, 0.5, 1, 0.6], [0.2, 0.3, 0.6, 1]]
)
LAPLACE = sk.MultivariateCopula.from_params(corr=CORR, delta_l=0.7, delta_u=0.3)
STUDENT = sk.MultivariateCopula.from_params("student-t", corr=CORR, nu=3)
N_DRAWS = 1500


@pytest.fixture(scope="module", params=["laplace", "student", "vine", "pool"])
def model(request):
    rows = STUDENT.sample(200, 0)
    if request.param == "vine":
        return sk.VineCopula("gaussian").fit(rows)
    if request.param == "pool":
        return sk.PooledCopula(["gaussian", "student-t"]).fit(rows[:40]).forecast()
    return {"laplace": LAPLACE, "student": STUDENT}[request.param]


@pytest.mark.filterwarnings("ignore:The draws.*not exact")
@pytest.mark.parametrize("others", [{}, {1: 0.9}, {3: 0.3}, {3: (None, 0.5)}])
@pytest.mark.slow
def test_alternating_values_give_each_its_own_law(model, others):
    values = np.tile([0.002, 0.8], N_DRAWS)
    draws = model.sample(len(values), 0, conditioning={0: values, **others})
    assert_array_equal(draws[:, 0], values)
    for start, value in enumerate(values[:2]):
        twin = model.sample(N_DRAWS, 1, conditioning={0: value, **others})
        assert stats.ks_2samp(draws[start::2, 2], twin[:, 2]).pvalue > 0.001


@pytest.mark.slow
def test_ranges_that_some_values_cannot_meet_are_refused():
    conditioning = {0: [0.1, 0.2, 0.3], 1: (0.5, 0.5 + 1e-12)}
    model = sk.VineCopula("gaussian").fit(STUDENT.sample(200, 0))
    with pytest.raises(ValueError, match="Widen them"):
        model.sample(3, 0, conditioning=conditioning)
