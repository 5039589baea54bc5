"""The covariance of an estimate, its confidence intervals, and the delta method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.estimation._objective import Objective
from skcopula.estimation._profile import profile_limit
from skcopula.estimation._sandwich import sandwich

# Below this standard error, on a parameter's scale, the likelihood is quadratic.
_SHARP = 0.015
# A Wald interval stands if the profile's ends are within this share of its half width.
_AGREEMENT = 0.15


class Interval(NamedTuple):
    """A confidence interval, and how it was found."""

    lower: float
    upper: float
    method: str


class Uncertainty:
    """The covariance of an estimate, and the intervals that follow.

    ``peaks``, (n_peaks, n_parameters), holds the parameters of the likelihood's local
    maxima, the estimate first.
    """

    def __init__(self, objective: Objective, peaks: FloatArray, known_margins: bool):
        self.objective = objective
        self.peaks = peaks
        self.space = objective.space
        self.theta = peaks[0]
        self.sandwich = sandwich(objective, self.theta, known_margins)

    def covariance(self) -> FloatArray:
        """Return the covariance of all parameters; that of a fixed one is zero."""
        free = self.space.free
        slopes = self.space.jacobian(self.theta).sum(axis=0)
        matrix = np.zeros((len(self.theta), len(self.theta)))
        matrix[np.ix_(free, free)] = self.sandwich.covariance * np.outer(slopes, slopes)
        return matrix

    def intervals(self, alpha: float) -> list[Interval]:
        """Return Wald intervals, or profile ones where those would mislead."""
        z = -special.ndtri(alpha / 2)
        objective = self.objective
        space = self.space
        logliks = [float(objective.weights @ objective.values(p)) for p in self.peaks]
        half_widths = z * np.sqrt(np.diag(self.covariance()))
        lowest = space.theta(space.lower)
        highest = space.theta(space.upper)
        result = [Interval(value, value, "fixed") for value in self.theta]
        for k, index in enumerate(space.free):
            wald = self.theta[index] + np.array([-1, 1]) * half_widths[index]
            result[index] = Interval(wald[0], wald[1], "Wald")
            error = np.sqrt(self.sandwich.covariance[k, k])
            drop = self.sandwich.inflation[k] * z * z / 2
            # The maxima that the interval must hold, the estimate among them.
            plausible = self.peaks[np.array(logliks) > logliks[0] - drop]
            in_box = lowest[index] < wald[0] and wald[1] < highest[index]
            if in_box and error < _SHARP and len(plausible) == 1:
                continue
            step = 0.3 if np.isnan(error) else max(z * error, 1e-3)
            first = plausible[plausible[:, index].argmin()]
            last = plausible[plausible[:, index].argmax()]
            lower = profile_limit(objective, first, logliks[0], drop, k, -step)
            upper = profile_limit(objective, last, logliks[0], drop, k, step)
            difference = np.abs(wald - [lower, upper]).max()
            if not (in_box and difference < _AGREEMENT * half_widths[index]):
                result[index] = Interval(lower, upper, "profile")
        return result

    def standard_error(self, function: Callable[[FloatArray], float]) -> float:
        """Return the standard error of a function of ``theta``, by the delta method."""
        space = self.space
        point = space.point(self.theta)
        gradient = np.zeros(len(point))
        for k, step in enumerate(1e-4 * np.eye(len(point))):
            ahead = np.minimum(point + step, space.upper)
            behind = np.maximum(point - step, space.lower)
            rise = function(space.theta(ahead)) - function(space.theta(behind))
            gradient[k] = rise / (ahead[k] - behind[k])
        covariance = self.sandwich.covariance
        if np.isnan(covariance).any():
            covariance = self.sandwich.fallback
        return float(np.sqrt(gradient @ covariance @ gradient))
