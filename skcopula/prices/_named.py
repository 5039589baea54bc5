"""Find the column that an option names."""

import re

from skcopula.prices._layout import (
    Column,
    Layout,
)
from skcopula.prices._selection import caseless
from skcopula.prices._words import fold


def find_named(layout: Layout, name: str | int | None) -> list[Column]:
    """Find the columns with a label, or the one at a place counted from 1."""
    if name is None:
        return []
    if isinstance(name, str):
        for same in (str.strip, caseless, fold, _letters):
            found = [c for c in layout.columns if same(c.label) == same(name) != ""]
            if found:
                return found
    return [c for c in layout.columns if str(c.place + 1) == str(name)]


def _letters(text: str) -> str:
    """Fold a label, and drop its punctuation."""
    return re.sub(r"[\W_]", "", fold(text))
