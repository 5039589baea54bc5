"""The public methods of a copula of many columns whose parameters are known."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, TableLike
from skcopula.core import CopulaState, Model, StaticState, check, inside
from skcopula.core.conditions import Conditioned, Conditions, column_of
from skcopula.core.tails import DEFAULT_TAIL, read_tail
from skcopula.estimation import limit
from skcopula.families.base import BaseCopula, chi_at, over_rho
from skcopula.multivariate.laws import (
    Latent,
    at_least,
    observed_log_pdf,
    sample_each,
    sample_given,
)
from skcopula.multivariate.matrix._shrinkage import mean_correlation


class MatrixCopula(Model):
    """Evaluates a family at a matrix. How they were found is not its concern."""

    _law: Latent
    _corr: FloatArray

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_law")

    def _with(
        self, law: Latent, corr: FloatArray, names: Sequence[Hashable] | None
    ) -> Self:
        """Set the parameters, and the names of the columns if they have any."""
        self._law = law
        self._corr = corr
        self.n_features_in_ = len(corr)
        if names is not None and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)
        self.corr_ = pd.DataFrame(corr.copy(), names, names)
        theta = law.theta(np.array([mean_correlation(corr)]))[0]
        self.params_ = pd.Series(theta, law.family().names)
        return self

    def law_and_matrix(self) -> tuple[Latent, FloatArray]:
        """Return the family and the matrix, once there are any."""
        check_is_fitted(
            self, msg="This %(name)s has no parameters yet. Call fit or from_params."
        )
        return self._law, self._corr

    @property
    def takes_gaps(self) -> bool:
        return True

    def next_state(self) -> CopulaState:
        law, corr = self.law_and_matrix()
        return StaticState(self, partial(law.correlation, corr))

    def sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        return sample_given(*self.law_and_matrix(), conditions, n_rows, rng)

    def sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        return sample_each(*self.law_and_matrix(), given, rng)

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Points in [0, 1]. A row with NaN has the density of its other columns.

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density at each point.
        """
        law, corr = self.law_and_matrix()
        u = check.validate_scores(self, X, reset=False, n_columns=len(corr))
        log_density = observed_log_pdf(law, check.off_the_edges(u), corr)
        return check.check_finite(log_density, self.display_name)

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        law, corr = self.law_and_matrix()
        return law.sample(corr, n_rows, rng)

    def column_names(self) -> list[Hashable]:
        self.law_and_matrix()
        return list(self.corr_.columns)

    def pair(self, a: Hashable, b: Hashable) -> BaseCopula:
        """Return the exact copula of two columns.

        Parameters
        ----------
        a, b : str or int
            The columns, by name or position.

        Returns
        -------
        copula
            The family's copula of a pair, such as an `AsymLaplaceCopula`, whose ``rho``
            is their entry of ``corr_``.
        """
        law, corr = self.law_and_matrix()
        names = self.column_names()
        i = column_of(a, names, "A column")
        j = column_of(b, names, "A column")
        if i == j:
            raise ValueError(
                f"{a!r} and {b!r} are one column. Name two different ones."
            )
        return law.pair_at(corr[i, j])

    def chi(self, t: float | None = None, *, tail: str = DEFAULT_TAIL) -> pd.DataFrame:
        """Compute for every pair the chance that one is extreme, given the other is.

        Parameters
        ----------
        t : float, optional
            A threshold, such as 0.05 for the lower tail and 0.95 for the upper one.
            Without it, the limit far out in the tail.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain. In those opposite corners
            a threshold is a tail probability, as 0.05.

        Returns
        -------
        DataFrame
            A row and a column for each column of the data.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        law, corr = self.law_and_matrix()
        corner = read_tail(tail, t)
        level = None if t is None else check.check_level(t, "t")
        family = law.family()
        diagonal = 1.0
        if corner.is_opposite:
            diagonal = 0.0 if level is None else max(2 - 1 / level, 0.0)

        def exact(rho: float) -> float:
            pair = family.law(law.theta(np.array([rho]))[0])
            if level is None:
                return limit(pair, corner).chi
            return chi_at(pair, corner, level)

        above = np.triu_indices(len(corr), 1)
        chi = np.full(corr.shape, diagonal)
        chi[above] = chi.T[above] = over_rho(exact, corr[above])
        return pd.DataFrame(chi, self.corr_.columns, self.corr_.columns)

    def joint_exceedance(
        self, t: ArrayLike, k: int | None = None, *, tail: str = DEFAULT_TAIL
    ) -> float | FloatArray:
        """Compute the chance that at least k columns pass a level together.

        Beyond two columns it is found by importance sampling with a fixed seed, and its
        standard error is usually below 1% of its value, also where that is tiny.

        Parameters
        ----------
        t : float or array-like
            Levels, such as 0.05 for the lower tail and 0.95 for the upper one.
        k : int, optional
            How many columns, at least. The default is all of them.
        tail : {"lower", "upper"}, default="lower"
            Joint losses or joint gains.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Warns
        -----
        DataWarning
            If the standard error is above 5% of the value, or if no tail is named and a
            level is above 1/2.
        """
        law, corr = self.law_and_matrix()
        corner = read_tail(tail, t)
        if corner.is_opposite:
            raise ValueError(
                f"The corner {tail!r} is that of two columns. Use 'lower' or 'upper', "
                "or pair(a, b).joint_exceedance."
            )
        count = len(corr) if k is None else check.check_count(k, "k")
        if count > len(corr):
            raise ValueError(f"k must be at most the {len(corr)} columns, not {k}.")
        masses = inside(corner.mass(check.check_levels(t, "t")))
        law = law.reflected() if corner.high[0] else law
        chances = [at_least(law, corr, float(mass), count) for mass in masses.flat]
        return np.reshape(chances, masses.shape) if masses.ndim else chances[0]
