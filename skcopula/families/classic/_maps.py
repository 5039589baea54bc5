"""The concave maps that the classical families' generators are composed of.

Every argument and result is a logarithm. Parameters are arrays, which broadcast
against the last axis of the arguments.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.families.classic import _logs as logs

#: Stands for a parameter's distance of 0 from independence, to keep logarithms
#: finite. Beside the least product of two scores, 1e-120, it changes no digit.
NEGLIGIBLE = 1e-200


class ConcaveMap(ABC):
    """An increasing concave g with g(0) = 0, and its differences in closed form."""

    #: The factor that turns a `gap` into the fall of log g' over the same step.
    rate: FloatArray | float = 0.0

    @abstractmethod
    def value(self, x: FloatArray) -> FloatArray:
        """Return g(x)."""

    @abstractmethod
    def inverse(self, y: FloatArray) -> FloatArray:
        """Return the x at which g is y."""

    @abstractmethod
    def slope(self, x: FloatArray) -> FloatArray:
        """Return g'(x)."""

    @abstractmethod
    def curvature(self, x: FloatArray, slope: FloatArray) -> FloatArray:
        """Return -g''(x) / g'(x), given the slope there."""

    @abstractmethod
    def gap(self, x: FloatArray, step: FloatArray) -> FloatArray:
        """Return log(g'(x) / g'(x + step)) / `rate`."""

    @abstractmethod
    def rise(self, x: FloatArray, gap: FloatArray) -> FloatArray:
        """Return g(x + step) - g(x), given the step's `gap`."""

    @abstractmethod
    def shortfall(self, pair: FloatArray) -> FloatArray:
        """Return g(x) + g(y) - g(x + y), for the two rows x and y."""


class Saturation(ConcaveMap):
    """1 - exp(-x), which alone gives independence."""

    def value(self, x: FloatArray) -> FloatArray:
        return logs.saturate(x)

    def inverse(self, y: FloatArray) -> FloatArray:
        return logs.desaturate(y)

    def slope(self, x: FloatArray) -> FloatArray:
        return -np.exp(x)

    def curvature(self, x: FloatArray, slope: FloatArray) -> FloatArray:
        return np.zeros(x.shape)

    def gap(self, x: FloatArray, step: FloatArray) -> FloatArray:
        return step

    def rise(self, x: FloatArray, gap: FloatArray) -> FloatArray:
        return logs.saturate(gap) - np.exp(x)

    def shortfall(self, pair: FloatArray) -> FloatArray:
        values = logs.saturate(pair)
        return values[0] + values[1]


class Logarithm(ConcaveMap):
    """log(1 + theta x) / theta, which gives a dependent lower tail."""

    def __init__(self, theta: FloatArray):
        # At this floor the map is the identity to the last digit, as it is at 0.
        self.log_theta = np.log(np.maximum(theta, 1e-22))

    def value(self, x: FloatArray) -> FloatArray:
        return logs.log1p(x + self.log_theta) - self.log_theta

    def inverse(self, y: FloatArray) -> FloatArray:
        return logs.expm1(y + self.log_theta) - self.log_theta

    def slope(self, x: FloatArray) -> FloatArray:
        return -logs.one_plus(x + self.log_theta)

    def curvature(self, x: FloatArray, slope: FloatArray) -> FloatArray:
        return slope + self.log_theta

    def gap(self, x: FloatArray, step: FloatArray) -> FloatArray:
        return logs.log1p(step + self.log_theta - logs.one_plus(x + self.log_theta))

    def rise(self, x: FloatArray, gap: FloatArray) -> FloatArray:
        return gap - self.log_theta

    def shortfall(self, pair: FloatArray) -> FloatArray:
        x, y = pair + self.log_theta
        return logs.log1p(x + y - logs.one_plus(logs.add(x, y))) - self.log_theta


class Root(ConcaveMap):
    """x ** (1 / theta), which gives a dependent upper tail."""

    def __init__(self, theta: FloatArray):
        self.theta = theta
        self.log_theta = np.log(theta)
        self.decay = np.maximum((theta - 1) / theta, NEGLIGIBLE)
        self.rate = np.log(self.decay)

    def value(self, x: FloatArray) -> FloatArray:
        return x / self.theta

    def inverse(self, y: FloatArray) -> FloatArray:
        return y * self.theta

    def slope(self, x: FloatArray) -> FloatArray:
        return -self.log_theta - self.decay * x

    def curvature(self, x: FloatArray, slope: FloatArray) -> FloatArray:
        return self.rate - x

    def gap(self, x: FloatArray, step: FloatArray) -> FloatArray:
        return logs.log1p(step - x)

    def rise(self, x: FloatArray, gap: FloatArray) -> FloatArray:
        return x / self.theta + logs.expm1(gap - self.log_theta)

    def shortfall(self, pair: FloatArray) -> FloatArray:
        terms = pair / self.theta + self.loss(pair, pair[::-1])
        return logs.add(terms[0], terms[1])

    def loss(self, x: FloatArray, step: FloatArray) -> FloatArray:
        """Return 1 - g'(x + step) / g'(x)."""
        return logs.saturate(self.rate + logs.log1p(step - x))


class ShiftedRoot(ConcaveMap):
    """A `Root` from (1 - delta) ** theta to 1, scaled to map [0, 1] onto itself."""

    def __init__(self, theta: FloatArray, delta: FloatArray):
        self.root = Root(theta)
        self.delta = delta
        start = special.xlog1py(theta, -delta)
        self.rate = self.root.rate
        self.width = -np.expm1(start)
        log_width = np.log(self.width)
        # g(x) = scale * (root(offset + x) - root(offset))
        self.offset = start - log_width
        self.scale = log_width / theta - np.log(delta)

    def value(self, x: FloatArray) -> FloatArray:
        near_zero = self.scale + _power_rise(self.offset, x, 1 / self.root.theta)
        fall = np.expm1(np.log1p(self.width * np.expm1(x)) / self.root.theta)
        return _from_nearer_end(near_zero, fall / self.delta)

    def inverse(self, y: FloatArray) -> FloatArray:
        theta = self.root.theta
        near_zero = _power_rise(self.offset / theta, y - self.scale, theta)
        fall = np.expm1(np.log1p(self.delta * np.expm1(y)) * theta)
        return _from_nearer_end(near_zero, fall / self.width)

    def slope(self, x: FloatArray) -> FloatArray:
        return self.scale + self.root.slope(logs.add(self.offset, x))

    def curvature(self, x: FloatArray, slope: FloatArray) -> FloatArray:
        return self.rate - logs.add(self.offset, x)

    def gap(self, x: FloatArray, step: FloatArray) -> FloatArray:
        return self.root.gap(logs.add(self.offset, x), step)

    def rise(self, x: FloatArray, gap: FloatArray) -> FloatArray:
        return self.scale + self.root.rise(logs.add(self.offset, x), gap)

    def shortfall(self, pair: FloatArray) -> FloatArray:
        # Leibniz's rule for the second difference of z * z ** -decay. Its last term
        # is subtracted, but leaves at least about 1 / (2 theta) of the others.
        root = self.root
        offset = self.offset
        shifted = logs.add(offset, pair)
        whole = logs.add(shifted[0], pair[1])
        firsts = pair - root.decay * shifted + root.loss(shifted, pair[::-1])
        first = logs.add(firsts[0], firsts[1])
        losses = root.loss(offset, pair)
        product = offset / root.theta + losses[0] + losses[1]
        rest = offset - root.decay * whole
        rest += root.loss(offset + whole, pair[0] + pair[1])
        share = np.exp(product - first) + np.exp(rest - first)
        return self.scale + first + np.log1p(-share)


def _power_rise(x: FloatArray, step: FloatArray, power: FloatArray) -> FloatArray:
    """Return (x + step) ** power - x ** power, where x is 0 or above 1e-130."""
    growth = np.log1p(np.exp(step - x))
    return power * logs.add(x, step) + np.log(-np.expm1(-power * growth))


def _from_nearer_end(log_x: FloatArray, less_one: FloatArray) -> FloatArray:
    """Return log x, taken from x - 1 where x is near 1."""
    return np.where(less_one > -0.4, np.log1p(np.maximum(less_one, -0.4)), log_x)
