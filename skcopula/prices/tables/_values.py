"""Read a column of values, and check it for gaps and impossible numbers."""

import re
from functools import partial
from itertools import chain

import numpy as np

from skcopula.prices._messages import NOT_PRICES, quote
from skcopula.prices._options import Kind
from skcopula.prices.parsing._numbers import (
    GAP_CODE,
    PROBLEMS,
    as_float,
    find_decimal,
    parse_numbers,
    points_may_group,
)
from skcopula.prices.tables._rows import Rows
from skcopula.prices.tables._table import Column

_PLACEHOLDERS = (-99.99, -999, -999.9, -999.99, -9999, -99999)
# These can be real too, as returns in basis points are.
_LIKELY_PLACEHOLDERS = (-44, -55, -66, -77, -88, -99, -99.9, -9999.9, -9999.99, -999999)


def read_values(rows: Rows, column: Column, needed: np.ndarray) -> np.ndarray:
    """Read a column as floats, with NaN for a gap.

    Only the cells that `needed` marks must be good. It and the result have shape
    (len(rows),).
    """
    cells = rows.cells(column)
    prices = rows.options.kind == "prices"
    mark = find_decimal(chain(column.sample, cells.texts())) or rows.decimal
    strict = not mark and (_is_continental(rows) or points_may_group(cells.texts))
    read = partial(parse_numbers, mark=mark, strict=strict, percent=not prices)
    values, problems = cells.convert(read, float, np.int8)
    gaps = (problems == GAP_CODE) | _find_placeholders(values, rows.options.kind)
    values[gaps] = np.nan
    bad = (problems > 0) & ~gaps & needed
    if bad.any():
        row = int(bad.argmax())
        raise rows.cell_error(column, PROBLEMS[problems[row]], row)
    _check_range(rows, column, values, needed)
    gaps &= needed
    if gaps.any():
        row = int(gaps.argmax())
        many_zeros = gaps.sum() > needed.sum() / 20 and as_float(cells[row]) == 0
        hint = f" {NOT_PRICES}." if prices and many_zeros else ""
        rows.messages.warnings.append(
            f"{rows.sheet.where}, column {column.title}: {gaps.sum()} placeholder "
            f"value(s) taken as missing, the first being {quote(cells[row])} in "
            f"{rows.locate(row)}.{hint}"
        )
    cells.replace(values)
    return values


def _find_placeholders(values: np.ndarray, kind: Kind) -> np.ndarray:
    """Mark the `values`, of shape (n,), that stand for a gap: -999, a price of 0."""
    marked = (values == 0) & (kind == "prices")
    if not (values <= max(_LIKELY_PLACEHOLDERS)).any():
        return marked
    marked |= np.isin(values, _PLACEHOLDERS)
    likely = np.isin(values, _LIKELY_PLACEHOLDERS)
    others = values[~marked & ~likely & np.isfinite(values)]
    # A return is seldom whole by chance, where the others are not.
    if kind == "returns" and 2 * np.count_nonzero(others % 1) > len(others):
        return marked | likely
    return marked | (likely & (values < 1.5 * others.min(initial=0)))


def _is_continental(rows: Rows) -> bool:
    """Tell whether the file's dates or delimiter go with a decimal comma."""
    dates = rows.timing.columns[0].sample[0] if rows.timing else ""
    has_semicolons = rows.sheet.delimiter == ";" and len(rows.layout.columns) > 1
    return has_semicolons or bool(re.match(r"\d\d?\.\d\d?\.", dates))


def _check_range(
    rows: Rows, column: Column, values: np.ndarray, needed: np.ndarray
) -> None:
    """Refuse a number that the kind of data cannot have."""
    checks = {"is infinite. Correct the cell": np.isinf(values)}
    if rows.options.kind == "prices":
        problem = f"is negative, so not a price. Correct the cell. {NOT_PRICES}"
        checks[problem] = values < 0
    if rows.options.kind == "uniform":
        problem = (
            "is not between 0 and 1, so not a uniform score. Correct the cell, or "
            "read raw values with --input observations"
        )
        checks[problem] = (values < 0) | (values > 1)
    for problem, bad in checks.items():
        if (bad & needed).any():
            raise rows.cell_error(column, problem, int((bad & needed).argmax()))
