"""From a portfolio's columns, as they were read, to returns that keep their gaps."""

from dataclasses import dataclass

import pandas as pd
from scipy.sparse.csgraph import connected_components

from skcopula.app.inputs._calendar import Calendar, is_absent, on_one_calendar
from skcopula.app.inputs._filled import moves_of, without_filled_rows
from skcopula.app.inputs._lags import warn_of_closing_hours
from skcopula.app.inputs._screens import (
    warn_of_pegs,
    warn_unless_prices,
    warn_unless_returns,
)
from skcopula.core import warn
from skcopula.core.tables import format_label
from skcopula.margins import LONGEST_CLOSURE, returns_without_suspensions
from skcopula.prices import Kind, align, listing, warn_if_stale
from skcopula.risk import FEWEST_RETURNS, holds_fractions

# An asset has stopped for good after a quarter with no value, in days or else in rows.
_FOR_GOOD = pd.Timedelta(days=90)
_ROWS_FOR_GOOD = 60
_CORRECTED = (
    "The figures over several days are corrected for it, by how far this portfolio's "
    "own losses have followed each other."
)
_NOT_CORRECTED = "Give returns as fractions, and those over several days are corrected."


@dataclass(frozen=True)
class Panel:
    """The returns of the assets that can be modelled, and what became of the others."""

    returns: pd.DataFrame  #: NaN where an asset has none
    n_unmatched: int  #: rows left out because too few assets had a value
    n_filled: int  #: rows left out because no asset moved
    values: pd.DataFrame  #: those assets' prices or returns, in the rows that were kept
    stopped: dict[str, str]  #: the last date of each asset that stopped for good
    constant: list[str]  #: the assets that never moved
    too_young: dict[str, int]  #: the count of each asset that has too few returns
    notes: list[str]


def _stopped_for_good(frame: pd.DataFrame) -> dict[str, str]:
    """Return the last date of each asset whose values ended long before the panel."""
    stopped = {}
    for name, column in frame.items():
        last = column.notna().to_numpy().nonzero()[0][-1]
        n_missed = len(frame) - 1 - last
        if isinstance(frame.index, pd.DatetimeIndex):
            is_long = frame.index[-1] - frame.index[last] > _FOR_GOOD
        else:
            is_long = n_missed > _ROWS_FOR_GOOD
        if is_long and n_missed > LONGEST_CLOSURE:
            stopped[str(name)] = format_label(frame.index[last])
    return stopped


def _check_overlap(frame: pd.DataFrame) -> None:
    """Refuse assets that share no time with the others, not even through a third."""
    known = frame.notna().to_numpy(float)
    n_groups, groups = connected_components(known.T @ known > 0)
    if n_groups > 1:
        largest = pd.Series(groups).mode()[0]
        apart = list(frame.columns[groups != largest])
        others = list(frame.columns[groups == largest])
        raise ValueError(
            f"There is no time in common between {listing(apart)} and "
            f"{listing(others)}, so nothing shows how they move together. Give files "
            "that cover the same period with bars at the same times, or leave some out."
        )


def _too_young(moves: pd.DataFrame) -> dict[str, int]:
    """Return the number of moves of each asset that has too few for a figure."""
    counts = moves.count()
    return {str(name): int(n) for name, n in counts[counts < FEWEST_RETURNS].items()}


def _without(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Drop some assets, and the rows that only they had."""
    return frame.drop(columns=names).dropna(how="all")


def _warn_of_late_assets(frame: pd.DataFrame) -> None:
    """Name the assets that have no value in the last row, with their last dates."""
    late = frame.loc[:, frame.iloc[-1].isna()]
    if late.empty:
        return
    last_times = late.apply(pd.Series.last_valid_index)
    groups = [
        f"{', '.join(map(repr, names))} on {format_label(time)}"
        for time, names in last_times.groupby(last_times).groups.items()
    ]
    warn(
        f"Today is {format_label(frame.index[-1])}. Last priced earlier, and forecast "
        f"as if they still traded: {'; '.join(groups)}."
    )


def _suspended_assets(frame: pd.DataFrame) -> list[str]:
    """Name the assets that came back after a gap which is too long for a return."""
    has_started = frame.notna().cummax().to_numpy()
    comes_back = (is_absent(frame) & has_started)[:-1] & frame.notna().to_numpy()[1:]
    names = list(frame.columns[comes_back.any(axis=0)])
    if not names:
        return []
    return [
        f"Suspended for over {LONGEST_CLOSURE} rows: {listing(names)}. The move over "
        "such a gap is not one step's return, and was left out."
    ]


def _for_linear_model(returns: pd.DataFrame) -> Calendar:
    """Keep the shared rows of returns in percent or money, whose model takes no gap."""
    if returns.shape[1] == 1:
        raise ValueError(
            f"The returns of {listing(list(returns))} look like percent or money. For "
            "one asset alone, give its prices, or its returns as fractions."
        )
    shared, n_dropped = align(returns)
    note = (
        "The returns are not fractions, so only the rows that all assets share were "
        "used. As fractions, each asset would keep its own history."
    )
    return Calendar(shared, [note] if n_dropped else [])


def _returns_of(frame: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Return the log returns, in the rows that have any."""
    if kind == "prices":
        warn_unless_prices(frame)
        return returns_without_suspensions(frame).dropna(how="all")
    warn_unless_returns(frame)
    return frame


def prepare_panel(table: pd.DataFrame, kind: Kind) -> Panel:
    """Put prices or returns on one calendar, on which each asset keeps its history.

    If no asset can be modelled, the returns have no column.
    """
    too_young = _too_young(moves_of(table, kind))
    frame = _without(table, list(too_young))
    stopped = _stopped_for_good(frame)
    constant = [x for x in frame if x not in stopped and frame[x].nunique() == 1]
    frame = _without(frame, [*stopped, *constant])
    if frame.empty:
        return Panel(frame, 0, 0, frame, stopped, constant, too_young, [])

    _check_overlap(frame)
    moving = without_filled_rows(frame, kind)
    kept, notes = on_one_calendar(moving, kind)
    if kind == "returns" and not holds_fractions(kept):
        kept, more_notes = _for_linear_model(kept)
        notes += more_notes
    returns = _returns_of(kept, kind)
    too_young |= _too_young(returns)
    returns = _without(returns, [name for name in returns if name in too_young])
    kept = kept[returns.columns]
    if not returns.empty:
        _warn_of_late_assets(returns)
        notes += warn_of_pegs(returns)
        if kind == "prices":
            notes += _suspended_assets(kept)
            warn_if_stale(kept)
        remedy = _CORRECTED if holds_fractions(returns) else _NOT_CORRECTED
        warn_of_closing_hours(returns, remedy)
    return Panel(
        returns=returns,
        n_unmatched=len(moving) - len(kept),
        n_filled=len(frame) - len(moving),
        values=kept,
        stopped=stopped,
        constant=constant,
        too_young=too_young,
        notes=notes,
    )
