"""Match a name that a user typed with those of assets, sheets or columns."""

import unicodedata
from collections.abc import Sequence
from functools import partial


def caseless(text: str) -> str:
    """Remove the differences of composition, width, case and padding from a name."""
    folded = unicodedata.normalize("NFKD", text).casefold()
    return unicodedata.normalize("NFC", folded).strip()


def find_name(name: str, names: Sequence[str]) -> int | None:
    """Return the place of `name` in `names`, or None unless just one matches.

    An exact match is preferred to one in another Unicode form, and that to one in
    another letter case.
    """
    for normalize in (str, partial(unicodedata.normalize, "NFC"), caseless):
        key = normalize(name)
        found = [i for i, other in enumerate(names) if normalize(other) == key]
        if len(found) == 1:
            return found[0]
    return None
