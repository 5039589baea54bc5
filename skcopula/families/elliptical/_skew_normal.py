"""The skew-normal copula."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray
from skcopula.estimation import Law, TailLimit
from skcopula.families.base import BaseCopula
from skcopula.families.elliptical._gaussian import RHO, GaussianCopula
from skcopula.families.elliptical._skew_law import SLANTS, SkewLaw, slanted

# Zero slant is a stationary point, so every start is well away from it.
_START_SLANTS = [(1.5, 1.5), (5, 0), (0, 5), (4, -4)]


class _SkewNormalLaw(SkewLaw):
    swap = np.eye(3)[[0, 2, 1]]
    reflection = np.diag([1.0, -1, -1])

    def tail(self, lower: bool) -> TailLimit:
        law = self if lower else self.reflected()
        return TailLimit(0.0, law.pair.lower_eta())


class SkewNormalCopula(BaseCopula):
    """The copula of the skew-normal law of Azzalini and Capitanio.

    That law has the density 2 phi2(y; rho) Phi(alpha1 y1 + alpha2 y2), as in R's
    ``sn``. Both tails are asymptotically independent. Negative slants strengthen the
    lower one, and unequal slants make the copula non-exchangeable. A fit searches rho
    in [-0.999, 0.999] and the slants in [-20, 20].

    Parameters
    ----------
    {shared}

    References
    ----------
    A. Azzalini and A. Capitanio, "The Skew-Normal and Related Families", 2014.

    Examples
    --------
    >>> model = SkewNormalCopula.from_params(rho=0.5, alpha1=-2, alpha2=-2)
    >>> model.eta(tail="lower") > model.eta(tail="upper")
    True
    """

    _parameters = (RHO._replace(limits=None), *SLANTS)
    _exchangeable = False
    _nested = GaussianCopula

    def _law(self, theta: FloatArray) -> Law:
        return _SkewNormalLaw(theta)

    def _law_with_gradient(self, theta: FloatArray, basis: FloatArray) -> Law:
        return _SkewNormalLaw(theta, basis)

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        rho = nested[0][0]
        return [
            slanted(rho, s * a1, s * a2) for a1, a2 in _START_SLANTS for s in (-1, 1)
        ]
