"""Unadjusted splits and slipped units are named, and crashes are not."""

import warnings

import numpy as np
import pandas as pd
import pytest

from skcopula.exceptions import DataWarning
from skcopula.prices import Selection, read_prices, read_table

DATES = pd.bdate_range("2021-01-04", periods=200)
DAY = "2021-05-24"


@pytest.fixture
def prices():
    returns = np.random.default_rng(0).normal(0, 0.012, (len(DATES), 3))
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), DATES, ["A", "B", "C"])


def warned(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_table([path], **options)
    return [str(w.message) for w in caught if "not changed" in str(w.message)]


@pytest.mark.parametrize(
    ("ratio", "words"),
    [
        (1.5, "3-for-2 split"),
        (2, "2-for-1 split"),
        (2.5, "5-for-2 split"),
        (3, "3-for-1 split"),
        (20, "20-for-1 split"),
        (0.1, "1-for-10 split"),
        (100, "change of unit"),
    ],
)
def test_a_split_is_named_and_left_as_it_is(write, prices, ratio, words):
    prices.loc[DAY:, "B"] /= ratio
    with pytest.warns(DataWarning, match=f"of B .* on {DAY}.*{words}") as caught:
        read = read_prices(write(prices.to_csv()))
    assert len(caught) == 1
    np.testing.assert_array_equal(read, prices)


@pytest.mark.parametrize(("factor", "words"), [(100, "high"), (0.01, "low")])
@pytest.mark.parametrize("n_rows", [1, 3])
def test_a_slip_of_the_unit_is_one_warning(write, prices, factor, words, n_rows):
    prices.loc[prices.loc[DAY:].index[:n_rows], "A"] *= factor
    (message,) = warned(write(prices.to_csv()))
    assert "of A" in message and DAY in message and f"100 times too {words}" in message


def test_many_slips_are_counted(write, prices):
    prices.iloc[10::20, 0] *= 100
    messages = warned(write(prices.to_csv()))
    assert len(messages) == 5 and "A has 10 more" in messages[-1]


def test_only_the_selection_is_warned_of(write, prices):
    prices.loc[DAY:, "B"] /= 4
    path = write(prices.to_csv())
    assert len(warned(path, selection=Selection(("A", "B"), start="2021-05"))) == 1
    assert not warned(path, selection=Selection(("A", "C")))
    assert not warned(path, selection=Selection(start="2021-06"))
    assert not warned(path, kind="observations")


def test_a_crash_a_gap_and_a_coarse_tick_are_not_splits(write, prices):
    prices.loc[DAY:, "A"] /= 2
    prices.loc["2021-05-17":"2021-05-31":2, "A"] *= 1.15
    prices.loc[DAY:, "B"] /= 2
    prices.loc["2021-03":"2021-06", "B"] = np.nan
    prices["C"] = np.where(DATES < DAY, 0.02, 0.01)
    assert not warned(write(prices.to_csv()))


@pytest.mark.parametrize(
    "name",
    [
        "crypto_2014_2025.csv",
        "ecb_fx_per_eur.csv",
        "us_105_2020_2026.csv",
        "vix_daily.csv",
        "exports/wide_ragged_26coins.csv",
    ],
)
@pytest.mark.slow
def test_real_markets_raise_no_alarm(data_dir, name):
    assert not warned(data_dir / name)
