"""Read the assets of one sheet, whether it is single, wide or long."""

import re
from typing import NamedTuple

import numpy as np

from skcopula.prices._columns import (
    Pick,
    find_prices,
    may_be_ticker,
    pick_values,
    symbol_columns,
)
from skcopula.prices._groups import Groups, are_events, group_rows, one_value_a_time
from skcopula.prices._layout import (
    CLOCK,
    DATE,
    NUMBER,
    TEXT,
    Column,
    Layout,
    find_layout,
)
from skcopula.prices._named import find_named
from skcopula.prices._options import (
    DATE_COLUMN,
    NOT_PRICES,
    PRICE_COLUMN,
    SYMBOL_COLUMN,
    NoTableError,
    Options,
    Remarks,
    listing,
)
from skcopula.prices._rows import Rows
from skcopula.prices._selection import Selection
from skcopula.prices._sessions import Settled, TimeBase, settle
from skcopula.prices._sheets import Sheet
from skcopula.prices._times import Index
from skcopula.prices._timing import Timing, find_timing, orders_prices, time_columns
from skcopula.prices._words import CURRENCIES, VALUE, Field, fold, meaning, symbol_rank


class Asset(NamedTuple):
    """One series in the order of time, and where it came from.

    An asset that was not asked for has no `clock` and no values. `span` has its first
    and last time in the file, whatever range was asked for.
    """

    name: str
    source: str
    column: str
    clock: TimeBase | None = None
    stamps: np.ndarray = np.empty(0, np.int64)
    values: np.ndarray = np.empty(0)
    span: tuple[int, int] = (0, 0)
    moved: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether it was read, and has no value."""
        return self.clock is not None and bool(np.isnan(self.values).all())


def read_sheet(
    sheet: Sheet, options: Options, selection: Selection, remarks: Remarks
) -> list[Asset]:
    """List a sheet's assets, and read those that may have been asked for."""
    layout = find_layout(sheet)
    _match_options(sheet, layout, options, remarks)
    timing = find_timing(layout, options)
    if options.kind == "prices" and not orders_prices(timing, layout):
        raise _no_dates(sheet, layout, options)
    dates = time_columns(layout, options.kind)
    taken = {c.place for c in [*timing.columns, timing.clock] if c} if timing else set()
    taken |= {c.place for c in layout.columns if c.holds == CLOCK or c in dates}
    symbols = symbol_columns(layout, taken, options)
    taken |= {column.place for column in symbols}
    try:
        picks = pick_values(layout, taken, options)
    except ValueError as error:
        raise ValueError(f"{sheet.label}: {error}.") from None
    spare = [c for c in layout.columns if c.holds == NUMBER and c.place not in taken]
    if not picks:
        cause = f"found no column of {options.kind} among {_labels(layout)}"
        raise _no_values(sheet, cause, spare, options)
    naming = _Naming(sheet, layout, selection, alone=len(picks) == 1)
    assets = []
    used: list[Column | None] = [*dates]
    used += [*timing.columns, timing.clock] if timing else []
    for block_timing, block in _blocks(timing, dates, picks):
        wanted = [pick for pick in block if naming.is_wanted(pick, "")]
        if not (wanted or symbols):
            assets += [naming.asset(pick, "") for pick in block]
            continue
        # The first column shows where the table ends, whichever are wanted.
        columns = list({p.column.place: p.column for p in block[:1] + wanted}.values())
        rows = Rows(sheet, layout, block_timing, columns, symbols, options, remarks)
        groups = _group(rows, block, symbols, naming)
        assets += _read_block(rows, block, groups, naming)
        used.append(groups.column)
    if not selection.has_range:
        if all(asset.is_empty for asset in assets):
            spare = [c for c in spare if c not in (pick.column for pick in picks)]
            cause = f"column {picks[0].column.title} has no values"
            raise _no_values(sheet, cause, spare, options)
        if empty := [asset.name for asset in assets if asset.is_empty]:
            remarks.notes.append(
                f"{sheet.label}: left out {listing(empty)}: no values."
            )
        assets = [asset for asset in assets if not asset.is_empty]
    if any(asset.clock for asset in assets):
        _remark(sheet, layout, picks, used, assets, options, remarks)
    return assets


def _labels(layout: Layout) -> str:
    """List the columns as an option can name them."""
    return listing([c.label or str(c.place + 1) for c in layout.columns])


def _no_dates(sheet: Sheet, layout: Layout, options: Options) -> NoTableError:
    """Make the error for prices with no dates, naming the option if it can help."""
    where = f"{sheet.unit} {sheet.head_lines[layout.start]}"
    cells = sheet.head[layout.start]
    remedy = f", or name their column with {DATE_COLUMN}"
    for named in find_named(layout, options.date_column)[:1]:
        where, cells, remedy = f"column {named.title}", named.sample[:3], ""
    return NoTableError(
        f"{sheet.label}: found no dates in {where}, {listing(cells)}. Write them as "
        f"YYYY-MM-DD{remedy}. {NOT_PRICES}."
    )


def _no_values(
    sheet: Sheet, cause: str, spare: list[Column], options: Options
) -> NoTableError:
    """Make the error for a table with no values, naming the option if it can help."""
    remedy = "Export the file again"
    if spare:
        remedy += f", or name a column such as {spare[0].title} with {PRICE_COLUMN}"
    hint = f" {NOT_PRICES}." if options.kind == "prices" else ""
    return NoTableError(f"{sheet.label}: {cause}. {remedy}.{hint}")


def _match_options(
    sheet: Sheet, layout: Layout, options: Options, remarks: Remarks
) -> None:
    """Note which of the columns that the options name this sheet has."""
    for option, name, find in (
        (DATE_COLUMN, options.date_column, find_named),
        (PRICE_COLUMN, options.price_column, find_prices),
        (SYMBOL_COLUMN, options.symbol_column, find_named),
    ):
        if name is None or find(layout, name):
            remarks.unmatched.pop(option, None)
            continue
        fields = sum(meaning(c.label).field >= Field.RANGE for c in layout.columns)
        remarks.lacks(
            option,
            f"{sheet.label}: there is no column {name!r}. Set {option} to one of "
            f"{_labels(layout)}, or to a column's number, counted from 1.",
            had_a_choice=option == PRICE_COLUMN and fields > 1,
        )


def _blocks(
    timing: Timing | None, dates: list[Column], picks: list[Pick]
) -> list[tuple[Timing | None, list[Pick]]]:
    """Give each asset its own dates, where tables stand side by side."""
    owned: dict[int, list[Pick]] = {}
    for pick in picks:
        left = [i for i, date in enumerate(dates) if date.place < pick.column.place]
        owned.setdefault(max(left, default=0), []).append(pick)
    if len(owned) == 1:
        return [(timing, picks)]
    return [
        (Timing([dates[i]], "text" if dates[i].holds == DATE else "number"), block)
        for i, block in owned.items()
    ]


class _Naming(NamedTuple):
    """Names a sheet's series. Its one column of values may be `alone` in it."""

    sheet: Sheet
    layout: Layout
    selection: Selection
    alone: bool

    def asset(self, pick: Pick, symbol: str) -> Asset:
        """Describe the series in a column and in the rows of a symbol, if any."""
        if self.alone:
            name = symbol or _single_name(self.layout, pick) or self.sheet.stem
        else:
            name = pick.asset or f"{self.sheet.stem}_{pick.column.place + 1}"
        return Asset(name, self.sheet.label, pick.column.title)

    def is_wanted(self, pick: Pick, symbol: str) -> bool:
        """Tell whether the series may be asked for, under its name or its file's."""
        name = self.asset(pick, symbol).name
        names = [name, self.sheet.file_stem] if name == self.sheet.stem else [name]
        return any(map(self.selection.may_want, names))


def _group(
    rows: Rows, picks: list[Pick], symbols: list[Column], naming: _Naming
) -> Groups:
    """Split the rows by asset, which leaves room for one column of values."""
    groups = group_rows(rows, symbols)
    if naming.alone or len(groups.members) == 1:
        return groups
    if rows.options.kind == "observations" and rows.options.symbol_column is None:
        return Groups({"": slice(None)})
    raise ValueError(
        f"{rows.sheet.label}: the rows are of several assets, and "
        f"{listing([pick.column.label for pick in picks])} could each be the "
        f"column to read. Name one, or give its number, with {PRICE_COLUMN}."
    )


def _read_block(
    rows: Rows, picks: list[Pick], groups: Groups, naming: _Naming
) -> list[Asset]:
    """Read the series that share a column of times. Other cells may hold anything."""
    selection = naming.selection
    needed = np.zeros(len(rows), bool)
    dated = rows.timing is not None and rows.timing.style != "count"
    strays = groups.strays
    strays = strays[selection.side(rows.times.local[strays], dated=dated) == 0]
    needed[strays] = True
    parts = {
        symbol: _select(rows, members, selection, dated)
        for symbol, members in groups.members.items()
        if any(naming.is_wanted(pick, symbol) for pick in picks)
    }
    for part in parts.values():
        needed[part.members] = True
    rows.refuse_unsound(needed)
    values = {
        pick.column.place: rows.values(pick.column, needed)
        for pick in picks
        if any(naming.is_wanted(pick, symbol) for symbol in parts)
    }
    for numbers in values.values():
        if groups.column and len(nameless := strays[np.isfinite(numbers[strays])]):
            raise rows.blame(groups.column, "names no asset. Fill it in", nameless[0])
    if rows.options.kind == "observations" and len(groups.members) == 1:
        parts = {k: _undated_if_events(rows, part, values) for k, part in parts.items()}
    assets = []
    for symbol in groups.members:
        for pick in picks:
            asset, column = naming.asset(pick, symbol), pick.column
            if symbol in parts and column.place in values:
                (stamps, clock, moved), members, span = parts[symbol]
                series = one_value_a_time(
                    rows, column, stamps, values[column.place], members
                )
                asset = Asset(*asset[:3], clock, *series, span, moved)
            assets.append(asset)
    return assets


class _Part(NamedTuple):
    """An asset's rows in the range, their times, and the span of all its rows."""

    times: Settled
    members: Index
    span: tuple[int, int]


def _select(rows: Rows, members: Index, selection: Selection, dated: bool) -> _Part:
    """Keep those of an asset's rows that lie in the range."""
    own = rows.times.take(members)
    if dated:
        times = settle(own)
    elif rows.timing:
        times = Settled(own.local, "count")
    else:
        times = Settled(np.arange(len(own.local)), "rows")
    span = int(times.stamps.min()), int(times.stamps.max())
    side = selection.side(times.stamps, dated=dated)
    inside = side == 0
    # A row with no time of its own lies somewhere between its neighbours.
    inside[:-1] |= ~rows.sound[members][:-1] & (side[:-1] != side[1:])
    if inside.all():
        return _Part(times, members, span)
    kept = np.flatnonzero(inside) if isinstance(members, slice) else members[inside]
    return _Part(times._replace(stamps=times.stamps[inside]), kept, span)


def _undated_if_events(rows: Rows, part: _Part, values: dict[int, np.ndarray]) -> _Part:
    """Keep the observations in the file's order, if several share a time."""
    stamps = part.times.stamps
    if not are_events(stamps, [column[part.members] for column in values.values()]):
        return part
    rows.remarks.notes.append(
        f"{rows.sheet.label}: several rows share a time, so the rows were kept in the "
        "file's order, without their times."
    )
    times = Settled(np.arange(len(stamps)), "rows")
    return _Part(times, part.members, (0, len(stamps) - 1))


def _single_name(layout: Layout, pick: Pick) -> str:
    """Find the symbol that a file of one asset gives in its header or above it."""
    if pick.column.group:
        return pick.column.group
    for row in layout.preamble:
        cells = re.split(r"[\0:]", "\0".join(row), maxsplit=1)
        key, values = cells[0], set("".join(cells[1:]).strip().split("\0")) - {""}
        labels = pick.column.label in row
        if symbol_rank(key) == 0 and len(key) < 20 and len(values) == 1 and not labels:
            return values.pop()
    symbol = re.fullmatch(r"[A-Z\d^][A-Z\d^=.:/_ -]*", pick.asset)
    generic = fold(pick.asset) in CURRENCIES | VALUE | {"obs_value", "rate", "mid", "0"}
    chosen = pick.asset == pick.column.label and len(layout.columns) > 2
    return pick.asset if (symbol or chosen) and not generic else ""


def _remark(
    sheet: Sheet,
    layout: Layout,
    picks: list[Pick],
    used: list[Column | None],
    assets: list[Asset],
    options: Options,
    remarks: Remarks,
) -> None:
    """Say what was passed over, and what had to be assumed."""
    chosen = {c.place for c in [*used, *(pick.column for pick in picks)] if c}
    unused = {
        column.label: meaning(column.label)
        for column in layout.columns
        if column.holds == NUMBER or (column.holds == TEXT and len(picks) > 1)
        if column.label and column.place not in chosen
    }
    if unused and (len(picks) > 1 or min(unused.values()).field == Field.UNKNOWN):
        remarks.notes.append(f"{sheet.label}: did not read {listing(list(unused))}.")
    taken = meaning(picks[0].column.label)
    rivals = [k for k, m in unused.items() if m.field == Field.CLOSE and m.asset]
    rivals = [label for label in rivals if "unadj" not in fold(label)]
    if rivals and taken == (Field.CLOSE, "") and options.price_column is None:
        remarks.warnings.append(
            f"{sheet.label}: read {picks[0].column.title} and not {listing(rivals)}. "
            f"If that is the adjusted close, name it with {PRICE_COLUMN}; if it is "
            "another asset, put the asset's name in each label."
        )
    tickers = [label for label in unused if may_be_ticker(label.upper())]
    is_telling = len(tickers) > 1 or any(map(str.isupper, tickers))
    has_fields = any(found.field != Field.UNKNOWN for found in unused.values())
    by_label = taken.field >= Field.RETURN and options.price_column is None
    if is_telling and by_label and not has_fields and len(assets) == 1:
        remarks.warnings.append(
            f"{sheet.label}: read {picks[0].column.title} and not {listing(tickers)}. "
            "If each column is an asset, rename the one that was read. If not, name it "
            f"with {PRICE_COLUMN}."
        )
    if not layout.has_header and len(picks) > 1 and options.kind == "prices":
        remarks.warnings.append(
            f"{sheet.label}: there is no header, so each of {len(picks)} columns was "
            f"taken for an asset. To read one, give its number with {PRICE_COLUMN}."
        )
    names = [asset.name for asset in assets if asset.clock]
    foreign = [name for name in names if not name.isascii() and name != sheet.stem]
    if sheet.guessed_encoding and foreign:
        remarks.warnings.append(sheet.encoding_warning(foreign))
