"""The law of one column of R + T, as a table.

With f its density, and T the Student's cdf, integration by parts gives

    F(x) = T(x) + f(x) (scale_l P(R < 0 | x) - scale_u P(R > 0 | x)).

The table joins asinh(x), the log density, and the depth asinh(logit(F) / 4). In these,
power tails and exponential ones are both nearly straight.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from skcopula._kernels.distributions import laplace_t, student
from skcopula._kernels.numerics import quintics
from skcopula._typing import FloatArray

_LOGIT_SCALE = 4.0
# The table covers logits up to this, which is beyond the smallest score.
_DEEPEST = 145.0
_SPACING = 0.03
_STRETCH = 3.0
_TOLERANCE = 1e-9
_MOST_HALVINGS = 6
# A small step in the parameters moves a quantile past fewer knots than this.
_SPARE_KNOTS = 8
_INNER = slice(quintics.MARGIN, -quintics.MARGIN)


def _looked_up(knots: FloatArray, pieces: FloatArray, x: FloatArray) -> FloatArray:
    """Return a tabulated function at values of any shape, held at the table's ends."""
    inner = knots[_INNER]
    values = np.clip(x, inner[0], inner[-1]).ravel()
    quintics.interpolate(inner, pieces, values)
    return values.reshape(x.shape)


def _exact(rule: laplace_t.Rule, positions: FloatArray) -> FloatArray:
    """Return a table (3, n): these values of asinh(x), depths and log densities."""
    x = np.sinh(positions)
    given = laplace_t.posteriors(rule, x, 0.0, 1.0)
    side = np.where(x < 0, 1.0, -1.0)
    log_student = student.log_cdf(-np.abs(x), rule.nu)
    ratio = np.exp(log_student - given.log_joint) + side * given.tilt
    log_tail = given.log_joint + np.log(ratio)
    logit = side * (log_tail - np.log(-np.expm1(log_tail)))
    return np.array([positions, np.arcsinh(logit / _LOGIT_SCALE), given.log_joint])


def _depths_of(u: FloatArray) -> FloatArray:
    """Return the depths of some scores."""
    return np.arcsinh(np.log(u / (1 - u)) / _LOGIT_SCALE)


class Margin:
    """The quantiles, the density and the cdf, each to about nine digits."""

    def __init__(self, scale_l: float, scale_u: float, nu: float):
        self.rule = laplace_t.rule(scale_l, scale_u, nu, 1)
        table = _exact(self.rule, self._lattice())
        for _ in range(_MOST_HALVINGS):
            self._positions, self._depths, log_densities = table
            self._quantiles, errors = quintics.through(self._depths, self._positions)
            self._log_densities, more = quintics.through(self._depths, log_densities)
            coarse = np.flatnonzero(np.maximum(errors, more) > _TOLERANCE)
            if not len(coarse):
                break
            # Where the exponential tail gives way to the power, the bend is sharp.
            left = coarse + quintics.MARGIN
            middles = (self._positions[left] + self._positions[left + 1]) / 2
            table = np.insert(table, left + 1, _exact(self.rule, middles), axis=1)

    def _lattice(self) -> FloatArray:
        """Return values of asinh(x) that reach the deepest logit in both tails."""
        nu = self.rule.nu
        student_reach = math.sqrt(nu * math.expm1(2 * _DEEPEST / nu))
        counts = []
        for scale in (self.rule.scale_l, self.rule.scale_u):
            position = math.asinh(student_reach + _DEEPEST * scale)
            steps = math.asinh(position / _STRETCH) * _STRETCH / _SPACING
            counts.append(math.ceil(steps) + quintics.MARGIN + 1)
        places = np.arange(-counts[0], counts[1] + 1)
        return _STRETCH * np.sinh(places * (_SPACING / _STRETCH))

    def quantiles(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the quantiles of scores of any shape, and the log density there."""
        depths = _depths_of(u)
        x = np.sinh(_looked_up(self._depths, self._quantiles, depths))
        return x, _looked_up(self._depths, self._log_densities, depths)

    def quantiles_nearby(
        self, scale_l: float, scale_u: float, nu: float, u: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the `quantiles` at parameters that are a small step from these.

        That takes only those of this table's knots that the scores reach.
        """
        wanted = _depths_of(u)
        first, last = self._depths.searchsorted([wanted.min(), wanted.max()])
        spare = quintics.MARGIN + _SPARE_KNOTS
        knots = self._positions[max(first - spare, 0) : last + spare]
        rule = laplace_t.rule(scale_l, scale_u, nu, 1)
        positions, depths, log_densities = _exact(rule, knots)
        found = [
            _looked_up(depths, quintics.through(depths, values)[0], wanted)
            for values in (positions, log_densities)
        ]
        return np.sinh(found[0]), found[1]

    @cached_property
    def _inverse(self) -> FloatArray:
        """The pieces of the depth, against asinh(x)."""
        return quintics.through(self._positions, self._depths)[0]

    def cdf(self, x: FloatArray) -> FloatArray:
        """Return the scores of values of any shape."""
        depths = _looked_up(self._positions, self._inverse, np.arcsinh(x))
        return special.expit(_LOGIT_SCALE * np.sinh(depths))


@lru_cache(maxsize=32)
def laplace_t_margin(scale_l: float, scale_u: float, nu: float) -> Margin:
    """Return the table for these parameters, which is built once."""
    return Margin(scale_l, scale_u, nu)
