"""The sections of a pair's report. The text, the page and the files all list these."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from skcopula.app import _corners as corners
from skcopula.app._json import Record, record
from skcopula.app.results import (
    Findings,
    Measure,
    Pair,
    Portfolio,
    TailResult,
    pictures_of,
)
from skcopula.app.sections import _words as words
from skcopula.app.sections._blocks import (
    Block,
    Cards,
    Figures,
    Heading,
    Paragraph,
    Section,
    TableBlock,
)
from skcopula.app.sections._tail_words import card
from skcopula.app.sections._time import history, today
from skcopula.core.tails import Tail

#: Every CSV file that these sections may have.
PAIR_TABLES = "ranking.csv", "tails.csv", "risk.csv", "paths.csv", "dynamic.csv"


def fixed(value: float, digits: int) -> str:
    """Return a table's cell for a number, which is empty if there is none."""
    return f"{value:.{digits}f}" if math.isfinite(value) else ""


def _rows_used(pair: Pair, found: Findings) -> Section:
    """Say which rows were used."""
    extent = words.pair_rows_used(found)
    blocks = [
        Paragraph(f"{words.pair_title(pair.assets)}: {extent}", only="text"),
        Paragraph(extent, fine=True, only="page"),
    ]
    if found.is_hedge:
        text = "The two move against each other, so the opposite corners come first."
        blocks.append(Paragraph(text))
    return Section([*blocks, *warnings_link(len(pair.warnings))], rows_record(found))


def rows_record(found: Findings | Portfolio) -> Record:
    """Return the keys that say which rows were used."""
    return record(
        n_obs=found.n_obs,
        start=found.start,
        end=found.end,
        rows_left_out=found.n_unmatched + found.n_filled,
        rows_filled=found.n_filled,
    )


def warnings_link(count: int) -> list[Block]:
    """Point the page's reader to any warnings."""
    text = f"Read the {count} warning(s) on these data."
    return [Paragraph(text, link="warnings", only="page")] if count else []


def _verdicts(pair: Pair, found: Findings) -> Section:
    """Say what each tail does over the whole period."""
    return Section([Cards([card(found, tail) for tail in found.tails])])


def _ranking_table(found: Findings) -> pd.DataFrame:
    """Tabulate the models, with a star on each estimate that is on a bound."""
    tails = [tail for tail in found.leading if found.tails[tail].caveat != "ties"]
    rows = {}
    for model in found.ranking:
        values = []
        for name, value in model.parameters.items():
            star = "*" if name.removesuffix("_bb") in model.at_bound else ""
            # Adding zero turns -0.0 into 0.0.
            values.append(f"{name}={round(value, 3) + 0:.3g}{star}")
        rows[model.name] = {
            "AIC": fixed(model.aic, 1),
            "behind": fixed(model.behind, 1),
            "weight": fixed(model.weight, 2),
            **{f"chi {tail.name}": fixed(model.chi[tail], 2) for tail in tails},
            "parameters (* on a bound)": " ".join(values) or f"failed: {model.error}",
        }
    return pd.DataFrame(rows).T


def _tail_record(result: TailResult) -> Record:
    """Return a corner's keys in the JSON."""
    return record(**{k: v for k, v in asdict(result).items() if k != "contradicted"})


def _tail_row(tail: Tail, result: TailResult) -> Record:
    """Flatten a corner into a row, with two columns for each interval.

    New columns go last, so that none moves for a reader who counts them.
    """
    row = {"tail": corners.key(tail), **asdict(result)}
    del row["contradicted"]
    newer = "observed_chi", "observed_chi_interval", "censoring", "caveat"
    last = {key: row.pop(key) for key in newer}
    bootstrap = row.pop("bootstrap") or {}
    row |= {f"bootstrap_{key}": value for key, value in bootstrap.items()}
    for part in (row, last):
        for key in [key for key in part if key.endswith("_interval")]:
            part[f"{key}_lower"], part[f"{key}_upper"] = part.pop(key)
    return record(**row, **last)


def _models(pair: Pair, found: Findings) -> Section:
    """Rank the models, and give every figure of each tail."""
    ranking = [record(**model.row, at_bound=model.at_bound) for model in found.ranking]
    # The two tails come first, where the files of any other pair have them.
    in_order = sorted(found.tails.items(), key=lambda item: item[0].is_opposite)
    tails = {corners.key(tail): _tail_record(result) for tail, result in in_order}
    blocks = [
        Heading("Tails and models", only="page"),
        Figures(pictures_of(pair.pictures, "models")),
        Paragraph(words.best_model(found) + words.no_movement(found)),
        TableBlock(_ranking_table(found)),
    ]
    rows = [_tail_row(*item) for item in in_order]
    widest = max(rows, key=len)
    tables = {
        "ranking.csv": pd.DataFrame(ranking),
        "tails.csv": pd.DataFrame(rows, columns=list(widest), dtype=object),
    }
    keys = record(best_model=found.ranking[0].name, ranking=ranking, tails=tails)
    return Section(blocks, keys, tables)


def risk_table(figures: Sequence[Measure]) -> TableBlock:
    """Tabulate risk figures, with their Monte Carlo errors if any was simulated."""
    table = pd.DataFrame({"value": {x.measure: words.amount(x.value) for x in figures}})
    if any(x.std_error for x in figures):
        errors = [f"{x.std_error:.5f}" if x.std_error else "exact" for x in figures]
        table["Monte Carlo error"] = errors
    return TableBlock(table, compact=True)


def _risk(pair: Pair, found: Findings) -> Section:
    """Give the risk figures and their model's record, if there are any."""
    risk = found.risk
    if risk is None:
        return Section(record={"risk": None})
    blocks = [
        Heading("Risk"),
        Paragraph(words.risk_scope(found, risk)),
        risk_table(risk.figures),
        Paragraph(words.past_record(risk.record, found.n_obs)),
        Figures(pictures_of(pair.pictures, "risk")),
    ]
    table = pd.DataFrame(record(**asdict(figure)) for figure in risk.figures)
    return Section(blocks, record(risk=asdict(risk)), {"risk.csv": table})


def _data(pair: Pair, found: Findings) -> Section:
    """Show the prices, the returns and the residuals, where there are any."""
    pictures = pictures_of(pair.pictures, "data")
    heading = Heading("Data and margins", only="page")
    return Section([heading, Figures(pictures)] if pictures else [])


_SECTIONS = _rows_used, today, _verdicts, _models, history, _risk, _data


def pair_sections(pair: Pair) -> list[Section]:
    """Return the sections of one pair, in order."""
    if pair.findings is None:
        return [Section([Paragraph(f"This pair was not analysed. {pair.error}")])]
    return [section(pair, pair.findings) for section in _SECTIONS]
