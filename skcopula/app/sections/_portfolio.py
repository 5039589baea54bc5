"""The sections of a portfolio's report, for the text, the page and the files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict

import pandas as pd

from skcopula.app._json import record
from skcopula.app.results import (
    OBSERVED_ROWS,
    SPLIT_LEVEL,
    BookSummary,
    LeftOut,
    Picture,
    Portfolio,
    Results,
    pictures_of,
)
from skcopula.app.sections import _words as words
from skcopula.app.sections._blocks import (
    Block,
    Figures,
    Heading,
    Paragraph,
    Section,
    TableBlock,
)
from skcopula.app.sections._pair import risk_table, rows_record, warnings_link
from skcopula.core.tables import format_label

#: Every CSV file that these sections have.
PORTFOLIO_TABLES = (
    "portfolio_risk.csv",
    "portfolio_assets.csv",
    "portfolio_pairs.csv",
    "portfolio_history.csv",
)
_LONGEST_LIST = 10
_SHORT_LIST = 5


def _percent(values: pd.Series) -> pd.Series:
    """Return a table's cells for shares, which are empty where there are none."""
    return values.map(lambda x: f"{round(x, 2) + 0:.0%}", na_action="ignore").fillna("")


def _long_table(table: pd.DataFrame, what: str) -> list[Block]:
    """Show the first rows of a table, and on the page the others folded away."""
    if len(table) <= _LONGEST_LIST + 2:
        return [TableBlock(table, compact=True)]
    more = f"{len(table) - _LONGEST_LIST} more {what}"
    return [
        TableBlock(table[:_LONGEST_LIST], compact=True),
        TableBlock(table[_LONGEST_LIST:], compact=True, folded=more, only="page"),
        Paragraph(f"The report and the JSON have {more}.", only="text"),
    ]


def _left_out(holding: LeftOut) -> str:
    """Name a holding that has no prices, with its share of the book."""
    if math.isnan(holding.share):
        return f"{holding.name} (of unknown value)"
    return f"{holding.name} ({holding.share:.1%} of the book)"


def _book(book: BookSummary) -> Section:
    """Say what the figures leave out, what the book is worth, and how it was read."""
    blocks = []
    if book.left_out:
        names = ", ".join(map(_left_out, book.left_out))
        text = f"Left out for want of prices, and in no figure below: {names}."
        blocks.append(Paragraph(text))
    if book.unit == "money":
        text = (
            f"The book is worth {book.total:,.2f}, of which {book.cash:,.2f} is cash, "
            "with no risk. Its weights and its losses below are in the same money."
        )
        blocks.append(Paragraph(text))
    elif book.cash:
        text = (
            f"Cash, with no risk, has {book.cash:.4g} of a total of {book.total:.4g}."
        )
        blocks.append(Paragraph(text))
    if book.notes:
        blocks.append(Paragraph(" ".join(book.notes), fine=True))
    return Section(blocks, record(book=asdict(book)))


def _rows_used(found: Portfolio, n_warnings: int) -> Section:
    """Say which rows were used, and which assets cost the others."""
    extent = words.rows_used(found, "some asset had no value", "no asset moved")
    blocks = [
        Paragraph(f"A portfolio of {len(found.assets)} assets: {extent}", only="text"),
        Paragraph(extent, fine=True, only="page"),
        *warnings_link(n_warnings),
    ]
    if short := found.short_histories:
        rows = {
            x.asset: (x.start, x.end, f"{x.rows_missing:,}", f"{x.rows_without:,}")
            for x in short
        }
        table = pd.DataFrame(rows, ["from", "to", "rows lacking", "rows without"]).T
        text = (
            "These assets have short histories. The last column is the rows that would "
            "be shared without an asset and those above it."
        )
        blocks += [Paragraph(text), *_long_table(table, "short histories")]
    keys = rows_record(found) | record(short_histories=list(map(asdict, short)))
    return Section(blocks, keys)


def _risk(found: Portfolio, pictures: Sequence[Picture]) -> Section:
    """Give the risk figures, and their model's record."""
    risk = found.risk
    weights = found.assets["weight"]
    total = round(weights.sum(), 9) + 0
    shown = f"{total:,.2f}" if found.book.unit == "money" else f"{total:.6g}"
    scope = (
        f"One step after {found.end}, for weights that add up to "
        f"{shown}, under {words.risk_basis(found.risk)}"
    )
    blocks = [
        Heading("Risk"),
        Paragraph(scope),
        risk_table(risk.figures),
        Paragraph(words.past_record(risk.record, found.n_obs)),
        Figures(pictures_of(pictures, "risk")),
    ]
    rows = [{"stress": "", **asdict(figure)} for figure in risk.figures]
    for stress in found.stresses:
        rows += [{"stress": stress.title, **asdict(x)} for x in stress.figures]
    tables = {"portfolio_risk.csv": pd.DataFrame(rows)}
    return Section(blocks, record(risk=asdict(risk)), tables)


def _most_moved(given: Mapping[str, float], returns: Mapping[str, float]) -> str:
    """Name the other assets that a scenario moves most."""
    others = sorted(returns.keys() - given.keys(), key=lambda n: (-abs(returns[n]), n))
    moves = ", ".join(f"{name} {returns[name]:+.3g}" for name in others[:_SHORT_LIST])
    return f" The others' largest mean returns: {moves}." if moves else ""


def _stresses(found: Portfolio) -> Section:
    """Give the figures of each scenario, which are not calibrated."""
    blocks: list[Block] = [Heading("Stress")] if found.stresses else []
    for stress in found.stresses:
        given = " and ".join(f"{k} returns {x:g}" for k, x in stress.given.items())
        text = (
            f"If {given} in the next step, the portfolio's loss is simulated as below."
        )
        blocks += [
            Paragraph(text + _most_moved(stress.given, stress.mean_returns)),
            risk_table(stress.figures),
        ]
    return Section(blocks, record(stress=list(map(asdict, found.stresses))))


def _contributions(found: Portfolio) -> Section:
    """Split the shortfall among the assets, the largest part first."""
    assets = found.assets.sort_values("contribution", ascending=False, kind="stable")
    parts = assets["contribution"]
    table = pd.DataFrame(
        {
            "weight": assets["weight"].apply(words.amount, form=".3g"),
            "volatility": assets["volatility"].map("{:#.3g}".format),
            "contribution": parts.map(words.amount),
            "share": (parts / parts.sum() + 0).map("{:.1%}".format),
        }
    )
    text = (
        f"Each holding's part of the {SPLIT_LEVEL:.0%} expected shortfall. That of a "
        "hedge is negative. The volatility is that of the asset's next return."
    )
    blocks = [Heading("Contributions"), Paragraph(text), *_long_table(table, "assets")]
    rows = found.assets.reset_index()
    means = {
        f"mean_return({s.title})": list(s.mean_returns.values()) for s in found.stresses
    }
    keys = record(assets=rows.to_dict("records"))
    return Section(blocks, keys, {"portfolio_assets.csv": rows.assign(**means)})


def _crash_pairs(found: Portfolio, pictures: Sequence[Picture]) -> Section:
    """List the pairs that crash together most, and map all pairs."""
    top = found.pairs.head(_LONGEST_LIST)
    columns = {
        "losses today": "chi_lower",
        "losses observed": "observed_chi_lower",
        "gains today": "chi_upper",
    }
    table = pd.DataFrame({name: _percent(top[key]) for name, key in columns.items()})
    table.index = top["first"] + " and " + top["second"]
    text = (
        "The pairs that crash together most: the chance that one is in its most "
        "extreme 5% when the other is, today and as observed over the whole period."
    )
    blocks = [
        Heading("Crashing together"),
        Paragraph(text),
        TableBlock(table, compact=True),
        Figures(pictures_of(pictures, "map")),
    ]
    keys = record(crash_pairs=top.to_dict("records"))
    return Section(blocks, keys, {"portfolio_pairs.csv": found.pairs})


def _diversifiers(found: Portfolio) -> Section:
    """List the holdings that least often crash with the others."""
    best = found.assets.dropna().nsmallest(_SHORT_LIST, "crash_share")
    table = pd.DataFrame(
        {
            "weight": best["weight"].apply(words.amount, form=".3g"),
            "crashes with the rest": _percent(best["crash_share"]),
        }
    )
    text = (
        "The holdings that diversify best: today's chance that each has one of its "
        "worst 5% of losses when the rest of the portfolio does. Independence gives 5%."
    )
    return Section(
        [Heading("Diversifiers"), Paragraph(text), TableBlock(table, compact=True)]
    )


def _history(found: Portfolio, pictures: Sequence[Picture]) -> Section:
    """Say how the risk of joint crashes has moved."""
    path = found.history["estimate"]
    today = found.crash_chi
    low = format_label(path.idxmin())
    high = format_label(path.idxmax())
    text = (
        "When one asset has one of its worst 5% of moves, the chance that another does "
        f"too is {today:.0%} today, for the average pair. That is higher than at "
        f"{(path < today).mean():.0%} of past times. The model's mean was "
        f"{path.mean():.0%}, and it ran from {path.min():.0%} ({low}) to "
        f"{path.max():.0%} ({high})."
    )
    observed = found.history["observed"].dropna()
    if len(observed):
        text += (
            f" The share observed in {OBSERVED_ROWS} rows ran from "
            f"{observed.min():.0%} to {observed.max():.0%}, and was last "
            f"{observed.iloc[-1]:.0%}."
        )
    blocks = [
        Heading("Joint crashes over time"),
        Paragraph(text),
        Figures(pictures_of(pictures, "history")),
    ]
    summary = {
        "today": today,
        "mean": path.mean(),
        "lowest": path.min(),
        "highest": path.max(),
    }
    table = found.history.set_axis(["chi_lower", "observed_chi_lower"], axis=1)
    tables = {"portfolio_history.csv": table.reset_index(names="time")}
    return Section(blocks, record(crash_chi=summary), tables)


def portfolio_sections(results: Results) -> list[Section]:
    """Return the sections of a run's portfolio, in order, or none if it has none."""
    found = results.portfolio
    if found is None:
        return []
    pictures = results.pictures
    return [
        _book(found.book),
        _rows_used(found, len(results.warnings)),
        _risk(found, pictures),
        _stresses(found),
        _contributions(found),
        _crash_pairs(found, pictures),
        _diversifiers(found),
        _history(found, pictures),
    ]
