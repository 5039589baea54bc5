"""Shared volatility, against a plain twin and against known volatilities."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skcopula as sk
from tests.models import fitted_steps, panel

RETURNS, TRUTH = panel(900, 8)


def plain_volatilities(returns, c, signs):
    level = np.log([np.mean(x[x != 0][:60] ** 2) for x in returns.T])
    fast, count, out = 0 * level, 0 * level, []
    for row in returns:
        out.append(np.exp((level + fast) / 2))
        z, moved = row / out[-1], row != 0
        k = (c.nu + 1) / (c.nu - 2 + z**2)
        u, e = (k * z**2 - 1) * moved, k * z
        level = level + np.maximum(c.level_gain, 1 / (count + 20)) * u
        fast = c.memory * fast + c.own_gain * u - c.own_leverage * e
        count = count + moved
        if moved.any():
            weights = np.minimum(count, 250) * moved
            fast += c.shared_gain * np.average(u, weights=weights)
            fast -= c.shared_leverage * np.average(e * signs, weights=weights) * signs
    return np.array(out)


@pytest.fixture(scope="module")
def model():
    return sk.SharedVolatility().fit(RETURNS)


def test_the_recursion_is_the_documented_one():
    X = RETURNS.to_numpy() * [1, 1, 1, 1, 1, 1, 1, -1]
    X[np.random.default_rng(0).random(X.shape) < 0.1] = 0
    X[300] = 0
    fitted = sk.SharedVolatility().fit(X)
    signs = np.sign(np.corrcoef(X.T).sum(axis=1))
    assert signs[-1] == -1
    assert_allclose(
        fitted_steps(fitted)[2], plain_volatilities(X, fitted.params_, signs)
    )


def test_the_panel_knows_a_volatility_better_than_the_asset_alone(model):
    alone = sk.ArmaGarchFilter(arma=(0, 0), dist="t", leverage=True).fit(RETURNS)
    shared_error, own_error = (
        np.log(fitted_steps(m)[2] / TRUTH)[100:].std() for m in (model, alone)
    )
    assert shared_error < 0.85 * own_error
    assert model.converged_
    assert model.params_["shared_gain"] > 2 * model.params_["own_gain"]
    assert model.params_["shared_leverage"] > 0.03


def test_the_unit_of_each_column_changes_nothing(model):
    scaled = sk.SharedVolatility().fit_transform(RETURNS * np.logspace(-20, 20, 8))
    assert_allclose(scaled, model.transform(RETURNS), atol=1e-3)


def test_a_price_that_rarely_moves_keeps_its_variance():
    X = RETURNS.copy()
    X.iloc[np.random.default_rng(0).random(len(X)) < 0.7, 0] = 0
    volatilities = fitted_steps(sk.SharedVolatility().fit(X))[2]
    assert np.abs(np.log(volatilities / TRUTH)[100:, 0]).max() < 1


@pytest.mark.parametrize("n_assets", [1, pytest.param(500, marks=pytest.mark.slow)])
def test_any_number_of_assets_is_standardised(n_assets):
    X, _ = panel(300, n_assets)
    residuals = sk.SharedVolatility().fit_transform(X)
    assert np.sqrt(np.mean(residuals**2)) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"params": {"nu": 5}}, "has no 'level_gain'"),
        ({"signs": [0] * 8}, "neither 1 nor -1"),
        ({"start_levels": [1]}, "wrong length"),
    ],
)
def test_a_damaged_file_is_refused(model, change, message, tmp_path):
    sk.save(model, tmp_path / "model.json")
    text = pd.read_json(tmp_path / "model.json", typ="series")
    text["model"].update(change)
    text.to_json(tmp_path / "model.json")
    with pytest.raises(ValueError, match=message):
        sk.load(tmp_path / "model.json")
