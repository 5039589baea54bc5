"""The models that an edge chooses among, and the rotations that are worth a fit."""

import math
from typing import NamedTuple

from sklearn.base import clone

from skcopula.core import Model, SequentialModel, name_of
from skcopula.families import (
    AsymLaplaceCopula,
    Candidates,
    ClassicCopula,
    GaussianCopula,
    SkewNormalCopula,
    SkewTCopula,
    SkewVariant,
    StudentTCopula,
    named_models,
)
from skcopula.families.base import BaseCopula, MovingPair

DEFAULT_FAMILIES = ("asym-laplace", "student-t", "gaussian", "frank")
# Any rotation of these is the same family at other parameters.
_CLOSED = GaussianCopula, StudentTCopula, SkewNormalCopula, SkewTCopula


class Candidate(NamedTuple):
    """An unfitted model in one rotation."""

    model: Model
    #: The sign of dependence that it is tried for, or 0 for either.
    sign: int

    def suits(self, tau: float, n_rows: float) -> bool:
        """Return whether Kendall's tau is not clearly of the other sign."""
        standard_error = math.sqrt(4 / (9 * n_rows))  # of tau, under independence
        return self.sign * tau > -2 * standard_error


def _family(model: Model) -> BaseCopula:
    """Return the family that a candidate is or moves, and refuse any other model."""
    family = model
    censoring = None
    if isinstance(model, BaseCopula):
        censoring = model.censoring
    elif isinstance(model, SequentialModel) and isinstance(model, MovingPair):
        # This also puts the default family in the place of None.
        censoring = model.share_censoring(None)
        family = model.estimator
    if not isinstance(family, BaseCopula):
        raise TypeError(
            f"{model!r} cannot be an edge of a vine. Give a family of pairs, or a "
            "DynamicCopula of one."
        )
    if censoring is not None:
        raise ValueError(
            f"{name_of(model)} is censored, but each tree of a vine is built on "
            "all of the one before, not only its tails. Leave the censoring out."
        )
    return family


def _rotations(family: BaseCopula) -> dict[int, int]:
    """Return the rotations to try, each with its `Candidate.sign`."""
    # A classic family has dependence of one sign only. The others may have either.
    sign = 1 if isinstance(family, ClassicCopula) else 0
    if isinstance(family, _CLOSED) or family.as_family().name == "Frank":
        return {family.rotation: 0}
    if family.rotation % 180:
        # Which of an edge's columns comes first is an accident.
        return {90: -sign, 270: -sign}
    if family.rotation:
        return {180: sign}
    has_free_deltas = set(family.fixed or ()) <= {"rho"}
    if isinstance(family, AsymLaplaceCopula | SkewVariant) and has_free_deltas:
        # Half a turn only exchanges the deltas.
        return {0: 0, 90: -1}
    return {0: sign, 180: 1, 90: -1, 270: -1}


def edge_candidates(estimators: Candidates) -> list[Candidate]:
    """Return the distinct candidates that a vine's setting stands for."""
    found: dict[str, Candidate] = {}
    given = DEFAULT_FAMILIES if estimators is None else estimators
    for model in named_models(given).values():
        family = _family(model)
        setting = "rotation" if family is model else "estimator__rotation"
        for degrees, sign in _rotations(family).items():
            turned = clone(model).set_params(**{setting: degrees})
            key = f"{type(turned)} {name_of(turned)} {turned.get_params()}"
            found.setdefault(key, Candidate(turned, sign))
    return list(found.values())
