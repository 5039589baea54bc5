"""Days that were filled in are left out, however they were filled."""

import numpy as np
import pandas as pd
import pytest

from skcopula.app import prepare
from skcopula.exceptions import DataWarning

DAYS = pd.bdate_range("2020-01-06", periods=400)
RETURNS = pd.DataFrame(
    np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 400)
    / 100,
    DAYS,
    ["a", "b"],
)
PRICES = 100 * np.exp(RETURNS.cumsum())


@pytest.mark.parametrize(
    ("filled", "kind", "clean"),
    [
        (PRICES.asfreq("D").interpolate(), "prices", PRICES),
        (np.exp(np.log(PRICES).asfreq("D").interpolate()), "prices", PRICES),
        (RETURNS.asfreq("D").ffill(), "returns", RETURNS),
    ],
)
@pytest.mark.slow
def test_interpolated_and_copied_weekends_are_left_out(filled, kind, clean):
    with pytest.warns(DataWarning, match="In 158 rows both"):
        data = prepare(filled, kind)
    assert data.n_filled == 158
    np.testing.assert_array_equal(data.scores, prepare(clean, kind).scores)


@pytest.mark.filterwarnings("ignore::skcopula.exceptions.DataWarning")
def test_steps_of_one_tick_are_real():
    ticks = np.sign(RETURNS).cumsum() / 100 + 10
    assert prepare(ticks, "prices").n_filled == 0


def test_a_row_in_which_only_one_asset_stood_still_is_real():
    returns = RETURNS.copy()
    returns.iloc[100, 0] = 0
    returns.iloc[200] = 0
    kept = prepare(returns, "returns").scores.index
    assert list(DAYS.difference(kept)) == [DAYS[200]]
