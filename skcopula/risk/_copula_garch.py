"""A model of assets' returns, from their margins and a copula."""

from typing import Any

import numpy as np

from skcopula._typing import Seed
from skcopula.core import CopulaState, Model, check, warn
from skcopula.families import AsymLaplaceCopula
from skcopula.margins import ArmaGarchFilter, MarginModel
from skcopula.multivariate import MultivariateCopula
from skcopula.risk._model import RiskModel
from skcopula.risk._residuals import EmpiricalResiduals, NormalResiduals, ResidualLaw
from skcopula.risk._state import MarketState, Stress
from skcopula.risk.calibration import CopulaErrors, Rows

_FEWEST_TO_CALIBRATE = 100
# A stress that is rarer than this comes once in forty years of trading days.
_REMOTE = 1e-4


class CopulaGarch(RiskModel):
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

    _state_settings = ("margins", "tail_fraction", "calibrate")

    def __init__(
        self,
        copula: Model | None = None,
        *,
        filter: MarginModel | None = None,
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

    def _check_settings(self) -> None:
        check.check_choice(self.margins, "margins", ("empirical", "normal"))
        check.check_choice(self.calibrate, "calibrate", (True, False))
        if check.check_level(self.tail_fraction, "tail_fraction") >= 0.5:
            raise ValueError(
                f"tail_fraction must be below 1/2, not {self.tail_fraction}."
            )

    def _margin_model(self) -> MarginModel:
        margins = self._part("filter")
        if not isinstance(margins, MarginModel):
            raise TypeError(f"filter must be an ArmaGarchFilter, not {margins!r}.")
        return margins

    def _bytes_needed(self, n_rows: int, n_assets: int) -> float:
        calibration = CopulaErrors.bytes_needed(n_rows, n_assets)
        return super()._bytes_needed(n_rows, n_assets) + self.calibrate * calibration

    def _remedy_for_size(self) -> str:
        if not self.calibrate:
            return super()._remedy_for_size()
        return (
            "Keep about {most:,} assets or fewer, or give the returns as fractions to "
            "RiskForecaster, whose calibration keeps no matrix for each day."
        )

    def _default_copula(self, n_assets: int) -> Model:
        return AsymLaplaceCopula() if n_assets == 2 else MultivariateCopula()

    def _state_after(
        self, margins: MarginModel, rows: Rows, initial: CopulaState, last: CopulaState
    ) -> MarketState:
        residuals = (rows.returns - rows.means) / rows.volatilities
        laws: list[ResidualLaw] = [NormalResiduals()] * residuals.shape[1]
        if self.margins == "empirical":
            laws = [EmpiricalResiduals(z, self.tail_fraction) for z in residuals.T]
        if self.calibrate and len(residuals) < _FEWEST_TO_CALIBRATE:
            raise ValueError(
                f"calibrate=True needs {_FEWEST_TO_CALIBRATE} rows of past errors, "
                f"and X has {len(residuals)}. Give more rows."
            )
        errors = CopulaErrors.fit(rows, initial) if self.calibrate else None
        return MarketState(margins.next_state(), laws, last, errors)

    def _read_stress(self, stress: Stress) -> Stress:
        low, high = self._state.conditions(stress)
        # Among many draws' own values, a few may well be rare.
        chances = np.median(np.atleast_2d(np.minimum(high, 1 - low)), axis=0)
        if chances.min() < _REMOTE:
            warn(
                f"The stress of {self.forecast_.index[chances.argmin()]!r} has a "
                f"chance of {chances.min():.1g} at today's volatility. The other "
                "assets are drawn about as far into their own tails, where no data "
                "supports the model. Take a milder stress, or use RiskForecaster."
            )
        return stress
