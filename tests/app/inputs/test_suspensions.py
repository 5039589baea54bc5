"""A suspension is not one step's return."""

import json

import numpy as np
import pandas as pd
import pytest

from skcopula import DataWarning, read_prices
from skcopula.app import prepare


@pytest.fixture
def suspended(market):
    """Prices in which `a` has no quote for 60 days, and comes back at a third."""
    prices = market.copy()
    prices.iloc[200:260, 0] = np.nan
    prices.iloc[260:, 0] /= 3
    return prices


@pytest.mark.parametrize(
    "shape",
    [
        lambda prices: prices,
        lambda prices: prices.dropna(),
        lambda prices: prices.reset_index(drop=True),
        lambda prices: prices.mask(prices["a"].isna(), axis=0).ffill(),
    ],
    ids=["pair", "no rows", "row numbers", "all filled"],
)
@pytest.mark.slow
def test_the_return_is_left_out(suspended, shape):
    prices = shape(suspended[["a", "b"]])
    with pytest.warns(DataWarning, match="1 return.* suspension.* left out"):
        returns = prepare(prices, "prices").margins.returns
    expected = np.log(suspended).diff().dropna().iloc[:, : prices.shape[1]]
    np.testing.assert_allclose(returns, expected, atol=1e-12)


@pytest.mark.slow
def test_a_week_of_holidays_keeps_its_return(market):
    prices = market[["a", "b"]].copy()
    prices.iloc[200:210, 0] = np.nan
    returns = prepare(prices, "prices").margins.returns
    np.testing.assert_allclose(returns, np.log(prices.dropna()).diff()[1:], atol=1e-12)


@pytest.mark.slow
def test_only_the_pairs_of_that_asset_lose_it(suspended, command, tmp_path):
    suspended.iloc[150:290, :3].to_csv(path := tmp_path / "prices.csv")
    _, out, _ = command(path, "--json", models="gaussian")
    pairs = json.loads(out)["pairs"]
    assert [pair["n_obs"] for pair in pairs] == [78, 78, 139]
    told = ["2020-07-18 to 2020-09-17" in str(pair["warnings"]) for pair in pairs]
    assert told == [True, True, False]


@pytest.mark.slow
def test_the_krona(data_dir):
    prices = read_prices(data_dir / "ecb_fx_per_eur.csv")[["ISK", "NOK"]]
    with pytest.warns(DataWarning, match="from 2008-12-09 to 2018-02-01"):
        returns = prepare(prices, "prices").margins.returns
    assert pd.Timestamp("2018-02-01") not in returns.index
    assert returns["ISK"].min() > -0.4
