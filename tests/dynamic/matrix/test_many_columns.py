"""The matrix of hundreds of columns, against a factorisation of each day's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import skcopula as sk
from skcopula.dynamic.matrix import _outer_products
from tests.many import elliptical_twin, scores, truth, with_gaps


@pytest.mark.parametrize("family", ["gaussian", "student-t", "laplace-t"])
@pytest.mark.parametrize(
    ("gain", "memory"), [(0.04, 0.97), (0.3, 0.9999), (0.0, 0.9), (0.2, 0.2)]
)
def test_one_basis_gives_each_days_density(family, gain, memory, monkeypatch):
    model = sk.DynamicCopula.from_params(truth(family, 19), gain=gain, memory=memory)
    u = scores(truth(family, 19), 400)
    u[300:310] = with_gaps(u[300:310])
    u.iloc[100] = 1e-9
    expected = model.score_samples(u)
    monkeypatch.setattr(_outer_products, "_MANY_COLUMNS", 2)
    found = model.score_samples(u)
    assert not np.array_equal(found, expected)
    assert_allclose(found, expected, rtol=1e-8, atol=1e-6)


@pytest.mark.slow
def test_a_wide_matrix_has_the_density_of_its_recursion():
    static = truth("gaussian", 310)
    u = static.sample(45, 0)
    target = static.corr_.to_numpy()
    state = target
    for z in special.ndtri(u[:-1]):
        shock = z * np.sqrt(np.diag(state))
        state = 0.03 * target + 0.96 * state + 0.01 * np.outer(shock, shock)
    corr = state / np.sqrt(np.outer(np.diag(state), np.diag(state)))
    model = sk.DynamicCopula.from_params(static, gain=0.01, memory=0.97)
    assert model.score_samples(u)[-1] == pytest.approx(elliptical_twin(u[-1], corr))


@pytest.mark.parametrize("tail", ["lower", "upper"])
def test_the_interpolated_path_of_chi_is_each_days_own(tail):
    held = {"gain": 0.04, "memory": 0.97}
    model = sk.DynamicCopula(sk.MultivariateCopula("laplace-t"), fixed=held)
    model.fit(scores(truth("laplace-t"), 200))
    level = 0.05 if tail == "lower" else 0.95
    pair = type(model.forecast().pair(0, 1))
    days = model.path_[::20]
    exact = [pair.from_params(**x).chi(level, tail=tail) for _, x in days.iterrows()]
    assert_allclose(model.chi(level, tail=tail)[::20], exact, rtol=1e-6)
