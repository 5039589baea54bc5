"""Markets that close at different hours are found, and named."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import skcopula as sk
from skcopula.app.inputs import prepare, prepare_panel
from skcopula.app.inputs._lags import find_lag

WEST = ["us1", "us2", "us3"]
EAST = ["jp1", "jp2", "jp3"]
NEWS = 0.01
OWN = 0.006


def world(n_rows, seed=0, late=0.6):
    """Log returns, of which the east's have a share of the world's news a day late."""
    rng = np.random.default_rng(seed)
    news = rng.normal(0, NEWS, n_rows + 1)
    seen_in_east = (1 - late) * news[1:] + late * news[:-1]
    common = np.repeat(np.c_[news[1:], seen_in_east], 3, axis=1)
    returns = common + rng.normal(0, OWN, (n_rows, 6))
    return pd.DataFrame(returns, pd.bdate_range("2015", periods=n_rows), WEST + EAST)


def test_the_groups_are_named_with_a_hedge_and_without_a_stranger():
    returns = world(1000)
    returns["us3"] *= -1
    returns["gold"] = np.random.default_rng(1).normal(0, 0.01, 1000)
    returns.iloc[:600, 4] = np.nan
    lag = find_lag(returns)
    assert (lag.leaders, lag.followers) == (WEST, EAST)
    message = "'jp1', 'jp2', 'jp3' follow those of 'us1', .* understate .* corrected"
    with pytest.warns(sk.DataWarning, match=message):
        prepare_panel(returns, "returns")


def test_a_pair_is_warned_of_part_of_a_row():
    with pytest.warns(sk.DataWarning, match="'jp1' follow those of 'us1'"):
        prepare(world(1000, late=0.35)[["jp1", "us1"]], "returns")


@pytest.mark.parametrize("memory", [0, 0.3])
def test_one_market_has_no_lag_even_if_it_has_a_memory(memory):
    for seed in range(10):
        returns = world(500, seed, late=0)
        assert find_lag(pd.DataFrame(lfilter([1], [1, -memory], returns, 0))) is None


@pytest.mark.slow
def test_the_ten_day_figure_is_corrected_as_the_warning_says():
    with pytest.warns(sk.DataWarning, match="several days are corrected"):
        returns = prepare_panel(world(1500), "returns").returns
    model = sk.RiskForecaster(random_state=0).fit(returns)
    one_day, ten_days = (
        model.value_at_risk([1 / 6] * 6, 0.95, horizon=days, n_paths=10_000).value
        for days in (1, 10)
    )
    # Of eleven days' news, the portfolio has 0.3 of the first and 0.7 of the last.
    variance = (9 + 0.3**2 + 0.7**2) * NEWS**2 + 10 * OWN**2 / 6
    right = -np.expm1(stats.norm.ppf(0.05) * np.sqrt(variance))
    assert ten_days == pytest.approx(right, rel=0.1)
    assert one_day * np.sqrt(10) < 0.9 * right
