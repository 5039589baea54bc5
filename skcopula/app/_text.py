"""The results as text for a terminal."""

import textwrap

import pandas as pd

from skcopula.app import _words as words
from skcopula.app._words import Record


def printable(text: str) -> str:
    """Blank the characters of a user's text that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in text)


def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text),
        88,
        initial_indent=indent,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )


def _table(frame: pd.DataFrame) -> str:
    """Align the labels and the last column to the left, and the rest to the right."""
    rows = [
        [printable(str(cell)) for cell in row]
        for row in [("", *frame), *frame.itertuples()]
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            ["", name.ljust(widths[0]), *map(str.rjust, middle, widths[1:]), last]
        ).rstrip()
        for name, *middle, last in rows
    )


def _pair(pair: Record) -> list[str]:
    parts = [_paragraph(f"{words.title(pair)}: {words.extent(pair)}")]
    for tail in pair["tails"]:
        lines = (
            _paragraph(say(pair, tail), "  ") for say in (words.meaning, words.evidence)
        )
        parts.append("\n".join([words.verdict(pair, tail), *lines]))
    parts.append(
        f"{_paragraph(words.best_model(pair))}\n{_table(words.ranking_table(pair))}"
    )
    if pair["local"]:
        parts.append(
            "\n".join(
                ["Over time", *(_paragraph(line, "  ") for line in words.history(pair))]
            )
        )
    if pair["risk"]:
        parts.append(
            f"Risk\n{_paragraph(words.risk_scope(pair), '  ')}\n"
            + _table(words.risk_table(pair))
        )
    return parts


def as_text(results: Record) -> str:
    """Return one pair in full, or an overview of several."""
    pairs, notes = results["pairs"], list(results["notes"])
    if censoring := results["settings"]["censoring"]:
        notes.append(f"Likelihoods are censored by {censoring}.")
    parts = ["\n".join(map(printable, notes))]
    if len(pairs) == 1:
        parts += _pair(pairs[0])
    else:
        table = words.overview_table(pairs)
        table.insert(0, "rows", [pair.get("n_obs", "") for pair in pairs])
        table.insert(1, "left out", [pair.get("rows_left_out", "") for pair in pairs])
        parts += [
            _table(table),
            "--assets A B prints one pair in full, and the report of --out DIR has "
            "all.",
        ]
    return "\n\n".join(filter(None, parts))
