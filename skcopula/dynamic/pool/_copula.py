"""The estimator of a mixture whose weights follow its members' forecast scores."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import FitFailedWarning
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import (
    Censor,
    Composite,
    Model,
    Path,
    SequentialModel,
    Store,
    as_copula,
    check,
    tabulate,
    telling_of,
    warn,
)
from skcopula.core.gaps import has_gaps
from skcopula.core.parallel import attempt, relay_warnings, run
from skcopula.core.tables import Clock, History
from skcopula.core.tails import DEFAULT_TAIL, read_tail
from skcopula.dynamic.matrix import sharing_static_fits
from skcopula.dynamic.pool._defaults import default_members
from skcopula.dynamic.pool._densities import pooled, terms_of, weight_path
from skcopula.dynamic.pool._mixture import Mixture
from skcopula.dynamic.pool._state import PoolState
from skcopula.estimation import criteria
from skcopula.families import Candidates, named_models
from skcopula.families.base import fit_figures
from skcopula.multivariate import lookup_for, readings_of


def _fit_member(
    label: str, model: Model, X: TableLike, weights: ArrayLike | None
) -> tuple[Model, FloatArray]:
    """Return a fitted member, and its log density of each row."""
    as_copula(model)
    options = {} if weights is None else {"sample_weight": weights}
    with telling_of(label):
        model.fit(X, None, **options)
    return model, model.score_samples(X)


class PooledCopula(Composite, SequentialModel):
    """A mixture of copulas, weighted by how well each has forecast the rows before.

    The weights start equal. Each row moves them toward the members that gave it the
    highest density, and slightly back toward equal, so the pool follows whichever model
    has lately been best.

    Parameters
    ----------
    estimators : list or dict, optional
        Any copulas or their names, as in `ModelComparison`. The default is our best
        forecaster for that many columns: moving copulas of several families, at
        several speeds.
    n_jobs : int, optional
        The number of joblib workers. It does not change the result.

    Attributes
    ----------
    weights_ : Series
        Each member's weight for the row after the training rows.
    path_ : DataFrame
        The weights at each time, given the rows before it.
    estimators_ : dict
        The fitted members by name.
    loglik_, aic_, bic_ : float
        The sum of the training rows' log densities, never censored, and its criteria.
    n_params_ : float
        The parameters of all the members. A comparison counts those of its best model.
    converged_ : bool
        Whether every member converged.

    See Also
    --------
    DynamicCopula : One family, moved by its own past.
    ModelComparison : Chooses one model, and does not mix.

    References
    ----------
    J. Geweke and G. Amisano, "Optimal prediction pools", Journal of Econometrics 164,
    2011.

    Examples
    --------
    >>> from skcopula import StudentTCopula
    >>> X = StudentTCopula.from_params(rho=0.5, nu=2).sample(500, random_state=0)
    >>> PooledCopula(["gaussian", "student-t"]).fit(X).weights_.idxmax()
    'StudentTCopula'
    """

    def __init__(self, estimators: Candidates = None, *, n_jobs: int | None = None):
        self.estimators = estimators
        self.n_jobs = n_jobs

    @property
    def takes_gaps(self) -> bool:
        return True

    def _readings(self, name: str) -> Sequence[Sequence[Model]]:
        return readings_of(name)

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit the members, and run the weights through the rows.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Uniform scores. Their times put them in order, and each row is one step. NaN
            marks a missing score, and leaves out the members that need complete rows.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            How much each row counts in the members' likelihoods.

        Returns
        -------
        self
            The fitted pool.

        Warns
        -----
        FitFailedWarning
            If some members failed. The others are still pooled.
        DataWarning
            If a member looks ahead, as a local fit does unless it is causal.
        """
        with check.unchanged_on_failure(self):
            clock, u = self._check_rows(X, reset=True)
            counts = check.check_weights(sample_weight, len(u))[clock.order()]
            self._history = History.of(clock, u)
            given = self.estimators
            if given is None:
                given = default_members(u.shape[1], gaps=has_gaps(u))
            members = named_models(given, lookup_for(u.shape[1]))
            weights = None if sample_weight is None else counts
            table = self._table(*self._history)
            tasks = [
                (_fit_member, f"member {k} of {len(members)}", member, table, weights)
                for k, member in enumerate(members.values(), start=1)
            ]
            with sharing_static_fits():
                results = run(attempt, tasks, self.n_jobs)
            outcomes = dict(zip(members, results, strict=True))
            errors = [f"{k}: {o.error}" for k, o in outcomes.items() if o.error]
            fitted = {k: o.value for k, o in outcomes.items() if not o.error}
            if not fitted:
                reasons = {outcome.error for outcome in results}
                if len(reasons) == 1:
                    errors = [f"{', '.join(members)}: {reasons.pop()}"]
                raise ValueError(f"No member could be fitted. {'; '.join(errors)}")
            models = {name: model for name, (model, _) in fitted.items()}
            log_densities = np.column_stack([own for _, own in fitted.values()])
            self._with(models, log_densities, counts)
        relay_warnings(outcomes.values())
        if errors:
            warn(f"Some members are left out. {'; '.join(errors)}", FitFailedWarning)
        for name, model in self.estimators_.items():
            path = model.parameter_path()
            if path and not path.causal:
                warn(
                    f"{name} looks ahead, so its scores on the training rows are no "
                    "forecasts, and its weight is too high. Give it causal=True."
                )
        return self

    def _table(self, clock: Clock, u: FloatArray) -> TableLike:
        """Return rows as the members see them, with the pool's names and times."""
        if clock.kind == "rows" and self._history.clock.in_days:
            return u
        index = pd.Index(clock.times) if clock.kind == "rows" else clock.labels
        return pd.DataFrame(u, index, self._labels())

    def _with(
        self,
        members: Mapping[str, Model],
        log_densities: FloatArray,
        counts: FloatArray,
    ) -> Self:
        """Set every result, from the fitted members.

        ``log_densities`` holds theirs of the training rows, (n_rows, n_members), and
        ``counts`` the rows' sample weights.
        """
        equal = np.full(len(members), 1 / len(members))
        path = weight_path(equal, log_densities)
        names = list(members)
        self.estimators_ = dict(members)
        self._log_densities = log_densities
        self._counts = counts
        self.weights_ = pd.Series(path[-1], names, name="weight")
        self.path_ = pd.DataFrame(path[:-1], self._history.clock.labels, names)
        initial = {name: model.initial_state() for name, model in members.items()}
        latest = {name: model.next_state() for name, model in members.items()}
        self._first = PoolState(initial, path[:1], self.column_names())
        self._last = PoolState(latest, path[-1:], self.column_names())
        self.loglik_ = float(counts @ pooled(log_densities, path[:-1]))
        models = members.values()
        # A member whose parameters were given has none of a fit's results.
        self.n_params_ = sum(getattr(model, "n_params_", 0) for model in models)
        self.converged_ = all(getattr(model, "converged_", True) for model in models)
        self.aic_, self.bic_ = criteria(self.loglik_, self.n_params_, counts.sum())
        return self

    def log_contributions(self, X: TableLike, regions: Censor) -> FloatArray:
        clock, u = self._check_rows(X, reset=False)
        timeline = self._history.merge(clock, u)
        if not self._history.clock.in_days:
            # The members are told where the pool has placed the rows.
            clock = clock._replace(kind="rows", times=timeline.times[timeline.rows])
        table = self._table(clock, u)
        members = self.estimators_.values()
        log_densities = np.empty((len(timeline.times), len(members)))
        log_densities[timeline.known] = self._log_densities
        terms = [terms_of(member, table) for member in members]
        log_densities[timeline.rows] = np.column_stack(terms)
        # The weights follow the densities, even where the terms are censored.
        weights = weight_path(self.path_.to_numpy()[0].copy(), log_densities)
        if regions is not None:
            terms = [terms_of(member, table, regions) for member in members]
        mixed = pooled(np.column_stack(terms), weights[timeline.rows])
        return check.check_finite(mixed, self.display_name)

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density of each row, given the rows before it.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1], which take their place by time as in `DynamicCopula`.

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density of each row, never censored.
        """
        return self.log_contributions(X, None)

    def at(self, time: Hashable) -> Model:
        """Return the static mixture of one time, given the training rows before it.

        Parameters
        ----------
        time : str, Timestamp or float
            A time like those of the index. Any after the last gives the `forecast`.

        Returns
        -------
        copula
            It has ``weights_``, ``score_samples``, ``chi`` and ``sample``, which takes
            ``conditioning``. It adds ``cdf``, ``hfunc1``, ``hfunc2``, ``eta`` and
            ``joint_exceedance`` if all the members have them, as families of pairs do.
        """
        check_is_fitted(self)
        clock = self._history.clock
        row = clock.times.searchsorted(clock.locate(time))
        members = {k: m.copula_at(time) for k, m in self.estimators_.items()}
        weights = np.vstack([self.path_, self.weights_])[row]
        return Mixture(members, weights, self.column_names())

    def chi(self, t: float | None = None, *, tail: str = DEFAULT_TAIL) -> pd.Series:
        """Compute the path of chi(t), or of its limit.

        Parameters
        ----------
        t : float, optional
            A threshold, such as 0.05 for the lower tail and 0.95 for the upper one.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            The corner, as for a static family.

        Returns
        -------
        Series
            A value for each time. With more than two columns, it is the average pair's.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        check_is_fitted(self)
        corner = read_tail(tail, t)
        total = np.zeros(len(self.path_))
        for name, model in self.estimators_.items():
            chi = np.asarray(model.chi(t, tail=corner.name))
            if chi.ndim == 2:
                chi = chi[~np.eye(len(chi), dtype=bool)].mean()
            total += self.path_[name].to_numpy() * chi
        return pd.Series(total, self.path_.index, name=corner.label("chi", t))

    def summary(self) -> Any:
        """Tabulate the fit, and each member's score and weight.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            It prints as text, renders in notebooks, and has ``as_latex()``.
        """
        check_is_fitted(self)
        members = {
            "log-likelihood": self._counts @ self._log_densities,
            "mean weight": self.path_.mean(),
            "next weight": self.weights_,
        }
        fit = pd.DataFrame([fit_figures(self, self._counts.sum())], ["fit"])
        return tabulate(self.display_name, [fit, pd.DataFrame(members)], [])

    def parameter_path(self) -> Path:
        check_is_fitted(self)
        return self._causal_path("pool", self.path_)

    def to_record(self, store: Store) -> Record:
        fit = self._write_history(store) | {"weights": self._counts.tolist()}
        members = self.estimators_.items()
        records = {k: store.write_model(m) for k, m in members}
        return {"members": records, "fit": fit} | self._write_numbers()

    def from_record(self, record: Record, store: Store) -> Self:
        self._read_numbers(record)
        self._history = self._read_history(record["fit"], store)
        n_rows = len(self._history.values)
        counts = check.check_weights(record["fit"]["weights"], n_rows)
        members = {k: store.read_model(m) for k, m in record["members"].items()}
        table = self._table(*self._history)
        log_densities = [member.score_samples(table) for member in members.values()]
        return self._with(members, np.column_stack(log_densities), counts)
