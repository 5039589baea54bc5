"""Rows of cells from any kind of file, with no view on what they mean."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from skcopula.prices._cells import Cells
from skcopula.prices._options import ENCODING, listing

# The layout of a table is judged on this many rows.
HEAD_ROWS = 300

Row = tuple[int, list[str]]


class Request(NamedTuple):
    """The part of a sheet to read: from row `start`, the `wanted` of `width` columns.

    `plain` gives the dtype of those that look like bare numbers.
    """

    start: int
    width: int
    wanted: list[int]
    plain: dict[int, np.dtype]


class Block(NamedTuple):
    """Some rows of the wanted columns, with each row's line and count of fields.

    A column holds text, or numbers if they could be converted as they were read.
    `reach` counts a row's fields up to the last that is not empty.
    """

    columns: Sequence[np.ndarray]
    lines: np.ndarray
    widths: np.ndarray
    reach: np.ndarray

    @classmethod
    def of_rows(cls, rows: Iterable[Row], wanted: list[int]) -> "Block":
        """Take the wanted columns from rows of any length."""
        texts: list[list[str]] = [[] for _ in wanted]
        shapes = []
        for line, cells in rows:
            width = len(cells)
            shapes.append((line, width, reach(cells)))
            for place, column in zip(wanted, texts, strict=True):
                column.append(cells[place] if place < width else "")
        return cls([np.array(c, dtype=object) for c in texts], *np.array(shapes).T)

    @classmethod
    def regular(cls, columns: Sequence[np.ndarray], line: int, width: int) -> "Block":
        """Describe full rows that follow one another from `line` on."""
        widths = np.broadcast_to(width, len(columns[0]))
        return cls(columns, line + np.arange(len(widths)), widths, widths)


class Body(NamedTuple):
    """All the blocks of a table. `ragged` marks rows whose cells may have slid."""

    columns: dict[int, Cells]
    lines: np.ndarray
    widths: np.ndarray
    ragged: np.ndarray


def reach(cells: list[str]) -> int:
    """Count the cells of a row up to the last that is not empty."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


class Sheet:
    """Numbered rows of text cells, from a text file, a worksheet or Parquet.

    `label` names the sheet in messages. Its only asset is named `stem`, or
    `file_stem` if the file has no other.
    """

    unit = "line"
    delimiter = ""
    guessed_encoding: str | None = None
    packs_text = True
    # Days to add to a spreadsheet's serial number to count from 1899-12-30.
    serial_shift = 0
    has_unsaved_formulas = False

    def __init__(self, label: str, stem: str) -> None:
        self.label = label
        self.stem = self.file_stem = stem
        self.has_siblings = False
        first = list(islice(self.rows(), HEAD_ROWS))
        self.head_lines = [line for line, _ in first]
        self.head = [[_trim(cell) for cell in cells] for _, cells in first]

    def encoding_warning(self, names: list[str]) -> str:
        """Word the warning that some names depend on the guessed code page."""
        return (
            f"{self.label}: the file is not UTF-8, and was read as "
            f"{self.guessed_encoding}. If {listing(names)} is misspelt, pass its "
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
        lines, widths, ragged = [], [], []
        for block in self.blocks(request):
            for column, cells in zip(columns.values(), block.columns, strict=True):
                column.append(cells, pack=self.packs_text)
            lines.append(block.lines.astype(np.uint32))
            widths.append(block.widths.astype(np.min_scalar_type(block.widths.max())))
            short = (block.widths < request.width) & (block.reach > 1)
            ragged.append(
                (short | (block.reach > request.width)) & bool(self.delimiter)
            )
        return Body(columns, *map(np.concatenate, (lines, widths, ragged)))


def _trim(cell: str) -> str:
    """Strip a cell's padding, but make no plain string of a worksheet's number."""
    return cell.strip().strip("\ufeff\u200b") if type(cell) is str else cell
