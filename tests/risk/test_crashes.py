"""The chance that many assets crash together, and its record."""

import numpy as np
import pytest
from scipy import integrate, stats
from sklearn.frozen import FrozenEstimator

import skcopula as sk

CORR = 0.5 + 0.5 * np.eye(6)
GAUSSIAN = sk.MultivariateCopula.from_params("gaussian", corr=CORR)
RETURNS = 0.01 * stats.norm.ppf(GAUSSIAN.sample(2500, 0))


def at_least(k, level):
    """Given the one factor of an equal correlation, the count is binomial."""

    def given(factor):
        chance = stats.norm.cdf(stats.norm.ppf(level) * np.sqrt(2) - factor)
        return stats.norm.pdf(factor) * stats.binom.sf(k - 1, 6, chance)

    return integrate.quad(given, -9, 9)[0]


@pytest.fixture(scope="module")
def risk():
    return sk.RiskForecaster(FrozenEstimator(GAUSSIAN), random_state=0).fit(
        RETURNS[:300]
    )


@pytest.mark.parametrize(("k", "level"), [(1, 0.05), (3, 0.05), (6, 0.2)])
def test_the_chance_is_that_of_a_one_factor_model(risk, k, level):
    value, error = risk.crash_probability(k, level, n_paths=50_000)
    assert value == pytest.approx(at_least(k, level), abs=3 * error)


def test_the_two_tails_differ_as_the_copulas_do():
    clayton = sk.ClassicCopula.from_params("clayton", theta=2)
    model = sk.RiskForecaster(FrozenEstimator(clayton)).fit(RETURNS[:300, :2])
    for tail, level in ("lower", 0.05), ("upper", 0.95):
        value, error = model.crash_probability(2, tail=tail, random_state=0)
        wanted = clayton.joint_exceedance(level, tail=tail)
        assert value == pytest.approx(wanted, abs=3 * error)


@pytest.mark.slow
def test_the_backtest_counts_crashes_beside_their_forecast(risk):
    result = sk.backtest(risk, RETURNS, start=500, weights=[1] * 6, refit_every=2000)
    summary = result.summary()
    assert summary["expected_crashes"] == pytest.approx(2000 * at_least(3, 0.05), 0.03)
    known = (RETURNS[500:] < 0.01 * stats.norm.ppf(0.05)).sum(axis=1) >= 3
    assert np.mean(result.forecasts["crashed"] != known) < 0.015
    assert summary["crashes"] == pytest.approx(known.sum(), rel=0.25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((7,), "at most the 6"), ((0,), "at least 1"), ((2, 0.95), "tail='upper'")],
)
def test_bad_arguments_are_refused(risk, arguments, message):
    with pytest.raises(ValueError, match=message):
        risk.crash_probability(*arguments)


def test_a_tail_is_as_wide_as_the_panels_has_lately_been():
    z = np.random.default_rng(0).standard_normal((3000, 6))
    # The same variance throughout, but the falls have become the larger moves.
    z[-700:] *= np.where(z[-700:] < 0, 1.2, 0.75)
    model = sk.RiskForecaster(FrozenEstimator(GAUSSIAN)).fit(0.01 * z)
    low, high = np.quantile(model.sample(20_000, random_state=0), [0.05, 0.95])
    assert -low / high == pytest.approx(1.2 / 0.75, rel=0.08)
