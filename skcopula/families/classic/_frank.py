"""Frank's copula, for either sign of theta and for 0."""

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.estimation import Law, TailLimit
from skcopula.families.classic._formulas import LOG_NODES, WEIGHTS


class FrankLaw(Law):
    """Frank's copula. ``theta`` is one parameter vector, or a row for each point."""

    def __init__(self, theta: FloatArray):
        self.theta = theta
        # At this size theta is 0 to the last digit, and can still be divided by.
        self._rate = np.where(np.abs(theta[..., 0]) < 1e-30, 1e-30, -theta[..., 0])

    def _integral(self, u: FloatArray | float) -> FloatArray:
        """Return the integral of exp(-theta x) from 0 to u."""
        return np.expm1(self._rate * u) / self._rate

    def _inverse(self, integral: FloatArray, integrand: FloatArray) -> FloatArray:
        """Return the u with this `_integral`, given also exp(-theta u)."""
        near_one = np.log1p(np.maximum(self._rate * integral, -0.5))
        return np.where(integrand > 0.6, near_one, np.log(integrand)) / self._rate

    def _odds(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return two positive numbers in the ratio of h to 1 - h.

        h is the h-function at ``u``, which has shape (n_rows, 2).
        """
        first, second = u.T
        return (
            np.exp(self._rate * first) * self._integral(second),
            np.exp(self._rate * second) * self._integral(1 - second),
        )

    def log_pdf(self, u: FloatArray) -> FloatArray:
        below, above = self._odds(u)
        ratio = self._integral(1.0) / (below + above) ** 2
        return self._rate * (u[:, 0] + u[:, 1]) + np.log(ratio)

    def log_cdf(self, u: FloatArray) -> FloatArray:
        below, above = self._odds(u)
        whole = self._integral(1.0)
        product = self._integral(u[:, 0]) * self._integral(u[:, 1])
        return np.log(self._inverse(product / whole, (below + above) / whole))

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        below, above = self._odds(u)
        return -np.log1p(above / below)

    def hinv(self, u: FloatArray) -> FloatArray:
        level = u[:, 1]
        rest = (1 - level) * np.exp(self._rate * u[:, 0])
        integrand = (rest + level * np.exp(self._rate)) / (rest + level)
        integral = level * self._integral(1.0) / (rest + level)
        return np.minimum(self._inverse(integral, integrand), 1)

    def tail(self, lower: bool) -> TailLimit:
        return TailLimit(0.0, 0.5)

    def reflected(self) -> Law:
        return self

    def flipped(self, axis: int) -> Law:
        """Return the law with column ``axis`` replaced by 1 minus itself."""
        return FrankLaw(-self.theta)

    def kendall_taus(self) -> FloatArray:
        """Return Kendall's tau for each row of parameters."""
        # Debye's integral through Langevin's function, where nothing cancels at 0.
        theta = self.theta[..., 0]
        nodes = np.exp(LOG_NODES)
        x = np.maximum(np.abs(theta) * nodes / 2, 1e-100)
        langevin = special.spherical_in(1, x) / special.spherical_in(0, x)
        return 2 * np.sign(theta) * (WEIGHTS @ (nodes * langevin))

    def kendall_tau(self) -> float:
        return float(self.kendall_taus().item())
