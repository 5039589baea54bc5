"""The past periods in which a portfolio would have lost most."""

import numpy as np
import pandas as pd
import pytest

from skcopula.risk import worst_fortnights


def dated(values, freq="B"):
    return pd.DataFrame(values, pd.date_range("2020", periods=len(values), freq=freq))


@pytest.mark.parametrize(
    ("freq", "length"), [("B", 10), ("D", 14), ("W", 2), ("ME", 1)]
)
def test_they_are_those_of_a_search_through_the_prices(freq, length):
    returns = dated(np.random.default_rng(0).normal(0, 0.05, (300, 3)), freq)
    weights = np.array([2.0, -1.0, 0.5])
    prices = np.vstack([np.ones(3), np.exp(returns.cumsum())])
    gains = {
        first: (prices[first + length] / prices[first] - 1) @ weights
        for first in range(301 - length)
    }
    expected = []
    for first in sorted(gains, key=gains.get):
        if all(abs(first - other.start) >= length for other in expected):
            expected.append(slice(first, first + length))
    assert worst_fortnights(returns, weights, 3, compound=True) == expected[:3]


def test_many_holidays_do_not_shorten_a_fortnight():
    returns = dated(np.full((300, 1), -0.01))
    returns = returns.drop(returns.index[::12])
    (rows,) = worst_fortnights(returns, np.ones(1), 1, compound=True)
    assert rows.stop - rows.start == 10


def test_an_asset_that_was_not_listed_falls_with_the_others():
    returns = np.full((100, 2), 0.001)
    returns[20:30, 0] = -0.05
    returns[:50, 1] = np.nan
    returns[70:80, 1] = -0.01
    found = worst_fortnights(dated(returns), np.array([0, 1.0]), 3, compound=True)
    assert found == [slice(20, 30), slice(70, 80)]


def test_so_does_one_that_was_suspended_as_it_will_in_the_replay():
    returns = np.full((100, 2), 0.001)
    returns[20:30, 0] = -0.05
    returns[15:35, 1] = np.nan
    found = worst_fortnights(dated(returns), np.array([0, 1.0]), 3, compound=True)
    assert found == [slice(20, 30)]
