"""Agreement with other libraries, and between families."""

import sys

import mpmath
import numpy as np
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.base import clone
from statsmodels.distributions.copula.api import CopulaDistribution

import skcopula as sk
from tests.models import CLASSIC, GAUSSIAN, LAPLACE, OWN, STUDENT, each, ranks

U = np.asfortranarray(np.random.default_rng(0).random((30, 2)))
SKEWED = each([OWN[1], OWN[3], OWN[5]])


def test_student_t_is_pyvinecopulibs():
    peer = pv.Bicop(family=pv.BicopFamily.student, parameters=np.array([[-0.4], [3.3]]))
    model = sk.StudentTCopula.from_params(rho=-0.4, nu=3.3)
    for name in ("pdf", "hfunc1", "hfunc2", "hinv1", "hinv2"):
        assert_allclose(getattr(model, name)(U), getattr(peer, name)(U), rtol=1e-7)


@each(CLASSIC)
def test_a_classical_family_is_pyvinecopulibs_and_fits_as_well(model):
    peer = pv.Bicop(
        family=getattr(pv.BicopFamily, model.family),
        rotation=model.rotation,
        parameters=model.params_.to_numpy()[:, None].copy(),
    )
    for name in ("pdf", "cdf", "hfunc1", "hfunc2", "hinv1", "hinv2"):
        assert_allclose(getattr(model, name)(U), getattr(peer, name)(U), atol=1e-8)
    assert_allclose(model.cdf(U[:5]), peer.cdf(U)[:5], rtol=1e-9)
    X = np.asfortranarray(ranks(model, 300))
    peer.fit(X)
    assert clone(model).fit(X).loglik_ > peer.loglik(X) - 1e-3


def test_a_rotated_corner_keeps_its_digits():
    model = sk.ClassicCopula.from_params("clayton", theta=2)
    t = 1 - 1e-8
    with mpmath.workdps(60):
        level = mpmath.mpf(t)
        expected = float(1 - 2 * level + (2 * level**-2 - 1) ** -0.5)
    assert model.joint_exceedance(t, tail="upper") == pytest.approx(
        expected, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("gauss",), "Unknown family"),
        (("joe", 45), "rotation"),
        (("frank", 180), "no rotation"),
    ],
)
def test_an_unknown_classical_family_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        sk.ClassicCopula(*arguments).fit(ranks(GAUSSIAN, 60))


def test_clayton_at_independence_and_after_a_change_of_rotation():
    model = sk.ClassicCopula("clayton").fit(ranks(GAUSSIAN, 100) * [1, -1] + [0, 1])
    assert (model.chi(), model.eta()) == (0, 0.5)
    with pytest.raises(ValueError, match="Call fit again"):
        model.set_params(rotation=90).chi()


def test_the_classical_families_need_no_other_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    assert (
        sk.ModelComparison(["joe", "frank"])
        .fit(ranks(GAUSSIAN, 60))
        .results_["converged"]
        .all()
    )


@pytest.mark.slow
@SKEWED
def test_swapping_the_columns_swaps_the_slants(model):
    swapped = model.params_.rename({"alpha1": "alpha2", "alpha2": "alpha1"})
    other = type(model).from_params(**swapped)
    assert_allclose(other.score_samples(U[:, ::-1]), model.score_samples(U), atol=1e-7)
    assert np.abs(other.score_samples(U) - model.score_samples(U)).max() > 0.01
    X = ranks(model, 500)
    fits = clone(model).fit(X), clone(model).fit(X[:, ::-1])
    assert fits[0].loglik_ == pytest.approx(fits[1].loglik_, abs=0.02)


@pytest.mark.slow
@SKEWED
def test_zero_slants_give_the_nested_family_which_never_fits_better(model):
    inner = next(
        other for other in (LAPLACE, GAUSSIAN, STUDENT) if type(other) is model._nested
    )
    plain = type(model).from_params(**inner.params_, alpha1=0, alpha2=0)
    assert_allclose(plain.score_samples(U), inner.score_samples(U), atol=1e-6)
    X = ranks(inner, 200)
    assert clone(model).fit(X).loglik_ >= clone(inner).fit(X).loglik_ - 1e-6


def test_the_skew_normal_fit_leaves_the_stationary_point():
    truth = sk.SkewNormalCopula.from_params(rho=0.6, alpha1=-6, alpha2=-6)
    X = ranks(truth, 1500)
    at_zero = sk.GaussianCopula().fit(X).loglik_
    assert clone(truth).fit(X).loglik_ >= truth.loglik(X) > at_zero + 3


def test_statsmodels_joins_it_to_scipy_margins():
    joint = CopulaDistribution(
        GAUSSIAN.to_statsmodels(), [stats.norm(1, 2), stats.norm()]
    )
    peer = stats.multivariate_normal([1, 0], [[4, 1.2], [1.2, 1]])
    points = peer.rvs(6, random_state=0)
    assert_allclose(joint.logpdf(points), peer.logpdf(points))
    assert_allclose(joint.pdf(points[0]), peer.pdf(points[0]))
    assert_allclose(joint.cdf(points), peer.cdf(points), atol=1e-4)
    assert_allclose(np.cov(joint.rvs(20_000, None, None, 0).T), peer.cov, rtol=0.06)
    with pytest.raises(ValueError, match="own parameters"):
        joint.cdf(points, cop_args=(0.3,))
