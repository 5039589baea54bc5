"""What the report calls each corner, for returns and for other observations."""

from collections.abc import Sequence

from skcopula.core.tails import LOWER, Tail
from skcopula.prices import Kind


def moves(tail: Tail, kind: Kind) -> str:
    """Name what the lower or the upper tail holds."""
    if kind == "observations":
        return "low values" if tail == LOWER else "high values"
    if kind == "levels":
        return "falls" if tail == LOWER else "rises"
    return "losses" if tail == LOWER else "gains"


def event(tail: Tail, kind: Kind, names: Sequence[str]) -> str:
    """Name what happens in a corner, as the start of a sentence."""
    if not tail.is_opposite:
        return f"Joint {moves(tail, kind)}"
    verbs = ("is low", "is high") if kind == "observations" else ("falls", "rises")
    return f"{names[0]} {verbs[tail.high[0]]} as {names[1]} {verbs[tail.high[1]]}"


def place(tail: Tail) -> str:
    """Name a corner by where it lies."""
    return f"{tail.name} {'corner' if tail.is_opposite else 'tail'}"


def key(tail: Tail) -> str:
    """Return a corner's key in the JSON."""
    return tail.name.replace("-", "_")


def extremes(tail: Tail, kind: Kind) -> list[str]:
    """Name the rows beyond a corner's threshold, in each of the two columns."""
    is_plain = kind == "observations"
    is_neutral = is_plain or kind == "levels" or tail.is_opposite
    ends = ("lowest", "highest") if is_neutral else ("worst", "best")
    noun = "values" if is_plain else "moves"
    return [f"{ends[high]} 5% of {noun}" for high in tail.high]
