"""What other packages may ask of a family of pairs, beyond the contract."""

from sklearn.base import clone

from skcopula._typing import FloatArray
from skcopula.families.base._copula import BaseCopula
from skcopula.families.base._family import Family


def static_pair(estimator: object) -> BaseCopula:
    """Return an estimator that is a family of pairs, and refuse any other."""
    if not isinstance(estimator, BaseCopula):
        raise TypeError(
            "Expected a static copula of a pair, such as AsymLaplaceCopula(), not "
            f"{estimator!r}. From a pipeline, take model[-1], and the scores "
            "model[:-1].transform(returns)."
        )
    return estimator


def family_of(estimator: object) -> Family:
    """Return the family under an estimator's settings as they are now."""
    return clone(static_pair(estimator))._family()


def refit(estimator: BaseCopula, u: FloatArray, weights: FloatArray) -> BaseCopula:
    """Fit a clone to scores that are inside the square, with no warning about them."""
    return clone(estimator)._fit_scores(u, weights)
