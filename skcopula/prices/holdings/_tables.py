"""Find the tables among a sheet's titles, sections and footers."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import warn
from skcopula.prices._messages import listing
from skcopula.prices._names import caseless
from skcopula.prices.formats._sheets import Row
from skcopula.prices.holdings._file import Page, has_amount
from skcopula.prices.holdings._privacy import hide_numbers
from skcopula.prices.holdings._words import Role, role_of
from skcopula.prices.parsing._numbers import find_decimal, looks_numeric, parse_numbers

NAMES = (Role.SYMBOL, Role.CODE, Role.NAME, Role.POSITION)
_SIZES = {Role.MARKET_VALUE, Role.VALUE, Role.WEIGHT, Role.PERCENT, Role.QUANTITY}
# Books write a negative number as 100-, 100 short, ▲100 or $(100).
_NEGATIVE = re.compile(
    r"(?i)(.*\d) ?(?:-|s|short)|(?:[▲△]|short )(.*)"
    r"|[^\d(]{1,4}\((.*)\)|\((.*)\) ?\D{1,4}"
)


def as_number(cell: str) -> str:
    """Respell a negative number with a minus in front, and leave any other cell."""
    match = _NEGATIVE.fullmatch(cell) if len(cell) < 40 else None
    respelt = "-" + "".join(match.groups("")) if match else ""
    return respelt if match and looks_numeric(respelt) else cell


def is_number(cell: str) -> bool:
    """Tell whether a cell is meant as a number."""
    return any(map(str.isdigit, cell)) and looks_numeric(as_number(cell))


@dataclass
class Table:
    """A header, which may be empty, the rows under it, and the title just above it."""

    page: Page
    header: list[str]
    rows: list[Row]
    title: str = ""
    _numbers: dict[int, FloatArray] = field(default_factory=dict)

    @cached_property
    def width(self) -> int:
        """The number of columns: those of the header, or of the first holding."""
        first = next((cells for _, cells in self.rows if has_amount(cells)), [])
        return max(len(self.header), len(first))

    @cached_property
    def roles(self) -> list[Role]:
        """What each column's label says that it holds."""
        return [role_of(self.label(place)) for place in range(self.width)]

    def label(self, place: int) -> str:
        """Return a column's label, or ""."""
        return self.header[place] if place < len(self.header) else ""

    def title_of(self, place: int) -> str:
        """Name a column in a message."""
        label = hide_numbers(self.label(place))
        return listing([label]) if label else str(place + 1)

    def places(self, *roles: Role) -> list[int]:
        """List the columns that have these roles, in the order of the roles."""
        return [i for role in roles for i, own in enumerate(self.roles) if own is role]

    def cells(self, place: int) -> list[str]:
        """Return a column's cell in each row."""
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def has_numbers(self, place: int) -> bool:
        """Tell whether any cell of a column is a number."""
        return any(map(is_number, self.cells(place)))

    @cached_property
    def _decimal(self) -> str | None:
        """The decimal mark that the table as a whole shows, if any."""
        mark = find_decimal(cell for _, cells in self.rows for cell in cells)
        # Beside commas that part the cells, "1,200" shares are over a thousand.
        counts = self.places(Role.QUANTITY, Role.MARKET_VALUE)
        return mark or ("." if counts and self.page.sheet.delimiter == "," else None)

    def parse(self, place: int) -> tuple[FloatArray, np.ndarray]:
        """Return a column's numbers and its problems, as `parse_numbers` does."""
        texts = list(map(as_number, self.cells(place)))
        mark = self.page.decimal or find_decimal(texts) or self._decimal
        # Between semicolons, 1.200 shares may be over a thousand.
        counts = self.roles[place] in (Role.QUANTITY, Role.MARKET_VALUE)
        strict = counts and self.page.sheet.delimiter == ";"
        return parse_numbers(np.array(texts, dtype=object), mark, strict=strict)

    def numbers(self, place: int | None) -> FloatArray:
        """Return a column's numbers, of shape (n_rows,), with NaN for anything else."""
        if place is None:
            return np.full(len(self.rows), np.nan)
        if place not in self._numbers:
            values = self.parse(place)[0]
            self._numbers[place] = np.where(np.abs(values) < 1e30, values, np.nan)
        return self._numbers[place]


def _is_header(cells: list[str], given: Collection[str]) -> bool:
    """Tell whether a row has known labels, or one that the user has `given`."""
    if len(cells) < 2 or any(map(is_number, cells)):
        return False
    if given and any(caseless(cell) in given for cell in cells):
        return True
    # Each digit of a date or of an option's terms speaks for a row of data.
    if any(
        sum(map(str.isdigit, cell)) > 4 and role_of(cell) in NAMES for cell in cells
    ):
        return False
    roles = [role for role in map(role_of, cells) if role is not Role.UNKNOWN]
    has_size = not _SIZES.isdisjoint(roles) or Role.POSITION in roles[1:]
    has_name = not set(NAMES).isdisjoint(roles)
    is_mostly_known = 2 * len(roles) >= sum(map(bool, cells))
    return (has_size and has_name and len(roles) > 1) or (
        len(roles) > 2 and is_mostly_known
    )


def labelled_tables(page: Page, given: Collection[str]) -> list[Table]:
    """Cut a sheet at each header, and list the tables that have numbers."""
    given = {caseless(label) for label in given}
    tables: list[Table] = []
    title = ""
    for line, cells in page.rows:
        if _is_header(cells, given):
            tables.append(Table(page, cells, [], title))
        elif tables and _is_same_section(tables[-1].header, cells):
            tables[-1].rows.append((line, cells))
        if cells:
            title = cells[0] if len(cells) == 1 else ""
    return [t for t in tables if any(has_amount(cells) for _, cells in t.rows)]


def _is_same_section(header: list[str], cells: list[str]) -> bool:
    """Tell whether a row is data under a header, where rows say what they are.

    In a statement of sections, each row starts with its section's name, and then with
    ``Header``, ``Data`` or ``Total``.
    """
    return header[1] != "Header" or cells[:2] == [header[0], "Data"]


def plain_table(page: Page) -> Table:
    """Take a sheet with no known header for one table, from its first number on."""
    rows = [row for row in page.rows if row[1]]
    first = next(i for i, (_, cells) in enumerate(rows) if has_amount(cells))
    # A title may have a number too, above the header of a wider table.
    for place in range(first + 1, len(rows) - 1):
        labels = rows[place][1]
        is_wider = len(labels) > max(len(rows[first][1]), 2)
        if is_wider and not has_amount(labels) and has_amount(rows[place + 1][1]):
            first = place + 1
            break
    header = rows[first - 1][1] if first else []
    line, cells = rows[first]
    is_across = len(cells) == len(header) and all(map(looks_numeric, cells))
    if is_across and first == len(rows) - 1:
        pairs = zip(header, cells, strict=True)
        return Table(page, [], [(line, [name, size]) for name, size in pairs if name])
    for start, labels in reversed(rows[:first]):
        is_known = any(role_of(label) in (*NAMES, *_SIZES) for label in labels)
        if len(labels) > 1 and (is_known or not labels[0]):
            return Table(page, labels, [row for row in page.rows if row[0] > start])
    if 0 < len(header) < 4:
        # It may be a holding whose weight is missing or mistyped.
        heading = listing(list(map(hide_numbers, header)))
        warn(f"{page.where}: {heading} was taken for a heading, not a holding.")
    body = [row for row in page.rows if row[0] >= line]
    return Table(page, header if len(header) > 1 else [], body)
