import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from skcopula._kernels.distributions import bivariate, skew_margin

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
