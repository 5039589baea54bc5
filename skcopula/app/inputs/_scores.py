"""From some assets' columns, as they were read, to the scores that copulas take."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skcopula import ArmaGarchFilter, PseudoObservations
from skcopula.core import collecting, warn
from skcopula.margins import returns_without_suspensions
from skcopula.prices import Kind, align, warn_if_lagged, warn_if_stale

# Returns are about as often negative as positive, and hardly follow the last row's.
_RARE_SIGN = 0.05
_STRONG_MEMORY = 0.6
_FEWEST_TO_SCREEN = 30
# Two steps this close, relative to their size, are one straight line but for rounding.
_STRAIGHT = 0.05
# Real prices of both assets lie on such a line in far fewer rows than this share.
_BEYOND_CHANCE = 0.03


@dataclass(frozen=True)
class Margins:
    """The returns, their fitted filter, and what it left of them."""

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


def _without_filled_rows(frame: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Leave out the rows in which no asset moved, such as filled holidays.

    They pile up in the middle of the scores, which makes both tails look dependent.
    """
    moves = frame.diff() if kind == "prices" else frame
    still = (moves == 0).all(axis=1)
    if still.any() and still.iloc[1:].all():
        raise ValueError(
            f"{' and '.join(frame)} are constant over these rows, so they have no "
            "dependence to fit. Choose other assets or dates."
        )
    moving = frame[~still]
    return moving[~_interpolated_or_copied(moving, kind)]


def _interpolated_or_copied(frame: pd.DataFrame, kind: Kind) -> np.ndarray:
    """Mark, and warn of, rows with both prices interpolated or both returns copied."""
    if kind == "prices":
        steps = frame.diff()
        how = "prices lie on a straight line between their neighbours"
        same = (steps.shift(-1) - steps).abs() < _STRAIGHT * steps.abs()
    else:
        steps = frame
        how = "returns repeat those of the row before"
        same = steps.diff() == 0
    marked = same.all(axis=1).to_numpy()
    # Values that move by a few ticks repeat their steps by chance.
    has_fine_ticks = (steps.round(10).nunique() > min(len(frame) / 4, 100)).all()
    if not has_fine_ticks or marked.sum() < max(_BEYOND_CHANCE * len(frame), 10):
        return np.zeros(len(frame), bool)
    every = "both" if frame.shape[1] == 2 else "all"
    warn(
        f"In {marked.sum():,} rows {every} {how}, as on filled weekends. They were "
        "left out, and counted as rows in which no asset moved."
    )
    return marked


def _unlike_returns(column: pd.Series) -> str:
    """Say how a column does not look like returns, if it does not."""
    moves = column[column != 0]
    if len(moves) < _FEWEST_TO_SCREEN or column.nunique() < 3:
        return ""
    if column.is_monotonic_increasing or column.is_monotonic_decreasing:
        return "the rows are sorted by it"
    for word, share in (("positive", moves > 0), ("negative", moves < 0)):
        if share.mean() > 1 - _RARE_SIGN:
            return f"{share.mean():.0%} of its values other than zero are {word}"
    ranks = column.rank().to_numpy()
    if np.corrcoef(ranks[1:], ranks[:-1])[0, 1] > _STRONG_MEMORY:
        return "each row is close to the last, as in sorted rows or levels"
    return ""


def _warn_unless_returns(frame: pd.DataFrame) -> None:
    """Warn of columns that the filter would distort, because they are not returns."""
    for name, column in frame.items():
        if reason := _unlike_returns(column):
            warn(
                f"{name} does not look like returns: {reason}. The filter takes the "
                "rows for returns in the order of time, and can distort or reverse the "
                "dependence of other data. For claims, rain, flows or surveys, use "
                "input='observations' (--input observations)."
            )


def _warn_of_lags(returns: pd.DataFrame) -> None:
    """Warn of any asset that is a row out of step with the other, or with the rest."""
    if returns.shape[1] == 2:
        warn_if_lagged(returns)
        return
    ranks = returns.rank()
    total = ranks.sum(axis=1)
    for name, column in ranks.items():
        warn_if_lagged(pd.DataFrame({name: column, "the other assets": total - column}))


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
    moving = _without_filled_rows(frame, kind)
    if kind == "prices":
        warn_if_stale(moving)
        returns = returns_without_suspensions(moving)
    else:
        returns = moving
        _warn_unless_returns(returns)
    _warn_of_lags(returns)
    garch = ArmaGarchFilter()
    margins = Margins(returns, garch, garch.fit_transform(returns))
    scores = PseudoObservations().fit_transform(margins.residuals)
    prices = moving if kind == "prices" else None
    n_filled = len(frame) - len(moving)
    return Prepared(kind, scores, n_unmatched, n_filled, prices, margins)
