"""The ranking of models by an information criterion."""

from collections.abc import Hashable, Sequence
from operator import methodcaller
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import FitFailedWarning
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Record, Seed, TableLike
from skcopula.core import (
    Censor,
    Composite,
    CopulaState,
    Description,
    Model,
    Replicator,
    Store,
    as_copula,
    check,
    warn,
)
from skcopula.core.conditions import Conditioning
from skcopula.core.parallel import Outcome, attempt, relay_warnings, run
from skcopula.core.tails import DEFAULT_TAIL
from skcopula.estimation import merged
from skcopula.families import Candidates, read_candidates
from skcopula.families.likelihood import (
    Censoring,
    censoring_of,
    check_fittable,
    regions_of,
)
from skcopula.inference._bootstrap import resample
from skcopula.inference._describe import (
    CRITERIA,
    OPPOSITE_LIMITS,
    TAIL_LIMITS,
    parameter_columns,
    ranking_summary,
    table_row,
)
from skcopula.inference._resampling import replicate_seeds
from skcopula.multivariate import lookup_for, readings_of


def _fit(
    model: Model, X: TableLike, sample_weight: ArrayLike | None
) -> tuple[Any, dict[str, Any]]:
    """Fit a candidate, and return it with its row of the ranking."""
    weights = {} if sample_weight is None else {"sample_weight": sample_weight}
    model.fit(X, None, **weights)
    return as_copula(model), table_row(model)


def _of_the_best(name: str) -> Any:
    """Return a property that reads a fitted attribute of the best model."""
    return property(lambda self: getattr(self._best(), name), doc="The best model's.")


class ModelComparison(Composite, Model):
    """Fit several copulas to the same scores, and rank them by AIC or BIC.

    Parameters
    ----------
    estimators : str, list or dict, optional
        Any copulas, or a dict of them by name. A string names one model,
        such as "student-t" or "tawn-180", or a group: "default" for the six families
        of skcopula, "classic" for every `ClassicCopula`, or "all". Beyond two
        columns, "asym-laplace", "student-t" and "gaussian" name a `MultivariateCopula`,
        and the default is those, with a "vine" for up to ten columns.
    censoring : Censoring, optional
        The censoring of every candidate. Likelihoods that were censored differently
        are refused, because they cannot be compared.
    criterion : {"aic", "bic"}, default="aic"
        What to rank by.
    n_jobs : int, optional
        The number of joblib workers.
    progress : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    results_ : DataFrame
        A row for each candidate, best first: ``loglik``, ``n_params``, ``aic``,
        ``bic``, the distance ``delta`` from the best, the Akaike ``weight``, the
        parameters, each tail's limiting chi and eta, and ``converged``. A candidate
        that failed comes last, with its reason in ``error``. The `delta` of a BB family
        is ``delta_bb``. Models of negative dependence add the opposite corners' limits.
    estimators_ : dict
        The fitted candidates by name, best first.
    best_estimator_ : copula
        The first of them. The comparison scores, samples and forecasts as it does.
    loglik_, n_params_, aic_, bic_, converged_
        Those of the best model.

    See Also
    --------
    PooledCopula : Mixes models, and does not choose one.
    vuong_test : Tests whether one of two is really closer.

    Examples
    --------
    >>> from skcopula import StudentTCopula
    >>> X = StudentTCopula.from_params(rho=0.5, nu=2).sample(500, random_state=0)
    >>> list(ModelComparison(["gaussian", "student-t"]).fit(X).results_.index)
    ['StudentTCopula', 'GaussianCopula']
    """

    loglik_ = _of_the_best("loglik_")
    n_params_ = _of_the_best("n_params_")
    aic_ = _of_the_best("aic_")
    bic_ = _of_the_best("bic_")
    converged_ = _of_the_best("converged_")

    def __init__(
        self,
        estimators: Candidates = None,
        *,
        censoring: Censoring | None = None,
        criterion: str = "aic",
        n_jobs: int | None = None,
        progress: bool = False,
    ):
        self.estimators = estimators
        self.censoring = censoring
        self.criterion = criterion
        self.n_jobs = n_jobs
        self.progress = progress

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "results_")

    def _readings(self, name: str) -> Sequence[Sequence[Model]]:
        return readings_of(name)

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit and rank the candidates.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Uniform scores in [0, 1].
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            How often each row counts.

        Returns
        -------
        self
            The fitted comparison.

        Warns
        -----
        FitFailedWarning
            If some candidates failed. The others are still ranked.
        """
        check.check_choice(self.criterion, "criterion", ("aic", "bic"))
        with check.unchanged_on_failure(self):
            u = check.validate_scores(self, X, reset=True, n_columns=None)
            lookup = lookup_for(u.shape[1])
            candidates, regions = read_candidates(
                self.estimators, self.censoring, lookup
            )
            self._rows = merged(u, check.check_weights(sample_weight, len(u)))
            check_fittable(*self._rows, regions if u.shape[1] == 2 else None)
            tasks = [(_fit, model, X, sample_weight) for model in candidates.values()]
            results = run(attempt, tasks, self.n_jobs, self.progress, "Models")
            outcomes = dict(zip(candidates, results, strict=True))
            failed = {name: each.error for name, each in outcomes.items() if each.error}
            errors = "; ".join(f"{name}: {error}" for name, error in failed.items())
            if len(failed) == len(outcomes):
                raise ValueError(f"No candidate could be fitted. {errors}")
            self._rank(outcomes)
            self._regions = regions
        relay_warnings(results)
        if errors:
            warn(f"Some candidates are not ranked. {errors}", FitFailedWarning)
        return self

    def _rank(self, outcomes: dict[str, Outcome]) -> None:
        """Set the fitted attributes, from the outcome of `_fit` for each candidate."""
        models = {}
        rows = []
        for name, outcome in outcomes.items():
            row = {"converged": False}
            if not outcome.error:
                models[name], row = outcome.value
            rows.append(row)
        table = pd.DataFrame(rows, pd.Index(list(outcomes), name="model"))
        table["error"] = [outcome.error for outcome in outcomes.values()]
        table = table.sort_values(self.criterion, kind="stable")
        table["delta"] = table[self.criterion] - table[self.criterion].min()
        evidence = np.exp(-table["delta"] / 2)
        table["weight"] = (evidence / evidence.sum()).fillna(0.0)
        columns = [*CRITERIA, *parameter_columns(models.values()), *TAIL_LIMITS]
        columns += [name for name in OPPOSITE_LIMITS if name in table]
        self.results_ = table.reindex(columns=[*columns, "converged", "error"])
        self.estimators_ = {
            name: models[name] for name in table.index if name in models
        }
        self.best_estimator_ = models[table.index[0]]

    def _best(self) -> Any:
        check_is_fitted(self)
        return self.best_estimator_

    def describe(self) -> Description:
        return self._best().describe()._replace(name=self.results_.index[0], tails=[])

    def next_state(self) -> CopulaState:
        return self._best().next_state()

    def initial_state(self) -> CopulaState:
        return self._best().initial_state()

    def copula_at(self, time: Hashable) -> Model:
        return self._best().copula_at(time)

    def log_contributions(self, X: TableLike, regions: Censor) -> FloatArray:
        return self._best().log_contributions(X, regions)

    def replicator(self, levels: list[float]) -> Replicator:
        raise TypeError(
            "Expected a copula, not a ModelComparison, whose replicates could choose "
            "different models. Bootstrap its best_estimator_."
        )

    def to_record(self, store: Store) -> Record:
        check_is_fitted(self)
        u, weights = self._rows
        fit = {
            "results": store.write_setting(self.results_.reset_index().to_dict("list")),
            "censoring": self._regions,
            "scores": u.tolist(),
            "weights": weights.tolist(),
        }
        members = {k: store.write_model(m) for k, m in self.estimators_.items()}
        return {"members": members, "fit": fit}

    def from_record(self, record: Record, store: Store) -> Self:
        fit = record["fit"]
        u = check.check_scores(fit["scores"], self.n_features_in_)
        self._rows = u, check.check_weights(fit["weights"], len(u))
        self._regions = regions_of(censoring_of(fit["censoring"]))
        table = pd.DataFrame(store.read_setting(fit["results"])).set_index("model")
        ranked = table.index[table["error"] == ""]
        self.estimators_ = {k: store.read_model(record["members"][k]) for k in ranked}
        self.best_estimator_ = self.estimators_[table.index[0]]
        self.results_ = table
        return self

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density of the best model.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density at each point.
        """
        return self._best().score_samples(X)

    def chi(self, t: ArrayLike | None = None, *, tail: str = DEFAULT_TAIL) -> Any:
        """Compute the best model's chance that one is extreme, given the other is.

        Parameters
        ----------
        t : float, optional
            A threshold, such as 0.05 for the lower tail and 0.95 for the upper one.
            Without it, the limit far out in the tail.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            The corner.

        Returns
        -------
        float, DataFrame or Series
            A number for a pair, a matrix for many columns, or a path if it moves.
        """
        return self._best().chi(t, tail=tail)

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        return self._best().draw(n_rows, rng)

    def sample(
        self,
        n_samples: int = 1,
        random_state: Seed = None,
        *,
        conditioning: Conditioning | None = None,
    ) -> Any:
        """Draw random points from the best model.

        Parameters
        ----------
        n_samples : int, default=1
            How many.
        random_state : int, Generator or RandomState, optional
            The seed.
        conditioning : dict, optional
            For any columns: a score, a range of scores, or a score for each draw.

        Returns
        -------
        array-like of shape (n_samples, n_features)
            Points inside the unit cube.
        """
        return self._best().sample(n_samples, random_state, conditioning=conditioning)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        n_resamples: int | None = None,
        random_state: Seed = None,
    ) -> pd.DataFrame:
        """Compute intervals for the parameters of every static candidate.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage.
        n_resamples : int, optional
            Use a parametric `bootstrap` of this size, and not each model's
            ``conf_int``.
        random_state : int, Generator or RandomState, optional
            The seed of the bootstrap.

        Returns
        -------
        DataFrame
            A row for each model and parameter, with the columns ``lower`` and
            ``upper``.
        """
        check_is_fitted(self)
        alpha = check.check_level(alpha, "alpha")
        models = {k: m for k, m in self.estimators_.items() if m.describe().parameters}
        if not models:
            raise ValueError(
                "No candidate has constant parameters, as when every one is local. Use "
                "bootstrap for their envelopes."
            )
        if n_resamples is None:
            tasks = [(model,) for model in models.values()]
            conf_int = methodcaller("conf_int", alpha)
            tables = run(conf_int, tasks, self.n_jobs, self.progress, "Intervals")
        else:
            seeds = replicate_seeds(n_resamples, random_state, least=2)
            u = _whole_rows(*self._rows)
            tables = []
            for model in models.values():
                result = resample(model, u, seeds, [], self.n_jobs, self.progress)
                # A moving model has a row for each time, and the first is its constant.
                table = result.conf_int(alpha).groupby(level=0).first()
                tables.append(table.loc[list(model.describe().parameters)])
        for table in tables:
            table.attrs = {}
        return pd.concat(tables, keys=list(models), names=["model", "parameter"])

    def summary(self, intervals: bool | pd.DataFrame = False) -> Any:
        """Tabulate the ranking, the tails and the parameters.

        Parameters
        ----------
        intervals : bool or DataFrame, default=False
            Whether to add 95% intervals, or a result of `conf_int` to add.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            It prints as text, renders in notebooks, and has ``as_latex()``.
        """
        check_is_fitted(self)
        if intervals is True:
            intervals = self.conf_int()
        regions = self._regions
        likelihood = f"censored by {regions}" if regions else "full likelihood"
        title = f"Models by {self.criterion.upper()}, {likelihood}"
        return ranking_summary(title, self.results_, self.estimators_, intervals)


def _whole_rows(u: FloatArray, weights: FloatArray) -> FloatArray:
    """Repeat each row of ``u``, of shape (n_rows, n_columns), by its weight."""
    if (weights != np.round(weights)).any():
        raise ValueError(
            "A bootstrap needs whole rows, and sample_weight was fractional. Leave "
            "n_resamples out, for intervals from the likelihood."
        )
    return np.repeat(u, weights.astype(np.intp), axis=0)
