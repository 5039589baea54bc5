import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal

from skcopula.exceptions import DataWarning
from skcopula.margins import log_returns


@pytest.fixture
def prices():
    index = pd.date_range("2021-03-01", periods=5, name="Date")
    return pd.DataFrame({"A": [1.0, 2, 4, 2, 8], "B": [3, 9, np.nan, 1, 3]}, index)


def test_a_gap_spoils_both_of_its_returns_and_no_other(prices):
    ratios = pd.DataFrame(
        {"A": [2, 2, 0.5, 4], "B": [3, np.nan, np.nan, 3]}, prices.index[1:]
    )
    assert_frame_equal(log_returns(prices), np.log(ratios))


@pytest.mark.parametrize(
    "convert",
    [
        lambda index: index,
        lambda index: index.tz_localize("Asia/Tokyo"),
        lambda index: index.to_period(),
        lambda index: index.date,
        lambda index: index.day,
    ],
)
def test_rows_are_sorted_by_time_and_the_input_is_kept(prices, convert):
    prices.index = convert(prices.index)
    shuffled = prices.iloc[[4, 1, 0, 3, 2]]
    before = shuffled.copy()
    assert_frame_equal(log_returns(shuffled), log_returns(prices), check_freq=False)
    assert_frame_equal(shuffled, before)


def test_series_and_arrays_keep_their_kind(prices):
    expected = log_returns(prices)
    assert_series_equal(log_returns(prices["A"]), expected["A"])
    assert log_returns(prices["A"].rename(None)).name is None
    array = prices.to_numpy(np.float32)
    array.flags.writeable = False
    assert_array_equal(log_returns(array), expected.to_numpy(), strict=True)
    assert_allclose(log_returns([1, 2]), [np.log(2)])


@pytest.mark.parametrize("dtype", ["Float64", "Int64", object])
def test_other_numeric_types_work(prices, dtype):
    converted = prices.astype("Int64").astype(dtype)
    assert_frame_equal(log_returns(converted), log_returns(prices))


@pytest.mark.parametrize(
    ("value", "cause"), [(0, "positive"), (-1, "positive"), (np.inf, "infinite")]
)
def test_a_bad_price_is_named(prices, value, cause):
    prices.loc["2021-03-04", "B"] = value
    with pytest.raises(ValueError, match=f"'B'.*row 2021-03-04.*{cause}.*NaN"):
        log_returns(prices)


def test_a_text_cell_is_named(prices):
    prices["B"] = ["3", "4", "1,200", "5", "6"]
    with pytest.raises(ValueError, match=r"'B' is not numeric.*2021-03-03.*'1,200'"):
        log_returns(prices)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p.reset_index(), "'Date' is not numeric.*make it the index"),
        (lambda p: p > 2, "'A' is not numeric"),
        (lambda p: p.iloc[[0, 1, 1]], "2021-03-02 is a duplicate.*Keep one"),
        (lambda p: p.set_axis(p.index.where(p.A != 4)), "no time at position 2"),
        (lambda p: p.set_axis(p.index.astype(str)), "to_datetime"),
        (lambda p: p[:1], "two prices"),
        (lambda p: np.ones((2, 2, 2)), "3 dimensions"),
    ],
)
def test_a_bad_table_is_refused(prices, spoil, message):
    with pytest.raises(ValueError, match=message):
        log_returns(spoil(prices))


def test_sorting_by_row_numbers_is_not_silent(prices):
    with pytest.warns(DataWarning, match="row numbers out of order"):
        log_returns(prices.reset_index(drop=True)[::-1])


def walk(times):
    steps = np.random.default_rng(0).normal(0, 0.01, len(times))
    return pd.Series(np.exp(steps.cumsum()), times)


DAYS = pd.bdate_range("2020", "2022-12-31")
MONTHS = pd.date_range("2010", "2019-12-31", freq="ME")
HOURS = pd.date_range("2020", "2020-06", freq="h")


@pytest.mark.parametrize(
    "times",
    [
        DAYS.delete(slice(300, 315)),
        DAYS.delete(slice(1, 400)),
        DAYS.delete(slice(400, -1)),
        DAYS[[0, 1, 500]],
        DAYS[np.r_[:100, 200, 300, 400:500]],
        DAYS.delete(slice(300, 400)).to_period("D"),
        MONTHS.delete(slice(40, 52)),
        HOURS.delete(slice(1000, 1500)).tz_localize("UTC"),
    ],
)
def test_a_return_over_a_suspension_is_kept_with_a_warning(times):
    prices = walk(times)
    with pytest.warns(DataWarning, match="span a suspension"):
        returns = log_returns(prices[::-1])
    assert_allclose(returns, np.diff(np.log(prices)), atol=1e-14)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "times",
    [
        DAYS,
        DAYS.drop(pd.bdate_range("2022-01-27", "2022-02-08")),
        DAYS[::5].delete([20, 21]),
        MONTHS.delete(50),
        MONTHS[::12],
        MONTHS.append(DAYS),
        MONTHS[:2],
        HOURS[(HOURS.day_of_week < 5) & (HOURS.hour > 9) & (HOURS.hour < 17)],
        MONTHS.year * 100 + MONTHS.month,
    ],
)
@pytest.mark.slow
def test_closures_and_long_bars_are_no_suspensions(times):
    assert log_returns(walk(times)).notna().sum() == len(times) - 1


@pytest.mark.filterwarnings("error")
def test_a_suspension_that_is_marked_by_nan_needs_no_warning():
    prices = walk(DAYS.delete(slice(300, 400)))
    prices.iloc[300] = np.nan
    assert log_returns(prices).isna().sum() == 2
