"""The public methods of a copula whose parameters are known."""

import copy
from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, TableLike
from skcopula.core import CopulaState, Model, StaticState, check, inside
from skcopula.core.conditions import Conditioned, Conditions
from skcopula.core.tails import DEFAULT_TAIL, Tail, read_tail
from skcopula.estimation import Law, limit
from skcopula.families.base._conditional import sample_each, sample_given
from skcopula.families.base._family import Family
from skcopula.families.base._measures import (
    exceedance,
    median_correlation,
    shown_tails,
    within_frechet_bounds,
)


class ParametricCopula(Model):
    """Evaluates the `Law` at ``params_``. How they were found is not its concern."""

    params_: pd.Series
    rotation = 0

    @abstractmethod
    def as_family(self) -> Family:
        """Return the family under this estimator's settings."""

    def _tails(self) -> list[Tail]:
        """Return the corners that tables show."""
        return shown_tails(self.fitted_law(), self.rotation)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "params_")

    def _theta(self) -> FloatArray:
        """Return the parameters, or raise if the model has none yet."""
        if not hasattr(self, "params_"):
            check_is_fitted(
                self,
                msg="This %(name)s has no parameters yet. Call fit or from_params.",
            )
        return self.params_.to_numpy()

    def fitted_law(self) -> Law:
        return self.as_family().law(self._theta())

    def next_state(self) -> CopulaState:
        return StaticState(self, self._correlation)

    def _correlation(self) -> FloatArray:
        """Return about the 2 by 2 correlation matrix of the normal scores."""
        return np.where(np.eye(2), 1.0, median_correlation(self.fitted_law()))

    def sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        return sample_given(self.fitted_law(), conditions, n_rows, rng)

    def sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        return sample_each(self.fitted_law(), given, rng)

    def _read_points(self, X: TableLike) -> FloatArray:
        """Return checked points of shape (n_rows, 2), which may lie on the edges."""
        return check.validate_scores(self, X, reset=False)

    def _check_finite(self, values: FloatArray) -> FloatArray:
        """Return the law's values at some points, unless any is NaN or +inf."""
        if np.isnan(values).any() or (values == np.inf).any():
            raise FloatingPointError(
                f"{self!r} cannot be evaluated at row {np.argmin(values < np.inf)} "
                f"with {self.params_.to_dict()}. Move the point or the parameters away "
                "from their bounds."
            )
        return values

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density, which is never censored.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Points in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density at each point.
        """
        law = self.fitted_law()
        u = check.off_the_edges(self._read_points(X))
        return self._check_finite(law.log_pdf(u))

    def cdf(self, X: TableLike) -> FloatArray:
        """Compute P(U1 <= u1, U2 <= u2), exactly on the edges of the square.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Points in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The probability at each point.
        """
        law = self.fitted_law()
        u = self._read_points(X)
        cdf = self._check_finite(np.exp(law.log_cdf(inside(u))))
        return within_frechet_bounds(cdf, u)

    def hfunc1(self, X: TableLike) -> FloatArray:
        """Compute P(U2 <= u2 | U1 = u1).

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Points (u1, u2) in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The conditional probabilities.
        """
        return self._conditional(X, given=0, inverse=False)

    def hfunc2(self, X: TableLike) -> FloatArray:
        """Compute P(U1 <= u1 | U2 = u2).

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Points (u1, u2) in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The conditional probabilities.
        """
        return self._conditional(X, given=1, inverse=False)

    def hinv1(self, X: TableLike) -> FloatArray:
        """Invert `hfunc1` in its second argument.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Pairs (u1, p) in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The p-quantile of U2 given U1 = u1.
        """
        return self._conditional(X, given=0, inverse=True)

    def hinv2(self, X: TableLike) -> FloatArray:
        """Invert `hfunc2` in its first argument.

        Parameters
        ----------
        X : array-like of shape (n_samples, 2)
            Pairs (p, u2) in [0, 1].

        Returns
        -------
        ndarray of shape (n_samples,)
            The p-quantile of U1 given U2 = u2.
        """
        return self._conditional(X, given=1, inverse=True)

    def _conditional(self, X: TableLike, given: int, inverse: bool) -> FloatArray:
        """Evaluate the h-function that conditions on one column, or its inverse."""
        law = self.fitted_law()
        u = self._read_points(X)
        if given == 1:
            law = law.swapped()
            u = u[:, ::-1].copy()
        values = law.hinv(inside(u)) if inverse else np.exp(law.log_hfunc(inside(u)))
        on_edge = (u[:, 1] == 0) | (u[:, 1] == 1)
        return np.where(on_edge, u[:, 1], np.minimum(self._check_finite(values), 1))

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        return inside(self._check_finite(self.fitted_law().sample(n_rows, rng)))

    def chi(self, t: ArrayLike | None = None, *, tail: str = DEFAULT_TAIL) -> Any:
        """Compute the chance that one variable is extreme, given that the other is.

        The lower tail has chi(t) = P(U2 <= t | U1 <= t), and the upper tail has
        chi(t) = P(U2 > t | U1 > t). The tail is asymptotically dependent if the limit
        is positive.

        Parameters
        ----------
        t : float or array-like, optional
            Thresholds in (0, 1), such as 0.05 for the lower tail and 0.95 for the
            upper one. Without them, the limit far out in the tail.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        law = self.fitted_law()
        corner = read_tail(tail)
        if t is None:
            return float(limit(law, corner).chi)
        return self.conditional_exceedance(t, t, tail=tail)

    def joint_exceedance(
        self, t1: ArrayLike, t2: ArrayLike | None = None, *, tail: str = DEFAULT_TAIL
    ) -> Any:
        """Compute the chance that both variables pass their own levels.

        That is P(U1 <= t1, U2 <= t2) in the lower tail, and P(U1 > t1, U2 > t2) in the
        upper one. Neither is found by subtraction, so a tiny chance keeps its digits.

        Parameters
        ----------
        t1, t2 : float or array-like
            Levels in (0, 1), which broadcast together. `t2` defaults to `t1`.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        float or ndarray
            In the shape of the levels.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        return self._exceedance(t1, t2, tail, given=None)

    def conditional_exceedance(
        self,
        t1: ArrayLike,
        t2: ArrayLike | None = None,
        *,
        tail: str = DEFAULT_TAIL,
        given: int = 0,
    ) -> Any:
        """Compute the chance that one variable passes its level, if the other does.

        Parameters
        ----------
        t1, t2 : float or array-like
            The levels of the two columns, as in `joint_exceedance`.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.
        given : {0, 1}, default=0
            The column that is known to pass its level.

        Returns
        -------
        float or ndarray
            In the shape of the levels.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        given = check.check_choice(given, "given", (0, 1))
        return self._exceedance(t1, t2, tail, given)

    def _exceedance(
        self, t1: ArrayLike, t2: ArrayLike | None, tail: str, given: int | None
    ) -> Any:
        """Check and broadcast the user's levels, and return `exceedance` at them."""
        law = self.fitted_law()
        corner = read_tail(tail, t1, t2)
        first, second = np.broadcast_arrays(
            check.check_levels(t1, "t"),
            check.check_levels(t1 if t2 is None else t2, "t"),
        )
        levels = np.column_stack([first.ravel(), second.ravel()])
        values = self._check_finite(exceedance(law, levels, corner, given))
        return values.reshape(first.shape) if first.ndim else float(values[0])

    def eta(self, *, tail: str = "lower") -> float:
        """Compute the coefficient of tail dependence of Ledford and Tawn.

        Both variables pass a level of probability p with a chance of the order of
        ``p ** (1 / eta)``. So eta is 1/2 under independence, and 1 under asymptotic
        dependence.

        Parameters
        ----------
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        float
            A value in (0, 1].
        """
        return float(limit(self.fitted_law(), read_tail(tail)).eta)

    def kendall_tau(self) -> float:
        """Compute Kendall's rank correlation, in closed form or by quadrature.

        Returns
        -------
        float
            A value in [-1, 1].
        """
        return self.fitted_law().kendall_tau()

    def spearman_rho(self) -> float:
        """Compute Spearman's rank correlation, in closed form or by quadrature.

        Returns
        -------
        float
            A value in [-1, 1].
        """
        return self.fitted_law().spearman_rho()

    def to_statsmodels(self) -> Any:
        """Wrap a copy of this model for statsmodels' ``CopulaDistribution``.

        Returns
        -------
        statsmodels.distributions.copula.copulas.Copula
            It has ``pdf``, ``logpdf``, ``cdf`` and ``rvs``, and takes no ``args``.
        """
        from skcopula.families.base._statsmodels import StatsmodelsCopula

        self._theta()  # This checks that there are parameters.
        return StatsmodelsCopula(copy.copy(self))
