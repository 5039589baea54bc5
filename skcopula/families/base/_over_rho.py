"""A chance at many values of rho, with the rest of a pair's law held."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev

from skcopula._typing import FloatArray

_DEGREE = 24
# The last coefficients of a logarithm's series, which bound its relative error.
_TOLERANCE = 1e-7


def _at_distinct(exact: Callable[[float], float], rho: FloatArray) -> FloatArray:
    """Return a chance at sorted, distinct rhos (n,), interpolated if they are many.

    Its logarithm is a Chebyshev series in arctanh(rho). A range that the series does
    not fit is halved.
    """
    z = np.arctanh(rho)
    if len(rho) <= 2 * _DEGREE or np.ptp(z) < 1e-9:
        return np.array([exact(float(value)) for value in rho])
    nodes = z[0] + np.ptp(z) * np.sin(np.linspace(0, np.pi / 2, _DEGREE + 1)) ** 2
    values = np.array([exact(float(value)) for value in np.tanh(nodes)])
    if not values.any():
        return np.zeros(len(rho))
    if values.all():
        series = Chebyshev.fit(nodes, np.log(values), _DEGREE)
        if np.abs(series.coef[-4:]).max() < _TOLERANCE:
            return np.exp(series(z))
    lower = z < nodes[_DEGREE // 2]
    return np.r_[_at_distinct(exact, rho[lower]), _at_distinct(exact, rho[~lower])]


def over_rho(exact: Callable[[float], float], rho: FloatArray) -> FloatArray:
    """Return a chance that is a monotone function of rho, at each of (n,) values."""
    # Values that differ only by rounding are one.
    distinct, places = np.unique(rho.round(13), return_inverse=True)
    return _at_distinct(exact, distinct)[places]
