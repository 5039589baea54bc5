"""The base class of every family: fitting, and the likelihood of any data."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import Description, Model, Replicator, Store, check, warn
from skcopula.core.replicates import CloneReplicator
from skcopula.estimation import Law, Parameter, Space, criteria, limit, merged
from skcopula.families.base._family import Family, Hooks
from skcopula.families.base._record import read_fit, write_fit
from skcopula.families.base._results import EstimatedCopula, FitRecord
from skcopula.families.base._row_laws import RowLaws
from skcopula.families.base._summary import FitSummary, fit_figures, summarise
from skcopula.families.likelihood import (
    Censoring,
    Regions,
    check_fittable,
    classified,
    regions_of,
    warn_of_weak_data,
)
from skcopula.families.likelihood._likelihood import Curvatures

_SHARED_DOC = """censoring : Censoring, optional
        Fit by this censored likelihood, and not by the full one.
    fixed : dict, optional
        Parameters to hold at given values. AIC and BIC do not count them.
    rotation : {0, 90, 180, 270}, default=0
        Degrees anticlockwise. 180 exchanges the tails. 90 takes the lower tail to the
        "upper-lower" corner, and 270 to "lower-upper", for negative dependence.

    Attributes
    ----------
    params_ : Series
        The parameters, fixed ones included.
    loglik_, aic_, bic_ : float
        The maximised log-likelihood and its information criteria.
    n_params_ : int
        The number of parameters that were not fixed.
    converged_ : bool
        Whether the search reached a maximum. If not, `fit` warns.
    at_bound_ : Series of bool
        Whether each estimate is on a bound of the search.
    n_features_in_ : int
        Always 2.
    feature_names_in_ : ndarray of str
        The names of the columns in `fit`, if they were strings."""


@functools.cache
def _index(*names: str) -> pd.Index:
    """Return an index of names, which pandas is slow to build and quick to copy."""
    return pd.Index(names)


class BaseCopula(EstimatedCopula):
    """The base class of a family of pairs, which is fitted by maximum likelihood.

    A family sets ``_parameters``, a tuple of `Parameter`. It writes ``_law(theta)``,
    which returns a `Law`, and ``_starts(correlation, nested)``, which returns the
    parameter vectors that the search climbs from. The manual has a recipe.

    Parameters
    ----------
    censoring : Censoring, optional
        Fit by this censored likelihood, and not by the full one.
    fixed : dict, optional
        Parameters to hold at given values.
    rotation : {0, 90, 180, 270}, default=0
        Degrees anticlockwise.
    """

    #: Whether (U2, U1) has the same law as (U1, U2), whatever the parameters.
    _exchangeable = True
    #: For a family with analytic gradients: ``_law`` with a basis, as in `ClosedLaw`.
    _law_with_gradient: Callable[[FloatArray, FloatArray], Law] | None = None
    #: For one whose density has analytic second derivatives, which speed local fits.
    _curvatures: Curvatures | None = None
    #: A family that this one becomes when its further parameters are zero.
    _nested: "type[BaseCopula] | None" = None
    #: About how many condensed points the search begins on.
    _smallest_stand_in = 200
    #: Which way dependence rises in a `DynamicCopula`: how fast each of some parameters
    #: moves with the state, in logits of its place between its bounds. Rates of about
    #: 1 suit most. By default only the first parameter moves.
    _motion: Mapping[str, float] | None = None
    #: The name that the model had when it got its parameters.
    _params_of: str | None = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        # In a family's docstring, {shared} stands for what all families have.
        if cls.__doc__:
            # Python 3.13 strips a docstring's indentation, and earlier ones keep it.
            indented = "    {shared}" in cls.__doc__
            shared = _SHARED_DOC if indented else _SHARED_DOC.replace("\n    ", "\n")
            cls.__doc__ = cls.__doc__.replace("{shared}", shared)

    def __init__(
        self,
        censoring: Censoring | None = None,
        fixed: Mapping[str, float] | None = None,
        *,
        rotation: int = 0,
    ):
        self.censoring = censoring
        self.fixed = fixed
        self.rotation = rotation

    @property
    @abstractmethod
    def _parameters(self) -> tuple[Parameter, ...]:
        """The family's parameters, in order."""

    @abstractmethod
    def _law(self, theta: FloatArray) -> Law:
        """Return the family's law at these parameters, before any rotation."""

    def _row_law(self, theta: FloatArray) -> Law:
        """Return the same with a row of parameters for each point."""
        return RowLaws(self._law, theta)

    @abstractmethod
    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        """Return the parameter vectors that the search climbs from.

        It is given the correlation of the normal scores, and the peaks of the
        ``_nested`` family, best first, as parameters of this one.
        """

    def _rugged_starts(self, correlation: float) -> Sequence[ArrayLike]:
        """Return more starts, for the narrow peaks of small or censored samples."""
        return []

    def _nearby_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        """Return starts where a slightly higher maximum may lie beside this one."""
        return []

    def _censored_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        """Return more such starts, for a likelihood that sees only the tails."""
        return []

    @property
    def display_name(self) -> str:
        """What tables call this model."""
        return f"{self._stem}-{self.rotation}" if self.rotation else self._stem

    @property
    def _stem(self) -> str:
        """Its name before any rotation."""
        return type(self).__name__

    @classmethod
    def from_params(cls, *, rotation: int = 0, **params: float) -> Self:
        """Build a usable model from its parameters, with no fit.

        Parameters
        ----------
        rotation : {0, 90, 180, 270}, default=0
            Its rotation, in degrees.
        **params : float
            Every parameter of the family, by name.

        Returns
        -------
        copula
            A model that has `params_`, but none of the other results of a fit.
        """
        model = cls()
        model.rotation = rotation
        return model._with_params(params)

    def _theta(self) -> FloatArray:
        theta = super()._theta()
        if self._params_of not in (None, self.display_name):
            raise NotFittedError(
                f"The parameters are those of {self._params_of}, and the model has "
                f"since been set to {self.display_name}. Call fit again."
            )
        return theta

    def _with_params(self, params: Mapping[str, float]) -> Self:
        space = Space(self._parameters, params)
        self._check_rotation()
        if missing := [space.names[i] for i in space.free]:
            raise ValueError(
                f"{self.display_name} is missing {', '.join(missing)}. "
                f"Give all of {', '.join(space.names)}."
            )
        self.params_ = pd.Series(space.theta(np.empty(0)), _index(*space.names).copy())
        self._params_of = self.display_name
        self.n_features_in_: int = getattr(self, "n_features_in_", 2)
        return self

    def _check_rotation(self) -> int:
        return int(check.check_choice(self.rotation, "rotation", (0, 90, 180, 270)))

    def as_family(self) -> Family:
        """Return the family under this estimator's settings.

        It calls back into this estimator. To keep it past a ``set_params``, take it
        from a clone.
        """
        hooks = Hooks(
            self._law,
            self._row_law,
            self._law_with_gradient,
            self._curvatures,
            self._starts,
            self._rugged_starts,
            self._nearby_starts,
            self._censored_starts,
            self._exchangeable,
            self._motion or {self._parameters[0].name: 1.0},
            self._smallest_stand_in,
        )
        return Family(
            self.display_name,
            self._parameters,
            hooks,
            self._nested().as_family() if self._nested else None,
            self._check_rotation(),
            self.fixed,
            regions_of(self.censoring),
        )

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Find the global maximum of the likelihood, with no randomness.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Uniform scores in [0, 1], such as `PseudoObservations` gives.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            How often each row counts. Weights are not normalised.

        Returns
        -------
        self
            The fitted model.

        Warns
        -----
        DataWarning
            For few rows or tail points, heavy ties, scores of exactly 0 or 1, and
            columns that are identical or mirror images.
        ConvergenceWarning
            If the search stopped short of a maximum.
        """
        with check.unchanged_on_failure(self):
            u = check.off_the_edges(self._check_input(X, reset=True))
            weights = check.check_weights(sample_weight, len(u))
            self.fit_checked(u, weights, screen=True)
        if not self.converged_:
            warn(
                f"The fit of {self.display_name} did not converge. The data may not identify "
                "every parameter: hold one with fixed=, or censor less.",
                ConvergenceWarning,
            )
        return self

    def fit_checked(
        self, u: FloatArray, weights: FloatArray, screen: bool = False
    ) -> Self:
        """Fit to scores of shape (n_rows, 2) that are strictly inside the square.

        ``weights`` has shape (n_rows,). Only with ``screen`` does weak data warn.
        """
        likelihood = self.as_family().likelihood()
        u, weights = merged(u, weights)
        # NumPy reduces a column many times faster if it is contiguous.
        by_column = np.asfortranarray(u)
        check_fittable(by_column, weights, likelihood.regions)
        if screen:
            warn_of_weak_data(by_column, weights, likelihood.regions)
        sample = classified(u, weights, likelihood.regions)
        peaks = self.as_family().find_peaks(sample)
        space = likelihood.space
        thetas = space.theta(np.array([peak.point for peak in peaks]))
        record = FitRecord(sample, likelihood.regions, dict(space.fixed), thetas)
        return self._with_fit(record, peaks[0].value, peaks[0].converged)

    def _with_fit(self, record: FitRecord, loglik: float, converged: bool) -> Self:
        space = Space(self._parameters, record.fixed)
        self._with_params(dict(zip(space.names, record.peaks[0], strict=True)))
        self._fit = record
        self.n_params_ = len(space.free)
        self.loglik_ = float(loglik)
        self.converged_ = bool(converged)
        self.aic_, self.bic_ = criteria(
            loglik, self.n_params_, record.sample.weights.sum()
        )
        self.at_bound_ = pd.Series(
            space.at_bound(self._theta()), _index(*space.names).copy()
        )
        return self

    def with_parameters(self, theta: FloatArray) -> Self:
        """Return a model with the same settings, and these parameters."""
        names = [parameter.name for parameter in self._parameters]
        return clone(self)._with_params(dict(zip(names, theta, strict=True)))

    def describe(self) -> Description:
        tails = self._tails()
        at_bound = getattr(self, "at_bound_", {})
        on_bounds = [name for name, flag in at_bound.items() if flag]
        return Description(self.display_name, self.params_.to_dict(), tails, on_bounds)

    def replicator(self, levels: list[float]) -> Replicator:
        return _Replicator(self.with_parameters(self._theta()), levels)

    def share_censoring(self, censoring: Censoring | None) -> Censoring | None:
        if self.censoring is None:
            self.censoring = censoring and clone(censoring)
        return self.censoring

    def to_record(self, store: Store) -> Record:
        params = zip(self.params_.index, self._theta().tolist(), strict=True)
        record: Record = {"params": dict(params)}
        if hasattr(self, "_fit"):
            record["fit"] = write_fit(self._fit, self.loglik_, self.converged_)
        return record

    def from_record(self, record: Record, store: Store) -> Self:
        family = self._with_params(record["params"]).as_family()
        family.likelihood()
        if (fit := record.get("fit")) is None:
            return self
        return self._with_fit(*read_fit(fit, family, self._theta()))

    def _criteria(self, X: TableLike) -> tuple[float, float]:
        return criteria(
            self.loglik(X),
            len(self.as_family().likelihood().space.free),
            np.shape(X)[0],
        )

    def log_contributions(self, X: TableLike, regions: Regions | None) -> FloatArray:
        """Return each row's log contribution under any censoring."""
        theta = self._theta()
        u = check.off_the_edges(self._check_input(X, reset=False))
        likelihood = self.as_family().likelihood()._replace(regions=regions)
        return self._finite(
            likelihood.on(classified(u, np.ones(len(u)), regions)).values(theta)
        )

    def loglik(self, X: TableLike, sample_weight: ArrayLike | None = None) -> float:
        """Compute the log-likelihood, as a sum, under the model's own censoring.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Uniform scores in [0, 1].
        sample_weight : array-like of shape (n_samples,), optional
            How often each row counts.

        Returns
        -------
        float
            Higher is better.
        """
        values = self.log_contributions(X, regions_of(self.censoring))
        return float(check.check_weights(sample_weight, len(values)) @ values)

    def aic(self, X: TableLike) -> float:
        """Compute Akaike's criterion, 2 k - 2 `loglik`, for k free parameters.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Uniform scores in [0, 1].

        Returns
        -------
        float
            Lower is better.
        """
        return self._criteria(X)[0]

    def bic(self, X: TableLike) -> float:
        """Compute the Bayesian criterion, k log(n) - 2 `loglik`.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Uniform scores in [0, 1].

        Returns
        -------
        float
            Lower is better.
        """
        return self._criteria(X)[1]

    def summary(self, alpha: float = 0.05, *, known_margins: bool = False) -> Any:
        """Tabulate the fit, the estimates with their intervals, and both tails.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage of the intervals, which are those of `conf_int`.
        known_margins : bool, default=False
            As in `cov_params`.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            It prints as text, renders in notebooks, and has ``as_latex()``.
        """
        alpha = check.check_level(alpha, "alpha")
        law = self.fitted_law()
        fit = None
        if hasattr(self, "_fit"):
            figures = fit_figures(self, self._fit.sample.weights.sum())
            uncertainty = self._uncertainty(known_margins)
            fit = FitSummary(figures, uncertainty, known_margins, self._fit.regions)
        limits = {tail: limit(law, tail) for tail in self._tails()}
        return summarise(self.display_name, self.params_, limits, fit, alpha)


def static_pair(estimator: object) -> BaseCopula:
    """Return an estimator that is a family of pairs, and refuse any other."""
    if not isinstance(estimator, BaseCopula):
        raise TypeError(
            "Expected a static copula of a pair, such as AsymLaplaceCopula(), not "
            f"{estimator!r}. From a pipeline, take model[-1], and the scores "
            "model[:-1].transform(returns)."
        )
    return estimator


class _Replicator(CloneReplicator):
    """Refits a family without looking its replicates over."""

    def refit(self, u: FloatArray) -> Model:
        return clone(self.model).fit_checked(u, np.ones(len(u)))
