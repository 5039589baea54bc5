"""From a pair's columns, as they were read, to the scores that copulas take."""

from dataclasses import dataclass

import pandas as pd

from skcopula import ArmaGarchFilter, PseudoObservations
from skcopula.app.inputs._filled import without_filled_rows
from skcopula.app.inputs._lags import warn_of_closing_hours
from skcopula.app.inputs._screens import (
    warn_of_pegs,
    warn_unless_prices,
    warn_unless_returns,
)
from skcopula.core import collecting
from skcopula.margins import changes_without_suspensions, returns_without_suspensions
from skcopula.prices import Kind, align, warn_if_lagged, warn_if_stale


@dataclass(frozen=True)
class Margins:
    """The returns or the changes, their fitted filter, and what it left of them."""

    returns: pd.DataFrame
    filter: ArmaGarchFilter
    residuals: pd.DataFrame


@dataclass(frozen=True)
class Prepared:
    """The scores, and the stages before them that this kind of input has."""

    kind: Kind
    scores: pd.DataFrame
    n_unmatched: int  #: rows in which some asset had no value
    n_filled: int = 0  #: rows in which none moved
    prices: pd.DataFrame | None = None
    margins: Margins | None = None

    @property
    def in_time(self) -> bool:
        """Whether the order of the rows is that of time."""
        is_dated = isinstance(self.scores.index, pd.DatetimeIndex)
        return is_dated or self.kind != "observations"


def _moves(frame: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Return the log returns of prices, the changes of levels, or returns as given."""
    if kind == "returns":
        warn_unless_returns(frame)
        return frame
    warn_if_stale(frame)
    if kind == "levels":
        return changes_without_suspensions(frame)
    warn_unless_prices(frame)
    return returns_without_suspensions(frame)


def _warn_of_lags(returns: pd.DataFrame) -> None:
    """Warn if the assets are a whole row out of step, or else a part of one."""
    if not warn_if_lagged(returns):
        warn_of_closing_hours(returns, "Weekly bars show more of it.")


def prepare(frame: pd.DataFrame, kind: Kind) -> Prepared:
    """Align the columns, and turn them into scores."""
    frame, n_unmatched = align(frame)
    if kind == "observations":
        # The fits warn of any ties that their censoring does not keep out.
        with collecting():
            scores = PseudoObservations().fit_transform(frame)
        return Prepared(kind, scores, n_unmatched)
    if kind == "uniform":
        warn_if_lagged(frame)
        return Prepared(kind, frame, n_unmatched)
    moving = without_filled_rows(frame, kind)
    returns = _moves(moving, kind)
    if kind != "levels":
        warn_of_pegs(returns)
    _warn_of_lags(returns)
    garch = ArmaGarchFilter()
    margins = Margins(returns, garch, garch.fit_transform(returns))
    scores = PseudoObservations().fit_transform(margins.residuals)
    prices = moving if kind == "prices" else None
    n_filled = len(frame) - len(moving)
    return Prepared(kind, scores, n_unmatched, n_filled, prices, margins)
