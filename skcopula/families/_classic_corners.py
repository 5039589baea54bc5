"""The probability of a far corner under a classical family, in long decimals.

pyvinecopulib rotates a cdf by subtraction, which leaves a small one no digits.
"""

import math
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext

from skcopula._typing import FloatArray


def _unrotated(family: str, p: list[Decimal], u: Decimal, v: Decimal) -> Decimal:
    """Return the cdf."""
    one = Decimal(1)

    def norm(x: Decimal, y: Decimal, power: Decimal) -> Decimal:
        return (x**power + y**power) ** (1 / power)

    def clayton(
        x: Decimal, y: Decimal, theta: Decimal, delta: Decimal = one
    ) -> Decimal:
        return (1 + norm(x**-theta - 1, y**-theta - 1, delta)) ** (-1 / theta)

    def gumbel(x: Decimal, y: Decimal, theta: Decimal) -> Decimal:
        return (-norm(-x.ln(), -y.ln(), theta)).exp()

    if family in ("clayton", "bb1"):
        return clayton(u, v, *p) if p[0] else gumbel(u, v, p[1])
    if family == "gumbel":
        return gumbel(u, v, p[0])
    if family == "tawn":
        return u ** (1 - p[0]) * v ** (1 - p[1]) * gumbel(u ** p[0], v ** p[1], p[2])
    if family == "frank":
        x, y, whole = ((-p[0] * z).exp() - 1 for z in (u, v, one))
        return -(1 + x * y / whole).ln() / p[0] if p[0] else u * v
    # The others bend both margins as Joe's copula does, around another copula.
    scale = p[1] if family == "bb8" else one
    x, y, whole = (1 - (1 - scale * z) ** p[0] for z in (u, v, one))
    inner = {"bb6": gumbel, "bb7": clayton}.get(family)
    joint = inner(x, y, p[1]) if inner else x * y / whole
    return (1 - (1 - joint) ** (1 / p[0])) / scale


def corner(
    family: str, rotation: int, theta: FloatArray, u1: float, u2: float
) -> float:
    """Return the rotated family's cdf, to the full precision of a float."""
    # The result is no smaller than about a score to the power of all parameters.
    power = 2 + math.prod(max(abs(value), 1) for value in theta)
    lost = -math.log10(min(u1, u2, 1 - u1, 1 - u2)) * (
        3 if family == "frank" else power
    )
    with localcontext(Context(60 + min(int(lost), 700), Emin=MIN_EMIN, Emax=MAX_EMAX)):
        p, u, v = [Decimal(value) for value in theta.tolist()], Decimal(u1), Decimal(u2)
        if rotation == 0:
            value = _unrotated(family, p, u, v)
        elif rotation == 90:
            value = v - _unrotated(family, p, v, 1 - u)
        elif rotation == 180:
            value = u + v - 1 + _unrotated(family, p, 1 - u, 1 - v)
        else:
            value = u - _unrotated(family, p, 1 - v, u)
        return max(float(value), 0.0)
