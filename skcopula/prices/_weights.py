"""Read a table of assets' names and their weights."""

import os
import re
from contextlib import closing

import numpy as np

from skcopula.core import warn
from skcopula.prices._messages import Messages, listing, quote
from skcopula.prices.formats._files import check_size, open_sheets
from skcopula.prices.formats._sheets import FileOptions, Row, Sheet, filled_width, trim
from skcopula.prices.parsing._labels import fold
from skcopula.prices.parsing._numbers import (
    PROBLEMS,
    find_decimal,
    is_missing,
    looks_numeric,
    parse_numbers,
)

_WEIGHT = re.compile(r"weight|allocation|exposure|gewicht|poids|peso|ponder|waga")
_NAME = re.compile(r"symbol|ticker|asset")
_HEADER = re.compile(f"{_WEIGHT.pattern}|{_NAME.pattern}|name")
_TOTAL = re.compile(r"(grand )?(total|sum|summe|suma|gesamt)\W*")
_REMEDY = "Give a row for each asset, with its name and then its weight, as in BTC,0.5"
_MOST_ROWS = 10_000


def read_weights(
    path: str, *, decimal: str | None = None, encoding: str | None = None
) -> list[tuple[str, float]]:
    """Return the names and the weights in the first table of a file, in order."""
    path = os.path.expanduser(path)
    check_size(path)
    options = FileOptions(None, encoding, Messages([], [], {}))
    with closing(open_sheets(path, options)) as sheets:
        for sheet in sheets:
            rows = _rows(sheet)
            if body := [i for i, (_, cells) in enumerate(rows) if _is_holding(cells)]:
                header, rows = _under_header(sheet, rows, body[0])
                return _holdings(sheet, header, rows, decimal)
    raise ValueError(f"{path}: found no names and weights. {_REMEDY}.")


def _rows(sheet: Sheet) -> list[Row]:
    """Return the rows that are not empty or comments, without their cells' padding."""
    rows: list[Row] = []
    for line, cells in sheet.rows():
        cells = list(map(trim, cells))
        if filled_width(cells) and not cells[0].startswith("#"):
            rows.append((line, cells[: filled_width(cells)]))
        if len(rows) > _MOST_ROWS:
            raise ValueError(f"{sheet.where}: there are too many rows. {_REMEDY}.")
    return rows


def _is_holding(cells: list[str]) -> bool:
    """Tell whether a row has a number, and something beside it."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and any(map(looks_numeric, filled))


def _under_header(
    sheet: Sheet, rows: list[Row], first: int
) -> tuple[list[str], list[Row]]:
    """Return any header and a row for each holding, given the first with a number."""
    header = rows[first - 1][1] if first else []
    line, cells = rows[first]
    is_across = len(cells) == len(header) and all(map(looks_numeric, cells))
    if is_across and first == len(rows) - 1:
        pairs = zip(header, cells, strict=True)
        return [], [(line, [name, weight]) for name, weight in pairs if name]
    for place, (_, labels) in reversed(list(enumerate(rows[:first]))):
        has_known_label = _HEADER.search(fold(" ".join(labels)))
        if len(labels) > 1 and (has_known_label or not labels[0]):
            return labels, rows[place + 1 :]
    if header:
        # It may be a holding whose weight is missing or mistyped.
        warn(
            f"{sheet.where}: {listing(header)} was taken for a heading, not a holding."
        )
    return header, rows[first:]


def _columns(sheet: Sheet, header: list[str], first: list[str]) -> tuple[int, int]:
    """Find the columns of the names and of the weights."""
    filled = [i for i, cell in enumerate(first) if cell]
    labels = dict(enumerate(map(fold, header))) if filled_width(header) > 1 else {}
    texts = [i for i in filled if not looks_numeric(first[i])]
    named = [i for i in filled if _NAME.search(labels.get(i, ""))]
    name = (named or texts or filled)[0]
    numbers = [i for i in filled if i != name and looks_numeric(first[i])]
    labelled = [i for i, label in labels.items() if _WEIGHT.search(label) and i != name]
    # A number before the name is the row's own, unless there is no other.
    weights = labelled or [i for i in numbers if i > name] or numbers
    if len(weights) != 1:
        raise ValueError(
            f"{sheet.where}: cannot tell which of {listing(first)} is the weight. Head "
            "its column 'weight', or keep only the names and the weights."
        )
    return name, weights[0]


def _holdings(
    sheet: Sheet, header: list[str], rows: list[Row], decimal: str | None
) -> list[tuple[str, float]]:
    """Read the rows from the first holding on, but for totals and repeated headers."""
    name, weight = _columns(sheet, header, rows[0][1])
    width = max(len(header), len(rows[0][1]))
    lines = []
    names = []
    texts = []
    for line, cells in rows:
        where = f"{sheet.where}, {sheet.unit} {line}"
        padded = cells + [""] * width
        if cells == header or _TOTAL.fullmatch(fold(padded[name])):
            continue
        if len(cells) > width or not padded[name] or is_missing(padded[weight]):
            raise ValueError(f"{where}: {listing(cells)} is no holding. {_REMEDY}.")
        lines.append(where)
        names.append(str(padded[name]))
        texts.append(padded[weight])
    column = np.array(texts, dtype=object)
    values, problems = parse_numbers(column, decimal or find_decimal(texts))
    for row in np.flatnonzero(~np.isfinite(values)):
        problem = PROBLEMS.get(problems[row], "is not a number. Correct the cell")
        raise ValueError(f"{lines[row]}: {quote(texts[row])} {problem}.")
    for warning in sheet.encoding_warnings(names):
        warn(warning)
    return list(zip(names, values.tolist(), strict=True))
