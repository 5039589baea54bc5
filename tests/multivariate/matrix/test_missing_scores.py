"""One matrix, on rows that lack some of their scores."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import skcopula as sk
from skcopula.inference._resampling import parametric_draw
from skcopula.multivariate import objective_of
from skcopula.multivariate.laws import Levels, observed_derivatives, observed_log_pdf
from skcopula.multivariate.matrix._average_pair import AveragePairLikelihood
from tests.many import (
    SHAPES,
    each_family,
    elliptical_twin,
    scores,
    sub_model_log_density,
    truth,
    with_gaps,
)


def peers_and_a_stranger(n_rows):
    """Seven columns that agree, and an eighth that goes against them."""
    loadings = np.r_[np.full(7, 0.7), -0.7]
    corr = np.where(np.eye(8), 1.0, np.outer(loadings, loadings))
    return scores(sk.MultivariateCopula.from_params("gaussian", corr=corr), n_rows)


@pytest.fixture(scope="module")
def U():
    return with_gaps(scores(truth("student-t"), 500))


@pytest.fixture(scope="module")
def model(U):
    return sk.MultivariateCopula("student-t").fit(U)


@each_family
def test_a_row_has_the_density_of_its_observed_columns(family):
    true = truth(family, 6)
    u = with_gaps(scores(true, 40), 0.3)
    expected = [sub_model_log_density(family, true.corr_, row) for row in u.to_numpy()]
    assert_allclose(true.score_samples(u), expected, atol=1e-8)
    assert true.score_samples(u)[[3, 5]].tolist() == [0, 0]
    assert true.score(u[3:4]) == 0


@each_family
@pytest.mark.parametrize("share", [0, 0.3])
def test_the_derivatives_are_those_of_that_density(family, share):
    true = truth(family, 5)
    law, corr = true.law_and_matrix()
    u = with_gaps(scores(true, 25), share).to_numpy()
    weights = np.linspace(0.5, 2, 25)
    step = np.random.default_rng(0).normal(0, 1e-4, (5, 5))
    step = np.triu(step, 1) + np.triu(step, 1).T
    rise = observed_log_pdf(law, u, corr + step) - observed_log_pdf(law, u, corr - step)
    inverse = np.linalg.inv(corr)
    moment = observed_derivatives(law, Levels(u), corr, weights).moment
    gradient = inverse @ (moment - weights.sum() * corr) @ inverse / 2
    assert np.vdot(gradient, step) == pytest.approx(weights @ rise / 2, rel=1e-3)

    objective = AveragePairLikelihood(type(law), corr, u, weights)
    space = objective.space
    point = space.point(np.r_[law.shape, 0.3])
    terms = objective.terms_and_gradients(point)
    assert_allclose(terms[:, 0], objective.values(space.theta(point)), atol=1e-8)
    for k, move in enumerate(1e-3 * np.eye(len(point))):
        ends = [objective.values(space.theta(point + s * move)) for s in (1, -1)]
        assert_allclose(terms[:, 1 + k], (ends[0] - ends[1]) / 2e-3, atol=2e-3)


def test_an_unshrunk_fit_is_the_maximum_that_scipy_finds():
    u = with_gaps(scores(truth("gaussian", 3), 400)).to_numpy()
    groups = [[0, 1, 2], [0, 1], [0, 2], [1, 2]]
    rows = [u[(~np.isnan(u) == np.isin(range(3), g)).all(axis=1)] for g in groups]

    def loss(r):
        corr = np.array([[1, r[0], r[1]], [r[0], 1, r[2]], [r[1], r[2], 1]])
        return -sum(
            elliptical_twin(part[:, g], corr[np.ix_(g, g)]).sum()
            for g, part in zip(groups, rows, strict=True)
        )

    best = optimize.minimize(loss, np.zeros(3), method="Nelder-Mead")
    fitted = sk.MultivariateCopula("gaussian", shrinkage=0).fit(u)
    assert_allclose(fitted.corr_.to_numpy()[np.triu_indices(3, 1)], best.x, atol=1e-3)
    assert fitted.loglik_ == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.slow
@each_family
def test_a_fit_with_gaps_forecasts_nearly_as_well(family):
    true = truth(family, 5)
    u = scores(true, 800)
    test = true.sample(2000, 1)
    whole = sk.MultivariateCopula(family).fit(u)
    ragged = sk.MultivariateCopula(family).fit(with_gaps(u))
    assert ragged.converged_
    assert ragged.score(test) > whole.score(test) - 0.02


def test_the_tails_are_counted_among_the_observed_columns():
    corr = 0.3 + 0.7 * np.eye(6)
    true = sk.MultivariateCopula.from_params(
        "laplace-t", corr=corr, **SHAPES["laplace-t"]
    )
    draws = true.sample(200_000, 0)
    rows = np.full((4, 6), np.nan)
    rows[0] = 0.5
    rows[1, :4] = 0.01, 0.01, 0.01, 0.99
    rows[2, 4:] = 0.01
    rows[3, 0] = 0.01
    expected = np.zeros(4)
    for k, row in enumerate(rows[:3]):
        seen = ~np.isnan(row)
        sizes = 1 + np.arange(seen.sum())
        for drawn, own in ((draws < 0.1, row < 0.1), (draws > 0.9, row > 0.9)):
            chances = (drawn[:, seen].sum(axis=1)[:, None] >= sizes).mean(axis=0)
            met = np.where(own.sum() >= sizes, chances, 1 - chances)
            expected[k] += np.log(met).sum() / 0.1
    objective = objective_of(*true.law_and_matrix(), rows, np.ones(4), 0.1)
    theta = true.params_[objective.space.names].to_numpy()
    assert_allclose(objective.added(theta), expected, rtol=0.02, atol=1e-8)


@pytest.mark.slow
def test_a_fit_to_the_tails_is_not_misled_by_short_histories():
    true = truth("laplace-t", 8)
    u = scores(true, 2000)
    u.iloc[:1500, :4] = np.nan
    fitted = sk.MultivariateCopula("laplace-t", tail_level=0.05).fit(u)
    intervals = fitted.conf_int(0.01)
    assert true.params_.between(intervals["lower"], intervals["upper"]).all()
    expected = true.joint_exceedance(0.05, 4)
    assert fitted.joint_exceedance(0.05, 4) == pytest.approx(expected, rel=0.2)


def test_a_young_column_starts_from_its_peers_and_becomes_its_own():
    u = peers_and_a_stranger(1000)
    means = []
    for age in (20, 100, 900):
        young = u.assign(a7=u["a7"][-age:].rank() / (age + 1))
        corr = sk.MultivariateCopula("gaussian").fit(young).corr_
        means.append(corr["a7"][:7].mean())
        assert corr.iloc[0, 1:7].mean() == pytest.approx(0.49, abs=0.05)
    assert means[0] > 0 > means[1] > means[2]
    assert means[2] == pytest.approx(-0.49, abs=0.06)


@pytest.mark.parametrize("shrinkage", ["auto", 0, 1])
def test_a_column_with_no_score_is_typical_and_named(shrinkage):
    u = peers_and_a_stranger(600).assign(a7=np.nan)
    with pytest.warns(sk.DataWarning, match="no score for 'a7'"):
        fitted = sk.MultivariateCopula("student-t", shrinkage=shrinkage).fit(u)
    typical = (fitted.corr_.iloc[:7, :7].sum() - 1) / 6
    assert_allclose(fitted.corr_["a7"][:7], typical, atol=0.04)


def test_a_pair_that_shares_no_row_is_joined_through_the_others():
    u = peers_and_a_stranger(1000)
    u.iloc[:500, 0] = u.iloc[500:, 7] = np.nan
    corr = sk.MultivariateCopula("gaussian").fit(u).corr_
    assert np.linalg.eigvalsh(corr)[0] > 0.1
    assert corr.loc["a0", "a7"] == pytest.approx(-0.49, abs=0.15)


@pytest.mark.parametrize("d", [2, 3])
def test_columns_that_never_overlap_are_named(d):
    u = scores(truth("gaussian", d), 90)
    apart = u.where(np.arange(90)[:, None] % d == np.arange(d))
    with pytest.raises(ValueError, match=r"'a0', 'a1'.* hardly overlap.*share dates"):
        sk.MultivariateCopula("gaussian").fit(apart)


def test_a_ragged_pair_is_fitted_to_the_rows_that_it_shares(U):
    pair = U[["a0", "a1"]]
    fitted = sk.MultivariateCopula("student-t").fit(pair)
    assert_allclose(fitted.params_, sk.StudentTCopula().fit(pair.dropna()).params_)


def test_neither_order_nor_repeats_matter(model, U):
    shuffled = sk.MultivariateCopula("student-t").fit(U.iloc[::-1, ::-1])
    assert_allclose(shuffled.corr_.iloc[::-1, ::-1], model.corr_, atol=1e-4)
    twice = sk.MultivariateCopula("student-t").fit(pd.concat([U, U]))
    weighted = sk.MultivariateCopula("student-t").fit(U, sample_weight=2)
    assert twice.corr_.equals(weighted.corr_)


@pytest.mark.parametrize("value", [np.inf, 1.5])
def test_other_bad_cells_are_still_refused(model, U, value):
    with pytest.raises(ValueError, match=r"must lie in \[0, 1\].*'a2'"):
        model.score_samples(U.assign(a2=value))


def test_a_file_holds_null_for_a_gap(model, U, tmp_path):
    sk.save(model, tmp_path / "model.json")
    text = (tmp_path / "model.json").read_text()
    json.loads(text, parse_constant=pytest.fail)
    loaded = sk.load(tmp_path / "model.json")
    assert loaded.loglik_ == model.loglik_ == pytest.approx(model.score(U) * len(U))


def test_a_replicate_has_the_same_gaps_and_is_ranked_among_its_own_rows(model, U):
    replicate = parametric_draw(model.draw, U.to_numpy())(np.random.default_rng(0))
    draws = pd.DataFrame(model.sample(len(U), 0)).mask(U.isna().to_numpy())
    assert_allclose(replicate, draws.rank() / (draws.count() + 1))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["parametric", "block"])
def test_intervals_agree_with_the_bootstrap(model, U, method):
    result = sk.bootstrap(model, U, n_resamples=40, method=method, t=[], random_state=0)
    width = np.ptp(model.conf_int().loc["rho"])
    assert width == pytest.approx(2 * 1.96 * result.draws["rho"].std(), rel=0.35)
    assert "rho" in str(model.summary())
