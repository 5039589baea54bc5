"""Where a book's risk is: each holding's share of the value and of the risk."""

import math
from collections.abc import Sequence

import pandas as pd

from skcopula.app._json import record
from skcopula.app.results import Picture, Portfolio, pictures_of
from skcopula.app.sections._blocks import (
    Block,
    Figures,
    Heading,
    Paragraph,
    Section,
    TableBlock,
)
from skcopula.app.sections.portfolio._writing import Money, level_name, percent

_LONGEST_LIST = 10


def _table(found: Portfolio, rows: pd.DataFrame) -> pd.DataFrame:
    """Write the cells of some holdings, or of sums of them."""
    money = Money.of(found)
    whole = found.assets["contribution"].sum() or math.nan
    without = f"{level_name(found.standing.level)} value at risk without it"
    table = pd.DataFrame(
        {
            "value": rows["weight"].map(money.amount),
            "share of value": (rows["weight"] / found.base).map(percent),
            "share of risk": (rows["contribution"] / whole).map(percent),
            without: rows["value_at_risk_without"].map(money.short),
        }
    )
    return table if money.has_amounts else table.drop(columns="value")


def _tables(found: Portfolio) -> list[Block]:
    """List the largest risks and sum up the rest, which the page has folded away."""
    assets = found.largest_risks[["weight", "contribution", "value_at_risk_without"]]
    count = _LONGEST_LIST if len(assets) > _LONGEST_LIST + 2 else len(assets)
    others = assets[count:]
    sums = {}
    if len(others):
        label = f"{len(others)} others"
        sums[label] = others["weight"].sum(), others["contribution"].sum(), math.nan
    if found.book.cash:
        sums["Cash"] = found.book.cash, 0.0, math.nan
    whole = assets["contribution"].sum()
    sums["Whole book"] = found.book.total, whole, found.standing.today
    rows = pd.concat([assets[:count], pd.DataFrame(sums, assets.columns).T])
    blocks: list[Block] = [
        TableBlock(_table(found, rows), compact=True, has_total=True)
    ]
    if len(others):
        table = _table(found, others)
        blocks.append(TableBlock(table, compact=True, folded=label, only="page"))
    return blocks


def _largest(found: Portfolio) -> str:
    """Name the holding with the most risk."""
    parts = found.assets["contribution"]
    if parts.sum() <= 0:
        return "No holding has a share of the risk, since the shortfall is no loss."
    name = parts.idxmax()
    return (
        f"{name} carries the most: {percent(parts[name] / parts.sum())} of the risk, "
        f"on {percent(found.assets.at[name, 'weight'] / found.base)} of the value."
    )


def holdings_section(found: Portfolio, pictures: Sequence[Picture]) -> Section:
    """Split the risk among the holdings, if there are several."""
    rows = found.assets.reset_index()
    means = {
        f"mean_return({s.title})": list(s.mean_returns.values()) for s in found.stresses
    }
    keys = record(assets=rows.to_dict("records"), split_level=found.split_level)
    tables = {"portfolio_assets.csv": rows.assign(**means)}
    if len(rows) == 1:
        return Section([], keys, tables)
    note = (
        f"The share of risk is that of one {found.step}'s "
        f"{level_name(found.split_level)} expected shortfall, and a hedge's is "
        f"negative. The last column is one {found.step}'s value at risk if that "
        "holding alone were cash, to set beside the whole book's. These are the "
        "model's figures, with no out-of-sample check of their own."
    )
    blocks = [
        Heading("Where the risk is"),
        Paragraph(_largest(found)),
        Figures(pictures_of(pictures, "shares")),
        *_tables(found),
        Paragraph(note, fine=True),
    ]
    return Section(blocks, keys, tables)
