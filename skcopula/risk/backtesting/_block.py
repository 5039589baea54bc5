"""The forecasts that one fit makes, until the next."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray
from skcopula.risk._crashes import crash_record
from skcopula.risk._losses import Losses, SimulatedLosses, portfolio_losses
from skcopula.risk._model import RiskModel
from skcopula.risk._state import MarketState, Outcomes, Simulation

_COLUMNS = ["var", "var_std_error", "es", "log_score", "copula_log_score"]


class Task(NamedTuple):
    """What to forecast."""

    weights: FloatArray
    level: float
    n_paths: int
    horizon: int = 1
    #: Whether one-step forecasts include the chance of a mass crash.
    crashes: bool = True


def _calibrated_steps(
    state: MarketState, outcomes: Outcomes, held: FloatArray, level: float
) -> Iterator[tuple[float, ...]]:
    """Yield the `_COLUMNS` of each row from the errors before it, with no draws.

    ``held`` has each row's weights.
    """
    assert state.errors is not None
    assert outcomes.errors is not None
    for row, weights in enumerate(held):
        if row == 0 or (weights != held[row - 1]).any():
            calibration = state.errors.calibration(outcomes.errors, weights)
        law = calibration.forecast(row)
        figures = law.value_at_risk(level), 0.0, law.shortfall(level)
        yield *figures, outcomes.log_densities[row], outcomes.copula_log_densities[row]


def _simulated_periods(
    state: MarketState, returns: FloatArray, task: Task, rng: np.random.Generator
) -> Iterator[tuple[float, ...]]:
    """Yield the `_COLUMNS` of each period from draws."""
    simulation = Simulation(task.horizon, task.n_paths, rng)
    drawn_from = None
    losses: Losses
    for period in returns.reshape(-1, task.horizon, returns.shape[1]):
        weights = state.held_on(period, task.weights)[0]
        if task.horizon > 1:
            losses = portfolio_losses(state, weights, simulation)
        else:
            # The draws of a copula that has not moved serve again.
            if state.copula is not drawn_from:
                drawn_from = state.copula
                residuals = state.residuals(drawn_from.draw(task.n_paths, rng))
            drawn = state.margins.mean + state.margins.volatility * residuals
            losses = SimulatedLosses(state.gain(drawn), weights)
        outcomes, state = state.update(period)
        yield (
            *losses.value_at_risk(task.level),
            losses.expected_shortfall(task.level).value,
            outcomes.log_densities.sum(),
            outcomes.copula_log_densities.sum(),
        )


def forecast_block(
    model: RiskModel,
    past: pd.DataFrame,
    ahead: pd.DataFrame,
    task: Task,
    seed: np.random.SeedSequence | int,
) -> pd.DataFrame:
    """Fit to the past, then forecast each whole period ahead from the rows before."""
    model = clone(model)
    state = model.fit_to_forecast(past)
    returns = model.as_modelled(ahead).to_numpy()
    rng = np.random.default_rng(seed)
    outcomes, _ = state.update(returns)
    held = state.held_on(returns, task.weights)[:: task.horizon]
    if state.errors is not None and task.horizon == 1:
        rows = _calibrated_steps(state, outcomes, held, task.level)
    else:
        rows = _simulated_periods(state, returns, task, rng)
    ends = ahead.index[task.horizon - 1 :: task.horizon]
    table = pd.DataFrame(list(rows), ends, _COLUMNS)
    summed = np.nansum(returns.reshape(len(table), task.horizon, -1), axis=1)
    table.insert(3, "loss", (state.gain(summed) * -held).sum(axis=1))
    table["log_score"] += model.log_jacobians(summed)
    if task.crashes and task.horizon == 1:
        crashes = crash_record(state.copula, outcomes.scores, rng)
        table[crashes.columns] = crashes.set_axis(ends)
    return table
