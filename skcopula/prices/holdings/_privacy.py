"""Keep the numbers of accounts out of what the reader says."""

import re
from collections.abc import Iterable

from skcopula.prices.holdings._words import ACCOUNT, plain

_HIDDEN = "***"
_LONG_NUMBER = re.compile(r"\d+(?:-\d+)*")
_DATE = re.compile(r"(19|20)\d\d-?[01]\d-?[0-3]\d(-?\d{6})?|\d\d-\d\d-(19|20)\d\d")
_WORD_WITH_DIGIT = re.compile(r"(?<![\w-])(?=[\w-]*\d)[\w-]+")


def hide_numbers(text: str) -> str:
    """Hide each number of six digits or more that is no date, as in a file's name."""

    def hide(number: re.Match[str]) -> str:
        is_short = len(number[0].replace("-", "")) < 6
        return number[0] if is_short or _DATE.fullmatch(number[0]) else _HIDDEN

    return _LONG_NUMBER.sub(hide, text)


def account_numbers(cells: Iterable[str]) -> set[str]:
    """Collect the words that may number an account, from titles and its column."""
    words = {word for cell in set(cells) for word in _WORD_WITH_DIGIT.findall(cell)}
    return {word for word in words if len(word) > 4}


def hide_accounts(name: str, accounts: set[str]) -> str:
    """Hide accounts in a holding's name, but keep an ISIN or an option's terms."""
    if ACCOUNT.search(plain(name)):
        return _WORD_WITH_DIGIT.sub(_HIDDEN, name)
    return _WORD_WITH_DIGIT.sub(lambda w: _HIDDEN if w[0] in accounts else w[0], name)
