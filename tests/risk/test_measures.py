"""What must hold of the figures of any risk model."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import skcopula as sk
from skcopula.risk import RiskEstimate
from skcopula.risk._measures import expected_shortfall, value_at_risk
from skcopula.risk.calibration import NextLoss
from skcopula.risk.calibration._ratios import RatioLaw
from tests.models import GAUSSIAN, LAPLACE, garch_returns, three_assets

HEAVY = 0.01 * np.random.default_rng(4).standard_t(3, (600, 2))
# One jump of forty volatilities, as when a currency's peg breaks.
JUMP = HEAVY - 0.7 * np.outer(np.arange(600) == 400, [1, 0])
LEVELS = np.sort(np.r_[np.linspace(0.5, 0.995, 34), 0.9499, 0.95, 0.9501])
SEEDED = {"n_paths": 4000, "random_state": 0}


@pytest.fixture(scope="module")
def market():
    return sk.CopulaGarch(LAPLACE, calibrate=True).fit(garch_returns(LAPLACE, 700))


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize(
    ("X", "calibrate"),
    [(HEAVY, False), (HEAVY, True), (JUMP, True), (HEAVY[:100], True)],
)
@pytest.mark.slow
def test_the_measures_rise_with_the_level_and_never_jump(X, calibrate, horizon):
    model = sk.CopulaGarch(GAUSSIAN, calibrate=calibrate).fit(X)
    var, es = (
        np.array([measure(level=x, horizon=horizon, **SEEDED).value for x in LEVELS])
        for measure in (model.value_at_risk, model.expected_shortfall)
    )
    near = np.abs(LEVELS - 0.95) < 2e-4
    for figures in var, es:
        assert (np.diff(figures) >= 0).all()
        assert np.ptp(figures[near]) < 0.01 * figures[near][0]
    assert (es >= var).all()


@given(
    seed=st.integers(0, 1000),
    nu=st.floats(0.5, 10),
    digits=st.integers(0, 6),
    level=st.floats(0.5, 0.98),
    rise=st.floats(1e-9, 0.01),
)
@pytest.mark.slow
def test_that_holds_for_any_losses_even_tied_ones(seed, nu, digits, level, rise):
    losses = np.random.default_rng(seed).standard_t(nu, 1001).round(digits)
    ratios = RatioLaw(losses[:200])
    past = NextLoss(0.0, 1.0, ratios, ratios.smoothed())
    for var, es in (
        (past.value_at_risk, past.shortfall),
        (
            lambda x: value_at_risk(losses, x).value,
            lambda x: expected_shortfall(losses, x).value,
        ),
    ):
        rounding = 1e-12 * (1 + abs(es(level)))
        assert var(level) <= var(level + rise) + rounding
        assert var(level) - rounding <= es(level) <= es(level + rise) + rounding


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
def test_the_calibrated_tail_is_that_of_the_ratios(level):
    law = stats.t(5)
    quantile = law.ppf(level)
    shortfall = law.expect(lb=quantile, conditional=True)
    ratios = RatioLaw(law.ppf(np.arange(1, 20_000) / 20_000))
    found = ratios.quantile(level), ratios.smoothed().shortfall(level)
    assert_allclose(found, (quantile, shortfall), rtol=0.02)


@pytest.mark.slow
def test_past_drift_is_no_forecast():
    flat = garch_returns(GAUSSIAN, 600)
    settings = {"filter": sk.ArmaGarchFilter(arma=(0, 0)), "calibrate": True}
    level, boom = (
        sk.CopulaGarch(GAUSSIAN, **settings)
        .fit(X)
        .value_at_risk(level=0.95, horizon=90, **SEEDED)
        for X in (flat, flat + 0.004)
    )
    # Only the next step keeps its mean.
    assert boom.value == pytest.approx(level.value - 0.004, rel=1e-3)


def test_a_boom_leaves_the_risk_growing_with_the_horizon(data_dir):
    prices = pd.read_csv(
        data_dir / "crypto_2016_2020.csv", index_col=0, parse_dates=[0]
    )
    returns = sk.log_returns(prices.loc[:"2018-01-10", ["BTC", "ETH"]])
    model = sk.CopulaGarch(GAUSSIAN, calibrate=True).fit(returns)
    one, ten, ninety = (
        model.value_at_risk(level=0.95, horizon=h, **SEEDED).value for h in (1, 10, 90)
    )
    assert 2.5 * one < ten < ninety / 2


@pytest.mark.parametrize("measure", ["value_at_risk", "expected_shortfall"])
@pytest.mark.slow
def test_the_error_over_several_steps_is_the_spread_over_seeds(measure):
    model = sk.CopulaGarch(GAUSSIAN, calibrate=True).fit(HEAVY)
    options = {"level": 0.9, "horizon": 4, "n_paths": 2000}
    values, errors = np.transpose(
        [getattr(model, measure)(random_state=seed, **options) for seed in range(200)]
    )
    assert errors.mean() == pytest.approx(values.std(), rel=0.12)


@pytest.mark.parametrize("trim", [1e-4, 0.02])
@pytest.mark.parametrize(("level", "horizon"), [(0.9, 1), (0.99, 1), (0.99, 3)])
def test_a_contribution_is_what_trimming_the_holding_does(market, level, horizon, trim):
    weights = np.array([1.0, -0.6])
    options = {"level": level, "horizon": horizon, "n_paths": 20_000, "random_state": 0}
    slopes = [
        market.expected_shortfall(weights * (1 + change), **options)
        - market.expected_shortfall(weights * (1 - change), **options)
        for change in trim * np.eye(2)
    ]
    whole = market.expected_shortfall(weights, **options).value
    parts = market.risk_contributions(weights, **options)
    assert_allclose(parts, np.divide(slopes, 2 * trim), atol=0.02 * whole)
    assert parts.sum() == pytest.approx(whole, rel=1e-9)


def test_what_is_not_held_contributes_nothing():
    copula = sk.MultivariateCopula("gaussian")
    model = sk.CopulaGarch(copula, calibrate=True).fit(three_assets(300))
    assert model.risk_contributions({"a": 1, "c": -1})["b"] == 0
    assert not model.risk_contributions([0, 0, 0]).any()


def test_a_figure_acts_as_a_number():
    figure = RiskEstimate(0.02, 0.001)
    assert figure * 1000 == 1000 * figure == np.float64(1000) * figure == 20
    assert figure / 2 == figure - 0.01 == 0.01
    assert (figure + figure, sum([figure]), 1 / figure) == (0.04, 0.02, 50)
    assert (-figure, abs(figure), round(figure, 1)) == (-0.02, 0.02, 0.0)
    assert 0.01 < figure <= figure < RiskEstimate(0.03, 0)
    assert figure == 0.02
    assert figure != 0.03
    assert f"{figure:.1%}" == "2.0%"
    assert (pd.Series([100, 200, 300]) * figure).tolist() == [2, 4, 6]
    assert (np.array([100, 200]) * figure).tolist() == [2, 4]


def test_a_figure_is_still_a_pair():
    value, std_error = figure = RiskEstimate(0.02, 0.001)
    assert figure == (value, std_error) == (figure[0], figure[1]) == (0.02, 0.001)
    assert ("name",) + figure == ("name", 0.02, 0.001)  # noqa: RUF005
    assert figure._asdict() == {"value": 0.02, "std_error": 0.001}
    assert json.dumps(figure) == "[0.02, 0.001]"
    assert np.array([figure, figure]).shape == (2, 2)
    assert figure in {(0.02, 0.001)}


@pytest.mark.slow
def test_a_dict_may_name_one_asset_of_a_pair(market):
    assert market.value_at_risk({"a": 1}) == market.value_at_risk((1, 0))
    simulated = market.covar(given="a", weights={"b": 1}, random_state=0)
    exact = market.covar(given="a").value
    assert simulated.value == pytest.approx(exact, abs=4 * simulated.std_error)
    share = np.mean(market.sample(100_000, random_state=0)[:, 1] < -0.01)
    chance = market.joint_loss_probability({"b": 0.01})
    assert chance.value == pytest.approx(share, rel=0.02)
