"""A censoring that watches one tail alone."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from tests.models import CLASSIC, GAUSSIAN, LAPLACE, OWN, each, ranks


def rain(n=3000):
    X = np.maximum(GAUSSIAN.sample(n, 0) - 0.7, 0)
    with pytest.warns(sk.DataWarning, match="watch the other alone"):
        return sk.PseudoObservations().fit_transform(X)


@pytest.mark.parametrize("scheme", [1, 2, 3])
@each(OWN + CLASSIC[:2])
def test_it_is_the_limit_of_a_level_that_nears_its_end(model, scheme):
    X = ranks(model, 100)
    for end, near in ((0, 0.8), (1e-9, 0.8)), ((0.2, 1), (0.2, 1 - 1e-9)):
        found, wanted = (
            sk.censored_scorer(sk.Censoring(*levels, scheme=scheme))(model, X)
            for levels in (end, near)
        )
        assert found == pytest.approx(wanted, abs=1e-6)


def test_it_is_the_usual_likelihood_of_threshold_excesses():
    X = np.array([[0.95, 0.97], [0.95, 0.1], [0.3, 0.92], [0.01, 0.5]])
    wanted = [
        LAPLACE.pdf(X[:1]),
        LAPLACE.hfunc1([[0.95, 0.9]]),
        LAPLACE.hfunc2([[0.9, 0.92]]),
        LAPLACE.cdf([[0.9, 0.9]]),
    ]
    scorer = sk.censored_scorer(sk.Censoring(0, 0.9, scheme=2))
    assert_allclose([scorer(LAPLACE, [x]) for x in X], np.log(wanted).ravel())


@pytest.mark.parametrize("dry_is_low", [True, False])
def test_dry_days_neither_bias_it_nor_warn(dry_is_low):
    X, levels = (rain(), (0, 0.8)) if dry_is_low else (1 - rain(), (0.2, 1))
    with warnings.catch_warnings(action="error"):
        model = sk.GaussianCopula(sk.Censoring(*levels, scheme=2)).fit(X)
    low, high = model.conf_int().loc["rho"]
    assert 0.5 < low < 0.6 < high < 0.7


@pytest.mark.parametrize(("upper", "scheme"), [(0.6, 2), (0.8, 1)])
def test_ties_across_a_level_still_warn(upper, scheme):
    X = rain()
    with pytest.warns(sk.DataWarning, match="heavy ties"):
        sk.GaussianCopula(sk.Censoring(0, upper, scheme=scheme)).fit(X)


def test_watching_no_tail_is_refused():
    with pytest.raises(ValueError, match="one tail alone"):
        sk.censored_scorer(sk.Censoring(0, 1))
