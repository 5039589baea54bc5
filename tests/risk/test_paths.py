"""The shortcuts of a figure over several steps, against the full simulation."""

import numpy as np
import pytest

import skcopula as sk
from skcopula.risk._held import HeldState
from skcopula.risk._residuals import EmpiricalResiduals
from skcopula.risk._state import MarketState
from tests.models import panel

BOOK = [0.5, 0.3, 0.2]


@pytest.fixture(scope="module")
def model():
    return sk.RiskForecaster().fit(panel(600, 3)[0])


@pytest.mark.slow
def test_the_default_is_the_full_figure_to_within_its_stated_error(model, monkeypatch):
    figures = [model.value_at_risk(BOOK, horizon=5, random_state=k) for k in range(40)]
    values, errors = np.transpose(figures)
    assert (errors <= 0.02 * values).all()
    # The deviation of 40 values has a relative error of 11%.
    assert values.std(ddof=1) == pytest.approx(errors.mean(), rel=0.3)

    monkeypatch.setattr(HeldState, "groups", MarketState.groups)
    full = model.value_at_risk(BOOK, horizon=5, n_paths=200_000, random_state=40)
    error = np.hypot(full.std_error, errors.mean() / np.sqrt(40))
    assert values.mean() == pytest.approx(full.value, abs=3 * error)


def test_the_figures_of_one_seed_share_their_paths(model):
    options = {"horizon": 3, "random_state": 0}
    shortfall = model.expected_shortfall(BOOK, 0.975, **options)
    parts = model.risk_contributions(BOOK, 0.975, **options)
    assert parts.sum() == pytest.approx(shortfall.value)


@pytest.mark.parametrize("decimals", [9, 1])
def test_residual_quantiles_undo_the_cdf_even_with_ties(decimals):
    residuals = np.random.default_rng(0).standard_t(4, 2000).round(decimals)
    law = EmpiricalResiduals(residuals, 0.1)
    scores = np.r_[1e-9, np.linspace(0.001, 0.999, 999), 1 - 1e-9]
    assert law.cdf(law.quantile(scores)) == pytest.approx(scores, abs=1e-12)
