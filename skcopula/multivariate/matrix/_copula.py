"""The estimator of a copula of many columns with one correlation matrix."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import Description, Model, Replicator, Store, check, warn
from skcopula.core.gaps import with_nulls
from skcopula.core.replicates import CloneReplicator
from skcopula.core.tables import as_pandas
from skcopula.estimation import Space, criteria
from skcopula.families.base import read_parameters
from skcopula.multivariate.laws import (
    Gaussian,
    Laplace,
    LaplaceT,
    Latent,
    Student,
    observed_log_pdf,
)
from skcopula.multivariate.matrix._results import EstimatedMatrix
from skcopula.multivariate.matrix._screen import (
    check_columns,
    check_corr,
    check_room_to_fit,
    distinct_rows,
    warn_of_weak_columns,
)
from skcopula.multivariate.matrix._search import Estimate, refit_for_tails, search
from skcopula.multivariate.matrix._shrinkage import mean_correlation

_LAW_TYPES: dict[str, type[Latent]] = {
    "asym-laplace": Laplace,
    "student-t": Student,
    "gaussian": Gaussian,
    "laplace-t": LaplaceT,
}


def _law_type(family: str) -> type[Latent]:
    """Return the family that the user named."""
    return _LAW_TYPES[check.check_choice(family, "family", _LAW_TYPES)]


def _family_of(law: Latent) -> str:
    """Return the name of a family."""
    return next(
        name for name, law_type in _LAW_TYPES.items() if isinstance(law, law_type)
    )


def _read_shrinkage(shrinkage: float | str) -> float | None:
    """Return the shrinkage that the user gave, or None for "auto"."""
    if isinstance(shrinkage, str) and shrinkage == "auto":
        return None
    is_number = isinstance(shrinkage, Real) and not isinstance(shrinkage, bool)
    if not (is_number and 0 <= float(shrinkage) <= 1):
        raise ValueError(
            f"shrinkage must be 'auto' or a number from 0 to 1, not {shrinkage!r}."
        )
    return float(shrinkage)


def _read_tail_level(level: float | None, family: str) -> float | None:
    """Return the tail_level that the user or a file gave."""
    if level is None:
        return None
    if family != "laplace-t":
        raise ValueError(
            f"tail_level fits the two scales of 'laplace-t', which {family!r} does not "
            "have. Choose that family, or leave tail_level out."
        )
    if not (isinstance(level, Real) and 0.001 <= level <= 0.25):
        raise ValueError(
            "tail_level is the probability of each tail, from 0.001 to 0.25, such as "
            f"0.05, not {level!r}."
        )
    return float(level)


def _read_law(
    family: str, matrix: FloatArray, params: Mapping[str, float]
) -> tuple[Latent, FloatArray]:
    """Return a family and a matrix from values that the user or a file gave."""
    law_type = _law_type(family)
    shape = law_type.shape_parameters()
    given = Space(law_type.family().parameters, params).fixed
    missing = [p.name for p in shape if p.name not in given]
    if missing:
        raise ValueError(f"The family {family!r} also needs {', '.join(missing)}.")
    mean = mean_correlation(matrix)
    if abs(given.get("rho", mean) - mean) > 1e-6:
        raise ValueError(
            f"rho is the mean of corr off its diagonal, which is {mean:g}, not "
            f"{given['rho']:g}. Leave it out."
        )
    return law_type(np.array([given[p.name] for p in shape])), matrix


class MultivariateCopula(EstimatedMatrix):
    """A copula of any number of columns, with a correlation for every pair.

    The default is the model of Gong and Huser: the copula of R + W, where all columns
    share the asymmetric Laplace term R, and W has a Gaussian copula. Every pair is then
    an `AsymLaplaceCopula` with the same deltas, so all pairs share their tail classes.

    "laplace-t" adds R to a multivariate Student-t, with the scales ``scale_l`` and
    ``scale_u`` in its two tails. It suits days on which many assets fall together.

    Parameters
    ----------
    family : {"asym-laplace", "student-t", "gaussian", "laplace-t"}
        The family of every pair. The default is "asym-laplace".
    shrinkage : "auto" or float, default="auto"
        The share, from 0 to 1, that a simple target has in the matrix. The target is a
        constant correlation or a few factors, and keeps strong pairs. "auto" chooses
        the share by cross-validation, and works with more columns than rows. With 0, or
        with two columns, the fit is by plain maximum likelihood.
    tail_level : float, optional
        For "laplace-t", a tail probability such as 0.05. The fit then adds to the
        likelihood a proper score of how many columns are in their lower, and their
        upper, tail on each row. That lets crashes, and not ordinary days, choose the
        two scales and the mean correlation.

    Attributes
    ----------
    params_ : Series
        The parameters of the average pair: those that `from_params` takes, and ``rho``,
        which is the mean of `corr_` off its diagonal.
    corr_ : DataFrame
        The correlation matrix. For R + W and R + T it leaves R out, and so is lower
        than the data's. A fit keeps its eigenvalues at 0.001 or more.
    shrinkage_ : float
        The share that the target has.
    loglik_, aic_, bic_ : float
        The log-likelihood, without the penalty of shrinkage, and its criteria.
    n_params_ : float
        The effective number of parameters, which shrinkage lowers.
    converged_ : bool
        Whether the search reached a maximum. If not, `fit` warns.
    at_bound_ : Series of bool
        Whether each of `params_` is on a bound of the search.

    See Also
    --------
    DynamicCopula : Lets the matrix follow its own past.

    References
    ----------
    Y. Gong and R. Huser, "Asymmetric tail dependence modeling, with application to
    cryptocurrency market data", arXiv:1905.05056.

    Examples
    --------
    >>> corr = 0.3 + 0.7 * np.eye(4)
    >>> truth = MultivariateCopula.from_params(corr=corr, delta_l=0.7, delta_u=0.4)
    >>> model = MultivariateCopula().fit(truth.sample(2000, random_state=0))
    >>> model.params_.round(1).to_dict()
    {'delta_l': 0.7, 'delta_u': 0.4, 'rho': 0.3}
    >>> model.chi(0.05).shape
    (4, 4)
    """

    def __init__(
        self,
        family: str = "asym-laplace",
        *,
        shrinkage: float | str = "auto",
        tail_level: float | None = None,
    ):
        self.family = family
        self.shrinkage = shrinkage
        self.tail_level = tail_level

    @classmethod
    def from_params(
        cls, family: str = "asym-laplace", *, corr: ArrayLike, **params: float
    ) -> Self:
        """Build a usable model from its parameters, with no fit.

        Parameters
        ----------
        family : {"asym-laplace", "student-t", "gaussian", "laplace-t"}
            The family of every pair. The default is "asym-laplace".
        corr : array-like of shape (n_features, n_features)
            A positive definite correlation matrix. A DataFrame names the columns.
        **params : float
            ``delta_l`` and ``delta_u`` for "asym-laplace", ``nu`` for "student-t", and
            ``scale_l``, ``scale_u`` and ``nu`` for "laplace-t".

        Returns
        -------
        MultivariateCopula
            A model that has `params_` and `corr_`, but no other results of a fit.
        """
        names = list(corr.columns) if isinstance(corr, pd.DataFrame) else None
        matrix = check_corr(corr, _law_type(family).rho_limits())
        return cls(family)._with(*_read_law(family, matrix, params), names)

    @classmethod
    def from_law(
        cls, law: Latent, names: Sequence[Hashable] | None, corr: FloatArray
    ) -> Self:
        """Return the model of a law and a valid correlation matrix, with no checks."""
        return cls(_family_of(law))._with(law, corr, names)

    @property
    def display_name(self) -> str:
        return f"{type(self).__name__}({self.family})"

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Find the global maximum of the penalised likelihood, with no randomness.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Uniform scores in [0, 1], such as `PseudoObservations` gives. NaN marks a
            missing one, and its row has the density of the other columns.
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
            For few rows, heavy ties, scores of exactly 0 or 1, near duplicates, and
            a column with no score.
        ConvergenceWarning
            If the search stopped short of a maximum.
        """
        law_type = _law_type(self.family)
        amount = _read_shrinkage(self.shrinkage)
        level = _read_tail_level(self.tail_level, self.family)
        with check.unchanged_on_failure(self):
            X = as_pandas(X)
            u = check.validate_scores(self, X, reset=True, n_columns=None)
            check_room_to_fit(*u.shape)
            weights = check.check_weights(sample_weight, len(u))
            names = list(getattr(X, "columns", range(u.shape[1])))
            u, weights = distinct_rows(check.off_the_edges(u), weights, names)
            check_columns(u, weights, names)
            warn_of_weak_columns(u, weights, names)
            estimate = search(law_type, u, weights, amount)
            if level is not None:
                estimate = refit_for_tails(estimate, u, weights, level)
            self._tail_level = level
            self._with_fit(estimate, u, weights, names)
        if not self.converged_:
            warn(
                f"The fit of {self.display_name} did not converge. The data may not "
                "identify every parameter: give more rows, or a larger shrinkage.",
                ConvergenceWarning,
            )
        return self

    def _with_fit(
        self,
        estimate: Estimate,
        u: FloatArray,
        weights: FloatArray,
        names: Sequence[Hashable] | None,
    ) -> Self:
        """Set every result, from an estimate and its rows (n_rows, n_columns)."""
        law, corr, *_ = estimate
        self._with(law, corr, names)
        self.shrinkage_ = estimate.shrinkage
        self.n_params_ = estimate.n_params
        self.converged_ = estimate.converged
        self._estimate = estimate
        self._u = u
        self._weights = weights
        values = check.check_finite(observed_log_pdf(law, u, corr), self.display_name)
        self.loglik_ = float(weights @ values)
        self.aic_, self.bic_ = criteria(self.loglik_, self.n_params_, weights.sum())
        space = self._average_pair_likelihood().space
        flags = space.at_bound(self.params_[space.names].to_numpy())
        self.at_bound_ = pd.Series(flags, space.names)[self.params_.index]
        return self

    def describe(self) -> Description:
        self.law_and_matrix()
        flags = getattr(self, "at_bound_", {})
        on_bounds = [name for name, flag in flags.items() if flag]
        return Description(self.display_name, self.params_.to_dict(), [], on_bounds)

    def replicator(self, levels: list[float]) -> Replicator:
        return _AveragePairReplicator(self, levels, _average_pair(self))

    def to_record(self, store: Store) -> Record:
        law, corr = self.law_and_matrix()
        record: Record = {
            "family": _family_of(law),
            "params": self.params_.drop("rho").to_dict(),
            "corr": corr.tolist(),
            "labels": store.write_setting(self.corr_.columns.map(_plain_label)),
        }
        if hasattr(self, "_estimate"):
            record["fit"] = {
                "shrinkage": self.shrinkage_,
                "n_params": self.n_params_,
                "converged": self.converged_,
                "rivals": self._estimate.rivals.tolist(),
                "scores": with_nulls(self._u),
                "weights": self._weights.tolist(),
            }
            if self._tail_level is not None:
                record["fit"]["tail_level"] = self._tail_level
        return record

    def from_record(self, record: Record, store: Store) -> Self:
        # One day of a moving matrix may be beyond the limits of a pair.
        matrix = check_corr(record["corr"], (-1.0, 1.0))
        law, corr = _read_law(record["family"], matrix, record["params"])
        fit = record.get("fit")
        if fit is None:
            return self._with(law, corr, record["labels"])
        u = check.off_the_edges(check.check_scores(fit["scores"], len(corr), gaps=True))
        weights = check.check_weights(fit["weights"], len(u))
        parameters = *law.shape_parameters(), law.family().parameters[law.rho_index()]
        rivals = read_parameters(parameters, fit["rivals"]).reshape(-1, len(parameters))
        shrinkage = float(fit["shrinkage"])
        n_params = float(fit["n_params"])
        converged = bool(fit["converged"])
        self._tail_level = _read_tail_level(fit.get("tail_level"), record["family"])
        estimate = Estimate(law, corr, shrinkage, n_params, converged, rivals)
        return self._with_fit(estimate, u, weights, record["labels"])


def _plain_label(label: Hashable) -> str | int:
    """Return a column's name as a file can hold it."""
    return int(label) if isinstance(label, int | np.integer) else str(label)


def _average_pair(model: Model) -> Model:
    """Return the copula of a pair that has the mean correlation."""
    assert isinstance(model, MultivariateCopula)
    return _law_type(model.family).pair.from_params(**model.params_)


class _AveragePairReplicator(CloneReplicator):
    """Refits all the columns, and measures the average pair."""

    def static(self, model: Model) -> Model:
        return _average_pair(model)
