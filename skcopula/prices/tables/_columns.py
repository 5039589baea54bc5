"""Choose the columns that hold the values, and name their assets."""

import re
from collections import Counter
from typing import NamedTuple

from skcopula.prices._messages import listing
from skcopula.prices._options import PRICE_COLUMN, Options
from skcopula.prices.parsing import _labels as vocabulary
from skcopula.prices.parsing._labels import (
    Field,
    fold,
    names_time,
    parse_label,
    symbol_rank,
    words,
)
from skcopula.prices.tables._ohlc import are_ohlc, find_close
from skcopula.prices.tables._table import Column, Layout
from skcopula.prices.tables._timing import counts_by_one, is_counter, time_columns

_TICKER = re.compile(r"[A-Z]{1,4}([-.][A-Z]{1,3})?")

# Five letters, or any symbol with an exchange, a currency or an index's mark.
_LONGER_TICKER = re.compile(r"[A-Z]{1,5}|\^[A-Z\d]+|[A-Z\d&]+([-.=][A-Z]{1,4})+")
_SHORT_CODES = re.compile(r"(\w\w?(, ?\w\w?)*)?")


class ValueColumn(NamedTuple):
    """A column of values, and the asset's name if the header gives it."""

    column: Column
    asset: str


def pick_values(layout: Layout, taken: set[int], options: Options) -> list[ValueColumn]:
    """Choose the column of values for each asset that the header shows.

    `taken` has the places of the columns of times and of symbols.
    """
    free = [column for column in layout.columns if column.place not in taken]
    if named := find_prices(layout, options.price_column):
        wide = named[0].field == Field.UNKNOWN and len(free) > 1
        fields = any(column.field >= Field.OPEN_HIGH_LOW for column in free)
        is_own_name = wide and not fields
        names = [c.outer_label or c.label if is_own_name else _asset(c) for c in named]
        return _one_per_asset(list(map(ValueColumn, named, names)))
    numeric = [
        column
        for column in free
        if (column.holds == "number" or (column.holds == "empty" and column.label))
        or (column.holds == "text" and column.field >= Field.PRICE)
        if not _is_index(column, layout, dated=bool(taken))
        if not _holds_qualifiers(column)
    ]
    prices = options.kind == "prices"
    if not layout.has_header:
        close = find_close(numeric, time_columns(layout, "prices")) if prices else None
        return [ValueColumn(column, "") for column in ([close] if close else numeric)]
    if options.kind == "observations":
        return _named_in_full(numeric)
    if _has_ticker_named_like_a_field(layout, numeric):
        return [ValueColumn(column, column.label) for column in numeric]
    picks = _pick_by_label(numeric, prices=prices)
    columns = [pick.column for pick in picks]
    unknown = sum(c.field < Field.PRICE for c in columns)
    # Labels in a language that is not known must not turn one asset into four.
    may_be_bars = prices and 4 <= unknown < 16 and not are_tickers(columns)
    if may_be_bars and are_ohlc(columns):
        raise _no_column_error("closing price", columns)
    return picks


def _holds_qualifiers(column: Column) -> bool:
    """Tell a column of codes that qualify the values, such as 5 or "2,5,8"."""
    if not all(map(_SHORT_CODES.fullmatch, column.sample)):
        return False
    *subject, last = re.split(r"[\W_]+", fold(column.label))
    labelled = last in vocabulary.QUALIFIER and (bool(subject) or "flag" in last)
    return labelled or any(cell.count(",") > 1 for cell in column.sample)


def may_be_ticker(label: str) -> bool:
    """Tell whether a label is in capitals, and names no field or indicator."""
    known = vocabulary.NOT_A_NAME | vocabulary.INDICATORS | vocabulary.COUNTER
    known |= vocabulary.TIME
    shaped = label.isascii() and label.isupper() and not re.search(r"[ _]", label)
    return shaped and (label[0].isdigit() or not words(label) <= known)


def _has_ticker_named_like_a_field(layout: Layout, numeric: list[Column]) -> bool:
    """Tell a wide table in which one label among tickers is a word such as CLOSE."""
    labels = [column.label for column in numeric]
    fields = [label for label in labels if not may_be_ticker(label)]
    is_long = any(
        c.holds == "text" or symbol_rank(c.label) == 0 for c in layout.columns
    )
    return (
        len(fields) == 1 < len(labels) - 1
        and all(map(_LONGER_TICKER.fullmatch, labels))
        and not (is_long or any(column.outer_label for column in numeric))
    )


def _named_in_full(columns: list[Column]) -> list[ValueColumn]:
    """Take each column for a series, named by all that the header says of it."""
    return [ValueColumn(c, f"{c.outer_label} {c.label}".strip(" ")) for c in columns]


def _no_column_error(what: str, columns: list[Column]) -> ValueError:
    """Make the error for columns of which none is plainly the one to read."""
    return ValueError(
        f"found no {what} among {listing([c.label for c in columns])}. Name the "
        f"column to read with {PRICE_COLUMN}"
    )


def find_prices(layout: Layout, name: str | int | None) -> list[Column]:
    """Find the columns that `price_column` names, in any language."""
    found = layout.find(name)
    if found or not isinstance(name, str) or parse_label(name).asset:
        return found
    if parse_label(name).field >= Field.RETURN:
        field = parse_label(name).field
        return [c for c in layout.columns if c.field == field]
    return [c for c in layout.columns if words(name) and words(name) <= words(c.label)]


def _is_index(column: Column, layout: Layout, *, dated: bool) -> bool:
    """Tell row numbers and parts of a date from an asset with whole prices."""
    if not is_counter(column):
        return False
    if (dated and names_time(column.label)) or column.label.startswith("Unnamed"):
        return True
    unlabelled = layout.has_header and not column.label and column.place == 0
    return len(layout.numeric) > 1 and (unlabelled or counts_by_one(column))


def _asset(column: Column) -> str:
    """Give the asset that a column's header names beside its field."""
    field, asset = parse_label(column.label)
    return column.outer_label or ("" if field == Field.UNKNOWN else asset)


def _pick_by_label(numeric: list[Column], *, prices: bool) -> list[ValueColumn]:
    """Choose each asset's best field, or else every column that may be a series."""
    fields = _fields(numeric)
    labels = [fold(column.label) for column in numeric]
    if {"o", "h", "l", "c"} <= set(labels) and len(labels) < 10:
        return [ValueColumn(numeric[labels.index("c")], "")]
    bars = list(fields.values()).count(Field.OPEN_HIGH_LOW) >= 2
    if not bars and are_tickers(numeric):
        return [ValueColumn(column, column.label) for column in numeric]
    wanted = range(Field.PRICE, Field.ADJUSTED + 1) if prices else [Field.RETURN]
    found = [column for column in numeric if fields[column.place] in wanted]
    late = [c for c in found if c.holds == "empty" and _may_start_late(c)]
    found = [column for column in found if column.holds != "empty"] + late
    if not found:
        return _named_in_full(_series_among(numeric, fields, prices=prices))
    best: dict[str, Field] = {}
    for column in found:
        asset = _asset(column)
        best[asset] = max(best.get(asset, Field.UNKNOWN), fields[column.place])
    chosen = [c for c in found if fields[c.place] == best[_asset(c)]]
    picks = [ValueColumn(column, _asset(column)) for column in chosen]
    if "" in best:
        # Beside a bare "Close", "Close EMA" is not another asset.
        top = max(best.values())
        bare = best[""] == top or best[""] == Field.CLOSE
        picks = [pick for pick in picks if (pick.asset == "") == bare]
        if best[""] < top == Field.ADJUSTED:
            picks = [ValueColumn(c, "") for c in found if fields[c.place] == top]
    elif not bars and not any(column.outer_label for column in found):
        plain = [c for c in numeric if fields[c.place] == Field.UNKNOWN]
        picks += [ValueColumn(c, c.label) for c in plain if c.label not in best]
    return _one_per_asset(sorted(picks, key=lambda pick: pick.column.place))


def _fields(numeric: list[Column]) -> dict[int, Field]:
    """Map each column's place to its field. A name like "Large Cap" has none."""
    assets = Counter(parse_label(column.label).asset for column in numeric)
    fields = {}
    for column in numeric:
        field, asset = parse_label(column.label)
        other_words = words(asset) - vocabulary.CURRENCIES - {"market", "total"}
        known = words(column.label) & vocabulary.NOT_A_NAME
        name = other_words and assets[asset] == 1 and known <= vocabulary.IN_NAMES
        plain = " " in column.label and "%" not in column.label
        is_name = name and plain and not column.outer_label
        fields[column.place] = Field.UNKNOWN if is_name else field
    return fields


def _series_among(
    numeric: list[Column], fields: dict[int, Field], *, prices: bool
) -> list[Column]:
    """Choose among columns of which none is labelled as the field that is wanted."""
    ranges = list(fields.values()).count(Field.OPEN_HIGH_LOW)
    if 3 * ranges >= len(numeric) and ranges >= (2 if prices else 3):
        missing = "closing price" if prices else "returns, only prices"
        raise _no_column_error(missing, numeric)
    labels = {words(column.label) - {"px"}: column for column in numeric}
    if prices and {frozenset(["bid"]), frozenset(["ask"])} <= labels.keys():
        if mid := labels.get(frozenset(["mid"])):
            return [mid]
        raise _no_column_error("closing price", numeric)
    measured = [column for column in numeric if not _is_attribute(column)]
    if len(measured) == 1 and words(measured[0].label) & vocabulary.VALUE:
        return measured
    return [
        column
        for column in numeric
        if not prices
        or fields[column.place] not in (Field.OTHER, Field.RETURN)
        or _TICKER.fullmatch(column.label)  # In a wide file, DIV is a ticker.
    ]


def _is_attribute(column: Column) -> bool:
    """Tell whether a column only repeats a few codes, such as a unit's."""
    cells = set(column.sample)
    few = 5 * len(cells) <= len(column.sample)
    return few and all(re.fullmatch(r"\d*", cell) for cell in cells)


def _may_start_late(column: Column) -> bool:
    """Tell whether a column that is empty in the first rows may have values later."""
    return bool(_asset(column)) or len(column.sample) > 200


def are_tickers(columns: list[Column]) -> bool:
    """Tell whether a label like NAV is one ticker among others, and not a field."""
    unknown = [c for c in columns if not words(c.label) <= vocabulary.NOT_A_NAME]
    shaped = all(_TICKER.fullmatch(c.label) and not c.outer_label for c in columns)
    return shaped and len(unknown) >= max(2, len(columns) / 2)


def _one_per_asset(picks: list[ValueColumn]) -> list[ValueColumn]:
    """Drop copies of a column, and refuse different columns for one asset."""
    assets = [pick.asset for pick in picks]
    rivals = [pick.column for pick in picks if assets.count(pick.asset) > 1]
    if len({tuple(column.sample) for column in rivals}) > 1:
        raise ValueError(
            f"columns {', '.join(str(c.place + 1) for c in rivals[:12])} "
            f"({listing([c.label for c in rivals])}) could each be the one to read. "
            f"Give the number of one with {PRICE_COLUMN}"
        )
    return [pick for i, pick in enumerate(picks) if pick.asset not in assets[:i]]
