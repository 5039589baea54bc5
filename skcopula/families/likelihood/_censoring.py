"""The three censoring schemes, as regions of the unit square."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import BaseEstimator

from skcopula._typing import FloatArray, IntArray

# A point's kind says what it contributes. Kinds 1 to 4 are the strips along the edges:
# the first column low, the first high, the second low, and the second high.
DENSITY = 0
REST = 5


class Censoring(BaseEstimator):
    """Which points a likelihood sees exactly, in part, or only counts.

    Each coordinate is low (below `lower`), high (above `upper`) or middle. A point
    with both low or both high contributes its density. One with a single extreme
    coordinate contributes the probability, given it, that the other lies in an
    interval. All remaining points contribute the probability of their whole region.

    Parameters
    ----------
    lower : float, default=0.1
        The level below which a coordinate is low. With 0, only the upper tail is
        watched.
    upper : float, optional
        The level above which a coordinate is high; ``1 - lower`` by default. With 1,
        only the lower tail is watched.
    scheme : {1, 2, 3}, default=1
        Scheme 1 uses an extreme coordinate only if the other is on the same side of
        1/2. Scheme 2 uses it unless the other is at the opposite extreme. Scheme 3
        also takes the density at points with one coordinate low and one high.

    See Also
    --------
    censored_scorer : Scores any model by its tails.
    plotting.plot_censoring : Draws the regions.

    Examples
    --------
    >>> Censoring(0.1) == Censoring(0.1, 0.9, scheme=1)
    True
    """

    def __init__(
        self, lower: float = 0.1, upper: float | None = None, *, scheme: int = 1
    ):
        self.lower = lower
        self.upper = upper
        self.scheme = scheme

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Censoring) and _settings(self) == _settings(other)

    def __hash__(self) -> int:
        return hash(_settings(self))


def _settings(censoring: Censoring) -> tuple[Any, Any, Any]:
    """Return both levels and the scheme, unchecked."""
    lower = censoring.lower
    upper = censoring.upper
    if upper is None and isinstance(lower, Real):
        upper = round(1 - float(lower), 15)
    return lower, upper, censoring.scheme


class Strip(NamedTuple):
    """A region where one coordinate is extreme and the other is in an interval."""

    axis: int  #: the extreme coordinate
    is_low: bool
    start: float
    stop: float


class Regions(NamedTuple):
    """The geometry of a valid `Censoring`."""

    lower: float
    upper: float
    scheme: int

    def __str__(self) -> str:
        return f"scheme {self.scheme} at {self.lower:g} and {self.upper:g}"

    @property
    def strips(self) -> list[Strip]:
        """The strips, in the order of their kinds."""
        low_strip_stop = 0.5 if self.scheme == 1 else self.upper
        high_strip_start = 0.5 if self.scheme == 1 else self.lower
        sides = [
            (True, self.lower, low_strip_stop),
            (False, high_strip_start, self.upper),
        ]
        return [Strip(axis, *side) for axis in (0, 1) for side in sides]

    def classify(self, u: FloatArray) -> IntArray:
        """Return the kind of each row of ``u``, which has shape (n_rows, 2)."""
        low = u < self.lower
        high = u > self.upper
        kinds = np.full(len(u), REST, dtype=np.intp)
        for kind, (axis, is_low, start, stop) in enumerate(self.strips, start=1):
            other = u[:, 1 - axis]
            is_extreme = low[:, axis] if is_low else high[:, axis]
            kinds[is_extreme & (start <= other) & (other <= stop)] = kind
        kinds[low.all(axis=1) | high.all(axis=1)] = DENSITY
        if self.scheme == 3:
            kinds[(low | high).all(axis=1)] = DENSITY
        return kinds

    def rest(self) -> tuple[float, FloatArray, FloatArray]:
        """Return c, signs and points with P(rest) = c + signs @ cdf(points)."""
        constant, signs, points = self._rest()
        # On an edge of the square, every cdf is the smaller coordinate.
        edge = ((points == 0) | (points == 1)).any(axis=1)
        constant += signs[edge] @ points[edge].min(axis=1)
        return constant, signs[~edge], points[~edge]

    @property
    def cuts(self) -> set[float]:
        """The levels at which a point's kind can change."""
        middle = [0.5] if self.scheme == 1 else []
        return {self.lower, self.upper, *middle} - {0, 1}

    def _rest(self) -> tuple[float, FloatArray, FloatArray]:
        """Return the terms of `rest`, with any points on the edges still among them."""
        a = self.lower
        b = self.upper
        if self.scheme == 1:
            # One minus two L-shapes, the upper one by inclusion and exclusion.
            corners = [(a, a), (b, b), (a, 0.5), (0.5, a), (b, 0.5), (0.5, b)]
            return 1.0, np.array([1.0, 1, -1, -1, -1, -1]), np.array(corners)
        corners = [(a, a), (b, b), (a, b), (b, a)]
        if self.scheme == 2:
            return 2 * a, np.array([1.0, 1, -2, -2]), np.array(corners)
        return 0.0, np.array([1.0, 1, -1, -1]), np.array(corners)


def regions_of(censoring: Censoring | None) -> Regions | None:
    """Check a censoring, and return its geometry; None is the full likelihood."""
    if censoring is None:
        return None
    if not isinstance(censoring, Censoring):
        raise ValueError(
            f"censoring must be None or a Censoring, not {censoring!r}. "
            "Write, for example, censoring=Censoring(0.1)."
        )
    lower, upper, scheme = _settings(censoring)
    is_whole = isinstance(scheme, Integral) and not isinstance(scheme, bool)
    if not (is_whole and scheme in (1, 2, 3)):
        raise ValueError(f"Unknown censoring scheme {scheme!r}. Choose 1, 2 or 3.")
    numbers = isinstance(lower, Real) and isinstance(upper, Real)
    if not (numbers and 0 <= float(lower) < float(upper) <= 1) or upper - lower == 1:
        raise ValueError(
            f"The censoring levels must be in the order 0 < lower < upper < 1, but "
            f"lower={lower!r} and upper={upper!r}. Censoring(0.1) keeps the lowest "
            "and the highest tenth. To watch one tail alone, one level may be on its "
            "end, as in Censoring(0, 0.9) or Censoring(0.1, 1)."
        )
    if scheme == 1 and not lower < 0.5 < upper:
        raise ValueError(
            f"Censoring scheme 1 needs levels that straddle 1/2, but lower={lower} and "
            f"upper={upper}. Move a level, or use scheme 2 or 3."
        )
    return Regions(float(lower), float(upper), int(scheme))


def censoring_of(regions: Sequence[Any] | None) -> Censoring | None:
    """Return the censoring that has this geometry, which may come from a file."""
    if regions is None:
        return None
    return Censoring(regions[0], regions[1], scheme=regions[2])


def describe_censoring(censoring: Censoring | None) -> str | None:
    """Return a censoring in words, or None for the full likelihood."""
    return str(regions_of(censoring)) if censoring else None
