"""The limiting tail coefficients of the unrotated classical families."""

from collections.abc import Callable
from typing import NamedTuple

from skcopula.estimation import TailLimit


class _Corners(NamedTuple):
    """The limits of an unrotated family in the four corners of the square."""

    lower: TailLimit
    upper: TailLimit
    low_high: TailLimit
    high_low: TailLimit


def _archimedean(
    at_zero: float = 0.0, at_one: float = 1.0, of_log: float = 1.0
) -> _Corners:
    """Return the limits for a generator that is like (1 - t)**at_one near 1.

    Near 0 it is like t**-at_zero, or if that power is zero, like (-log t)**of_log.
    """
    # A fit that ends at independence has a power so small that chi underflows.
    chi = 2 ** (-1 / at_zero) if at_zero else 0.0
    lower = TailLimit(chi, 1 if chi else 2 ** (-1 / of_log))
    upper = TailLimit(2 - 2 ** (1 / at_one), 1 if at_one > 1 else 0.5)
    across = TailLimit(0, 1 / (1 + at_zero + at_one))
    return _Corners(lower, upper, across, across)


def _tawn(psi1: float, psi2: float, theta: float) -> _Corners:
    """Return the limits of Tawn's copula."""
    if theta == 1 or psi1 * psi2 == 0:
        return _archimedean()
    chi = psi1 + psi2 - (psi1**theta + psi2**theta) ** (1 / theta)
    low_high = TailLimit(0, 1 / (1 + theta) if psi2 == 1 else 0.5)
    high_low = TailLimit(0, 1 / (1 + theta) if psi1 == 1 else 0.5)
    return _Corners(TailLimit(0, 1 / (2 - chi)), TailLimit(chi, 1), low_high, high_low)


#: Each family's limits, from its parameters in order. Frank's law knows its own.
LIMITS: dict[str, Callable[..., _Corners]] = {
    "clayton": lambda theta: _archimedean(theta),
    "gumbel": lambda theta: _archimedean(0, theta, theta),
    "joe": lambda theta: _archimedean(0, theta),
    "bb1": lambda theta, delta: _archimedean(theta * delta, delta, delta),
    "bb6": lambda theta, delta: _archimedean(0, theta * delta, delta),
    "bb7": lambda theta, delta: _archimedean(delta, theta),
    "bb8": lambda theta, delta: _archimedean(0, theta if delta == 1 else 1),
    "tawn": _tawn,
}
