"""Find where a table starts, which rows label its columns, and what they hold."""

import re
from collections import Counter

from skcopula.prices._messages import NoTableError
from skcopula.prices.formats._sheets import Sheet, filled_width
from skcopula.prices.parsing._labels import Field, names_time, parse_label, symbol_rank
from skcopula.prices.parsing._number_times import column_format, number_format
from skcopula.prices.parsing._numbers import (
    as_float,
    is_gap_code,
    is_missing,
    looks_numeric,
)
from skcopula.prices.parsing._times import is_date, read_time_of_day
from skcopula.prices.tables._table import CellType, Column, Layout

# What each cell of each row holds.
_Types = list[list[CellType]]


def _classify(cell: str) -> CellType:
    """Say what a cell holds."""
    if looks_numeric(cell):
        return "number"
    if is_missing(cell):
        return "empty"
    if is_date(cell):
        return "date"
    return "clock" if ":" in cell and read_time_of_day(cell) else "text"


def find_layout(sheet: Sheet) -> Layout:
    """Work out a table's layout from its first rows.

    Below, `types` says what each cell of those rows holds, and `holds` what each column
    does.
    """
    types = [[_classify(cell) for cell in row] for row in sheet.head]
    end = _end_of_first_table(sheet.head, types)
    head = sheet.head[:end]
    types = types[:end]
    filled = [r for r, row in enumerate(types) if "number" in row or "date" in row]
    if not any("number" in row for row in types):
        raise NoTableError(
            f"{sheet.where}: found no rows of numbers. Check that the export worked, "
            "and that it is a table with a row for each time."
        )
    # Titles and export details come first, so the later rows are the typical ones.
    typical = filled[len(filled) // 3 :]
    width = Counter(len(head[r]) for r in typical).most_common(1)[0][0]
    holds = [
        _majority([(types[r][i], head[r][i]) for r in typical if i < len(head[r])])
        for i in range(width)
    ]
    start = _find_start(head, types, holds)
    data = [row for row in head[start:] if any(row)]
    preamble = [row for row in head[:start] if any(row)]
    dates_above = max((row.count("date") for row in types[:start]), default=0)
    if "date" not in holds and dates_above > max(2, width / 2):
        raise NoTableError(
            f"{sheet.where}: the dates run along a row. Transpose the table, so that "
            "it has a row for each time."
        )
    headers = _header_rows(preamble, data, holds)
    width = min(width, max(map(filled_width, data)))
    if headers:
        labelled = max(map(filled_width, headers))
        may_be_wider = _may_lack_labels(headers[-1][:labelled], holds, sheet.delimiter)
        width = max(labelled, width) if may_be_wider else labelled
    holds = (holds + ["empty"] * width)[:width]
    labels, outer_labels = _label_columns([_pad(row, width) for row in headers], holds)
    samples = zip(*(_pad(row, width) for row in data), strict=True)
    columns = [
        Column(i, " ".join(labels[i].split()), outer_labels[i], holds[i], list(sample))
        for i, sample in enumerate(samples)
    ]
    return Layout(start, columns, preamble, bool(headers))


def _end_of_first_table(rows: list[list[str]], types: _Types) -> int:
    """Find where rows of data give way to a title or another header."""
    undated = not any("date" in row for row in types)

    def is_data(r: int) -> bool:
        if "date" in types[r] or (undated and set(types[r]) == {"number"}):
            return "number" in types[r]
        counted = types[r].count("number") > 1 and rows[r][0].isdecimal()
        return counted and number_format(as_float(rows[r][0])) not in (None, "serial")

    start = 0
    for r, row in enumerate(types):
        if "number" in row or "date" in row:
            start = r + 1
        elif "text" in row and r > start > 1:
            last_two = (start - 1, start - 2)
            if all(map(is_data, last_two)):
                return start
    return len(rows)


def _may_lack_labels(labels: list[str], holds: list[CellType], delimiter: str) -> bool:
    """Tell whether rows longer than the header can be trusted to line up with it."""
    if "date" in holds[max(len(labels) - 1, 1) : len(labels) + 1]:
        return "date" not in holds[: len(labels)] or holds.count("date") > 1
    # A comma or a space may have split a number in two, and any mark a name.
    is_shifted = any(
        cell_type == "text" and parse_label(label).field > Field.UNKNOWN
        for label, cell_type in zip(labels, holds, strict=False)
    )
    return delimiter in (";", "\t", "|") and len(labels) > 2 and not is_shifted


def _pad(row: list[str], width: int) -> list[str]:
    """Cut or fill a row to a width."""
    return (row + [""] * width)[:width]


def _majority(cells: list[tuple[CellType, str]]) -> CellType:
    """Say what a column holds, from the type and the text of each of its cells."""
    counts = Counter(cell_type for cell_type, _ in cells if cell_type != "empty")
    if not counts:
        return "empty"
    texts = {cell for cell_type, cell in cells if cell_type == "text"}
    numbers = {cell for cell_type, cell in cells if cell_type == "number"}
    # A code for a gap can last long, as ice on a river does.
    if len(texts) < min(len(numbers), 3) and all(map(is_gap_code, texts)):
        counts["text"] = 0
    # A damaged column of numbers must be refused, not passed over as text.
    counts["text"] //= 4
    return counts.most_common(1)[0][0]


def _find_start(rows: list[list[str]], types: _Types, holds: list[CellType]) -> int:
    """Find the first row of data."""
    numeric = [i for i, cell_type in enumerate(holds) if cell_type == "number"]
    dated = [i for i, cell_type in enumerate(holds) if cell_type == "date"]

    def is_data(r: int) -> bool:
        row = types[r] + ["empty"] * len(holds)
        if not rows[r]:
            return False
        if any(row[i] == "date" for i in dated):
            return len(types[r]) > 1
        if names_time(rows[r][0]) and not re.search(r"\d", rows[r][0]):
            return False
        counted = [str(i) for i in range(len(rows[r]))]
        if r == 0 and len(counted) > 1 and rows[r] in (counted, ["", *counted[:-1]]):
            return False  # The labels that pandas gives to an array's columns.
        if r == 0 and not dated and _are_station_numbers(rows):
            return False
        cells = [row[i] for i in numeric]
        if not dated and not set(row) & {"text", "number", "date"}:
            return any(rows[r]) and r > 0
        # A row with a damaged cell is still data, to be refused rather than skipped.
        whole = all(c.isdigit() or not looks_numeric(c) for c in rows[r])
        headed = not dated and r > 0 and is_header(r - 1)
        if whole and "text" in cells and not headed:
            return False
        if whole and dated and (r == 0 or not rows[r][0]):
            return False
        if dated and symbol_rank(rows[r][0]) is not None:
            return False
        return "number" in cells and 2 * len(types[r]) > len(holds)

    def is_header(r: int) -> bool:
        row = types[r] + ["empty"] * len(holds)
        texts = [row[i] == "text" for i in numeric + dated]
        return not {"number", "date"} & set(row) and 2 * sum(texts) > len(texts)

    data = [r for r in range(len(rows)) if is_data(r)]
    if not data:
        return next(r for r, row in enumerate(types) if "number" in row)
    # Export details can look like data, but the real header comes after them.
    for r in range(data[0] + 1, data[-1]):
        if is_header(r) and rows[r] not in rows[: data[0]]:
            above = [types[d] for d in data if d < r]
            if any("date" in row and "number" in row for row in above):
                break
            if len(above) <= (30 if dated else 3):
                data = [d for d in data if d > r]
    return data[0]


def _are_station_numbers(rows: list[list[str]]) -> bool:
    """Tell whether the first row, far above all others, numbers the stations."""
    if len(rows) < 10 or len(rows[0]) < 2 or not all(map(str.isdecimal, rows[0])):
        return False
    return not any(
        100 * abs(as_float(cell)) >= float(code)
        for row in rows[1:]
        for code, cell in zip(rows[0], row, strict=False)
    )


def _header_rows(
    preamble: list[list[str]], data: list[list[str]], holds: list[CellType]
) -> list[list[str]]:
    """Take the rows that label the columns from those above the data."""
    first = next((i for i, cell_type in enumerate(holds) if cell_type != "empty"), 0)
    rows = [row for row in preamble if not re.match(r"(?i)sep=|```", row[0])]
    if len(holds) != first + 1:
        rows = [row for row in rows if filled_width(row) > first + 1]
    if not rows:
        # R heads row names and one column with a single label.
        alone = preamble and len(preamble[-1]) == 1 and " " not in preamble[-1][0]
        numbered = len(data[0]) == 2 and data[0][0] == "1"
        return [["", *preamble[-1]]] if alone and numbered else []
    if rows[-1][0] == "#" and len(rows[-1]) == len(holds) + 1:
        return [rows[-1][1:]]  # A comment, as NumPy writes its header.
    last = rows[-1]
    # R leaves out the label of its row names.
    if len(last) == len(holds) - 1 and holds[-1] != "empty" and _has_row_names(data):
        labels_the_dates = any(map(names_time, last)) and "date" not in holds[1:]
        return [last] if labels_the_dates else [["", *last]]
    timed = [row for row in rows if any(map(names_time, row)) and not is_date(row[-1])]
    if len(rows) > 1 and timed:
        # A title with commas in it can be wider than the table.
        widest = max(len(timed[-1]), len(holds))
        rows = [row for row in rows if filled_width(row) <= widest]
    full = [row for row in rows if len(row) >= min(len(holds), len(rows[-1]))]
    # pandas puts the name of the index in a row of its own.
    below = preamble[-1]
    has_one_label = filled_width(below) == 1 and len(below) >= len(holds) > 1
    if has_one_label and names_time(below[0]):
        full.append(below)
    return [[row[0].lstrip("#/ "), *row[1:]] for row in full]


def _has_row_names(data: list[list[str]]) -> bool:
    """Tell whether the rows start with a date or with their number."""
    names = [row[0] for row in data]
    dated = is_date(names[0]) or column_format(names) in ("%Y%m", "%y%m%d")
    return dated or names == [str(i + 1) for i in range(len(names))]


def _label_columns(
    headers: list[list[str]], holds: list[CellType]
) -> tuple[list[str], list[str]]:
    """Give each column its label and its `outer_label`, from the rows of the header.

    The labels are the row that names fields, or else the fullest. Another row is used
    only if it tells equal labels apart.
    """
    blank = [""] * len(holds)
    if not headers:
        return blank, blank
    values = [i for i, held in enumerate(holds) if held in ("number", "empty")]
    values = [i for i in values if i > 0] or values
    # A merged cell leaves its text in the first of its columns only.
    filled_right = [_fill_right(row, values, holds) for row in headers[:-1]]
    filled_right.append(headers[-1])

    def score(r: int) -> tuple[bool, int, bool, bool, int]:
        labels = [headers[r][i] for i in values if headers[r][i]]
        fields = [parse_label(filled_right[r][i]) for i in values]
        bare = [m for m in fields if m.field >= Field.RETURN and not m.asset]
        apart = len(set(labels)) == len(labels) > 0
        timed = any(map(names_time, headers[r])) and not any(map(is_date, headers[r]))
        # Details come above the row with "Date" in it, and units below any header.
        order = r if timed or bare or len(values) == 1 else -r
        return bool(bare), len(labels), apart, timed, order

    best = max(range(len(headers)), key=score)
    labels = list(filled_right[best] if score(best)[0] else headers[best])
    if holds.count("date") > 1 and not any(labels[i] for i in values):
        labels = _fill_right(labels, values, holds)  # Names stand over the dates.
    others = [r for r in range(len(headers)) if r != best]
    for i in set(range(len(holds))) - set(values):
        names = [headers[r][i] for r in others if names_time(headers[r][i])]
        if names and not names_time(labels[i]):
            labels[i] = names[-1]

    def tells_apart(r: int) -> tuple[int, bool, int]:
        pairs = {(labels[i], filled_right[r][i]) for i in values if filled_right[r][i]}
        return len(pairs), symbol_rank(headers[r][0]) is not None, -abs(r - best)

    if not others or len({labels[i] for i in values}) == len(values):
        return labels, blank
    return labels, filled_right[max(others, key=tells_apart)]


def _fill_right(row: list[str], values: list[int], holds: list[CellType]) -> list[str]:
    """Repeat each label over the empty cells to its right, at the places `values`."""
    # The corner cell names the row, unless tables stand side by side.
    row = list(row)
    for i in values:
        if not row[i] and i > (0 if holds.count("date") > 1 else 1):
            row[i] = row[i - 1]
    return row
