"""Read the worksheets of an xlsx or xls workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from typing import IO, NamedTuple

from skcopula.prices._messages import as_value_error, import_extra, listing
from skcopula.prices._names import find_name
from skcopula.prices._options import SHEET
from skcopula.prices.formats._sheets import HEAD_ROWS, FileOptions, Row, Sheet
from skcopula.prices.formats._zip import check_method, unpack
from skcopula.prices.parsing._labels import fold
from skcopula.prices.parsing._numbers import UNSAVED, StoredNumber, looks_numeric
from skcopula.prices.parsing._times import is_date

# A full worksheet, a million rows of OHLCV bars, unpacks to about 0.3 GiB.
MAX_UNPACKED_BYTES = 2**29
_MAX_ROWS = 2**20
# Empty cells take no room in the file, but do once the rows are filled out.
_MAX_CELLS = 50_000_000
_DAYS_FROM_1900_TO_1904 = 1462

_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"
_CONTENTS = re.compile(
    r"(table of |workbook )?contents?|toc|inhalt(sverzeichnis)?|sommaire|contenido"
    r"|(work)?(sheet|tab)s?( name)?"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?'
)

_Grid = list[list[str]]


class _Tab(NamedTuple):
    """A worksheet that has not been read yet.

    `values` goes through its rows. `annotate` then adds to the cells what their values
    alone do not tell: merged ranges, and formulas with no stored value.
    """

    title: str
    is_visible: bool
    values: Callable[[], Iterable[Sequence[object]]]
    annotate: Callable[[_Grid], None]


class Worksheet(Sheet):
    """A worksheet, with every value as text."""

    unit = "row"
    encodes_text = False

    def __init__(self, where: str, stem: str, cells: _Grid) -> None:
        self._cells = cells
        self._width = max(map(len, cells))
        self.has_unsaved_formulas = any(UNSAVED in row for row in cells)
        super().__init__(where, stem)

    def rows(self) -> Iterator[Row]:
        """Go through the rows, filled out to one width."""
        for number, cells in enumerate(self._cells, start=1):
            yield number, cells + [""] * (self._width - len(cells))


def read_xlsx(
    where: str, stem: str, file: IO[bytes], options: FileOptions
) -> list[Sheet]:
    """Read the worksheets of an xlsx workbook."""
    from openpyxl.reader import excel  # type: ignore[import-untyped, unused-ignore]

    _check_parts(where, zipfile.ZipFile(file))
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions, which do not touch the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        with as_value_error(_damaged(where)):
            reader = excel.ExcelReader(file, read_only=True, data_only=True)
            reader.read()
            book = reader.wb
            read = reader.archive.read
            parts = {s.name: link.target for s, link in reader.parser.find_sheets()}
            is_stale = b'fullCalcOnLoad="1"' in read(reader.parser.workbook_part_name)

            def annotate(title: str, rows: _Grid) -> None:
                _annotate_from_xml(rows, read(parts[title]), is_stale=is_stale)

            tabs = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some writers declare a wrong size.
                values = partial(sheet.iter_rows, values_only=True)
                shown = sheet.sheet_state == "visible"
                from_xml = partial(annotate, sheet.title)
                tabs.append(_Tab(sheet.title, shown, values, from_xml))
        return _worksheets(where, stem, tabs, book.epoch.year == 1904, options)


def _check_parts(where: str, archive: zipfile.ZipFile) -> None:
    """Refuse an xlsx that is too large, lies about its size, or is of another kind."""
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise _too_large(where)
    kind = "a binary workbook (xlsb)" if "xl/workbook.bin" in archive.namelist() else ""
    for part in archive.infolist():
        check_method(where, part)
        # openpyxl unpacks a part whole before it looks at the declared size.
        with as_value_error(_damaged(where)):
            for chunk in unpack(archive, part):
                if part.filename.endswith("workbook.xml") and _STRICT in chunk:
                    kind = "a Strict Open XML workbook"
    if kind:
        raise ValueError(
            f"{where}: the file is {kind}, which is not read. Save it as an ordinary "
            "Excel Workbook (xlsx), or as CSV."
        )


def read_xls(
    where: str, stem: str, file: IO[bytes], options: FileOptions
) -> list[Sheet]:
    """Read the worksheets of a workbook in Excel's format of before 2007."""
    xlrd = import_extra("xlrd", "xls", where)
    if file.seek(0, io.SEEK_END) > MAX_UNPACKED_BYTES:
        raise _too_large(where)
    file.seek(0)

    def value(kind: int, stored: float | str) -> object:
        if kind == xlrd.XL_CELL_DATE and 0 <= float(stored) < 80_000:
            moment = xlrd.xldate_as_datetime(stored, book.datemode)
            return moment.time() if float(stored) < 1 else moment
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[stored]
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(stored)
        return int(stored) if isinstance(stored, float) and stored % 1 == 0 else stored

    def values(number: int) -> Iterator[list[object]]:
        for row in book.sheet_by_index(number).get_rows():
            yield [value(cell.ctype, cell.value) for cell in row]

    def annotate(number: int, rows: _Grid) -> None:
        for top, bottom, place, _ in book.sheet_by_index(number).merged_cells:
            _fill_merged(rows, place, top, bottom)

    with as_value_error(_damaged(where)):
        book = xlrd.open_workbook(
            file_contents=file.read(),
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
        )
    tabs = [
        _Tab(s.name, not s.visibility, partial(values, i), partial(annotate, i))
        for i, s in enumerate(book.sheets())
    ]
    return _worksheets(where, stem, tabs, book.datemode == 1, options)


def _damaged(where: str) -> str:
    """Word the refusal of a workbook that its library cannot read."""
    return (
        f"{where}: the file is a damaged workbook, or a very old or encrypted one. "
        "Save it again as xlsx or CSV, with no password."
    )


def _too_large(where: str) -> ValueError:
    """Make the refusal of a workbook that is beyond a limit."""
    return ValueError(
        f"{where}: unpacked, the workbook is larger than the limit of "
        f"{MAX_UNPACKED_BYTES / 2**20:g} MiB, {_MAX_ROWS:,} rows or "
        f"{_MAX_CELLS:,} cells. Save the table as CSV."
    )


def _worksheets(
    where: str, stem: str, tabs: list[_Tab], from_1904: bool, options: FileOptions
) -> list[Sheet]:
    """Read the sheet asked for, or else those that are visible and not empty."""
    chosen = _choose(where, tabs, options)
    with as_value_error(_damaged(where)):
        grids = _read_grids(chosen)
    if grids is None:
        raise _too_large(where)
    if not grids:
        what = "workbook" if options.sheet is None else f"sheet {options.sheet!r}"
        raise ValueError(f"{where}: the {what} is empty. Export the table again.")
    several = len(grids) > 1 or options.sheet is not None
    for title in list(grids):
        if len(grids) > 1 and _lists_sheets(title, grids):
            options.messages.note(where, f"sheet {title!r} only lists the others")
            del grids[title]
    sheets: list[Sheet] = []
    for title, cells in grids.items():
        in_book = f"{where}, sheet {title!r}" if several else where
        sheet = Worksheet(in_book, title if len(grids) > 1 else stem, cells)
        sheet.file_stem = stem
        sheet.has_siblings = len(grids) > 1
        sheet.serial_shift = _DAYS_FROM_1900_TO_1904 if from_1904 else 0
        sheets.append(sheet)
    return sheets


def _choose(where: str, tabs: list[_Tab], options: FileOptions) -> list[_Tab]:
    """Find the sheet that the option names or numbers, or else take the visible."""
    visible = [tab for tab in tabs if tab.is_visible]
    if options.sheet is None:
        return visible
    titles = [tab.title for tab in tabs]
    numbers = [str(number + 1) for number in range(len(visible))]
    by_title = [(titles, tabs)] if isinstance(options.sheet, str) else []
    for names, among in [*by_title, (numbers, visible)]:
        place = find_name(str(options.sheet), names)
        if place is not None:
            options.messages.unmatched.pop(SHEET, None)
            return [among[place]]
    options.messages.option_not_found(
        SHEET,
        f"{where}: there is no sheet {options.sheet!r}. Set {SHEET} to one of "
        f"{listing(titles)}, or to a sheet's number, counted from 1.",
        had_a_choice=len(visible) > 1,
    )
    return visible


def _read_grids(tabs: list[_Tab]) -> dict[str, _Grid] | None:
    """Read the sheets that are not empty as text, or give None past a limit."""
    grids = {}
    cells_left = _MAX_CELLS
    for tab in tabs:
        rows: _Grid = []
        width = 0
        for values in tab.values():
            rows.append([_to_text(value) for value in values])
            width = max(width, len(values))
            if len(rows) > _MAX_ROWS or len(rows) * width > cells_left:
                return None
        cells_left -= len(rows) * width
        tab.annotate(rows)
        if any(map(any, rows)):
            grids[tab.title] = rows
    return grids


def _lists_sheets(title: str, grids: dict[str, _Grid]) -> bool:
    """Tell a table of contents: most of its rows with numbers name another sheet.

    Sheets get renamed, so under a heading such as "Contents" any name will do.
    """
    rows = [[cell.strip() for cell in row if cell] for row in grids[title][:HEAD_ROWS]]
    numeric = [row for row in rows if any(map(looks_numeric, row))]
    titles = {other for other in grids if other != title and not looks_numeric(other)}
    headings = [title, *(row[0] for row in rows if row)]
    if any(_CONTENTS.fullmatch(fold(heading)) for heading in headings):
        firsts = {row[0] for row in numeric}
        titles |= {cell for cell in firsts if cell[:1].isalpha() and not is_date(cell)}
    named = [cell for row in numeric for cell in row if cell in titles]
    return len(set(named)) == len(named) >= max(len(numeric) / 2, 1)


def _annotate_from_xml(rows: _Grid, xml: bytes, *, is_stale: bool) -> None:
    """Mark formulas with no stored value, and fill merged cells.

    openpyxl reports these only if it holds the whole workbook in memory, twice. A
    workbook that `is_stale` asks to be recalculated, and stores 0 until it is.
    """

    def place_of(letters: bytes) -> int:
        return reduce(lambda n, letter: 26 * n + letter - 64, letters, 0) - 1

    formulas = [match.groups() for match in _FORMULA.finditer(xml)]
    blank = is_stale and all(stored in (None, b"", b"0") for *_, stored in formulas)
    for letters, number, attributes, stored in formulas:
        if blank or not (stored or b't="str"' in attributes):
            rows[int(number) - 1][place_of(letters)] = UNSAVED
    for letters, top, bottom in _MERGED.findall(xml):
        _fill_merged(rows, place_of(letters), int(top) - 1, int(bottom))


def _fill_merged(rows: _Grid, place: int, top: int, bottom: int) -> None:
    """Repeat a date or a name, but no number, down the cells that it is merged over."""
    text = "".join(rows[top][place : place + 1]) if top < len(rows) else ""
    if not text or looks_numeric(text):
        return
    for row in rows[top + 1 : bottom]:
        if row[place : place + 1] != [""]:
            break
        row[place] = text


def _to_text(value: object) -> str:
    """Write a cell's value as text."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        # A worksheet stores times as fractions of a day, a little off the second.
        near = value + datetime.timedelta(milliseconds=5)
        on_second = near.microsecond <= 10_000 and near.date() == value.date()
        return str(near.replace(microsecond=0) if on_second else value)
    if type(value) in (int, float):
        return StoredNumber(value)
    return str(value)
