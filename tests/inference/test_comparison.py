import csv

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import FitFailedWarning
from sklearn.pipeline import make_pipeline

import skcopula as sk
from skcopula import Censoring, ModelComparison
from tests.models import GAUSSIAN, LAPLACE, STUDENT, ranks

X = ranks(STUDENT, 400)


@pytest.mark.slow
def test_the_default_ranks_the_six_families():
    comparison = ModelComparison().fit(X)
    table = comparison.results_
    assert len(table) == 6
    assert table.index[0] == "StudentTCopula"
    assert table["aic"].is_monotonic_increasing
    assert_allclose(
        table["weight"], np.exp(-table["delta"] / 2) / np.exp(-table["delta"] / 2).sum()
    )
    alone = sk.StudentTCopula().fit(X)
    assert table.iloc[0][["aic", "nu", "chi_upper"]].tolist() == [
        alone.aic_,
        alone.params_["nu"],
        alone.chi(),
    ]
    assert (comparison.aic_, comparison.chi(0.1)) == (alone.aic_, alone.chi(0.1))
    assert comparison.score(X) == alone.score(X)
    assert_array_equal(comparison.sample(4, 0), alone.sample(4, 0))


@pytest.mark.slow
def test_tawn_beats_ours_on_btc_and_eth(btc_eth):
    table = ModelComparison(["asym-laplace", "classic"]).fit(btc_eth[::2]).results_
    assert len(table) == 34
    assert table.index[0] == "Tawn-180"
    assert table["converged"].all()


def test_names_groups_dicts_and_bic():
    named = {"50% <t>": sk.StudentTCopula(), "bb": "bb1"}
    comparison = ModelComparison(named, criterion="bic").fit(X)
    assert comparison.results_["delta"].iloc[1] == pytest.approx(
        np.ptp(comparison.results_["bic"])
    )
    assert (
        comparison.results_.loc["bb", "delta_bb"]
        == comparison.estimators_["bb"].params_["delta"]
    )
    summary = comparison.summary(intervals=True)
    low, high = comparison.estimators_["50% <t>"].conf_int().loc["nu"]
    assert f"({low:.2f}, {high:.2f})" in str(summary)
    assert r"50\% $<$t$>$" in summary.as_latex()
    assert "50% &lt;t&gt;" in summary._repr_html_()
    twice = ModelComparison(["gaussian", sk.GaussianCopula(fixed={"rho": 0})]).fit(X)
    assert list(twice.results_.index) == ["GaussianCopula", "GaussianCopula (2)"]


@pytest.mark.slow
def test_bootstrap_intervals_are_those_of_bootstrap():
    found = ModelComparison("gaussian").fit(X).conf_int(n_resamples=30, random_state=1)
    alone = sk.bootstrap(
        sk.GaussianCopula(), X, n_resamples=30, random_state=1
    ).conf_int()
    assert_allclose(found.loc["GaussianCopula"], alone.loc[["rho"]])


def test_one_censoring_applies_to_all_and_different_ones_are_refused():
    candidates = [
        sk.GaussianCopula(),
        sk.LocalCopula(sk.GaussianCopula(), bandwidth=np.inf),
    ]
    table = ModelComparison(candidates, censoring=Censoring(0.2)).fit(X).results_
    assert_allclose(
        table["aic"], sk.GaussianCopula(Censoring(0.2)).fit(X).aic_, atol=1e-3
    )
    assert candidates[0].censoring is candidates[1].estimator.censoring is None
    for censoring in (None, Censoring(0.2)):
        with pytest.raises(ValueError, match="different censoring"):
            ModelComparison(
                ["gaussian", sk.StudentTCopula(Censoring())], censoring=censoring
            ).fit(X)


def test_a_failure_is_listed_and_does_not_stop_the_others():
    broken = sk.StudentTCopula(fixed={"nu": -1})
    with pytest.warns(FitFailedWarning, match="out of range"):
        comparison = ModelComparison([broken, "gaussian", sk.PseudoObservations()]).fit(
            X
        )
    assert comparison.results_["weight"].tolist() == [1, 0, 0]
    assert "Expected a copula" in comparison.results_["error"].iloc[2]
    assert "StudentTCopula failed" in str(comparison.summary())
    with pytest.raises(ValueError, match="No candidate"):
        ModelComparison([broken]).fit(X)


@pytest.mark.slow
@pytest.mark.usefixtures("forked_workers")
def test_a_workers_warning_reaches_the_caller_once():
    with pytest.warns(sk.DataWarning, match="Only 30 rows") as caught:
        ModelComparison(["gaussian", "student-t"], n_jobs=2).fit(X[:30])
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"estimators": "gauss"}, "Unknown model"),
        ({"estimators": []}, "empty"),
        ({"criterion": "dic"}, "'aic'"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        ModelComparison(**settings).fit(X)


def test_each_pair_has_its_shared_rows_and_a_bad_one_has_a_reason():
    frame = pd.DataFrame(
        np.c_[ranks(LAPLACE, 200), ranks(GAUSSIAN, 200)], columns=list("abcd")
    )
    frame.loc[:49, "b"], frame["d"] = np.nan, 0.5
    pipeline = make_pipeline(sk.PseudoObservations(), sk.GaussianCopula())
    with pytest.warns(FitFailedWarning, match="3 of 6 pairs"):
        table = sk.fit_pairs(pipeline, frame).set_index(["first", "second"])
    assert table["n_obs"].tolist() == [150, 200, 200, 150, 150, 200]
    assert (
        table.loc[("a", "b"), "rho"]
        == pipeline.fit(frame[["a", "b"]].dropna())[-1].params_["rho"]
    )
    assert "constant" in table.loc[("a", "d"), "error"]


def test_a_summary_as_csv_keeps_an_interval_in_one_cell():
    comparison = sk.ModelComparison({"a, b": "gaussian"}).fit(ranks(LAPLACE, 200))
    rows = list(csv.reader(comparison.summary(intervals=True).as_csv().splitlines()))
    low, high = comparison.conf_int().iloc[0]
    assert rows[-2][0] == "a, b"
    assert rows[-1] == ["", f"({low:.2f}, {high:.2f})"]
