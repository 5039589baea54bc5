import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skcopula import AsymLaplaceCopula, Censoring, SkewVariant
from skcopula._kernels.laplace import margin as laplace_margin
from skcopula._kernels.numerics.quadrature import FINE
from skcopula.families.likelihood import classified
from tests import naive

deltas = st.floats(0.001, 0.999)
scores = st.floats(-10, -0.3).flatmap(lambda e: st.sampled_from([10**e, 1 - 10**e]))
POINTS = np.array([[1e-4, 3e-3], [0.2, 0.9], [0.5, 0.45], [0.97, 0.999], [0.99, 0.02]])
METHODS = ["log_pdf", "log_hfunc", "log_cdf"]


def terms_and_gradients(family, theta, method, u=POINTS):
    theta = np.array(theta, dtype=float)
    return getattr(family()._law_with_gradient(theta, np.eye(len(theta))), method)(u)


@given(deltas, deltas, scores)
def test_the_quantile_inverts_the_margin(delta_l, delta_u, u):
    x = laplace_margin.quantiles(np.array([u]), delta_l, delta_u)[0, :1]
    back = laplace_margin.cdf(x, delta_l, delta_u)[0]
    assert back == pytest.approx(u, rel=1e-10 if u < 0.5 else 1e-13)


@pytest.mark.parametrize("pair", [(0.7, 0.2), (0.05, 0.95), (0.49, 0.52)])
def test_the_margin_is_the_sum_of_two_exponentials(pair):
    x = np.array([-9.0, -0.8, -0.01, 0.02, 0.8, 6.0])
    tails = np.array([naive.margin_tail(value, *pair) for value in x])
    assert_allclose(
        laplace_margin.cdf(x, *pair), np.where(x < 0, tails, 1 - tails), 1e-11
    )


@pytest.mark.slow
@given(deltas, deltas, st.floats(-0.999, 0.999), scores, scores)
def test_the_integrals_match_brute_force(delta_l, delta_u, rho, u1, u2):
    # The twin's margin has a pole at 1/2.
    delta_l, delta_u = (0.51 if abs(d - 0.5) < 0.01 else d for d in (delta_l, delta_u))
    model = AsymLaplaceCopula.from_params(delta_l=delta_l, delta_u=delta_u, rho=rho)
    log_pdf, log_h = naive.asym_laplace(u1, u2, delta_l, delta_u, rho)
    tolerance = 1e-6 if log_pdf > -30 else -0.01 * log_pdf
    assert model.score([[u1, u2]]) == pytest.approx(log_pdf, abs=tolerance)
    assert model.hfunc1([[u1, u2]])[0] == pytest.approx(np.exp(log_h), abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("family", "theta"),
    [
        (AsymLaplaceCopula, [0.7, 0.2, 0.5]),
        (AsymLaplaceCopula, [0.5, 0.5, -0.95]),
        (SkewVariant, [0.6, 0.45, 0.3, 2.0, -4.0]),
    ],
)
def test_gradients_match_finite_differences(family, theta, method):
    def value(at):
        return getattr(family()._law(at), method)(POINTS)

    steps = 1e-4 * np.eye(len(theta))
    slopes = np.transpose([(value(theta + s) - value(theta - s)) / 2e-4 for s in steps])
    assert_allclose(
        terms_and_gradients(family, theta, method)[:, 1:], slopes, rtol=1e-3, atol=1e-3
    )


def surface(u, **settings):
    likelihood = AsymLaplaceCopula(**settings).as_family().likelihood()
    return likelihood.on(classified(u, np.ones(len(u)), likelihood.regions))


def differenced(terms, point, step):
    moves = step * np.eye(len(point))
    falls = [(terms(point - move) - terms(point + move))[:, 1:] for move in moves]
    return np.hstack([terms(point), np.hstack(falls) / (2 * step)])


def check_curvatures(theta, step, tolerance):
    # Where both scores are equal, the two kinks are one.
    u = np.vstack([POINTS, [0.3, 0.3]])
    objective = surface(u)

    def fine_terms(point):
        # Differences would magnify the errors of a fit's own rule.
        theta = -np.expm1(-point)
        law = AsymLaplaceCopula()._law_with_gradient(theta, np.eye(3))
        return law.model.log_pdf(u, FINE) * np.r_[1, 1 - theta]

    point = objective.space.point(np.array(theta))
    found = objective.quadratics(point)
    expected = differenced(fine_terms, point, step)
    scale = 1 + np.abs(expected[:, 1:]).max(axis=1, keepdims=True)
    assert_allclose(found[:, 0], expected[:, 0], rtol=1e-6, atol=1e-5)
    assert_allclose(found[:, 1:] / scale, expected[:, 1:] / scale, atol=tolerance)


@given(st.floats(0.03, 0.97), st.floats(0.03, 0.97), st.floats(-0.95, 0.97))
def test_curvatures_match_differences_of_the_gradient(delta_l, delta_u, rho):
    # At rho = 0 the integrand holds no normal score, so the rule is not refined for the
    # derivatives in rho, which do.
    check_curvatures([delta_l, delta_u, rho], 1e-4, 1e-3 if abs(rho) > 1e-3 else 1e-2)


@pytest.mark.parametrize("delta_l", [0.001, 0.02, 0.998])
@pytest.mark.parametrize("delta_u", [0.001, 0.02, 0.998])
@pytest.mark.parametrize("rho", [0.3, 0.998])
def test_curvatures_hold_beside_the_bounds(delta_l, delta_u, rho):
    check_curvatures([delta_l, delta_u, rho], 1e-6, 5e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"fixed": {"delta_l": 0.5}},
        {"fixed": {"delta_u": 0.3, "rho": 0.1}},
        {"rotation": 90},
        {"rotation": 180},
        {"censoring": Censoring(0.1)},
    ],
)
def test_curvatures_follow_the_settings(settings):
    objective = surface(POINTS, **settings)
    point = objective.space.point(np.array([0.7, 0.3, 0.4]))
    expected = differenced(objective.terms_and_gradients, point, 1e-4)
    assert_allclose(objective.quadratics(point), expected, rtol=0.02, atol=0.02)


def test_curvatures_are_finite_in_the_corners_of_the_box():
    levels = [1e-10, 1e-3, 0.5, 1 - 1e-10]
    objective = surface(np.array([(a, b) for a in levels for b in levels]))
    bounds = zip(objective.space.lower, objective.space.upper, strict=True)
    for point in itertools.product(*bounds):
        assert np.isfinite(objective.quadratics(np.array(point))).all(), point


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("offset", [1e-14, 1e-10, 1e-7])
def test_values_and_gradients_are_smooth_through_one_half(method, offset):
    centre = terms_and_gradients(AsymLaplaceCopula, [0.5, 0.5, 0.4], method)
    for sign in (-1, 1):
        theta = [0.5 + sign * offset, 0.5 - sign * offset, 0.4]
        assert_allclose(
            terms_and_gradients(AsymLaplaceCopula, theta, method),
            centre,
            atol=1e-7 + 300 * offset,
        )


@pytest.mark.parametrize("family", [AsymLaplaceCopula, SkewVariant])
def test_everything_is_finite_in_the_corners_of_the_box(family):
    levels = [1e-10, 1e-3, 0.5, 1 - 1e-10]
    u = np.array([(a, b) for a in levels for b in levels])
    rng = np.random.default_rng(0)
    for _ in range(40):
        theta = [
            rng.choice([p.lower, (p.lower + p.upper) / 2, p.upper])
            for p in family._parameters
        ]
        for method in METHODS:
            assert np.isfinite(terms_and_gradients(family, theta, method, u)).all(), (
                theta,
                method,
            )
