"""What a pair offers whose parameters follow a path, however that was found."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import TableLike
from skcopula.core import Model, check
from skcopula.core.tables import format_label
from skcopula.core.tails import DEFAULT_TAIL, Tail, read_tail
from skcopula.estimation import Law, criteria, limit
from skcopula.families.base._family import Family
from skcopula.families.base._measures import chi_at, shown_tails
from skcopula.families.base._over_rho import over_rho
from skcopula.families.base._row_laws import equal_rows
from skcopula.families.base._summary import class_history, tail_class


class MovingPair(Model):
    """A family of pairs, with a row of parameters for each time."""

    n_params_: float

    @abstractmethod
    def _moving(self) -> tuple[Family, pd.DataFrame]:
        """Return the family, and its parameters by time, which are NaN for no fit."""

    def _along(self, function: Callable[[Law], float], name: str) -> pd.Series:
        """Return a function of the law at each time."""
        check_is_fitted(self)
        family, path = self._moving()
        theta = path.to_numpy()
        values = np.full(len(path), np.nan)
        for rows in equal_rows(theta):
            if not np.isnan(theta[rows[0], 0]):
                values[rows] = function(family.law(theta[rows[0]]))
        return pd.Series(values, path.index, name=name)

    def chi(self, t: float | None = None, *, tail: str = DEFAULT_TAIL) -> pd.Series:
        """Compute the path of chi(t), or of its limit.

        Parameters
        ----------
        t : float, optional
            A threshold, such as 0.05 for the lower tail and 0.95 for the upper one.
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        Series
            A value for each time.

        Warns
        -----
        DataWarning
            If no tail is named and a level is above 1/2.
        """
        corner = read_tail(tail, t)
        if t is None:
            return self._along(lambda law: limit(law, corner).chi, corner.label("chi"))
        level = check.check_level(t, "t")
        name = corner.label("chi", t)
        check_is_fitted(self)
        family, path = self._moving()
        moving = path.columns[path.nunique() > 1]
        if list(moving) != ["rho"] or path["rho"].hasnans:
            return self._along(lambda law: chi_at(law, corner, level), name)

        def exact(rho: float) -> float:
            theta = np.where(path.columns == "rho", rho, path.iloc[0])
            return chi_at(family.law(theta), corner, level)

        return pd.Series(over_rho(exact, path["rho"].to_numpy()), path.index, name=name)

    def eta(self, *, tail: str = "lower") -> pd.Series:
        """Compute the path of the coefficient of tail dependence.

        Parameters
        ----------
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        Series
            A value for each time.
        """
        corner = read_tail(tail)
        return self._along(lambda law: limit(law, corner).eta, corner.label("eta"))

    def tail_class(self, *, tail: str = "lower") -> pd.Series:
        """Say at each time whether the estimate is asymptotically dependent.

        Parameters
        ----------
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        Series
            "dependent" or "independent" for each time. `bootstrap` says how sure.
        """
        return self.chi(tail=tail).map(tail_class, na_action="ignore").rename(tail)

    def class_changes(self, *, tail: str = "lower") -> pd.Series:
        """Find the times at which a tail changes its class.

        Parameters
        ----------
        tail : {"lower", "upper", "lower-upper", "upper-lower"}, default="lower"
            Joint losses, joint gains, or a loss with a gain, the first column named
            first. In those opposite corners a threshold is a tail probability, as 0.05.

        Returns
        -------
        Series
            The new class, indexed by its first time.
        """
        return class_starts(self.tail_class(tail=tail)).iloc[1:]

    def _tails(self) -> list[Tail]:
        """Return the corners that tables show, as of the last time."""
        family, path = self._moving()
        return shown_tails(family.law(path.to_numpy()[-1]), family.rotation)

    def _ranges(self) -> pd.DataFrame:
        """Tabulate where each parameter has been."""
        path = self._moving()[1].dropna()
        ends = {"first": path.iloc[0], "lowest": path.min(), "highest": path.max()}
        return pd.DataFrame(ends | {"last": path.iloc[-1]})

    def _class_histories(self) -> list[str]:
        """Say in a sentence for each tail how the estimate of its class has changed."""
        notes = []
        for tail in self._tails():
            starts = class_starts(self.tail_class(tail=tail.name)).items()
            history = class_history([(format_label(t), name) for t, name in starts])
            notes.append(f"The estimate of the {tail.name} tail is {history}.")
        return notes

    def loglik(self, X: TableLike, sample_weight: ArrayLike | None = None) -> float:
        """Compute the log-likelihood, as a sum, under the estimator's censoring.

        Parameters
        ----------
        X : DataFrame of shape (n_samples, n_features)
            Points in [0, 1], indexed by time.
        sample_weight : array-like of shape (n_samples,), optional
            How often each row counts.

        Returns
        -------
        float
            Higher is better.
        """
        check_is_fitted(self)
        values = self.log_contributions(X, self._moving()[0].regions)
        return float(check.check_weights(sample_weight, len(values)) @ values)

    def aic(self, X: TableLike) -> float:
        """Compute Akaike's criterion, with the effective number of parameters.

        Parameters
        ----------
        X : DataFrame of shape (n_samples, n_features)
            The training data.

        Returns
        -------
        float
            Lower is better.
        """
        return criteria(self.loglik(X), self.n_params_, np.shape(X)[0])[0]

    def bic(self, X: TableLike) -> float:
        """Compute the Bayesian criterion, with the effective number of parameters.

        Parameters
        ----------
        X : DataFrame of shape (n_samples, n_features)
            The training data.

        Returns
        -------
        float
            Lower is better.
        """
        return criteria(self.loglik(X), self.n_params_, np.shape(X)[0])[1]


def class_starts(classes: pd.Series) -> pd.Series:
    """Return each class along a path, the first included, by its first time."""
    classes = classes.dropna()
    return classes[classes != classes.shift()]
