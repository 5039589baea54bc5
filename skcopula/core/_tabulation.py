"""Summaries in statsmodels' form. Import this late: statsmodels is slow to load."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence

import pandas as pd
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from skcopula.core._display import html_tables

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
}


def _latex(text: object) -> str:
    return re.sub(
        r"[\\~^<>&%$#_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), str(text)
    )


class TableSummary(Summary):
    """Tables of text with a title and notes.

    statsmodels' own LaTeX runs tables of different widths together, and neither it
    nor its HTML escapes names.
    """

    def __init__(
        self, title: str, frames: Sequence[pd.DataFrame], notes: Sequence[str]
    ):
        super().__init__()
        self._title = title
        self._notes = list(notes)
        self._frames = list(frames)
        for frame in self._frames:
            table = SimpleTable(
                frame.to_numpy().tolist(),
                headers=list(map(str, frame.columns)),
                stubs=list(map(str, frame.index)),
                txt_fmt={"colsep": "  ", "data_aligns": "r"},
            )
            self.tables.append(table)
        if notes:
            self.add_extra_txt([textwrap.fill(note, 80) for note in notes])

    def as_text(self) -> str:
        """Return the summary as plain text."""
        parts = [self._title, *map(str, self.tables), self.extra_txt]
        return "\n".join(filter(None, parts))

    def as_csv(self) -> str:
        """Return the summary as comma-separated values, with a cell for each figure."""
        rows = [[self._title]]
        for frame in self._frames:
            rows += [[], ["", *frame.columns], *map(list, frame.itertuples())]
        rows += [[], *([note] for note in self._notes)] if self._notes else []
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
        return text.getvalue()

    def as_html(self) -> str:
        """Return the summary as HTML."""
        return html_tables(self._title, self._frames, self._notes)

    def as_latex(self) -> str:
        """Return the summary as LaTeX that needs no package."""
        lines = [r"\begin{center}", rf"\textbf{{{_latex(self._title)}}}"]
        for frame in self._frames:
            rows = [["", *frame.columns], *frame.itertuples()]
            header, *body = [
                "{}" + " & ".join(map(_latex, row)) + r" \\" for row in rows
            ]
            begin = rf"\begin{{tabular}}{{l{'r' * frame.shape[1]}}}"
            lines += [r"\par\medskip", begin, r"\hline", header, r"\hline", *body]
            lines += [r"\hline", r"\end{tabular}"]
        notes = [_latex(note) + r"\par" for note in self._notes]
        return "\n".join([*lines, r"\end{center}", *notes])
