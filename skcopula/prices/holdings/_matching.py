"""Find the column of prices that a holding's name stands for."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from skcopula.prices._names import caseless, find_name

# Vendors' suffixes for the exchanges that quote in euros, and for the others.
_EURO = "as at br de du f ha he hm ir ls mc mi mu pa sg vi"
_AMERICAN = "us n o oq usd usdt"
_ELSEWHERE = """ax ba bk bo cn co hk is jk jo jp kl kq ks l lon mx ne ns nse bse nz ol
    pr sa sh si sr ss st sw sz t ta to tw two uk v wa"""
_EXCHANGES = "|".join(f"{_EURO} {_AMERICAN} {_ELSEWHERE}".split())
_COUNTRIES = "us un uw uq ln gy gr fp na sw se im sm ss dc no fh jp jt hk cn ct au in"
# Each finds a symbol, and perhaps its exchange, in a caseless name.
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<symbol>.+)\.(?P<exchange>{_EXCHANGES})",
        r"(?P<symbol>.+)[-/](?P<exchange>usdt?|eur)",
        rf"(?P<symbol>\S+) (?:{_COUNTRIES.replace(' ', '|')})(?: equity)?",
        r"(?P<symbol>.+?)(?:_[a-z]{2})?[-_]eq",
        r"(?P<symbol>[^:]+):(?:x[a-z]{3}|arcx|us)",
        r"[a-z]+: ?(?P<symbol>[^:]+)",
    )
]
# A symbol within a longer name, as in "Apple Inc (AAPL)" or "7203 トヨタ".
_WITHIN = re.compile(r".+ \(([A-Z][A-Z\d.:/-]{0,14})\)|(\d{3}[\dA-Z]) [^\0-\x7f].*")
_SEPARATORS = re.compile(r"[-./_ ]+")


class _Spelling(NamedTuple):
    """A name with one kind of separator, its bare symbol, and its exchange or ""."""

    whole: str
    symbol: str
    exchange: str


def _spelling(name: str) -> _Spelling:
    """Take a name apart: ``BRK/B.US`` has the symbol ``brkb``."""
    text = caseless(name[:200]).strip("*=\"' ")
    matches = (form.fullmatch(text) for form in _FORMS)
    parts = next((match.groupdict() for match in matches if match), {"symbol": text})
    symbol = _SEPARATORS.sub("", parts["symbol"])
    if symbol.isdigit():
        # Spreadsheets drop the zeros of 0700.
        symbol = symbol.lstrip("0") or "0"
    return _Spelling(_SEPARATORS.sub("-", text), symbol, parts.get("exchange", ""))


def _inner_symbol(name: str) -> str:
    """Return the symbol that stands within a name, or else the name."""
    match = _WITHIN.fullmatch(name)
    return (match[1] or match[2]) if match else name


def keys_of(name: str) -> set[str]:
    """Give some keys, of which any two names that can match share one."""
    spellings = map(_spelling, {name, _inner_symbol(name)})
    return {key for whole, symbol, _ in spellings for key in (whole, symbol) if key}


def currency_area(asset: str) -> str:
    """Give a word that the assets quoted in one currency share, by their suffixes."""
    exchange = _spelling(asset).exchange
    if exchange in ("eur", *_EURO.split()):
        return "eur"
    same = {"bo": "ns", "v": "to", "kq": "ks", "sz": "ss", "two": "tw"}
    return "" if exchange in _AMERICAN.split() else same.get(exchange, exchange)


class Assets:
    """The assets that have prices. `last_prices` maps each to its last, or to NaN."""

    def __init__(self, last_prices: Mapping[str, float]) -> None:
        self.last_prices = last_prices
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for asset in last_prices:
            whole, symbol, _ = _spelling(asset)
            for key in {whole, symbol}:
                self._by_key[key].append(asset)
        self._fits: dict[str, list[str]] = {"": []}

    def find(self, name: str) -> str | None:
        """Return the asset of a name, or None unless just one fits."""
        fits = self.fitting(name)
        return fits[0] if len(fits) == 1 else None

    def fitting(self, name: str) -> list[str]:
        """List the assets that fit a name best."""
        if name not in self._fits:
            self._fits[name] = self._search(name) or self._search(_inner_symbol(name))
        return self._fits[name]

    def _search(self, name: str) -> list[str]:
        """Try the name itself, then any separators, and then without an exchange."""
        own = _spelling(name)
        alike = self._by_key.get(own.whole, []) + self._by_key.get(own.symbol, [])
        alike = list(dict.fromkeys(alike))
        place = find_name(name, alike)
        if place is not None:
            return [alike[place]]
        spellings = {asset: _spelling(asset) for asset in alike}
        same = [asset for asset in alike if spellings[asset].whole == own.whole]
        alike = [asset for asset in alike if spellings[asset].symbol == own.symbol]
        here = [asset for asset in alike if spellings[asset].exchange == own.exchange]
        # Two exchanges that differ are two listings, perhaps of two companies.
        anywhere = [a for a in alike if not (spellings[a].exchange and own.exchange)]
        return same or here or anywhere
