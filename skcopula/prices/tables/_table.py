"""What is known of a table once its first rows have been looked at."""

import re
from typing import Literal, NamedTuple

from skcopula.prices._messages import Messages, listing
from skcopula.prices._names import caseless
from skcopula.prices._options import Options
from skcopula.prices.formats._sheets import Sheet
from skcopula.prices.parsing._labels import Field, fold, parse_label
from skcopula.prices.parsing._number_times import column_format

# What a cell holds. A clock is a time of day with no date.
CellType = Literal["empty", "number", "date", "clock", "text"]


class Column(NamedTuple):
    """A column's place from 0, its label, what it holds, and its first cells.

    Under a header of two rows, `outer_label` is the label in the other row, usually the
    asset: ``Close`` is a `label`, and ``AAPL`` above or below it an `outer_label`.
    """

    place: int
    label: str
    outer_label: str
    holds: CellType
    sample: list[str]

    @property
    def field(self) -> Field:
        """What its label says that it holds, such as a close or a volume."""
        return parse_label(self.label).field

    @property
    def time_format(self) -> str | None:
        """The format in which it writes times, if it could hold any."""
        if self.holds == "date":
            return "text"
        return column_format(self.sample) if self.holds == "number" else None

    @property
    def title(self) -> str:
        """The column as a message names it."""
        return repr(self.label[:40]) if self.label else str(self.place + 1)


class Layout(NamedTuple):
    """Where a table starts, and what its columns are.

    `start` is the place of the first row of data in the sheet's head, and `preamble`
    has the rows above it: titles, export details and headers.
    """

    start: int
    columns: list[Column]
    preamble: list[list[str]]
    has_header: bool

    @property
    def numeric(self) -> list[Column]:
        """The columns that hold numbers."""
        return [column for column in self.columns if column.holds == "number"]

    def listing(self) -> str:
        """List the columns for a message, as an option can name them."""
        return listing([c.label or str(c.place + 1) for c in self.columns])

    def find(self, name: str | int | None) -> list[Column]:
        """Find the columns with a label, or the one at a place counted from 1."""
        if isinstance(name, str):
            for normalize in (str.strip, caseless, fold, _letters):
                key = normalize(name)
                found = [c for c in self.columns if normalize(c.label) == key]
                if key and found:
                    return found
        return [c for c in self.columns if str(c.place + 1) == str(name)]


class Table(NamedTuple):
    """A sheet whose layout is known, how to read it, and where messages go."""

    sheet: Sheet
    layout: Layout
    options: Options
    messages: Messages


def _letters(text: str) -> str:
    """Fold a label, and drop its punctuation."""
    return re.sub(r"[\W_]", "", fold(text))
