"""Read the files of a zip archive, trusting neither their sizes nor their names."""

import bz2
import copy
import lzma
import re
import struct
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO
from zipfile import (
    ZIP_BZIP2,
    ZIP_DEFLATED,
    ZIP_LZMA,
    ZIP_STORED,
    BadZipFile,
    ZipFile,
    ZipInfo,
)

_CHUNK_BYTES = 2**19
_ENCRYPTED_FLAG = 0x1
_UTF8_FLAG = 0x800
_READ_METHODS = (ZIP_STORED, ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA)
_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}
# What the DOS code page makes of a name that was written in another one.
_GARBLED = re.compile(r"[^ -~À-ÿ]|[^ -~]{3}")


def check_method(label: str, member: ZipInfo) -> None:
    """Refuse a member that is encrypted, or packed by a method that is not read."""
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise ValueError(
            f"{label}: the file is encrypted. Unpack it with its password."
        )
    if (method := member.compress_type) not in _READ_METHODS:
        name = _OTHER_METHODS.get(method, f"method {method}")
        raise ValueError(
            f"{label}: the file is packed with {name}, which is not read. Unpack it "
            "first, or pack it again with Deflate."
        )


def member_name(member: ZipInfo, encoding: str | None) -> str | None:
    """Decode a member's name, or give None if its code page is not known.

    Without the flag for UTF-8, macOS and Linux still write UTF-8, and Windows writes
    the DOS code page of its language.
    """
    # From Python 3.12, zipfile takes the name from a Unicode field if there is one.
    if member.flag_bits & _UTF8_FLAG or member.filename != member.orig_filename:
        return member.filename
    stored = member.filename.encode("cp437")
    with suppress(UnicodeError):
        return unicodedata.normalize("NFC", stored.decode())
    if not _GARBLED.search(member.filename):
        return member.filename
    with suppress(UnicodeError):
        return stored.decode(encoding or "utf-8")
    return None


def unpack(archive: ZipFile, member: ZipInfo) -> Iterator[bytes]:
    """Go through a member's bytes, and stop as soon as they pass its declared size."""
    if member.compress_type in (ZIP_STORED, ZIP_DEFLATED):
        with archive.open(_one_byte_longer(member)) as stream:
            yield from _checked(iter(partial(stream.read, _CHUNK_BYTES), b""), member)
        return
    # zipfile sets no bound on what one read of bzip2 or LZMA expands to.
    with archive.open(_as_stored(member)) as packed:
        yield from _checked(_decompress(packed, member), member)


def _one_byte_longer(member: ZipInfo) -> ZipInfo:
    """Describe a member so that zipfile does not hide bytes past its declared size."""
    longer = copy.copy(member)
    longer.file_size += 1
    return longer


def _as_stored(member: ZipInfo) -> ZipInfo:
    """Describe a member so that zipfile hands over its bytes still packed."""
    stored = copy.copy(member)
    stored.compress_type = ZIP_STORED
    stored.file_size = member.compress_size
    del stored.CRC
    return stored


def _decompress(packed: IO[bytes], member: ZipInfo) -> Iterator[bytes]:
    """Expand a bzip2 or LZMA member, a chunk at a time."""
    decoder: bz2.BZ2Decompressor | lzma.LZMADecompressor = bz2.BZ2Decompressor()
    if member.compress_type == ZIP_LZMA:
        # Rewrite zip's header as that of a .lzma file of unknown length.
        properties, window = struct.unpack("<4xBI", packed.read(9))
        window = min(window, member.file_size)
        decoder = lzma.LZMADecompressor(lzma.FORMAT_ALONE)
        decoder.decompress(struct.pack("<BIq", properties, window, -1))
    while not decoder.eof:
        data = packed.read(_CHUNK_BYTES) if decoder.needs_input else b""
        if decoder.needs_input and not data:
            return
        if chunk := decoder.decompress(data, _CHUNK_BYTES):
            yield chunk


def _checked(chunks: Iterator[bytes], member: ZipInfo) -> Iterator[bytes]:
    """Pass chunks on while they agree with the declared size and checksum."""
    size = checksum = 0
    for chunk in chunks:
        size += len(chunk)
        if size > member.file_size:
            raise BadZipFile(f"{member.filename} is larger than it declares")
        checksum = zlib.crc32(chunk, checksum)
        yield chunk
    if checksum != member.CRC:
        raise BadZipFile(f"{member.filename} has a wrong checksum")
