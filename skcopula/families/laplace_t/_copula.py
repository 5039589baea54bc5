"""The family of pairs that any two columns of R + T have."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray
from skcopula.estimation import Law, Parameter
from skcopula.families.base import BaseCopula
from skcopula.families.base._row_laws import RowLaws
from skcopula.families.elliptical._gaussian import RHO
from skcopula.families.elliptical._student_t import NU
from skcopula.families.laplace_t._law import LaplaceTLaw

_SCALE_L = Parameter("scale_l", 0.01, 3.0, limits=(0.0, 10.0))
# The scales of R and the degrees of freedom that a search begins from.
_SHAPES = [(0.5, 0.2, 8.0), (0.2, 0.5, 8.0)]


class LaplaceTCopula(BaseCopula):
    """The copula of R + T, for an asymmetric Laplace term R and a Student pair T.

    Both columns share R, whose tails have the scales `scale_l` and `scale_u`. T has the
    correlation `rho` and `nu` degrees of freedom. The larger scale strengthens its tail
    at every level that data can show, but the limits are those of T in both tails. A
    fit searches the scales in [0.01, 3], rho in [-0.999, 0.999] and nu in [1, 50].

    Parameters
    ----------
    {shared}

    Examples
    --------
    >>> model = LaplaceTCopula.from_params(scale_l=0.8, scale_u=0.2, rho=0.2, nu=10)
    >>> bool(model.chi(0.05) > 1.5 * model.chi(0.95, tail="upper"))
    True
    """

    _parameters = (_SCALE_L, _SCALE_L._replace(name="scale_u"), RHO, NU)
    _motion = {"rho": 1.0}  # noqa: RUF012

    def _law(self, theta: FloatArray) -> Law:
        return LaplaceTLaw(*theta.tolist())

    def _row_law(self, theta: FloatArray) -> Law:
        if np.ptp(theta[:, [0, 1, 3]], axis=0).any():
            return RowLaws(self._law, theta)
        scale_l, scale_u, _, nu = theta[0]
        return RowLaws(self._law, theta, LaplaceTLaw(scale_l, scale_u, theta[:, 2], nu))

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        # R brings about a fifth of the variance.
        rho = (correlation - 0.2) / 0.8
        return [[scale_l, scale_u, rho, nu] for scale_l, scale_u, nu in _SHAPES]
