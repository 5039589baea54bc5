"""The law of one portfolio's loss, from which any number of figures can be read."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from typing import Protocol

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk import _measures as measures
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._measures import Simulated
from skcopula.risk._state import MarketState, Simulation
from skcopula.risk.calibration import Calibration, NextLoss

# Simulated paths are stretched until one step has the calibrated shortfall here.
_STRETCH_LEVEL = 0.95
# Paths that may stop early begin with so many, and stop at the largest relative error.
# They aim lower, since the error of a few paths is itself a rough figure.
_FIRST_PATHS = 12_000
_LARGEST_ERROR = 0.019
_AIMED_ERROR = 0.0175
# Reversals take the variance over several steps no lower than this share.
_LEAST_RATIO = 0.25


class Losses(Protocol):
    """A portfolio's loss over some horizon."""

    def value_at_risk(self, level: float) -> RiskEstimate:
        """Return the loss that is passed with the chance 1 - ``level``."""

    def expected_shortfall(self, level: float) -> RiskEstimate:
        """Return the mean loss beyond that."""

    def contributions(self, level: float) -> FloatArray:
        """Return each weight times the shortfall's slope in it."""


def portfolio_losses(
    state: MarketState, weights: FloatArray, simulation: Simulation
) -> Losses:
    """Return the best law that a state has of a portfolio's loss."""
    if _is_calibrated(state, simulation) and simulation.horizon == 1:
        return _CalibratedLosses(state.calibration(weights))
    n_paths = simulation.n_paths
    if simulation.may_stop_early:
        n_paths = min(n_paths, _FIRST_PATHS)
    returns = _draw(state, simulation._replace(n_paths=n_paths))
    while True:
        losses = _losses_along(state, weights, simulation, returns)
        n_more = _paths_lacking(losses, n_paths, simulation.n_paths)
        if not n_more:
            return losses
        n_paths += n_more
        state.check_room(n_paths)
        more = _draw(state, simulation._replace(n_paths=n_more))
        returns = np.concatenate([returns, more], axis=1)


def simulated_losses(
    state: MarketState, portfolios: FloatArray, simulation: Simulation
) -> Iterator[Losses]:
    """Yield the law of each row of weights, all from one set of paths."""
    returns = _draw(state, simulation)
    for weights in portfolios:
        yield _losses_along(state, weights, simulation, returns)


def _is_calibrated(state: MarketState, simulation: Simulation) -> bool:
    return state.errors is not None and not simulation.stress


def _draw(state: MarketState, simulation: Simulation) -> FloatArray:
    """Return the returns over the horizon, in the shape (1, n_paths, n_assets).

    For a calibration, those of the first step come before them.
    """
    if not _is_calibrated(state, simulation):
        return state.summed_returns(simulation)[None]
    state.check_room(simulation.n_paths)
    first, summed = result = np.zeros((2, simulation.n_paths, len(state.laws)))
    for paths, step, returns in state.paths(simulation):
        summed[paths] += returns
        if step == 0:
            first[paths] = returns
    return result


def _losses_along(
    state: MarketState, weights: FloatArray, simulation: Simulation, returns: FloatArray
) -> Losses:
    """Return the law of a portfolio's loss, from what `_draw` gave."""
    if _is_calibrated(state, simulation):
        return _StretchedLosses(state, weights, simulation.horizon, *returns)
    return SimulatedLosses(state.gain(returns[0]), weights)


def _paths_lacking(losses: Losses, n_paths: int, most: int) -> int:
    """Return how many more paths the 99% value at risk needs, whatever is asked for.

    So all figures from one seed come from the same paths.
    """
    if n_paths >= most:
        return 0
    value, error = losses.value_at_risk(0.99)
    if error <= _LARGEST_ERROR * abs(value):
        return 0
    ratio = error / max(_AIMED_ERROR * abs(value), 1e-9 * error)
    return int(min(n_paths * ratio**2, most)) - n_paths


class SimulatedLosses:
    """The loss along paths, from the assets' gains of shape (n_paths, n_assets)."""

    def __init__(self, gains: FloatArray, weights: FloatArray):
        self.gains = gains
        self.weights = weights
        self.total = gains @ -weights

    def value_at_risk(self, level: float) -> RiskEstimate:
        """Return the quantile."""
        return measures.value_at_risk(self.total, level).estimate()

    def expected_shortfall(self, level: float) -> RiskEstimate:
        """Return the mean loss beyond the quantile."""
        return measures.expected_shortfall(self.total, level).estimate()

    def contributions(self, level: float) -> FloatArray:
        """Return each holding's mean loss on those paths."""
        return -self.weights * measures.tail_means(self.gains, self.total, level)


class _CalibratedLosses:
    """One step's loss, which takes no draws."""

    def __init__(self, calibration: Calibration):
        self._calibration = calibration
        self._law = calibration.forecast()

    def value_at_risk(self, level: float) -> RiskEstimate:
        return RiskEstimate(self._law.value_at_risk(level), 0.0)

    def expected_shortfall(self, level: float) -> RiskEstimate:
        return RiskEstimate(self._law.shortfall(level), 0.0)

    def contributions(self, level: float) -> FloatArray:
        return self._calibration.contributions(partial(NextLoss.shortfall, level=level))


def _excess_shortfall(law: NextLoss, horizon: int) -> float:
    """Return the shortfall above the mean that each of so many steps should have."""
    variance_ratio = max(1 + 2 * law.autocorrelation * (1 - 1 / horizon), _LEAST_RATIO)
    return max(law.shortfall(_STRETCH_LEVEL) - law.mean, 0.0) * variance_ratio**0.5


class _StretchedLosses:
    """The calibrated loss over several steps.

    Past drift is no forecast, so each asset's simulated return R loses its mean. All
    are then stretched by one factor k, whatever the level::

        loss = m - sum(weight * gain(k R))
        k = (calibrated 95% shortfall - m) / (simulated 95% shortfall of the first step)

    Here m is the calibrated mean loss of one step. If the portfolio's losses follow
    each other, k also has the root of the variance ratio that this gives.
    """

    def __init__(
        self,
        state: MarketState,
        weights: FloatArray,
        horizon: int,
        first: FloatArray,
        summed: FloatArray,
    ):
        self._gain = state.gain
        self._weights = weights
        self._wanted = partial(_excess_shortfall, horizon=horizon)
        self._calibration = state.calibration(weights)
        self._law = self._calibration.forecast()
        self._returns = summed - summed.mean(axis=0)
        self._first = SimulatedLosses(state.gain(first - first.mean(axis=0)), weights)
        self._unit = measures.expected_shortfall(self._first.total, _STRETCH_LEVEL)
        self._stretch = 0.0
        if self._unit.value > 0:
            self._stretch = self._wanted(self._law) / self._unit.value
        self._whole = self._stretched_by(self._stretch)

    def _stretched_by(self, stretch: float) -> SimulatedLosses:
        return SimulatedLosses(self._gain(stretch * self._returns), self._weights)

    def _estimate(
        self, measure: Callable[[FloatArray, float], Simulated], level: float
    ) -> RiskEstimate:
        """Return a figure, whose error includes those of the means and the stretch."""
        value, influence = measure(self._whole.total, level)
        if self._stretch:
            on_unit = (self._unit.influence - self._first.total) / self._unit.value
            influence = influence - self._whole.total - value * on_unit
        return Simulated(self._law.mean + value, influence).estimate()

    def value_at_risk(self, level: float) -> RiskEstimate:
        return self._estimate(measures.value_at_risk, level)

    def expected_shortfall(self, level: float) -> RiskEstimate:
        return self._estimate(measures.expected_shortfall, level)

    def contributions(self, level: float) -> FloatArray:
        parts = self._calibration.contributions(attrgetter("mean"))
        parts += self._whole.contributions(level)
        if not self._stretch:
            return parts
        # A weight also moves the stretch, through both of its shortfalls.
        of_calibrated = self._calibration.contributions(self._wanted)
        of_simulated = self._first.contributions(_STRETCH_LEVEL)
        of_log_stretch = (
            of_calibrated / self._stretch - of_simulated
        ) / self._unit.value
        more = self._stretched_by(1.01 * self._stretch).expected_shortfall(level)
        less = self._stretched_by(0.99 * self._stretch).expected_shortfall(level)
        return parts + (more.value - less.value) / 0.02 * of_log_stretch
