import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, special, stats

from skcopula._kernels.distributions import bivariate, skew_margin
from skcopula._kernels.dominance import empirical_copula
from skcopula._kernels.numerics.tracking import newton_step
from skcopula._kernels.numerics.trust_region import box_step

LEVELS = np.array([1e-9, 1e-4, 0.03, 0.5, 0.8, 0.9999])


@pytest.mark.parametrize("nu", [1.0, 1.9, 7.3, 50.0])
def test_the_student_quantile_inverts_scipys_cdf(nu):
    y = skew_margin.quantile(special.logit(LEVELS), 0.0, nu)
    assert_allclose(special.stdtr(nu, y), LEVELS, rtol=1e-8)


@pytest.mark.parametrize("slant", [-20.0, -0.3, 4.0])
@pytest.mark.parametrize("nu", [2.5, np.inf])
def test_the_skew_quantile_inverts_the_integral_of_the_density(slant, nu):
    def density(y):
        if nu == np.inf:
            return stats.skewnorm.pdf(y, slant)
        skew = special.stdtr(nu + 1, slant * y * np.sqrt((nu + 1) / (nu + y * y)))
        return 2 * stats.t.pdf(y, nu) * skew

    y = skew_margin.quantile(special.logit(LEVELS[1:]), slant, nu)
    masses = [
        integrate.quad(density, a, b, epsabs=1e-12)[0] for a, b in itertools.pairwise(y)
    ]
    assert_allclose(masses, np.diff(LEVELS[1:]), rtol=1e-7)


@pytest.mark.parametrize("rho", [-0.95, 0.0, 0.6, 0.999])
def test_the_normal_cdf_keeps_its_digits_in_the_corner(rho):
    def integrand(x):
        return stats.norm.pdf(x) * special.ndtr((-3 - rho * x) / np.sqrt(1 - rho**2))

    expected = integrate.quad(integrand, -12, -4, epsabs=0, epsrel=1e-11)[0]
    found = bivariate.log_cdf(
        np.array([-4.0]), np.array([-3.0]), np.arctanh(rho), np.inf
    )
    assert found[0] == pytest.approx(np.log(expected), abs=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_the_box_step_is_the_constrained_maximum(seed):
    rng = np.random.default_rng(seed)
    root, gradient = rng.normal(size=(4, 4)), 3 * rng.normal(size=4)
    curvature, lower, upper = (
        root @ root.T + 0.1 * np.eye(4),
        -rng.random(4),
        rng.random(4),
    )
    gain = box_step(gradient, curvature, lower, upper, 2.0)[1]
    peer = optimize.minimize(
        lambda s: s @ curvature @ s / 2 - gradient @ s,
        np.zeros(4),
        bounds=np.c_[lower, upper],
    )
    assert gain == pytest.approx(-peer.fun, abs=1e-6)


def test_the_empirical_copula_counts_ties():
    u = np.random.default_rng(0).integers(1, 12, (300, 2)) / 12
    assert_array_equal(
        empirical_copula(u), (u[None] <= u[:, None]).all(axis=2).mean(axis=1)
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_step_on_a_saddle_ends_at_a_maximum_in_its_box(seed):
    rng = np.random.default_rng(seed)
    axes = np.linalg.qr(np.eye(3) + 0.2 * rng.normal(size=(3, 3)))[0]
    curvature = axes * [-35.0, 30.0, 250.0] @ axes.T
    gradient = rng.normal(size=3)
    lower, upper = np.array([0.0, -1, -1]), np.ones(3)
    step, gain = newton_step(gradient, curvature, lower, upper, 0.1)

    def loss(s):
        return s @ curvature @ s / 2 - gradient @ s

    box = optimize.Bounds(np.maximum(lower, -0.1), 0.1)
    assert gain == pytest.approx(-loss(step))
    assert -optimize.minimize(loss, step, bounds=box).fun < gain + 1e-5
