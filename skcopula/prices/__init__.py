"""Users' files of prices, read into one table and lined up.

`formats` turns a file into rows of cells, `parsing` reads single cells, and `tables`
finds the series in those rows. The modules here join, select and check the series.
"""

from skcopula.prices._alignment import align, warn_if_lagged, warn_if_stale
from skcopula.prices._messages import listing
from skcopula.prices._names import find_name
from skcopula.prices._options import Kind
from skcopula.prices._reader import Loaded, read_prices, read_table
from skcopula.prices._selection import Selection
from skcopula.prices._weights import read_weights

__all__ = [
    "Kind",
    "Loaded",
    "Selection",
    "align",
    "find_name",
    "listing",
    "read_prices",
    "read_table",
    "read_weights",
    "warn_if_lagged",
    "warn_if_stale",
]
