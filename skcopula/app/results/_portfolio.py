"""What was found of a portfolio, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from skcopula.app._amounts import as_listed
from skcopula.app.results._risk import Forecast, Measure, PastForecasts, Risk

#: The observed companion of the path counts so many of the latest rows.
OBSERVED_ROWS = 250
# A total under this share of the gross holdings is no measure of a book's size.
_LEAST_NET = 0.2


@dataclass(frozen=True)
class ShortHistory:
    """An asset that did not always exist. The fields are keys of the JSON."""

    asset: str
    start: str
    end: str
    rows_missing: int
    rows_without: int  #: those shared, without it and the assets that lack more


@dataclass(frozen=True)
class LeftOut:
    """A holding that has no prices. The fields are keys of the JSON."""

    name: str
    amount: float  #: NaN if the file gives no means to value it
    share: float  #: of the sum of all absolute amounts


@dataclass(frozen=True)
class BookSummary:
    """What is held beside the assets, and in which unit. The fields are JSON keys."""

    unit: str  #: "money" or "weight", of all amounts and risk figures
    total: float  #: the assets and the cash, without what is left out
    cash: float
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]  #: on how its file was read


@dataclass(frozen=True)
class Stress:
    """One scenario. The fields are keys of the JSON."""

    given: Mapping[str, float]
    figures: tuple[Measure, ...]
    mean_returns: Mapping[str, float]

    @property
    def title(self) -> str:
        """The scenario, as --stress takes it."""
        return as_listed(self.given)


@dataclass(frozen=True)
class Replay:
    """Today's holdings, held through a past period. The fields are JSON keys."""

    start: str
    end: str
    n_obs: int
    loss: float
    losses: Mapping[str, float]  #: by asset


@dataclass(frozen=True)
class Standing:
    """The next step's value at risk, among those of the record. The fields are keys."""

    level: float
    today: float
    median: float  #: NaN without a record, as the next is
    share_lower: float  #: of the past forecasts, which were below today's


@dataclass(frozen=True)
class MassCrash:
    """Half of the assets in their worst 5% at once. The fields are JSON keys."""

    fewest: int  #: how many assets that takes today
    today: float
    std_error: float
    n_obs: int  #: the rows of the record, or all rows if there is none
    observed: int
    observed_interval: tuple[float, float]  #: of its share of those rows
    expected: float  #: by the forecasts for those rows; NaN if there were none


@dataclass(frozen=True)
class Dependence:
    """How two or more assets crash together."""

    #: Every pair's chi, today's and observed, the highest lower one first.
    pairs: pd.DataFrame
    #: The largest risks, with those that crash together side by side.
    order: tuple[str, ...]
    #: The average pair's lower chi at each time: the ``estimate``, and ``observed``.
    history: pd.DataFrame
    mass_crash: MassCrash

    @property
    def crash_chi(self) -> float:
        """The average pair's lower chi, for the next step."""
        return float(self.pairs["chi_lower"].mean())


@dataclass(frozen=True, kw_only=True)
class Portfolio:
    """All that was found of a portfolio."""

    n_obs: int
    start: str
    end: str
    n_unmatched: int
    n_filled: int
    step: str  #: what one row is: a "day", a "week", a "month" or else a "step"
    book: BookSummary
    short_histories: tuple[ShortHistory, ...]
    has_return: pd.DataFrame  #: by time and asset
    risk: Risk
    forecasts: tuple[Forecast, ...]  #: the figures of ``risk``
    standing: Standing  #: at the highest level
    records: tuple[PastForecasts, ...]  #: one for each level, or none
    #: The record's ``loss`` at each time, and its value at risk under each level.
    past: pd.DataFrame
    stresses: tuple[Stress, ...]
    replays: tuple[Replay, ...]
    split_level: float  #: of the shortfall that is split among the assets
    #: By asset: ``weight``, ``volatility``, ``contribution``, ``crash_share``,
    #: ``value_at_risk_without``, ``n_returns``, ``first_return`` and ``last_return``.
    assets: pd.DataFrame
    dependence: Dependence | None  #: None for one asset

    @property
    def is_of_gross(self) -> bool:
        """Whether shorts leave too little of the total to take percentages of it."""
        return bool(self.book.total < _LEAST_NET * self.assets["weight"].abs().sum())

    @property
    def base(self) -> float:
        """What percentages are of: the total, or the sum of longs and shorts."""
        gross = float(self.assets["weight"].abs().sum())
        return gross if self.is_of_gross else self.book.total

    @property
    def largest_risks(self) -> pd.DataFrame:
        """The assets, by the size of their contributions."""
        return self.assets.sort_values(
            "contribution", key=abs, ascending=False, kind="stable"
        )
