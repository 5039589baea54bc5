"""The transformer from returns to standardised ARMA-GARCH residuals."""

from datetime import timedelta
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from tqdm import tqdm

from skcopula._typing import FloatArray, Record
from skcopula.core import check, warn
from skcopula.core.tables import Clock
from skcopula.margins._model import MarginModel
from skcopula.margins._screen import warn_of_filled_rows
from skcopula.margins.garch._model import State
from skcopula.margins.garch._orders import ModelOptions, read_flag, read_model_options
from skcopula.margins.garch._record import read_margins, write_margins
from skcopula.margins.garch._screen import screen_blocks, screen_series
from skcopula.margins.garch._search import Fit, fit_series
from skcopula.margins.garch._state import GarchState
from skcopula.margins.garch._windows import Block, Margin, plan_blocks


class ArmaGarchFilter(MarginModel):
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
        options = self._options()
        with check.unchanged_on_failure(self):
            clock, values = self._take_rows(X)
            blocks = plan_blocks(clock.times, self._width(clock), self.causal)
            n_params = len(options.largest.names)
            screen_blocks(blocks, clock.labels, n_params, moving=self._is_moving())
            for name, series in zip(self._columns, values.T, strict=True):
                screen_series(name, series, blocks, clock.labels)
            warn_of_filled_rows(values)
            total = values.shape[1] * len(blocks)
            with tqdm(total=total, desc="Margins", disable=not self.progress) as bar:
                fits = [_fit_blocks(options, x, blocks, bar) for x in values.T]
        models = [[fit.model for fit in own] for own in fits]
        self._keep([Margin(clock.times, blocks, own) for own in models], options)
        n_failed = [sum(not fit.converged for fit in own) for own in fits]
        self.converged_ = not any(n_failed)
        if not self.converged_:
            failures = ", ".join(
                f"column {name!r} ({count} of {len(blocks)} fits)"
                for name, count in zip(self._columns, n_failed, strict=True)
                if count
            )
            warn(
                f"The ARMA-GARCH fit did not converge for {failures}. Look for wrong "
                "or stale prices, or try lower orders or more rows.",
                ConvergenceWarning,
            )
        return self

    def forecast_rows(self, times: FloatArray, returns: FloatArray) -> FloatArray:
        pairs = zip(self._margins, returns.T, strict=True)
        return np.dstack([margin.forecasts(times, series) for margin, series in pairs])

    def next_state(self) -> GarchState:
        return GarchState.from_states(self._last_states())

    def _last_states(self) -> list[State]:
        """Return the state of each column after the last training row."""
        returns = self.training_rows().values
        return list(map(Margin.last_state, self._margins, returns.T))

    def _is_moving(self) -> bool:
        return self.window is not None

    def _shows_row_labels(self) -> bool:
        return self._is_moving()

    def _write_fit(self) -> Record:
        return write_margins(self._margins)

    def _read_fit(self, record: Record) -> None:
        options = self._options()
        clock = self._history.clock
        moving = self._width(clock) is not None
        margins = read_margins(record, clock.times, options.specs, moving, self.causal)
        self._keep(margins, options)

    def _options(self) -> ModelOptions:
        """Check the settings, and return the models that they allow."""
        options = read_model_options(self.arma, self.garch, self.dist, self.leverage)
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
        return options

    def _width(self, clock: Clock) -> float | None:
        """Return the window on the clock's scale."""
        if self.window is None:
            return None
        if (width := clock.length(self.window, "window")) == np.inf:
            raise ValueError("window must be finite. Use None for one fit to all rows.")
        return width

    def _keep(self, margins: list[Margin], options: ModelOptions) -> None:
        """Hold each column's models, and tabulate their orders and parameters."""
        self._margins = margins
        specs = [margin.models[0].spec for margin in margins]
        self.orders_ = pd.DataFrame([spec.orders for spec in specs], self._columns).T
        used = {name for spec in specs for name in spec.names}
        names = [name for name in options.largest.names if name in used]
        paths = [margin.path(names) for margin in margins]
        if not self._is_moving():
            self.params_ = pd.DataFrame(np.vstack(paths).T, names, self._columns)
            return
        blocks = margins[0].blocks
        lengths = [block.rows.stop - block.rows.start for block in blocks]
        self.params_ = pd.DataFrame(
            np.repeat(np.hstack(paths), lengths, axis=0),
            self._history.clock.labels[blocks[0].rows.start :],
            pd.MultiIndex.from_product([self._columns, names]),
        )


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
