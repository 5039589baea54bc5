"""A model of assets' returns, from their margins and a copula."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted, validate_data

from skcopula._typing import FloatArray, Record, Seed, TableLike
from skcopula.core import Composite, Model, Store, as_copula, check, unfrozen
from skcopula.core.tables import Clock, as_pandas, format_label, in_order, read_times
from skcopula.families import AsymLaplaceCopula
from skcopula.margins import ArmaGarchFilter, MarginModel, PseudoObservations
from skcopula.multivariate import MultivariateCopula, readings_of
from skcopula.risk._calibration import WINDOW, Errors
from skcopula.risk._forecast import Forecast
from skcopula.risk._residuals import (
    EmpiricalResiduals,
    NormalResiduals,
    ParetoTail,
    ResidualLaw,
)
from skcopula.risk._returns import sorted_returns
from skcopula.risk._simulation import PATHS, RiskModel
from skcopula.risk._updates import check_unit, warn_of_gap

_FEWEST_TO_CALIBRATE = 100


def _ranks(residuals: TableLike) -> TableLike:
    """Return uniform scores, in the same kind of table."""
    return PseudoObservations().set_output(transform="default").fit_transform(residuals)


class CopulaGarch(Composite, RiskModel):
    """ARMA-GARCH margins joined by any copula, for simulation and risk measures.

    Every figure looks forward from the last row that was seen, in the unit of the
    returns. A return over several steps is their sum, and a portfolio's is the weighted
    sum of its assets'. A loss is minus a return, so risk measures are positive.

    Parameters
    ----------
    copula : copula, optional
        Any copula, or a `ModelComparison`. A dynamic or pooled one moves with every row
        and along simulated paths, and a local one holds its last parameters. The
        default is ``AsymLaplaceCopula()``, or ``MultivariateCopula()`` beyond a pair.
    filter : ArmaGarchFilter, optional
        The model of each asset's mean and variance; ``ArmaGarchFilter()`` by default.
    margins : {"empirical", "normal"}, default="empirical"
        The law of the standardised residuals. The empirical one has generalised Pareto
        tails, so that simulation can pass the worst day seen.
    tail_fraction : float, default=0.1
        The share of the residuals in each of those tails.
    calibrate : bool, default=False
        Correct each portfolio's value at risk, shortfall and contributions by that
        portfolio's own forecast errors in the last 500 rows. Hedges need this.
    random_state : int, Generator or RandomState, optional
        The seed of any simulation that is given none of its own. A fit uses none.

    Attributes
    ----------
    filter_ : ArmaGarchFilter
        The fitted filter.
    copula_ : copula
        The copula, fitted to the ranks of the residuals.
    forecast_ : DataFrame
        The ``mean`` and the ``volatility`` of each asset's next return.
    tails_ : DataFrame
        The ``scale`` and the ``shape`` of each Pareto tail; empty for normal margins.

    See Also
    --------
    backtest : Tests these forecasts, each from the past alone.
    PooledCopula : The copula that forecasts best.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (500, 2))
    >>> market = CopulaGarch(calibrate=True).fit(returns[:-1]).update(returns[-1:])
    >>> round(market.value_at_risk((1, -1), 0.95).value, 2)
    0.02
    """

    def __init__(
        self,
        copula: Model | None = None,
        *,
        filter: ArmaGarchFilter | None = None,
        margins: str = "empirical",
        tail_fraction: float = 0.1,
        calibrate: bool = False,
        random_state: Seed = None,
    ):
        self.copula = copula
        self.filter = filter
        self.margins = margins
        self.tail_fraction = tail_fraction
        self.calibrate = calibrate
        self.random_state = random_state

    def _default_parts(self) -> dict[str, Any]:
        return {"copula": "asym-laplace", "filter": ArmaGarchFilter()}

    def _readings(self, name: str) -> Sequence[Sequence[Model]]:
        return readings_of(name)

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Fit the filter, the law of the residuals, and the copula.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_assets)
            Finite returns. Rows without times run from oldest to newest.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted model.
        """
        with check.unchanged_on_failure(self):
            margins, scores, copula, clock = self._fit_margins(X)
            return self._join(margins, copula.fit(scores, None), clock)

    def _check_settings(self) -> None:
        check.check_choice(self.margins, "margins", ("empirical", "normal"))
        check.check_choice(self.calibrate, "calibrate", (True, False))
        if check.check_level(self.tail_fraction, "tail_fraction") >= 0.5:
            raise ValueError(
                f"tail_fraction must be below 1/2, not {self.tail_fraction}."
            )

    def _fit_margins(self, X: TableLike) -> tuple[MarginModel, TableLike, Model, Clock]:
        """Return the fitted filter, its ranks, a copula to fit, and the times."""
        self._check_settings()
        margins = ArmaGarchFilter() if self.filter is None else self.filter
        if not isinstance(margins, MarginModel):
            raise TypeError(f"filter must be an ArmaGarchFilter, not {margins!r}.")
        frame, clock = sorted_returns(X := as_pandas(X))
        copula = _default_copula(frame.shape[1]) if self.copula is None else self.copula
        _check_frozen(copula, frame.columns)
        validate_data(self, X, skip_check_array=True)
        self._names = frame.columns
        # Any other output would lose the times, or rename numbered columns.
        margins = clone(margins).set_output(transform="default")
        return margins, _ranks(margins.fit_transform(X)), clone(copula), clock

    def _join(self, margins: MarginModel, copula: Model, clock: Clock) -> Self:
        """Set every result, from parts that are fitted already."""
        times, returns = margins.training_rows()
        mean, deviation = margins.forecast_rows(times.times, returns)
        z = (returns - mean) / deviation
        names = self._names
        laws: list[ResidualLaw] = [NormalResiduals()] * len(names)
        tails: dict[tuple[object, str], ParetoTail] = {}
        for k, name in enumerate(names if self.margins == "empirical" else []):
            laws[k] = law = EmpiricalResiduals(z[:, k], self.tail_fraction)
            tails |= {(name, "lower"): law.lower, (name, "upper"): law.upper}
        self.filter_ = margins
        self.copula_ = copula
        self.tails_ = pd.DataFrame(tails, ["scale", "shape"]).T
        u = np.ascontiguousarray(pd.DataFrame(z).rank() / (len(z) + 1))
        first = copula.initial_state()
        errors = None
        # A frozen copula has learnt from other rows, and has yet to see these.
        is_frozen = unfrozen(copula) is not copula
        step = first.after_rows(u) if is_frozen else copula.next_state()
        if self.calibrate:
            if len(z) < _FEWEST_TO_CALIBRATE:
                raise ValueError(
                    f"calibrate=True needs {_FEWEST_TO_CALIBRATE} rows of past errors, "
                    f"and X has {len(z)}. Give more rows."
                )
            correlations = first.after_rows(u[:-WINDOW]).correlations(u[-WINDOW:])
            errors = Errors(
                returns[-WINDOW:], mean[-WINDOW:], deviation[-WINDOW:], correlations
            )
        self._fitted_as = {
            name: getattr(self, name)
            for name in ("margins", "tail_fraction", "calibrate")
        }
        self._updates = returns[:0]
        self._latest = clock.take(slice(-1, None))
        return self._set_state(Forecast(margins.next_state(), laws, step, errors))

    def _set_state(self, state: Forecast) -> Self:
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
        check_unit(frame, volatility, training.values.std(axis=0))
        if is_timed and training.clock.kind == clock.kind:
            warn_of_gap(training.clock, self._latest, clock)
        self._follow(frame.to_numpy())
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
        timeline = training.merge(clock, frame.to_numpy())
        follows = timeline.rows.min() >= len(training.values)
        if follows and (not self._is_timed(clock) or self._is_later(clock)):
            log_densities = self._state.follow(frame.to_numpy())[0].log_scores
        else:
            mean, deviation = self.filter_.forecast_rows(
                timeline.times, timeline.values
            )
            first = self._state._replace(copula=self.copula_.initial_state())
            z = (timeline.values - mean) / deviation
            log_densities = first.log_densities(z, deviation)[0][timeline.rows]
        weights = check.check_weights(sample_weight, len(frame))
        return check.weighted_mean(
            log_densities, in_order(X, weights) if len(frame) > 1 else weights
        )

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
        frame, clock = sorted_returns(X := as_pandas(X))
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

    def _follow(self, returns: FloatArray) -> None:
        self._set_state(self._state.follow(returns)[1])
        self._updates = np.concatenate([self._updates, returns])

    def to_record(self, store: Store) -> Record:
        check_is_fitted(self)
        latest = self._latest
        copula = self.copula_
        copula = getattr(copula, "best_estimator_", None) or copula
        return {
            # The settings may have changed since the fit.
            "fitted_as": store.write_setting(
                self._fitted_as | {"filter": self.filter_}
            ),
            "filter": self.filter_.to_record(store),
            "copula": store.write_model(copula),
            "updates": self._updates.tolist(),
            "latest": None
            if latest.kind == "rows"
            else store.write_index(latest.labels),
        }

    def from_record(self, record: Record, store: Store) -> Self:
        then = store.read_setting(record["fitted_as"])
        now = self.get_params(deep=False)
        margins = then.pop("filter").from_record(record["filter"], store)
        self.set_params(**then)._check_settings()
        self._names = pd.Index(record["filter"]["columns"])
        index = record["latest"]
        latest = None if index is None else pd.DataFrame(index=store.read_index(index))
        margins.set_output(transform="default")
        self._join(margins, store.read_model(record["copula"]), read_times(latest, 1))
        if len(record["updates"]):
            self._follow(np.array(record["updates"], dtype=np.float64))
        return self.set_params(**now)


def _check_frozen(copula: Model, assets: pd.Index) -> None:
    """Refuse what is no copula, and a frozen one whose columns are not the assets."""
    if (fitted := as_copula(copula)) is copula:
        return
    if (count := getattr(fitted, "n_features_in_", len(assets))) != len(assets):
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


def _default_copula(n_assets: int) -> Model:
    """Return the paper's model, for so many assets."""
    return AsymLaplaceCopula() if n_assets == 2 else MultivariateCopula()


def fit_forecast(model: CopulaGarch, returns: pd.DataFrame) -> Forecast:
    """Fit a clone no further than a forecast needs, and return its state."""
    model = clone(model)
    margins, scores, copula, clock = model._fit_margins(returns)
    if unfrozen(copula) is copula:
        copula = copula.fit_to_forecast(scores)
    return model._join(margins, copula, clock)._state


def join_margins(
    margins: MarginModel,
    residuals: pd.DataFrame,
    copula: Model,
    calibrate: bool = False,
) -> CopulaGarch:
    """Return the risk model of a filter and a copula that are fitted already."""
    model = CopulaGarch(calibrate=calibrate)
    clock = read_times(residuals, len(residuals))
    model._names = residuals.columns
    return model._join(margins, copula, clock.take(clock.order()))


def portfolio_losses(
    model: CopulaGarch, weights: Sequence[float], random_state: Seed
) -> FloatArray:
    """Simulate one step's losses, uncalibrated, once for several measures."""
    return model._losses(1, PATHS, random_state) @ model._amounts(weights, "weights")
