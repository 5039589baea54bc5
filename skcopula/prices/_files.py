"""Open a file: check its size, unpack it, and tell its format by its first bytes."""

import io
import os
import re
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import PurePath
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from skcopula.prices._encoding import Chunks
from skcopula.prices._options import (
    ENCODING,
    SHEET,
    Options,
    Remarks,
    listing,
    refusing,
)
from skcopula.prices._parquet import ParquetSheet
from skcopula.prices._selection import find_name
from skcopula.prices._sheets import Sheet
from skcopula.prices._text import TextSheet
from skcopula.prices._workbook import read_xls, read_xlsx
from skcopula.prices._zip import check_method, member_name, unpack

# Ten years of minute bars with twelve columns take 0.8 GiB.
MAX_FILE_BYTES = 4 * 2**30
_CHUNK_BYTES = 2**19
_MOST_SPOOLED_BYTES = 2**25

_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xls", ".xlsx", ".parquet")
_FOREIGN = {
    rb"(?s)7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar|"
    + b"|".join(
        _COMPRESSED
    ): "an archive that cannot be read as it is. Unpack it first",
    rb"%PDF|\x89PNG|ARROW1": "not in a format that is read. Export the table as CSV",
    rb"(?i)\s*<(!doctype|html|table|\?xml)": "a web page or XML. Save the table as CSV",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON. Export the table as CSV",
}
_DAMAGED = "the compressed file is damaged or cut short. Download it again"


class _Source(NamedTuple):
    """Bytes that can be read more than once: a file, or what it unpacks to."""

    label: str
    name: PurePath
    read: Chunks
    is_packed: bool = False

    def chunks(self) -> Iterator[bytes]:
        """Go through the bytes, and stop as soon as they pass the limit."""
        size = 0
        for chunk in self._read_or_explain():
            size += len(chunk)
            check_size(self.label, size, unpacked=self.is_packed)
            yield chunk

    def _read_or_explain(self) -> Iterator[bytes]:
        """Go through the bytes, and say what a failure to read them means."""
        if self.is_packed:
            with refusing(f"{self.label}: {_DAMAGED}."):
                yield from self.read()
            return
        try:
            yield from self.read()
        except OSError as error:
            raise _unreadable(self.label, error) from None

    def in_memory(self) -> "_Source":
        """Read the bytes once and keep them, as a pipe needs."""
        chunks = list(self.chunks())
        return self._replace(read=lambda: iter(chunks))

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """Open the bytes for reading in any order, from disk if they are many."""
        if not self.is_packed and os.path.isfile(self.label):
            with open(self.label, "rb") as file:
                yield file
            return
        with SpooledTemporaryFile(_MOST_SPOOLED_BYTES) as spool:
            for chunk in self.chunks():
                spool.write(chunk)
            spool.seek(0)
            yield spool


def _chunks_of(open_stream: Callable[[], IO[bytes]]) -> Iterator[bytes]:
    """Open a stream, and go through its bytes."""
    with open_stream() as stream:
        yield from iter(partial(stream.read, _CHUNK_BYTES), b"")


def check_size(path: str, size: int | None = None, *, unpacked: bool = False) -> None:
    """Refuse a file that is missing or too large, without reading it."""
    try:
        size = os.stat(path).st_size if size is None else size
    except OSError as error:
        raise _unreadable(path, error) from None
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"{path}: {'unpacked, ' if unpacked else ''}the file is larger than the "
            f"limit of {MAX_FILE_BYTES / 2**30:g} GiB. Keep fewer columns, a shorter "
            "period or longer bars."
        )


def _unreadable(path: str, error: OSError) -> OSError:
    """Add the path and a remedy to the system's error."""
    return type(error)(f"{path}: {error.strerror}. Give the path of a readable file.")


def open_sheets(
    path: str, options: Options, remarks: Remarks
) -> Generator[Sheet, None, None]:
    """Go through the tables of a file. Each can be read until the next is asked for."""
    source = _Source(
        path, PurePath(path), partial(_chunks_of, partial(io.FileIO, path))
    )
    yield from _sheets(
        source if os.path.isfile(path) else source.in_memory(), options, remarks
    )


def _sheets(source: _Source, options: Options, remarks: Remarks) -> Iterator[Sheet]:
    """Hand the bytes to the reader of their format."""
    label, stem = source.label, source.name.stem
    start = next(source.chunks(), b"")[:300]
    for signature, module in _COMPRESSED.items():
        if re.match(signature, start) and not source.is_packed:
            yield from _sheets(_decompressed(source, module), options, remarks)
            return
    for signature, problem in _FOREIGN.items():
        if re.match(signature, start):
            raise ValueError(f"{label}: the file is {problem}.")
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with source.seekable() as file:
            yield from _zipped_sheets(source, file, options, remarks)
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        with source.seekable() as file:
            yield from read_xls(label, stem, file, options, remarks)
    elif start.startswith(b"PAR1\x15"):
        with source.seekable() as file:
            limit = partial(check_size, label, unpacked=True)
            yield ParquetSheet(label, stem, file, limit)
    else:
        sheet = TextSheet(label, stem, source.chunks, options.encoding)
        if guess := sheet.guessed_encoding:
            remarks.notes.append(f"{label}: not UTF-8, so read as {guess}.")
        yield sheet


def _decompressed(source: _Source, module: str) -> _Source:
    """Give the one file that gzip, bzip2 or xz has packed."""
    name = source.name
    if name.suffix.lower() in _PACKED_SUFFIXES:
        name = PurePath(name.stem)

    def read() -> Iterator[bytes]:
        with source.seekable() as file:
            yield from _chunks_of(partial(import_module(module).open, file))

    return _Source(source.label, name, read, is_packed=True)


def _zipped_sheets(
    source: _Source, file: IO[bytes], options: Options, remarks: Remarks
) -> Iterator[Sheet]:
    """Read an xlsx workbook, or the files of an archive as if they were its sheets."""
    label = source.label
    with refusing(
        f"{label}: the file is a damaged workbook or zip archive. Download it again, "
        "or save it as CSV."
    ):
        archive = zipfile.ZipFile(file)
    names = archive.namelist()
    if any(name.startswith("xl/") or name == "[Content_Types].xml" for name in names):
        yield from read_xlsx(label, source.name.stem, file, options, remarks)
        return
    if "mimetype" in names:
        raise ValueError(f"{label}: the file is OpenDocument. Save it as CSV or xlsx.")
    if source.is_packed:
        raise ValueError(
            f"{label}: the file is an archive in another. Unpack it first."
        )
    for member in archive.infolist():
        name = member_name(member, options.encoding)
        if name is None and member.filename.lower().endswith(_TABLE_SUFFIXES):
            remarks.warnings.append(
                f"{label}: the name {member.filename!r} is not UTF-8. If it is "
                f"misspelt, pass its {ENCODING}, such as cp866, gbk or cp932."
            )
        member.filename = name or member.filename
    members, within = _members(label, archive, options, remarks)
    # No member is unpacked past the size that it declares.
    check_size(label, sum(member.file_size for member in members), unpacked=True)
    for member in members:
        inner = _Source(
            f"{label}, file {member.filename!r}",
            PurePath(member.filename),
            partial(unpack, archive, member),
            is_packed=True,
        )
        check_method(inner.label, member)
        for sheet in _sheets(inner, within, remarks):
            sheet.has_siblings |= len(members) > 1
            yield sheet


def _members(
    label: str, archive: zipfile.ZipFile, options: Options, remarks: Remarks
) -> tuple[list[zipfile.ZipInfo], Options]:
    """Choose the files of an archive to read, and the options to read them with."""
    files = [
        member
        for member in archive.infolist()
        if not re.search(r"(^|/)(\.[^./]|__MACOSX/|$)", member.filename)
    ]
    if not files:
        raise ValueError(f"{label}: the archive is empty. Download it again.")
    paths = [PurePath(member.filename) for member in files]
    names = [member.filename for member in files]
    tables = [
        member
        for member, path in zip(files, paths, strict=True)
        if path.suffix.lower() in _TABLE_SUFFIXES + _PACKED_SUFFIXES
    ] or files
    if options.sheet is not None and not any(".xls" in name for name in names):
        spellings = (names, [p.name for p in paths], [p.stem for p in paths])
        for spelled in (*spellings, [str(i + 1) for i in range(len(files))]):
            if (place := find_name(str(options.sheet), spelled)) is not None:
                remarks.unmatched.pop(SHEET, None)
                return [files[place]], options._replace(sheet=None)
        remarks.lacks(
            SHEET,
            f"{label}: there is no file {options.sheet!r} in it. Set {SHEET} to one "
            f"of {listing(names)}.",
            had_a_choice=len(tables) > 1,
        )
    if others := [member.filename for member in set(files) - set(tables)]:
        remarks.notes.append(f"{label}: did not read {listing(sorted(others))}.")
    return tables, options
