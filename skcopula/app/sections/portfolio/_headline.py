"""What a book can lose, whether that is high for it, and how such forecasts did."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from skcopula.app._json import record
from skcopula.app.results import (
    Forecast,
    LeftOut,
    PastForecasts,
    Picture,
    Portfolio,
    pictures_of,
)
from skcopula.app.sections import _words as words
from skcopula.app.sections._blocks import (
    Block,
    Figures,
    Heading,
    Lead,
    Paragraph,
    Section,
    TableBlock,
    Tile,
    Tiles,
)
from skcopula.app.sections.portfolio._writing import (
    Money,
    counted,
    level_name,
    odds,
    percent,
)
from skcopula.inference.verdicts import SIGNIFICANCE

# A figure is low or high for a book within this share of its past ones, at either end.
_UNUSUAL = 0.2
# A record in which fewer losses should pass a level could not show it too high.
_FEWEST_EXPECTED = 3


def _leading(found: Portfolio) -> list[Forecast]:
    """Return the figures at the highest level: for each horizon, its two kinds."""
    return [x for x in found.forecasts if x.level == found.standing.level]


def _judgement(found: Portfolio, horizon: int) -> str:
    """Say whether the risk is high for this book, as the end of a sentence."""
    lower = found.standing.share_lower
    if math.isnan(lower):
        return "; its history is too short to say whether that is high"
    if lower >= 1 - _UNUSUAL:
        word = "high"
    else:
        word = "low" if lower <= _UNUSUAL else "ordinary"
    subject = "which" if horizon == 1 else "and the risk"
    return f", {subject} is {word} for this book"


def _sentence(found: Portfolio, money: Money) -> str:
    """Say what the book can lose, as of when, and whether that is high for it."""
    figure = _leading(found)[0]
    book = "this book"
    if money.has_amounts and money.has_percent and not found.is_of_gross:
        book += f" of {money.amount(found.book.total)}"
    period = found.step if figure.horizon == 1 else counted(figure.horizon, found.step)
    is_dated = isinstance(found.has_return.index, pd.DatetimeIndex | pd.PeriodIndex)
    end = found.end if is_dated else f"row {found.end}"
    return (
        f"As of {end}, {book} has a {odds(figure.level)} chance of losing more "
        f"than {money.full(figure.value)} in the next {period}"
        f"{_judgement(found, figure.horizon)}."
    )


def _tiles(found: Portfolio, money: Money) -> Tiles:
    """Return the leading two figures, and the longest horizon's or the worst replay."""
    leading = _leading(found)
    shown = [*leading[:2], leading[-2]] if len(leading) > 2 else leading
    tiles = []
    for x in shown:
        period = counted(x.horizon, found.step)
        label = f"{level_name(x.level)} {x.kind}, {period}"
        band = money.band(x.low, x.high)
        detail = f"95% band: {band}." if band else ""
        tiles.append(Tile(label, money.short(x.value), money.beside(x.value), detail))
    if len(tiles) < 3 and found.replays:
        worst = max(found.replays, key=lambda replay: replay.loss)
        label = f"Worst replay, {counted(worst.n_obs, found.step)}"
        detail = f"{worst.start} to {worst.end}."
        loss = worst.loss
        tiles.append(Tile(label, money.short(loss), money.beside(loss), detail))
    return Tiles(tiles)


def _left_out(holding: LeftOut) -> str:
    """Name a holding that has no prices, with its share of the book."""
    if math.isnan(holding.share):
        return f"{holding.name} (of unknown value)"
    return f"{holding.name} ({holding.share:.1%} of the book)"


def _context(found: Portfolio, money: Money) -> str:
    """Set today's figure beside the past ones, and say what percentages are of."""
    standing = found.standing
    sentences = []
    if found.records:
        sentences.append(
            f"Today's {level_name(standing.level)} value at risk for one {found.step}, "
            f"{money.short(standing.today)}, is higher than it was on "
            f"{percent(standing.share_lower, 0)} of the last "
            f"{counted(len(found.past), found.step)}, for the same holdings. Its "
            f"median was {money.short(standing.median)}."
        )
    if found.book.cash:
        sentences.append(
            f"Cash of {money.short(found.book.cash)} is in the total, with no risk."
        )
    if not money.has_percent:
        sentences.append(words.LINEAR)
    elif found.is_of_gross:
        sentences.append(
            f"Longs and shorts net to {money.amount(found.book.total)}, so percentages "
            f"are of their sizes together, {money.amount(found.base)}."
        )
    return " ".join(sentences)


def _headline(found: Portfolio, money: Money, n_warnings: int) -> Section:
    """Give one sentence and three figures, and whatever they leave out."""
    blocks: list[Block] = [Lead(_sentence(found, money))]
    if left_out := found.book.left_out:
        names = ", ".join(map(_left_out, left_out))
        text = f"Left out for want of prices, and in no figure: {names}."
        blocks.append(Lead(text, is_caution=True))
    blocks.append(_tiles(found, money))
    if context := _context(found, money):
        blocks.append(Paragraph(context))
    if n_warnings:
        text = f"See {counted(n_warnings, 'warning')} on these data."
        blocks.append(Paragraph(text, link="warnings", only="page"))
    keys = record(book=asdict(found.book), standing=asdict(found.standing))
    return Section(blocks, keys)


def _verdict(past: PastForecasts) -> str:
    """Say in a word whether a level's figures were passed as often as they should."""
    if past.pvalue >= SIGNIFICANCE:
        return "about right" if past.expected >= _FEWEST_EXPECTED else "hardly tested"
    return "too low" if past.exceedances > past.expected else "too high"


def _record(found: Portfolio, pictures: Sequence[Picture]) -> Section:
    """Show how the model did at each level, on rows that it had not seen."""
    heading = Heading("The record")
    keys = record(records=list(map(asdict, found.records)))
    if not found.records:
        text = words.past_record(None, found.n_obs)
        unchecked = "No figure here has been checked out of sample on this book."
        return Section([heading, Paragraph(f"{text} {unchecked}")], keys)
    first = found.records[0]
    text = (
        f"Fitted once to earlier rows only, this model made {first.forecasts:,} "
        f"forecasts from {first.start} on, for one {found.step} of today's holdings."
    )
    rows = {
        f"{level_name(past.level)} value at risk": {
            "passed": str(past.exceedances),
            "expected": f"{past.expected:.1f}",
            "range by chance": "{} to {}".format(*past.usual_exceedances),
            "figures were": _verdict(past),
        }
        for past in found.records
    }
    blocks = [
        heading,
        Paragraph(text),
        Figures(pictures_of(pictures, "risk")),
        TableBlock(pd.DataFrame(rows).T, compact=True),
    ]
    names = {x.level: f"value_at_risk({x.level:g})" for x in found.records}
    table = found.past.rename(columns=names).reset_index(names="time")
    return Section(blocks, keys, {"portfolio_record.csv": table})


def _all_figures(found: Portfolio, money: Money) -> Section:
    """Tabulate the figures at every horizon and level, with their bands."""
    rows: dict[str, list[str]] = {}
    for x in found.forecasts:
        label = f"{level_name(x.level)}, {counted(x.horizon, found.step)}"
        cells = [money.full(x.value), money.band(x.low, x.high)]
        rows.setdefault(label, []).extend(cells)
    headings = ["value at risk", "95% band", "expected shortfall", "95% band"]
    note = (
        "The value at risk is the loss that is passed as seldom as its level says, and "
        "the shortfall is the mean loss beyond it. A band is the sampling error of so "
        "few rows in the tail, and takes today's volatility as known."
    )
    if found.records:
        several = found.forecasts[-1].horizon > 1
        others = f"shortfalls or figures for several {found.step}s"
        note += f" The record does not test {others if several else 'shortfalls'}."
    blocks = [
        Heading("All the figures", minor=True),
        TableBlock(pd.DataFrame(rows, headings).T, compact=True),
        Paragraph(note, fine=True),
    ]
    figures = [{"stress": "", **asdict(figure)} for figure in found.forecasts]
    for stress in found.stresses:
        figures += [{"stress": stress.title, **asdict(x)} for x in stress.figures]
    tables = {"portfolio_risk.csv": pd.DataFrame(figures, dtype=object)}
    return Section(blocks, record(risk=asdict(found.risk)), tables)


def headline_sections(
    found: Portfolio, pictures: Sequence[Picture], n_warnings: int
) -> list[Section]:
    """Return the headline, the record, and the table of all the figures."""
    money = Money.of(found)
    return [
        _headline(found, money, n_warnings),
        _record(found, pictures),
        _all_figures(found, money),
    ]
