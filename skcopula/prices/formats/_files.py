"""Open a file: check its size, unpack it, and tell its format by its first bytes."""

import io
import os
import re
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import PurePath
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from skcopula.prices._messages import as_value_error, listing
from skcopula.prices._names import find_name
from skcopula.prices._options import ENCODING, SHEET
from skcopula.prices.formats._encoding import Chunks
from skcopula.prices.formats._parquet import ParquetSheet
from skcopula.prices.formats._sheets import FileOptions, Sheet
from skcopula.prices.formats._text import TextSheet
from skcopula.prices.formats._workbook import read_xls, read_xlsx
from skcopula.prices.formats._zip import check_method, member_name, unpack

# Ten years of minute bars with twelve columns take 0.8 GiB.
MAX_FILE_BYTES = 4 * 2**30
_CHUNK_BYTES = 2**19
_MOST_SPOOLED_BYTES = 2**25

# The keys here and in _NOT_READ match the first bytes of a file.
_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xls", ".xlsx", ".parquet")
_ARCHIVES = rb"(?s)7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar"
_UNPACK = "an archive that cannot be read as it is. Unpack it first"
_NOT_READ = {
    b"|".join([_ARCHIVES, *_COMPRESSED]): _UNPACK,
    rb"%PDF|\x89PNG|ARROW1": "not in a format that is read. Export the table as CSV",
    rb"(?i)\s*<(!doctype|html|table|\?xml)": "a web page or XML. Save the table as CSV",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON. Export the table as CSV",
}
# Folders, dot-files and what macOS adds to an archive.
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX/|$)")
_DAMAGED = "the compressed file is damaged or cut short. Download it again"


class _Source(NamedTuple):
    """Bytes that can be read more than once: a file, or what it unpacks to."""

    where: str
    name: PurePath
    read: Chunks
    is_packed: bool = False

    def chunks(self) -> Iterator[bytes]:
        """Go through the bytes, and stop as soon as they pass the limit."""
        size = 0
        for chunk in self._read_or_explain():
            size += len(chunk)
            check_size(self.where, size, unpacked=self.is_packed)
            yield chunk

    def _read_or_explain(self) -> Iterator[bytes]:
        """Go through the bytes, and say what a failure to read them means."""
        if self.is_packed:
            with as_value_error(f"{self.where}: {_DAMAGED}."):
                yield from self.read()
            return
        try:
            yield from self.read()
        except OSError as error:
            raise _unreadable(self.where, error) from None

    def in_memory(self) -> "_Source":
        """Read the bytes once and keep them, as a pipe needs."""
        chunks = list(self.chunks())
        return self._replace(read=lambda: iter(chunks))

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """Open the bytes for reading in any order, from disk if they are many."""
        if not self.is_packed and os.path.isfile(self.where):
            with open(self.where, "rb") as file:
                yield file
            return
        with SpooledTemporaryFile(_MOST_SPOOLED_BYTES) as spool:
            for chunk in self.chunks():
                spool.write(chunk)
            spool.seek(0)
            yield spool


def _chunks_of(stream: IO[bytes]) -> Iterator[bytes]:
    """Go through a stream's bytes, and close it."""
    with stream:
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


def open_sheets(path: str, options: FileOptions) -> Generator[Sheet, None, None]:
    """Go through the tables of a file. Each can be read until the next is asked for."""
    source = _Source(path, PurePath(path), lambda: _chunks_of(io.FileIO(path)))
    if not os.path.isfile(path):
        source = source.in_memory()
    yield from _sheets(source, options)


def _sheets(source: _Source, options: FileOptions) -> Iterator[Sheet]:
    """Hand the bytes to the reader of their format."""
    where = source.where
    stem = source.name.stem
    start = next(source.chunks(), b"")[:300]
    for signature, module in _COMPRESSED.items():
        if re.match(signature, start) and not source.is_packed:
            yield from _sheets(_decompressed(source, module), options)
            return
    for signature, problem in _NOT_READ.items():
        if re.match(signature, start):
            raise ValueError(f"{where}: the file is {problem}.")
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with source.seekable() as file:
            yield from _zipped_sheets(source, file, options)
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        with source.seekable() as file:
            yield from read_xls(where, stem, file, options)
    elif start.startswith(b"PAR1\x15"):
        with source.seekable() as file:
            limit = partial(check_size, where, unpacked=True)
            yield ParquetSheet(where, stem, file, limit)
    else:
        sheet = TextSheet(where, stem, source.chunks, options)
        if guess := sheet.guessed_encoding:
            options.messages.note(where, f"not UTF-8, so read as {guess}")
        yield sheet


def _decompressed(source: _Source, module: str) -> _Source:
    """Give the one file that gzip, bzip2 or xz has packed."""
    name = source.name
    if name.suffix.lower() in _PACKED_SUFFIXES:
        name = PurePath(name.stem)

    def read() -> Iterator[bytes]:
        with source.seekable() as file:
            yield from _chunks_of(import_module(module).open(file))

    return _Source(source.where, name, read, is_packed=True)


def _zipped_sheets(
    source: _Source, file: IO[bytes], options: FileOptions
) -> Iterator[Sheet]:
    """Read an xlsx workbook, or the files of an archive as if they were its sheets."""
    where = source.where
    with as_value_error(
        f"{where}: the file is a damaged workbook or zip archive. Download it again, "
        "or save it as CSV."
    ):
        archive = zipfile.ZipFile(file)
    names = archive.namelist()
    if any(name.startswith("xl/") or name == "[Content_Types].xml" for name in names):
        yield from read_xlsx(where, source.name.stem, file, options)
        return
    if "mimetype" in names:
        raise ValueError(f"{where}: the file is OpenDocument. Save it as CSV or xlsx.")
    if source.is_packed:
        raise ValueError(
            f"{where}: the file is an archive in another. Unpack it first."
        )
    for member in archive.infolist():
        name = member_name(member, options.encoding)
        if name is None and member.filename.lower().endswith(_TABLE_SUFFIXES):
            options.messages.warnings.append(
                f"{where}: the name {member.filename!r} is not UTF-8. If it is "
                f"misspelt, pass its {ENCODING}, such as cp866, gbk or cp932."
            )
        member.filename = name or member.filename
    members, within = _members(where, archive, options)
    # No member is unpacked past the size that it declares.
    check_size(where, sum(member.file_size for member in members), unpacked=True)
    for member in members:
        inner = _Source(
            f"{where}, file {member.filename!r}",
            PurePath(member.filename),
            partial(unpack, archive, member),
            is_packed=True,
        )
        check_method(inner.where, member)
        for sheet in _sheets(inner, within):
            sheet.has_siblings |= len(members) > 1
            yield sheet


def _members(
    where: str, archive: zipfile.ZipFile, options: FileOptions
) -> tuple[list[zipfile.ZipInfo], FileOptions]:
    """Choose the files of an archive to read, and the options to read them with."""
    files = [file for file in archive.infolist() if not _HIDDEN.search(file.filename)]
    if not files:
        raise ValueError(f"{where}: the archive is empty. Download it again.")
    paths = [PurePath(member.filename) for member in files]
    names = [member.filename for member in files]
    suffixes = _TABLE_SUFFIXES + _PACKED_SUFFIXES
    tables = [file for file in files if file.filename.lower().endswith(suffixes)]
    tables = tables or files
    if options.sheet is not None and not any(".xls" in name for name in names):
        spellings = (names, [p.name for p in paths], [p.stem for p in paths])
        for spelled in (*spellings, [str(i + 1) for i in range(len(files))]):
            place = find_name(str(options.sheet), spelled)
            if place is not None:
                options.messages.unmatched.pop(SHEET, None)
                return [files[place]], options._replace(sheet=None)
        options.messages.option_not_found(
            SHEET,
            f"{where}: there is no file {options.sheet!r} in it. Set {SHEET} to one "
            f"of {listing(names)}.",
            had_a_choice=len(tables) > 1,
        )
    if others := [member.filename for member in set(files) - set(tables)]:
        options.messages.note(where, f"did not read {listing(sorted(others))}")
    return tables, options
