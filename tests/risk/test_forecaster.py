"""RiskForecaster's figures are money, hold out of sample, and survive a daily job."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from skfolio.prior import SyntheticData
from sklearn.base import clone

import skcopula as sk
from skcopula.risk._held import HeldState
from skcopula.risk._state import MarketState
from tests.models import panel

RETURNS, TRUTH = panel(2100, 6)
STUDENT = sk.MultivariateCopula("student-t")
MOVING = sk.DynamicCopula(STUDENT, fixed={"gain": 0.02, "memory": 0.99})
LONG, HEDGE = np.full(6, 1 / 6), np.array([1, 1, 1, -1, -1, -1]) / 6
SEEDED = {"n_paths": 20_000, "random_state": 0}


@pytest.fixture(scope="module")
def risk():
    return sk.RiskForecaster(MOVING).fit(RETURNS[:700])


@pytest.fixture(scope="module")
def wild():
    """Two coins that move by 15% a day, with very heavy tails."""
    draws = np.random.default_rng(0).standard_t(2.5, (800, 3))
    return sk.RiskForecaster(sk.GaussianCopula()).fit(
        0.05 * (draws[:, :2] + draws[:, 2:])
    )


@pytest.mark.parametrize("weights", [LONG, HEDGE, np.eye(6)[0]])
@pytest.mark.slow
def test_it_is_passed_as_often_as_it_says_and_beats_a_moving_window(weights):
    options = {"start": 600, "refit_every": 1500, "weights": weights, "level": 0.95}
    result = sk.backtest(sk.RiskForecaster(STUDENT), RETURNS, **options)
    table = result.forecasts
    losses = -np.expm1(RETURNS) @ weights
    assert_allclose(table["loss"], losses[600:], atol=1e-15)
    assert result.kupiec.pvalue > 0.05
    assert result.shortfall.pvalue > 0.05
    miss = (losses - losses.rolling(250).quantile(0.95).shift())[600:]
    assert table["quantile_loss"].mean() < 0.97 * np.mean(miss * (0.95 - (miss <= 0)))


@pytest.mark.slow
def test_an_update_has_the_state_of_the_backtest(risk):
    table = sk.backtest(risk, RETURNS[:710], start=700, weights=HEDGE).forecasts
    model = clone(risk).fit(RETURNS[:700]).update(RETURNS[700:709])
    figures = model.value_at_risk(HEDGE).value, model.expected_shortfall(HEDGE).value
    assert_allclose(figures, table[["var", "es"]].iloc[-1], rtol=1e-12)


def test_no_forecast_sees_its_own_day(risk):
    X = RETURNS[:730].copy()
    before = sk.backtest(risk, X, start=700, weights=LONG).forecasts["var"]
    X.iloc[710:] *= -3
    after = sk.backtest(risk, X, start=700, weights=LONG).forecasts["var"]
    assert_array_equal(after[:11], before[:11])
    assert (after[11:] != before[11:]).all()


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.slow
def test_figures_are_in_the_unit_of_the_weights(risk, horizon):
    options = {"horizon": horizon, **SEEDED}
    one = risk.expected_shortfall(HEDGE, **options)
    assert risk.expected_shortfall(1e90 * HEDGE, **options).value == pytest.approx(
        1e90 * one
    )
    assert risk.value_at_risk(0 * HEDGE, **options) == 0


def test_zeros_that_pad_a_short_history_are_no_calm_days():
    whole = RETURNS.iloc[:900, :2]
    padded = whole.mul(np.arange(900)[:, None] >= [0, 450])
    model = sk.RiskForecaster(sk.GaussianCopula())
    with pytest.warns(sk.DataWarning, match="ties"):
        figure = model.fit(padded).value_at_risk((0, 1), 0.95).value
    wanted = model.fit(whole).value_at_risk((0, 1), 0.95).value
    assert figure == pytest.approx(wanted, rel=0.12)


def test_a_stressed_holding_loses_its_simple_return(risk):
    for amount in 100, -100:
        figure = risk.value_at_risk({0: amount}, conditioning={0: 0.5}, **SEEDED)
        assert figure.value == pytest.approx(-amount * np.expm1(0.5))


@pytest.mark.parametrize(("horizon", "level"), [(1, 1 - 1e-12), (60, 0.999)])
@pytest.mark.slow
def test_a_long_never_loses_more_than_it_has(wild, horizon, level):
    figure = wild.expected_shortfall((70, 30), level, horizon=horizon, **SEEDED)
    assert 90 < figure <= 100
    assert wild.expected_shortfall((-70, -30), level, horizon=horizon, **SEEDED) > 100


@pytest.mark.slow
def test_a_shorts_shortfall_is_stable_across_seeds(wild):
    options = {"weights": (-1, 0), "level": 0.95, "horizon": 5, "n_paths": 20_000}
    values, errors = np.transpose(
        [wild.expected_shortfall(random_state=seed, **options) for seed in range(12)]
    )
    assert values.std() < 0.1 * values.mean()
    assert errors.mean() == pytest.approx(values.std(), rel=0.5)


@pytest.mark.parametrize("horizon", [1, 4])
@pytest.mark.slow
def test_the_measures_rise_with_the_level(risk, horizon):
    losses = risk.portfolio_losses(HEDGE, horizon, **SEEDED)
    levels = np.linspace(0.5, 0.999, 200)
    var = np.array([losses.value_at_risk(level).value for level in levels])
    shortfall = np.array([losses.expected_shortfall(level).value for level in levels])
    assert (np.diff([var, shortfall]) > 0).all()
    assert (shortfall > var).all()


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.slow
def test_a_contribution_is_what_trimming_the_holding_does(risk, horizon):
    weights, options = np.array([3, 2, 0, 1, -2, -1.0]), {"horizon": horizon, **SEEDED}
    slopes = [
        risk.expected_shortfall(weights * (1 + change), **options)
        - risk.expected_shortfall(weights * (1 - change), **options)
        for change in 0.01 * np.eye(6)[[0, 4]]
    ]
    parts = risk.risk_contributions(weights, **options)
    whole = risk.expected_shortfall(weights, **options).value
    assert_allclose(parts[[0, 4]], np.divide(slopes, 0.02), atol=0.02 * whole)
    assert parts.sum() == pytest.approx(whole, rel=1e-9)


def test_simple_returns_give_the_figures_of_log_returns(risk):
    simple = clone(risk).set_params(returns="simple").fit(np.expm1(RETURNS[:700]))
    assert simple.value_at_risk(HEDGE).value == pytest.approx(
        risk.value_at_risk(HEDGE).value, rel=1e-4
    )
    stress = {0: -0.2, 1: (None, 0.0)}
    in_logs = risk.sample(50, {0: np.log(0.8), 1: (None, 0.0)}, 0)
    assert_allclose(simple.sample(50, stress, 0), np.expm1(in_logs), atol=1e-4)
    later = RETURNS[700:720]
    assert simple.score(np.expm1(later)) == pytest.approx(
        risk.score(later) - later.sum(axis=1).mean(), rel=1e-5
    )
    assert simple.simulate(3, 100, 0, conditioning={0: -1 + 1e-15}).min() > -1
    with pytest.raises(ValueError, match=r"give -0\.1"):
        simple.sample(1, {0: -1.0})


def test_covar_and_joint_losses_agree_with_the_scenarios(wild):
    losses = -np.expm1(wild.sample(200_000, random_state=0))
    assert wild.joint_loss_probability(0.2).value == pytest.approx(
        np.mean(losses.min(axis=1) > 0.2), rel=0.05
    )
    assert wild.joint_loss_probability(1.0).value == pytest.approx(0, abs=1e-12)
    distress = losses[:, 0] > np.quantile(losses[:, 0], 0.9)
    wanted = np.quantile(losses[distress, 1], 0.9)
    assert wild.covar(0.9).value == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize(
    "margins", [None, sk.ArmaGarchFilter(), arch_model(None, vol="EGARCH", o=1)]
)
def test_a_loaded_model_goes_on_as_the_saved_one(margins, tmp_path):
    X = np.expm1(RETURNS.iloc[:420, :3])
    model = sk.RiskForecaster(MOVING, margins=margins, returns="simple", random_state=0)
    model.fit(X[:400])
    for day in range(400, 403):
        sk.save(model.update(X.iloc[day]), tmp_path / "risk.json")
    loaded = sk.load(tmp_path / "risk.json")
    for both in model, loaded:
        both.update(X[403:])
    for options in {}, {"horizon": 2}, {"conditioning": {0: -0.2}}:
        figures = [
            both.expected_shortfall([1, 1, -1], n_paths=2000, **options)
            for both in (model, loaded)
        ]
        assert_allclose(*figures, rtol=1e-9)


def test_a_book_of_one_asset_works(tmp_path):
    sk.save(sk.RiskForecaster().fit(RETURNS[[0]]), tmp_path / "risk.json")
    model = sk.load(tmp_path / "risk.json")
    wanted = TRUTH[-1, 0] * stats.t(6).ppf(0.95) * np.sqrt(4 / 6)
    assert model.value_at_risk([1], 0.95).value == pytest.approx(wanted, rel=0.35)
    assert model.value_at_risk([1], horizon=4, **SEEDED) > 1.5 * model.value_at_risk(
        [1]
    )
    assert (model.sample(9, {0: (None, -0.2)}) <= -0.2).all()


def test_skfolio_takes_its_scenarios():
    model = sk.RiskForecaster(STUDENT, returns="simple", random_state=0)
    prior = SyntheticData(model, 500, {"conditioning": {0: -0.1}})
    means = prior.fit(np.expm1(RETURNS[:300])).return_distribution_.mu
    assert means[0] == pytest.approx(-0.1, abs=1e-5)
    assert (means < 0).all()


@pytest.mark.parametrize(
    ("X", "settings", "message"),
    [
        (100 * RETURNS, {}, "in percent"),
        (np.exp(RETURNS.cumsum()), {}, "look like prices"),
        (RETURNS[:99], {}, "needs 100 rows"),
        (RETURNS, {"returns": "percent"}, "'log', 'simple'"),
        (RETURNS, {"margins": "empirical"}, "SharedVolatility"),
        (RETURNS.replace(RETURNS.iloc[5, 0], -1), {"returns": "simple"}, "total loss"),
    ],
)
def test_bad_input_is_refused(X, settings, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sk.RiskForecaster(**settings).fit(X)


@pytest.mark.slow
def test_periods_of_several_steps_do_not_overlap():
    model = sk.RiskForecaster(sk.MultivariateCopula("gaussian"), random_state=0)
    options = {"weights": LONG, "level": 0.9, "n_paths": 1000, "refit_every": 798}
    result = sk.backtest(model, RETURNS[:2098], start=500, horizon=5, **options)
    table = result.forecasts
    prices = np.exp(RETURNS.cumsum())[499:2098:5]
    wanted = -prices.pct_change().dropna() @ LONG
    pd.testing.assert_series_equal(
        table["loss"], wanted, check_names=False, check_freq=False
    )
    assert result.kupiec.pvalue > 0.05


@pytest.fixture(scope="module")
def pooled():
    return sk.RiskForecaster().fit(RETURNS.iloc[:400, :3])


@pytest.mark.slow
def test_it_takes_as_many_paths_as_an_error_of_two_percent_needs(pooled):
    options = {"weights": [1, 1, 1], "horizon": 2}
    values, errors = np.transpose(
        [pooled.value_at_risk(random_state=seed, **options) for seed in range(25)]
    )
    assert (errors / values).max() < 0.02
    assert (errors / values).min() > 0.01
    assert errors.mean() == pytest.approx(values.std(ddof=1), rel=0.3)
    parts = pooled.risk_contributions(random_state=0, **options)
    whole = pooled.expected_shortfall(random_state=0, **options)
    assert parts.sum() == pytest.approx(whole.value, rel=1e-9)


@pytest.mark.slow
def test_one_member_for_each_path_gives_the_figure_of_the_whole_pool(
    pooled, monkeypatch
):
    options = {"weights": [1, 1, -1], "level": 0.95, "horizon": 5, "n_paths": 30_000}
    short, short_error = pooled.value_at_risk(random_state=0, **options)
    monkeypatch.setattr(HeldState, "groups", MarketState.groups)
    full, full_error = pooled.value_at_risk(random_state=1, **options)
    assert short == pytest.approx(full, abs=2.5 * np.hypot(short_error, full_error))
