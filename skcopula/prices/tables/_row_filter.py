"""Tell a table's rows from blank rows, repeated headers, footers and later tables."""

import re

import numpy as np

from skcopula.prices.formats._sheets import Body
from skcopula.prices.parsing._labels import SUMMARY, words
from skcopula.prices.parsing._numbers import is_gap_code, is_missing, looks_numeric
from skcopula.prices.tables._table import Column, Table


class RowFilter:
    """Marks the rows of a body that are data. A bad one among them is refused later.

    `values` are the columns of values. Each result has shape (n_rows,).
    """

    def __init__(self, table: Table, body: Body, values: list[Column]) -> None:
        self._table = table
        self._body = body
        self._values = values

    def undated_rows(self) -> np.ndarray:
        """Mark the data of a table with no times, where an empty row is a gap."""
        kept = (self._body.widths > 1) | (len(self._table.layout.columns) == 1)
        (known,) = self._body.columns[self._values[0].place].convert(_are_numbers, bool)
        above = {row[0] for row in self._table.layout.preamble}
        top = 0
        end = len(kept)
        for row in np.flatnonzero(~known[:-1]).tolist():
            if row == 0 or self._has_number(row):
                continue
            if known[row - 1] or self._has_number(row - 1):
                top = row
            if not (top and self._heads_numbers(row)):
                continue
            titles = {self._first_cell(r) for r in range(top, row)} - above - {""}
            if self._repeats_header(row) and all(map(is_missing, titles)):
                for r in range(top, row + 1):
                    kept[r] &= is_missing(self._first_cell(r))
            elif row > top:
                end = top
                self._note_second_table(end)
                break
        while end > 1 and not self._has_number(end - 1):
            end -= 1
        kept[end:] = False
        return kept

    def _heads_numbers(self, row: int) -> bool:
        """Tell a row of labels above numbers from a row of codes for gaps."""
        labels = [text for text in self._texts(row) if not is_missing(text)]
        if not labels or labels[0].startswith("#") or not self._has_number(row + 1):
            return False
        if len(self._values) == 1:
            return self._repeats_header(row) or not is_gap_code(labels[0])
        codes = all(map(is_gap_code, labels)) and any(
            text and (is_missing(text) or is_gap_code(text))
            for text in self._texts(row - 1)
        )
        return len(set(labels)) == len(labels) > 1 and not codes

    def dated_rows(
        self, times: Column, timed: np.ndarray, *, has_symbols: bool
    ) -> np.ndarray:
        """Mark the data, given the rows that are `timed` in the column `times`."""
        above = self._table.layout.preamble
        labels = {row[times.place] for row in above if row[times.place :]}
        end = self._end_of_table(times, timed, labels, has_symbols)
        kept = timed.copy()
        kept[end:] = False
        last = len(kept) - 1 - int(kept[::-1].argmax())
        for row in np.flatnonzero(~kept[:end]).tolist():
            label = self._cell(times, row)
            if self._has_number(row):
                kept[row] = row < last or not words(self._first_cell(row)) & SUMMARY
                if not kept[row]:
                    self._table.messages.notes.append(self._left_out("", row))
            elif row < last and not (is_missing(label) or label.startswith("#")):
                kept[row] = not (self._repeats_header(row) and label in labels)
        if end < len(kept):
            self._note_second_table(end)
        return kept

    def _note_second_table(self, row: int) -> None:
        """Say that the sheet was read up to this row only."""
        message = self._left_out("a second table, and all that follows, from ", row)
        # A note is for the command alone, and read_prices must not be silent.
        if self._table.options.kind == "prices":
            self._table.messages.warnings.append(f"{message} Give each its own file.")
        self._table.messages.notes.append(message)

    def _left_out(self, what: str, row: int) -> str:
        """Word the note on a part of the sheet that was not read."""
        sheet = self._table.sheet
        return f"{sheet.where}: left out {what}{sheet.unit} {self._body.lines[row]}."

    def _end_of_table(
        self, times: Column, timed: np.ndarray, labels: set[str], has_symbols: bool
    ) -> int:
        """Find the row at which another table begins, with its own title or header."""
        first = int(timed.argmax())
        start = self._cell(times, first)
        is_apart = has_title = False
        top = 0
        for row in np.flatnonzero(~timed).tolist():
            if row <= first or row == len(timed) - 1:
                continue
            if timed[row - 1] or self._has_number(row - 1):
                top = row
                is_apart = has_title = False
            label = self._cell(times, row)
            if label.startswith("#") or self._has_number(row):
                continue
            if all(map(is_missing, self._texts(row))):
                is_title = not is_missing(label) and label not in labels
                worded = is_title and not re.search(r"\d", label)
                if is_apart and worded and self._has_number(row + 1):
                    return top
                is_apart |= is_missing(label) or is_title
                has_title |= is_title
            elif is_apart and self._has_number(row + 1):
                following = self._cell(times, row + 1)
                same_format = _pattern(following) == _pattern(start)
                goes_on = same_format and self._repeats_header(row)
                if has_title or not goes_on or (following == start and not has_symbols):
                    return top
        return len(timed)

    def _cell(self, column: Column, row: int) -> str:
        """Give a cell with no padding."""
        return self._body.columns[column.place][row].strip().strip("\ufeff")

    def _texts(self, row: int) -> list[str]:
        """Give a row's cells in the columns of values."""
        return [self._cell(column, row) for column in self._values]

    def _has_number(self, row: int) -> bool:
        """Tell whether a row has a value."""
        return any(looks_numeric(self._cell(column, row)) for column in self._values)

    def _repeats_header(self, row: int) -> bool:
        """Tell whether a row has nothing but the labels of the values."""
        pairs = zip(self._texts(row), self._values, strict=True)
        return all(text in ("", c.label, c.outer_label) for text, c in pairs)

    def _first_cell(self, row: int) -> str:
        """Give the first cell of a row that is not empty."""
        cells = (column[row].strip() for column in self._body.columns.values())
        return next(filter(None, cells), "")


def _are_numbers(cells: np.ndarray) -> list[np.ndarray]:
    """Mark the cells of a block that hold a number."""
    if cells.dtype != object:
        return [~np.isnan(cells)]
    return [np.array([looks_numeric(cell) for cell in cells], bool)]


def _pattern(time: str) -> str:
    """Reduce a time to its pattern, so that ``15 Mar`` and ``2 Apr`` are equal."""
    return re.sub(r"\d\d?|[^\W\d]+", "0", time)
