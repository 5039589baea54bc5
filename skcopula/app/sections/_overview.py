"""What a report opens with, and the sections that sum up several pairs."""

from collections.abc import Sequence

import pandas as pd

from skcopula.app import _corners as corners
from skcopula.app.results import Findings, Pair, Results, TailResult
from skcopula.app.sections import _words as words
from skcopula.app.sections._blocks import Block, Figures, Paragraph, Section, TableBlock
from skcopula.app.sections._pair import fixed, pair_sections
from skcopula.app.sections.portfolio import portfolio_sections

_HEDGES = "Pairs that move against each other, in their opposite corners:"
_KEY = (
    "chi is the model's chance that one is in its most extreme 5% if the other is. "
    "Beside it is the share that was observed, with its 95% band. A * marks a verdict "
    "and chi from a censored fit, because that share contradicts the full fit. "
    "Where the dependence has clearly moved, today is chi for the next step."
)
_HINT = (
    "--assets A B prints one pair in full, and the report of --out DIR has all. In "
    "Python, those are assets=[A, B] and save(folder)."
)


def _observed(result: TailResult) -> str:
    """Return the cell of an observed share and its band."""
    low, high = result.observed_chi_interval
    share = fixed(result.observed_chi, 2)
    return f"{share} ({low:.2f}-{high:.2f})" if share else ""


def _cells(found: Findings, with_rows: bool, with_today: bool) -> list[tuple[str, str]]:
    """Return one pair's row, each cell after its heading."""
    left_out = found.n_unmatched + found.n_filled
    cells = []
    if with_rows:
        cells += [("rows", str(found.n_obs)), ("left out", str(left_out))]
    for tail in found.leading:
        result = found.tails[tail]
        star = "" if result.contradicted is None else "*"
        if tail.is_opposite:
            heading = corners.event(tail, found.kind, ("1st", "2nd"))
        else:
            heading = corners.moves(tail, found.kind)
        cells += [
            (heading, result.verdict),
            (f"chi({result.threshold})", star + fixed(result.chi_at_threshold, 2)),
            ("observed", _observed(result)),
        ]
        if with_today:
            moment = found.dynamic.today.get(tail) if found.dynamic else None
            cells.append(("today", fixed(moment.chi, 2) if moment else ""))
    return [*cells, ("best model", found.ranking[0].name)]


def _table(pairs: Sequence[Pair], with_rows: bool) -> pd.DataFrame:
    """Tabulate the verdicts of pairs that lean the same way, or that failed."""
    found = [pair.findings for pair in pairs]
    with_today = any(x and x.dynamic and x.dynamic.today for x in found)
    rows = [_cells(x, with_rows, with_today) if x else [] for x in found]
    headings = [heading for heading, _ in max(rows, key=len)] or ["best model"]
    failed = [""] * (len(headings) - 1) + ["not analysed"]
    cells = [[cell for _, cell in row] or failed for row in rows]
    return pd.DataFrame(
        cells, [words.pair_title(pair.assets) for pair in pairs], headings
    )


def _tables(results: Results, hedges: bool) -> list[Block]:
    """Return the table of the hedges, or of the other pairs, if there are any."""
    chosen = {
        f"pair{number}": pair
        for number, pair in enumerate(results.pairs)
        if bool(pair.findings and pair.findings.is_hedge) == hedges
    }
    if not chosen:
        return []
    pairs = list(chosen.values())
    lead = [Paragraph(_HEDGES)] if hedges else []
    return [
        *lead,
        TableBlock(_table(pairs, with_rows=False), list(chosen), only="page"),
        TableBlock(_table(pairs, with_rows=True), only="text"),
    ]


def _overview(results: Results) -> list[Section]:
    """Return the sections that stand for, or before, those of the pairs."""
    tally = words.tally([pair.findings for pair in results.pairs if pair.findings])
    return [
        Section([Paragraph(tally, only="page"), *_tables(results, hedges=False)]),
        Section(_tables(results, hedges=True)),
        Section([Paragraph(_KEY, fine=True), Figures(results.pictures)]),
        Section([Paragraph(_HINT, only="text")]),
    ]


def opening(results: Results) -> list[Section]:
    """Return the sections of a portfolio, of a single pair, or else an overview."""
    if results.portfolio:
        return portfolio_sections(results)
    pairs = results.pairs
    return pair_sections(pairs[0]) if len(pairs) == 1 else _overview(results)
