"""What every format is read into: numbered rows of cells."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from skcopula.prices._messages import Messages, listing
from skcopula.prices._options import ENCODING
from skcopula.prices.parsing._cells import Cells
from skcopula.prices.parsing._labels import count_known

# The layout of a table is judged on this many rows.
HEAD_ROWS = 300

# The number of a line or a row in its file, and its cells.
Row = tuple[int, list[str]]


class FileOptions(NamedTuple):
    """The `sheet` and the `encoding` that the user gave, and where messages go.

    `count_words` counts the known words in a text, by which a code page is guessed.
    """

    sheet: str | int | None
    encoding: str | None
    messages: Messages
    count_words: Callable[[str], int] = count_known


class Request(NamedTuple):
    """The part of a sheet to read: from row `start`, the `wanted` of `width` columns.

    `dtypes` maps the place of each column that looks like bare numbers to its dtype. A
    format may then convert it at speed.
    """

    start: int
    width: int
    wanted: list[int]
    dtypes: dict[int, np.dtype]


class Block(NamedTuple):
    """Some rows of the wanted columns, with each row's line and count of fields.

    A column holds text, or numbers if they could be converted as they were read.
    `filled_width` counts a row's fields up to the last that is not empty.

    Every array has shape (n_rows,).
    """

    columns: Sequence[np.ndarray]
    lines: np.ndarray
    widths: np.ndarray
    filled_width: np.ndarray

    @classmethod
    def of_rows(cls, rows: Iterable[Row], wanted: list[int]) -> "Block":
        """Take the wanted columns from rows of any length."""
        texts: list[list[str]] = [[] for _ in wanted]
        shapes = []
        for line, cells in rows:
            width = len(cells)
            shapes.append((line, width, filled_width(cells)))
            for place, column in zip(wanted, texts, strict=True):
                column.append(cells[place] if place < width else "")
        return cls([np.array(c, dtype=object) for c in texts], *np.array(shapes).T)

    @classmethod
    def regular(cls, columns: Sequence[np.ndarray], line: int, width: int) -> "Block":
        """Describe full rows that follow one another from `line` on."""
        widths = np.broadcast_to(width, len(columns[0]))
        return cls(columns, line + np.arange(len(widths)), widths, widths)


class Body(NamedTuple):
    """The wanted columns of a whole table, by their places.

    The arrays have shape (n_rows,): each row's line in the file, its number of fields,
    and whether it is `ragged`, with too few or too many to be trusted.
    """

    columns: dict[int, Cells]
    lines: np.ndarray
    widths: np.ndarray
    ragged: np.ndarray


def filled_width(cells: list[str]) -> int:
    """Count the cells of a row up to the last that is not empty."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


class Sheet:
    """Numbered rows of text cells, from a text file, a worksheet or Parquet.

    `where` names the sheet in messages, as in ``book.xlsx, sheet 'Data'``, and `unit`
    is their word for a row. `head` has the first rows, and `head_lines` their numbers.
    `stem` is the name of the worksheet or else of the file, and `file_stem` always the
    file's. It `has_siblings` if its file has other sheets.
    """

    unit = "line"
    delimiter = ""
    guessed_encoding: str | None = None
    encodes_text = True
    # Days to add to a spreadsheet's serial number to count from 1899-12-30.
    serial_shift = 0
    has_unsaved_formulas = False

    def __init__(self, where: str, stem: str) -> None:
        self.where = where
        self.stem = self.file_stem = stem
        self.has_siblings = False
        first = list(islice(self.rows(), HEAD_ROWS))
        self.head_lines = [line for line, _ in first]
        self.head = [[trim(cell) for cell in cells] for _, cells in first]

    def encoding_warnings(self, names: Iterable[str]) -> Iterator[str]:
        """Word a warning if some names in the sheet depend on a guessed code page."""
        foreign = [name for name in names if not name.isascii()]
        if self.guessed_encoding and foreign:
            yield (
                f"{self.where}: the file is not UTF-8, and was read as "
                f"{self.guessed_encoding}. If {listing(foreign)} is misspelt, pass its "
                f"{ENCODING}."
            )

    def rows(self) -> Iterator[Row]:
        """Go through the rows, each with its number in the file."""
        raise NotImplementedError

    def blocks(self, request: Request) -> Iterator[Block]:
        """Go through the rows asked for, a block at a time."""
        yield Block.of_rows(islice(self.rows(), request.start, None), request.wanted)

    def body(self, request: Request) -> Body:
        """Read the rows asked for."""
        columns = {place: Cells() for place in request.wanted}
        lines = []
        widths = []
        ragged = []
        for block in self.blocks(request):
            for column, cells in zip(columns.values(), block.columns, strict=True):
                column.append(cells, encode=self.encodes_text)
            lines.append(block.lines.astype(np.uint32))
            widths.append(block.widths.astype(np.min_scalar_type(block.widths.max())))
            short = (block.widths < request.width) & (block.filled_width > 1)
            long = block.filled_width > request.width
            ragged.append((short | long) & bool(self.delimiter))
        return Body(columns, *map(np.concatenate, (lines, widths, ragged)))


def trim(cell: str) -> str:
    """Strip a cell's padding, but make no plain string of a worksheet's number."""
    return cell.strip().strip("\ufeff\u200b") if type(cell) is str else cell
