"""The results as the JSON document and the CSV tables."""

import pandas as pd

from skcopula import __version__
from skcopula.app._json import Record, record
from skcopula.app.results import Pair, Results
from skcopula.app.sections import (
    PAIR_TABLES,
    PORTFOLIO_TABLES,
    pair_sections,
    portfolio_sections,
)

FORMAT = "skcopula-results"
FORMAT_VERSION = 1
#: Every CSV file that a report may have.
TABLES = *PAIR_TABLES, *PORTFOLIO_TABLES


def _pair_record(pair: Pair) -> Record:
    """Join the keys of a pair's sections."""
    keys = {k: v for section in pair_sections(pair) for k, v in section.record.items()}
    return record(assets=pair.assets, **keys, error=pair.error, warnings=pair.warnings)


def as_document(results: Results) -> Record:
    """Return the results, as docs/command.md lists them."""
    keys = {k: v for s in portfolio_sections(results) for k, v in s.record.items()}
    return record(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        skcopula_version=__version__,
        settings=results.settings.describe(),
        notes=results.notes,
        warnings=results.warnings,
        pairs=list(map(_pair_record, results.pairs)),
        portfolio=keys or None,
    )


def _not_a_formula(cell: object) -> object:
    """Keep a spreadsheet from reading text as a formula."""
    if isinstance(cell, list):
        cell = " ".join(map(str, cell))
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
    return f"'{cell}" if risky else cell


def _as_csv(table: pd.DataFrame) -> bytes:
    """Encode a table. Excel needs a byte-order mark to read any but ASCII as UTF-8."""
    text = table.to_csv(index=False)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def as_tables(results: Results) -> dict[str, bytes]:
    """Return the CSV files by name, each with the rows of all pairs."""
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in TABLES}
    for pair in results.pairs:
        for section in pair_sections(pair):
            for name, rows in section.tables.items():
                table = rows.astype(object)
                table.insert(0, "first", pair.assets[0])
                table.insert(1, "second", pair.assets[1])
                parts[name].append(table.map(_not_a_formula))
    for section in portfolio_sections(results):
        for name, rows in section.tables.items():
            # Only text is looked at, since a large book has millions of pairs.
            texts = rows.select_dtypes(exclude="number").astype(object)
            parts[name].append(rows.assign(**texts.map(_not_a_formula)))
    return {name: _as_csv(pd.concat(rows)) for name, rows in parts.items() if rows}
