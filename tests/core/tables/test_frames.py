"""Polars frames keep their names, and a column of dates gives their times."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from sklearn import clone, config_context
from sklearn.pipeline import make_pipeline

import skcopula as sk
from tests.models import GAUSSIAN, garch_returns

RETURNS = garch_returns(GAUSSIAN, 400)[::2]
FRAME = pl.from_pandas(RETURNS.reset_index(names="day"))


def test_returns_keep_the_dates_and_the_gaps():
    prices = pl.DataFrame({"a": [4, 2, None, 1], "day": FRAME["day"][:4].reverse()})
    returns = sk.log_returns(prices)
    assert returns.columns == ["day", "a"]
    assert returns["day"].to_list() == FRAME["day"][1:4].to_list()
    assert returns["a"].to_list() == [None, None, np.log(2)]
    assert sk.log_returns(prices.drop("day"))["a"][0] == -np.log(2)


@pytest.mark.parametrize("everywhere", [False, True])
@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
@pytest.mark.slow
def test_a_pipeline_keeps_names_and_times(output, everywhere):
    local = sk.LocalCopula(sk.GaussianCopula(), bandwidth=200)
    model = make_pipeline(sk.ArmaGarchFilter(), sk.PseudoObservations(), local)
    wanted = clone(model).fit(RETURNS)[-1].params_
    with config_context(transform_output=output if everywhere else "default"):
        model = clone(model if everywhere else model.set_output(transform=output))
        model.fit(FRAME.reverse())
        names = list(model[:-1].get_feature_names_out())
        assert names == list(model[:-1].transform(FRAME).columns)
    assert list(model[-1].feature_names_in_) == ["a", "b"]
    assert_allclose(model[-1].params_, wanted)
    assert list(model[-1].params_.index) == list(wanted.index)


@pytest.mark.slow
def test_pairs_and_weights_go_by_name():
    scores = sk.PseudoObservations().fit_transform(FRAME)
    row = sk.fit_pairs(sk.GaussianCopula(), scores).iloc[0]
    assert (row["first"], row["second"]) == ("a", "b")
    found, wanted = (
        sk.CopulaGarch(GAUSSIAN).fit(X).value_at_risk({"b": 1, "a": -2}, random_state=0)
        for X in (FRAME, RETURNS)
    )
    assert_allclose(found, wanted)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (FRAME.with_columns(again="day"), "Keep one"),
        (FRAME.lazy(), "collect"),
        (FRAME.with_columns(name=pl.lit("x")), "'name' is not numeric"),
    ],
)
def test_a_frame_in_doubt_is_refused(X, message):
    for use in sk.log_returns, sk.PseudoObservations().fit:
        with pytest.raises((TypeError, ValueError), match=message):
            use(X)
