"""The quick record that a report shows."""

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from skcopula.risk import track_records

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::skcopula.DataWarning"),
]


@pytest.fixture(scope="module")
def returns():
    rng = np.random.default_rng(0)
    values = 0.01 * (rng.standard_t(4, (400, 1)) + rng.normal(size=(400, 3)))
    values[:270, 2] = np.nan
    return pd.DataFrame(values, pd.bdate_range("2020", periods=400), list("abc"))


def test_each_level_has_the_forecasts_of_a_backtest(returns):
    model = sk.RiskForecaster(sk.MultivariateCopula())
    weights = [1.0, -0.5, 2.0]
    records = track_records(model, returns, weights, [0.9, 0.99], crashes=True)
    assert [record.level for record in records] == [0.9, 0.99]
    for record in records:
        options = {"weights": weights, "level": record.level, "refit_every": 150}
        expected = sk.backtest(model, returns, start=250, **options).forecasts
        columns = ["var", "es", "loss", "crashed"]
        pd.testing.assert_frame_equal(record.forecasts[columns], expected[columns])
        assert record.exceedances == expected["exceeded"].sum()


def test_rows_before_any_holding_existed_are_no_forecasts(returns):
    model = sk.RiskForecaster(sk.MultivariateCopula())
    (record,) = track_records(model, returns, [0, 0, 1], [0.95])
    assert record.forecasts.index[0] == returns.index[290]
