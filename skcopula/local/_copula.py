"""The local-likelihood estimator."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import Composite, Store, as_copula, check, name_of, tabulate, warn
from skcopula.core.tables import Clock, History, format_label, is_foreign, read_times
from skcopula.estimation import criteria, merged
from skcopula.families import AsymLaplaceCopula
from skcopula.families.base import BaseCopula, read_parameters, static_pair
from skcopula.families.likelihood import Censoring, check_fittable, warn_of_weak_data
from skcopula.local._likelihood import LocalLikelihood, warn_of_first_days
from skcopula.local._results import LocalResults
from skcopula.local._windows import Windows, read_kernel


def _estimator(estimator: BaseCopula | None) -> BaseCopula:
    """Return the family that a path is of."""
    return AsymLaplaceCopula() if estimator is None else static_pair(estimator)


def _local_likelihood(
    model: "BaseLocalCopula", clock: Clock, u: FloatArray, weights: FloatArray
) -> LocalLikelihood:
    """Return the likelihood under a model's settings, at an infinite bandwidth.

    ``clock``, ``u``, of shape (n_rows, 2), and ``weights`` are in the user's order.
    """
    causal = check.check_choice(model.causal, "causal", (True, False))
    estimator = clone(_estimator(model.estimator))
    family = estimator.as_family()
    history = History.of(clock, u)
    order = clock.order()
    kernel = read_kernel(model.kernel)
    windows = Windows(history.clock.times, kernel, np.inf, bool(causal))
    return LocalLikelihood(
        estimator, family, history, weights[order], np.argsort(order), windows, np.inf
    )


class BaseLocalCopula(Composite, LocalResults):
    """Fits a path at a bandwidth that the subclass provides."""

    estimator: BaseCopula | None
    kernel: str | Callable[[FloatArray], ArrayLike]
    causal: bool
    progress: bool

    def _default_parts(self) -> dict[str, Any]:
        return {"estimator": _estimator(None)}

    def _choose_bandwidth(self, local: LocalLikelihood) -> Any:
        """Return the bandwidth to fit at, as a user would give it."""
        raise NotImplementedError

    @property
    def display_name(self) -> str:
        return f"{type(self).__name__}({name_of(_estimator(self.estimator))})"

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Find the global maximum of the weighted likelihood around every time.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Uniform scores. A DataFrame's index gives their times, in any order, and
            the rows of an array are at the times 0, 1, 2, ...
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            How often each row counts, before the kernel's weight.

        Returns
        -------
        self
            The fitted model.

        Warns
        -----
        DataWarning
            As a static fit does, and for the first days of a causal path.
        ConvergenceWarning
            If the search stopped short of a maximum at some times.
        """
        with check.unchanged_on_failure(self):
            local = self._read_rows(X, sample_weight)
            self._fit_path(local.at_bandwidth(self._choose_bandwidth(local)))
        warn_of_first_days(self.params_.to_numpy(), "Their parameters are NaN.")
        return self

    def _read_rows(self, X: TableLike, weights: ArrayLike | None) -> LocalLikelihood:
        """Check the training rows, and return their likelihood."""
        regions = _estimator(self.estimator).as_family().likelihood().regions
        u = check.off_the_edges(check.validate_scores(self, X, reset=True))
        weights = check.check_weights(weights, len(u))
        clock = read_times(X, len(u))
        has_no_dates = is_foreign(X) and clock.kind == "rows"
        if has_no_dates and get_config()["transform_output"] == "polars":
            warn(
                "X has no dates, so the bandwidth counts rows. transform_output="
                "'polars' drops the index of a pandas frame: give the dates as a "
                "column of a Polars frame, or call set_output(transform='default')."
            )
        distinct = merged(u, weights)
        check_fittable(*distinct, regions)
        warn_of_weak_data(*distinct, regions)
        return _local_likelihood(self, clock, u, weights)

    def _fit_path(self, local: LocalLikelihood) -> None:
        """Fit at every time, and set the results."""
        rows = local.fitted_rows()
        local.check_windows(rows)
        path = local.solve(local.windows.times[rows], self.n_jobs, self.progress)
        settings = LocalCopula(
            local.estimator,
            bandwidth=local.bandwidth,
            kernel=self.kernel,
            causal=self.causal,
        )
        self._with_path(local, settings, path.theta, bool(path.converged.all()))
        if not self.converged_:
            first = format_label(local.labels[rows[path.converged.argmin()]])
            warn(
                f"The local fit did not converge at {(~path.converged).sum()} time(s), "
                f"first at {first}. Widen the bandwidth, or hold a parameter with "
                "fixed=.",
                ConvergenceWarning,
            )

    def _with_path(
        self,
        local: LocalLikelihood,
        settings: "LocalCopula",
        theta: FloatArray,
        converged: bool,
    ) -> Self:
        """Set every result. ``theta`` has a row for each time that has a fit."""
        times, first_rows, time_of_row = np.unique(
            local.windows.times, return_index=True, return_inverse=True
        )
        index = local.labels[first_rows]
        u = local.history.values
        weights = local.weights
        likelihood = local.family.likelihood()
        sizes = local.window_sizes(times)
        space = likelihood.space
        path = np.full((len(times), len(space.names)), np.nan)
        path[len(times) - len(theta) :] = theta

        self._local = local
        self._fitted_as = settings
        self.params_ = pd.DataFrame(path, index, space.names)
        self.converged_ = converged
        self.at_bound_ = pd.DataFrame(space.at_bound(path), index, space.names)
        self.effective_size_ = pd.Series(sizes.size, index, name="effective_size")
        values = local.contributions(path[time_of_row], u, likelihood.regions)
        self.loglik_ = float(weights @ values)
        # Each row's share of its own window is how much the fit can adapt to it.
        shares = 0 if settings.causal else np.sum(weights / sizes.total[time_of_row])
        self.n_params_ = float(len(space.free) * shares)
        self.aic_, self.bic_ = criteria(self.loglik_, self.n_params_, weights.sum())
        return self

    def summary(self) -> Any:
        """Tabulate the fit, the range of each parameter, and the changes of class.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            It prints as text, renders in notebooks, and has ``as_latex()``.
        """
        check_is_fitted(self)
        fit = {
            "bandwidth": str(self._local.bandwidth),
            "effective parameters": self.n_params_,
            "log-likelihood": self.loglik_,
            "AIC": self.aic_,
            "converged": "yes" if self.converged_ else "NO",
        }
        tables = [pd.DataFrame([fit], ["fit"]), self._ranges()]
        return tabulate(self.display_name, tables, self._class_histories())

    def share_censoring(self, censoring: Censoring | None) -> Censoring | None:
        self.estimator = _estimator(self.estimator)
        return as_copula(self.estimator).share_censoring(censoring)

    def to_record(self, store: Store) -> Record:
        # The file has the rows in the user's order.
        rows = self._local.positions
        clock, u = self._local.history
        times = None if clock.kind == "rows" else store.write_index(clock.labels[rows])
        fit = {
            "converged": self.converged_,
            # The settings may have changed since the fit.
            "settings": store.write_setting(self._fitted_as),
            "times": times,
            "scores": u[rows].tolist(),
            "weights": self._local.weights[rows].tolist(),
        }
        path = self.params_.dropna().to_numpy().tolist()
        return {"names": self._local.family.names, "path": path, "fit": fit}

    def from_record(self, record: Record, store: Store) -> Self:
        fit = record["fit"]
        settings = store.read_setting(fit["settings"])
        u = check.off_the_edges(check.check_scores(fit["scores"]))
        weights = check.check_weights(fit["weights"], len(u))
        times = fit["times"]
        table = u if times is None else pd.DataFrame(u, store.read_index(times))
        local = _local_likelihood(settings, read_times(table, len(u)), u, weights)
        local = local.at_bandwidth(settings.bandwidth)
        theta = read_parameters(local.family.parameters, record["path"])
        if len(theta) != len(local.fitted_rows()):
            raise ValueError("the path does not have a row for each time")
        return self._with_path(local, settings, theta, bool(fit["converged"]))


class LocalCopula(BaseLocalCopula):
    """A copula whose parameters vary smoothly in time, by local likelihood.

    At each time it maximises the sum of the rows' log contributions, each weighted by
    a kernel of its lag. The likelihood may have several maxima, so the parameters can
    jump while the copula that they describe hardly moves: read the path by `chi`.

    Parameters
    ----------
    estimator : copula, optional
        Any family, with its censoring and fixed parameters. The default is
        ``AsymLaplaceCopula()``.
    bandwidth : float or Timedelta, default=500
        The kernel's half-width, or the Gaussian's standard deviation. It is in days
        for an index of dates, and otherwise in the index's units. ``np.inf`` gives the
        static fit.
    kernel : str or callable, default="biweight"
        "biweight", "epanechnikov", "triweight", "gaussian" or "uniform"; or a function
        from an array of lags in bandwidths, negative for the past, to weights.
    causal : bool, default=False
        Fit each time on strictly earlier rows. The first 30 rows then have no fit.
    n_jobs : int, optional
        The number of joblib workers. It does not change the result.
    progress : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    params_ : DataFrame
        A row for each time, in order. Those before a causal path starts are NaN.
    at_bound_ : DataFrame of bool
        Whether each estimate is on a bound of the search.
    effective_size_ : Series
        How many equally weighted rows each window is worth.
    loglik_, aic_, bic_ : float
        The log-likelihood of the rows at their own times, and its criteria.
    n_params_ : float
        The effective number of parameters: those of the family, times the sum of each
        row's share of its own window. It is 0 for a causal path, which never sees the
        row that it scores.
    converged_ : bool
        Whether the search reached a maximum at every time. If not, `fit` warns.

    See Also
    --------
    LocalCopulaCV : Chooses the bandwidth.
    DynamicCopula : Follows the past alone, and forecasts better.

    References
    ----------
    Y. Gong and R. Huser, "Asymmetric tail dependence modeling, with application to
    cryptocurrency market data", arXiv:1905.05056.

    Examples
    --------
    >>> from skcopula import GaussianCopula
    >>> weak, strong = (GaussianCopula.from_params(rho=rho) for rho in (0.0, 0.9))
    >>> X = np.vstack([weak.sample(300, 0), strong.sample(300, 1)])
    >>> path = LocalCopula(GaussianCopula(), bandwidth=200).fit(X).params_
    >>> bool(path["rho"].iloc[0] < 0.3 < 0.8 < path["rho"].iloc[-1])
    True
    """

    def __init__(
        self,
        estimator: BaseCopula | None = None,
        *,
        bandwidth: float | timedelta = 500,
        kernel: str | Callable[[FloatArray], ArrayLike] = "biweight",
        causal: bool = False,
        n_jobs: int | None = None,
        progress: bool = False,
    ):
        self.estimator = estimator
        self.bandwidth = bandwidth
        self.kernel = kernel
        self.causal = causal
        self.n_jobs = n_jobs
        self.progress = progress

    def _choose_bandwidth(self, local: LocalLikelihood) -> Any:
        return self.bandwidth

    def fit_to_forecast(self, X: TableLike) -> BaseCopula:
        local = self._read_rows(X, None).at_bandwidth(self.bandwidth)
        rows = local.fitted_rows()[-1:]
        local.check_windows(rows)
        theta = local.solve(local.windows.times[rows]).theta[0]
        return local.estimator.with_parameters(theta)
