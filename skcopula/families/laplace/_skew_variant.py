"""The asymmetric Laplace copula around a skew-normal inner copula."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from skcopula._kernels.distributions.skew_pair import SkewPair
from skcopula._kernels.laplace.inner_skew import SkewInner, skew_inner
from skcopula._kernels.numerics.quadrature import FINE
from skcopula._typing import FloatArray
from skcopula.estimation import Law
from skcopula.families.base import BaseCopula
from skcopula.families.elliptical import SLANTS, slanted
from skcopula.families.laplace._asym_laplace import (
    AsymLaplaceCopula,
    raised_deltas,
    whole_correlation,
    with_deltas,
)
from skcopula.families.laplace._law import DELTAS_AND_RHO, LAPLACE_MOTION, LaplaceLaw

# Zero slant is a stationary point, so every start is well away from it.
_START_SLANTS = [(1.5, 1.5), (4, 0), (0, 4), (3, -3)]
# Slants can do a delta's work, so some maxima are far from the nested family's deltas.
_FAR_STARTS = [
    *(((0.6, 0.6), slants) for slants in [(10, 0), (-10, 0), (0, 10), (0, -10)]),
    ((0.1, 0.5), (-8, -8)),
    ((0.5, 0.1), (8, 8)),
    ((0.1, 0.5), (5, -2)),
    ((0.5, 0.1), (2, -5)),
]


class _SkewVariantLaw(LaplaceLaw):
    swap = np.eye(5)[[0, 1, 2, 4, 3]]
    reflection = np.diag([1.0, 1, 1, -1, -1])[[1, 0, 2, 3, 4]]

    def __init__(self, theta: FloatArray, basis: FloatArray | None = None):
        super().__init__(theta, basis)
        self.pair = SkewPair(*theta[2:].tolist())
        if basis is None:
            # Large slants put sharp edges in the integrand, where the standard rule
            # can err by 1e-5. That does not move a fit, but it shows in a density.
            self.accuracy = FINE

    def inner(self) -> SkewInner:
        return skew_inner(self.pair, is_one_of_many=self.basis is not None)

    def inner_eta(self) -> float:
        return self.pair.lower_eta()

    def inner_diagonal(self, logit: FloatArray) -> FloatArray:
        logits = np.tile(np.maximum(logit, -1e6), (2, 1))
        return self.pair.diagonal_slope(self.pair.quantiles(logits))

    def inner_logits(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        return self.pair.sample_logits(n_samples, rng)


class SkewVariant(BaseCopula):
    """`AsymLaplaceCopula` with a skew-normal copula between W1 and W2.

    The slants `alpha1` and `alpha2`, in [-20, 20], let the two variables play unequal
    parts. With both at zero it is `AsymLaplaceCopula`, and as there, a tail is
    asymptotically dependent if its delta exceeds 1/2.

    Parameters
    ----------
    {shared}

    Examples
    --------
    >>> model = SkewVariant.from_params(
    ...     delta_l=0.7, delta_u=0.2, rho=0.5, alpha1=0, alpha2=0
    ... )
    >>> round(model.chi(tail="lower"), 3)
    0.658
    """

    _parameters = (*DELTAS_AND_RHO, *SLANTS)
    _motion = LAPLACE_MOTION
    _exchangeable = False
    _nested = AsymLaplaceCopula
    _condensed_size = 400

    def _law(self, theta: FloatArray) -> Law:
        return _SkewVariantLaw(theta)

    def _law_with_gradient(self, theta: FloatArray, basis: FloatArray) -> Law:
        return _SkewVariantLaw(theta, basis)

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        deltas = nested[0][:2]
        rho = nested[0][2]
        starts = [
            [*deltas, *slanted(max(rho, -0.9), s * a1, s * a2)]
            for a1, a2 in _START_SLANTS
            for s in (-1, 1)
        ]
        whole = whole_correlation(deltas, rho)
        return starts + [_slanted_at(whole, *start) for start in _FAR_STARTS]

    def _nearby_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        deltas = theta[:2]
        slants = theta[3:]
        rho = SkewPair(*theta[2:].tolist()).correlation
        starts = [
            _slanted_at(whole_correlation(deltas, rho), moved, slants)
            for moved in raised_deltas(deltas)
        ]
        # Beside a large delta there is often a maximum on its bound.
        bounded = np.where(deltas > 0.85, 0.999, deltas)
        if (deltas != bounded).any():
            starts.append([*bounded, *theta[2:]])
        # So there is beyond a moderate slant, and short of one on its bound.
        largest = np.abs(slants).max()
        if largest > 0.3:
            scale = (20 if largest < 15 else 4) / largest
            starts.append([*deltas, *slanted(rho, *(scale * slants))])
        return starts


def _slanted_at(
    correlation: float, deltas: ArrayLike, slants: ArrayLike
) -> list[float]:
    """Return the parameters with these deltas and slants and about this correlation."""
    *kept, rho = with_deltas(correlation, np.asarray(deltas))
    return [*kept, *slanted(rho, *np.asarray(slants).tolist())]
