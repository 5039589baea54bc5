"""Yields are taken by their changes, and pegs are named."""

import json

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.app import prepare
from skcopula.app.inputs._screens import warn_of_pegs, warn_unless_prices


@pytest.fixture
def yields():
    """Two yields in steps of 0.001: `short` crosses zero, and `long` comes near it."""
    steps = np.random.default_rng(0).normal(0, 0.02, (300, 3))
    levels = (steps[:, :2] + steps[:, 2:]).cumsum(axis=0)
    levels += [-0.2, 0.01] - levels.min(axis=0)
    days = pd.bdate_range("2020", periods=300, name="date")
    return pd.DataFrame(levels.round(3), days, ["short", "long"])


def test_levels_give_changes_that_keep_their_ties(yields):
    changes = prepare(yields, "levels").margins.returns
    ticks = (1000 * yields).round().diff()[1:]
    np.testing.assert_array_equal(changes, ticks[ticks.any(axis=1)] / 1000)


def test_levels_lose_their_filled_days_and_suspensions(yields):
    open_days = yields.drop(yields.index[100:140])
    with pytest.warns(sk.DataWarning, match="1 return.* suspension"):
        data = prepare(open_days.asfreq("D").ffill(), "levels")
    expected = open_days.diff()[1:].drop(yields.index[140])
    np.testing.assert_allclose(data.margins.returns, expected, atol=1e-12)


@pytest.mark.slow
def test_the_command_names_levels_and_then_reads_them(command, yields, tmp_path):
    yields.iloc[5, 0] = 0
    yields.to_csv(path := tmp_path / "yields.csv")
    assert "--input levels" in command(path)[2][0]
    (pair,) = json.loads(command(path, "--input", "levels", "--json")[1])["pairs"]
    assert (pair["n_obs"], pair["risk"], pair["warnings"]) == (299, None, [])
    found = sk.report(yields, input="levels", models="gaussian", figures=False, jobs=1)
    assert "Joint falls" in str(found)
    assert "losses" not in str(found)


def test_levels_are_named_for_a_table_and_have_no_portfolio(yields):
    with pytest.raises(ValueError, match="input='levels'"):
        sk.report(yields)
    with pytest.raises(ValueError, match="'levels' has no losses"):
        sk.report(yields, input="levels", portfolio="equal")


def test_a_yield_near_zero_is_told_from_a_price_that_collapsed(yields, market):
    with pytest.warns(sk.DataWarning, match="long looks like a yield.* levels"):
        warn_unless_prices(yields[["long"]])
    market = market.copy()
    market.iloc[200:] /= 50
    warn_unless_prices(market)


def test_pegs_are_named(market):
    returns = sk.log_returns(market)
    assert warn_of_pegs(returns) == []
    returns["b"] = returns["a"] + returns["c"] / 100
    returns["d"] /= 100
    with pytest.warns(sk.DataWarning, match="peg"):
        alone, tied = warn_of_pegs(returns)
    assert "does: 'd'. A peg's history shows none of its risk" in alone
    assert "one column: 'a to b'." in tied
    with pytest.warns(sk.DataWarning, match="does: 'd'"):
        prepare(returns[["a", "d"]], "returns")
