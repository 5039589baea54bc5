"""Which recursion moves which kind of static model."""

from skcopula.dynamic._dynamics import Dynamics
from skcopula.dynamic.matrix import MatrixDynamics
from skcopula.dynamic.pair import PairDynamics
from skcopula.families.base import BaseCopula
from skcopula.multivariate import MultivariateCopula

_KINDS: dict[type, type[Dynamics]] = {
    BaseCopula: PairDynamics,
    MultivariateCopula: MatrixDynamics,
}


def dynamics_of(estimator: object) -> type[Dynamics]:
    """Return the recursion for an estimator."""
    for kind, dynamics in _KINDS.items():
        if isinstance(estimator, kind):
            return dynamics
    raise TypeError(
        f"Expected a static copula such as AsymLaplaceCopula(), not {estimator!r}."
    )
