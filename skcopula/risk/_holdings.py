"""What each holding does when a portfolio crashes, or under a stress."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk._copula_garch import CopulaGarch
from skcopula.risk._estimate import RiskEstimate

_PATHS = 50_000


def crash_shares(
    model: CopulaGarch, weights: FloatArray, mass: float, seed: int
) -> FloatArray:
    """Return each holding's chance of a worst loss, when the rest has one of its own.

    The worst are the share ``mass`` of the next step's. A holding of zero counts as
    long. The chance is NaN for one beside which nothing is held.
    """
    returns = model.sample(_PATHS, random_state=seed)
    total = returns @ weights
    shares = np.full(len(weights), np.nan)
    for k, (weight, column) in enumerate(zip(weights, returns.T, strict=True)):
        if np.delete(weights, k).any():
            own = -column if weight < 0 else column
            rest = total - weight * column
            crashes = rest <= np.quantile(rest, mass)
            shares[k] = np.mean(own[crashes] <= np.quantile(own, mass))
    return shares


class Scenario(NamedTuple):
    """The next step, given some assets' returns."""

    losses: FloatArray  #: the portfolio's, along each path
    mean_loss: RiskEstimate
    mean_returns: FloatArray  #: of each asset


def scenario(
    model: CopulaGarch, weights: FloatArray, stress: Mapping[str, float], seed: int
) -> Scenario:
    """Simulate one step in which some assets have given returns."""
    returns = model.sample(_PATHS, dict(stress.items()), seed)
    losses = -returns @ weights
    error = float(losses.std() / np.sqrt(len(losses)))
    return Scenario(losses, RiskEstimate(float(losses.mean()), error), returns.mean(0))
