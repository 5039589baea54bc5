"""How a portfolio's amounts, shares and periods are written."""

import math
from dataclasses import dataclass

from skcopula.app.results import Portfolio

# Amounts of a book this large have no decimals, and from the next, two.
_WHOLE_FROM = 5000
_CENTS_FROM = 50
# Weights that add up to 1 within this are shares already.
_ROUNDING = 0.02


def percent(share: float, digits: int = 1) -> str:
    """Write a share, or nothing if there is none. Adding zero drops the sign of -0."""
    return "" if math.isnan(share) else f"{round(100 * share, digits) + 0:,.{digits}f}%"


def level_name(level: float) -> str:
    """Write a confidence, as in 97.5%."""
    return f"{100 * level:g}%"


def odds(level: float) -> str:
    """Write the chance of a loss beyond a level, as in 1 in 100."""
    return f"1 in {round(1 / (1 - level), 1):,g}"


def counted(count: int, noun: str) -> str:
    """Write a number of things."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@dataclass(frozen=True)
class Money:
    """Writes a book's losses as amounts, as percentages of it, or as both."""

    base: float
    has_amounts: bool
    has_percent: bool

    @classmethod
    def of(cls, found: Portfolio) -> "Money":
        """Return the writer of a portfolio."""
        in_money = found.risk.in_money
        are_shares = found.book.unit != "money" and abs(found.base - 1) < _ROUNDING
        return cls(found.base, not (in_money and are_shares), in_money)

    def amount(self, value: float) -> str:
        """Write an amount in the unit of the weights."""
        if self.base >= _WHOLE_FROM or abs(value) >= _WHOLE_FROM:
            return f"{round(value):,}"
        if self.base >= _CENTS_FROM or abs(value) >= _CENTS_FROM:
            return f"{round(value, 2) + 0:,.2f}"
        return f"{value + 0:#.3g}"

    def share(self, value: float) -> str:
        """Write an amount as a percentage of the book."""
        return percent(value / self.base, 2)

    def short(self, value: float) -> str:
        """Write an amount in the one way that says most, or nothing if it is NaN."""
        if math.isnan(value):
            return ""
        return self.amount(value) if self.has_amounts else self.share(value)

    def beside(self, value: float) -> str:
        """Write the percentage that stands beside an amount, if one does."""
        return self.share(value) if self.has_amounts and self.has_percent else ""

    def full(self, value: float) -> str:
        """Write an amount with its percentage."""
        beside = self.beside(value)
        return f"{self.short(value)} ({beside})" if beside else self.short(value)

    def band(self, low: float, high: float) -> str:
        """Write the ends of a band, or nothing if there is none."""
        return "" if math.isnan(low) else f"{self.short(low)} to {self.short(high)}"
