"""Read the files of a zip archive, trusting neither their sizes nor their names."""

import bz2
import copy
import lzma
import re
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO

_CHUNK_BYTES = 2**19
_ENCRYPTED_FLAG = 0x1
_UTF8_FLAG = 0x800
# zipfile bounds what one read expands to for these methods alone.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_READ_METHODS = (*_BOUNDED_METHODS, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}
# What the DOS code page makes of a name that was written in another one.
_GARBLED = re.compile(r"[^ -~À-ÿ]|[^ -~]{3}")


def check_method(where: str, member: zipfile.ZipInfo) -> None:
    """Refuse a member that is encrypted, or packed by a method that is not read."""
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise ValueError(
            f"{where}: the file is encrypted. Unpack it with its password."
        )
    method = member.compress_type
    if method not in _READ_METHODS:
        name = _OTHER_METHODS.get(method, f"method {method}")
        raise ValueError(
            f"{where}: the file is packed with {name}, which is not read. Unpack it "
            "first, or pack it again with Deflate."
        )


def member_name(member: zipfile.ZipInfo, encoding: str | None) -> str | None:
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


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Go through a member's bytes, and stop as soon as they pass its declared size."""
    entry = copy.copy(member)
    is_bounded = member.compress_type in _BOUNDED_METHODS
    if is_bounded:
        entry.file_size += 1  # Or zipfile would hide the bytes past the declared size.
    else:
        # Have zipfile hand over the bytes still packed.
        entry.compress_type = zipfile.ZIP_STORED
        entry.file_size = member.compress_size
        del entry.CRC
    with archive.open(entry) as stream:
        chunks: Iterator[bytes] = iter(partial(stream.read, _CHUNK_BYTES), b"")
        if not is_bounded:
            chunks = _decompress(stream, member)
        yield from _checked(chunks, member)


def _decompress(packed: IO[bytes], member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Expand a bzip2 or LZMA member, a chunk at a time."""
    decoder: bz2.BZ2Decompressor | lzma.LZMADecompressor = bz2.BZ2Decompressor()
    if member.compress_type == zipfile.ZIP_LZMA:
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


def _checked(chunks: Iterator[bytes], member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Pass chunks on while they agree with the declared size and checksum."""
    size = checksum = 0
    for chunk in chunks:
        size += len(chunk)
        if size > member.file_size:
            raise zipfile.BadZipFile(f"{member.filename} is larger than it declares")
        checksum = zlib.crc32(chunk, checksum)
        yield chunk
    if checksum != member.CRC:
        raise zipfile.BadZipFile(f"{member.filename} has a wrong checksum")
