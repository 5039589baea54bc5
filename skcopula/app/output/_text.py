"""The results as text for a terminal."""

import textwrap
import unicodedata

import pandas as pd

from skcopula.app._terminal import printable
from skcopula.app.results import Results
from skcopula.app.sections import (
    Cards,
    Heading,
    Lead,
    Paragraph,
    Section,
    TableBlock,
    Tiles,
    opening,
    portfolio_method,
)

_MOST_NOTES = 10


def _paragraph(text: str, indent: str = "") -> str:
    """Wrap sentences to the width of a terminal."""
    return textwrap.fill(
        printable(text),
        88,
        initial_indent=indent,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )


def _width(text: str) -> int:
    """Count a terminal's cells: two for a Chinese letter, and none for an accent."""
    letters = [c for c in text if not unicodedata.combining(c)]
    return len(letters) + sum(unicodedata.east_asian_width(c) in "WF" for c in letters)


def _table(frame: pd.DataFrame, compact: bool) -> str:
    """Align the labels and a long last column to the left, the rest to the right."""
    rows = [
        [printable(str(cell)) for cell in row]
        for row in [("", *frame), *frame.itertuples()]
    ]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    left = {0} if compact else {0, len(widths) - 1}
    lines = []
    for row in rows:
        line = ""
        for place, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - _width(cell))
            line += "  " + (cell + padding if place in left else padding + cell)
        lines.append(line.rstrip())
    return "\n".join(lines)


def _section(section: Section) -> str:
    """Lay out a section. What follows a heading is indented."""
    lines: list[str] = []
    indent = ""
    for block in section.shown_in("text"):
        match block:
            case Heading(text):
                lines.append(printable(text))
                indent = "  "
            case Paragraph(text) | Lead(text):
                lines.append(_paragraph(text, indent))
            case Tiles(tiles):
                for tile in tiles:
                    figure = (
                        f"{tile.figure} ({tile.beside})" if tile.beside else tile.figure
                    )
                    lines.append(
                        _paragraph(f"{tile.label}: {figure}. {tile.detail}", "  ")
                    )
            case TableBlock(frame, compact=compact):
                lines.append(_table(frame, compact))
            case Cards(cards):
                for card in cards:
                    texts = card.meaning, card.shares, card.evidence
                    if lines:
                        lines.append("")
                    lines.append(_paragraph(card.title))
                    lines += [_paragraph(text, "  ") for text in texts if text]
    return "\n".join(lines)


def as_text(results: Results) -> str:
    """Return a portfolio or one pair in full, or an overview of several pairs."""
    pairs = results.pairs
    notes = list(results.notes)
    if results.portfolio and len(notes) > _MOST_NOTES:
        # There is one for each asset, and then any on the files as a whole.
        count = len(results.portfolio.assets)
        rest = (
            f"The report and the JSON say where the other {count - 1} assets come from."
        )
        notes[1:count] = [rest]
    if results.settings.censor:
        used = {pair.findings.censoring or "" for pair in pairs if pair.findings}
        notes.append(f"Likelihoods are censored by {', or by '.join(sorted(used))}.")
    sources = "\n".join(map(printable, notes))
    parts = list(map(_section, opening(results)))
    if results.portfolio:
        parts += [_section(portfolio_method(results)), sources]
    else:
        parts.insert(0, sources)
    return "\n\n".join(filter(None, parts))
