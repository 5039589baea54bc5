"""Assets that keep different hours are put on one calendar, and lose no move."""

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.app.inputs import prepare_panel


@pytest.fixture
def mixed(market):
    """Two coins, a and b, beside two stocks that rest at weekends and on a holiday."""
    prices = market.copy()
    is_shut = (prices.index.day_of_week > 4) | (prices.index == "2020-05-25")
    prices.loc[is_shut, ["c", "d"]] = np.nan
    return prices


def assert_same(returns, expected):
    pd.testing.assert_frame_equal(returns, expected, check_freq=False, atol=1e-12)


def test_coins_go_on_the_calendar_of_stocks(mixed):
    panel = prepare_panel(mixed, "prices")
    assert_same(panel.returns, np.log(mixed.dropna()).diff()[1:])
    assert panel.n_unmatched == len(mixed) - len(mixed.dropna())
    assert panel.values.notna().all(axis=None)
    assert "'a', 'b'. They were put on the other assets' calendar" in panel.notes[0]


def test_the_returns_of_a_weekend_are_added_to_mondays(mixed):
    panel = prepare_panel(sk.log_returns(mixed, gaps="span"), "returns")
    assert_same(panel.returns, np.log(mixed.dropna()).diff()[1:])


def test_a_stock_that_was_filled_forward_rests_too(mixed):
    returns = prepare_panel(mixed.ffill(), "prices").returns
    assert_same(returns, np.log(mixed.ffill()[mixed.index.day_of_week < 5]).diff()[1:])


def test_coins_keep_their_weekdays_from_before_the_stocks(mixed):
    mixed.iloc[:300, 2:] = np.nan
    returns = prepare_panel(mixed, "prices").returns
    assert_same(returns, np.log(mixed[mixed.index.day_of_week < 5]).diff()[1:])


@pytest.mark.parametrize("stocks", [slice(0, 0), slice(0, 200), slice(-10, None)])
def test_coins_alone_keep_their_weekends(mixed, stocks):
    prices = mixed[["a", "b"]].assign(c=mixed["c"][stocks]).dropna(axis=1, how="all")
    returns = prepare_panel(prices, "prices").returns
    assert_same(returns, np.log(mixed[["a", "b"]]).diff()[1:])


def test_a_row_in_which_few_assets_trade_counts_in_the_next(market):
    prices = market.copy()
    prices.iloc[100, 1:] = np.nan
    prices.iloc[200, 2:] = np.nan
    panel = prepare_panel(prices, "prices")
    expected = sk.log_returns(prices.drop(prices.index[100]), gaps="span")
    assert_same(panel.returns, expected)
    assert panel.n_unmatched == 1


def test_one_asset_keeps_its_unchanged_weekdays_and_loses_filled_weekends(mixed):
    stock = mixed[["c"]].dropna()
    stock.iloc[-1] = stock.iloc[-2]
    filled = stock.asfreq("D").ffill().drop(pd.Timestamp("2020-05-25"))
    assert_same(prepare_panel(filled, "prices").returns, np.log(stock).diff()[1:])


def test_longer_bars_set_the_step(market):
    prices = market.copy()
    prices.loc[np.arange(len(prices)) % 13 > 0, "a"] = np.nan
    panel = prepare_panel(prices, "prices")
    assert_same(panel.returns, np.log(prices.dropna()).diff()[1:])
    assert "With longer bars or shorter hours: 'a'" in panel.notes[0]
