"""The table that the command works on."""

from argparse import Namespace
from dataclasses import dataclass, fields
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Self

import pandas as pd

from skcopula.prices import Kind, Loaded, Selection, listing, read_table


@dataclass(frozen=True)
class DataOptions:
    """What the command reads: a field for the files, and one for each data flag."""

    files: tuple[str, ...] = ()
    assets: tuple[str, ...] | None = None
    start: str | None = None
    end: str | None = None
    input: Kind = "prices"
    date_column: str | None = None
    price_column: str | None = None
    day_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    symbol_column: str | None = None

    @classmethod
    def from_arguments(cls, args: Namespace) -> Self:
        """Take the data options from the parsed command line."""
        given = {field.name: getattr(args, field.name) for field in fields(cls)}
        given["files"] = tuple(args.files)
        given["assets"] = args.assets and tuple(args.assets)
        return cls(**given)

    @property
    def has_losses(self) -> bool:
        """Whether the numbers are prices or returns, which a portfolio can hold."""
        return self.input in ("prices", "returns")


def load_table(args: DataOptions, flag: str = "--assets") -> Loaded:
    """Read the files or the built-in prices, with the assets and dates asked for."""
    selection = Selection(args.assets, args.start, args.end, flag)
    table = _read(args, selection) if args.files else _built_in(selection)
    if table.frame.shape[1] < 2:
        within = " between --start and --end" if selection.has_range else ""
        raise ValueError(
            f"Found only the asset {listing(list(table.frame))}{within}, and need two. "
            "Add another file, or give one with a column for each asset."
        )
    return table


def _read(args: DataOptions, selection: Selection) -> Loaded:
    """Read the user's files."""
    return read_table(
        args.files,
        kind=args.input,
        selection=selection,
        date_column=args.date_column,
        price_column=args.price_column,
        dayfirst=args.day_order == "dmy" if args.day_order else None,
        decimal=args.decimal,
        encoding=args.encoding,
        sheet=args.sheet,
        symbol_column=args.symbol_column,
    )


def _closes(index: str) -> pd.Series:
    """Read one of arch's indices, if possible without its slow import."""
    origin = getattr(find_spec("arch"), "origin", None) or ""
    path = Path(origin).parent / "data" / index / f"{index}.csv.gz"
    if not path.is_file():
        return import_module(f"arch.data.{index}").load()["Adj Close"]
    table = pd.read_csv(path, index_col="Date")
    return table["Adj Close"].set_axis(pd.to_datetime(table.index))


def _built_in(selection: Selection) -> Loaded:
    """Load the two indices that stand in when no file is given."""
    frame = pd.DataFrame({"S&P 500": _closes("sp500"), "NASDAQ": _closes("nasdaq")})
    note = "No file was given: these are adjusted closes that arch ships."
    return Loaded(selection.apply(frame), [note])
