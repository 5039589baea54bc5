"""Read files of prices into one table."""

import os
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcopula.core import warn
from skcopula.prices._joining import check_time_bases, index_of, join, rename_clashes
from skcopula.prices._messages import RECALCULATE, Messages, NoTableError, listing
from skcopula.prices._options import SHEET, Kind, Options
from skcopula.prices._selection import BoundError, Selection, out_of_range
from skcopula.prices._splits import describe_splits
from skcopula.prices.formats._files import check_size, open_sheets
from skcopula.prices.formats._sheets import FileOptions, Sheet
from skcopula.prices.tables._assets import Asset, read_sheet


class Loaded(NamedTuple):
    """A table with a column for each asset, and notes on how it was read."""

    frame: pd.DataFrame
    notes: list[str]


def read_prices(
    *paths: str | os.PathLike[str],
    date_column: str | int | None = None,
    price_column: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    symbol_column: str | int | None = None,
) -> pd.DataFrame:
    r"""Read prices from text files, workbooks or Parquet, as vendors export them.

    A file may hold one asset, a column for each asset, or a row for each asset and
    time. The encoding, the delimiter, the header and the way dates and numbers are
    written are found from the file. What it leaves in doubt is an error that names
    the option to pass.

    Parameters
    ----------
    *paths : str or path-like
        Local CSV, TSV, xlsx, xls or Parquet files, which may be packed with zip, gzip,
        bzip2 or xz. Each may unpack to 4 GiB, and a workbook to 512 MiB.
    date_column : str or int, optional
        The label of the column of times, or its number, counted from 1.
    price_column : str or int, optional
        The label or the number of the column of prices. The default is the adjusted
        close, or else the close, the last price or the price.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is in February, for a file whose dates allow both.
    decimal : {".", ","}, optional
        The decimal mark, for a column whose numbers, like ``1,234``, allow both.
    encoding : str, optional
        The code page of a file that is not in UTF-8, UTF-16 or UTF-32.
    sheet : str or int, optional
        The name or the number, counted from 1, of the worksheet to read, or of the
        file in a zip archive. The default is every visible one that holds a table.
    symbol_column : str or int, optional
        The label or the number of the column that names each row's asset.

    Returns
    -------
    DataFrame
        One float column an asset, named by its symbol in the file or else by the
        file's stem. The sorted DatetimeIndex has every time found in any file, and a
        gap is NaN. It has no zone: daily prices are on their calendar dates, and
        intraday times with a zone are converted to UTC. Prices that have row numbers
        in place of dates are indexed by those.

    Raises
    ------
    ValueError
        If a file is too large, damaged or ambiguous, or gives an asset two prices
        for one time.
    OSError
        If a file is missing or cannot be opened.
    ImportError
        If xls or Parquet needs the extra ``xls`` or ``parquet``.
    MemoryError
        If the prices do not fit in memory.

    Warns
    -----
    DataWarning
        If a jump looks like an unadjusted split, a zero or a code was taken for a
        gap, assets had to be renamed, or the files' clocks may not agree.

    See Also
    --------
    log_returns : The next step.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "DAX.csv")
    ...     _ = path.write_text("Date;Close\n14.03.2024;101,5\n13.03.2024;99,25\n")
    ...     read_prices(path)["DAX"].tolist()
    [99.25, 101.5]
    """
    return read_table(
        paths,
        date_column=date_column,
        price_column=price_column,
        dayfirst=dayfirst,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        symbol_column=symbol_column,
    ).frame


def read_table(
    paths: Sequence[str | os.PathLike[str]],
    *,
    kind: Kind = "prices",
    selection: Selection | None = None,
    **keywords: Any,
) -> Loaded:
    """Read files for the command, as `read_prices` does, and say how.

    Only prices must be positive and dated. Without dates, the index is the file's own
    whole numbers, or a RangeIndex. Every column of numbers is a series of
    observations, whatever its label, and several of them may share a time.

    A cell outside the `selection` causes no error and no warning. The `keywords` are
    those of `read_prices`.
    """
    if not paths:
        raise ValueError("No file was given. Pass the path of a file such as a CSV.")
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(
                f"Expected a path, not a {type(path).__name__}. Pass each file as its "
                "own argument, as in read_prices(*paths)."
            )
    options = Options(kind, **keywords)
    options.check()
    names = [os.path.expanduser(path) for path in paths]
    for name in names:
        check_size(name)
    with suppress(MemoryError):
        return _read(names, options, selection or Selection())
    others = f" and {len(names) - 1} more file(s)" if names[1:] else ""
    # By now the failed attempt has let go of its memory.
    raise MemoryError(
        f"There is not enough memory to read {names[0]}{others}. Save fewer assets, a "
        "shorter period or longer bars, or close other programs."
    )


def _read(paths: list[str], options: Options, selection: Selection) -> Loaded:
    """Read the files, and join the assets that were asked for."""
    messages = Messages([], [], {option: [] for option in options.names_to_find()})
    assets = []
    for path in paths:
        assets += _read_file(path, options, selection, messages)
    for option, errors in messages.unmatched.items():
        no_sheets = f"{paths[0]} has no sheets. Leave out {option}."
        raise ValueError(errors[0] if errors else no_sheets)
    assets = rename_clashes(assets, messages)
    assets = [assets[i] for i in selection.choose([asset.name for asset in assets])]
    check_time_bases(assets, messages)
    assets = _drop_empty(assets, selection, messages)
    notes = [*map(_describe, assets), *messages.notes]
    if options.kind == "prices":
        for asset in assets:
            messages.warnings.extend(describe_splits(asset))
    frame = join(assets)
    for message in messages.warnings:
        warn(message)
    return Loaded(frame, notes)


def _read_file(
    path: str, options: Options, selection: Selection, messages: Messages
) -> list[Asset]:
    """Read every sheet that holds a table."""
    assets: list[Asset] = []
    skipped = {}
    file_stems = {}
    file_options = FileOptions(options.sheet, options.encoding, messages)
    with closing(open_sheets(path, file_options)) as sheets:
        for sheet in sheets:
            try:
                assets += read_sheet(sheet, options, selection, messages)
                file_stems[sheet.stem] = sheet.file_stem
            except NoTableError as error:
                skipped[sheet.stem] = _with_causes(error, sheet, messages)
                if sheet.has_unsaved_formulas:
                    messages.warnings.append(skipped[sheet.stem])
            except BoundError:
                raise
            except ValueError as error:
                other = f" To read another sheet alone, name it with {SHEET}."
                hint = other if sheet.has_siblings else ""
                raise ValueError(_with_causes(error, sheet, messages) + hint) from None
    if not assets:
        raise ValueError(next(iter(skipped.values())))
    if skipped:
        messages.note(path, f"found no table in {listing(list(skipped))}")
    if len(assets) == 1 and assets[0].name in file_stems:
        return [assets[0]._replace(name=file_stems[assets[0].name])]
    return assets


def _with_causes(error: ValueError, sheet: Sheet, messages: Messages) -> str:
    """Add to a sheet's error what may lie behind it: a misspelt option, or formulas."""
    lacking = [errors[-1] for errors in messages.unmatched.values() if errors]
    parts = [message for message in lacking if message.startswith(f"{sheet.where}:")]
    parts.append(str(error))
    if sheet.has_unsaved_formulas and RECALCULATE not in str(error):
        parts.append(f"Some formulas have no stored value. {RECALCULATE}.")
    return " ".join(parts)


def _drop_empty(
    assets: list[Asset], selection: Selection, messages: Messages
) -> list[Asset]:
    """Leave out the assets with no value in the range, unless they were asked for."""
    empty = [asset.name for asset in assets if asset.is_empty]
    if len(empty) == len(assets):
        ends = np.array([asset.span for asset in assets]).ravel()
        raise out_of_range(index_of(ends, assets[0].time_base))
    if empty and selection.assets:
        raise ValueError(
            f"{listing(empty)} has no value between --start and --end. Choose another "
            "asset or another period."
        )
    if empty:
        messages.notes.append(f"Left out {listing(empty)}: no values in the period.")
    return [asset for asset in assets if asset.name not in empty]


def _describe(asset: Asset) -> str:
    """Say where an asset's values come from, and what their times mean."""
    times = ", at times in UTC" if asset.time_base == "utc" else ""
    if asset.moved:
        times = ", each dated by its session and not by the evening before"
    count = np.count_nonzero(~np.isnan(asset.values))
    return (
        f"{asset.name}: {count:,} values from column {asset.column} of "
        f"{asset.source}{times}."
    )
