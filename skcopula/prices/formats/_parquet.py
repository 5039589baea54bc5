"""Read a Parquet file a batch of rows at a time."""

from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

from skcopula.prices._messages import as_value_error, import_extra
from skcopula.prices.formats._sheets import HEAD_ROWS, Block, Request, Row, Sheet
from skcopula.prices.parsing._labels import names_time
from skcopula.prices.parsing._numbers import StoredNumber

_CELLS_PER_BATCH = 2**17
# No name, date or number is this long, so the rest of a cell is never needed.
_LONGEST_CELL = 256


class ParquetSheet(Sheet):
    """A table whose first row is its labels, with pandas' index in front.

    `check_size` refuses a number of unpacked bytes that is too large.
    """

    unit = "row"

    def __init__(
        self, where: str, stem: str, file: IO[bytes], check_size: Callable[[int], None]
    ) -> None:
        parquet = import_extra("pyarrow.parquet", "parquet", where)
        self._check_size = check_size
        self._damaged = f"{where}: the Parquet file is damaged. Write it again."
        with as_value_error(self._damaged):
            plain = parquet.ParquetFile(file)
            metadata = plain.metadata
            groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
            declared = sum(group.total_byte_size for group in groups)
            self._schema = plain.schema_arrow
            self._index = _range_index(self._schema.pandas_metadata, metadata.num_rows)
            texts, self._skipped = _plan_columns(plain, groups)
            # As a dictionary, a long text that many rows share is unpacked only once.
            self._file = parquet.ParquetFile(
                file, read_dictionary=texts, buffer_size=2**16, pre_buffer=False
            )
        # A run of equal values takes no room until it is unpacked.
        check_size(max(declared, 8 * metadata.num_rows * metadata.num_columns))
        super().__init__(where, stem)

    def _frames(self, n_rows: int) -> Iterator[pd.DataFrame]:
        """Go through the rows in batches, and count their bytes against the limit."""
        size = done = 0
        names = [name for name in self._schema.names if name not in self._skipped]
        batches = self._file.iter_batches(
            n_rows, columns=names if self._skipped else None, use_threads=False
        )
        while True:
            with as_value_error(self._damaged):
                batch = next(batches, None)
                if batch is None:
                    return
                size += sum(map(_unpacked_bytes, batch.columns))
                frame = self._to_frame(batch)
            self._check_size(size)
            if self._index is not None:
                index = self._index[done : done + len(frame)]
                frame.insert(0, index.name, index.to_numpy(), allow_duplicates=True)
            done += len(frame)
            yield frame

    def _to_frame(self, batch: Any) -> pd.DataFrame:
        """Convert a pyarrow batch, with an empty column for each that was not read."""
        import pyarrow as pa  # type: ignore[import-untyped, unused-ignore]

        read = map(_as_short_text, batch.columns)
        blank = pa.nulls(len(batch), pa.string())
        names = self._schema.names
        columns = [blank if name in self._skipped else next(read) for name in names]
        table = pa.table(columns, names=names, metadata=self._schema.metadata)
        table.validate(full=True)
        return _with_index_as_columns(table.to_pandas(use_threads=False))

    def rows(self) -> Iterator[Row]:
        """Go through the labels, as row 0, and the rows."""
        done = 0
        for frame in self._frames(HEAD_ROWS):
            if not done:
                yield 0, list(frame.columns)
            columns = [self._to_text(column) for _, column in frame.items()]
            for line, cells in enumerate(zip(*columns, strict=True), done + 1):
                yield line, list(cells)
            done += len(frame)

    def blocks(self, request: Request) -> Iterator[Block]:
        """Hand on columns of numbers as they are, and the others as text."""
        line = 1
        first = self.head_lines[request.start]
        for frame in self._frames(max(_CELLS_PER_BATCH // request.width, 1000)):
            rows = frame.iloc[max(first - line, 0) :]
            columns = []
            for place in request.wanted:
                column = rows.iloc[:, place]
                is_numeric = place in request.dtypes and column.dtype.kind in "fiu"
                convert = _numbers if is_numeric else self._to_text
                columns.append(convert(column))
            if len(rows):
                yield Block.regular(columns, max(line, first), request.width)
            line += len(frame)

    def _to_text(self, column: pd.Series) -> np.ndarray:
        """Write a column as text, with nothing for a gap."""
        with as_value_error(self._damaged):
            texts = column.astype(str).to_numpy(object, copy=True)
            texts[column.isna().to_numpy()] = ""
            kind = pd.api.types.infer_dtype(column)
        if kind in ("floating", "integer", "decimal"):
            return np.array([text and StoredNumber(text) for text in texts], object)
        return np.array([text.replace("\0", "") for text in texts], dtype=object)


def _range_index(metadata: dict[str, Any] | None, n_rows: int) -> pd.RangeIndex | None:
    """Rebuild the RangeIndex in pandas' metadata, unless it only counts from 0."""
    for stored in (metadata or {}).get("index_columns", []):
        if isinstance(stored, dict) and stored["kind"] == "range":
            # Under any other label, it would be taken for a series.
            name = stored["name"] if names_time(str(stored["name"])) else ""
            index = pd.RangeIndex(stored["start"], stored["stop"], stored["step"])
            if len(index) == n_rows and not index.equals(pd.RangeIndex(n_rows)):
                return index.rename(name)
    return None


def _plan_columns(file: Any, groups: list[Any]) -> tuple[list[int], set[str]]:
    """Find the places of the columns of text, and the names of those not to read.

    Lists, records and documents hold no series, and can expand without bound.
    """
    skipped = {field.name for field in file.schema_arrow if field.type.num_fields}
    texts = []
    for place, column in enumerate(file.schema):
        chunks = [group.column(place) for group in groups]
        size = sum(chunk.total_uncompressed_size for chunk in chunks)
        allowed = max(2**24, _LONGEST_CELL * file.metadata.num_rows)
        if column.length > _LONGEST_CELL or size > allowed:
            skipped.add(column.path)
        # pyarrow cannot make a dictionary of these encodings.
        is_delta = any("DELTA" in name for c in chunks for name in c.encodings)
        is_text = column.physical_type == "BYTE_ARRAY" and not column.precision > 0
        if is_text and not is_delta:
            texts.append(place)
    return texts, skipped


def _holds_text(column: Any) -> bool:
    """Tell whether a pyarrow array has strings or bytes, in a dictionary or not."""
    kind = str(getattr(column.type, "value_type", column.type))
    return "string" in kind or "binary" in kind


def _unpacked_bytes(column: Any) -> int:
    """Count the bytes of a pyarrow array as if no rows shared a text."""
    import pyarrow.compute as pc  # type: ignore[import-untyped, unused-ignore]

    if not (_holds_text(column) and hasattr(column, "dictionary")):
        return column.nbytes
    return pc.binary_length(column.dictionary).take(column.indices).sum().as_py() or 0


def _as_short_text(column: Any) -> Any:
    """Turn a pyarrow array of strings or bytes into strings of bounded length."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if not _holds_text(column):
        return column
    stored = getattr(column, "dictionary", column).cast(pa.large_binary())
    cells = pc.binary_slice(stored, 0, _LONGEST_CELL)
    if hasattr(column, "dictionary"):
        cells = cells.take(column.indices)
    try:
        return cells.cast(pa.large_string())
    except pa.ArrowInvalid:
        blobs = [blob or b"" for blob in cells.to_pylist()]
        return pa.array([blob.decode(errors="backslashreplace") for blob in blobs])


def _numbers(column: pd.Series) -> np.ndarray:
    """Give a column as floats, or as integers if that keeps more digits."""
    whole = column.dtype.kind == "i" and not column.hasnans
    if whole:
        return column.to_numpy(np.int64)
    return column.to_numpy(float, na_value=np.nan)


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Put the index that pandas stored in front, and make every label a string."""
    labels = list(map(str, frame.columns))
    if isinstance(frame.index, pd.RangeIndex):
        return frame.set_axis(labels, axis=1)
    names = ["" if name is None else str(name) for name in frame.index.names]
    parts = [frame.index.to_frame(index=False), frame.reset_index(drop=True)]
    parts = [part.set_axis(range(part.shape[1]), axis=1) for part in parts]
    return pd.concat(parts, axis=1).set_axis(names + labels, axis=1)
