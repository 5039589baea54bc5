"""Turn the chosen columns of a sheet into times and values."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain

import numpy as np

from skcopula.prices._calendar import month_number
from skcopula.prices._cells import Cells
from skcopula.prices._extent import Extent
from skcopula.prices._layout import NUMBER, TEXT, Column, Layout, time_style
from skcopula.prices._numbers import (
    GAP_CODE,
    PROBLEMS,
    UNSAVED,
    StoredNumber,
    find_decimal,
    find_placeholders,
    is_missing,
    parse_numbers,
    points_may_group,
)
from skcopula.prices._options import (
    NOT_PRICES,
    RECALCULATE,
    CellError,
    Options,
    Remarks,
    quote,
)
from skcopula.prices._sheets import Request, Sheet
from skcopula.prices._times import (
    DAY,
    SECOND,
    Index,
    TextTimes,
    Times,
    as_float,
    parse_clocks,
    parse_number_times,
)
from skcopula.prices._timing import Timing
from skcopula.prices._words import MONTH, fold

_BARE_NUMBERS = re.compile(r"[-\d.e]*")


class Rows:
    """The rows of data under one column of times, less blank rows and footers.

    A row whose time or shape is bad is not `sound`. It borrows the time of the row
    above, and is refused only if it turns out to be among the rows asked for.
    """

    def __init__(
        self,
        sheet: Sheet,
        layout: Layout,
        timing: Timing | None,
        values: list[Column],
        symbols: list[Column],
        options: Options,
        remarks: Remarks,
    ) -> None:
        self.sheet, self.layout, self.timing = sheet, layout, timing
        self.options, self.remarks = options, remarks
        numeric = [c for c in layout.columns if c.holds == NUMBER]
        self._mark = options.decimal or find_decimal(
            cell for column in numeric for cell in column.sample
        )
        times = [c for c in [*timing.columns, timing.clock] if c] if timing else []
        wanted = sorted({c.place for c in [*times, *values, *symbols]})
        plain = self._plain_columns(values)
        body = sheet.body(Request(layout.start, len(layout.columns), wanted, plain))
        self._cells, self._lines = body.columns, body.lines
        self._faults: list[tuple[np.ndarray, Callable[[int], ValueError]]] = []

        extent = Extent(sheet, layout, body, values, options, remarks)
        stamps: TextTimes | np.ndarray | None = None
        if timing is None:
            kept = extent.undated_rows()
        else:
            column = timing.columns[0]
            if timing.style == "text":
                stamps = TextTimes(self.cells(column))
                timed = stamps.readable()
            else:
                stamps = self._numbers(column)
                timed = np.isfinite(stamps)
            kept = extent.dated_rows(column, timed, has_symbols=bool(symbols))
        rows: Index = slice(None) if kept.all() else kept
        for cells in self._cells.values():
            cells.keep(kept)
        self._lines = self._lines[rows]
        self.sound = np.ones(len(self), bool)
        if body.ragged[rows].any():
            self._set_aside(body.ragged[rows], partial(self._ragged, body.widths[rows]))
        del body, extent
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

    def blame(self, column: Column, problem: str, row: int) -> ValueError:
        """Make an error that gives the file, the line, the column and the text."""
        cell = self.cells(column)[row]
        what = f"{quote(cell)} {problem}"
        if cell == UNSAVED:
            what = f"the formula has no stored value. {RECALCULATE}"
        return ValueError(
            f"{self.sheet.label}, {self.locate(row)}, column {column.title}: {what}."
        )

    def _ragged(self, widths: np.ndarray, row: int) -> ValueError:
        """Make the error for a row whose cells may have slid into other columns."""
        return ValueError(
            f"{self.sheet.label}, {self.locate(row)}: found {widths[row]} fields where "
            f"the table has {len(self.layout.columns)} columns. Complete a row that "
            "was cut short, and put quotes round any cell with "
            f"{self.sheet.delimiter!r} in it."
        )

    def _set_aside(self, bad: np.ndarray, error: Callable[[int], ValueError]) -> None:
        """Keep the error of some rows until it is known whether they are needed."""
        self._faults.append((bad, error))
        self.sound &= ~bad
        # With so much wrong, the other rows' times are no guide to these rows'.
        if 2 * self.sound.sum() < len(self):
            self.refuse_unsound(~self.sound)

    def refuse_unsound(self, needed: np.ndarray) -> None:
        """Raise the error of a row that was set aside, if one of them is needed."""
        for bad, error in self._faults:
            if (bad & needed).any():
                raise error(int((bad & needed).argmax()))

    def _plain_columns(self, values: list[Column]) -> dict[int, np.dtype]:
        """Find the columns that pandas can be trusted to convert."""
        plain: dict[int, np.dtype] = {
            column.place: np.dtype(float)
            for column in values
            for texts in [[c for c in column.sample if type(c) is not StoredNumber]]
            if not self.sheet.delimiter or (find_decimal(texts) or self._mark) == "."
            if _BARE_NUMBERS.fullmatch("".join(texts))
            or all(_BARE_NUMBERS.fullmatch(c) or is_missing(c) for c in texts)
        }
        if self.timing and self.timing.style == "number":
            column = self.timing.columns[0]
            whole = all(cell.removeprefix("-").isdigit() for cell in column.sample)
            plain[column.place] = np.dtype(np.int64 if whole else float)
        return plain

    def _numbers(self, column: Column) -> np.ndarray:
        """Read bare numbers, or the names of months, with NaN for anything else."""
        named = column.holds == TEXT and fold(column.label) in MONTH
        convert = month_number if named else as_float

        def read(block: np.ndarray) -> list[np.ndarray]:
            return [
                np.array([*map(convert, block)]) if block.dtype == object else block
            ]

        cells = self.cells(column)
        (numbers,) = cells.convert(read, np.int64 if cells.is_whole else float)
        if cells.is_whole:
            cells.replace(numbers)
        return numbers

    def _tolerating(self, column: Column, parse: Callable[[Index], Times]) -> Times:
        """Parse the sound rows, and set aside those that turn out not to be."""
        while True:
            rows: Index = slice(None) if self.sound.all() else self.sound.copy()
            try:
                times = parse(rows)
            except CellError as error:
                bad = np.zeros(len(self), bool)
                bad[rows] = error.marked
                self._set_aside(bad, partial(self.blame, column, str(error)))
                if error.is_general:
                    self.refuse_unsound(~self.sound)
                continue
            if isinstance(rows, slice):
                return times
            return times.take(np.maximum(np.cumsum(rows) - 1, 0))

    def _whole_numbers(self, column: Column, numbers: np.ndarray) -> Times:
        """Check that a column counts."""

        def parse(rows: Index) -> Times:
            some = numbers[rows]
            if (bad := ~(np.abs(some) < 2**53) | (some != np.round(some))).any():
                raise CellError(bad, "is not a whole number. Correct it")
            return Times(some.astype(np.int64), None)

        return self._tolerating(column, parse)

    def _read_times(self, timing: Timing, stamps: TextTimes | np.ndarray) -> Times:
        """Read the dates, and add the time of day if it has its own column."""
        column, dayfirst = timing.columns[0], self.options.dayfirst
        if isinstance(stamps, TextTimes):
            texts = stamps
            times = self._tolerating(column, lambda rows: texts[rows].parse(dayfirst))
        elif timing.style == "count":
            return self._whole_numbers(column, stamps)
        elif timing.style == "parts":
            times = self._join_parts(timing.columns)
        else:
            style = time_style(column)
            if style == "serial":
                stamps = stamps + self.sheet.serial_shift
            times = self._tolerating(
                column,
                lambda rows: parse_number_times(
                    stamps[rows], style, dayfirst, column.label
                ),
            )
        if timing.clock is None:
            return times
        codes, spellings = self.cells(timing.clock).factorize(str.strip)
        clocks = self._tolerating(
            timing.clock, lambda rows: parse_clocks(codes[rows], spellings)
        )
        days = times.local
        days -= days % DAY
        days += clocks.local
        return Times(days, clocks.offset)

    def _join_parts(self, columns: Sequence[Column]) -> Times:
        """Make times of columns for the year, the month and so on."""
        dates = np.full(len(self), 1 if len(columns) < 3 else 0)
        for column, scale in zip(columns, (10_000, 100, 1), strict=False):
            dates += scale * self._whole_numbers(column, self._numbers(column)).local
        local = self._tolerating(
            columns[-1], lambda rows: parse_number_times(dates[rows], "%Y%m%d", None)
        ).local
        for column, scale in zip(
            columns[3:], (3600 * SECOND, 60 * SECOND), strict=False
        ):
            local += scale * self._whole_numbers(column, self._numbers(column)).local
        return Times(local, None)

    def values(self, column: Column, needed: np.ndarray) -> np.ndarray:
        """Read a column, with NaN for a gap. Only the `needed` cells must be good."""
        cells, prices = self.cells(column), self.options.kind == "prices"
        mark = find_decimal(chain(column.sample, cells.texts())) or self._mark
        doubt = not mark and (self._is_continental() or points_may_group(cells.texts))
        read = partial(parse_numbers, mark=mark, doubt=doubt, percent=not prices)
        values, problems = cells.convert(read, float, np.int8)
        gaps = (problems == GAP_CODE) | find_placeholders(values, self.options.kind)
        values[gaps], problems[gaps] = np.nan, 0
        if (bad := (problems > 0) & needed).any():
            row = int(bad.argmax())
            raise self.blame(column, PROBLEMS[problems[row]], row)
        self._check_range(column, values, needed)
        if (gaps := gaps & needed).any():
            row = int(gaps.argmax())
            hint = (
                prices and gaps.sum() > needed.sum() / 20 and as_float(cells[row]) == 0
            )
            self.remarks.warnings.append(
                f"{self.sheet.label}, column {column.title}: {gaps.sum()} "
                f"placeholder value(s) taken as missing, the first being "
                f"{quote(cells[row])} in {self.locate(row)}."
                + (f" {NOT_PRICES}." if hint else "")
            )
        cells.replace(values)
        return values

    def _is_continental(self) -> bool:
        """Tell whether the file's dates or delimiter go with a decimal comma."""
        dates = self.timing.columns[0].sample[0] if self.timing else ""
        return bool(re.match(r"\d\d?\.\d\d?\.", dates)) or (
            self.sheet.delimiter == ";" and len(self.layout.columns) > 1
        )

    def _check_range(
        self, column: Column, values: np.ndarray, needed: np.ndarray
    ) -> None:
        """Refuse a number that the kind of data cannot have."""
        checks = {"is infinite. Correct the cell": np.isinf(values)}
        if self.options.kind == "prices":
            problem = f"is negative, so not a price. Correct the cell. {NOT_PRICES}"
            checks[problem] = values < 0
        if self.options.kind == "uniform":
            problem = (
                "is not between 0 and 1, so not a uniform score. Correct the cell, or "
                "read raw values with --input observations"
            )
            checks[problem] = (values < 0) | (values > 1)
        for problem, bad in checks.items():
            if (bad & needed).any():
                raise self.blame(column, problem, int((bad & needed).argmax()))
