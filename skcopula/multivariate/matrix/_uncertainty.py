"""How sure the average pair's parameters are, when the whole matrix is fitted."""

import math

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.estimation import Interval, Objective, Uncertainty
from skcopula.multivariate.matrix._shrinkage import mean_correlation


def _pattern_variance(corr: FloatArray) -> float:
    """Return what an unknown pattern adds to the mean correlation's variance, in a row.

    It is that of normal data with any matrix, less that with the pattern known.
    """
    order = len(corr)
    inverse = np.linalg.inv(corr)
    slope = (1 - np.diag(corr.sum(axis=1))) @ corr / (order * (order - 1))
    pull = inverse.sum(axis=1)
    lost_to_scales = pull @ np.linalg.solve(np.eye(order) + inverse * corr, pull)
    information = pull.sum() ** 2 / 2 - lost_to_scales
    known = (1 - mean_correlation(corr)) ** 2 / information
    return max(float(2 * np.vdot(slope, slope.T) - known), 0.0)


class MatrixUncertainty(Uncertainty):
    """That of a likelihood which holds the matrix's pattern, with rho's widened.

    The pattern is nearly orthogonal to the other parameters.
    """

    def __init__(
        self,
        objective: Objective,
        peaks: FloatArray,
        known_margins: bool,
        corr: FloatArray,
    ):
        super().__init__(objective, peaks, known_margins)
        self._rho = self.space.names.index("rho")
        self._least = -1 / (len(corr) - 1)
        self._added = (
            (len(corr) > 2) * _pattern_variance(corr) / objective.weights.sum()
        )

    def covariance(self) -> FloatArray:
        """Return the covariance of all parameters."""
        matrix = super().covariance()
        matrix[self._rho, self._rho] += self._added
        return matrix

    def intervals(self, alpha: float) -> list[Interval]:
        """Return Wald intervals, or profile ones where those would mislead."""
        result = super().intervals(alpha)
        rho = self.theta[self._rho]
        lower, upper, method = result[self._rho]
        # A Wald interval is wider already, through the covariance.
        if method == "profile":
            reach = special.ndtri(alpha / 2) * math.sqrt(self._added)
            lower = max(rho - math.hypot(rho - lower, reach), self._least)
            upper = min(rho + math.hypot(upper - rho, reach), 1.0)
            result[self._rho] = Interval(lower, upper, method)
        return result
