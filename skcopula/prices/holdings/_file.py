"""The rows of a file of holdings, which are read before its prices are known."""

import os
from contextlib import closing
from typing import NamedTuple

from skcopula.prices._messages import RECALCULATE, Messages
from skcopula.prices._options import Options
from skcopula.prices.formats._files import check_size, open_sheets
from skcopula.prices.formats._sheets import FileOptions, Row, Sheet, filled_width, trim
from skcopula.prices.holdings._privacy import hide_numbers
from skcopula.prices.holdings._words import count_labels
from skcopula.prices.parsing._numbers import UNSAVED, looks_numeric

REMEDY = "Give a row for each asset, with its name and then its weight, as in BTC,0.5"
_MOST_ROWS = 50_000
_MOST_CELLS = 2_000_000


class Page(NamedTuple):
    """One sheet's rows, without their padding. An empty row has no cells.

    `where` names it in messages, with no account's number. `decimal` is the user's.
    """

    sheet: Sheet
    where: str
    rows: list[Row]
    decimal: str | None

    def at(self, line: int) -> str:
        """Name a row in a message."""
        return f"{self.where}, {self.sheet.unit} {line}"

    def not_a_number(self, text: str) -> str:
        """Say what is wrong with a cell that should be an amount, and what to do."""
        if text == UNSAVED:
            return f"has no stored value. {RECALCULATE}"
        return "is not a number. Correct the cell"


def has_amount(cells: list[str]) -> bool:
    """Tell whether a row has a number, and something beside it."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and any(map(looks_numeric, filled))


def read_pages(
    path: str | os.PathLike[str], *, decimal: str | None, encoding: str | None
) -> list[Page]:
    """Read the sheets of a file that have names and numbers."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"Expected the path of a file, not a {type(path).__name__}.")
    Options(decimal=decimal, encoding=encoding).check()
    path = os.path.expanduser(path)
    check_size(path)
    options = FileOptions(None, encoding, Messages([], [], {}), count_labels)
    pages: list[Page] = []
    room = _MOST_CELLS
    with closing(open_sheets(path, options)) as sheets:
        for sheet in sheets:
            where = hide_numbers(sheet.where)
            rows = _rows(sheet, room)
            if rows is None and pages:
                break  # It may be a sheet of prices.
            if rows is None:
                raise ValueError(f"{where}: there are too many rows. {REMEDY}.")
            if any(has_amount(cells) for _, cells in rows):
                pages.append(Page(sheet, where, rows, decimal))
                room -= sum(len(cells) for _, cells in rows)
    if not pages:
        raise ValueError(f"{hide_numbers(path)}: found no names and weights. {REMEDY}.")
    return pages


def _rows(sheet: Sheet, room: int) -> list[Row] | None:
    """Return the rows but for comments, or None if they have over `room` cells."""
    rows: list[Row] = []
    for line, cells in sheet.rows():
        cells = [trim(cell) for cell in cells[: filled_width(cells)]]
        # A lone mark heads a column of row numbers.
        is_comment = cells and cells[0].startswith("#") and cells[0] != "#"
        if not is_comment and (cells or (rows and rows[-1][1])):
            rows.append((line, cells))
        room -= len(cells)
        if len(rows) > _MOST_ROWS or room < 0:
            return None
    return rows
