"""Select the assets that a file of holdings may hold, so that no others are read."""

from dataclasses import dataclass
from functools import cached_property

from skcopula.prices._selection import Selection
from skcopula.prices.holdings._book import match_book
from skcopula.prices.holdings._file import Page
from skcopula.prices.holdings._matching import keys_of
from skcopula.prices.holdings._options import HoldingsOptions


@dataclass(frozen=True, kw_only=True)
class Mentioned(Selection):
    """The assets that any cell of the `pages` may name, and some `others`."""

    pages: list[Page]
    options: HoldingsOptions
    others: list[str]

    @cached_property
    def _keys(self) -> set[str]:
        """The keys of all names. One such as ``BTC (file)`` also stands for BTC."""
        cells = {cell for page in self.pages for _, row in page.rows for cell in row}
        names = {*cells, *self.others}
        names |= {name.partition(" (")[0] for name in names}
        return {key for name in names for key in keys_of(name)}

    def may_want(self, name: str) -> bool:
        """Tell whether an asset is mentioned."""
        return not self._keys.isdisjoint(keys_of(name))

    def choose(self, names: list[str]) -> list[int]:
        """Find the places of the assets that are mentioned."""
        places = [place for place, name in enumerate(names) if self.may_want(name)]
        if not places:
            # This refuses the book, and names the holdings that have no prices.
            match_book(self.pages, dict.fromkeys(names, 1.0), self.options)
        return places
