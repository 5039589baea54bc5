"""Arithmetic on positive numbers that are held as their logarithms.

Each function takes and returns logarithms, so x stands for ``exp(log_x)``. Callers
silence NumPy's overflow and division warnings: an infinity is either the right limit
or lies in the branch that is not taken.
"""

import numpy as np

from skcopula._typing import FloatArray

# Below this logarithm, a function that starts like x is x to the last digit.
_LINEAR = -40.0
# Above this size, vectorised steps beat NumPy's scalar loop for logaddexp.
_MANY = 200


def add(log_x: FloatArray | None, log_y: FloatArray) -> FloatArray:
    """Return log(x + y), where y is positive and None stands for x = 0."""
    if log_x is None:
        return log_y
    if log_y.size < _MANY:
        return np.logaddexp(log_x, log_y)
    return np.maximum(log_x, log_y) + np.log1p(np.exp(-np.abs(log_x - log_y)))


def one_plus(log_x: FloatArray) -> FloatArray:
    """Return log(1 + x)."""
    if log_x.size < _MANY:
        return np.logaddexp(log_x, 0.0)
    return np.where(log_x > -_LINEAR, log_x, np.log1p(np.exp(log_x)))


def one_minus(log_x: FloatArray) -> FloatArray:
    """Return log(1 - x), in relative accuracy at both ends of (0, 1)."""
    return -np.log1p(1 / np.expm1(-log_x))


def log1p(log_x: FloatArray) -> FloatArray:
    """Return log(log(1 + x))."""
    return np.where(log_x < _LINEAR, log_x, np.log(one_plus(log_x)))


def expm1(log_x: FloatArray) -> FloatArray:
    """Return log(exp(x) - 1)."""
    x = np.exp(log_x)
    return np.where(log_x < _LINEAR, log_x, x + np.log(-np.expm1(-x)))


def saturate(log_x: FloatArray) -> FloatArray:
    """Return log(1 - exp(-x))."""
    return np.where(log_x < _LINEAR, log_x, -np.log1p(1 / np.expm1(np.exp(log_x))))


def desaturate(log_x: FloatArray) -> FloatArray:
    """Return log(-log(1 - x)), the inverse of `saturate`."""
    return np.where(log_x < _LINEAR, log_x, np.log(np.log1p(1 / np.expm1(-log_x))))
