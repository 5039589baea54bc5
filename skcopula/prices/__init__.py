"""Users' files of prices, read into one table and lined up.

`formats` turns a file into rows of cells, `parsing` reads single cells, and `tables`
finds the series in those rows. The modules here join, select and check the series.
`holdings` reads what is held of them.
"""

from skcopula.prices._alignment import align, warn_if_lagged, warn_if_stale
from skcopula.prices._messages import listing
from skcopula.prices._names import find_name
from skcopula.prices._options import Kind
from skcopula.prices._reader import Loaded, read_prices, read_table
from skcopula.prices._selection import Selection
from skcopula.prices.holdings._book import Book, last_prices, match_book, read_holdings
from skcopula.prices.holdings._file import read_pages
from skcopula.prices.holdings._mentioned import Mentioned
from skcopula.prices.holdings._options import HoldingsOptions
from skcopula.prices.holdings._privacy import hide_numbers

__all__ = [
    "Book",
    "HoldingsOptions",
    "Kind",
    "Loaded",
    "Mentioned",
    "Selection",
    "align",
    "find_name",
    "hide_numbers",
    "last_prices",
    "listing",
    "match_book",
    "read_holdings",
    "read_pages",
    "read_prices",
    "read_table",
    "warn_if_lagged",
    "warn_if_stale",
]
