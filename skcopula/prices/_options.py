"""The reader's options, and how a message names each in Python and in the command."""

from typing import Literal, NamedTuple, get_args

Kind = Literal["prices", "returns", "uniform", "observations", "levels"]

DATE_COLUMN = "date_column (--date-column)"
PRICE_COLUMN = "price_column (--price-column)"
SYMBOL_COLUMN = "symbol_column (--symbol-column)"
SHEET = "sheet (--sheet)"
DAY_ORDER = "dayfirst=True or False (--day-order dmy or mdy)"
DECIMAL = "decimal='.' or ',' (--decimal . or ,)"
ENCODING = "encoding (--encoding)"


class Options(NamedTuple):
    """What the values are, and the keyword arguments of `read_prices`."""

    kind: Kind = "prices"
    date_column: str | int | None = None
    price_column: str | int | None = None
    symbol_column: str | int | None = None
    sheet: str | int | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    encoding: str | None = None

    def check(self) -> None:
        """Refuse values that no file could make right."""
        if self.kind not in get_args(Kind):
            raise ValueError(f"kind is {self.kind!r}. Pass one of {get_args(Kind)}.")
        if self.dayfirst not in (None, True, False):
            raise ValueError(f"dayfirst is {self.dayfirst!r}. Pass {DAY_ORDER}.")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal is {self.decimal!r}. Pass {DECIMAL}.")
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise ValueError(
                f"{self.encoding!r} is not known. Pass an {ENCODING} such as 'cp1250'."
            ) from None

    def names_to_find(self) -> dict[str, str | int]:
        """Map each option that names a sheet or a column to its value, if given."""
        names = {
            SHEET: self.sheet,
            DATE_COLUMN: self.date_column,
            PRICE_COLUMN: self.price_column,
            SYMBOL_COLUMN: self.symbol_column,
        }
        return {option: name for option, name in names.items() if name is not None}
