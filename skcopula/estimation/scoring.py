"""Scoring by a censored likelihood."""

from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from skcopula.estimation.censoring import Censoring, regions_of


class CensoredScorer:
    """What `censored_scorer` returns: a class, so that it pickles."""

    def __init__(self, censoring: Censoring | None):
        self.regions = regions_of(censoring)

    def __call__(
        self, estimator: Any, X: Any, y: Any = None, sample_weight: Any = None
    ) -> float:
        """Return the mean log contribution of the rows of ``X``."""
        while not hasattr(estimator, "_contributions"):
            if isinstance(estimator, Pipeline):
                X = estimator[:-1].transform(X) if len(estimator) > 1 else X
                estimator = estimator[-1]
            elif hasattr(estimator, "best_estimator_"):
                estimator = estimator.best_estimator_
            else:
                raise TypeError(
                    f"censored_scorer cannot score a {type(estimator).__name__}. Give "
                    "it a fitted copula of skcopula, or a pipeline that ends in one."
                )
        values = estimator._contributions(X, self.regions)
        return float(np.average(values, weights=sample_weight))

    def __repr__(self) -> str:
        return f"censored_scorer({self.regions})"


def censored_scorer(censoring: Censoring | None) -> CensoredScorer:
    """Make a ``scoring=`` that judges models by their tails.

    It is the mean log contribution under one censoring, however each model was
    fitted, so that models fitted under different censorings can be compared.

    Parameters
    ----------
    censoring : Censoring
        The censoring to score by.

    Returns
    -------
    callable
        ``scorer(estimator, X)``, for a copula or a pipeline that ends in one. Higher
        is better.
    """
    return CensoredScorer(censoring)
