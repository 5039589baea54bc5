"""What was found of a portfolio, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from skcopula.app._amounts import as_listed
from skcopula.app.results._risk import Measure, Risk

#: The level of the shortfall that is split among the assets.
SPLIT_LEVEL = 0.95
#: The observed companion of the path counts so many of the latest rows.
OBSERVED_ROWS = 250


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


@dataclass(frozen=True, kw_only=True)
class Portfolio:
    """All that was found of a portfolio."""

    n_obs: int
    start: str
    end: str
    n_unmatched: int
    n_filled: int
    book: BookSummary
    short_histories: tuple[ShortHistory, ...]
    risk: Risk
    stresses: tuple[Stress, ...]
    #: By asset: ``weight``, ``volatility``, ``contribution`` and ``crash_share``.
    assets: pd.DataFrame
    #: Every pair's chi, today's and observed, the highest lower one first.
    pairs: pd.DataFrame
    order: tuple[str, ...]  #: the assets, with those that crash together side by side
    #: The average pair's lower chi at each time: the ``estimate``, and ``observed``.
    history: pd.DataFrame

    @property
    def crash_chi(self) -> float:
        """The average pair's lower chi, for the next step."""
        return float(self.pairs["chi_lower"].mean())
