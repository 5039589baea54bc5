"""Tell what each row of a table is: a holding, cash, a total or mere text."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skcopula.prices._messages import listing, quote
from skcopula.prices.holdings import _words as words
from skcopula.prices.holdings._columns import Columns
from skcopula.prices.holdings._file import REMEDY
from skcopula.prices.holdings._matching import Assets
from skcopula.prices.holdings._privacy import hide_numbers
from skcopula.prices.holdings._tables import Table, is_number
from skcopula.prices.holdings._words import Role, plain, says_only
from skcopula.prices.parsing._numbers import PROBLEMS, is_missing

# American money-market funds have five letters that end in XX.
_MONEY_MARKET_SYMBOL = re.compile(r"[A-Z]{3}XX\**|\w+\*\*")
_OPTION_TERMS = re.compile(r"(?i)^(put|call)\b.*\d|\d.*\b(put|call)$")
_BOND_TERMS = re.compile(r"\d ?%|\d\d/\d\d")


class Position(NamedTuple):
    """A row that holds something. Its `amount` is NaN if the file gives none.

    The `asset` is None for cash, and for a holding that has no prices.
    """

    row: int
    name: str
    asset: str | None
    amount: float
    is_cash: bool = False


class RowReader:
    """Goes down a table, and keeps the sums by which it knows a total."""

    def __init__(self, table: Table, columns: Columns, assets: Assets) -> None:
        self.table = table
        self.columns = columns
        self.assets = assets
        self.notes: list[str] = []
        self._amounts = table.numbers(columns.amount)
        self._problems = table.parse(columns.amount)[1]
        self._quantities = table.numbers(columns.quantity)
        self._prices = table.numbers(columns.price)
        labels = list(map(plain, table.header))
        self._sides = [i for i, label in enumerate(labels) if _is_side(label)]
        self._kinds = [i for i in table.places(Role.KIND) if self._tells_kinds(i)]
        # The sums of the first k positions, and the k at which each group starts.
        self._sums = [0.0]
        self._group = 0
        self._has_cash = False

    def _tells_kinds(self, place: int) -> bool:
        """Tell a column of kinds of assets from one of cash and margin accounts."""
        is_bare = plain(self.table.label(place)) in ("type", "typ", "tipo")
        kinds = map(plain, set(self.table.cells(place)))
        return not is_bare or any(map(words.SHARE.search, kinds))

    def positions(self) -> Iterator[Position]:
        """Go through the holdings and the cash, down to the table's end."""
        rows = self.table.rows
        repeats = self._lots_under_summaries()
        is_short = says_only(words.SHORT, self.table.title)
        follows_gap = False
        for row, (_, cells) in enumerate(rows):
            if not cells:
                follows_gap = True
                continue
            if cells == self.table.header or row in repeats:
                continue
            padded = cells + [""] * (self.table.width - len(cells))
            names = [padded[i] for i in self.columns.names if _is_name(padded[i])]
            asset = self._asset(names, padded)
            if asset is None and self._is_text(row, names, follows_gap):
                if follows_gap and self._heads_a_table(row):
                    self.notes.append(f"skipped the table from {self._line(row)} on")
                    return
                text = padded[self.columns.amount]
                if names and text and is_missing(text):
                    self.notes.append(f"skipped {self._line(row)}, which has no amount")
                if len(cells) == 1:
                    is_short = says_only(words.SHORT, cells[0])
                    self._group = len(self._sums) - 1
                continue
            follows_gap = False
            if self._is_total(row, names, padded, asset):
                self._group = len(self._sums) - 1
                follows_gap = True
                continue
            position = self._position(row, names, padded, asset)
            if position is None:
                continue
            self._sums.append(self._sums[-1] + np.nan_to_num(position.amount))
            self._has_cash |= position.is_cash
            if self._is_short(row, padded) or (is_short and not position.is_cash):
                position = position._replace(amount=-abs(position.amount))
            yield position

    def _line(self, row: int) -> str:
        """Name a row by its number in the file."""
        return f"{self.table.page.sheet.unit} {self.table.rows[row][0]}"

    def _lots_under_summaries(self) -> set[int]:
        """Find the rows of lots, where other rows already give their sums."""
        for place in range(self.table.width):
            levels = [cell.lower() for cell in self.table.cells(place)]
            if "summary" in levels and "lot" in levels:
                return {row for row, level in enumerate(levels) if level == "lot"}
        return set()

    def _asset(self, names: list[str], cells: list[str]) -> str | None:
        """Find a row's prices. An option or a bond does not have those of the share."""
        asset = next(filter(None, map(self.assets.find, names)), None)
        if asset is None or len(re.findall(r"\d", asset)) > 6:
            return asset
        kinds = " ".join(plain(cells[i]) for i in self._kinds)
        terms = [name for name in names if not self.assets.find(name)]
        is_option = words.OPTION.search(kinds) or any(map(_OPTION_TERMS.search, terms))
        is_bond = words.BOND.search(kinds) and any(map(_BOND_TERMS.search, terms))
        is_fund = any(re.search(r"\b(ETF|Fund)\b", name) for name in (*terms, kinds))
        return None if (is_option or is_bond) and not is_fund else asset

    def _is_text(self, row: int, names: list[str], follows_gap: bool) -> bool:
        """Tell whether a row with no prices is a title or a footer."""
        cells = self.table.rows[row][1]
        if cells[0].endswith(":") and len(cells) < 4:
            return True
        amount = cells[self.columns.amount : self.columns.amount + 1]
        if any(map(is_number, amount)) or np.isfinite(self._quantities[row]):
            return False
        if self.table.width > 3:
            # A holding whose amount is damaged still has its other numbers.
            return all(map(is_missing, amount)) or not any(map(is_number, cells))
        return follows_gap or not names or " " in names[0]

    def _heads_a_table(self, row: int) -> bool:
        """Tell whether a row of text has labels, with numbers under them."""
        rows = self.table.rows
        cells = rows[row][1]
        below = rows[row + 1][1] if row + 1 < len(rows) else []
        is_alike = abs(len(cells) - len(below)) < 2 and any(map(is_number, below))
        has_labels = sum(not is_missing(cell) for cell in cells) > 1
        # A mistyped holding in a list of weights would look the same.
        is_new = self.table.width > 3 or len(cells) != self.table.width
        is_wordy = not any(map(is_number, cells))
        return has_labels and is_alike and is_wordy and is_new

    def _is_sum(self, amount: float) -> bool:
        """Tell whether an amount is the sum of its group above, or of all above."""
        count = len(self._sums) - 1
        for start in (self._group, 0):
            total = self._sums[-1] - self._sums[start]
            if count > start and math.isclose(amount, total, rel_tol=2e-4):
                return True
        return False

    def _is_total(
        self, row: int, names: list[str], cells: list[str], asset: str | None
    ) -> bool:
        """Tell whether a row sums up others, by its words or by its amount."""
        is_sum = self._is_sum(self._amounts[row])
        has_price = np.isfinite(self._prices[row])
        if asset is not None:
            # SUM is a ticker too.
            is_named = bool(words.TOTAL.fullmatch(plain(asset)))
            return is_named and is_sum and not has_price
        texts = [cell for cell in (*names, *cells[:2]) if cell]
        is_named = any(says_only(words.TOTAL, text) for text in texts)
        if is_named and (is_sum or not has_price):
            return True
        is_uncounted = self.columns.quantity is not None and not (
            has_price or np.isfinite(self._quantities[row])
        )
        if any(words.TOTAL.search(plain(text)) for text in texts):
            is_only_cash = self._is_cash(row, names, cells) and not self._has_cash
            return (is_sum or is_uncounted) and not (is_only_cash or has_price)
        if not is_sum or has_price or self._is_cash(row, names, cells):
            return False
        # One holding may well equal the sum of a few others.
        is_whole = any(math.isclose(self._sums[-1], x, rel_tol=1e-3) for x in (1, 100))
        is_last = not any(map(np.isfinite, self._amounts[row + 1 : row + 20]))
        has_several = len(self._sums) > 2
        if names and not (has_several and (is_uncounted or (is_whole and is_last))):
            return False
        self.notes.append(f"took {self._line(row)} for a total of those above")
        return True

    def _is_cash(self, row: int, names: list[str], cells: list[str]) -> bool:
        """Tell whether a row with no prices is cash or a money-market fund."""
        kinds = [cells[i] for i in self._kinds]
        texts = names or [cell for cell in cells if not is_number(cell)]
        if any(words.MONEY_MARKET.search(plain(text)) for text in (*texts, *kinds)):
            return True
        if any(says_only(words.CASH, text) for text in (*texts, *kinds)):
            # Futures stand in the sector "Cash and/or Derivatives".
            return not any("futur" in plain(text) for text in kinds)
        if any(says_only(words.CURRENCY_NAME, name) for name in names):
            return True
        if any(map(_MONEY_MARKET_SYMBOL.fullmatch, names)):
            return self._prices[row] == 1 or np.isnan(self._prices[row])
        # A company may have the word in its name, but it has shares and a price.
        quantity = self._quantities[row]
        is_uncounted = self.columns.quantity is not None and np.isnan(quantity)
        is_counted_apart = self.columns.quantity != self.columns.amount
        is_at_par = is_counted_apart and quantity == self._amounts[row]
        has_word = any(words.CASH.search(plain(text)) for text in texts)
        return has_word and bool(is_uncounted or is_at_par or self._prices[row] == 1)

    def _position(
        self, row: int, names: list[str], cells: list[str], asset: str | None
    ) -> Position | None:
        """Read a row that names something, or give None if it is only watched."""
        page = self.table.page
        where = page.at(self.table.rows[row][0])
        name = names[0] if names else self._line(row)
        if asset is not None:
            name = next(text for text in names if self.assets.find(text))
        text = cells[self.columns.amount]
        amount = float(self._amounts[row])
        is_plain = self.table.width < 4
        is_uncounted = np.isnan(self._quantities[row])
        if len(cells) > self.table.width and (is_plain or is_number(cells[-1])):
            raise ValueError(
                f"{where}: the row of {quote(hide_numbers(name))} is no holding, as it "
                f"has too many cells. {REMEDY}."
            )
        if is_missing(text) and is_uncounted:
            if is_plain or self.columns.quantity is None:
                shown = listing([hide_numbers(name)])
                raise ValueError(f"{where}: {shown} is no holding. {REMEDY}.")
            self.notes.append(f"{asset!r} has no amount in {self._line(row)}")
            return None
        if math.isnan(amount) and not is_missing(text):
            problem = PROBLEMS[self._problems[row]] if self._problems[row] > 2 else ""
            problem = problem or page.not_a_number(text)
            raise ValueError(f"{where}: {quote(hide_numbers(text))} {problem}.")
        # The ticker of a fund of money may have prices, and so may the word "USD".
        is_cash = (asset is None or self._prices[row] == 1) and self._is_cash(
            row, names, cells
        )
        return Position(row, str(name), None if is_cash else asset, amount, is_cash)

    def _is_short(self, row: int, cells: list[str]) -> bool:
        """Tell whether a row is a short position or a sale, whatever its sign."""
        # A single letter under "Type" may mean anything.
        sides = [
            plain(cells[place])
            for place in self._sides
            if len(cells[place]) > 1 or self.table.roles[place] is not Role.KIND
        ]
        if any(words.SHORT.fullmatch(x) or words.SALE.fullmatch(x) for x in sides):
            return True
        if Role.TRADE in self.table.roles and self.columns.measure == "quantity":
            self._check_is_purchase(row, cells)
        return bool(self._quantities[row] < 0)

    def _check_is_purchase(self, row: int, cells: list[str]) -> None:
        """Refuse a transaction that is neither a purchase nor a sale."""
        for place in self._sides:
            side = plain(cells[place])
            is_action = self.table.roles[place] is not Role.KIND
            if side and is_action and not words.PURCHASE.fullmatch(side):
                raise ValueError(
                    f"{self.table.page.at(self.table.rows[row][0])}: this is a list of "
                    f"transactions, and {quote(hide_numbers(cells[place]))} is neither "
                    "a purchase nor a sale. Export the positions instead."
                )


def _is_name(cell: str) -> bool:
    """Tell whether a cell names something. NA and NAN are tickers, and N/A is none."""
    return not is_missing(cell) or (cell.isalpha() and cell.isupper())


def _is_side(label: str) -> bool:
    """Tell whether a `plain` label may head long and short, or buy and sell."""
    is_about_tax = re.search("term|gain|period|holding", label)
    return bool(words.SIDE.search(label)) and not is_about_tax
