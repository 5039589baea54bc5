"""Parameters, their search boxes, and the coordinates that the optimiser moves in."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import NamedTuple

import numpy as np

from skcopula._typing import BoolArray, FloatArray

_STEP = 1e-5


class Scale(NamedTuple):
    """An increasing map on which a likelihood is closer to quadratic."""

    forward: Callable[[float], float]
    inverse: Callable[[float], float]
    #: The derivative of the inverse, as a function of the parameter.
    slope: Callable[[float], float]

    def __repr__(self) -> str:
        return f"Scale({self.forward.__name__})"


# These have names, and are no lambdas, so that a model that holds them pickles.
def _one(x: float) -> float:
    return 1.0


def _log_distance_to_one(x: float) -> float:
    return -math.log1p(-x)


def _at_log_distance(z: float) -> float:
    return -math.expm1(-z)


LINEAR = Scale(float, float, _one)
LOG = Scale(math.log, math.exp, float)
ASINH = Scale(math.asinh, math.sinh, partial(math.hypot, 1))
#: For a likelihood that is singular at 1 and regular at its lower bound.
BELOW_ONE = Scale(_log_distance_to_one, _at_log_distance, partial(operator.sub, 1))


class Parameter(NamedTuple):
    """One parameter of a family, with the bounds that a fit searches between.

    Parameters
    ----------
    name : str
        Its name in ``params_``.
    lower, upper : float
        The bounds, which a fit may reach.
    scale : Scale, optional
        The coordinate in which the optimiser moves it; linear by default.
    limits : (float, float), optional
        A wider range for values that the user gives, where the numerics allow one.
    """

    name: str
    lower: float
    upper: float
    scale: Scale = LINEAR
    limits: tuple[float, float] | None = None

    def check(self, value: object) -> float:
        """Return a value that the user gave, if it is in range.

        Parameters
        ----------
        value : float
            Anything else is a ValueError.
        """
        lower, upper = self.limits or (self.lower, self.upper)
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"{self.name} must be a number, not {value!r}.")
        if not lower <= float(value) <= upper:
            raise ValueError(
                f"{self.name}={value} is out of range. "
                f"Give a value between {lower:g} and {upper:g}."
            )
        return float(value)


class Space:
    """The box of a family's free parameters, once some are held fixed.

    ``theta`` always holds every parameter in its own units. A ``point`` holds only
    the free ones, each on its `Scale`.
    """

    def __init__(
        self, parameters: tuple[Parameter, ...], fixed: Mapping[str, float] | None
    ):
        fixed = {} if fixed is None else fixed
        self.parameters = parameters
        self.fixed = fixed
        self.names = [parameter.name for parameter in parameters]
        if not isinstance(fixed, Mapping):
            raise ValueError(
                f"fixed must be a dict like {{{self.names[0]!r}: 0.5}}, not {fixed!r}."
            )
        unknown = [name for name in fixed if name not in self.names]
        if unknown:
            raise ValueError(
                f"There is no parameter {unknown[0]!r}. "
                f"Choose among {', '.join(self.names)}."
            )
        self.free = np.flatnonzero([name not in fixed for name in self.names])
        self._free = [parameters[i] for i in self.free]
        self._template = [
            p.check(fixed[p.name]) if p.name in fixed else math.nan for p in parameters
        ]
        self.lower = np.array([p.scale.forward(p.lower) for p in self._free])
        self.upper = np.array([p.scale.forward(p.upper) for p in self._free])
        columns = self.free.tolist(), self.lower.tolist(), self.upper.tolist()
        # For each free parameter: itself, its index, and its bounds on its scale.
        self._coordinates = list(zip(self._free, *columns, strict=True))

    def holding(self, values: Mapping[str, float]) -> "Space":
        """Return the space in which these parameters are fixed too."""
        return Space(self.parameters, {**self.fixed, **values})

    def theta(self, point: FloatArray) -> FloatArray:
        """Return all parameters at a point, or at each row of points."""
        if point.ndim == 2:
            rows = [self._theta(row) for row in point.tolist()]
            return np.array(rows).reshape(-1, len(self.names))
        return np.array(self._theta(point.tolist()))

    def _theta(self, point: list[float]) -> list[float]:
        """Return `theta` of one point. Lists of floats are faster here than arrays."""
        theta = self._template.copy()
        for (p, i, low, high), z in zip(self._coordinates, point, strict=True):
            # Bounds are met exactly, whatever the round trip through the scale does.
            if z <= low:
                theta[i] = p.lower
            elif z >= high:
                theta[i] = p.upper
            else:
                theta[i] = min(max(p.scale.inverse(z), p.lower), p.upper)
        return theta

    def point(self, theta: FloatArray) -> FloatArray:
        """Return the point of the box nearest to some parameters, or to each row."""
        theta = np.asarray(theta)
        if theta.ndim == 2:
            rows = [self._point(row) for row in theta.tolist()]
            return np.array(rows).reshape(len(theta), len(self.free))
        return np.array(self._point(theta.tolist()))

    def _point(self, theta: list[float]) -> list[float]:
        """Return the `point` of one vector of parameters."""
        return [
            p.scale.forward(min(max(theta[i], p.lower), p.upper))
            for p, i, _, _ in self._coordinates
        ]

    def steps(self, point: FloatArray, size: float) -> FloatArray:
        """Return a small step in each coordinate, backward where it meets a bound."""
        return np.where(point + size > self.upper, -size, size)

    def jacobian(self, theta: FloatArray) -> FloatArray:
        """Return the derivative of ``theta`` in the point, (n_parameters, n_free)."""
        matrix = np.zeros((len(theta), len(self._free)))
        values = theta.tolist()
        for k, (p, i, _, _) in enumerate(self._coordinates):
            matrix[i, k] = p.scale.slope(values[i])
        return matrix

    def stretches(self, theta: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return d theta / dz and d log(d theta / dz) / dz, both (n_free,).

        Here z is a parameter's coordinate. They carry a gradient and a Hessian from the
        parameters to the point.
        """
        found = np.empty((2, len(self._free)))
        values = theta.tolist()
        for k, (p, i, _, _) in enumerate(self._coordinates):
            behind = p.scale.slope(values[i] - _STEP)
            ahead = p.scale.slope(values[i] + _STEP)
            found[:, k] = p.scale.slope(values[i]), (ahead - behind) / (2 * _STEP)
        return found[0], found[1]

    def at_bound(self, theta: FloatArray) -> BoolArray:
        """Return, for every parameter, whether it is free and on a bound."""
        point = self.point(theta)
        flags = np.zeros(np.shape(theta), dtype=bool)
        distance = np.minimum(point - self.lower, self.upper - point)
        flags[..., self.free] = distance < 1e-7
        return flags
