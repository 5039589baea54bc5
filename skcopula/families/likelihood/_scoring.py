"""Scoring by a censored likelihood."""

from typing import Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline
from sklearn.utils.metadata_routing import MetadataRequest

from skcopula._typing import TableLike
from skcopula.core import Model, as_copula, check
from skcopula.families.likelihood._censoring import Censoring, regions_of


class CensoredScorer:
    """What `censored_scorer` returns: a class, so that it pickles."""

    def __init__(self, censoring: Censoring | None):
        self.regions = regions_of(censoring)
        self.set_score_request(sample_weight=True)

    def set_score_request(self, *, sample_weight: bool | str | None = True) -> Self:
        """Say which metadata scikit-learn's routing passes as the weights."""
        self._request = MetadataRequest(owner="censored_scorer")
        self._request.score.add_request(param="sample_weight", alias=sample_weight)
        return self

    def get_metadata_routing(self) -> MetadataRequest:
        """Return that request."""
        return self._request

    def _accept_sample_weight(self) -> bool:
        """Answer scikit-learn, which asks this of every scorer in a dict."""
        return True

    def __call__(
        self,
        estimator: BaseEstimator,
        X: TableLike,
        y: object = None,
        sample_weight: ArrayLike | None = None,
    ) -> float:
        """Return the mean log contribution of the rows of ``X``."""
        while not isinstance(estimator, Model):
            if isinstance(estimator, FrozenEstimator):
                estimator = estimator.estimator
            elif isinstance(estimator, Pipeline):
                X = estimator[:-1].transform(X) if len(estimator) > 1 else X
                estimator = estimator[-1]
            elif hasattr(estimator, "best_estimator_"):
                estimator = estimator.best_estimator_
            else:
                raise TypeError(
                    f"censored_scorer cannot score a {type(estimator).__name__}. Give "
                    "it a fitted copula of skcopula, or a pipeline that ends in one."
                )
        values = as_copula(estimator).log_contributions(X, self.regions)
        return check.weighted_mean(values, sample_weight)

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
        is better. It takes ``sample_weight``, and with metadata routing it requests
        that unless ``set_score_request`` says otherwise.

    See Also
    --------
    Censoring : The levels and the scheme.

    Examples
    --------
    >>> from skcopula import GaussianCopula
    >>> X = GaussianCopula.from_params(rho=0.5).sample(500, random_state=0)
    >>> from sklearn.model_selection import cross_val_score
    >>> scoring = censored_scorer(Censoring(0.1))
    >>> cross_val_score(GaussianCopula(), X, scoring=scoring, cv=3).shape
    (3,)
    """
    return CensoredScorer(censoring)
