"""Read the chosen columns of a sheet, and give each row of data its time."""

import re
from collections.abc import Callable
from functools import partial
from itertools import chain, filterfalse
from typing import Any

import numpy as np

from skcopula.prices._messages import RECALCULATE, CellError, NoTableError, quote
from skcopula.prices.formats._sheets import Request
from skcopula.prices.parsing._cells import Cells
from skcopula.prices.parsing._dates import month_number
from skcopula.prices.parsing._labels import MONTH_LABELS, fold
from skcopula.prices.parsing._number_times import parse_number_times
from skcopula.prices.parsing._numbers import (
    UNSAVED,
    StoredNumber,
    as_float,
    find_decimal,
    is_missing,
)
from skcopula.prices.parsing._times import (
    DAY,
    HOUR,
    SECOND,
    RowIndex,
    TextTimes,
    Times,
    parse_clocks,
)
from skcopula.prices.tables._row_filter import RowFilter
from skcopula.prices.tables._table import Column, Table
from skcopula.prices.tables._timing import Timing

_BARE_NUMBERS = re.compile(r"[-\d.e]*")


class Rows:
    """The rows of data under one column of times, less blank rows and footers.

    `times` has each row's time, and `decimal` is the table's decimal mark, if it shows
    one. A row whose time or number of fields is bad is not `valid`. It borrows the time
    of the row above, and is refused only if it turns out to be among the rows asked
    for.
    """

    def __init__(
        self,
        table: Table,
        timing: Timing | None,
        values: list[Column],
        symbols: list[Column],
    ) -> None:
        self.sheet, self.layout, self.options, self.messages = table
        self.timing = timing
        self.is_dated = timing is not None and timing.form != "row numbers"
        layout = table.layout
        cells_seen = chain.from_iterable(column.sample for column in layout.numeric)
        self.decimal = self.options.decimal or find_decimal(cells_seen)
        times = timing.all_columns if timing else []
        wanted = sorted({column.place for column in [*times, *values, *symbols]})
        dtypes = self._fast_dtypes(values)
        request = Request(layout.start, len(layout.columns), wanted, dtypes)
        body = self.sheet.body(request)
        self._cells = body.columns
        self._lines = body.lines
        self._deferred: list[tuple[np.ndarray, Callable[[int], ValueError]]] = []

        row_filter = RowFilter(table, body, values)
        stamps: TextTimes | np.ndarray | None = None
        if timing is None:
            kept = row_filter.undated_rows()
        else:
            column = timing.columns[0]
            if timing.form == "text":
                stamps = TextTimes(self.cells(column))
                timed = stamps.readable()
            else:
                stamps = self._numbers(column)
                timed = np.isfinite(stamps)
            kept = row_filter.dated_rows(column, timed, has_symbols=bool(symbols))
        if not kept.any():
            raise NoTableError(
                f"{self.sheet.where}: found no row of data under the header. Give a "
                "row for each time, with its date and its values."
            )
        rows: RowIndex = slice(None) if kept.all() else kept
        for cells in self._cells.values():
            cells.keep(kept)
        self._lines = self._lines[rows]
        self.valid = np.ones(len(self), bool)
        if body.ragged[rows].any():
            error = partial(self._ragged_error, body.widths[rows])
            self._defer_error(body.ragged[rows], error)
        del body, row_filter  # Free their memory before the times are read.
        if timing is None or stamps is None:
            self.times = Times(np.arange(len(self)), None)
        else:
            stamps = stamps[rows]
            self.times = self._read_times(timing, stamps)

    def __len__(self) -> int:
        return len(self._lines)

    def cells(self, column: Column) -> Cells:
        """Give a column as it was read."""
        return self._cells[column.place]

    def locate(self, row: int) -> str:
        """Say where in the file a row is."""
        return f"{self.sheet.unit} {self._lines[row]}"

    def cell_error(self, column: Column, problem: str, row: int) -> ValueError:
        """Make an error that gives the file, the line, the column and the text."""
        cell = self.cells(column)[row]
        what = f"{quote(cell)} {problem}"
        if cell == UNSAVED:
            what = f"the formula has no stored value. {RECALCULATE}"
        where = f"{self.sheet.where}, {self.locate(row)}, column {column.title}"
        return ValueError(f"{where}: {what}.")

    def _ragged_error(self, widths: np.ndarray, row: int) -> ValueError:
        """Make the error for a row whose cells may have slid into other columns."""
        return ValueError(
            f"{self.sheet.where}, {self.locate(row)}: found {widths[row]} fields where "
            f"the table has {len(self.layout.columns)} columns. Complete a row that "
            "was cut short, and put quotes round any cell with "
            f"{self.sheet.delimiter!r} in it."
        )

    def _defer_error(self, bad: np.ndarray, error: Callable[[int], ValueError]) -> None:
        """Mark the `bad` rows as not valid, and keep their error for later.

        `bad` has shape (n_rows,), and `error` makes the error of one row.
        """
        self._deferred.append((bad, error))
        self.valid &= ~bad
        # With so much wrong, the other rows' times are no guide to these rows'.
        if 2 * self.valid.sum() < len(self):
            self.raise_deferred(~self.valid)

    def raise_deferred(self, needed: np.ndarray) -> None:
        """Raise the deferred error of a row that is `needed`, of shape (n_rows,)."""
        for bad, error in self._deferred:
            if (bad & needed).any():
                raise error(int((bad & needed).argmax()))

    def _fast_dtypes(self, values: list[Column]) -> dict[int, np.dtype]:
        """Map the places of the columns that pandas can safely convert to dtypes."""
        dtypes: dict[int, np.dtype] = {}
        for column in values:
            texts = [cell for cell in column.sample if type(cell) is not StoredNumber]
            if self.sheet.delimiter and (find_decimal(texts) or self.decimal) != ".":
                continue
            odd = filterfalse(_BARE_NUMBERS.fullmatch, texts)
            if all(map(is_missing, odd)):
                dtypes[column.place] = np.dtype(float)
        if self.timing and self.timing.form == "number":
            column = self.timing.columns[0]
            whole = all(cell.removeprefix("-").isdigit() for cell in column.sample)
            dtypes[column.place] = np.dtype(np.int64 if whole else float)
        return dtypes

    def _numbers(self, column: Column) -> np.ndarray:
        """Read bare numbers, or the names of months, with NaN for anything else."""
        named = column.holds == "text" and fold(column.label) in MONTH_LABELS
        convert = month_number if named else as_float

        def read(block: np.ndarray) -> list[np.ndarray]:
            is_text = block.dtype == object
            return [np.array([*map(convert, block)]) if is_text else block]

        cells = self.cells(column)
        (numbers,) = cells.convert(read, np.int64 if cells.is_whole else float)
        if cells.is_whole:
            cells.replace(numbers)
        return numbers

    def _parse_valid_rows(
        self, column: Column, cells: Any, parse: Callable[..., Times], *arguments: Any
    ) -> Times:
        """Parse the valid rows, and defer the errors of those that turn out bad.

        `cells` has an item for each row of the `column`. `parse` is given those of the
        valid rows, and then the `arguments`.
        """
        while True:
            rows: RowIndex = slice(None) if self.valid.all() else self.valid.copy()
            try:
                times = parse(cells[rows], *arguments)
            except CellError as error:
                bad = np.zeros(len(self), bool)
                bad[rows] = error.marked
                self._defer_error(bad, partial(self.cell_error, column, str(error)))
                if error.is_general:
                    self.raise_deferred(~self.valid)
                continue
            if isinstance(rows, slice):
                return times
            return times.take(np.maximum(np.cumsum(rows) - 1, 0))

    def _whole_numbers(self, column: Column) -> np.ndarray:
        """Read a column of years, months or the like, of shape (n_rows,)."""
        numbers = self._numbers(column)
        return self._parse_valid_rows(column, numbers, _as_whole_numbers).local

    def _read_times(self, timing: Timing, stamps: TextTimes | np.ndarray) -> Times:
        """Read the dates, and add the time of day if it has its own column.

        `stamps` is the first column of times: its text, or its numbers of shape
        (n_rows,).
        """
        column = timing.columns[0]
        dayfirst = self.options.dayfirst
        if isinstance(stamps, TextTimes):
            times = self._parse_valid_rows(column, stamps, TextTimes.parse, dayfirst)
        elif timing.form == "row numbers":
            return self._parse_valid_rows(column, stamps, _as_whole_numbers)
        elif timing.form == "parts":
            times = self._join_parts(timing.columns)
        else:
            if column.time_format == "serial":
                stamps = stamps + self.sheet.serial_shift
            hints = (column.time_format, dayfirst, column.label)
            times = self._parse_valid_rows(column, stamps, parse_number_times, *hints)
        if timing.clock is None:
            return times
        codes, spellings = self.cells(timing.clock).factorize(str.strip)
        clocks = self._parse_valid_rows(timing.clock, codes, parse_clocks, spellings)
        days = times.local
        days -= days % DAY
        days += clocks.local
        return Times(days, clocks.offset)

    def _join_parts(self, columns: list[Column]) -> Times:
        """Make times of columns for the year, the month and so on."""
        dates = np.full(len(self), 1 if len(columns) < 3 else 0)
        for column, scale in zip(columns, (10_000, 100, 1), strict=False):
            dates += scale * self._whole_numbers(column)
        days = self._parse_valid_rows(columns[-1], dates, parse_number_times, "%Y%m%d")
        local = days.local
        for column, scale in zip(columns[3:], (HOUR, 60 * SECOND), strict=False):
            local += scale * self._whole_numbers(column)
        return Times(local, None)


def _as_whole_numbers(numbers: np.ndarray) -> Times:
    """Take numbers of shape (n,) for times, and refuse any that is not whole."""
    bad = ~(np.abs(numbers) < 2**53) | (numbers != np.round(numbers))
    if bad.any():
        raise CellError(bad, "is not a whole number. Correct it")
    return Times(numbers.astype(np.int64), None)
