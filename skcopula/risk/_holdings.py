"""What each holding does when a portfolio crashes, or under a stress."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._losses import SimulatedLosses
from skcopula.risk._model import RiskModel

_PATHS = 50_000


def crash_shares(
    model: RiskModel, weights: FloatArray, mass: float, seed: int
) -> FloatArray:
    """Return each holding's chance of a worst loss, when the rest has one of its own.

    The worst are the share ``mass`` of the next step's. A holding of zero counts as
    long. The chance is NaN for one beside which nothing is held.
    """
    drawn = SimulatedLosses(model.gains_of(model.sample(_PATHS, None, seed)), weights)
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
    model: RiskModel, weights: FloatArray, stress: Mapping[str, float], seed: int
) -> Scenario:
    """Simulate one step in which some assets have given returns."""
    returns = model.sample(_PATHS, dict(stress.items()), seed)
    losses = SimulatedLosses(model.gains_of(returns), weights)
    error = float(losses.total.std() / np.sqrt(_PATHS))
    mean_loss = RiskEstimate(float(losses.total.mean()), error)
    return Scenario(losses, mean_loss, returns.mean(axis=0))
