"""What each holding does when a portfolio crashes, or under a stress."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import collecting
from skcopula.risk._crashes import crash_chance
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._losses import SimulatedLosses
from skcopula.risk._model import RiskModel

_MOST_PATHS = 50_000
# A simulation draws about so many returns, unless its tail needs more paths.
_RETURNS = 5_000_000
_PATHS_BEYOND = 25


def affordable_paths(n_assets: int, level: float, horizon: int = 1) -> int:
    """Return how many paths to draw for a report's figures, up to this level."""
    affordable = min(_RETURNS // (n_assets * horizon), _MOST_PATHS)
    return max(affordable, math.ceil(_PATHS_BEYOND / (1 - level)))


def without_each(
    model: RiskModel, weights: FloatArray, level: float, assets: Iterable[int]
) -> FloatArray:
    """Return one step's value at risk if each of some holdings alone were cash.

    It is NaN for the assets that are not asked for.
    """
    figures = np.full(len(weights), np.nan)
    with collecting():  # The whole portfolio warns of the same holdings.
        for asset in assets:
            rest = weights.copy()
            rest[asset] = 0
            figures[asset] = model.value_at_risk(rest, level).value if rest.any() else 0
    return figures


def mass_crash(model: RiskModel, k: int, mass: float, seed: int) -> RiskEstimate:
    """Estimate the chance that k assets or more each have a worst return next."""
    n_assets = len(model.forecast_)
    n_paths = affordable_paths(n_assets, 0.999)
    rng = np.random.default_rng(seed)
    return crash_chance(model.copula_.next_state(), n_assets, k, mass, n_paths, rng)


def crash_shares(
    model: RiskModel, weights: FloatArray, mass: float, seed: int
) -> FloatArray:
    """Return each holding's chance of a worst loss, when the rest has one of its own.

    The worst are the share ``mass`` of the next step's. A holding of zero counts as
    long. The chance is NaN for one beside which nothing is held.
    """
    returns = model.sample(affordable_paths(len(weights), 1 - mass), None, seed)
    drawn = SimulatedLosses(model.gains_of(returns), weights)
    shares = np.full(len(weights), np.nan)
    for asset, gains in enumerate(drawn.gains.T):
        if not np.delete(weights, asset).any():
            continue
        own_gains = -gains if weights[asset] < 0 else gains
        other_gains = -drawn.total - weights[asset] * gains
        crashes = other_gains <= np.quantile(other_gains, mass)
        shares[asset] = np.mean(own_gains[crashes] <= np.quantile(own_gains, mass))
    return shares


class Scenario(NamedTuple):
    """The next step, given some assets' returns."""

    losses: SimulatedLosses
    mean_loss: RiskEstimate
    mean_returns: FloatArray  #: of each asset


def scenario(
    model: RiskModel,
    weights: FloatArray,
    stress: Mapping[str, float],
    level: float,
    seed: int,
) -> Scenario:
    """Simulate one step in which some assets have given returns, up to a level."""
    n_paths = affordable_paths(len(weights), level)
    returns = model.sample(n_paths, dict(stress.items()), seed)
    losses = SimulatedLosses(model.gains_of(returns), weights)
    error = float(losses.total.std() / np.sqrt(n_paths))
    mean_loss = RiskEstimate(float(losses.total.mean()), error)
    return Scenario(losses, mean_loss, returns.mean(axis=0))
