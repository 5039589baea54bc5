"""The line through a family's parameters along which its dependence moves."""

import math
from functools import partial

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.estimation import Parameter, Scale, Space
from skcopula.families.base import Family
from skcopula.families.likelihood import Sample

# The logit runs over a box that is wider by this, so that no bound is at infinity.
_MARGIN = 1e-3


def _logit(low: float, high: float, x: float) -> float:
    return math.log((x - low) / (high - x))


def _expit(low: float, high: float, z: float) -> float:
    return low + (high - low) * float(special.expit(z))


def _expit_slope(low: float, high: float, x: float) -> float:
    return (x - low) * (high - x) / (high - low)


def _on_logit_scale(parameter: Parameter) -> Parameter:
    """Return a parameter whose coordinate is the logit of its place in its box."""
    box = parameter.lower - _MARGIN, parameter.upper + _MARGIN
    maps = (partial(f, *box) for f in (_logit, _expit, _expit_slope))
    return parameter._replace(scale=Scale(*maps), limits=None)


class DependenceLine:
    """A family whose free parameters move in a straight line in its `space`.

    A ``point`` of that space is where they are when the state is zero.
    """

    def __init__(self, family: Family):
        self.static = family
        motion = family.hooks.motion
        parameters = tuple(
            _on_logit_scale(p) if p.name in motion else p for p in family.parameters
        )
        self.family = family._replace(parameters=parameters)
        space = Space(parameters, family.fixed)
        self.space = space
        self.rates = np.array([motion.get(space.names[i], 0.0) for i in space.free])
        if not self.rates.any():
            raise ValueError(
                f"The dependence of {family.name} moves through {', '.join(motion)}, "
                "which fixed= holds. Free one, or use the static model."
            )

    def theta(self, point: FloatArray, states: FloatArray) -> FloatArray:
        """Return the family's parameters, (n_states, n_params), at some states.

        Each moving parameter's logit is ``point + rate * state``.
        """
        theta = np.tile(self.space.theta(point), (len(states), 1))
        for k in np.flatnonzero(self.rates):
            _, low, high, *_ = self.family.parameters[self.space.free[k]]
            share = special.expit(point[k] + self.rates[k] * states)
            moved = low - _MARGIN + (high - low + 2 * _MARGIN) * share
            theta[:, self.space.free[k]] = np.clip(moved, low, high)
        return theta

    def static_fit(self, sample: Sample) -> FloatArray:
        """Return the parameters that fit best if nothing moves."""
        space = self.static.likelihood().space
        return space.theta(self.static.find_peaks(sample, rough=True)[0].point)
