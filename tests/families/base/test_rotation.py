"""Rotated families, and the corners where one column is low and the other high."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import skcopula as sk
from tests.models import CLASSIC, GAUSSIAN, LAPLACE, OWN, STUDENT, each, ranks

POINTS = np.random.default_rng(0).uniform(0.01, 0.99, (20, 2))
CORNERS = ["lower", "upper-lower", "upper", "lower-upper"]  # anticlockwise


def turn(u, degrees):
    for _ in range(degrees // 90):
        u = np.column_stack([1 - u[:, 1], u[:, 0]])
    return u


def level(tail, mass):
    return 1 - mass if tail == "upper" else mass


@pytest.mark.parametrize("degrees", [90, 180, 270])
@each(OWN)
def test_a_rotation_turns_the_square(model, degrees):
    other = type(model).from_params(rotation=degrees, **model.params_)
    assert_allclose(other.pdf(turn(POINTS, degrees)), model.pdf(POINTS), rtol=1e-7)
    for tail, moved in zip(CORNERS, np.roll(CORNERS, -degrees // 90), strict=True):
        assert other.eta(tail=moved) == pytest.approx(model.eta(tail=tail))
        assert other.chi(tail=moved) == pytest.approx(model.chi(tail=tail))
        assert other.chi(level(moved, 0.05), tail=moved) == pytest.approx(
            model.chi(level(tail, 0.05), tail=tail), rel=1e-6
        )


def test_the_classical_families_turn_the_same_way():
    plain, turned = (
        sk.ClassicCopula.from_params("tawn", degrees, psi1=0.3, psi2=0.9, theta=2)
        for degrees in (0, 90)
    )
    assert_allclose(turned.pdf(turn(POINTS, 90)), plain.pdf(POINTS))


@each(OWN + CLASSIC)
def test_an_opposite_corner_is_what_the_cdf_leaves(model):
    below, above = model.cdf([[0.1, 0.8], [0.9, 0.2]])
    found = [model.joint_exceedance(0.1, 0.2, tail=CORNERS[k]) for k in (3, 1)]
    assert_allclose(found, [0.1 - below, 0.2 - above], atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    "params", [(0.7, 0.4, 0.3), (0.2, 0.3, -0.6), (0.6, 0.55, -0.9), (0.1, 0.2, 0.4)]
)
@pytest.mark.parametrize("slants", [(0, 0), (2, -1), (-1, -2)])
def test_an_opposite_corner_empties_at_the_rate_of_its_eta(params, slants):
    names = "delta_l", "delta_u", "rho", "alpha1", "alpha2"
    model = sk.SkewVariant.from_params(**dict(zip(names, params + slants, strict=True)))
    for tail in CORNERS[1::2]:
        near, far = np.log(model.joint_exceedance([1e-9, 1e-12], tail=tail))
        assert model.chi(tail=tail) == 0
        # The slope converges only as one over log t.
        assert np.log(1e3) / (near - far) == pytest.approx(model.eta(tail=tail), 0.04)


def test_a_far_opposite_corner_keeps_its_digits():
    # With no common term to speak of, the model is the Gaussian copula.
    model = sk.AsymLaplaceCopula.from_params(delta_l=0.001, delta_u=0.001, rho=0.6)
    found, wanted = (
        m.joint_exceedance(1e-8, [1e-8, 0.01, 0.9], tail="lower-upper")
        for m in (model, GAUSSIAN)
    )
    assert_allclose(found, wanted, rtol=5e-3)
    with pytest.raises(ValueError, match="too far out"):
        model.chi(1e-20, tail="lower-upper")


def test_a_hedge_has_dependent_opposite_corners():
    model = sk.StudentTCopula.from_params(rho=-0.8, nu=3)
    X = ranks(model, 20_000)
    for tail in CORNERS[1::2]:
        assert model.chi(0.05, tail=tail) == pytest.approx(0.59, abs=0.005)
        low, high = sk.empirical_chi(X, 0.05, tail=tail, alpha=0.01).iloc[0, 1:]
        assert low < 0.59 < high
        assert sk.empirical_eta(X, 0.02, tail=tail)["estimate"].iloc[0] > 0.85
    assert "lower-upper tail" in str(model.summary())
    assert "lower-upper tail" not in str(STUDENT.summary())


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_rotated_fit_is_the_fit_to_the_turned_data(degrees, tmp_path):
    X = ranks(LAPLACE, 500)
    plain, model = sk.AsymLaplaceCopula(), sk.AsymLaplaceCopula(rotation=degrees)
    turned, tail = turn(X, degrees), CORNERS[degrees // 90]
    assert_allclose(model.fit(turned).params_, plain.fit(X).params_, atol=1e-3)
    assert_allclose(model.cov_params(), plain.cov_params(), rtol=0.02)
    assert_allclose(
        sk.tail_class_test(model, turned, tail=tail),
        sk.tail_class_test(plain, X),
        atol=0.01,
    )
    sk.save(model, tmp_path / "model.json")
    assert sk.load(tmp_path / "model.json").score(turned) == model.score(turned)


@pytest.mark.slow
@each([LAPLACE, OWN[3]])
def test_scheme_3_sees_a_rotation_as_the_family_itself(model):
    X, censored = ranks(model, 500), type(model)(sk.Censoring(0.15, scheme=3))
    turned = clone(censored).set_params(rotation=90).fit(turn(X, 90))
    assert turned.loglik_ == pytest.approx(censored.fit(X).loglik_, abs=0.01)


@pytest.mark.slow
def test_tables_of_a_rotated_model_have_its_corners():
    X = turn(ranks(LAPLACE, 300), 90)
    comparison = sk.ModelComparison(["asym-laplace-90", "clayton"]).fit(X)
    model, row = comparison.best_estimator_, comparison.results_.iloc[0]
    assert row.name == "AsymLaplaceCopula-90"
    assert row["chi_upper_lower"] == model.chi(tail="upper-lower") > 0
    result = sk.bootstrap(model, X, n_resamples=4, random_state=0)
    assert result.share_dependent[["upper-lower", "lower"]].tolist() == [1, 0]
    low, high = model.conf_int(t=0.05).loc["chi_upper_lower(0.05)"]
    assert low < result.estimate["chi_upper_lower(0.05)"] < high
    path = sk.LocalCopula(model, bandwidth=np.inf).fit(X).chi(0.05, tail="upper-lower")
    assert_allclose(path, model.chi(0.05, tail="upper-lower"), atol=2e-3)


def test_bad_rotations_are_refused():
    X = ranks(LAPLACE, 100)
    with pytest.raises(ValueError, match="rotation must be"):
        sk.GaussianCopula(rotation=45).fit(X)
    with pytest.raises(ValueError, match="rotation must be"):
        sk.GaussianCopula.from_params(rotation="90", rho=0)
    with pytest.raises(NotFittedError, match="Call fit again"):
        sk.GaussianCopula().fit(X).set_params(rotation=90).score(X)
    with pytest.raises(ValueError, match="rotation=90"):
        sk.tail_class_test(LAPLACE, X, tail="lower-upper")
