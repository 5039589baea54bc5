"""The forecasts that one fit makes, until the next."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray
from skcopula.risk._crashes import crash_record
from skcopula.risk._losses import Losses, SimulatedLosses, simulated_losses
from skcopula.risk._model import RiskModel
from skcopula.risk._state import MarketState, Outcomes, Simulation
from skcopula.risk.calibration import NextLoss

_FIGURES = ["var", "var_std_error", "es"]


class Task(NamedTuple):
    """What to forecast."""

    portfolios: FloatArray  #: their weights, (n_portfolios, n_assets)
    level: float
    n_paths: int
    horizon: int = 1


def calibrated_laws(
    state: MarketState, outcomes: Outcomes, held: FloatArray
) -> Iterator[NextLoss]:
    """Yield the law of each row's loss from the errors before it, with no draws.

    ``held`` has each row's weights.
    """
    assert state.errors is not None
    assert outcomes.errors is not None
    for row, weights in enumerate(held):
        if row == 0 or (weights != held[row - 1]).any():
            calibration = state.errors.calibration(outcomes.errors, weights)
        yield calibration.forecast(row)


def _calibrated_steps(
    state: MarketState, outcomes: Outcomes, exists: FloatArray, task: Task
) -> FloatArray:
    """Return the `_FIGURES` of each row, (n_rows, n_portfolios, 3)."""
    figures = np.zeros((len(exists), len(task.portfolios), len(_FIGURES)))
    for k, weights in enumerate(task.portfolios):
        for row, law in enumerate(calibrated_laws(state, outcomes, exists * weights)):
            figures[row, k] = (
                law.value_at_risk(task.level),
                0,
                law.shortfall(task.level),
            )
    return figures


def _simulated_periods(
    state: MarketState,
    returns: FloatArray,
    exists: FloatArray,
    task: Task,
    rng: np.random.Generator,
) -> FloatArray:
    """Return the `_FIGURES` of each period, from draws that all portfolios share."""
    simulation = Simulation(task.horizon, task.n_paths, rng)
    figures = np.empty((len(exists), len(task.portfolios), len(_FIGURES)))
    drawn_from = None
    laws: Iterable[Losses]
    for row, period in enumerate(np.split(returns, len(exists))):
        held = exists[row] * task.portfolios
        if task.horizon > 1:
            laws = simulated_losses(state, held, simulation)
        else:
            # The draws of a copula that has not moved serve again.
            if state.copula is not drawn_from:
                drawn_from = state.copula
                residuals = state.residuals(drawn_from.draw(task.n_paths, rng))
            gains = state.gain(
                state.margins.mean + state.margins.volatility * residuals
            )
            laws = [SimulatedLosses(gains, weights) for weights in held]
        for k, losses in enumerate(laws):
            shortfall = losses.expected_shortfall(task.level)
            figures[row, k] = *losses.value_at_risk(task.level), shortfall.value
        _, state = state.update(period)
    return figures


def forecast_block(
    model: RiskModel,
    past: pd.DataFrame,
    ahead: pd.DataFrame,
    task: Task,
    seed: np.random.SeedSequence | int,
) -> list[pd.DataFrame]:
    """Fit to the past, then forecast each whole period ahead from the rows before.

    Returns a table for each portfolio.
    """
    model = clone(model)
    state = model.fit_to_forecast(past)
    returns = model.as_modelled(ahead).to_numpy()
    rng = np.random.default_rng(seed)
    outcomes, _ = state.update(returns)
    exists = state.held_on(returns, np.ones(returns.shape[1]))[:: task.horizon]
    if state.errors is not None and task.horizon == 1:
        figures = _calibrated_steps(state, outcomes, exists, task)
    else:
        figures = _simulated_periods(state, returns, exists, task, rng)

    def by_period(rows: FloatArray) -> FloatArray:
        return np.nansum(np.split(rows, len(exists)), axis=1)

    summed = by_period(returns)
    of_market = pd.DataFrame(
        {
            "log_score": by_period(outcomes.log_densities)
            + model.log_jacobians(summed),
            "copula_log_score": by_period(outcomes.copula_log_densities),
        }
    )
    if task.horizon == 1:
        of_market = of_market.join(crash_record(state.copula, outcomes.scores, rng))
    gains = state.gain(summed) * exists
    ends = ahead.index[task.horizon - 1 :: task.horizon]
    tables = []
    for k, weights in enumerate(task.portfolios):
        own = pd.DataFrame(figures[:, k], columns=_FIGURES)
        own["loss"] = (gains * -weights).sum(axis=1)
        tables.append(own.join(of_market).set_axis(ends))
    return tables
