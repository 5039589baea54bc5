"""How a model of assets' returns is fitted, follows new rows, and is saved."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted, validate_data

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import (
    Composite,
    CopulaState,
    Model,
    Store,
    as_copula,
    check,
    check_memory,
    tell,
    telling_of,
    unfrozen,
)
from skcopula.core.tables import Clock, as_pandas, format_label, in_order, read_times
from skcopula.margins import MarginModel, PseudoObservations, with_nulls
from skcopula.multivariate import bytes_to_fit, readings_of
from skcopula.risk._figures import RiskFigures
from skcopula.risk._residuals import tail_table
from skcopula.risk._returns import sorted_returns
from skcopula.risk._state import MarketState
from skcopula.risk._updates import check_unit, warn_of_gap
from skcopula.risk.calibration import Rows

# An asset's usual volatility is that of so many of the latest training rows.
_USUAL_ROWS = 1000
# The margins and the calibration keep about so many tables the size of the returns.
_TABLES = 12


class RiskModel(Composite, RiskFigures, ABC):
    """A model of the margins, a law for each asset's residuals, and a copula."""

    copula: Model | None
    #: The settings that figures depend on, which may change after a fit.
    _state_settings: ClassVar[tuple[str, ...]]
    _fewest_assets: ClassVar[int] = 2

    @abstractmethod
    def _check_settings(self) -> None:
        """Refuse settings that are out of range."""

    @abstractmethod
    def _margin_model(self) -> MarginModel:
        """Return the model of the margins that the settings ask for."""

    @abstractmethod
    def _default_copula(self, n_assets: int) -> Model:
        """Return the copula that None stands for."""

    @abstractmethod
    def _state_after(
        self, margins: MarginModel, rows: Rows, initial: CopulaState, last: CopulaState
    ) -> MarketState:
        """Return the state after the training rows, from the copula's at both ends."""

    def _showing_progress(self) -> AbstractContextManager[None]:
        """Return the context of a fit that the user asked for."""
        return nullcontext()

    def _allows_gaps(self) -> bool:
        """Say whether a return may be NaN."""
        return False

    def _check_training_rows(self, returns: pd.DataFrame) -> None:
        """Refuse returns that this model cannot be fitted to."""

    def _bytes_needed(self, n_rows: int, n_assets: int) -> float:
        """Estimate the memory of a fit."""
        return bytes_to_fit(n_rows, n_assets) + 8.0 * _TABLES * n_rows * n_assets

    def _remedy_for_size(self) -> str:
        """Say what to do about too many assets, with ``{most}`` for those that fit."""
        return (
            "Keep about {most:,} assets or fewer, and let an index stand for the "
            "smaller holdings, or use a machine with more memory."
        )

    def check_size(self, n_rows: int, n_assets: int, n_fits: int = 1) -> None:
        """Refuse so many fits at once if they would run out of memory."""
        check_memory(
            lambda count: n_fits * self._bytes_needed(n_rows, count),
            n_assets,
            f"Modelling {n_assets:,} assets over {n_rows:,} rows",
            self._remedy_for_size(),
        )

    def as_modelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the user's returns as the kind that the margins take."""
        return frame

    def log_jacobians(self, returns: FloatArray) -> FloatArray:
        """Return what turns the log densities of those rows into the user's."""
        return np.zeros(len(returns))

    def gains_of(self, returns: FloatArray) -> FloatArray:
        """Return what a holding of 1 gains by each of the user's returns."""
        return self._state.gain(self.as_modelled(pd.DataFrame(returns)).to_numpy())

    def _readings(self, name: str) -> Sequence[Sequence[Model]]:
        return readings_of(name)

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Fit the filter, the law of the residuals, and the copula.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_assets)
            Returns. Rows without times run from oldest to newest. `RiskForecaster`
            takes NaN for gaps, as from ``log_returns(prices, gaps="span")``.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted model.
        """
        with self._showing_progress(), check.unchanged_on_failure(self):
            margins, scores, copula = self._fit_margins(X)
            with telling_of("copula"):
                copula = copula.fit(scores, None)
            return self._join(margins, copula)

    def fit_to_forecast(self, X: TableLike) -> MarketState:
        """Fit no more than a forecast needs, and return the state after the rows."""
        margins, scores, copula = self._fit_margins(X)
        if unfrozen(copula) is copula:
            with telling_of("copula"):
                copula = copula.fit_to_forecast(scores)
        return self._join(margins, copula)._state

    def sorted_rows(self, X: TableLike) -> tuple[pd.DataFrame, Clock]:
        """Return checked returns from oldest to newest, and their times."""
        return sorted_returns(X, self._fewest_assets, self._allows_gaps())

    def _fit_margins(self, X: TableLike) -> tuple[MarginModel, TableLike, Model]:
        """Return the fitted margins, the ranks of their residuals, and a copula."""
        self._check_settings()
        self._fitted_as = {name: getattr(self, name) for name in self._state_settings}
        # Any other output would lose the times, or rename numbered columns.
        margins = clone(self._margin_model()).set_output(transform="default")
        X = as_pandas(X)
        frame, _ = self.sorted_rows(X)
        self.check_size(*frame.shape)
        copula = self.copula
        if copula is None:
            copula = self._default_copula(frame.shape[1])
        _check_frozen(copula, frame.columns)
        validate_data(self, X, skip_check_array=True)
        self._check_training_rows(frame)
        returns = self.as_modelled(frame)
        if not isinstance(X, pd.DataFrame):
            returns = returns.to_numpy()
        ranks = PseudoObservations().set_output(transform="default")
        with telling_of("volatilities"):
            residuals = margins.fit_transform(returns)
        return margins, ranks.fit_transform(residuals), clone(copula)

    def _join(self, margins: MarginModel, copula: Model) -> Self:
        """Set every result, from parts that are fitted already."""
        tell("calibration")
        clock, returns = margins.training_rows()
        means, volatilities = margins.forecast_rows(clock.times, returns)
        ranks = pd.DataFrame((returns - means) / volatilities).rank()
        scores = np.ascontiguousarray(ranks / (ranks.count() + 1))
        initial = copula.initial_state()
        # A frozen copula has learnt from other rows, and has yet to see these.
        is_frozen = unfrozen(copula) is not copula
        last = initial.after_rows(scores) if is_frozen else copula.next_state()
        rows = Rows(returns, means, volatilities, scores)
        state = self._state_after(margins, rows, initial, last)
        self._names = pd.Index(margins.column_names())
        self.filter_ = margins
        self.copula_ = copula
        self.tails_ = tail_table(state.laws, self._names)
        self._updates = returns[:0]
        self._update_times = np.empty(0)
        self._latest = clock.take(slice(-1, None))
        return self._set_state(state)

    def _set_state(self, state: MarketState) -> Self:
        moments = np.transpose([state.margins.mean[0], state.margins.volatility[0]])
        self._state = state
        self.forecast_ = pd.DataFrame(moments, self._names, ["mean", "volatility"])
        return self

    def update(self, X: TableLike) -> Self:
        """Move on through new rows, with no refit.

        The variances, a moving copula and the calibration all follow, as they do in
        `backtest` between its refits. `filter_` and `copula_` stay as they were fitted.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_assets)
            Returns that come after every row seen so far. One row may be a Series, or
            a flat array.

        Returns
        -------
        self
            The model, which now looks forward from the last of these rows.

        Warns
        -----
        DataWarning
            If rows are missing before these, or they seem to be in another unit, such
            as percent. Rows that look like prices are refused.
        """
        frame, clock = self._new_rows(X)
        if not len(frame):
            return self
        training = self.filter_.training_rows()
        is_timed = self._is_timed(clock)
        if is_timed and not self._is_later(clock):
            raise ValueError(
                f"X starts at {format_label(clock.labels[0])}, and the model has seen "
                f"the rows up to {format_label(self._latest.labels[0])}. Give only "
                "later rows, or call fit to start again."
            )
        volatility = self.forecast_["volatility"].to_numpy()
        check_unit(
            frame,
            volatility,
            pd.DataFrame(training.values[-_USUAL_ROWS:]).std().to_numpy(),
        )
        times = np.full(len(frame), np.nan)
        if is_timed and training.clock.kind == clock.kind:
            warn_of_gap(training.clock, self._latest, clock)
            times = clock.times
        self._follow(self.as_modelled(frame).to_numpy(), times)
        if is_timed or clock.in_days:
            self._latest = clock.take(slice(-1, None))
        return self

    def score(
        self, X: TableLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Compute the mean log density of some returns, each given the rows before it.

        This is the ``log_score`` of `backtest`. The model stays as it is.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_assets)
            Returns that follow the last row. Any others take their place by time among
            the training rows, as in `ArmaGarchFilter.transform`.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), optional
            The weights of the mean.

        Returns
        -------
        float
            Higher is better.
        """
        frame, clock = self._new_rows(X)
        if not len(frame):
            raise ValueError("X has no rows. Pass at least one row of returns.")
        training = self.filter_.training_rows()
        returns = self.as_modelled(frame).to_numpy()
        timeline = training.merge(clock, returns)
        follows = timeline.rows.min() >= len(training.values)
        if follows and (not self._is_timed(clock) or self._is_later(clock)):
            outcomes, _ = self._state.update(returns)
            log_densities = outcomes.log_densities
        else:
            forecasts = self.filter_.forecast_rows(timeline.times, timeline.values)
            initial = self.copula_.initial_state()
            state = replace(self._state, copula=initial, errors=None)
            outcomes, _ = state.observe(timeline.values, *forecasts)
            log_densities = outcomes.log_densities[timeline.rows]
        log_densities = log_densities + self.log_jacobians(returns)
        weights = check.check_weights(sample_weight, len(frame))
        if len(frame) > 1:
            weights = in_order(X, weights)
        return check.weighted_mean(log_densities, weights)

    def _is_timed(self, clock: Clock) -> bool:
        """Say whether new rows have times, and not only numbers from 0 again."""
        if "rows" in (clock.kind, self._latest.kind):
            return False
        return clock.in_days or clock.times[0] != 0

    def _is_later(self, clock: Clock) -> bool:
        return self._latest.compare(clock)[0] > self._latest.times[0]

    def _new_rows(self, X: TableLike) -> tuple[pd.DataFrame, Clock]:
        """Return returns in the order of time and of the assets, and their times."""
        check_is_fitted(self)
        if isinstance(X, pd.Series):
            X = pd.DataFrame([X])
        elif np.ndim(X) == 1:
            X = np.atleast_2d(X)
        X = as_pandas(X)
        frame, clock = self.sorted_rows(X)
        if isinstance(X, pd.DataFrame) and set(X.columns) == set(self._names):
            frame = frame[self._names]
        elif frame.shape[1] != len(self._names) or (
            _has_labels(frame.columns) and _has_labels(self._names)
        ):
            raise ValueError(
                f"X has the columns {list(frame.columns)}, but the assets are "
                f"{list(self._names)}. Give a return for each."
            )
        return frame, clock

    def _follow(self, returns: FloatArray, times: FloatArray) -> None:
        """Move the state through rows of shape (n_rows, n_assets), and keep them.

        Their times are on the clock of the training rows, or NaN if they had none.
        """
        _, state = self._state.update(returns)
        self._set_state(state)
        self._updates = np.concatenate([self._updates, returns])
        self._update_times = np.concatenate([self._update_times, times])

    def to_record(self, store: Store) -> Record:
        check_is_fitted(self)
        copula = getattr(self.copula_, "best_estimator_", None) or self.copula_
        has_times = self._latest.kind != "rows"
        return {
            "fitted_as": store.write_setting(
                self._fitted_as | {"filter": self.filter_}
            ),
            "filter": self.filter_.to_record(store),
            "copula": store.write_model(copula),
            "updates": with_nulls(self._updates),
            "update_times": with_nulls(self._update_times),
            "latest": store.write_index(self._latest.labels) if has_times else None,
        }

    def from_record(self, record: Record, store: Store) -> Self:
        fitted_as = store.read_setting(record["fitted_as"])
        margins = fitted_as.pop("filter").from_record(record["filter"], store)
        margins.set_output(transform="default")
        # The state is built under the settings of the fit.
        settings = self.get_params(deep=False)
        self.set_params(**fitted_as)._check_settings()
        self._fitted_as = {name: fitted_as[name] for name in self._state_settings}
        self._join(margins, store.read_model(record["copula"]))
        if record["latest"] is not None:
            latest = pd.DataFrame(index=store.read_index(record["latest"]))
            self._latest = read_times(latest, 1)
        if len(record["updates"]):
            updates = np.array(record["updates"], dtype=np.float64)
            times = np.array(record.get("update_times"), dtype=np.float64)
            self._follow(updates, np.broadcast_to(times, len(updates)))
        return self.set_params(**settings)


def _check_frozen(copula: Model, assets: pd.Index) -> None:
    """Refuse what is no copula, and a frozen one whose columns are not the assets."""
    fitted = as_copula(copula)
    if fitted is copula:
        return
    count = getattr(fitted, "n_features_in_", len(assets))
    if count != len(assets):
        raise ValueError(
            f"The frozen copula has {count} columns, and X has {len(assets)}. Give a "
            "return for each of its columns, or let the copula be fitted."
        )
    names = list(getattr(fitted, "feature_names_in_", assets))
    pairs = zip(names, assets, strict=True)
    if count > 2 and any(name != asset and name in assets for name, asset in pairs):
        raise ValueError(
            f"The frozen copula has the columns {names}, and X has {list(assets)}. "
            "Put the columns of X in the copula's order."
        )


def _has_labels(columns: pd.Index) -> bool:
    """Say whether columns are called anything but their positions."""
    return list(columns) != list(range(len(columns)))
