"""Every asset keeps its own history, and a young one borrows from the panel."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import skcopula as sk
from tests.models import panel

pytestmark = pytest.mark.filterwarnings("ignore::skcopula.DataWarning")

RETURNS, _ = panel(1000, 12)
PRICES = 100 * np.exp(RETURNS.cumsum())
EQUAL = np.full(12, 1 / 12)
STUDENT = sk.MultivariateCopula("student-t")
MODEL = sk.RiskForecaster(STUDENT, random_state=0)


def ragged(seed=0):
    prices = PRICES.mask(np.random.default_rng(seed).random(PRICES.shape) < 0.03)
    for asset, length in enumerate([60, 200, 400, 800]):
        prices.iloc[:-length, asset] = np.nan
    return sk.log_returns(prices, gaps="span")


@pytest.fixture(scope="module")
def whole():
    return clone(MODEL).fit(RETURNS)


@pytest.fixture(scope="module")
def gappy():
    return clone(MODEL).fit(ragged())


def test_gaps_hardly_move_the_figure(whole, gappy):
    for weights in EQUAL, np.r_[EQUAL[:6], -EQUAL[:6]]:
        wanted = whole.value_at_risk(weights, 0.95).value
        assert gappy.value_at_risk(weights, 0.95).value == pytest.approx(
            wanted, rel=0.1
        )


@pytest.mark.parametrize("n_returns", [0, 20, 40])
def test_a_young_asset_of_no_weight_changes_nothing(whole, n_returns):
    young = RETURNS[3].shift(1).where(np.arange(1000) >= 1000 - n_returns)
    with pytest.warns(sk.DataWarning, match=f"few returns: 12 \\({n_returns}\\)"):
        model = clone(MODEL).fit(pd.concat([RETURNS, young.rename(12)], axis=1))
    wanted = whole.value_at_risk(EQUAL).value
    assert model.value_at_risk([*EQUAL, 0]).value == pytest.approx(wanted, rel=0.03)
    if not n_returns:
        with pytest.raises(ValueError, match=r"needs 20 returns.*12 \(0\)"):
            model.value_at_risk({12: 1})
        return
    with pytest.warns(sk.DataWarning, match="few returns"):
        own = model.value_at_risk({12: 1}, 0.95).value
    assert own == pytest.approx(whole.value_at_risk({3: 1}, 0.95).value, rel=0.35)


def test_a_young_asset_falls_with_the_market(gappy):
    means = gappy.sample(2000, dict.fromkeys(range(6, 12), -0.08)).mean(axis=0)
    assert means[0] == pytest.approx(means[4], rel=0.4)


@pytest.mark.slow
def test_an_update_with_gaps_has_the_state_of_the_backtest_and_is_saved(tmp_path):
    X = ragged()[:850]
    X.iloc[820] = np.nan
    table = sk.backtest(MODEL, X, start=790, weights=EQUAL).forecasts
    model = clone(MODEL).fit(X[:790])
    for day in range(790, 848):
        model.update(X.iloc[day])
    sk.save(model, tmp_path / "risk.json")
    existing = EQUAL * (np.arange(12) > 0)
    for both in model, sk.load(tmp_path / "risk.json"):
        figure = both.update(X[848:849]).value_at_risk(existing).value
        assert figure == pytest.approx(table["var"].iloc[-1], rel=1e-9)
    assert table.notna().all(axis=None)
    # The second asset is held from its twentieth return on, and the first never is.
    held = X.notna().cumsum().shift() >= 20
    losses = -np.expm1(X)[held].sum(axis=1) / 12
    assert_allclose(table["loss"], losses[790:], atol=1e-15)


def test_a_holding_that_has_stopped_is_named():
    X = RETURNS.iloc[:300, :3].copy()
    X.iloc[-30:, 1] = np.nan
    model = clone(MODEL).fit(X)
    with pytest.warns(sk.DataWarning, match=r"no return for so many rows: 1 \(30\)"):
        model.value_at_risk([1, 1, 1])


def test_margins_that_take_no_gaps_say_so():
    with pytest.raises(ValueError, match="X holds NaN"):
        sk.RiskForecaster(margins=sk.ArmaGarchFilter()).fit(ragged())


def test_markets_that_close_at_other_hours_get_their_risk_over_ten_days():
    rng = np.random.default_rng(0)
    news = rng.normal(0, 0.007, (2001, 2))
    # The day's second half reaches one market today, and the other tomorrow.
    early, late = news[1:, 0] + news[:-1, 1], news[1:].sum(axis=1)
    X = np.column_stack([early, late]) + rng.normal(0, 0.002, (2000, 2))
    model = sk.RiskForecaster(sk.GaussianCopula(), random_state=0).fit(X)
    one, ten = (
        model.value_at_risk(level=0.95, horizon=h, n_paths=20_000).value
        for h in (1, 10)
    )
    true_variances = 0.007**2 * np.array([1.5, 19.5]) + 0.002**2 * np.array([0.5, 5])
    wanted = np.sqrt(true_variances[1] / true_variances[0])
    assert ten / one == pytest.approx(wanted, rel=0.07)


@pytest.mark.slow
def test_a_replay_is_the_change_in_the_prices(whole):
    weights = np.arange(12.0) - 3
    change = PRICES.loc["2016-03-31"] / PRICES.loc["2016-02-19"] - 1
    assert_allclose(whole.replay(weights, "2016-02-20", "2016-03"), -weights * change)
    later = clone(MODEL).fit(RETURNS[:900]).update(RETURNS[900:])
    period = RETURNS.index[[890, 950]]
    assert_array_equal(later.replay(weights, *period), whole.replay(weights, *period))
    numbered = (
        clone(MODEL).fit(RETURNS[:900].to_numpy()).update(RETURNS[900:].to_numpy())
    )
    assert_array_equal(
        numbered.replay(weights, 890, 950), whole.replay(weights, *period)
    )


def test_a_replay_gives_an_asset_that_did_not_exist_the_others_mean(gappy):
    with pytest.warns(sk.DataWarning, match=r"\[0\] had no prices"):
        losses = gappy.replay({0: 1}, "2016-02-20", "2016-03-31")
    mean = ragged()["2016-02-20":"2016-03-31"].mean(axis=1).sum()
    assert losses[0] == pytest.approx(-np.expm1(mean))


@pytest.mark.parametrize(
    ("period", "message"),
    [(("1990", "1991"), "No return lies"), (("soon", "later"), "must be times")],
)
def test_a_period_with_no_rows_is_refused(whole, period, message):
    with pytest.raises(ValueError, match=message):
        whole.replay(EQUAL, *period)


def test_a_replay_beyond_the_last_row_says_so(whole):
    with pytest.warns(sk.DataWarning, match="ends after"):
        whole.replay(EQUAL, "2018-10-01", "2019-06")


def test_a_closed_asset_has_the_risk_of_all_the_days_that_it_has_missed():
    model = clone(MODEL).fit(RETURNS.iloc[:600, :3])
    closed = RETURNS.iloc[600:603, :3].mul([np.nan, 1, 1])
    figures = [model.update(closed).value_at_risk({0: 1}, 0.95).value]
    figures.append(model.value_at_risk({0: 1}, 0.95, horizon=6, n_paths=20_000).value)
    spanning = model.forecast_["volatility"][0]
    # The next return spans four days, and the next six span nine.
    assert_allclose(figures, 1.6 * spanning * np.array([1, 1.5]), rtol=0.2)


def test_a_price_that_is_stale_on_most_days_gets_its_figures():
    rng = np.random.default_rng(0)
    X = RETURNS.iloc[:, :3].copy()
    X[0] *= rng.random(1000) > np.r_[np.full(700, 0.9), np.zeros(300)]
    assert clone(MODEL).fit(X[:500]).value_at_risk({0: 1}) > 0
    figures = [
        clone(MODEL).fit(x).value_at_risk({0: 1}, 0.95)
        for x in (X, RETURNS.iloc[:, :3])
    ]
    assert figures[0].value == pytest.approx(figures[1].value, rel=0.15)
