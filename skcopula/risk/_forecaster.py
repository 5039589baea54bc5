"""The forecaster of a portfolio's risk in money, which needs no setting."""

from collections.abc import Hashable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import get_tags

from skcopula._typing import FloatArray, Seed
from skcopula.core import CopulaState, Model, check, showing_progress, warn
from skcopula.core.tables import reject_cells
from skcopula.dynamic import PooledCopula, fast_members
from skcopula.margins import ArchMargins, MarginModel, SharedVolatility, is_arch_model
from skcopula.risk._amounts import Amounts
from skcopula.risk._coverage import Coverage
from skcopula.risk._crashes import crash_chance
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._figures import PATHS
from skcopula.risk._held import HeldState
from skcopula.risk._model import RiskModel
from skcopula.risk._pareto import fit_tail_by_moments
from skcopula.risk._proxies import with_peers
from skcopula.risk._replay import replayed_returns
from skcopula.risk._residuals import EmpiricalResiduals, as_of_late
from skcopula.risk._single import SingleColumn
from skcopula.risk._state import Stress
from skcopula.risk._updates import check_fractions
from skcopula.risk.calibration import FactorErrors, Rows

_FEWEST_ROWS = 100
_TAIL_FRACTION = 0.1
_DOUBTFUL_STRESS = 3.0
# The worst simple return that is still above a total loss.
_WORST = float(np.nextafter(-1, 0))


class RiskForecaster(RiskModel):
    """Forecast what a portfolio can lose, in money, with no setting.

    Every figure is the loss of holdings that are bought and held, in the unit of the
    weights: for amounts in dollars, it is in dollars. The assets learn their
    volatilities together, and a pool of moving copulas joins them. Each portfolio's
    value at risk (VaR) and expected shortfall (CVaR) are then calibrated on its own
    past losses, by filtered historical simulation. A stress may have any size.

    Each asset keeps its own history. NaN marks a gap, and the return after a short one
    runs from the last price, as ``log_returns(prices, gaps="span")`` has it. A young
    asset borrows from its peers, and can be held from its twentieth return on.

    Parameters
    ----------
    copula : copula, optional
        Any copula. It gives the scenarios, the stresses and the shape of the loss over
        several steps. The default is a `PooledCopula`.
    margins : SharedVolatility, ArmaGarchFilter or arch model, optional
        The model of the log returns' means and volatilities; ``SharedVolatility()`` by
        default. A model of the arch package, such as ``arch_model(None, vol="EGARCH",
        o=1)``, is a template for each asset.
    returns : {"log", "simple"}, default="log"
        What `X` holds, as fractions and not in percent. `conditioning`, `sample` and
        `simulate` speak the same.
    random_state : int, Generator or RandomState, optional
        The seed of any simulation that is given none of its own. A fit uses none.
    progress : bool, default=False
        Show what `fit` is doing, which takes about a minute for 1,000 assets.

    Attributes
    ----------
    forecast_ : DataFrame
        The ``mean`` and the ``volatility`` of each asset's next log return.
    filter_ : transformer
        The fitted model of the margins.
    copula_ : copula
        The copula, fitted to the ranks of the residuals.
    tails_ : DataFrame
        The ``scale`` and the ``shape`` of the residuals' Pareto tails.

    See Also
    --------
    backtest : Tests these forecasts, each from the past alone.
    CopulaGarch : A textbook model, whose figures are linear in the returns.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(0, 0.01, (500, 2))
    >>> risk = RiskForecaster().fit(returns[:-1]).update(returns[-1:])
    >>> round(risk.value_at_risk((600, 400), 0.95), -1)
    10.0
    """

    _state: HeldState
    _state_settings = ("returns",)
    _fewest_assets = 1
    _stops_early = True

    def __init__(
        self,
        copula: Model | None = None,
        *,
        margins: Any = None,
        returns: str = "log",
        random_state: Seed = None,
        progress: bool = False,
    ):
        self.copula = copula
        self.margins = margins
        self.returns = returns
        self.random_state = random_state
        self.progress = progress

    def _default_parts(self) -> dict[str, Any]:
        return {"copula": PooledCopula(), "margins": SharedVolatility()}

    def _check_settings(self) -> None:
        check.check_choice(self.returns, "returns", ("log", "simple"))
        check.check_choice(self.progress, "progress", (True, False))

    def _showing_progress(self) -> AbstractContextManager[None]:
        return showing_progress() if self.progress else nullcontext()

    def _margin_model(self) -> MarginModel:
        margins = self._part("margins")
        if is_arch_model(margins):
            return ArchMargins(margins)
        if not isinstance(margins, MarginModel):
            raise TypeError(
                "margins must be a SharedVolatility, an ArmaGarchFilter or an arch "
                f"model that is not fitted, not {margins!r}."
            )
        return margins

    def _default_copula(self, n_assets: int) -> Model:
        if n_assets == 1:
            return SingleColumn()
        return PooledCopula(None if n_assets == 2 else fast_members(n_assets))

    def _check_training_rows(self, returns: pd.DataFrame) -> None:
        n_rows = returns.notna().any(axis=1).sum()
        if n_rows < _FEWEST_ROWS:
            raise ValueError(
                f"RiskForecaster needs {_FEWEST_ROWS} rows of returns, and X has "
                f"{n_rows}. Give a longer history."
            )
        check_fractions(returns)
        every = np.ones(returns.shape[1], dtype=bool)
        Coverage.of(returns.to_numpy()).warn_of_short_histories(returns.columns, every)

    def _allows_gaps(self) -> bool:
        return bool(get_tags(self._margin_model()).input_tags.allow_nan)

    def _weights(self, weights: Amounts) -> FloatArray:
        amounts = super()._weights(weights)
        self._state.coverage.check_holdings(self._names, amounts != 0)
        return amounts

    def _state_after(
        self, margins: MarginModel, rows: Rows, initial: CopulaState, last: CopulaState
    ) -> HeldState:
        residuals = as_of_late((rows.returns - rows.means) / rows.volatilities)
        laws = [
            EmpiricalResiduals(z, _TAIL_FRACTION, fit_tail_by_moments)
            for z in with_peers(residuals)
        ]
        errors = FactorErrors.fit(rows)
        coverage = Coverage.of(rows.returns)
        return HeldState(margins.next_state(), laws, last, errors, coverage=coverage)

    def _is_simple(self) -> bool:
        return self._fitted_as["returns"] == "simple"

    def as_modelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        if not self._is_simple():
            return frame
        values = frame.to_numpy()
        cause = "a simple return is above -1, which is a total loss"
        remedy = "Give fractions and not percent, or pass returns='log'"
        reject_cells(frame, values, values <= -1, cause, remedy)
        return np.log1p(frame)

    def log_jacobians(self, returns: FloatArray) -> FloatArray:
        return (
            -np.nansum(returns, axis=1) if self._is_simple() else np.zeros(len(returns))
        )

    def _as_given(self, returns: FloatArray) -> FloatArray:
        return np.maximum(np.expm1(returns), _WORST) if self._is_simple() else returns

    def _read_stress(self, stress: Stress) -> Stress:
        largest = np.abs(np.clip(0, *stress)).max()
        if largest >= _DOUBTFUL_STRESS:
            warn(
                f"conditioning has a return of size {largest:g}. Is it in percent? "
                "For a move of 10%, give 0.1."
            )
        if not self._is_simple():
            return stress
        if (stress.high <= -1).any():
            raise ValueError(
                f"conditioning has a simple return of {stress.high.min():g}, and one "
                "is above -1, which is a total loss. For a fall of 10%, give -0.1."
            )
        return Stress(*map(self._state.return_for, stress))

    def crash_probability(
        self,
        k: int,
        level: float = 0.05,
        tail: str = "lower",
        *,
        n_paths: int = PATHS,
        random_state: Seed = None,
    ) -> RiskEstimate:
        """Estimate the chance that at least k assets crash together in the next step.

        Parameters
        ----------
        k : int
            How many assets, at least.
        level : float, default=0.05
            An asset crashes if its return is in this share of its own forecast's tail.
        tail : {"lower", "upper"}, default="lower"
            Whether that is its worst returns or its best.
        n_paths, random_state
            As in `simulate`.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        simulation = self._simulation(1, n_paths, random_state)
        n_assets = len(self.forecast_)
        if check.check_count(k, "k") > n_assets:
            raise ValueError(f"k must be at most the {n_assets} assets, not {k}.")
        if check.check_level(level, "level") >= 0.5:
            raise ValueError(
                f"level is the share of a tail, such as 0.05, and {level} is not below "
                "1/2. For joint rises, keep it small and pass tail='upper'."
            )
        if check.check_choice(tail, "tail", ("lower", "upper")) == "upper":
            level = 1 - level
        return crash_chance(
            self._state.copula, n_assets, k, level, n_paths, simulation.rng
        )

    def replay(self, weights: Amounts, start: Hashable, end: Hashable) -> pd.Series:
        """Compute what today's holdings would have lost over some past rows.

        This is a historical stress test. The holdings are bought before the first of
        those rows, and held to the last.

        Parameters
        ----------
        weights : array-like or dict
            As in `value_at_risk`.
        start, end : str, Timestamp or float
            The times of the first and the last return, as in ``X.loc[start:end]``. Rows
            without times go by their positions.

        Returns
        -------
        Series
            Each asset's loss, in the unit of the weights. Their sum is the portfolio's.

        Warns
        -----
        DataWarning
            If a holding had no prices then. It takes the others' mean return.
        """
        amounts = self._amounts(weights, "weights")
        clock, training = self.filter_.training_rows()
        returns = pd.DataFrame(
            np.vstack([training, self._updates]), columns=self._names
        )
        times = np.r_[clock.times, self._update_times]
        summed = replayed_returns(returns, times, clock, (start, end), amounts != 0)
        return pd.Series(0.0 - amounts * np.expm1(summed), self._names, name="loss")
