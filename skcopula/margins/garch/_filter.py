"""The transformer from returns to standardised ARMA-GARCH residuals."""

from datetime import timedelta
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted
from tqdm import tqdm

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.core.tables import Clock, History, column_labels, read_times, reject_cells
from skcopula.margins._transformer import TableTransformer
from skcopula.margins.garch._model import State
from skcopula.margins.garch._orders import ModelOptions, read_flag, read_model_options
from skcopula.margins.garch._screen import (
    screen_blocks,
    screen_series,
    warn_of_filled_rows,
)
from skcopula.margins.garch._search import Fit, fit_series
from skcopula.margins.garch._training import Training
from skcopula.margins.garch._windows import Block, Margin, plan_blocks


class ArmaGarchFilter(TableTransformer):
    """Turn each column of returns into standardised ARMA-GARCH residuals.

    The mean and the GARCH variance [1]_ are fitted jointly, by maximum likelihood::

        r[t] = mu + sum(ar[i] * (r[t-i] - mu)) + sum(ma[j] * e[t-j]) + e[t]
        v[t] = omega + sum(alpha[i] * e[t-i]**2) + sum(beta[j] * v[t-j])

    and the residual is ``e[t] / sqrt(v[t])``. The fit is deterministic, stationary
    and invertible, and the residuals do not depend on the unit of the returns. A
    DataFrame keeps its index and column names, and its index gives the times.

    Parameters
    ----------
    arma : (int, int) or "bic", default=(1, 1)
        The numbers of AR and MA lags. "bic" chooses each from 0 to 2, by column.
    garch : (int, int) or "bic", default=(1, 1)
        The numbers of alpha lags (at least 1) and beta lags. "bic" chooses by
        column among (1, 0), (1, 1), (1, 2), (2, 1) and (2, 2), after the mean.
    dist : {"normal", "t"}, default="normal"
        The distribution of the innovations, with unit variance.
    leverage : bool, default=False
        Add the GJR term ``gamma[1] * e[t-1]**2`` to ``v[t]`` after a negative shock,
        so that falls and rises can move the variance differently [2]_. Its weight is
        at least ``-alpha[1]``, and half of it counts towards the persistence.
    window : float or Timedelta, optional
        Refit, about every 20 rows, on the data this far either side. **This looks
        ahead**, unless `causal` is set. It counts days for an index of dates, the
        index's units for numbers, and rows otherwise. By default one fit serves all.
    causal : bool, default=False
        Fit each window on the past only, so that no residual depends on later data.
        The first 100 rows (or the first `window`, if shorter) have too little past
        for a fit. Each is divided by the root mean square of the returns up to and
        including it, and a `DataWarning` says so.
    progress : bool, default=False
        Show a progress bar during `fit`.

    Attributes
    ----------
    params_ : DataFrame
        The parameters, in the unit of the returns, with a row for each parameter
        and a column for each asset. With `window` it has a row for each modelled
        time and columns (asset, parameter). Either way ``params_[asset]["omega"]``
        works. A lag that BIC chose only for another asset is 0.
    orders_ : DataFrame
        The numbers of "ar", "ma", "alpha" and "beta" lags, a column for each asset.
        With `leverage` there is also a row "gamma".
    converged_ : bool
        Whether every fit reached a maximum. If not, `fit` warns.
    n_features_in_ : int
        The number of columns seen in `fit`.
    feature_names_in_ : ndarray of str
        Their names, if they were all strings.

    See Also
    --------
    log_returns : The returns that this takes.
    PseudoObservations : Uniform scores from the residuals.

    References
    ----------
    .. [1] Bollerslev, T. (1986). Generalized autoregressive conditional
       heteroskedasticity. Journal of Econometrics, 31(3), 307-327.
    .. [2] Glosten, L. R., Jagannathan, R. and Runkle, D. E. (1993). On the relation
       between the expected value and the volatility of the nominal excess return on
       stocks. Journal of Finance, 48(5), 1779-1801.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (500, 2))
    >>> ArmaGarchFilter().fit_transform(returns).std(axis=0).round(1)
    array([1., 1.])
    """

    def __init__(
        self,
        *,
        arma: tuple[int, int] | str = (1, 1),
        garch: tuple[int, int] | str = (1, 1),
        dist: str = "normal",
        leverage: bool = False,
        window: float | timedelta | None = None,
        causal: bool = False,
        progress: bool = False,
    ) -> None:
        self.arma = arma
        self.garch = garch
        self.dist = dist
        self.leverage = leverage
        self.window = window
        self.causal = causal
        self.progress = progress

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Fit a model to each column.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Finite returns. Rows without times run from oldest to newest.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted transformer.

        Warns
        -----
        DataWarning
            If a fit has under 100 rows, a column looks like prices or is stale, nothing
            moves in many rows, or `causal` leaves the first rows without a model.
        ConvergenceWarning
            If a fit stops short of a maximum.
        """
        options = read_model_options(self.arma, self.garch, self.dist, self.leverage)
        self._check_flags(options)
        values = self._check_table(X, fitting=True)
        clock = read_times(X, len(values), distinct=True, allow_text=True)
        order = clock.order()
        clock = clock.take(order)
        values = values[order]
        index = clock.labels
        names = column_labels(X, values.shape[1])

        blocks = plan_blocks(clock.times, self._width(clock), self.causal)
        n_params = len(options.largest.names)
        screen_blocks(blocks, index, n_params, moving=self.window is not None)
        for name, series in zip(names, values.T, strict=True):
            screen_series(name, series, blocks, index)
        warn_of_filled_rows(values)

        total = len(names) * len(blocks)
        with tqdm(total=total, desc="Margins", disable=not self.progress) as bar:
            fits = [_fit_blocks(options, series, blocks, bar) for series in values.T]
        margins = [Margin(clock.times, blocks, [f.model for f in own]) for own in fits]
        failures = [
            f"column {name!r} ({count} of {len(blocks)} fits)"
            for name, own in zip(names, fits, strict=True)
            if (count := sum(not fit.converged for fit in own))
        ]
        self._keep(
            Training(clock, values, names, self._time_column, margins, not failures),
            options,
        )
        if failures:
            warn(
                f"The ARMA-GARCH fit did not converge for {', '.join(failures)}. Look "
                "for wrong or stale prices, or try lower orders or more rows.",
                ConvergenceWarning,
            )
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "converged_")

    def transform(self, X: ArrayLike) -> Any:
        """Compute standardised residuals, with no refit.

        The rows are slotted by time among the training rows, replacing any at the
        same time, and the recursion runs over them all. So training rows get their
        training residuals, later rows continue from the end of the training data,
        and no row affects an earlier one.

        Rows without times count as later rows, unless they begin like the training
        data or with five consecutive training rows.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            Finite returns, in the unit of the training data.

        Returns
        -------
        DataFrame or ndarray of shape (n_samples, n_features)
            A residual for each row of `X`, in the same order.
        """
        training = training_of(self)
        values = self._check_table(X, fitting=False)
        clock = read_times(X, len(values), distinct=True, allow_text=True)
        history = History(training.clock, training.values)
        timeline, merged, rows, _ = history.merge(clock, values)
        reject_cells(
            X,
            values,
            np.abs(values) > np.minimum(1e100 * training.values.std(axis=0), 1e150),
            "that is so far beyond the training data that its variance overflows",
            "Correct the value",
        )
        mean, deviation = training.forecasts(timeline, merged)[:, rows]
        return self._like(X, (values - mean) / deviation)

    @property
    def _states(self) -> list[State]:
        """The state of each column after the last training row."""
        return self._training.last_states()

    def _check_flags(self, options: ModelOptions) -> None:
        """Refuse switches that are not booleans, or that contradict the rest."""
        read_flag("causal", self.causal)
        read_flag("progress", self.progress)
        if self.causal and self.window is None:
            raise ValueError(
                "causal=True needs a window, because a single fit learns from all "
                "rows. Set one, such as window=500."
            )
        if self.causal and options.is_choice:
            raise ValueError(
                "causal=True cannot go with 'bic', which chooses orders from all "
                "rows. Choose them on earlier data, and pass them as arma and garch."
            )

    def _width(self, clock: Clock) -> float | None:
        """Return the window on the clock's scale."""
        if self.window is None:
            return None
        if (width := clock.length(self.window, "window")) == np.inf:
            raise ValueError("window must be finite. Use None for one fit to all rows.")
        return width

    def _keep(self, training: Training, options: ModelOptions) -> None:
        """Hold what a fit left, and set the public attributes."""
        self._training = training
        self.orders_ = training.orders()
        self.params_ = training.params(
            options.largest.names, moving=self.window is not None
        )
        self.converged_ = training.converged


# These two are the filter's methods for the rest of this package. They stand outside
# the class so that its users see no new name.


def training_of(self: ArmaGarchFilter) -> Training:
    """Return what the filter's fit left."""
    check_is_fitted(self)
    return self._training


def restore(
    self: ArmaGarchFilter, training: Training, options: ModelOptions
) -> ArmaGarchFilter:
    """Make an unfitted filter what it would be after the fit that left `training`."""
    self._check_flags(options)
    self._width(training.clock)
    self.n_features_in_ = len(training.names)
    if all(isinstance(name, str) for name in training.names):
        self.feature_names_in_ = np.array(training.names, dtype=object)
    self._time_column = training.time_column
    self._keep(training, options)
    return self


def _fit_blocks(
    options: ModelOptions, series: FloatArray, blocks: list[Block], bar: tqdm
) -> list[Fit]:
    """Fit one series window by window, each search starting from the last."""
    fits: list[Fit] = []
    whole = options.fit_best(series) if options.is_choice else None
    spec = whole.model.spec if whole else options.largest
    for turn, block in enumerate(blocks):
        window = series[block.window]
        if fits and block.window == blocks[turn - 1].window:
            fits.append(fits[-1])
        elif whole and len(window) == len(series):
            fits.append(whole)
        else:
            fits.append(fit_series(spec, window, fits[-1] if fits else None, turn))
        bar.update()
    return fits
