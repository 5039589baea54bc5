"""Fits of many columns."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from sklearn.base import clone

import skcopula as sk
from tests.many import PAIRS, SHAPES, each_family, scores, truth
from tests.models import REFERENCE

Many = sk.MultivariateCopula


@each_family
@pytest.mark.parametrize("d", [4, 16])
@pytest.mark.slow
def test_simulated_parameters_come_back(family, d):
    model = Many(family).fit(scores(true := truth(family, d), 3000))
    assert_allclose(model.params_, true.params_, atol=0.05, rtol=0.1)
    assert (model.corr_ - true.corr_).abs().to_numpy().mean() < 0.04
    assert model.converged_
    assert (
        len(SHAPES[family]) < model.n_params_ <= len(SHAPES[family]) + d * (d - 1) / 2
    )


@each_family
@pytest.mark.slow
def test_without_shrinkage_no_other_search_finds_more(family):
    model = Many(family, shrinkage=0).fit(U := scores(truth(family, 3), 300))
    above, names = np.triu_indices(3, 1), list(SHAPES[family])

    def loss(x):
        corr = np.eye(3)
        corr[above] = corr.T[above] = x[:3]
        try:
            other = Many.from_params(
                family, corr=corr, **dict(zip(names, x[3:], strict=True))
            )
        except ValueError:
            return 1e6
        return -other.score_samples(U.to_numpy()).sum()

    start = np.r_[model.corr_.to_numpy()[above], model.params_[names]]
    assert -loss(start) == pytest.approx(model.loglik_)
    found = optimize.minimize(
        loss, start, method="Nelder-Mead", options={"maxfev": 150}
    )
    assert -found.fun < model.loglik_ + 0.002
    assert model.aic_ == pytest.approx(2 * len(start) - 2 * model.loglik_)


@each_family
def test_two_columns_get_the_fit_of_their_family(family):
    samples = pd.read_csv(REFERENCE / "multimodal_samples.csv")
    u = samples.iloc[:400, -2:].to_numpy() / 401
    model, pair = Many(family, shrinkage=0.5).fit(u), PAIRS[family]().fit(u)
    assert model.params_.equals(pair.params_)
    assert (model.shrinkage_, model.n_params_) == (0, pair.n_params_)
    assert model.bic_ == pytest.approx(pair.bic_, abs=1e-3)
    assert_allclose(model.conf_int(), pair.conf_int(), atol=1e-4)


@each_family
@pytest.mark.parametrize("d", [5, 15])
@pytest.mark.slow
def test_permuting_columns_permutes_the_result(family, d):
    U = scores(truth(family, d), 300)
    shuffled = U.sample(frac=1, axis=1, random_state=0).sample(frac=1, random_state=0)
    first, second = Many(family).fit(U), Many(family).fit(shuffled)
    assert first.shrinkage_ == second.shrinkage_
    assert_allclose(first.corr_, second.corr_.loc[U.columns, U.columns], atol=1e-6)
    assert_allclose(first.params_, second.params_, rtol=1e-5)


@each_family
def test_weights_are_counts(family):
    u, counts = scores(truth(family), 200).to_numpy(), np.arange(200) % 3
    weighted = Many(family).fit(u, sample_weight=counts)
    repeated = Many(family).fit(u.repeat(counts, axis=0))
    assert weighted.corr_.equals(repeated.corr_)
    assert weighted.bic_ == repeated.bic_


@each_family
@pytest.mark.slow
def test_more_columns_than_rows_forecast_well(family):
    true = truth(family, 70)
    model, later = Many(family).fit(scores(true, 50)), true.sample(300, 1)
    assert model.shrinkage_ > 0.5
    assert model.n_params_ < 1000
    assert model.score(later) > 0.75 * true.score(later)


def test_the_amount_may_be_given():
    U = scores(truth("gaussian", 12), 60)
    fits = [Many("gaussian", shrinkage=share).fit(U) for share in (0, 0.5, 1)]
    assert [fit.shrinkage_ for fit in fits] == [0, 0.5, 1]
    assert fits[0].loglik_ > fits[1].loglik_ > fits[2].loglik_
    assert 66 == fits[0].n_params_ > fits[1].n_params_ > fits[2].n_params_
    for wrong in (1.5, "ledoit", True, None):
        with pytest.raises(ValueError, match="from 0 to 1"):
            Many(shrinkage=wrong).fit(U)


@each_family
@pytest.mark.parametrize(("sign", "noise"), [(1, 0.0), (1, 0.01), (-1, 0.0)])
@pytest.mark.slow
def test_near_duplicates_and_mirror_images_work(family, sign, noise):
    U = scores(truth(family, 6), 300)
    twin = sign * U["a0"] + noise * np.random.default_rng(0).standard_normal(300)
    with pytest.warns(sk.DataWarning, match="'a0' and 'twin'"):
        model = Many(family).fit(U.assign(twin=twin.rank() / 301))
    assert sign * model.pair("a0", "twin").spearman_rho() > 0.97
    assert np.isfinite(model.score_samples(model.sample(100, 0))).all()


@each_family
@pytest.mark.slow
def test_a_pegged_currency_works_unless_it_is_constant(family):
    U = scores(truth(family), 300)
    peg = pd.Series(np.where(np.arange(300) % 10, 0, U["a0"] - 0.5), U.index)
    with pytest.warns(sk.DataWarning, match="heavy ties in 'peg'"):
        assert Many(family).fit(U.assign(peg=peg.rank() / 301)).converged_
    with pytest.raises(ValueError, match="'peg' of X is constant"):
        Many(family).fit(U.assign(peg=0.5))


@each_family
@pytest.mark.slow
def test_a_model_is_saved_and_summarised(family, tmp_path):
    U = scores(truth(family), 200)
    for model in (truth(family), Many(family).fit(U)):
        sk.save(model, tmp_path / "model.json")
        for copy in (
            sk.load(tmp_path / "model.json"),
            pickle.loads(pickle.dumps(model)),
        ):
            assert copy.corr_.equals(model.corr_)
            assert (copy.score_samples(U) == model.score_samples(U)).all()
        assert "of pairs" in str(copy.summary())
        again = Many.from_params(family, corr=model.corr_, **model.params_)
        assert again.score(U) == model.score(U)
    assert copy.aic_ == model.aic_
    assert not hasattr(clone(model), "corr_")


@pytest.mark.parametrize("family", ["asym-laplace", "student-t"])
@pytest.mark.slow
def test_both_kinds_of_interval_agree(family):
    U = scores(true := truth(family, 7), 400)
    plain = Many(family).fit(U).conf_int()
    resampled = sk.bootstrap(Many(family), U, n_resamples=20, random_state=0)
    assert ((plain.mean(axis=1) - true.params_).abs() < np.ptp(plain, axis=1)).all()
    ratio = (
        (plain["upper"] - plain["lower"]) / 3.92 / resampled.draws[plain.index].std()
    )
    assert ratio.between(0.6, 1.7).all()
    assert resampled.share_dependent["lower"] > 0.9


@pytest.mark.slow
def test_the_mean_correlations_error_allows_for_the_whole_matrix():
    fits = [
        Many("gaussian").fit(scores(truth("gaussian", 20), 300, k)) for k in range(40)
    ]
    spread = np.std([fit.params_["rho"] for fit in fits])
    assert np.ptp(fits[0].conf_int().loc["rho"]) / 3.92 == pytest.approx(
        spread, rel=0.25
    )


def test_the_amount_is_the_share_that_the_target_has():
    U = scores(truth("gaussian", 5), 300)
    sample, half, target = (
        Many("gaussian", shrinkage=share).fit(U).corr_.to_numpy().ravel()
        for share in (0, 0.5, 0.999)
    )
    gap = target - sample
    assert (half - sample) @ gap / (gap @ gap) == pytest.approx(0.5, abs=0.08)


@pytest.mark.slow
def test_one_fold_shrinks_many_columns_as_well_as_all_do(monkeypatch):
    true = truth("gaussian", 210)
    train, test = np.split(true.sample(900, 0), [400])
    one = sk.MultivariateCopula("gaussian").fit(train)
    monkeypatch.setattr("skcopula.multivariate.matrix._shrinkage._MANY_COLUMNS", 999)
    every = sk.MultivariateCopula("gaussian").fit(train)
    assert one.score(test) == pytest.approx(every.score(test), abs=0.05)
