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
    n_columns = len(corr)
    inverse = np.linalg.inv(corr)
    slope = (1 - np.diag(corr.sum(axis=1))) @ corr / (n_columns * (n_columns - 1))
    row_sums = inverse.sum(axis=1)
    lost_to_scales = row_sums @ np.linalg.solve(
        np.eye(n_columns) + inverse * corr, row_sums
    )
    information = row_sums.sum() ** 2 / 2 - lost_to_scales
    known = (1 - mean_correlation(corr)) ** 2 / information
    return max(float(2 * np.vdot(slope, slope.T) - known), 0.0)


class MatrixUncertainty(Uncertainty):
    """The uncertainty of a likelihood that holds the pattern, with rho's widened.

    The pattern is nearly orthogonal to the other parameters. ``peaks`` has a row of
    parameters for each local maximum, the best first.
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
        variance = _pattern_variance(corr) if len(corr) > 2 else 0.0
        self._added_variance = variance / objective.weights.sum()

    def covariance(self) -> FloatArray:
        """Return the covariance of all parameters."""
        matrix = super().covariance()
        matrix[self._rho, self._rho] += self._added_variance
        return matrix

    def intervals(self, alpha: float) -> list[Interval]:
        """Return Wald intervals, or profile ones where those would mislead."""
        result = super().intervals(alpha)
        rho = self.theta[self._rho]
        lower, upper, method = result[self._rho]
        # A Wald interval is wider already, through the covariance.
        if method == "profile":
            reach = special.ndtri(alpha / 2) * math.sqrt(self._added_variance)
            lower = max(rho - math.hypot(rho - lower, reach), self._least)
            upper = min(rho + math.hypot(upper - rho, reach), 1.0)
            result[self._rho] = Interval(lower, upper, method)
        return result
