"""Find the encoding of a text file, and decode it a piece at a time."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from skcopula.prices._options import ENCODING
from skcopula.prices.formats._sheets import FileOptions

# Goes through the bytes of a file from its start, each time that it is called.
Chunks = Callable[[], Iterator[bytes]]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "the file is not text, or is damaged. Save it as CSV or xlsx"
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850")
_CODE_PAGES_OF_ASIA = ("gb18030", "cp932", "cp949", "cp950")


class Encoding(NamedTuple):
    """A codec, and whether the file showed it: if not, an option can change it."""

    codec: str
    is_shown: bool


def find_encoding(where: str, chunks: Chunks, options: FileOptions) -> Encoding:
    """Take the encoding that a file shows, or else the one given, or else a guess."""
    if wide := _wide_encoding(next(chunks(), b"")):
        return Encoding(wide, is_shown=True)
    given = options.encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in chain(chunks(), [b""]):
        try:
            decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            if b"\0" in chunk and not given:
                raise ValueError(f"{where}: {_NOT_TEXT}.") from None
            codec = given or _guess_code_page(error.object, options.count_words)
            return Encoding(codec, is_shown=False)
    return Encoding("utf-8-sig", is_shown=True)


def decode(where: str, chunks: Chunks, encoding: Encoding) -> Iterator[str]:
    """Go through a file's text in pieces."""
    try:
        for text in codecs.iterdecode(chunks(), encoding.codec):
            if "\0" in text:
                raise ValueError(f"{where}: {_NOT_TEXT}.")
            yield text
    except UnicodeError:
        raise ValueError(
            f"{where}: the file is not valid {encoding.codec} text. Save it as UTF-8"
            + ("." if encoding.is_shown else f", or pass another {ENCODING}.")
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by the first bytes."""
    for mark, codec in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return codec
    # With no mark, UTF-16 shows in the zero byte that goes with every digit.
    even = data[0:2000:2]
    odd = data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _guess_code_page(data: bytes, count_words: Callable[[str], int]) -> str:
    """Choose the code page that spells known words, or else plausible text."""
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    sample = data[max(first - 200, 0) : first + 5000]
    pages = _CODE_PAGES + _CODE_PAGES_OF_ASIA
    # The sample may end inside a character.
    texts = {page: sample.decode(page, "replace")[:-1] for page in pages}
    texts = {page: text for page, text in texts.items() if "\ufffd" not in text}
    best = max(texts, key=lambda page: count_words(texts[page]))
    # Statistical detection needs whole words in another script to go by.
    if count_words(texts[best]) or not re.search(rb"[\x80-\xff]{4}", sample):
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample).best()
    return match.encoding if match else best
