"""Results that print as short text, and as a table in a notebook."""

import html
from collections.abc import Sequence
from typing import Any, TypeVar

import pandas as pd

_Result = TypeVar("_Result", bound=type[Any])


def html_tables(
    title: str, frames: Sequence[pd.DataFrame], notes: Sequence[str] = ()
) -> str:
    """Write tables under a title and above notes, with all their text escaped."""
    heading = f"<p><b>{html.escape(title)}</b></p>"
    tables = [frame.to_html() for frame in frames]
    paragraphs = [f"<p>{html.escape(note)}</p>" for note in notes]
    return "\n".join([heading, *tables, *paragraphs])


def _rounded(value: object) -> str:
    """Write a number with four significant digits, or all those of its whole part."""
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e15 else f"{value:.4g}"


def _shown(result: Any) -> tuple[str, pd.DataFrame]:
    """Return a result's title, and its table as text."""
    if hasattr(result, "_asdict"):
        title = type(result).__name__
        table = pd.DataFrame([result._asdict()], [""])
    else:
        title, table = result._titled_table()  # noqa: SLF001
    return title, table.map(_rounded)


def _as_text(result: Any) -> str:
    if hasattr(result, "_asdict"):
        fields = [f"{name}={_rounded(x)}" for name, x in result._asdict().items()]
        return f"{type(result).__name__}({', '.join(fields)})"
    title, table = _shown(result)
    return f"{title}\n{table}"


def _as_html(result: Any) -> str:
    title, table = _shown(result)
    return html_tables(title, [table])


def printable(result_class: _Result) -> _Result:
    """Make a class of results print as short text, and as a table in a notebook.

    A named tuple shows its fields on one line. Any other class has a method
    ``_titled_table``, which returns a title and a DataFrame. Numbers are rounded only
    for show.
    """
    result_class.__repr__ = _as_text  # type: ignore[assignment]
    result_class._repr_html_ = _as_html
    return result_class
