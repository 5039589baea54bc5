"""Read numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np

from skcopula.prices._messages import NOT_PRICES
from skcopula.prices._options import DECIMAL
from skcopula.prices.parsing._labels import CURRENCIES, fold

_MISSING_MARKS = r""". .. ... - -- --- ? na n/a n.a. n.a nan -nan null none nil nat <na>
    missing nd n/d n.d. n.v. k.a. s/d b/d \n #n/a #na #nv #n/d #n/b #value! #div/0!
    #ref! #num! #name? #null! #wert! #valeur!"""
MISSING = frozenset([*_MISSING_MARKS.split(), "", "NaN", "\N{EN DASH}", "\N{EM DASH}"])
# Stands in a worksheet's cell for a formula that was never calculated.
UNSAVED = "=FORMULA"


GAP_CODE, _NO_NUMBER, _MALFORMED, _PERCENTAGE, _AMBIGUOUS = range(1, 6)
PROBLEMS = {
    _NO_NUMBER: "is not a number. Correct the cell, or empty it",
    _MALFORMED: "does not group its digits and mark its decimals as a number in this "
    "column should; a spreadsheet may have damaged it. Export the file again, or "
    "correct the cell",
    _PERCENTAGE: f"is a percentage, not a price. {NOT_PRICES}",
    _AMBIGUOUS: "may mark either decimals or thousands, and nothing in the file tells "
    f"which. Pass {DECIMAL}",
}

# Vendors give the reason for a gap as a code, such as Ice, C, .B, (D) or ***.
_CODE = re.compile(
    r"(?!I[Nn][Ff])(?:[A-Z][A-Za-z]{0,2}|\.[A-Za-z]|\([A-Za-z]{1,3}\)|[*:_]{1,5})"
)
_AFFIX = r"[^\d\s.,+\-()%]{1,4}\.?"
_WITH_CURRENCY = re.compile(
    rf"([+-]?)\s*({_AFFIX}(?<!\$\.))?\s*([+-]?)"
    rf"([.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:[eE][+-]?\d+)?)\s*(%|{_AFFIX})?"
)
_PLAIN = re.compile(r"[+-]?[0-9]+(?:[.,][0-9]+)?")
_ISIN = re.compile(r"[A-Z]{2}\d{10}")  # Not francs or crowns.
_SPELLINGS = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'"
)


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    """Describe the numbers that have these marks for decimals and thousands."""
    # Indian grouping is in twos above the first thousand.
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+"
    return re.compile(
        rf"[+-]?(?:{whole}{group}\d{{3}})(?:{decimal}\d*)?(?:[eE][+-]?\d+)?%?"
    )


_PATTERNS = {".": _number_pattern(r"\.", ","), ",": _number_pattern(",", r"\.")}
_BARE = {mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?") for mark in _PATTERNS}


class StoredNumber(str):
    """The text of a value that its file holds as a number, so not ambiguous."""


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty or has a usual mark for no value."""
    text = cell.strip().lower()
    return text in MISSING or text.startswith("#n/a")


def is_gap_code(cell: str) -> bool:
    """Tell whether a cell among numbers is a vendor's code for a gap."""
    return bool(_CODE.fullmatch(cell.strip()))


def strip_currency(cell: str) -> str | None:
    """Strip a number of its currency and padding, or give None if it is no number.

    ``($1,234.50)`` becomes ``-1,234.50``, and ``12,5 zł`` becomes ``12,5``.
    """
    if _PLAIN.fullmatch(cell):
        return cell
    text = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS).strip(" \t'\"=")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    match = _WITH_CURRENCY.fullmatch(text)
    if not match or _ISIN.fullmatch(text):
        return None
    sign, before, inner_sign, digits, after = match.groups("")
    if not (_is_currency(before) and (after == "%" or _is_currency(after))):
        return None
    number = sign + inner_sign + digits + ("%" if after == "%" else "")
    return number if any(g.fullmatch(number) for g in _PATTERNS.values()) else None


def _is_currency(text: str) -> bool:
    """Tell whether the text beside a number is nothing, or a currency."""
    return (
        not text
        or any(unicodedata.category(c) == "Sc" for c in text)
        or fold(text).rstrip(".") in CURRENCIES
    )


def looks_numeric(cell: str) -> bool:
    """Tell whether a cell is meant as a number, even if rounded as in ``1.2M``."""
    if _PLAIN.fullmatch(cell):
        return True
    return cell == UNSAVED or strip_currency(cell.rstrip("KMB")) is not None


def find_decimal(cells: Iterable[str]) -> str | None:
    """Find the decimal mark, by a vote of the cells that allow only one.

    ``1,5`` and ``1.234,5`` vote for the comma, and ``1,234`` does not vote. With no
    votes, give None.
    """
    numbers = (strip_currency(c) for c in cells if type(c) is str and not c.isdigit())
    fractions = dict.fromkeys(_PATTERNS, 0)
    groupings = dict.fromkeys(_PATTERNS, 0)
    for number in filter(None, numbers):
        marks = [m for m, pattern in _PATTERNS.items() if pattern.fullmatch(number)]
        if len(marks) == 1:
            (fractions if marks[0] in number else groupings)[marks[0]] += 1
            if sum(fractions.values()) >= (500 if all(fractions.values()) else 50):
                break
    # A spreadsheet in the wrong locale turns fractions into grouped whole numbers,
    # so a real fraction is the better witness.
    votes = fractions if any(fractions.values()) else groupings
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def points_may_group(texts: Callable[[], Iterable[str]]) -> bool:
    """Tell whether numbers like 1.002 stand beside numbers like 998."""

    def occurs(pattern: str) -> bool:
        numbers = (strip_currency(cell) for cell in texts() if type(cell) is str)
        return any(re.fullmatch(pattern, number or "") for number in numbers)

    return occurs(r"\d\.\d{3}") and occurs(r"\d{3}")


def parse_numbers(
    cells: np.ndarray, mark: str | None, *, strict: bool = False, percent: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Convert cells of shape (n,) to floats, with NaN for any that is no number.

    Return the floats, and for each cell 0, `GAP_CODE` or a key of `PROBLEMS`. If the
    decimal `mark` is not known, ``1,234`` is ambiguous, and so is ``1.234`` if
    `strict`. ``5%`` is 0.05 if `percent`, and else a problem.
    """
    problems = np.zeros(len(cells), np.int8)
    if cells.dtype != object:
        return cells, problems
    ambiguous_marks = ".," if strict else ","
    if mark:
        ambiguous_marks = ""
    mark = mark or "."
    is_bare = str.isdecimal if ambiguous_marks else _BARE[mark].fullmatch
    digits = str.maketrans(dict.fromkeys(".,' %") | {mark: "."})
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if isinstance(cell, StoredNumber) or is_bare(cell):
            values[row] = float(cell.replace(",", "."))
            continue
        number = strip_currency(cell)
        if number is None:
            if not is_missing(cell):
                problems[row] = GAP_CODE if is_gap_code(cell) else _NO_NUMBER
        elif any(sign in number for sign in ambiguous_marks):
            problems[row] = _AMBIGUOUS
        # No price reaches the fifth group of thousands.
        elif not _PATTERNS[mark].fullmatch(number) or number.count(".") > 3:
            problems[row] = _MALFORMED
        elif number.endswith("%") and not percent:
            problems[row] = _PERCENTAGE
        else:
            scale = 100 if number.endswith("%") else 1
            values[row] = float(number.translate(digits)) / scale
    return values, problems


def as_float(cell: str) -> float:
    """Read a bare number or a long one in groups of three digits, or give NaN."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        grouped = re.fullmatch(r"\d{1,3}(?:[\s,.']\d{3}){2,}", cell.strip())
        return float(re.sub(r"\D", "", cell)) if grouped else np.nan
