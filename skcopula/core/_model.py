"""The one contract that every kind of copula keeps, in any dimension.

A new kind subclasses `Model`, and writes ``fit``, ``score_samples`` and ``draw``.
Other packages call its other methods, the hooks, and never ask what kind of model they
hold. The hooks suit a static model as they are. They are not in the manual, and are no
part of the public interface.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.frozen import FrozenEstimator
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record, Seed, TableLike
from skcopula.core import check
from skcopula.core._state import CopulaState, StaticState
from skcopula.core.conditions import (
    Conditioned,
    Conditioning,
    Conditions,
    by_rejection,
    each_by_rejection,
    read_conditions,
)
from skcopula.core.tables import Clock
from skcopula.core.tails import Tail

# So many draws estimate the probability of some conditions.
_PILOT_DRAWS = 2000
#: The methods by which other packages reach a model. They are not public.
HOOKS = frozenset(
    [
        "as_family",
        "column_names",
        "copula_at",
        "draw",
        "describe",
        "display_name",
        "draw_given",
        "fit_checked",
        "fit_record",
        "fit_to_forecast",
        "fitted_law",
        "forecast_rows",
        "as_modelled",
        "check_size",
        "gains_of",
        "log_jacobians",
        "portfolio_losses",
        "sorted_rows",
        "training_rows",
        "from_law",
        "from_record",
        "initial_state",
        "law_and_matrix",
        "log_contributions",
        "log_mass",
        "next_state",
        "parameter_path",
        "replicator",
        "sample_each",
        "sample_given",
        "share_censoring",
        "takes_gaps",
        "to_record",
        "with_parameters",
    ]
)
#: A `Censoring`, or the `Regions` of the unit square that it marks out. Both are
#: defined in `families`, which this package may not import.
Censor: TypeAlias = Any


class Description(NamedTuple):
    """What a table shows of a model, beside its likelihood."""

    name: str
    #: The parameters that do not move, for which ``conf_int`` gives intervals.
    parameters: dict[str, float]
    #: The corners in which ``chi()`` and ``eta()`` are single numbers.
    tails: list[Tail]
    #: The parameters whose estimates lie on a bound of their range.
    at_bound: list[str]


class Path(NamedTuple):
    """How a model has moved over its training rows."""

    label: str
    parameters: pd.DataFrame  #: a row for each distinct time
    scores: FloatArray  #: of shape (n_rows, n_columns), in the order of time
    clock: Clock
    #: The half-width of a flat window with about as long a memory, in the index's unit.
    window: float
    #: Whether the model of each time has seen only earlier rows.
    causal: bool


class Replicator(Protocol):
    """What the bootstrap needs of a fitted model. It is sent to workers."""

    #: The quantities that get intervals, on the data.
    estimate: pd.Series
    #: Whether the order of the rows matters to a fit.
    uses_time: bool

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a sample like the training rows, in the order of time."""

    def measure(self, u: FloatArray) -> pd.Series:
        """Refit to such a sample, and return the same quantities."""


class Store(Protocol):
    """Turns the parts of a model into plain values, and back."""

    def write_setting(self, value: Any) -> Any:
        """Write an argument of a constructor, which may be an unfitted model."""

    def read_setting(self, value: Any) -> Any:
        """Return the argument that `write_setting` wrote."""

    def write_model(self, model: "Storable") -> Record:
        """Write a fitted model."""

    def read_model(self, record: Record) -> Any:
        """Return the fitted model that `write_model` wrote."""

    def write_index(self, index: pd.Index) -> Record:
        """Write an index of times."""

    def read_index(self, record: Record) -> pd.Index:
        """Return the index that `write_index` wrote."""


class Storable(BaseEstimator):
    """An estimator that may write its own record. Its settings are written for it."""

    def to_record(self, store: Store) -> Record:
        """Return all that a fit has found, as plain values that JSON can hold."""
        raise TypeError(
            f"A {type(self).__name__} cannot be saved. Save a copula of skcopula, such "
            "as a pipeline's model[-1]."
        )

    def from_record(self, record: Record, store: Store) -> Self:
        """Become the fitted model of `to_record`, or raise a ValueError."""
        raise ValueError("it holds no copula")


class Model(DensityMixin, Storable, ABC):
    """A copula of any kind.

    To be ranked, a fit sets ``loglik_``, ``n_params_``, ``aic_``, ``bic_`` and
    ``converged_``. A model of a pair also has ``chi(t, tail=)``.
    """

    #: The column names of the moving model that this is one time of. They serve
    #: ``conditioning``, and unlike ``feature_names_in_`` they refuse no table.
    inherited_names: list[str] | None = None

    @abstractmethod
    def fit(self, X: TableLike, y: object = None) -> Self:
        """Fit the model to uniform scores."""

    @abstractmethod
    def score_samples(self, X: TableLike) -> FloatArray:
        """Return each row's log density."""

    @abstractmethod
    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return random rows of a fitted model, of shape (n_rows, n_columns)."""

    def pdf(self, X: TableLike) -> FloatArray:
        """Compute the density, which is the exponential of `score_samples`.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The density at each point.
        """
        return np.exp(self.score_samples(X))

    def forecast(self) -> "Model":
        """Return the static copula of the row after the training rows.

        Returns
        -------
        copula
            A model that does not move. A static model returns itself.
        """
        check_is_fitted(self)
        return self._with_own_names(self.next_state().copula())

    def _with_own_names(self, static: Any) -> Any:
        """Return the static model of one time, knowing this model's column names."""
        names = list(getattr(self, "feature_names_in_", []))
        if names and static.column_names() != names:
            static = copy.copy(static)
            static.inherited_names = names
        return static

    def sample(
        self,
        n_samples: int = 1,
        random_state: Seed = None,
        *,
        conditioning: Conditioning | None = None,
    ) -> FloatArray:
        """Draw random rows, perhaps given some of their scores.

        A model that follows its own past draws consecutive rows, each given those
        before it. With `conditioning`, all are independent draws of the `forecast`.

        Parameters
        ----------
        n_samples : int, default=1
            How many.
        random_state : int, Generator or RandomState, optional
            The seed. NumPy's global state is never used.
        conditioning : dict, optional
            For any columns, by name or position: a score, a range ``(low, high)`` of
            scores, or a score for each draw.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            Points strictly inside the unit cube.

        Warns
        -----
        DataWarning
            If a vine's draws are not exact, and come from importance resampling.
        """
        check_is_fitted(
            self, msg="This %(name)s is not fitted. Call fit or from_params."
        )
        names = self.column_names()
        n_rows = check.check_count(n_samples, "n_samples")
        rng = check.generator(random_state)
        conditions = read_conditions(conditioning, names, n_rows)
        if conditioning:
            return self.forecast().draw_given(conditions, n_rows, rng)
        return self.draw(n_rows, rng)

    def column_names(self) -> list[Hashable]:
        """Return the labels of the columns, or else their positions."""
        labels = self.inherited_names or range(self.n_features_in_)
        return list(getattr(self, "feature_names_in_", labels))

    def score(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Compute the mean of `score_samples`, which is never censored.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1].
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            The weights of the mean.

        Returns
        -------
        float
            Higher is better.
        """
        return check.weighted_mean(self.score_samples(X), sample_weight)

    @property
    def display_name(self) -> str:
        """What tables call this model."""
        return type(self).__name__

    @property
    def takes_gaps(self) -> bool:
        """Whether a row may hold NaN, and then has the density of its other columns."""
        return False

    def describe(self) -> Description:
        """Return what a table shows of this model."""
        return Description(self.display_name, {}, [], [])

    def next_state(self) -> CopulaState:
        """Return the copula of the row after the training rows."""
        return StaticState(self)

    def initial_state(self) -> CopulaState:
        """Return the copula of the first training row, from which the model moves."""
        state = self.next_state()
        if not isinstance(state, StaticState):
            raise NotImplementedError(
                f"{self.display_name} moves, so it must define initial_state."
            )
        return state

    def copula_at(self, time: Hashable) -> "Model":
        """Return the static model of one time."""
        return self.next_state().copula()

    def sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        """Draw from a static model, given conditions that all the draws share."""
        if conditions.points.any():
            raise TypeError(
                f"{self.display_name} cannot condition on an exact value. Give a range."
            )
        return by_rejection(lambda n: self.draw(n, rng), conditions, n_rows)

    def sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Draw the missing scores of each row, given the scores that it has.

        ``given`` has shape (n_rows, n_columns), with NaN in the columns to draw. Return
        the completed rows, and the log density of each row's given scores.
        """
        raise TypeError(
            f"{self.display_name} cannot condition on exact values. Give a range."
        )

    def draw_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> FloatArray:
        """Draw from a static model, given conditions that may differ by draw."""
        if conditions.low.ndim == 1:
            return self.sample_given(conditions, n_rows, rng).u
        return each_by_rejection(lambda u: self.sample_each(u, rng)[0], conditions)

    def log_mass(self, conditions: Conditions, rng: np.random.Generator) -> float:
        """Estimate the log probability, or log density, of some conditions."""
        return self.sample_given(conditions, _PILOT_DRAWS, rng).log_mass

    def fit_to_forecast(self, X: TableLike) -> "Model":
        """Fit only what a forecast needs, and return a model with that `next_state`."""
        return self.fit(X)

    def parameter_path(self) -> Path | None:
        """Return how the model has moved, or None if it is static."""
        return None

    def replicator(self, levels: list[float]) -> Replicator | None:
        """Return how to bootstrap this model with chi at these levels.

        None means that the bootstrap fits clones to the model's own draws.
        """
        return None

    def share_censoring(self, censoring: Censor) -> Censor:
        """Adopt a censoring unless the model has one, and return the one in force.

        A model that cannot be censored returns None.
        """
        return None

    def log_contributions(self, X: TableLike, regions: Censor) -> FloatArray:
        """Return each row's term of the log-likelihood, censored by any regions."""
        if regions is not None:
            raise TypeError(
                f"{self.display_name} has no censored likelihood. Use score."
            )
        return self.score_samples(X)


def unfrozen(estimator: Any) -> Any:
    """Return the estimator inside a ``FrozenEstimator``, or any other as it is."""
    while isinstance(estimator, FrozenEstimator):
        estimator = estimator.estimator
    return estimator


def as_copula(estimator: object) -> Model:
    """Return an estimator that is a copula, even a frozen one, and refuse any other."""
    copula = unfrozen(estimator)
    if not isinstance(copula, Model):
        raise TypeError(
            f"Expected a copula such as AsymLaplaceCopula(), not {estimator!r}. From a "
            "pipeline, take model[-1], and the scores model[:-1].transform(returns)."
        )
    return copula


def name_of(estimator: object) -> str:
    """Return what tables call an estimator, even one that is no copula."""
    return getattr(estimator, "display_name", type(estimator).__name__)
