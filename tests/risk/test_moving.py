"""Risk with a copula that moves, updates, calibration and stresses."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator

import skcopula as sk
from skcopula.risk.backtesting._record import _shortfall_test, with_tests
from tests.models import GAUSSIAN, LAPLACE, garch_returns

MOVING = sk.DynamicCopula.from_params(GAUSSIAN, gain=0.3, memory=0.99)
RETURNS = garch_returns(MOVING, 700)
POOL = sk.PooledCopula([sk.DynamicCopula(GAUSSIAN), "student-t"])
SEEDED = {"n_paths": 100_000, "random_state": 0}


@pytest.fixture(scope="module")
def market():
    return sk.CopulaGarch(POOL, calibrate=True).fit(RETURNS[:650])


@pytest.mark.parametrize("calibrate", [False, True])
@pytest.mark.slow
def test_an_update_has_the_state_of_the_backtest(calibrate):
    model = sk.CopulaGarch(POOL, calibrate=calibrate)
    options = {"weights": (1, -1), "level": 0.95}
    table = sk.backtest(model, RETURNS[:670], start=650, **options, **SEEDED).forecasts
    model.fit(RETURNS[:650]).update(RETURNS[650:660]).update(RETURNS.iloc[660])
    model.update(RETURNS[661:669][::-1][["b", "a"]])
    tolerance, last = 1e-12 if calibrate else 0.02, table.iloc[-1]
    assert model.value_at_risk(**options, **SEEDED).value == pytest.approx(
        last["var"], tolerance
    )
    assert model.expected_shortfall(**options, **SEEDED).value == pytest.approx(
        last["es"], tolerance
    )
    outcomes, _ = model._state.update(RETURNS[669:670].to_numpy())
    assert outcomes.log_densities.item() == pytest.approx(last["log_score"], 1e-12)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (RETURNS[649:], "Give only later"),
        (RETURNS[650:].rename(columns={"a": "c"}), "the assets are"),
        (RETURNS[650:] * [1, np.nan], "finite"),
        (RETURNS[650:].tz_localize("UTC"), "one kind of index"),
    ],
)
def test_a_bad_update_is_refused_and_loses_nothing(market, rows, message):
    before = market.value_at_risk()
    with pytest.raises(ValueError, match=message):
        market.update(rows)
    assert market.value_at_risk() == before


@pytest.mark.slow
def test_calibration_uses_earlier_days_only():
    X, model = (
        RETURNS.copy(),
        sk.CopulaGarch(sk.DynamicCopula(GAUSSIAN), calibrate=True),
    )
    before = sk.backtest(model, X, start=600).forecasts[["var", "es"]]
    X.iloc[630:] *= -3
    after = sk.backtest(model, X, start=600).forecasts[["var", "es"]]
    assert_allclose(after[:31], before[:31], rtol=1e-12)
    assert (after["var"][31:] != before["var"][31:]).all()


@pytest.mark.slow
def test_calibration_mends_a_hedge_under_a_wrong_copula():
    X = garch_returns(sk.GaussianCopula.from_params(rho=0.9), 3000)
    options = {"weights": (2, -1), "level": 0.95, "refit_every": 1000, "n_paths": 5000}
    plain, calibrated = (
        sk.backtest(
            sk.CopulaGarch(FrozenEstimator(GAUSSIAN), calibrate=flag), X, **options
        )
        for flag in (False, True)
    )
    assert plain.forecasts["exceeded"].mean() < 0.02
    assert calibrated.forecasts["exceeded"].mean() == pytest.approx(0.05, abs=0.008)
    assert calibrated.compare(plain, "quantile_loss").statistic > 5
    assert calibrated.compare(plain).pvalue == pytest.approx(1)


@pytest.mark.parametrize(
    "options", [{}, {"horizon": 3}, {"conditioning": {"a": -0.03}}]
)
@pytest.mark.parametrize("calibrate", [False, True])
@pytest.mark.slow
def test_contributions_add_up_to_the_shortfall(calibrate, options):
    model = sk.CopulaGarch(LAPLACE, calibrate=calibrate).fit(RETURNS)
    options = {
        "weights": {"a": -1, "b": 1},
        "n_paths": 5003,
        "random_state": 0,
        **options,
    }
    parts = model.risk_contributions(**options)
    assert parts.sum() == pytest.approx(model.expected_shortfall(**options).value, 1e-9)


@pytest.mark.slow
def test_calibration_leaves_simulation_alone_and_scales_longer_horizons(market):
    plain = clone(market).set_params(calibrate=False).fit(RETURNS[:650])
    assert_array_equal(market.simulate(2, 50, 0), plain.simulate(2, 50, 0))
    # The stretch is that of one step's 95% shortfall, at every level.
    one, two = (
        getattr(market, measure)(**options, **SEEDED)
        / getattr(plain, measure)(**options, **SEEDED)
        for measure, options in (
            ("expected_shortfall", {"level": 0.95}),
            ("value_at_risk", {"horizon": 2}),
        )
    )
    assert two == pytest.approx(one, abs=0.025)


@pytest.mark.parametrize("stress", [-0.04, (-np.inf, -0.02), (0.0, 0.01)])
def test_a_stress_has_the_closed_form_for_normal_returns(stress):
    model = sk.CopulaGarch(FrozenEstimator(GAUSSIAN), margins="normal").fit(RETURNS)
    mean, scale = model.forecast_.to_numpy().T
    draws = model.sample(100_000, {"a": stress}, random_state=0)
    low, high = np.broadcast_to(stress, 2)
    assert draws.flags.writeable
    assert low <= draws[:, 0].min() <= draws[:, 0].max() <= high
    first, second = ((draws - mean) / scale).T
    ends = (np.array([low, high]) - mean[0]) / scale[0]
    wanted = ends[0] if low == high else stats.truncnorm(*ends).mean()
    assert first.mean() == pytest.approx(wanted, abs=0.01)
    rest = second - 0.6 * first
    assert_allclose([rest.mean(), rest.std()], [0, 0.8], atol=0.01)


@pytest.mark.parametrize(
    "stress",
    [{"c": 0}, {"a": (1, 0)}, {"a": np.nan}, {"a": [0, 1, 2]}, {"a": 0, 0: 0}, [0.1]],
)
def test_a_bad_stress_is_refused(market, stress):
    with pytest.raises(ValueError, match="conditioning"):
        market.simulate(conditioning=stress)


def test_a_stress_beyond_any_data_is_pointed_out(market, recwarn):
    spread = market.forecast_.loc["b", "volatility"]
    market.sample(5, {"a": (-np.inf, 1.0), "b": -2 * spread})
    assert not recwarn
    for stress in -40 * spread, (40 * spread, np.inf):
        with pytest.warns(sk.DataWarning, match="stress of 'b'"):
            market.sample(5, {"b": stress})


@pytest.mark.slow
def test_a_pair_takes_its_paths_from_one_draw_of_the_copula():
    model = sk.CopulaGarch(GAUSSIAN, margins="normal").fit(RETURNS)
    mean, scale = model.forecast_.to_numpy().T
    drawn = stats.norm.cdf((model.simulate(1, 400_000, 0)[:, 0] - mean) / scale)
    assert_allclose(drawn, model.copula_.sample(400_000, 0), atol=1e-9)


@pytest.mark.slow
def test_the_copula_moves_along_simulated_paths():
    model = sk.CopulaGarch(FrozenEstimator(MOVING), margins="normal").fit(RETURNS)
    crash = -2.5 * model.forecast_["volatility"]
    together, apart = (
        np.corrcoef(
            model.simulate(2, 20_000, 0, conditioning=dict(crash * [1, sign]))[:, 1].T
        )[0, 1]
        for sign in (1, -1)
    )
    assert together > apart + 0.1


@pytest.mark.parametrize("wrap", [lambda X: X, np.asarray])
@pytest.mark.slow
def test_a_saved_model_is_updated_tomorrow(wrap, tmp_path):
    X, margins = wrap(RETURNS), sk.ArmaGarchFilter(arma=(1, 0), leverage=True)
    model = (
        sk.CopulaGarch(POOL, filter=margins, calibrate=True)
        .fit(X[:650])
        .update(X[650:660])
    )
    sk.save(model.set_params(margins="normal"), tmp_path / "market.json")
    again = sk.load(tmp_path / "market.json")
    assert vars(again).keys() == vars(model).keys()
    assert again.margins == "normal"
    for both in again, model:
        both.update(X[660:])
    assert_allclose(again.simulate(2, 20, 0), model.simulate(2, 20, 0), rtol=1e-9)
    assert_allclose(again.expected_shortfall(), model.expected_shortfall(), rtol=1e-9)


def forecasts(losses, scale=1.0, scores=0.0):
    law = stats.t(5)
    var = law.ppf(0.95)
    es = var + scale * (2.8901 - var)
    columns = {
        "var": var,
        "var_std_error": 0.0,
        "es": es,
        "loss": losses,
        "log_score": scores,
        "copula_log_score": scores,
    }
    return with_tests(pd.DataFrame(columns), 0.95)


@pytest.mark.slow
def test_the_shortfall_test_holds_its_level_and_has_power():
    samples = np.random.default_rng(0).standard_t(5, (300, 1000))
    right, low = (
        np.mean(
            [
                forecasts(losses, scale).shortfall.pvalue < 0.05
                for losses in samples[:count]
            ]
        )
        for scale, count in ((1.0, 300), (0.55, 40))
    )
    assert 0.02 < right < 0.08
    assert low > 0.8


@pytest.mark.parametrize(("n_days", "level"), [(250, 0.95), (500, 0.99)])
@pytest.mark.slow
def test_the_shortfall_test_holds_its_level_under_heavy_tails(n_days, level):
    law = stats.t(3)
    var = law.ppf(level)
    es = law.expect(lb=var, conditional=True)
    rejected = []
    for losses in np.random.default_rng(0).standard_t(3, (1500, n_days)):
        table = {"loss": losses[losses > var], "var": var, "es": es, "exceeded": True}
        rejected.append(_shortfall_test(pd.DataFrame(table)).pvalue < 0.05)
    assert 0.02 < np.mean(rejected) <= 0.07


@pytest.mark.parametrize("n_rows", [20, 30, 60])
@pytest.mark.slow
def test_the_comparison_holds_its_level_on_few_rows(n_rows):
    rng = np.random.default_rng(0)
    other = forecasts(rng.standard_t(5, n_rows))
    rejected = []
    for lead in rng.standard_t(5, (1000, n_rows)):
        own = replace(other, forecasts=other.forecasts.assign(log_score=lead))
        rejected.append(own.compare(other).pvalue < 0.05)
    assert 0.03 < np.mean(rejected) <= 0.07


@pytest.mark.slow
def test_the_comparison_allows_for_serial_dependence():
    rng = np.random.default_rng(0)
    losses, rejected = rng.standard_t(5, 1000), []
    other = forecasts(losses)
    for _ in range(200):
        lead = np.convolve(rng.normal(size=1004), np.ones(5), "valid")
        rejected.append(forecasts(losses, scores=lead).compare(other).pvalue < 0.05)
    # A test for independent rows would reject 38% of the time.
    assert np.mean(rejected) < 0.11
    with pytest.raises(ValueError, match="different rows"):
        other.compare(forecasts(losses[1:]))


def test_the_quantile_loss_the_light_and_the_figure():
    result = forecasts(np.r_[np.zeros(220), np.full(30, 3.0)])
    var = stats.t(5).ppf(0.95)
    wanted = (220 * 0.05 * var + 30 * 0.95 * (3 - var)) / 250
    assert result.summary()["quantile_loss"] == pytest.approx(wanted)
    assert result.traffic_light.zone == "red"
    assert "red" in repr(result)
    ax = sk.plotting.plot_backtest(result, ax=Figure().subplots())
    assert len(ax.lines[-1].get_xdata()) == 30
