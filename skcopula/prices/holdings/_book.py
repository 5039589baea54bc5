"""A book of holdings, matched with the columns of a table of prices."""

import math
import os
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from skcopula.core import printable, warn
from skcopula.core.tables import as_pandas
from skcopula.prices._messages import listing
from skcopula.prices.holdings._file import REMEDY, Page, read_pages
from skcopula.prices.holdings._matching import Assets
from skcopula.prices.holdings._options import (
    NAME_COLUMN,
    SKIP_UNPRICED,
    HoldingsOptions,
)
from skcopula.prices.holdings._positions import Position
from skcopula.prices.holdings._statement import read_statement

_LONGEST_NAME = 80


@printable
@dataclass(frozen=True, eq=False, repr=False)
class Book:
    """What `read_holdings` found. It is accepted wherever weights are.

    Attributes
    ----------
    amounts : Series
        What is held of each asset, negative if short. Its labels are the columns of
        the prices that the file names, in the file's order.
    cash : float
        Cash and money-market funds, which count in the total and have no risk.
    unit : {"money", "weight"}
        The unit of all amounts.
    left_out : Series
        The amounts of the holdings that were skipped for want of prices, by name. One
        that the file gives no means to value is NaN.
    notes : tuple of str
        Which columns were taken, and anything else that was decided.
    """

    amounts: pd.Series
    cash: float
    unit: Literal["money", "weight"]
    left_out: pd.Series
    notes: tuple[str, ...]

    def _titled_table(self) -> tuple[str, pd.DataFrame]:
        labels = list(self.amounts.index)
        amounts = list(self.amounts)
        if self.cash:
            labels.append("(cash)")
            amounts.append(self.cash)
        labels += [f"{name} (left out)" for name in self.left_out.index]
        amounts += list(self.left_out)
        title = "\n".join(self.notes)
        return title, pd.DataFrame({self.unit: amounts}, labels)


def read_holdings(
    path: str | os.PathLike[str],
    prices: Any,
    *,
    name_column: str | int | None = None,
    value_column: str | int | None = None,
    weight_column: str | int | None = None,
    quantity_column: str | int | None = None,
    skip_unpriced: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Book:
    r"""Read holdings as a broker or a fund exports them, or a list of weights.

    Market values are taken first, then weights, and then share counts at the last
    price. Lots and accounts are summed, and shorts are negative. Titles, totals,
    footers and tables of transactions are skipped.

    Parameters
    ----------
    path : str or path-like
        A local file, in any format that `read_prices` reads.
    prices : DataFrame
        A pandas or Polars table with a column for each asset. ``BRK.B``, ``BRK/B`` and
        ``BRKB`` find its column ``BRK-B``, and ``TCS`` finds ``TCS.NS``, if only one
        fits. An asset's last price is its latest that is not NaN.
    name_column : str or int, optional
        The label of the column that names the assets, or its number, counted from 1.
    value_column, weight_column, quantity_column : str or int, optional
        The label or the number of the column of market values, of weights or of share
        counts. Give one at most.
    skip_unpriced : bool, default=False
        Whether to go on, with a warning, without the holdings that have no prices.
    decimal : {".", ","}, optional
        The decimal mark, for a file whose numbers, like ``1,234``, allow both.
    encoding : str, optional
        The code page of a file that is not in UTF-8, UTF-16 or UTF-32.

    Returns
    -------
    Book
        A frozen result, accepted wherever weights are. It has ``amounts``, a Series by
        column of `prices`; ``cash``; their ``unit``, ``"money"`` or ``"weight"``;
        ``left_out``, a Series of what was skipped; and ``notes`` on the reading.

    Raises
    ------
    ValueError
        If a holding has no prices, the values are in several currencies, or the file
        is too large, damaged or ambiguous.
    OSError
        If the file is missing or cannot be opened.

    Warns
    -----
    DataWarning
        If holdings were left out, or share counts may have been valued in several
        currencies.

    See Also
    --------
    read_prices : Reads the prices.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pandas as pd
    >>> prices = pd.DataFrame({"BRK-B": [480.0, 500.0], "KO": [71.0, 70.0]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "positions.csv")
    ...     _ = path.write_text("Symbol,Shares\nBRK/B,4\nKO,-10\nCash,250\n")
    ...     book = read_holdings(path, prices)
    >>> book.amounts.to_dict(), book.cash, book.unit
    ({'BRK-B': 2000.0, 'KO': -700.0}, 250.0, 'money')
    """
    options = HoldingsOptions(
        name_column, value_column, weight_column, quantity_column, skip_unpriced
    )
    pages = read_pages(path, decimal=decimal, encoding=encoding)
    return match_book(pages, last_prices(prices), options)


def last_prices(prices: Any) -> dict[Hashable, float]:
    """Return the latest price of each column that has any, or NaN if not positive."""
    frame = as_pandas(prices)
    if not isinstance(frame, pd.DataFrame) or frame.columns.nlevels > 1:
        raise TypeError(
            "prices must be a table with one named column for each asset, such as "
            f"read_prices returns, not this {type(prices).__name__}."
        )
    if frame.columns.map(str).has_duplicates:
        raise ValueError(
            "Several columns of prices have one name. Rename or drop some."
        )
    dated = frame.select_dtypes(["datetime", "datetimetz"]).columns
    if len(dated) == 1:
        frame = frame.set_index(dated[0])
    if frame.index.inferred_type in ("datetime64", "datetime", "date", "period"):
        frame = frame.sort_index(kind="stable")
    found = {}
    for name, column in frame.items():
        known = pd.to_numeric(column, errors="coerce").dropna()
        if len(known):
            last = float(known.iloc[-1])
            # Returns have some that are negative, whatever their last is.
            found[name] = last if known.min() >= 0 and 0 < last < np.inf else np.nan
    return found


def match_book(
    pages: list[Page], prices: dict[Hashable, float], options: HoldingsOptions
) -> Book:
    """Read the book in a file's sheets, given the last price of each asset."""
    options.check()
    labels = {str(label): label for label in prices}
    assets = Assets({str(label): price for label, price in prices.items()})
    positions, measure, notes = read_statement(pages, assets, options.columns())
    where = pages[0].where
    amounts: dict[Hashable, float] = {}
    unpriced: dict[str, float] = {}
    cash = 0.0
    for _, name, asset, amount, is_cash in positions:
        if math.isnan(amount) and (asset or is_cash):
            raise ValueError(f"{where}: {asset or 'cash'!r} has no weight. {REMEDY}.")
        if asset is not None:
            amounts[labels[asset]] = amounts.get(labels[asset], 0.0) + amount
        elif is_cash:
            cash += amount
        else:
            shown = name[:_LONGEST_NAME]
            unpriced[shown] = unpriced.get(shown, 0.0) + amount
    if closed := [name for name, amount in unpriced.items() if amount == 0]:
        notes.append(f"skipped {listing(closed)}, with no prices and an amount of 0")
    unpriced = {name: amount for name, amount in unpriced.items() if amount != 0}
    if respelt := _respellings(positions):
        notes.append(f"read {respelt}")

    sizes = [*amounts.values(), cash, *unpriced.values()]
    lacking = _describe_unpriced(unpriced, float(np.nansum(np.abs(sizes))), assets)
    if unpriced and not (options.skip_unpriced and amounts):
        remedy = f"or pass {SKIP_UNPRICED} to go on without them"
        if not amounts:
            remedy = f"under the file's names or those of another {NAME_COLUMN}"
        known = f" The prices are of {listing(list(labels))}." if labels else ""
        raise ValueError(
            f"{where}: there are no prices for {lacking}. Add their prices, "
            f"{remedy}.{known}"
        )
    if not amounts:
        raise ValueError(f"{where}: found no holding of an asset. {REMEDY}.")
    if unpriced:
        warn(f"Left out for want of prices, so their risk is not counted: {lacking}.")
    return Book(
        _frozen(amounts),
        float(cash),
        "weight" if measure == "weight" else "money",
        _frozen(unpriced),
        tuple(f"Holdings: {note}." for note in notes),
    )


def _frozen(amounts: dict[Any, float]) -> pd.Series:
    """Return amounts by name, as a Series whose values cannot be written to."""
    values = np.array(list(amounts.values()), dtype=np.float64)
    values.flags.writeable = False
    return pd.Series(values, list(amounts), copy=False)


def _respellings(positions: list[Position]) -> str:
    """List the first names that were matched with prices of another spelling."""
    pairs = [
        f"{x.name!r} as {x.asset!r}"
        for x in positions
        if x.asset and x.name.casefold() != x.asset.casefold()
    ]
    pairs = list(dict.fromkeys(pairs))
    more = f" and {len(pairs) - 12} more" if len(pairs) > 12 else ""
    return ", ".join(pairs[:12]) + more


def _describe_unpriced(unpriced: dict[str, float], gross: float, assets: Assets) -> str:
    """Name every holding with no prices, with its share of the book's `gross` size."""
    items = []
    whole = " of the book" if len(unpriced) == 1 else ""
    for name, amount in unpriced.items():
        is_known = not math.isnan(amount)
        share = f"{abs(amount) / gross:.1%}{whole}" if is_known else "of unknown value"
        fits = assets.fitting(name)
        doubt = f"; it may be any of {listing(fits)}" if len(fits) > 1 else ""
        items.append(f"{name!r} ({share}{doubt})")
    known = [abs(amount) for amount in unpriced.values() if not math.isnan(amount)]
    if not known or len(items) == 1:
        return ", ".join(items)
    at_least = "" if len(known) == len(unpriced) else "at least "
    return (
        f"{', '.join(items)}, which is {at_least}{sum(known) / gross:.1%} of the book"
    )
