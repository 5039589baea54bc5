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
from skcopula.families.base._docstring import with_shared_sections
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


@functools.cache
def _index(*names: str) -> pd.Index:
    """Return an index of names, which pandas is slow to build and quick to copy."""
    return pd.Index(names)


def _series(values: ArrayLike, names: Sequence[str]) -> pd.Series:
    """Label a value for each parameter."""
    return pd.Series(values, _index(*names).copy())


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
    _condensed_size = 200
    #: Which way dependence rises in a `DynamicCopula`: how fast each of some parameters
    #: moves with the state, in logits of its place between its bounds. Rates of about
    #: 1 suit most. By default only the first parameter moves.
    _motion: Mapping[str, float] | None = None
    #: The name that the model had when it got its parameters.
    _params_of: str | None = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if cls.__doc__:
            cls.__doc__ = with_shared_sections(cls.__doc__)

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
        """Return the law with a row of ``theta`` for each point."""
        return RowLaws(self._law, theta)

    @abstractmethod
    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        """Return the parameter vectors that the search climbs from.

        It is given the correlation of the normal scores, and the maxima of the
        ``_nested`` family, best first, as parameters of this one.
        """

    def _small_sample_starts(self, correlation: float) -> Sequence[ArrayLike]:
        """Return more starts, for the narrow maxima of small or censored samples."""
        return []

    def _nearby_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        """Return starts where a slightly higher maximum may lie beside this one."""
        return []

    def _censored_starts(self, theta: FloatArray) -> Sequence[ArrayLike]:
        """Return more nearby starts, for a likelihood that sees only the tails."""
        return []

    @property
    def display_name(self) -> str:
        """What tables call this model."""
        return (
            f"{self._base_name}-{self.rotation}" if self.rotation else self._base_name
        )

    @property
    def _base_name(self) -> str:
        """The name that tables show, before any rotation."""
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
        """Check every parameter of the family, and set ``params_``."""
        space = Space(self._parameters, params)
        self._check_rotation()
        missing = [space.names[i] for i in space.free]
        if missing:
            raise ValueError(
                f"{self.display_name} is missing {', '.join(missing)}. "
                f"Give all of {', '.join(space.names)}."
            )
        self.params_ = _series(space.theta(np.empty(0)), space.names)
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
            self._small_sample_starts,
            self._nearby_starts,
            self._censored_starts,
            self._exchangeable,
            self._motion or {self._parameters[0].name: 1.0},
            self._condensed_size,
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
            u = check.off_the_edges(check.validate_scores(self, X, reset=True))
            weights = check.check_weights(sample_weight, len(u))
            self.fit_checked(u, weights, screen=True)
        if not self.converged_:
            warn(
                f"The fit of {self.display_name} did not converge. The data may not "
                "identify every parameter: hold one with fixed=, or censor less.",
                ConvergenceWarning,
            )
        return self

    def fit_checked(
        self, u: FloatArray, weights: FloatArray, screen: bool = False
    ) -> Self:
        """Fit to scores of shape (n_rows, 2) that are strictly inside the square.

        ``weights`` has shape (n_rows,). Only with ``screen`` does weak data warn.
        """
        family = self.as_family()
        likelihood = family.likelihood()
        u, weights = merged(u, weights)
        # NumPy reduces a column many times faster if it is contiguous.
        by_column = np.asfortranarray(u)
        check_fittable(by_column, weights, likelihood.regions)
        if screen:
            warn_of_weak_data(by_column, weights, likelihood.regions)
        sample = classified(u, weights, likelihood.regions)
        peaks = family.find_peaks(sample)
        space = likelihood.space
        thetas = space.theta(np.array([peak.point for peak in peaks]))
        record = FitRecord(sample, likelihood.regions, dict(space.fixed), thetas)
        return self._with_fit(record, peaks[0].value, peaks[0].converged)

    def _with_fit(self, record: FitRecord, loglik: float, converged: bool) -> Self:
        """Set all the results of a fit."""
        space = Space(self._parameters, record.fixed)
        self._with_params(dict(zip(space.names, record.peaks[0], strict=True)))
        self._fit = record
        self.n_params_ = len(space.free)
        self.loglik_ = float(loglik)
        self.converged_ = bool(converged)
        n_rows = record.sample.weights.sum()
        self.aic_, self.bic_ = criteria(loglik, self.n_params_, n_rows)
        self.at_bound_ = _series(space.at_bound(self._theta()), space.names)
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
        family.likelihood()  # This checks the settings.
        fit = record.get("fit")
        if fit is None:
            return self
        return self._with_fit(*read_fit(fit, family, self._theta()))

    def _criteria(self, X: TableLike) -> tuple[float, float]:
        """Return AIC and BIC on some rows."""
        n_params = len(self.as_family().likelihood().space.free)
        return criteria(self.loglik(X), n_params, np.shape(X)[0])

    def log_contributions(self, X: TableLike, regions: Regions | None) -> FloatArray:
        """Return each row's log contribution under any censoring."""
        theta = self._theta()
        u = check.off_the_edges(self._read_points(X))
        likelihood = self.as_family().likelihood()._replace(regions=regions)
        sample = classified(u, np.ones(len(u)), regions)
        return self._check_finite(likelihood.on(sample).values(theta))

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
    """Refits a family to simulated rows, with no warning about weak data."""

    def refit(self, u: FloatArray) -> Model:
        return clone(self.model).fit_checked(u, np.ones(len(u)))
