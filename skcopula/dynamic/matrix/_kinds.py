"""Which recursion moves each family's matrix."""

import numpy as np

from skcopula._typing import FloatArray
from skcopula.dynamic.matrix._elliptical import EllipticalDcc
from skcopula.dynamic.matrix._laplace import LaplaceDcc
from skcopula.dynamic.matrix._laplace_t import LaplaceTDcc
from skcopula.dynamic.matrix._recursion import DccRecursion
from skcopula.multivariate import Laplace, LaplaceT, Latent


def _check_variance(law: Latent) -> None:
    """Refuse a family whose scores cannot be standardised."""
    if getattr(law, "nu", np.inf) <= 2:
        raise ValueError(
            "A moving Student-t matrix is driven by scores of variance 1, so nu must "
            "be above 2. For heavier tails in a pair, move a StudentTCopula."
        )


def recursion_of(
    law: Latent, target: FloatArray, gain: float, memory: float
) -> DccRecursion:
    """Return the recursion for a family."""
    _check_variance(law)
    if isinstance(law, LaplaceT):
        return LaplaceTDcc(law, target, gain, memory)
    kind = LaplaceDcc if isinstance(law, Laplace) else EllipticalDcc
    return kind(law, target, gain, memory)
