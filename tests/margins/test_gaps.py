"""Returns over holidays, and the transformers on tables with gaps."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skcopula as sk
from tests.models import fitted_steps, panel

RETURNS, TRUTH = panel(900, 8)


def test_a_holiday_loses_no_move_and_a_suspension_gives_none():
    prices = np.exp(np.arange(30.0))
    prices[[0, 3, 4, *range(10, 21)]] = np.nan
    wanted = np.ones(29)
    wanted[[0, 2, 3, *range(9, 21)]] = np.nan
    wanted[4] = 3
    assert_allclose(sk.log_returns(prices, gaps="span"), wanted)
    assert np.isnan(sk.log_returns(prices)[4])
    with pytest.raises(ValueError, match="'nan', 'span'"):
        sk.log_returns(prices, gaps="fill")


def test_a_suspension_of_the_whole_table_gives_no_return():
    prices = np.exp(RETURNS.cumsum()).drop(RETURNS.index[100:200])
    with pytest.warns(sk.DataWarning, match="Such returns are NaN"):
        returns = sk.log_returns(prices, gaps="span")
    assert list(returns.index[returns.isna().any(axis=1)]) == [RETURNS.index[200]]


def test_ranks_are_among_a_columns_own_values():
    X = RETURNS.mask(np.random.default_rng(0).random(RETURNS.shape) < 0.3)
    X[7] = np.nan
    ranks = sk.PseudoObservations().fit(X)
    assert_allclose(ranks.transform(X), X.rank() / (X.count() + 1))
    assert_allclose(ranks.inverse_transform(ranks.transform(X)), X)


def test_a_return_over_a_closure_has_the_variance_of_all_its_days():
    prices = np.exp(RETURNS.cumsum())
    prices.iloc[np.arange(900) % 10 < 3, 0] = np.nan
    residuals = sk.SharedVolatility().fit_transform(sk.log_returns(prices, gaps="span"))
    by_day = residuals[0].groupby(np.arange(1, 900) % 10).std()
    assert_array_equal(by_day[:3], np.nan)
    assert by_day[3] == pytest.approx(by_day[4:].mean(), rel=0.25)


def test_a_volatility_follows_the_panel_through_a_gap_and_before_a_listing():
    X = RETURNS.copy()
    X.iloc[300:600, 0] = np.nan
    X.iloc[:-25, 1] = np.nan
    volatilities = fitted_steps(sk.SharedVolatility().fit(X))[2]
    assert np.corrcoef(volatilities[320:600, 0], TRUTH[320:600, 0])[0, 1] > 0.6
    assert volatilities[-1, 1] == pytest.approx(TRUTH[-1, 1], rel=0.35)


def test_a_table_with_no_value_is_refused():
    with pytest.raises(ValueError, match="two different values"):
        sk.SharedVolatility().fit(pd.DataFrame(np.nan, range(200), list("ab")))
