import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

import skcopula as sk
from skcopula import Censoring
from skcopula.families.likelihood import DENSITY, REST, regions_of
from tests import naive
from tests.models import CLASSIC, GAUSSIAN, LAPLACE, OWN, each, ranks

SCHEMES = pytest.mark.parametrize("scheme", [1, 2, 3])


def contributions(model, censoring, u):
    return model.log_contributions(u, regions_of(censoring))


def by_the_table(model, u1, u2, low, high, scheme):
    """What one point contributes, or None for the rest."""
    a, b = (-1 if u < low else 1 if u > high else 0 for u in (u1, u2))
    if a and b:
        return model.pdf([[u1, u2]])[0] if a == b or scheme == 3 else None
    side, other = (a, u2) if a else (b, u1)
    start, stop = (low, high) if scheme > 1 else (low, 0.5) if side < 0 else (0.5, high)
    if not side or not start <= other <= stop:
        return None
    if a:
        return np.diff(model.hfunc1([[u1, start], [u1, stop]]))[0]
    return np.diff(model.hfunc2([[start, u2], [stop, u2]]))[0]


@SCHEMES
@each([OWN[0], OWN[5], CLASSIC[8]])
def test_each_point_contributes_what_the_table_says(model, scheme):
    u = np.array(list(itertools.product([0.03, 0.3, 0.6, 0.9], repeat=2)))
    found = np.exp(contributions(model, Censoring(0.1, 0.8, scheme=scheme), u))
    expected = [by_the_table(model, *point, 0.1, 0.8, scheme) for point in u]
    rest = np.array([value is None for value in expected])
    assert_allclose(found[~rest], [value for value in expected if value], rtol=1e-6)
    assert np.ptp(found[rest]) == 0


@SCHEMES
@each(OWN + CLASSIC)
def test_the_contributions_integrate_to_one(model, scheme):
    censoring = Censoring(0.15, 0.8, scheme=scheme)
    regions = regions_of(censoring)
    logit, weights = naive.panel_rule(
        np.array([-17, -12, -8, -6, -4.5, -3, -1.5, -0.5, 0]), 6
    )
    # The low and the high range, each graded toward its edge.
    u = np.concatenate([0.15 * np.exp(logit), 1 - 0.2 * np.exp(logit)])
    weights = np.concatenate(
        [0.15 * np.exp(logit) * weights, 0.2 * np.exp(logit) * weights]
    )
    corners = np.array(list(itertools.product(u, u)))
    exact = regions.classify(corners) == DENSITY
    total = np.outer(weights, weights).ravel()[exact] @ model.pdf(corners[exact])
    for axis in (0, 1):
        points = np.roll(np.column_stack([u, np.full(len(u), 0.5)]), axis, axis=1)
        total += weights @ np.exp(contributions(model, censoring, points))
    assert regions.classify(np.full((1, 2), 0.5)) == REST
    total += np.exp(contributions(model, censoring, [[0.5, 0.5]]))[0]
    assert total == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
@SCHEMES
@each(OWN + CLASSIC[::4])
def test_simulated_data_gives_its_parameters_back(model, scheme):
    X, censoring = model.sample(3000, scheme), Censoring(0.15, scheme=scheme)
    fitted = clone(model).set_params(censoring=censoring).fit(X)
    truth = contributions(model, censoring, X).sum()
    # The truth lies in the 99.9% likelihood region, which is small.
    assert 0 <= 2 * (fitted.loglik_ - truth) < special.chdtri(fitted.n_params_, 0.001)
    for t, tail in ((0.05, "lower"), (0.95, "upper")):
        assert fitted.chi(t, tail=tail) == pytest.approx(
            model.chi(t, tail=tail), abs=0.07
        )


@pytest.mark.parametrize("u1", [1e-4, 1e-9, 1 - 1e-9])
def test_a_discordant_point_keeps_its_relative_accuracy(u1):
    model, root = sk.GaussianCopula.from_params(rho=0.99), np.sqrt(1 - 0.99**2)
    z = (special.ndtri(0.9) - 0.99 * abs(special.ndtri(u1))) / root
    found = contributions(model, Censoring(0.1, scheme=2), [[u1, 0.5]])[0]
    assert found == pytest.approx(special.log_ndtr(z), rel=1e-6)


@pytest.mark.parametrize("family", [sk.AsymLaplaceCopula, sk.SkewVariant])
@pytest.mark.parametrize("u1", [1e-9, 1 - 1e-9])
def test_a_tiny_interval_is_the_integral_of_the_density(family, u1):
    values = {"delta_l": 0.97, "delta_u": 0.95, "rho": 0.9, "alpha1": 1, "alpha2": -2}
    model = family.from_params(**{p.name: values[p.name] for p in family._parameters})
    u2, weights = naive.panel_rule(
        special.expit(np.linspace(*special.logit([0.1, 0.9]), 200))
    )
    density = model.score_samples(np.column_stack([np.full(len(u2), u1), u2]))
    found = contributions(model, Censoring(0.1, scheme=2), [[u1, 0.5]])[0]
    assert found < -100
    assert found == pytest.approx(special.logsumexp(density, b=weights), abs=1e-4)


@pytest.mark.parametrize(
    ("censoring", "message"),
    [
        (Censoring(0.9, 0.1), "order"),
        (Censoring(0.6), "order"),
        (Censoring(0), "order"),
        (Censoring("0.1"), "order"),
        (Censoring(0.1, scheme=4), "Unknown censoring scheme"),
        (Censoring(0.1, 0.4), "straddle"),
        (0.1, "Censoring"),
        (Censoring(1e-6), "No point lies in any tail"),
    ],
)
def test_a_bad_censoring_is_refused(censoring, message):
    with pytest.raises(ValueError, match=message):
        sk.GaussianCopula(censoring).fit(ranks(GAUSSIAN, 200))


def test_very_few_tail_points_get_a_warning():
    with pytest.warns(sk.DataWarning, match="few tail points"):
        sk.GaussianCopula(Censoring(0.01)).fit(ranks(GAUSSIAN, 200))


def test_a_censoring_is_a_value_that_set_params_reaches():
    model = clone(sk.GaussianCopula(Censoring(0.1))).set_params(censoring__lower=0.05)
    assert model.censoring == Censoring(0.05, 0.95) != Censoring(0.05, scheme=2)


def test_score_is_never_censored_and_loglik_is():
    X = ranks(LAPLACE, 300)
    model = sk.GaussianCopula.from_params(rho=0.6).set_params(censoring=Censoring(0.1))
    assert model.score(X) == GAUSSIAN.score(X)
    assert model.loglik(X) == pytest.approx(
        300 * sk.censored_scorer(Censoring(0.1))(GAUSSIAN, X)
    )


def test_the_scorer_serves_searches_and_pipelines():
    X, scorer = (
        ranks(GAUSSIAN, 600),
        pickle.loads(pickle.dumps(sk.censored_scorer(Censoring()))),
    )
    grid = {"fixed": [{"rho": 0.1}, {"rho": 0.6}, {"rho": 0.95}]}
    assert (
        GridSearchCV(sk.GaussianCopula(), grid, scoring=scorer).fit(X).best_index_ == 1
    )
    pipeline = make_pipeline(sk.PseudoObservations(), sk.GaussianCopula())
    direct = cross_val_score(sk.GaussianCopula(), X, scoring=scorer)
    assert_allclose(
        cross_val_score(pipeline, special.ndtri(X), scoring=scorer).mean(),
        direct.mean(),
        atol=0.05,
    )
