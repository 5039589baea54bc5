"""Split delimited text into cells, never holding more than a block of it."""

import csv
import io
import re
from collections.abc import Iterator

import pandas as pd

from skcopula.prices.formats._encoding import Chunks, decode, find_encoding
from skcopula.prices.formats._sheets import (
    HEAD_ROWS,
    Block,
    FileOptions,
    Request,
    Row,
    Sheet,
)
from skcopula.prices.parsing._numbers import MISSING, looks_numeric

# A block has this many characters for each column, as each costs a call to convert.
_CHARACTERS_PER_COLUMN = 2**12
_LONGEST_LINE = 2**24

# Before 3.1, pandas' default converter could be off in the last digit.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
_GAPS = {form(mark) for mark in MISSING for form in (str, str.upper, str.title)}


class TextSheet(Sheet):
    """Delimited text, which is read from its file on each pass."""

    def __init__(
        self, where: str, stem: str, chunks: Chunks, options: FileOptions
    ) -> None:
        self.where = where
        self._chunks = chunks
        self._encoding = find_encoding(where, chunks, options)
        if not (self._encoding.is_shown or options.encoding):
            self.guessed_encoding = self._encoding.codec
        self._is_quoted = False
        self._is_quoted = _is_one_quoted_column(self._first_lines())
        self.delimiter = _find_delimiter(self._first_lines())
        super().__init__(where, stem)

    def _first_lines(self) -> list[str]:
        """Give the lines on which the delimiter is judged."""
        # A short file comes whole, with a last line that has no line feed.
        _, text = next(self._texts(2**10), (1, ""))
        return text.split("\n", HEAD_ROWS)[:HEAD_ROWS]

    def _texts(self, size: int) -> Iterator[tuple[int, str]]:
        """Go through whole rows, at least `size` characters of them at a time.

        Each text comes with the number of its first line.
        """
        line = 1
        rest = ""
        for piece in decode(self.where, self._chunks, self._encoding):
            # A carriage return at the end may be half of a line's end.
            whole = piece.rstrip("\r")
            rest = _unix_lines(rest + whole)
            cut = _end_of_rows(rest) if len(rest) >= size else 0
            if cut:
                yield line, self._tidy(rest[:cut])
                line += rest.count("\n", 0, cut)
            rest = rest[cut:] + piece[len(whole) :]
            if len(rest) > size + _LONGEST_LINE:
                raise self._unclosed_cell(line)
        if rest:
            yield line, self._tidy(_unix_lines(rest).removesuffix("\n") + "\n")

    def _tidy(self, text: str) -> str:
        """Remove quotes round whole rows, and the padding of columns set by spaces."""
        if self._is_quoted:
            text = re.sub(r'(?m)^"|"$', "", text).replace('""', '"')
        return re.sub(r"(?m)^ +| +$", "", text) if self.delimiter == " " else text

    def _unclosed_cell(self, line: int) -> ValueError:
        """Make the refusal of a cell that does not end."""
        return ValueError(
            f"{self.where}, line {line}: a quotation mark is never closed, or a "
            "cell is far too long. Correct the line."
        )

    def rows(self) -> Iterator[Row]:
        """Go through the rows, each with the number of its first line."""
        for line, text in self._texts(0):
            yield from self._split(line, text)

    def _split(self, first: int, text: str) -> Iterator[Row]:
        """Go through the rows of a text that starts in line `first`."""
        lines = io.StringIO(text)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        done = 0
        try:
            for cells in reader:
                if reader.line_num > done + 1 and any(map(self._holds_rows, cells)):
                    raise csv.Error
                yield first + done, cells
                done = reader.line_num
        except csv.Error:
            raise self._unclosed_cell(first + done) from None

    def _holds_rows(self, cell: str) -> bool:
        """Tell whether an open quote has swallowed the rows that follow it."""
        return bool(re.search(rf"\n.*\d{re.escape(self.delimiter)}[-\d]", cell))

    def blocks(self, request: Request) -> Iterator[Block]:
        """Read with pandas' parser where all rows have one shape, else row by row."""
        first = self.head_lines[request.start]
        size = min(_CHARACTERS_PER_COLUMN * request.width, 2**22)
        for line, text in self._texts(size):
            if line < first:
                *above, text = text.split("\n", first - line)
                line += len(above)
            if text:
                block = self._regular_block(line, text, request)
                yield block or Block.of_rows(self._split(line, text), request.wanted)

    def _regular_block(self, line: int, text: str, request: Request) -> Block | None:
        """Read rows at speed, if each is one line with a field for each column."""
        data = text.encode()
        count = text.count("\n")
        if not self._is_regular(data, count, request.width):
            return None
        # pandas is slow to prepare each mark for each column.
        present = {chr(byte) for byte in range(128) if byte in data}
        gaps = [mark for mark in _GAPS if present.issuperset(mark)]
        gaps += [mark for mark in _GAPS if not mark.isascii() and mark in text]
        for numeric in (request.dtypes, {}):
            try:
                frame = pd.read_csv(
                    io.BytesIO(data),
                    sep=self.delimiter,
                    header=None,
                    usecols=request.wanted,
                    dtype=dict.fromkeys(request.wanted, object) | numeric,
                    keep_default_na=False,
                    na_values={c: gaps for c in numeric if numeric[c].kind == "f"},
                    skipinitialspace=True,
                    low_memory=False,
                    **_EXACT_FLOATS,
                )
            except (ValueError, OverflowError):
                continue
            if len(frame) == count:
                columns = [column.to_numpy() for _, column in frame.items()]
                return Block.regular(columns, line, request.width)
        return None

    def _is_regular(self, data: bytes, count: int, width: int) -> bool:
        """Tell whether each of `count` lines has `width` fields.

        pandas does not check this if it reads only some of the columns.
        """
        if width < 2 or self.delimiter == " ":
            return False
        delimiter = self.delimiter.encode()
        noise = bytes(set(range(256)) - set(delimiter + b'"\n'))
        outline = data.translate(None, noise).replace(b'""', b"")
        outline = re.sub(rb'"[^"\n]*"', b"", outline)
        row = delimiter * (width - 1) + b"\n"
        trailing = data.count(delimiter + b"\n") == count
        has_extra_delimiter = trailing and outline == (delimiter + row) * count
        return outline == row * count or has_extra_delimiter


def _unix_lines(text: str) -> str:
    """End every line with a line feed alone."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _end_of_rows(text: str) -> int:
    """Find the end of the last line that does not end inside quotation marks."""
    last = cut = text.rfind("\n") + 1
    quotes = text.count('"', 0, cut)
    for _ in range(HEAD_ROWS):
        if quotes % 2 == 0:
            return cut if cut or len(text) < 2**16 else last
        start = text.rfind("\n", 0, cut - 1) + 1
        quotes -= text.count('"', start, cut)
        cut = start
    return last  # The mark is a stray one.


def _is_one_quoted_column(lines: list[str]) -> bool:
    """Tell whether a spreadsheet that expected another delimiter quoted whole rows."""
    lines = [line for line in lines if line.strip()][1:20]
    return bool(lines) and all(
        re.fullmatch(r'"(?:[^"]|"")*"', line)
        and re.search(r"[,;\t]", line)
        and not looks_numeric(line)
        for line in lines
    )


def _find_delimiter(lines: list[str]) -> str:
    """Choose the delimiter that most rows of numbers hold, commas and spaces last."""
    if declared := re.match(r'(?i)"?sep=([,;|\t:])', lines[0]):
        return declared[1]
    bare = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines]
    bare = [line for line in bare if re.search(r"\d", line) and line[0] != "#"]
    counts = {mark: sum(mark in line for line in bare) for mark in ";\t|,"}
    # Tabs may only pad the cells of a file with commas.
    counts["\t"] -= sum(",\t" in line or "\t," in line for line in bare)
    counts[" "] = sum(bool(re.search(r"\d +[-+.\d]", line)) for line in bare)
    most = max(counts.values())
    return next((m for m, n in counts.items() if most and n >= 0.6 * most), ";")
