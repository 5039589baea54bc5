"""A portfolio's assets: their weights, their scenarios and their returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skcopula import RiskForecaster
from skcopula.app._amounts import EQUAL, Amounts
from skcopula.app.analysis._risk import FEWEST_ROWS, risk_model
from skcopula.app.analysis._set_aside import SetAside, check_stressed, set_aside
from skcopula.app.inputs import Settings, is_absent, load_selection, prepare_panel
from skcopula.app.results import BookSummary, LeftOut, ShortHistory
from skcopula.core import warn
from skcopula.core.tables import format_label
from skcopula.prices import (
    Book,
    Loaded,
    Mentioned,
    Selection,
    find_name,
    last_prices,
    listing,
    match_book,
    read_pages,
)

# An asset that lacks fewer of the rows than this has holidays, not a short history.
_SHORT = 0.02
# A stress this many times an asset's largest move is taken for a mistake of units.
_ABSURD = 10
# The model and that of its record may be fitted side by side.
_FITS_AT_ONCE = 2


@dataclass(frozen=True)
class Holdings:
    """All that a portfolio's analysis starts from."""

    returns: pd.DataFrame  #: what the risk model is fitted to, NaN where there is none
    n_unmatched: int  #: rows left out because too few assets had a value
    n_filled: int  #: rows left out because no asset moved
    weights: pd.Series  #: by the columns of the returns
    stresses: tuple[dict[str, float], ...]
    short_histories: tuple[ShortHistory, ...]
    notes: tuple[str, ...]
    book: BookSummary


def _check_some_weight(weights: Amounts) -> None:
    """Refuse a portfolio that holds nothing."""
    if not any(weight for _, weight in weights):
        raise ValueError(
            "--portfolio has no weight but zero. Give some asset a weight."
        )


def _assets_to_read(held: list[str], stresses: tuple[Amounts, ...]) -> tuple[str, ...]:
    """Return the assets that are held, and then those that are only stressed."""
    names = list(held)
    for name in (name for stress in stresses for name, _ in stress):
        if find_name(name, names) is None:
            names.append(name)
    return tuple(names)


def _short_histories(frame: pd.DataFrame) -> list[ShortHistory]:
    """List the assets that did not always exist, those that lack most rows first."""
    known = frame.notna()
    missing = (~known).sum().sort_values(ascending=False, kind="stable")
    # Holidays do not count, nor do rows that even the longest history lacks.
    n_absent = pd.Series(is_absent(frame).sum(axis=0), frame.columns)
    is_short = n_absent - n_absent.min() > _SHORT * len(frame)
    found = []
    others = known
    for name in missing.index[is_short[missing.index]]:
        start = format_label(frame[name].first_valid_index())
        end = format_label(frame[name].last_valid_index())
        others = others.drop(columns=name)
        shared = int(others.all(axis=1).sum())
        found.append(ShortHistory(name, start, end, int(missing[name]), shared))
    return found


def _check_rows(count: int) -> None:
    """Refuse a panel that has too few rows."""
    if count < FEWEST_ROWS:
        raise ValueError(
            f"The assets have {max(count, 0)} rows of returns, and a portfolio needs "
            f"{FEWEST_ROWS}. Give a longer period."
        )


def _check_size(frame: pd.DataFrame, kind: str) -> None:
    """Refuse a panel whose report would run out of memory."""
    model = risk_model(frame, None) if kind == "returns" else RiskForecaster()
    model.check_size(len(frame), frame.shape[1], _FITS_AT_ONCE)


def _checked_stress(stress: Amounts, returns: pd.DataFrame) -> dict[str, float]:
    """Return a scenario by the data's own names, once it is checked against them."""
    names = list(returns)
    found = {}
    for given, value in stress:
        if (place := find_name(given, names)) is None:
            raise ValueError(
                f"There is no asset {given!r}. Choose --stress among {listing(names)}."
            )
        name = names[place]
        if name in found:
            raise ValueError(
                f"--stress names {name!r} twice in a scenario. Give it once."
            )
        found[name] = value
        low = returns[name].min()
        high = returns[name].max()
        seen = f"its returns run from {low:.3g} to {high:.3g}"
        if abs(value) > _ABSURD * max(-low, high):
            raise ValueError(
                f"--stress {given}={value:g} is far beyond the data: {seen}. Give it "
                "in their unit. With prices that is a log return, such as -0.2."
            )
        if not low <= value <= high:
            warn(f"The stress on {name} ({value:.3g}) extrapolates: {seen}.")
    return found


def _load_listed(settings: Settings, table: pd.DataFrame | None) -> Loaded:
    """Read the assets that are listed, in their order, or else all."""
    data = settings.data
    names = data.assets
    flag = "--assets"
    if given := settings.amounts:
        _check_some_weight(given)
        names = _assets_to_read([name for name, _ in given], settings.stress)
        flag = "--portfolio or --stress" if len(names) > len(given) else "--portfolio"
    return load_selection(data, table, Selection(names, data.start, data.end, flag))


def _notes_without(notes: list[str], names: Iterable[str]) -> list[str]:
    """Drop the reader's notes on where some assets come from."""
    starts = tuple(f"{name}: " for name in names)
    return [note for note in notes if not note.startswith(starts)]


def _load_book(settings: Settings, table: pd.DataFrame | None) -> tuple[Book, Loaded]:
    """Read a file of holdings, and its assets in its order."""
    data = settings.data
    path = str(settings.portfolio)
    pages = read_pages(path, decimal=data.decimal, encoding=data.encoding)
    options = settings.holdings_options
    stressed = [name for stress in settings.stress for name, _ in stress]
    mentioned = Mentioned(
        start=data.start, end=data.end, pages=pages, options=options, others=stressed
    )
    frame, notes = load_selection(data, table, mentioned)
    last = last_prices(frame)
    if data.input != "prices":
        last = dict.fromkeys(last, math.nan)
    book = match_book(pages, last, options)
    _check_some_weight(_pairs_of(book))
    names = _assets_to_read(list(book.amounts.index), settings.stress)
    places = Selection(names, flag="--portfolio or --stress").choose(list(frame))
    # A cell may only happen to spell an asset, whose note is then of no use.
    notes = _notes_without(notes, frame.columns.delete(places))
    return book, Loaded(frame.iloc[:, places], notes)


def _pairs_of(book: Book) -> Amounts:
    """Return a book's assets, each with its amount."""
    return tuple((str(name), amount) for name, amount in book.amounts.items())


def _as_result(book: Book | None, weights: pd.Series, aside: SetAside) -> BookSummary:
    """Return what the report says of the book, given the weights that are modelled."""
    cash = float(aside.as_cash.sum()) + (book.cash if book else 0.0)
    unpriced = [*(book.left_out.items() if book else ()), *aside.left_out.items()]
    sizes = [*weights, *aside.as_cash, *(amount for _, amount in unpriced)]
    gross = float(np.nansum(np.abs(sizes))) + (abs(book.cash) if book else 0.0)
    return BookSummary(
        unit=book.unit if book else "weight",
        total=float(weights.sum()) + cash,
        cash=cash,
        left_out=tuple(LeftOut(str(name), x, abs(x) / gross) for name, x in unpriced),
        notes=book.notes if book else (),
    )


def _weights(given: Amounts, names: pd.Index, modelled: pd.Index) -> pd.Series:
    """Return the amounts of the first assets, or else equal ones of those modelled."""
    weights = pd.Series(0.0, names)
    if given:
        weights.iloc[: len(given)] = [weight for _, weight in given]
    elif len(modelled):
        weights[modelled] = 1 / len(modelled)
    return weights


def load_holdings(settings: Settings, table: pd.DataFrame | None) -> Holdings:
    """Read a portfolio's assets, and give each the returns of its own history."""
    kind = settings.data.input
    book = settings.book
    given = settings.amounts
    if given or settings.portfolio == EQUAL:
        frame, notes = _load_listed(settings, table)
    else:
        book, (frame, notes) = _load_book(settings, table)
        given = _pairs_of(book)
    frame = frame.dropna(how="all")
    _check_rows(len(frame) - 1 if kind == "prices" else len(frame))
    _check_size(frame, kind)
    panel = prepare_panel(frame, kind)
    returns = panel.returns
    weights = _weights(given, frame.columns, returns.columns)
    aside = set_aside(panel, weights, bool(settings.skip_unpriced))
    _check_rows(len(returns))
    check_stressed(panel, [name for stress in settings.stress for name, _ in stress])
    notes = _notes_without(notes, frame.columns.difference(returns.columns))
    return Holdings(
        returns=returns,
        n_unmatched=panel.n_unmatched,
        n_filled=panel.n_filled,
        weights=weights[returns.columns],
        stresses=tuple(_checked_stress(s, returns) for s in settings.stress),
        short_histories=tuple(_short_histories(panel.values)),
        notes=(*notes, *aside.notes, *panel.notes),
        book=_as_result(book, weights[returns.columns], aside),
    )
