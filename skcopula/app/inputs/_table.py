"""The table that a run works on: from files, from memory, or built in."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from skcopula.core.tables import format_label, reject_cells
from skcopula.prices import Kind, Loaded, Selection, listing, read_table


@dataclass(frozen=True)
class DataOptions:
    """What to read: a field for the files, and one for each option on the data."""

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

    @property
    def has_losses(self) -> bool:
        """Whether the numbers are prices or returns, which a portfolio can hold."""
        return self.input in ("prices", "returns")


def load_table(options: DataOptions, frame: pd.DataFrame | None = None) -> Loaded:
    """Return the assets, at least a pair, and the dates that were asked for.

    They come from `frame`, or else the files, or else the built-in prices.
    """
    selection = Selection(options.assets, options.start, options.end, "--assets")
    table = load_selection(options, frame, selection)
    if table.frame.shape[1] < 2:
        within = " between --start and --end" if selection.has_range else ""
        raise ValueError(
            f"Found only the asset {listing(list(table.frame))}{within}, and need two. "
            "Add another file, or give one with a column for each asset."
        )
    return table


def load_selection(
    options: DataOptions, frame: pd.DataFrame | None, selection: Selection
) -> Loaded:
    """Return a selection of `frame`, or else of the files or the built-in prices."""
    if frame is not None:
        return _select(frame, selection, options.input)
    return _read(options, selection) if options.files else _built_in(selection)


def _select(frame: pd.DataFrame, selection: Selection, kind: Kind) -> Loaded:
    """Select from a table in memory, and check only the cells that are kept."""
    dated = isinstance(frame.index, pd.DatetimeIndex)
    stamps = frame.index.as_unit("ns").asi8 if dated else frame.index.to_numpy(np.int64)
    inside = selection.side(stamps, dated=dated) == 0
    if not inside.any():
        raise ValueError(
            "No row lies between --start and --end. The data run from "
            f"{format_label(frame.index[0])} to {format_label(frame.index[-1])}."
        )
    frame = frame.iloc[inside, selection.choose(list(frame))]
    values = frame.to_numpy()
    reject_cells(frame, values, np.isinf(values), "it is not finite", "Make it NaN")
    if kind == "prices":
        remedy = (
            "Make it NaN if it is a gap, or pass input='returns' or 'observations', or "
            "for yields and spreads input='levels'"
        )
        reject_cells(frame, values, values <= 0, "a price must be positive", remedy)
    empty = list(frame.columns[frame.isna().all()])
    if not empty:
        return Loaded(frame, [])
    if selection.assets or len(empty) == frame.shape[1]:
        raise ValueError(
            f"{listing(empty)} has no value in the period. Choose another asset or "
            "another period."
        )
    note = f"Left out {listing(empty)}: no values in the period."
    return Loaded(frame.drop(columns=empty), [note])


def _read(options: DataOptions, selection: Selection) -> Loaded:
    """Read the user's files."""
    return read_table(
        options.files,
        kind=options.input,
        selection=selection,
        date_column=options.date_column,
        price_column=options.price_column,
        dayfirst=options.day_order == "dmy" if options.day_order else None,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
        symbol_column=options.symbol_column,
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
