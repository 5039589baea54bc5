"""R + T, against quadrature over R and against simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import skcopula as sk
from tests.many import factor_matrix, laplace_t_twin, truth

SHAPES = [(0.5, 0.2, 12), (1e-5, 1e-6, 4), (3, 1e-4, 50), (0.05, 2, 1)]


def given(corr, scale_l, scale_u, nu):
    return sk.MultivariateCopula.from_params(
        "laplace-t", corr=corr, scale_l=scale_l, scale_u=scale_u, nu=nu
    )


@pytest.mark.slow
@pytest.mark.parametrize("d", [2, 7, 100])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_the_density_is_that_of_a_quadrature(shape, d):
    corr = factor_matrix(d).to_numpy()
    noise = np.resize([0.3, -1.1, 1.7], d)
    one_far = np.where(np.arange(d), noise, -60.0)
    for x in (noise, noise - 6, noise - 40, noise + 3, one_far):
        u, expected = laplace_t_twin(x, corr, *shape)
        assert given(corr, *shape).score([u]) == pytest.approx(expected, abs=1e-6)


def test_without_r_it_is_the_student_t():
    student = truth("student-t", 6)
    u = np.vstack([student.sample(50, 0), np.full(6, 1e-30)])
    model = given(student.corr_, 0, 0, student.params_["nu"])
    assert_allclose(model.score_samples(u), student.score_samples(u), atol=1e-6)


def test_the_larger_scale_has_the_stronger_tail_until_the_limit():
    pair = given(0.3 + 0.7 * np.eye(3), 0.8, 0.2, 5).pair(0, 1)
    assert pair.chi(0.01) > 1.3 * pair.chi(0.99, tail="upper")
    limit = 2 * stats.t.cdf(-np.sqrt(6 * 0.7 / 1.3), 6)
    assert pair.chi() == pair.chi(tail="upper") == pytest.approx(limit)
    assert pair.chi(1e-30) == pytest.approx(limit, rel=1e-4)
    assert pair.eta() == 1


@pytest.mark.slow
@pytest.mark.parametrize("k", [4, 6])
def test_a_crash_is_as_likely_as_in_draws(k):
    model = truth("laplace-t", 6)
    u = model.sample(300_000, 0)
    for level, tail, passed in ((0.1, "lower", u < 0.1), (0.9, "upper", u > 0.9)):
        counted = (passed.sum(axis=1) >= k).mean()
        found = model.joint_exceedance(level, k, tail=tail)
        assert found == pytest.approx(counted, abs=4 * np.sqrt(counted / len(u)))


@pytest.mark.parametrize("score", [1e-12, 1e-4, 0.3, 1 - 1e-6])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_conditional_draws_follow_the_h_function(shape, score):
    model = given(0.4 + 0.6 * np.eye(3), *shape)
    for condition in (score, np.full(1500, score)):
        u = model.sample(1500, 0, conditioning={0: condition})
        levels = model.pair(0, 2).hfunc1(u[:, [0, 2]])
        assert stats.kstest(levels, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("d", [2, 3])
def test_it_has_a_name_in_a_pool_and_a_comparison(d):
    u = truth("laplace-t", d).sample(1000, 0)
    names = ["gaussian", "laplace-t"]
    assert "laplace" in sk.PooledCopula(names).fit(u).weights_.idxmax().lower()
    assert "laplace" in sk.ModelComparison(names).fit(u).results_.index[0].lower()
