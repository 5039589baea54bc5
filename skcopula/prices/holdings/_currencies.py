"""Tell the currency of each value, since only those in one can be added up."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from skcopula._typing import FloatArray
from skcopula.prices.holdings import _words as words
from skcopula.prices.holdings._tables import Table
from skcopula.prices.holdings._words import Role, plain
from skcopula.prices.parsing._numbers import StoredNumber

_CODES = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR"}


def names_currency(label: str) -> bool:
    """Tell whether a label gives its whole column one currency, as "Value (£)" does."""
    has_sign = any(unicodedata.category(c) == "Sc" or c in "円元" for c in label)
    text = plain(label)
    return has_sign or any(t.search(text) for t in (words.CURRENCY_NAME, words.BASE))


def written_currency(cell: str) -> str:
    """Return the currency that stands in an amount's own cell, or ""."""
    if isinstance(cell, StoredNumber):
        return ""
    mark = re.sub(r"(?i)\d(e[-+]?\d+| ?s(hort)?$)|[^\w$€£¥₹₩₽]|\d", "", cell).upper()
    return _CODES.get(mark, mark)


def listed_currencies(table: Table, amount: int) -> list[str]:
    """Return each row's currency by a column of them, or "".

    Of several such columns, the one with fewest currencies is that of the book.
    """
    beside = [i for i in (amount - 1, amount + 1) if 0 <= i < table.width]
    places = table.places(Role.CURRENCY) or [i for i in beside if not table.label(i)]
    columns = []
    for place in places:
        cells = [cell.upper() for cell in table.cells(place)]
        codes = [cell if re.fullmatch("[A-Z]{3}", cell) else "" for cell in cells]
        is_labelled = table.roles[place] is Role.CURRENCY
        if any(
            words.CURRENCY_NAME.match(c.lower()) or (c and is_labelled) for c in codes
        ):
            columns.append(codes)
    return min(
        columns, key=lambda c: len(set(c) - {""}), default=[""] * len(table.rows)
    )


def are_converted(
    currencies: Sequence[str], values: FloatArray, local: FloatArray, tolerance: float
) -> bool:
    """Tell whether values are in one currency, though their assets trade in several.

    All have shape (n,). `local` is each quantity times a price in the asset's own
    currency, so that its ratio to a converted value is a rate of exchange. Rates that
    differ by less than the `tolerance` are the same.
    """
    rates = defaultdict(list)
    for currency, value, own in zip(currencies, values, local, strict=True):
        if currency and value and own and np.isfinite(value * own):
            rates[currency].append(np.log10(abs(value / own)))
    typical = np.array([np.median(logs) for logs in rates.values()])
    # Pence, and the multipliers of options and bonds, are powers of a hundred.
    typical -= 2 * np.round(typical / 2)
    return len(typical) > 1 and bool(np.ptp(typical) > np.log10(1 + tolerance))


def follow_weights(table: Table, rows: list[int], values: FloatArray) -> bool:
    """Tell whether the `values` of these rows, of shape (n,), are as their weights."""
    for place in table.places(Role.WEIGHT, Role.PERCENT):
        weights = np.abs(table.numbers(place)[rows])
        known = np.isfinite(weights) & np.isfinite(values)
        sizes = np.abs(values[known])
        if known.sum() > 1 and weights[known].sum() and sizes.sum():
            gaps = sizes / sizes.sum() - weights[known] / weights[known].sum()
            # Weights are rounded to a hundredth of a percent.
            if np.abs(gaps).max() < 5e-4:
                return True
    return False
