"""Read the assets of one sheet, whether it is single, wide or long."""

import re
from typing import NamedTuple

import numpy as np

from skcopula.prices._messages import Messages, listing
from skcopula.prices._options import PRICE_COLUMN, Options
from skcopula.prices._selection import Selection
from skcopula.prices.formats._sheets import Sheet
from skcopula.prices.parsing._labels import CURRENCIES, VALUE, fold, symbol_rank
from skcopula.prices.parsing._times import RowIndex
from skcopula.prices.tables._columns import ValueColumn, pick_values
from skcopula.prices.tables._diagnostics import (
    match_options,
    no_dates_error,
    no_values_error,
    report_unread,
)
from skcopula.prices.tables._groups import (
    Groups,
    are_events,
    group_rows,
    one_value_per_time,
    symbol_columns,
)
from skcopula.prices.tables._layout import find_layout
from skcopula.prices.tables._rows import Rows
from skcopula.prices.tables._sessions import SessionTimes, TimeBase, to_session_times
from skcopula.prices.tables._table import Column, Layout, Table
from skcopula.prices.tables._timing import (
    Timing,
    can_order_prices,
    find_timing,
    time_columns,
)
from skcopula.prices.tables._values import read_values


class Asset(NamedTuple):
    """One series in the order of time, and where it came from.

    `source` and `column` name the sheet and the column in messages. `stamps` and
    `values` have shape (n,). `span` has the first and the last time in the file,
    whatever range was asked for, and `moved` says whether evening bars went to the next
    day. An asset that was not asked for has no `time_base` and no values.
    """

    name: str
    source: str
    column: str
    time_base: TimeBase | None = None
    stamps: np.ndarray = np.empty(0, np.int64)
    values: np.ndarray = np.empty(0)
    span: tuple[int, int] = (0, 0)
    moved: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether it was read, and has no value."""
        return self.time_base is not None and bool(np.isnan(self.values).all())


def read_sheet(
    sheet: Sheet, options: Options, selection: Selection, messages: Messages
) -> list[Asset]:
    """List a sheet's assets, and read those that may have been asked for."""
    layout = find_layout(sheet)
    table = Table(sheet, layout, options, messages)
    match_options(table)
    timing = find_timing(layout, options)
    if options.kind == "prices" and not can_order_prices(timing, layout):
        raise no_dates_error(table)
    dates = time_columns(layout, options.kind)
    used = dates + (timing.all_columns if timing else [])
    taken = {c.place for c in layout.columns if c.holds == "clock" or c in used}
    symbols = symbol_columns(layout, taken, options)
    taken |= {column.place for column in symbols}
    try:
        picks = pick_values(layout, taken, options)
    except ValueError as error:
        raise ValueError(f"{sheet.where}: {error}.") from None
    taken |= {pick.column.place for pick in picks}
    if not picks:
        cause = f"found no column of {options.kind} among {layout.listing()}"
        raise no_values_error(table, cause, taken)
    naming = _Naming(table, selection, alone=len(picks) == 1)
    assets = []
    for own_timing, own_picks in _side_by_side(timing, dates, picks):
        wanted = [pick.column for pick in own_picks if naming.is_wanted(pick, "")]
        if not (wanted or symbols):
            assets += [naming.asset(pick, "") for pick in own_picks]
            continue
        # The first column shows where the table ends, whichever are wanted.
        first = own_picks[0].column
        columns = wanted if first in wanted else [first, *wanted]
        rows = Rows(table, own_timing, columns, symbols)
        groups = _group(rows, own_picks, symbols, naming)
        assets += _read_assets(rows, own_picks, groups, naming)
        if groups.column:
            used.append(groups.column)
    if not selection.has_range:
        empty = [asset.name for asset in assets if asset.is_empty]
        if len(empty) == len(assets):
            cause = f"column {picks[0].column.title} has no values"
            raise no_values_error(table, cause, taken)
        if empty:
            messages.note(sheet.where, f"left out {listing(empty)}: no values")
        assets = [asset for asset in assets if not asset.is_empty]
    if names := [asset.name for asset in assets if asset.time_base]:
        report_unread(table, picks, used, n_assets=len(assets))
        from_cells = [name for name in names if name != sheet.stem]
        messages.warnings.extend(sheet.encoding_warnings(from_cells))
    return assets


def _side_by_side(
    timing: Timing | None, dates: list[Column], picks: list[ValueColumn]
) -> list[tuple[Timing | None, list[ValueColumn]]]:
    """Split the columns of values among tables that stand side by side.

    Under ``Date,BTC,Date,ETH``, each asset takes the dates to its left.
    """
    owned: dict[int, list[ValueColumn]] = {}
    for pick in picks:
        left = [i for i, date in enumerate(dates) if date.place < pick.column.place]
        owned.setdefault(max(left, default=0), []).append(pick)
    if len(owned) == 1:
        return [(timing, picks)]
    return [(Timing.of_dates(dates[i]), own_picks) for i, own_picks in owned.items()]


class _Naming(NamedTuple):
    """Names a sheet's series. They are `alone` if it has just one column of values."""

    table: Table
    selection: Selection
    alone: bool

    def asset(self, pick: ValueColumn, symbol: str) -> Asset:
        """Describe the series in a column and in the rows of a symbol, if any."""
        sheet = self.table.sheet
        if self.alone:
            name = symbol or _single_name(self.table.layout, pick) or sheet.stem
        else:
            name = pick.asset or f"{sheet.stem}_{pick.column.place + 1}"
        return Asset(name, sheet.where, pick.column.title)

    def is_wanted(self, pick: ValueColumn, symbol: str) -> bool:
        """Tell whether the series may be asked for, under its name or its file's."""
        name = self.asset(pick, symbol).name
        sheet = self.table.sheet
        names = [name, sheet.file_stem] if name == sheet.stem else [name]
        return any(map(self.selection.may_want, names))


def _group(
    rows: Rows, picks: list[ValueColumn], symbols: list[Column], naming: _Naming
) -> Groups:
    """Split the rows by asset, which leaves room for one column of values."""
    groups = group_rows(rows, symbols)
    if naming.alone or len(groups.members) == 1:
        return groups
    if rows.options.kind == "observations" and rows.options.symbol_column is None:
        return Groups({"": slice(None)})
    raise ValueError(
        f"{rows.sheet.where}: the rows are of several assets, and "
        f"{listing([pick.column.label for pick in picks])} could each be the "
        f"column to read. Name one, or give its number, with {PRICE_COLUMN}."
    )


def _read_assets(
    rows: Rows, picks: list[ValueColumn], groups: Groups, naming: _Naming
) -> list[Asset]:
    """Read the series that share a column of times. Other cells may hold anything."""
    selection = naming.selection
    needed = np.zeros(len(rows), bool)
    side = selection.side(rows.times.local[groups.unnamed], dated=rows.is_dated)
    unnamed = groups.unnamed[side == 0]
    needed[unnamed] = True
    by_symbol = {
        symbol: _select(rows, members, selection)
        for symbol, members in groups.members.items()
        if any(naming.is_wanted(pick, symbol) for pick in picks)
    }
    for selected in by_symbol.values():
        needed[selected.members] = True
    rows.raise_deferred(needed)
    values = {
        pick.column.place: read_values(rows, pick.column, needed)
        for pick in picks
        if any(naming.is_wanted(pick, symbol) for symbol in by_symbol)
    }
    for numbers in values.values():
        nameless = unnamed[np.isfinite(numbers[unnamed])]
        if groups.column and len(nameless):
            problem = "names no asset. Fill it in"
            raise rows.cell_error(groups.column, problem, nameless[0])
    if rows.options.kind == "observations" and len(groups.members) == 1:
        for symbol, selected in by_symbol.items():
            by_symbol[symbol] = _undated_if_events(rows, selected, values)
    assets = []
    for symbol in groups.members:
        for pick in picks:
            asset = naming.asset(pick, symbol)
            if symbol in by_symbol and pick.column.place in values:
                times, members, span = by_symbol[symbol]
                stamps, numbers = one_value_per_time(
                    rows, pick.column, times.stamps, values[pick.column.place], members
                )
                asset = asset._replace(
                    time_base=times.time_base,
                    stamps=stamps,
                    values=numbers,
                    span=span,
                    moved=times.moved,
                )
            assets.append(asset)
    return assets


class _Selected(NamedTuple):
    """An asset's rows in the range, their times, and the span of all its rows."""

    times: SessionTimes
    members: RowIndex
    span: tuple[int, int]


def _select(rows: Rows, members: RowIndex, selection: Selection) -> _Selected:
    """Keep those of an asset's rows that lie in the range."""
    own = rows.times.take(members)
    if rows.is_dated:
        times = to_session_times(own)
    elif rows.timing:
        times = SessionTimes(own.local, "row numbers")
    else:
        times = SessionTimes(np.arange(len(own.local)), "positions")
    span = int(times.stamps.min()), int(times.stamps.max())
    side = selection.side(times.stamps, dated=rows.is_dated)
    inside = side == 0
    # A row with no time of its own lies somewhere between its neighbours.
    inside[:-1] |= ~rows.valid[members][:-1] & (side[:-1] != side[1:])
    if inside.all():
        return _Selected(times, members, span)
    kept = np.flatnonzero(inside) if isinstance(members, slice) else members[inside]
    return _Selected(times._replace(stamps=times.stamps[inside]), kept, span)


def _undated_if_events(
    rows: Rows, selected: _Selected, values: dict[int, np.ndarray]
) -> _Selected:
    """Keep the observations in the file's order, if several share a time."""
    stamps = selected.times.stamps
    if not are_events(stamps, [column[selected.members] for column in values.values()]):
        return selected
    rows.messages.notes.append(
        f"{rows.sheet.where}: several rows share a time, so the rows were kept in the "
        "file's order, without their times."
    )
    times = SessionTimes(np.arange(len(stamps)), "positions")
    return _Selected(times, selected.members, (0, len(stamps) - 1))


def _single_name(layout: Layout, pick: ValueColumn) -> str:
    """Find the symbol that a file of one asset gives in its header or above it.

    That is a label such as ``BTC-USD``, or a line such as ``Symbol: BTC``. With none,
    give "".
    """
    if pick.column.outer_label:
        return pick.column.outer_label
    for row in layout.preamble:
        cells = re.split(r"[\0:]", "\0".join(row), maxsplit=1)
        key = cells[0]
        values = set("".join(cells[1:]).strip().split("\0")) - {""}
        labels = pick.column.label in row
        if symbol_rank(key) == 0 and len(key) < 20 and len(values) == 1 and not labels:
            return values.pop()
    symbol = re.fullmatch(r"[A-Z\d^][A-Z\d^=.:/_ -]*", pick.asset)
    generic = fold(pick.asset) in CURRENCIES | VALUE | {"obs_value", "rate", "mid", "0"}
    chosen = pick.asset == pick.column.label and len(layout.columns) > 2
    return pick.asset if (symbol or chosen) and not generic else ""
