"""The classical copulas from their textbook cdfs alone, in as many digits as needed.

Rotations are subtractions and derivatives are differences, so nothing here shares a
formula with the package.
"""

import math

import mpmath
from mpmath import exp, log, mpf


def unrotated(family, p, u, v):
    if family == "frank":
        (t,) = p
        if t == 0:
            return u * v
        return -log(1 + (exp(-t * u) - 1) * (exp(-t * v) - 1) / (exp(-t) - 1)) / t
    if family == "clayton":
        return (u ** -p[0] + v ** -p[0] - 1) ** (-1 / p[0])
    if family == "gumbel" or (family == "bb1" and p[0] == 0):
        return exp(-(((-log(u)) ** p[-1] + (-log(v)) ** p[-1]) ** (1 / p[-1])))
    if family == "tawn":
        x, y, t = -p[0] * log(u), -p[1] * log(v), p[2]
        return u * v * exp(x + y - (x**t + y**t) ** (1 / t))
    if family == "joe":
        x, y = (1 - u) ** p[0], (1 - v) ** p[0]
        return 1 - (x + y - x * y) ** (1 / p[0])
    t, d = p
    if family == "bb1":
        return (1 + ((u**-t - 1) ** d + (v**-t - 1) ** d) ** (1 / d)) ** (-1 / t)
    if family == "bb8":
        x, y, whole = (1 - (1 - d * z) ** t for z in (u, v, 1))
        return (1 - (1 - x * y / whole) ** (1 / t)) / d
    x, y = 1 - (1 - u) ** t, 1 - (1 - v) ** t
    inner = unrotated({"bb6": "gumbel", "bb7": "clayton"}[family], [d], x, y)
    return 1 - (1 - inner) ** (1 / t)


def cdf(family, rotation, p, u, v):
    if rotation == 90:
        return v - unrotated(family, p, v, 1 - u)
    if rotation == 180:
        return u + v - 1 + unrotated(family, p, 1 - u, 1 - v)
    if rotation == 270:
        return u - unrotated(family, p, 1 - v, u)
    return unrotated(family, p, u, v)


def logarithms(family, rotation, theta, point, least):
    """Return the logs of the cdf, h, 1 - h and the density.

    One that is far below ``least`` is rounding noise.
    """
    edges = -sum(math.log10(min(x, 1 - x)) for x in point)
    # Joe's kind take 1 - (1 - u) ** theta of scores that may be close to 1.
    power = theta[0] if family in ("joe", "bb6", "bb7", "bb8") else 1
    with mpmath.workdps(int(90 + (1 + power) * edges - least / math.log(10))):
        p, (u, v) = [mpf(x) for x in theta], map(mpf, point)
        du, dv = (min(x, 1 - x) / 10**22 for x in (u, v))
        here, right, up, both = (
            cdf(family, rotation, p, u + i * du, v + j * dv)
            for j in (0, 1)
            for i in (0, 1)
        )
        h, density = (right - here) / du, (both - up - right + here) / (du * dv)
        return [float(log(abs(x))) for x in (here, h, 1 - h, density)]
