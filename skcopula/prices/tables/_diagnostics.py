"""Tell the user what a table lacks, and which of its columns were not read."""

from skcopula.prices._messages import NOT_PRICES, NoTableError, listing
from skcopula.prices._options import DATE_COLUMN, PRICE_COLUMN, SHEET
from skcopula.prices.parsing._labels import Field, fold, parse_label
from skcopula.prices.tables._columns import ValueColumn, find_prices, may_be_ticker
from skcopula.prices.tables._table import Column, Table


def no_dates_error(table: Table) -> NoTableError:
    """Make the error for prices with no dates, naming the option if it can help."""
    sheet, layout, options, _ = table
    if named := layout.find(options.date_column):
        found = f"column {named[0].title}, {listing(named[0].sample[:3])}"
        remedy = ""
    else:
        line = sheet.head_lines[layout.start]
        found = f"{sheet.unit} {line}, {listing(sheet.head[layout.start])}"
        remedy = f", or name their column with {DATE_COLUMN}"
    return NoTableError(
        f"{sheet.where}: found no dates in {found}. Write them as YYYY-MM-DD{remedy}. "
        f"{NOT_PRICES}."
    )


def no_values_error(table: Table, cause: str, taken: set[int]) -> NoTableError:
    """Make the error for a table with no values, naming the option if it can help.

    It can if some column of numbers is not at one of the places that are `taken`.
    """
    remedy = "Export the file again"
    if spare := [c for c in table.layout.numeric if c.place not in taken]:
        remedy += f", or name a column such as {spare[0].title} with {PRICE_COLUMN}"
    hint = f" {NOT_PRICES}." if table.options.kind == "prices" else ""
    return NoTableError(f"{table.sheet.where}: {cause}. {remedy}.{hint}")


def match_options(table: Table) -> None:
    """Note which of the columns that the options name this table has."""
    sheet, layout, options, messages = table
    names = options.names_to_find()
    names.pop(SHEET, None)
    for option, name in names.items():
        if find_prices(layout, name) if option == PRICE_COLUMN else layout.find(name):
            messages.unmatched.pop(option, None)
            continue
        fields = sum(c.field >= Field.OPEN_HIGH_LOW for c in layout.columns)
        messages.option_not_found(
            option,
            f"{sheet.where}: there is no column {name!r}. Set {option} to one of "
            f"{layout.listing()}, or to a column's number, counted from 1.",
            had_a_choice=option == PRICE_COLUMN and fields > 1,
        )


def report_unread(
    table: Table, picks: list[ValueColumn], used: list[Column], n_assets: int
) -> None:
    """Note the columns that were not read, and warn if they may be wanted.

    `picks` gave the values, and the `used` columns gave the times and the symbols.
    """
    sheet, layout, options, messages = table
    chosen = {c.place for c in used} | {pick.column.place for pick in picks}
    unused = {
        column.label: parse_label(column.label)
        for column in layout.columns
        if column.holds == "number" or (column.holds == "text" and len(picks) > 1)
        if column.label and column.place not in chosen
    }
    if unused and (len(picks) > 1 or min(unused.values()).field == Field.UNKNOWN):
        messages.note(sheet.where, f"did not read {listing(list(unused))}")
    taken = parse_label(picks[0].column.label)
    rivals = [k for k, m in unused.items() if m.field == Field.CLOSE and m.asset]
    rivals = [label for label in rivals if "unadj" not in fold(label)]
    if rivals and taken == (Field.CLOSE, "") and options.price_column is None:
        messages.warnings.append(
            f"{sheet.where}: read {picks[0].column.title} and not {listing(rivals)}. "
            f"If that is the adjusted close, name it with {PRICE_COLUMN}; if it is "
            "another asset, put the asset's name in each label."
        )
    tickers = [label for label in unused if may_be_ticker(label.upper())]
    is_telling = len(tickers) > 1 or any(map(str.isupper, tickers))
    has_fields = any(found.field != Field.UNKNOWN for found in unused.values())
    by_label = taken.field >= Field.RETURN and options.price_column is None
    if is_telling and by_label and not has_fields and n_assets == 1:
        messages.warnings.append(
            f"{sheet.where}: read {picks[0].column.title} and not {listing(tickers)}. "
            "If each column is an asset, rename the one that was read. If not, name it "
            f"with {PRICE_COLUMN}."
        )
    if not layout.has_header and len(picks) > 1 and options.kind == "prices":
        messages.warnings.append(
            f"{sheet.where}: there is no header, so each of {len(picks)} columns was "
            f"taken for an asset. To read one, give its number with {PRICE_COLUMN}."
        )
