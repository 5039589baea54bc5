"""Choose the tables that hold the book, and put their amounts in one unit."""

from typing import NamedTuple

import numpy as np

from skcopula.core import warn
from skcopula.prices._messages import listing
from skcopula.prices.holdings import _currencies as money
from skcopula.prices.holdings import _options as option
from skcopula.prices.holdings import _words as words
from skcopula.prices.holdings._columns import (
    MEASURES,
    ColumnError,
    Columns,
    Measure,
    find_columns,
)
from skcopula.prices.holdings._file import Page, has_amount
from skcopula.prices.holdings._matching import Assets, currency_area
from skcopula.prices.holdings._positions import Position, RowReader
from skcopula.prices.holdings._privacy import account_numbers, hide_accounts
from skcopula.prices.holdings._tables import NAMES, Table, labelled_tables, plain_table
from skcopula.prices.holdings._words import Role, plain

_TAKEN = {
    "value": "market values",
    "weight": "weights",
    "quantity": "share counts (at the last prices)",
}


class Statement(NamedTuple):
    """A file's positions, in money or as weights, and notes on how they were read."""

    positions: list[Position]
    measure: Measure
    notes: list[str]


class _Part(NamedTuple):
    """A table of holdings, its columns, and the assets with prices that it names."""

    table: Table
    columns: Columns
    held: set[str]

    @property
    def merit(self) -> tuple[bool, ...]:
        """What makes a table the book, from the most telling sign to the least."""
        is_positions = Role.TRADE not in self.table.roles
        is_measure = [self.columns.measure == measure for measure in MEASURES]
        is_counted = self.columns.quantity is not None
        return is_positions, bool(self.held), *is_measure, is_counted


def read_statement(
    pages: list[Page], assets: Assets, given: dict[str, str]
) -> Statement:
    """Read the positions of a file. The user has `given` some columns, by option."""
    page = _choose_page(pages, assets)
    parts, notes = _choose_parts(page, assets, given)
    first = parts[0]
    measure = first.columns.measure
    taken = first.table.title_of(first.columns.amount)
    names = first.table.title_of(first.columns.names[0])
    notes.insert(0, f"{_TAKEN[measure]} from column {taken}, by the names in {names}")
    positions = []
    currencies = set()
    for table, columns, _ in parts:
        reader = RowReader(table, columns, assets)
        found = list(reader.positions())
        notes += reader.notes
        if measure != "quantity":
            _warn_of_dates(table, found)
        if measure == "weight":
            found = _as_fractions(table, columns, found, notes)
        else:
            found = _as_money(table, columns, found, assets, notes)
            found, own = _in_one_currency(table, columns, found, assets, notes)
            currencies |= own
        positions += found
    _check_currencies(page, currencies, is_vouched_for=option.VALUE_COLUMN in given)
    if measure == "quantity" and len(currencies) < 2:
        _warn_of_exchanges(page, positions)
    accounts = _accounts(page, parts)
    shown = [
        x if x.asset else x._replace(name=hide_accounts(x.name, accounts))
        for x in positions
    ]
    for warning in page.sheet.encoding_warnings(x.name for x in shown if not x.is_cash):
        warn(warning.replace(page.sheet.where, page.where))
    return Statement(shown, measure, list(dict.fromkeys(notes)))


def _choose_page(pages: list[Page], assets: Assets) -> Page:
    """Take the first sheet that names an asset beside a number, and warn of others."""
    holding = [
        page
        for page in pages
        if len(pages) == 1
        or any(any(map(assets.find, c)) and has_amount(c) for _, c in page.rows)
    ]
    labelled = [page for page in pages if pages[1:] and labelled_tables(page, ())]
    page = (holding or labelled or pages)[0]
    others = [other.where for other in (*holding, *labelled) if other is not page]
    if others:
        warn(
            f"Read the holdings of {page.where}, and not those of "
            f"{'; '.join(dict.fromkeys(others))}. To add them, put all in one sheet."
        )
    return page


def _part(table: Table, assets: Assets, given: dict[str, str]) -> _Part:
    """Find a table's columns, and what it holds."""
    columns = find_columns(table, assets, given)
    found = map(assets.find, table.cells(columns.names[0]))
    return _Part(table, columns, set(filter(None, found)))


def _choose_parts(
    page: Page, assets: Assets, given: dict[str, str]
) -> tuple[list[_Part], list[str]]:
    """Return the best table and those that continue it, and notes on the others."""
    tables = labelled_tables(page, given.values())
    parts = []
    errors = []
    for table in tables:
        try:
            parts.append(_part(table, assets, given))
        except ColumnError as error:
            errors.append((bool(table.places(*NAMES)), table.width, error))
    if errors and not any(part.held for part in parts):
        raise max(errors, key=lambda error: error[:2])[2]
    start = tables[0].rows[0][0] if tables else 0
    above = [cells for line, cells in page.rows if line < start and has_amount(cells)]
    is_led_by_holdings = any(assets.find(cells[0]) for cells in above)
    if not parts or is_led_by_holdings:
        rows = [row for row in page.rows if not tables or row[0] < start - 1]
        table = plain_table(page._replace(rows=rows))
        parts = [_part(table, assets, given)]
    best = max(parts, key=lambda part: part.merit)
    chosen = [part for part in parts if _same_labels(part.table, best.table)]
    held = set().union(*(part.held for part in chosen))
    # Funds or options may have a table of their own. One that repeats assets is a view.
    chosen += [
        part
        for part in parts
        if not _same_labels(part.table, best.table)
        and part.columns.measure == best.columns.measure == "value"
        and part.columns.quantity is not None
        and part.table.places(*NAMES)
        and Role.TRADE not in part.table.roles
        and held.isdisjoint(part.held)
    ]
    chosen = [part for part in chosen if part.columns.measure == best.columns.measure]
    notes = [f"summed {len(chosen)} tables"] if len(chosen) > 1 else []
    if skipped := len(tables) + is_led_by_holdings - len(chosen) if tables else 0:
        notes.append(f"skipped {skipped} other table(s)")
    return chosen, notes


def _same_labels(table: Table, other: Table) -> bool:
    """Tell whether two tables have one header, as those of two accounts do."""
    return table.header == other.header


def _warn_of_dates(table: Table, positions: list[Position]) -> None:
    """Warn if an asset's rows may be its history, and not its lots."""
    for place, label in enumerate(table.header):
        if not words.AS_OF.fullmatch(plain(label)):
            continue
        dates = table.cells(place)
        seen = {(x.asset, dates[x.row]) for x in positions if x.asset}
        if len(seen) > len({asset for asset, _ in seen}):
            warn(
                f"{table.page.where}: an asset has rows of several dates, which were "
                "summed as lots. If they are its history, keep the rows of one date."
            )


def _scaled(positions: list[Position], factor: float) -> list[Position]:
    """Multiply each amount."""
    return [x._replace(amount=x.amount * factor) for x in positions]


def _as_fractions(
    table: Table, columns: Columns, positions: list[Position], notes: list[str]
) -> list[Position]:
    """Turn weights in percent into fractions, and leave any others as they are."""
    cells = table.cells(columns.amount)
    bare = [x for x in positions if "%" not in cells[x.row]]
    total = np.nansum([x.amount for x in bare])
    if words.PERCENT.search(plain(table.label(columns.amount))):
        if len(bare) == len(positions) and abs(total - 1) < 0.005:
            # So a spreadsheet stores the cells that it shows as percentages.
            notes.append("the weights add up to 1, so they are fractions, not percent")
            return positions
    elif abs(total - 100) > 5:
        return positions
    elif _is_a_funds(table, columns):
        notes.append(f"the weights add up to {total:.4g}, so they are in percent")
    else:
        notes.append(
            f"the weights add up to {total:.4g}, and are taken as given. If they are "
            "in percent, head them 'Weight (%)'"
        )
        return positions
    return [
        x if "%" in cells[x.row] else x._replace(amount=x.amount / 100)
        for x in positions
    ]


def _is_a_funds(table: Table, columns: Columns) -> bool:
    """Tell a fund's file from a list of weights, by its other columns or its titles."""
    start = table.rows[0][0]
    above = [cells for line, cells in table.page.rows if line < start]
    titles = [cell for cells in above if cells != table.header for cell in cells]
    has_details = columns.quantity is not None or (
        table.width > 3 and bool(table.places(Role.CODE, Role.KIND))
    )
    return has_details or any(words.FUND.search(plain(title)) for title in titles)


def _as_money(
    table: Table,
    columns: Columns,
    positions: list[Position],
    assets: Assets,
    notes: list[str],
) -> list[Position]:
    """Value share counts at the last price, also where a market value is lacking."""
    label = plain(table.label(columns.amount))
    if columns.measure == "value" and words.THOUSANDS.search(label):
        notes.append("the values are in thousands")
        positions = _scaled(positions, 1000)
    quantities = table.numbers(columns.quantity)
    own_prices = table.numbers(columns.price)
    valued = []
    for position in positions:
        count = position.amount
        if columns.measure == "value":
            if not np.isnan(position.amount):
                valued.append(position)
                continue
            count = np.copysign(quantities[position.row], position.amount)
            if position.asset:
                notes.append(f"{position.asset!r} has no value, so took its last price")
        if position.asset:
            price = assets.last_prices[position.asset]
            if np.isnan(price):
                raise ValueError(
                    f"{table.page.where}: the holdings are share counts, and there is "
                    f"no last price to value {position.asset!r} at. Give prices and "
                    "not returns, or a file of market values."
                )
        else:
            price = 1.0 if position.is_cash else own_prices[position.row]
        valued.append(position._replace(amount=float(count * price) if count else 0.0))
    return valued


def _in_one_currency(
    table: Table,
    columns: Columns,
    positions: list[Position],
    assets: Assets,
    notes: list[str],
) -> tuple[list[Position], set[str]]:
    """Convert values by the file's own rates, and give the currencies that remain."""
    rows = [x.row for x in positions]
    cells = table.cells(columns.amount)
    written = {money.written_currency(cells[row]) for row in rows if cells[row]} - {""}
    if columns.measure == "value" and len(written) > 1:
        return positions, written
    if columns.measure == "value" and money.names_currency(table.label(columns.amount)):
        return positions, set()
    every = money.listed_currencies(table, columns.amount)
    listed = [every[row] for row in rows]
    currencies = {every[x.row] for x in positions if x.amount} - {""}
    for place in table.places(Role.RATE_TO_BASE):
        rates = table.numbers(place)
        if len(currencies) > 1 and (rates[rows] > 0).all():
            notes.append(f"converted by the rates in column {table.title_of(place)}")
            return [
                x._replace(amount=x.amount * rates[x.row]) for x in positions
            ], set()
    if len(currencies) > 1 and columns.measure == "value":
        values = np.array([x.amount for x in positions])
        counts = table.numbers(columns.quantity)[rows]
        prices = table.numbers(columns.price)[rows]
        tolerance = 0.02
        if columns.price is None:
            # The last prices may be of another day.
            prices = np.array(
                [assets.last_prices.get(x.asset or "", 0) for x in positions]
            )
            tolerance = 1.0
        is_converted = money.are_converted(listed, values, counts * prices, tolerance)
        if is_converted or money.follow_weights(table, rows, values):
            notes.append(
                f"the assets trade in {listing(sorted(currencies))}, and their values "
                "are in one currency. The risk of exchange rates is not counted"
            )
            return positions, set()
    return positions, currencies


def _check_currencies(page: Page, currencies: set[str], is_vouched_for: bool) -> None:
    """Refuse to add up several currencies, unless the user has named the column."""
    if len(currencies) < 2:
        return
    found = f"{page.where}: the holdings are in several currencies, "
    found += listing(sorted(currencies))
    if not is_vouched_for:
        raise ValueError(
            f"{found}, and cannot be added up. Export their values in one currency, or "
            f"name a column that has them so with {option.VALUE_COLUMN}."
        )
    warn(f"{found}. The values of the column that was named were added up as they are.")


def _warn_of_exchanges(page: Page, positions: list[Position]) -> None:
    """Warn if share counts were valued at prices that seem to differ in currency."""
    examples = {currency_area(x.asset): x.asset for x in positions if x.asset}
    if len(examples) > 1:
        warn(
            f"{page.where}: the prices of {listing(list(examples.values()))} may be in "
            "different currencies, and the shares were valued at them as they are. "
            "Give all prices in one currency, or a file of market values."
        )


def _accounts(page: Page, parts: list[_Part]) -> set[str]:
    """Collect what may number an account: in its column, and in rows of titles."""
    cells = [
        cell
        for table, _, _ in parts
        for place in table.places(Role.ACCOUNT)
        for cell in table.cells(place)
    ]
    start = parts[0].table.rows[0][0]
    for line, row in page.rows:
        if line < start or len(row) == 1:
            cells += row
    return account_numbers(cells)
