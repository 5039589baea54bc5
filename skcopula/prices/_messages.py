"""The reader's notes, warnings and errors, and how they show a user's text."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

NOT_PRICES = (
    "If the values are not prices, give the command --input returns or "
    "--input observations, or for yields and spreads --input levels"
)
RECALCULATE = "Open the workbook in a spreadsheet, let it recalculate, and save it"


class Messages(NamedTuple):
    """The notes and the warnings that one call of the reader collects.

    Only the command shows the `notes`. `unmatched` has a key for each option that was
    given and that no file has matched yet. Its value lists the errors to raise if none
    does.
    """

    notes: list[str]
    warnings: list[str]
    unmatched: dict[str, list[str]]

    def note(self, where: str, text: str) -> None:
        """Add a note on the file or the sheet that `where` names."""
        self.notes.append(f"{where}: {text}.")

    def option_not_found(
        self, option: str, message: str, *, had_a_choice: bool
    ) -> None:
        """Record that a file has no column or sheet of the name that an option gives.

        An option applies to all files, so this is an error at once only if the file
        `had_a_choice` of several.
        """
        if had_a_choice:
            raise ValueError(message)
        self.unmatched.get(option, []).append(message)


class NoTableError(ValueError):
    """A file or a worksheet holds nothing that looks like a series."""


class CellError(ValueError):
    """Some cells of a column cannot be read. The caller adds the file and the line.

    `marked`, of shape (n_cells,), is true for those cells. If the fault `is_general`,
    as an ambiguous day order is, the other cells cannot be trusted either.
    """

    def __init__(
        self, marked: np.ndarray, problem: str, *, is_general: bool = False
    ) -> None:
        super().__init__(problem)
        self.marked = marked
        self.is_general = is_general


@contextmanager
def as_value_error(message: str) -> Iterator[None]:
    """Turn whatever damaged bytes make another library raise into one message."""
    try:
        yield
    except (ImportError, MemoryError):
        raise
    except Exception as error:
        raise ValueError(message) from error


def quote(text: str) -> str:
    """Quote a user's text for a message, cut to 40 characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(texts: list[str]) -> str:
    """Quote the first 12 of a user's texts, with commas between them."""
    return ", ".join(map(quote, texts[:12])) + (", ..." if len(texts) > 12 else "")


def import_extra(module: str, extra: str, where: str) -> ModuleType:
    """Import the library for a format, or name the extra that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{where}: reading this format needs {module.partition('.')[0]}. Run "
            f"pip install 'skcopula[{extra}]', or save the table as CSV."
        ) from error
