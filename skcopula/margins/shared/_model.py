"""The transformer from a panel's returns to residuals, by one shared recursion."""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from skcopula._kernels.recursions.shared_volatility import LEVEL, Constants
from skcopula._typing import FloatArray, Record
from skcopula.core import check, warn
from skcopula.margins._model import MarginModel
from skcopula.margins._record import read_numbers, require, require_keys
from skcopula.margins._screen import screen_returns, warn_of_filled_rows
from skcopula.margins.shared._search import HIGHEST, LOWEST, fit_panel
from skcopula.margins.shared._state import SharedState


class SharedVolatility(MarginModel):
    """Standardise returns by volatilities that all assets of a panel learn together.

    One asset's own returns show a change of volatility late and noisily, while the
    whole panel shows it at once. So each log variance is a slow level plus a fast part,
    which follows both the asset's own surprise and the panel's mean surprise::

        level' = level + level_gain * u
        fast'  = memory * fast + own_gain * u - own_leverage * e
                 + shared_gain * mean(u) - shared_leverage * mean(e)

    Here u and e are the Student-t scores of a return's size and direction, as in a GAS
    model, so one jump moves a variance by a bounded step. An asset that moves against
    the panel counts with its sign turned. The mean return is zero, and a return of
    exactly zero is taken as a stale price. There is nothing to set.

    NaN marks a gap, through which an asset's volatility follows the others'. The return
    after a gap of up to 10 rows runs from the last price, as ``log_returns(prices,
    gaps="span")`` has it, and has the variance of all its steps. An asset that starts
    late starts near its peers' level.

    Attributes
    ----------
    params_ : Series
        The six constants above, and the degrees of freedom ``nu``. All assets share
        them, and they do not depend on the unit of the returns.
    converged_ : bool
        Whether the search reached a maximum. If not, `fit` warns.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of str
        Their names, if they were all strings.

    See Also
    --------
    ArmaGarchFilter : A model for each asset on its own.
    RiskForecaster : Forecasts a portfolio's risk with these volatilities.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (500, 3))
    >>> SharedVolatility().fit_transform(returns).std(axis=0).round()
    array([1., 1., 1.])
    """

    _allows_gaps = True

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fit the constants to all columns at once, with no randomness.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Returns, with NaN for gaps. Rows without times run from oldest to
            newest.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted transformer.

        Warns
        -----
        DataWarning
            If a column looks like prices, or nothing moves in many rows.
        ConvergenceWarning
            If the search stops short of a maximum.
        """
        with check.unchanged_on_failure(self):
            returns = self._take_rows(X).values
            for name, series in zip(self._columns, returns.T, strict=True):
                screen_returns(name, series)
            warn_of_filled_rows(returns)
            initial, converged = fit_panel(returns)
        self._keep(initial)
        self.converged_ = converged
        if not converged:
            warn(
                "The fit of SharedVolatility did not converge. Look for wrong prices, "
                "or give more rows.",
                ConvergenceWarning,
            )
        return self

    def _keep(self, initial: SharedState) -> None:
        self._initial = initial
        self.params_ = pd.Series(initial.constants._asdict())

    def forecast_rows(self, times: FloatArray, returns: FloatArray) -> FloatArray:
        means, volatilities, _ = self._initial.update_rows(returns)
        return np.array([means, volatilities])

    def next_state(self) -> SharedState:
        returns = self.training_rows().values
        *_, state = self._initial.update_rows(returns)
        return state

    def _write_fit(self) -> Record:
        return {
            "params": self.params_.to_dict(),
            "signs": self._initial.signs.tolist(),
            "start_levels": self._initial.values[LEVEL, 0].tolist(),
        }

    def _read_fit(self, record: Record) -> None:
        require_keys(record, "params", "signs", "start_levels")
        require_keys(record["params"], *Constants._fields)
        given = [record["params"][name] for name in Constants._fields]
        (values,) = read_numbers([given], "params")
        is_allowed = np.clip(values, LOWEST, HIGHEST) == values
        require(is_allowed.all(), "the values of 'params' are out of range")
        rows = [record["signs"], record["start_levels"]]
        signs, levels = read_numbers(rows, "signs", n_columns=self.n_features_in_)
        require((np.abs(signs) == 1).all(), "a sign is neither 1 nor -1")
        require(np.abs(levels).max() < 500, "a start level is out of range")
        self._keep(SharedState.starting_at(Constants(*values.tolist()), signs, levels))
