"""The four corners of the unit square, by the names that ``tail=`` takes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray
from skcopula.core._warn import warn
from skcopula.core.check import check_choice, check_levels


class Tail(NamedTuple):
    """A corner, by which of the two columns are high in it."""

    name: str
    high: tuple[bool, bool]

    @property
    def is_opposite(self) -> bool:
        """Whether one column is low and the other high."""
        return self.high[0] != self.high[1]

    def mass(self, levels: FloatArray) -> FloatArray:
        """Return the tail probabilities that thresholds stand for, or the reverse.

        The upper tail's thresholds are quantiles, such as 0.95. All others are the
        probabilities themselves.
        """
        return 1 - levels if all(self.high) else levels

    def fold(self, u: FloatArray) -> FloatArray:
        """Reflect scores, of shape (n_rows, 2), so that this is the lower corner."""
        return np.where(self.high, 1 - u, u)

    def label(self, quantity: str, level: float | None = None) -> str:
        """Return what tables call this corner's chi or eta, or its chi at a level."""
        stem = f"{quantity}_{self.name.replace('-', '_')}"
        return stem if level is None else f"{stem}({level:.12g})"


LOWER = Tail("lower", (False, False))
UPPER = Tail("upper", (True, True))
OPPOSITE = Tail("lower-upper", (False, True)), Tail("upper-lower", (True, False))
TAILS = {tail.name: tail for tail in (LOWER, UPPER, *OPPOSITE)}


class _Unnamed(str):
    """A tail's name that came from a signature's default, and not from the caller."""


#: The default of ``tail=`` beside a level. It equals "lower", and prints as that.
DEFAULT_TAIL: str = _Unnamed(LOWER.name)


def read_tail(name: str, *levels: ArrayLike | None) -> Tail:
    """Return the corner that the user named.

    Warn if the name is `DEFAULT_TAIL` and a level looks meant for the upper tail. To
    warn only once, pass on the corner's own name.
    """
    given = (check_levels(t, "t") for t in levels if t is not None)
    if isinstance(name, _Unnamed) and any((t > 0.5).any() for t in given):
        warn(
            "No tail was named, so this is the lower tail's figure, although a level "
            'is above 1/2. Give tail="upper" for joint gains, or tail="lower" to keep '
            "this figure without the warning."
        )
    return TAILS[check_choice(name, "tail", TAILS)]


def nearer_tail(level: float) -> Tail:
    """Return the tail that a threshold stands for, where none is named."""
    return LOWER if level <= 0.5 else UPPER


def thresholds(levels: list[float], tails: list[Tail]) -> list[tuple[Tail, float]]:
    """Pair each threshold with the corners in which chi is quoted at it.

    Those are its nearer tail, and any opposite corners among ``tails``, for which it
    becomes a tail probability.
    """
    masses = dict.fromkeys(round(min(level, 1 - level), 15) for level in levels)
    nearer = [(nearer_tail(level), level) for level in levels]
    opposite = [(tail, mass) for tail in tails if tail.is_opposite for mass in masses]
    return nearer + opposite
