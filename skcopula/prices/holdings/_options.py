"""The options for a file of holdings, and how a message names them."""

from typing import NamedTuple

NAME_COLUMN = "name_column (--name-column)"
VALUE_COLUMN = "value_column (--value-column)"
WEIGHT_COLUMN = "weight_column (--weight-column)"
QUANTITY_COLUMN = "quantity_column (--quantity-column)"
SKIP_UNPRICED = "skip_unpriced=True (--skip-unpriced)"
ANY_AMOUNT_COLUMN = f"{VALUE_COLUMN}, {WEIGHT_COLUMN} or {QUANTITY_COLUMN}"


class HoldingsOptions(NamedTuple):
    """The keyword arguments of `read_holdings` that other files do not have."""

    name_column: str | int | None = None
    value_column: str | int | None = None
    weight_column: str | int | None = None
    quantity_column: str | int | None = None
    skip_unpriced: bool = False

    def columns(self) -> dict[str, str]:
        """Map each option that names a column to its label or number, if given."""
        given = {
            NAME_COLUMN: self.name_column,
            VALUE_COLUMN: self.value_column,
            WEIGHT_COLUMN: self.weight_column,
            QUANTITY_COLUMN: self.quantity_column,
        }
        return {option: str(name) for option, name in given.items() if name is not None}

    def check(self) -> None:
        """Refuse values that no file could make right."""
        if len(self.columns().keys() - {NAME_COLUMN}) > 1:
            raise ValueError(f"Give only one of {ANY_AMOUNT_COLUMN}.")
        if self.skip_unpriced not in (True, False):
            raise ValueError(
                f"skip_unpriced is {self.skip_unpriced!r}. Pass True or False."
            )
