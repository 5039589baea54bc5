"""The estimator of a vine, in which each pair has a copula of its own."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, TableLike
from skcopula.core import Composite, Model, SequentialModel, check, tabulate, warn
from skcopula.core.conditions import read_conditions
from skcopula.core.tables import History
from skcopula.core.tails import DEFAULT_TAIL, read_tail
from skcopula.estimation import merged
from skcopula.families import Candidates, models_named
from skcopula.families.base import fit_figures
from skcopula.families.likelihood import check_fittable
from skcopula.multivariate.vine._base import BaseVine
from skcopula.multivariate.vine._candidates import DEFAULT_FAMILIES, edge_candidates
from skcopula.multivariate.vine._cascade import Cascade, chunks
from skcopula.multivariate.vine._edges import FittedEdge, edge_table
from skcopula.multivariate.vine._selection import EdgeSelector, select
from skcopula.multivariate.vine._tails import chi_matrix, chi_path

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def _column_ranks(u: FloatArray) -> list[int]:
    """Rank the columns of (n_rows, n_columns) scores by their first distinct rows.

    A repeated row is passed over, so that it leaves the draws as a weight does.
    """
    firsts = np.sort(np.unique(u, axis=0, return_index=True)[1])
    return np.lexsort(u[firsts[:8]]).argsort().tolist()


class VineCopula(Composite, BaseVine):
    """A copula of many columns, built of pairs that each choose their own tails.

    The first tree joins the columns along their strongest dependence, by Kendall's tau.
    Each later tree joins pairs given the columns between them. Every edge takes the
    candidate of least AIC, or independence if none beats that.

    With a `DynamicCopula` among the candidates the vine moves: rows take their place by
    time, and each is scored on earlier rows only.

    Parameters
    ----------
    estimators : str, list or dict, optional
        Uncensored families of pairs, dynamic copulas of them, or their names, as in
        `ModelComparison`. A family with no rotation is also tried in those that make a
        difference. The default is "asym-laplace", "student-t", "gaussian" and "frank".
    max_trees : int, optional
        Leave the later trees independent. By default there is one tree fewer than
        columns, and the time of a fit grows with the square of that number.
    n_jobs : int, optional
        The number of joblib workers. It does not change the result.

    Attributes
    ----------
    estimators_ : list
        The model of each row of `results_`, which is None for independence.
    loglik_, aic_, bic_ : float
        The log-likelihood of the training rows, and its criteria.
    n_params_ : int
        The parameters of all the edges.
    converged_ : bool
        Whether every edge's chosen fit converged. If not, `fit` warns.

    See Also
    --------
    MultivariateCopula : One law for all pairs, which suits many more columns.

    References
    ----------
    J. Dissmann, E. C. Brechmann, C. Czado and D. Kurowicka, "Selecting and estimating
    regular vine copulae and application to financial returns", Computational Statistics
    & Data Analysis 59, 2013.

    Examples
    --------
    >>> from skcopula import ClassicCopula, GaussianCopula
    >>> X = ClassicCopula.from_params("clayton", theta=3).sample(500, random_state=0)
    >>> chances = np.random.default_rng(1).random(500)
    >>> third = GaussianCopula.from_params(rho=0.7).hinv1(np.c_[X[:, 1], chances])
    >>> vine = VineCopula(["clayton", "gaussian"], max_trees=1).fit(np.c_[X, third])
    >>> vine.results_[["model", "class_lower"]].to_numpy().tolist()
    [['Clayton', 'dependent'], ['GaussianCopula', 'independent']]
    """

    def __init__(
        self,
        estimators: Candidates = None,
        *,
        max_trees: int | None = None,
        n_jobs: int | None = None,
    ):
        self.estimators = estimators
        self.max_trees = max_trees
        self.n_jobs = n_jobs

    def _default_parts(self) -> dict[str, Any]:
        return {"estimators": DEFAULT_FAMILIES}

    def _readings(self, name: str) -> Sequence[Sequence[Model]]:
        return [models_named(name)]

    def fit(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Choose and fit the edges, a tree at a time, with no randomness.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Uniform scores, in two or more columns.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            How often each row counts. Weights are not normalised.

        Returns
        -------
        self
            The fitted vine.

        Warns
        -----
        DataWarning
            As the fit of a pair does, for the pairs of the first tree.
        FitFailedWarning
            If a candidate failed at some edges, which chose among the others.
        ConvergenceWarning
            If an edge's chosen fit stopped short of a maximum.
        """
        candidates = edge_candidates(self.estimators)
        history = None
        index = None
        with check.unchanged_on_failure(self):
            if any(isinstance(c.model, SequentialModel) for c in candidates):
                clock, u = self._check_rows(X, reset=True)
                weights = check.check_weights(sample_weight, len(u))[clock.order()]
                history = History.of(clock, u)
                clock, u = history
                index = None if clock.kind == "rows" else clock.labels
            else:
                u = self._static_rows(X, reset=True)
                weights = check.check_weights(sample_weight, len(u))
            n_trees = u.shape[1] - 1
            if self.max_trees is not None:
                n_trees = min(check.check_count(self.max_trees, "max_trees"), n_trees)
            check_fittable(*merged(u, weights), None)
            selector = EdgeSelector(candidates, weights, index, self.n_jobs)
            chosen = select(u, selector, n_trees, self.column_names())
            links = [FittedEdge.fitted(edge, model) for edge, model in chosen.items()]
            ranks = _column_ranks(u[weights > 0])
            self._with(links, ranks, history, float(weights.sum()))
        names = self.column_names()
        stuck = [link.edge.label(names) for link in links if not link.converged]
        if stuck:
            warn(
                f"The fit did not converge at ({'), ('.join(stuck)}). The data may not "
                "identify every parameter: give simpler estimators, or fewer trees.",
                ConvergenceWarning,
            )
        return self

    def _static_rows(self, X: TableLike, *, reset: bool) -> FloatArray:
        """Return checked scores, whose times do not matter."""
        n_columns = None if reset else self.n_features_in_
        return check.off_the_edges(
            self._validate_scores(X, reset=reset, n_columns=n_columns)
        )

    @property
    def results_(self) -> pd.DataFrame:
        """A row for each edge.

        It has the ``tree``, the pair ``first`` and ``second``, what they are ``given``,
        the ``model``, its ``loglik``, ``n_params``, ``aic`` and parameters, each tail's
        class, chi and eta, and ``converged``. Negative dependence adds the opposite
        corners. A moving edge shows its constants, and the tails of its forecast.
        """
        check_is_fitted(self)
        return edge_table(self._fitted_edges, self.column_names())

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density of each row; if the vine moves, given those before.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1]. For a moving vine they take their place by time, as in
            `DynamicCopula`.

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density of each row.
        """
        check_is_fitted(self)
        if self._moves:
            return super().score_samples(X)
        u = self._static_rows(X, reset=False)
        structure = self._last.structure
        laws = self._last.laws()
        edges = range(len(structure.edges))
        parts = [
            Cascade(structure, laws, u[rows]).log_pdf(edges)
            for rows in chunks(structure, len(u))
        ]
        return check.check_finite(np.concatenate(parts), self.display_name)

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        if self._moves:
            return super().draw(n_rows, rng)
        free = read_conditions(None, self.column_names(), n_rows)
        return self.draw_given(free, n_rows, rng)

    def at(self, time: Hashable) -> Model:
        """Return the static vine of one time, given the training rows before it.

        Parameters
        ----------
        time : str, Timestamp or float
            A time like those of the index. Any after the last gives the `forecast`.

        Returns
        -------
        VineCopula
            A vine that does not move, which is this one if it is static.
        """
        check_is_fitted(self)
        return super().at(time) if self._moves else self

    def chi(
        self, t: float | None = None, *, tail: str = DEFAULT_TAIL
    ) -> pd.DataFrame | pd.Series:
        """Compute the chance that one column is extreme, given that another is.

        It is exact for the pairs of the first tree. The others are simulated with a
        fixed seed, to within about 0.01. Their limits are rougher: they are read at a
        tail probability of 1e-12, and taken as zero if chi is still falling there.

        Parameters
        ----------
        t : float, optional
            A threshold, such as 0.05 for the lower tail and 0.95 for the upper one.
            Without it, the limit far out in the tail.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            The corner, as for a pair, whose first column is the matrix's row.

        Returns
        -------
        DataFrame or Series
            A matrix or, if the vine moves, the average pair's value at each time.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        check_is_fitted(self)
        level = None if t is None else check.check_level(t, "t")
        corner = read_tail(tail, level)
        if not self._moves:
            matrix = chi_matrix(self._last, self.estimators_, corner, level)
            return pd.DataFrame(matrix, self.column_names(), self.column_names())
        clock, u = self._history
        path = chi_path(self._first, self.estimators_, u, corner, level)
        return pd.Series(path, clock.labels, name=corner.label("chi", level))

    def summary(self) -> "Summary":
        """Tabulate the fit, and each edge's model, tails and parameters.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            It prints as text, renders in notebooks, and has ``as_latex()``.
        """
        table = self.results_
        names = self.column_names()
        table.index = pd.Index([link.edge.label(names) for link in self._fitted_edges])
        shown = ["tree", "model", "loglik", "class_lower", "class_upper"]
        parameters = table.loc[:, "aic":"class_lower"].iloc[:, 1:-1].dropna(how="all")
        tails = table.filter(regex="^(chi|eta)_(low|upp)er$")
        frames = [table[shown], tails, parameters]
        notes = [f"The {name} is on its bound." for name in self.describe().at_bound]
        if self._moves:
            notes.append("The tails of a moving edge are those of its forecast.")
        if self._n_rows is None:
            frames[0] = frames[0].drop(columns="loglik")
            notes.append("The parameters were given, not fitted to data.")
        else:
            frames.insert(0, pd.DataFrame([fit_figures(self, self._n_rows)], ["fit"]))
        frames = [frame for frame in frames if frame.size]
        return tabulate(self.display_name, frames, notes)
