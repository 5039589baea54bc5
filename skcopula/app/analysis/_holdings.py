"""A portfolio's assets: their weights, their scenarios and the rows that they share."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from skcopula.app._amounts import EQUAL, Amounts
from skcopula.app.analysis._risk import FEWEST_ROWS
from skcopula.app.inputs import Settings, load_selection, load_table, prepare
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
    if len(names) < 2:
        raise ValueError(
            f"--portfolio names only {names[0]!r}, and a joint model needs two assets. "
            "Add another, with a weight of 0 if it is not held."
        )
    return tuple(names)


def _short_histories(frame: pd.DataFrame) -> list[ShortHistory]:
    """List the assets that cost the others rows, those that cost most first."""
    known = frame.notna()
    known = known[known.any(axis=1)]
    missing = (~known).sum().sort_values(ascending=False, kind="stable")
    # Rows that even the longest history lacks are nobody's fault.
    short = missing[missing - missing.min() > _SHORT * len(known)]
    found = []
    for place, name in enumerate(short.index, start=1):
        times = known.index[known[name]]
        start = format_label(times[0])
        end = format_label(times[-1])
        shared = known[missing.index[place:]].all(axis=1).sum()
        found.append(ShortHistory(name, start, end, int(short[name]), int(shared)))
    return found


def _check_rows(count: int, short: list[ShortHistory]) -> None:
    """Refuse too few shared rows, and name the assets that are in the way."""
    if count >= FEWEST_ROWS:
        return
    remedy = "Give a longer period."
    for place, asset in enumerate(short, start=1):
        if asset.rows_without > FEWEST_ROWS:
            names = listing([other.asset for other in short[:place]])
            remedy = (
                f"Without {names}, whose history is short, {asset.rows_without:,} rows "
                "would remain: list the others in --portfolio."
            )
            break
    raise ValueError(
        f"The assets share {max(count, 0)} returns, and a portfolio needs "
        f"{FEWEST_ROWS}. {remedy}"
    )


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
            warn(f"The stress {name}={value:g} extrapolates: {seen}.")
    return found


def _load_listed(settings: Settings, table: pd.DataFrame | None) -> Loaded:
    """Read the assets that are listed, in their order, or else all."""
    given = settings.amounts
    if not given:
        return load_table(settings.data, table)
    _check_some_weight(given)
    names = _assets_to_read([name for name, _ in given], settings.stress)
    flag = "--portfolio or --stress" if len(names) > len(given) else "--portfolio"
    return load_table(replace(settings.data, assets=names), table, flag)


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
    unused = tuple(f"{name}: " for name in frame.columns.delete(places))
    notes = [note for note in notes if not note.startswith(unused)]
    frame = frame.iloc[:, places]
    return book, Loaded(frame.dropna(how="all") if unused else frame, notes)


def _pairs_of(book: Book) -> Amounts:
    """Return a book's assets, each with its amount."""
    return tuple((str(name), amount) for name, amount in book.amounts.items())


def _as_result(book: Book | None, weights: pd.Series) -> BookSummary:
    """Return what the report says of the book. Mere weights have no cash."""
    if book is None:
        return BookSummary("weight", float(weights.sum()), 0.0, (), ())
    sizes = np.abs([*book.amounts, book.cash, *book.left_out])
    gross = float(np.nansum(sizes))
    left_out = tuple(
        LeftOut(str(name), amount, abs(amount) / gross)
        for name, amount in book.left_out.items()
    )
    total = float(book.amounts.sum() + book.cash)
    return BookSummary(book.unit, total, book.cash, left_out, book.notes)


def load_holdings(settings: Settings, table: pd.DataFrame | None) -> Holdings:
    """Read a portfolio's assets, and filter them on the rows that they share."""
    options = settings.data
    book = settings.book
    given = settings.amounts
    if given or settings.portfolio == EQUAL:
        frame, notes = _load_listed(settings, table)
    else:
        book, (frame, notes) = _load_book(settings, table)
        given = _pairs_of(book)
    short = _short_histories(frame)
    n_shared = len(frame.dropna())
    _check_rows(n_shared - 1 if options.input == "prices" else n_shared, short)
    data = prepare(frame, options.input)
    _check_rows(len(data.scores), short)
    assert data.margins is not None
    weights = pd.Series(0.0 if given else 1 / frame.shape[1], frame.columns)
    weights.iloc[: len(given)] = [weight for _, weight in given]
    returns = data.margins.returns
    stresses = tuple(_checked_stress(s, returns) for s in settings.stress)
    summary = _as_result(book, weights)
    return Holdings(
        returns=returns,
        n_unmatched=data.n_unmatched,
        n_filled=data.n_filled,
        weights=weights,
        stresses=stresses,
        short_histories=tuple(short),
        notes=tuple(notes),
        book=summary,
    )
