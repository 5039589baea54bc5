"""The skew-t copula."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray
from skcopula.estimation import Law, TailLimit
from skcopula.families.base import BaseCopula
from skcopula.families.elliptical._gaussian import RHO
from skcopula.families.elliptical._skew_law import SLANTS, SkewLaw, slanted
from skcopula.families.elliptical._student_t import NU, StudentTCopula

_START_SLANTS = [(1, 1), (3, 0), (0, 3), (8, -8), (8, 8)]


class _SkewTLaw(SkewLaw):
    swap = np.eye(4)[[0, 2, 1, 3]]
    reflection = np.diag([1.0, -1, -1, 1])

    def tail(self, lower: bool) -> TailLimit:
        law = self if lower else self.reflected()
        return TailLimit(law.pair.lower_chi(), 1.0)


class SkewTCopula(BaseCopula):
    """The copula of the skew-t law of Azzalini and Capitanio.

    That law is a skew-normal pair over the root of a chi-squared variable with `nu`
    degrees of freedom, as in R's ``sn``. It is neither Hansen's skew-t nor the
    generalised hyperbolic one. Both tails are asymptotically dependent, and negative
    slants strengthen the lower one. A fit searches rho in [-0.999, 0.999], the slants
    in [-20, 20] and nu in [1, 50].

    Parameters
    ----------
    {shared}

    References
    ----------
    A. Azzalini and A. Capitanio, "The Skew-Normal and Related Families", 2014.

    Examples
    --------
    >>> model = SkewTCopula.from_params(rho=0.5, alpha1=-1, alpha2=-1, nu=3)
    >>> model.chi(tail="lower") > model.chi(tail="upper") > 0
    True
    """

    _parameters = (RHO._replace(limits=None), *SLANTS, NU)
    _exchangeable = False
    _nested = StudentTCopula

    def _law(self, theta: FloatArray) -> Law:
        return _SkewTLaw(theta)

    def _law_with_gradient(self, theta: FloatArray, basis: FloatArray) -> Law:
        return _SkewTLaw(theta, basis)

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        rho, nu = nested[0][[0, 3]]
        return [
            [*slanted(rho, s * a1, s * a2), nu]
            for a1, a2 in _START_SLANTS
            for s in (-1, 1)
        ]
