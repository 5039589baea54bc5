"""Calibrated figures over several steps.

Simulated losses lose their drift, and are stretched by one factor at every level::

    figure = m + stretch * (simulated figure - mean simulated loss)
    stretch = (calibrated 95% shortfall - m) / (first step's 95% shortfall - its mean)

where m is the calibrated mean loss of one step.
"""

from collections.abc import Callable

import numpy as np

from skcopula._typing import FloatArray
from skcopula.risk import _measures as measures
from skcopula.risk._calibration import Calibration, PortfolioPast
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._measures import Simulated

_LEVEL = 0.95


def _calibrated_excess(past: PortfolioPast) -> float:
    return max(past.shortfall(_LEVEL) - past.mean(), 0.0)


def _above_mean(figure: Simulated, losses: FloatArray) -> Simulated:
    """Return a figure of some losses, of shape (n_paths,), less their mean."""
    return Simulated(figure.value - float(losses.mean()), figure.influence - losses)


def stretched(
    measure: Callable[[FloatArray, float], Simulated],
    level: float,
    calibration: Calibration,
    first: FloatArray,
    whole: FloatArray,
) -> RiskEstimate:
    """Return a figure from the losses of the first step and of the whole horizon.

    Both have shape (n_paths,). The error includes that of the stretch.
    """
    past = calibration.before()
    unit = _above_mean(measures.expected_shortfall(first, _LEVEL), first)
    if unit.value <= 0:
        return RiskEstimate(past.mean(), 0.0)
    figure = _above_mean(measure(whole, level), whole)
    stretch = _calibrated_excess(past) / unit.value
    influence = figure.influence - figure.value / unit.value * unit.influence
    value = past.mean() + stretch * figure.value
    return Simulated(value, stretch * influence).estimate()


def stretched_contributions(
    level: float, calibration: Calibration, first: FloatArray, whole: FloatArray
) -> FloatArray:
    """Return each weight times the slope in it of the `stretched` shortfall.

    The losses are those of each holding, of shape (n_paths, n_assets).
    """
    means = calibration.contributions(PortfolioPast.mean)
    units = measures.shortfall_shares(first, _LEVEL) - first.mean(axis=0)
    if units.sum() <= 0:
        return means
    figures = measures.shortfall_shares(whole, level) - whole.mean(axis=0)
    excesses = calibration.contributions(_calibrated_excess)
    stretch = excesses.sum() / units.sum()
    slopes_of_stretch = (excesses - stretch * units) / units.sum()
    return np.asarray(means + stretch * figures + slopes_of_stretch * figures.sum())
