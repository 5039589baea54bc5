"""The estimator of a copula that is moved by its own past."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import (
    Composite,
    CopulaState,
    Description,
    Model,
    Path,
    Replicator,
    SequentialModel,
    Store,
    as_copula,
    check,
    name_of,
    tabulate,
    warn,
)
from skcopula.core.tables import History, read_times
from skcopula.dynamic._dynamics import Dynamics
from skcopula.dynamic._kinds import dynamics_of
from skcopula.dynamic._replicates import TrajectoryReplicator
from skcopula.estimation import Uncertainty, criteria
from skcopula.families import AsymLaplaceCopula
from skcopula.families.base import (
    Family,
    FitSummary,
    MovingPair,
    fit_figures,
    interval_table,
)
from skcopula.families.likelihood import Censoring, Regions


class DynamicCopula(Composite, SequentialModel, MovingPair):
    """A copula whose dependence follows its own past.

    For a family of pairs this is a score-driven (GAS) model. One state moves the
    parameters in the direction of stronger dependence. It starts at zero, and each row
    moves it by the gradient of that row's log density in the state::

        state[t + 1] = memory * state[t] + gain * gradient[t]

    So the copula of each row depends on earlier rows only, and a tail can cross from
    one class to the other.

    For a `MultivariateCopula`, the matrix moves by Aielli's corrected DCC, whose
    constants are given as ``gain = a`` and ``memory = a + b``. `path_` and `chi` then
    describe the average pair.

    Parameters
    ----------
    estimator : copula, optional
        Any family, with its censoring, rotation and fixed parameters, which do not
        move, or a `MultivariateCopula`. The default is ``AsymLaplaceCopula()``.
    fixed : dict, optional
        The "gain" or the "memory", to hold at given values. Otherwise a fit searches
        the gain in [0, 2] and the memory in [0.9, 0.9999], or for a matrix in [0, 0.3]
        and [0.5, 0.9999]. With both held, a matrix keeps its static fit.

    Attributes
    ----------
    params_ : Series
        The constants: the family's parameters where the state is zero, the ``gain`` and
        the ``memory``.
    path_ : DataFrame
        The family's parameters at each time, given the rows before it.
    loglik_, aic_, bic_ : float
        The exact log-likelihood, under the family's censoring, and its criteria.
    n_params_ : int
        The number of constants that were not fixed.
    converged_ : bool
        Whether the search reached a maximum. If not, `fit` warns.
    at_bound_ : Series of bool
        Whether each constant is on a bound of the search.

    See Also
    --------
    LocalCopula : Describes the past by a kernel, which looks both ways.
    PooledCopula : Mixes several moving models, and forecasts better than any one.

    References
    ----------
    D. Creal, S. J. Koopman and A. Lucas, "Generalized autoregressive score models with
    applications", Journal of Applied Econometrics 28, 2013.

    G. P. Aielli, "Dynamic conditional correlation: on properties and estimation",
    Journal of Business & Economic Statistics 31, 2013.

    Examples
    --------
    >>> from skcopula import GaussianCopula
    >>> weak, strong = (GaussianCopula.from_params(rho=rho) for rho in (0.0, 0.9))
    >>> X = np.vstack([weak.sample(300, 0), strong.sample(300, 1)])
    >>> model = DynamicCopula(GaussianCopula()).fit(X)
    >>> bool(model.path_["rho"][250] < 0.3 < 0.8 < model.forecast().params_["rho"])
    True
    """

    def __init__(
        self,
        estimator: Model | None = None,
        *,
        fixed: Mapping[str, float] | None = None,
    ):
        self.estimator = estimator
        self.fixed = fixed

    @classmethod
    def from_params(cls, model: Model, *, gain: float, memory: float) -> Self:
        """Build a usable model from its constants, with no fit.

        Parameters
        ----------
        model : copula
            A static model with parameters, which are those at a state of zero.
        gain, memory : float
            The constants of the recursion.

        Returns
        -------
        DynamicCopula
            A model that has seen no rows. It samples, and scores any rows in order.
        """
        check_is_fitted(as_copula(model))
        dynamic = cls(clone(model))
        dynamic.n_features_in_ = model.n_features_in_
        dynamic._numbers = None
        if hasattr(model, "feature_names_in_"):
            dynamic.feature_names_in_ = model.feature_names_in_
        none = np.empty((0, model.n_features_in_))
        dynamics = dynamics_of(model).given(model, gain, memory)
        history = History(read_times(none, 0), none)
        return dynamic._with(dynamics, history, np.empty(0))

    def _default_parts(self) -> dict[str, Any]:
        return {"estimator": self._static()}

    def _static(self) -> Model:
        """Return the model that moves."""
        return AsymLaplaceCopula() if self.estimator is None else self.estimator

    @property
    def display_name(self) -> str:
        return f"{type(self).__name__}({name_of(self._static())})"

    @property
    def takes_gaps(self) -> bool:
        # The settings may have changed since the fit.
        if hasattr(self, "_dynamics"):
            return self._dynamics.takes_gaps
        return dynamics_of(self._static()).takes_gaps

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit the constants by maximum likelihood, with no randomness.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Uniform scores. Their times put them in order, and each row is one step. A
            `MultivariateCopula` takes NaN for a missing score.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            How much each row counts in the likelihood. Every row moves the state.

        Returns
        -------
        self
            The fitted model.

        Warns
        -----
        DataWarning
            As a static fit does.
        ConvergenceWarning
            If the search stopped short of a maximum.
        """
        static = self._static()
        kind = dynamics_of(static)
        with check.unchanged_on_failure(self):
            # The settings now say what X may hold.
            self.__dict__.pop("_dynamics", None)
            clock, u = self._check_rows(X, reset=True, n_columns=kind.n_columns)
            weights = check.check_weights(sample_weight, len(u))[clock.order()]
            history = History.of(clock, u)
            names = self._labels()
            dynamics = kind.fit(static, self.fixed, history.values, weights, names)
            self._with(dynamics, history, weights)
        if not self.converged_:
            warn(
                f"The fit of {self.display_name} did not converge. The data may not "
                "identify every constant: hold the memory with fixed=, or give more "
                "rows.",
                ConvergenceWarning,
            )
        return self

    def _with(self, dynamics: Dynamics, history: History, weights: FloatArray) -> Self:
        """Set every result, from the constants and the rows of their fit."""
        u = history.values
        self._trajectory = dynamics.trajectory(history.values)
        self._dynamics = dynamics
        self._history = history
        self._weights = weights
        fixed = None if self.fixed is None else dict(self.fixed)
        self._fitted_as = clone(self._static()), fixed
        self._first = dynamics.first
        self._last = self._trajectory.state_after(len(u))
        self.params_ = dynamics.params
        names = dynamics.family.names
        self.path_ = pd.DataFrame(self._trajectory.theta, history.clock.labels, names)
        self.n_params_ = dynamics.n_params
        self._log_densities: FloatArray | None = None
        if len(u):
            values = dynamics.fitted_contributions(self._trajectory, u)
            self._log_densities = None if dynamics.family.regions else values
            check.check_finite(values, self.display_name)
            self.loglik_ = float(weights @ values)
            self.converged_ = dynamics.converged
            self.aic_, self.bic_ = criteria(self.loglik_, self.n_params_, weights.sum())
            self.at_bound_ = dynamics.at_bound
        return self

    def _training_log_densities(self) -> FloatArray | None:
        return self._log_densities

    def _state_before(self, row: int) -> CopulaState:
        return self._trajectory.state_after(row)

    def _moving(self) -> tuple[Family, pd.DataFrame]:
        return self._dynamics.family, self.path_

    def log_contributions(self, X: TableLike, regions: Regions | None) -> FloatArray:
        state, u, rows = self._resume(self._merge(X))
        values = self._dynamics.contributions(state, u, regions)
        return check.check_finite(values[rows], self.display_name)

    def _uncertainty(self, known_margins: bool) -> Uncertainty:
        check_is_fitted(self)
        if not len(self._weights):
            raise ValueError(
                "This model's constants were given, not estimated, so it has no data "
                "to say how sure they are. Call fit first."
            )
        u = self._history.values
        return self._dynamics.uncertainty(u, self._weights, known_margins)

    def conf_int(
        self, alpha: float = 0.05, *, known_margins: bool = False
    ) -> pd.DataFrame:
        """Compute confidence intervals for the constants.

        They are Wald or profile intervals, as for a static family. For bands around
        the path, use `bootstrap`.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage.
        known_margins : bool, default=False
            Pass True for scores that are not ranks.

        Returns
        -------
        DataFrame
            A row for each constant, with the columns ``lower`` and ``upper``.
        """
        alpha = check.check_level(alpha, "alpha")
        intervals = self._uncertainty(known_margins).intervals(alpha)
        return interval_table(dict(zip(self.params_.index, intervals, strict=True)))

    def summary(self, alpha: float = 0.05, *, known_margins: bool = False) -> Any:
        """Tabulate the fit, the constants with their intervals, and the path's range.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage.
        known_margins : bool, default=False
            As in `conf_int`.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            It prints as text, renders in notebooks, and has ``as_latex()``.
        """
        check_is_fitted(self)
        if not len(self._weights):
            notes = ["The constants were given, not fitted to data."]
            estimates = self.params_.to_frame("estimate")
            return tabulate(self.display_name, [estimates], notes)
        figures = fit_figures(self, self._weights.sum())
        regions = self._dynamics.family.regions
        uncertainty = self._uncertainty(known_margins)
        fit = FitSummary(figures, uncertainty, known_margins, regions)
        alpha = check.check_level(alpha, "alpha")
        title, tables, notes = fit.tables(self.display_name, self.params_, alpha)
        notes = [*notes, *self._class_histories()]
        return tabulate(title, [*tables, self._ranges()], notes)

    def describe(self) -> Description:
        check_is_fitted(self)
        at_bound = self._dynamics.at_bound
        on_bounds = list(at_bound.index[at_bound])
        return Description(self.display_name, self.params_.to_dict(), [], on_bounds)

    def parameter_path(self) -> Path:
        check_is_fitted(self)
        return self._causal_path("dynamic fit", self.path_)

    def replicator(self, levels: list[float]) -> Replicator:
        return TrajectoryReplicator(
            self._dynamics, *self._history, self._weights, levels, self._tails()
        )

    def share_censoring(self, censoring: Censoring | None) -> Censoring | None:
        self.estimator = self._static()
        return as_copula(self.estimator).share_censoring(censoring)

    def to_record(self, store: Store) -> Record:
        fit = self._write_history(store) | {"weights": self._weights.tolist()}
        # The settings may have changed since the fit.
        fit["settings"] = store.write_setting(self._fitted_as)
        return self._dynamics.record() | {"fit": fit} | self._write_numbers()

    def from_record(self, record: Record, store: Store) -> Self:
        self._read_numbers(record)
        fit = record["fit"]
        static, fixed = store.read_setting(fit["settings"])
        self._dynamics = dynamics_of(static).read(static, fixed, record)
        history = self._read_history(fit, store)
        size = len(history.values)
        weights = check.check_weights(fit["weights"], size) if size else np.empty(0)
        self._with(self._dynamics, history, weights)
        self._fitted_as = static, fixed
        return self
