"""The public methods of many columns that need the data of a fit."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core import check, tabulate
from skcopula.estimation import Objective, Uncertainty
from skcopula.families.base import (
    FitSummary,
    fit_figures,
    interval_table,
    tail_class,
)
from skcopula.families.likelihood import classified
from skcopula.multivariate.matrix._average_pair import AveragePairLikelihood
from skcopula.multivariate.matrix._distribution import MatrixCopula
from skcopula.multivariate.matrix._search import Estimate
from skcopula.multivariate.matrix._tail_counts import objective_of
from skcopula.multivariate.matrix._uncertainty import MatrixUncertainty

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


class EstimatedMatrix(MatrixCopula):
    """Says how sure the parameters of the average pair are."""

    _estimate: Estimate
    _u: FloatArray  #: the distinct rows of the fit
    _weights: FloatArray
    _tail_level: float | None  #: that of the fit
    shrinkage_: float

    def _average_pair_likelihood(self) -> AveragePairLikelihood:
        """Return what the fit maximised in `params_`, with the pattern held."""
        law, corr = self.law_and_matrix()
        if not hasattr(self, "_estimate"):
            raise ValueError(
                "This model's parameters were given, not estimated, so it has no data "
                "to say how sure they are. Call fit first."
            )
        return objective_of(law, corr, self._u, self._weights, self._tail_level)

    def _uncertainty(self, known_margins: bool) -> tuple[pd.Series, Uncertainty]:
        """Return `params_` in the order of their likelihood, and how sure they are."""
        average_pair = self._average_pair_likelihood()
        family = self._law.family()
        rivals = pd.DataFrame(self._estimate.rivals, columns=average_pair.space.names)
        objective: Objective = average_pair
        if self.n_features_in_ == 2 and self._tail_level is None:
            objective = family.likelihood().on(classified(self._u, self._weights, None))
        space = objective.space
        params = self.params_[space.names]
        maxima = np.array([params, *rivals[space.names].to_numpy()])
        maxima = space.theta(space.point(maxima))  # clipped to the search's bounds
        return params, MatrixUncertainty(objective, maxima, known_margins, self._corr)

    def conf_int(
        self, alpha: float = 0.05, *, known_margins: bool = False
    ) -> pd.DataFrame:
        """Compute confidence intervals for `params_`.

        They are Wald or profile intervals, as for a pair. They allow for the rest
        of the matrix to first order, where `bootstrap` refits all of it.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage.
        known_margins : bool, default=False
            Pass True for scores that are not ranks.

        Returns
        -------
        DataFrame
            A row for each parameter, with the columns ``lower`` and ``upper``.
        """
        alpha = check.check_level(alpha, "alpha")
        self.law_and_matrix()
        params, uncertainty = self._uncertainty(known_margins)
        rows = dict(zip(params.index, uncertainty.intervals(alpha), strict=True))
        return interval_table({name: rows[name] for name in self.params_.index})

    def summary(self, alpha: float = 0.05, *, known_margins: bool = False) -> "Summary":
        """Tabulate the fit, the estimates with their intervals, and the pairs' range.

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
        alpha = check.check_level(alpha, "alpha")
        corr = self.law_and_matrix()[1]
        matrices = {"rho": corr}
        for tail in ("lower", "upper"):
            matrices[f"chi, {tail}"] = self.chi(tail=tail).to_numpy()
        above = np.triu_indices(len(corr), 1)
        pairs = pd.DataFrame({name: m[above] for name, m in matrices.items()})
        ranges = pairs.agg(["min", "mean", "max"]).T.add_suffix(" of pairs")
        classes = [
            f"Every pair's {tail} tail is asymptotically "
            f"{tail_class(pairs[f'chi, {tail}'].max())}."
            for tail in ("lower", "upper")
        ]
        title = f"{self.display_name} of {len(corr)} columns"
        if not hasattr(self, "_estimate"):
            notes = ["The parameters were given, not fitted to data.", *classes]
            return tabulate(title, [self.params_.to_frame("estimate"), ranges], notes)
        figures = fit_figures(self, self._weights.sum())
        figures["shrinkage"] = self.shrinkage_
        params, uncertainty = self._uncertainty(known_margins)
        fit = FitSummary(figures, uncertainty, known_margins, None)
        title, tables, notes = fit.tables(title, params, alpha)
        return tabulate(title, [*tables, ranges], [*notes, *classes])
