"""Tell which columns name the holdings and which gives their size."""

import re
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.prices._messages import listing
from skcopula.prices._names import find_name
from skcopula.prices.holdings import _options as option
from skcopula.prices.holdings import _words as words
from skcopula.prices.holdings._currencies import names_currency
from skcopula.prices.holdings._matching import Assets
from skcopula.prices.holdings._privacy import hide_numbers
from skcopula.prices.holdings._tables import NAMES, Table, is_number
from skcopula.prices.holdings._words import Role, plain

Measure = Literal["value", "weight", "quantity"]
#: From the best measure of a holding to the worst.
MEASURES: tuple[Measure, ...] = ("value", "weight", "quantity")

_OPTIONS = (option.VALUE_COLUMN, option.WEIGHT_COLUMN, option.QUANTITY_COLUMN)
# Contents are compared among so many columns at most.
_MOST_COMPARED = 30
_NO_SIZE = (Role.OTHER, Role.PRICE, Role.TRADE, Role.VALUE)


class ColumnError(ValueError):
    """A table has no column that is clearly the names, or the size, of holdings."""


class Columns(NamedTuple):
    """The places of a table's columns. `names` has the best first."""

    names: list[int]
    amount: int
    measure: Measure
    quantity: int | None
    price: int | None


def find_columns(table: Table, assets: Assets, given: dict[str, str]) -> Columns:
    """Choose the columns, where the user has not `given` them."""
    places = {name: _given_place(table, name, label) for name, label in given.items()}
    if option.NAME_COLUMN in places:
        names = [places[option.NAME_COLUMN]]
    else:
        names = _name_columns(table, assets, taken=set(places.values()))
    numeric = [i for i in range(table.width) if i not in names and table.has_numbers(i)]
    quantities = [i for i in table.places(Role.QUANTITY, Role.POSITION) if i in numeric]
    prices = [i for i in table.places(Role.PRICE) if i in numeric]
    quantity = next(iter(quantities), None)
    price = next(iter(prices), None)
    for name, measure in zip(_OPTIONS, MEASURES, strict=True):
        if name in places:
            counted = places[name] if measure == "quantity" else quantity
            return Columns(names, places[name], measure, counted, price)

    if len(numeric) == 1 and _are_fractions(table, numeric[0]):
        return Columns(names, numeric[0], "weight", None, None)
    value = _labelled_value(table, numeric, quantity, price)
    if value is not None:
        return Columns(names, value, "value", quantity, price)
    weight = _labelled_weight(table, numeric, quantity)
    if weight is not None:
        return Columns(names, weight, "weight", quantity, price)
    if product := _product_at_last_price(table, numeric, names, assets):
        return product
    if quantity is not None:
        if any(words.SHORT.search(plain(table.label(i))) for i in quantities):
            raise _undecided(table, quantities, "net quantity")
        return Columns(names, quantity, "quantity", quantity, price)
    return Columns(names, _only_number(table, numeric, names[0]), "weight", None, None)


def _given_place(table: Table, name: str, label: str) -> int:
    """Find the column of an option, by its label or its number from 1."""
    place = find_name(label, table.header)
    if place is None:
        place = find_name(label, [str(i + 1) for i in range(table.width)])
    if place is None:
        raise ColumnError(
            f"{table.page.where}: there is no column {label!r}. Set {name} to one of "
            f"{_titles(table, list(range(table.width)))}."
        )
    return place


def _titles(table: Table, places: list[int]) -> str:
    """List columns in a message, by their labels or else their numbers."""
    return ", ".join(map(table.title_of, places[:_MOST_COMPARED]))


def _name_columns(table: Table, assets: Assets, taken: set[int]) -> list[int]:
    """List the columns that name the holdings, first the one that finds most prices."""
    holdings = [row for row, (_, c) in enumerate(table.rows) if any(map(is_number, c))]
    texts = {}
    for place in set(range(table.width)) - taken:
        cells = table.cells(place)
        texts[place] = {cells[row] for row in holdings} - {""}
    found = {i: len(set(map(assets.find, texts[i])) - {None}) for i in texts}
    wordy = [i for i in sorted(texts) if not all(map(is_number, texts[i]))]

    # Some exchanges' symbols are numbers, but those of "Position" are sizes.
    labelled = [i for i in table.places(*NAMES) if texts.get(i)]
    labelled = [
        i for i in labelled if i in wordy or table.roles[i] is not Role.POSITION
    ]
    # A fund's own name or ticker stands beside those of its holdings.
    own = [i for i in labelled if _names_the_fund(table.label(i), texts[i])]
    labelled = [i for i in labelled if i not in own] or labelled
    unlabelled = [i for i in table.places(Role.UNKNOWN) if texts.get(i)]
    if not any(found[i] for i in labelled):
        fitting = [i for i in unlabelled if 2 * found[i] >= len(texts[i])]
        labelled = fitting + labelled
    others = [i for i in wordy if table.roles[i] is not Role.ACCOUNT]
    # With no label to go by, a column that starts with a long number may be accounts.
    others.sort(key=lambda i: (-found[i], any(hide_numbers(t) != t for t in texts[i])))
    names = labelled or others[:1] or unlabelled[:1]
    if not names:
        raise ColumnError(
            f"{table.page.where}: found no column of names. Give {option.NAME_COLUMN}."
        )
    return sorted(names, key=lambda i: -found[i])


def _names_the_fund(label: str, texts: set[str]) -> bool:
    """Tell whether a column with these distinct `texts` names the fund itself."""
    return len(texts) == 1 and bool(words.FUND.search(plain(label)))


def _are_fractions(table: Table, place: int) -> bool:
    """Tell whether weights stand under a vague label, such as "Value"."""
    if table.roles[place] not in (Role.VALUE, Role.POSITION):
        return False
    numbers = table.numbers(place)
    largest = np.nanmax(np.abs(numbers), initial=0)
    return bool(largest <= 1 or (largest < 5 and abs(np.nansum(numbers) - 1) < 0.01))


def _agree(first: FloatArray, second: FloatArray) -> bool:
    """Tell whether two columns, of shape (n_rows,), have the same size in most rows."""
    both = np.isfinite(first) & np.isfinite(second) & (second != 0)
    close = np.isclose(np.abs(first[both]), np.abs(second[both]), rtol=0.003, atol=0)
    return bool(2 * close.sum() > both.sum())


def _labelled_value(
    table: Table, numeric: list[int], quantity: int | None, price: int | None
) -> int | None:
    """Find the column of market values by its label, and check it by its contents."""
    counts = table.numbers(quantity)
    at_price = counts * table.numbers(price)
    costs = [i for i in table.places(Role.OTHER) if i in numeric][:_MOST_COMPARED]
    ranks = {}
    for place in table.places(Role.MARKET_VALUE, Role.VALUE):
        if place not in numeric:
            continue
        values = table.numbers(place)
        is_market = table.roles[place] is Role.MARKET_VALUE
        fits = _agree(at_price, values)
        is_cost = not fits and any(
            _agree(counts * table.numbers(i), values) for i in costs
        )
        is_payment = Role.TRADE in table.roles
        if is_market or not (is_cost or is_payment):
            label = table.label(place)
            is_local = bool(words.LOCAL.search(plain(label)))
            ranks[place] = (not is_local, is_market, names_currency(label), fits)
    best = [place for place in ranks if ranks[place] == max(ranks.values())]
    return _one_of(table, best, "market value") if best else None


def _labelled_weight(
    table: Table, numeric: list[int], quantity: int | None
) -> int | None:
    """Find the column of weights by its label."""
    weights = [i for i in table.places(Role.WEIGHT) if i in numeric]
    if not weights:
        weights = [i for i in table.places(Role.PERCENT) if i in numeric]
        if quantity is not None:
            # A share of one account among several is no weight.
            weights = [i for i in weights if _is_whole_book(table.numbers(i))]
    return _one_of(table, weights, "weight") if weights else None


def _is_whole_book(shares: FloatArray) -> bool:
    """Tell whether shares of shape (n_rows,) add up to about 1 or 100."""
    total = np.nansum(shares)
    return bool(abs(total - 1) < 0.05 or abs(total - 100) < 5)


def _one_of(table: Table, places: list[int], what: str) -> int:
    """Return the first of some columns, unless the others say something else."""
    first = table.numbers(places[0])
    if all(np.array_equal(first, table.numbers(i), equal_nan=True) for i in places):
        return places[0]
    raise _undecided(table, places, what)


def _undecided(table: Table, places: list[int], what: str) -> ColumnError:
    """Make the refusal of a table in which several columns may be the amounts."""
    return ColumnError(
        f"{table.page.where}: cannot tell which column is the {what}, of "
        f"{_titles(table, places)}. Name it with {option.ANY_AMOUNT_COLUMN}."
    )


def _product_at_last_price(
    table: Table, numeric: list[int], names: list[int], assets: Assets
) -> Columns | None:
    """Find values under any label: a column that is another times the price.

    A cost is such a product too, so the price is the column nearest the last prices.
    """
    held = map(assets.find, table.cells(names[0]))
    last = np.array([assets.last_prices[name] if name else np.nan for name in held])
    free = [i for i in numeric if table.roles[i] is not Role.OTHER][:_MOST_COMPARED]
    gaps = {}
    for place in free:
        gap = np.abs(table.numbers(place) / last - 1)
        if table.roles[place] is Role.PRICE:
            gaps[place] = 0.0
        elif np.isfinite(gap).any():
            gaps[place] = float(np.nanmedian(gap))
    price = min(gaps, key=gaps.__getitem__, default=None)
    if price is None or gaps[price] > 0.05:
        return None
    for quantity, value in permutations([i for i in free if i != price], 2):
        product = table.numbers(quantity) * table.numbers(price)
        is_free = table.roles[value] is Role.UNKNOWN and Role.TRADE not in table.roles
        if is_free and _agree(product, table.numbers(value)):
            return Columns(names, value, "value", quantity, price)
    return None


def _only_number(table: Table, numeric: list[int], name: int) -> int:
    """Take the one column of numbers for weights, unless its label says otherwise."""
    free = [i for i in numeric if table.roles[i] is not Role.ACCOUNT]
    # A number before the name is the row's own, unless there is no other.
    free = [i for i in free if i > name] or free
    if len(free) > 1 and not all(table.roles[i] in _NO_SIZE for i in free):
        raise _undecided(table, free, "weight")
    if len(free) == 1:
        is_weight = re.search("weight|allocation", plain(table.label(free[0])))
        if is_weight or table.roles[free[0]] not in _NO_SIZE:
            return free[0]
    labels = listing([hide_numbers(label) for label in table.header if label])
    raise ColumnError(
        f"{table.page.where}: found no market values, weights or share counts"
        f"{f' among {labels}' if labels else ''}. A cost, a gain or a price is not the "
        f"size of a holding. Name the column with {option.ANY_AMOUNT_COLUMN}."
    )
