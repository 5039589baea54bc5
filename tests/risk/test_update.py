"""New rows that cannot be the next returns are pointed out, and a real crash is not."""

import copy

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from tests.models import GAUSSIAN, garch_returns

RETURNS = garch_returns(GAUSSIAN, 500).set_axis(pd.bdate_range("2020", periods=500))
pytestmark = pytest.mark.filterwarnings("error::skcopula.DataWarning")


@pytest.fixture(scope="module")
def fitted():
    return sk.CopulaGarch(GAUSSIAN).fit(RETURNS[:400])


@pytest.fixture
def market(fitted):
    return copy.deepcopy(fitted)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (RETURNS[460:], "gap between 2021-07-13 and 2021-10-06"),
        (RETURNS[400:].drop(RETURNS.index[410:440]), "gap between 2021-07-27"),
        (100 * RETURNS[400:], "in percent"),
        (RETURNS[400:401] * 0 + [0.4, -0.7], "in percent"),
        (RETURNS[400:401] * 0 + [-0.15, -1.9], "in percent"),
        (RETURNS[400:] / 100, "fitted to percent"),
    ],
)
def test_doubtful_rows_are_warned_of_before_anything_moves(market, rows, message):
    before = market.forecast_
    with pytest.raises(sk.DataWarning, match=message):
        market.update(rows)
    assert market.forecast_ is before


def test_prices_are_refused(market):
    with pytest.raises(ValueError, match="look like prices"):
        market.update(50 * np.exp(RETURNS.cumsum())[400:])


@pytest.mark.parametrize("row", [[-0.2, -0.3], [-1.2, 0.01], [0.1, 0.15], [0.0, 0.0]])
def test_a_crash_a_rebound_and_a_holiday_week_pass(market, row):
    market.update(pd.DataFrame([row], RETURNS.index[[406]], RETURNS.columns))
    assert market.update(RETURNS[407:]).forecast_.notna().all(axis=None)


def test_a_missing_quarter_of_monthly_rows_is_a_gap():
    monthly = RETURNS.set_axis(pd.period_range("1980", periods=500, freq="M"))
    model = sk.CopulaGarch(GAUSSIAN).fit(monthly[:400]).update(monthly[400:410])
    with pytest.warns(sk.DataWarning, match="gap between"):
        model.update(monthly[413:])


@pytest.mark.parametrize(
    ("name", "columns", "day"),
    [
        ("crypto_2016_2020.csv", ["BTC", "ETH"], "2020-03-12"),
        ("ecb_fx_per_eur.csv", ["CHF", "USD"], "2015-01-15"),
        ("ecb_fx_per_eur.csv", ["GBP", "JPY"], "2016-06-24"),
    ],
)
def test_real_crashes_pass(data_dir, name, columns, day):
    prices = pd.read_csv(data_dir / name, index_col=0, parse_dates=[0]).sort_index()
    returns = sk.log_returns(prices.loc[:day, columns])[-800:]
    model = sk.CopulaGarch(GAUSSIAN).fit(returns[:-1])
    before = model.forecast_["volatility"]
    assert (model.update(returns[-1:]).forecast_["volatility"] > before).all()
