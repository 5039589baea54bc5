"""The unrotated classical families but Frank's, in relative accuracy everywhere.

Think of the events A = {U1 > u1} and B = {U2 > u2} as two overlapping sets. An
Archimedean family gives them the sizes phi(u1) and phi(u2) and no overlap, and passes
the sizes of A, B and their union through concave maps, which end at probabilities.
Each map's own differences carry along the size of B without A, and that of the
overlap, as sums of positive terms. So no corner is found by subtraction.

Every size is a logarithm, and ``sizes`` has shape (2, n_rows): A's, and then B's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.families.classic import _logs as logs
from skcopula.families.classic._maps import (
    NEGLIGIBLE,
    ConcaveMap,
    Logarithm,
    Root,
    Saturation,
    ShiftedRoot,
)

# The trapezoid rule in the logit, which converges geometrically whatever the ends do.
_LOGITS = np.linspace(-40, 40, 401)[:, None]
#: The logarithms of a rule's nodes on (0, 1), as a column. Reversed, those of 1 - u.
LOG_NODES = special.log_expit(_LOGITS)
WEIGHTS = special.softmax(LOG_NODES + LOG_NODES[::-1]).ravel()


class _Derivatives(NamedTuple):
    """The size L of the union, as a function of the sizes x and y of the sets."""

    union: FloatArray
    slopes: FloatArray | float  #: L_x L_y
    mixed: FloatArray | None  #: -L_xy / (L_x L_y), or None for 0


class Formulas:
    """The Archimedean copula whose inverse generator is 1 minus a chain of maps.

    The innermost map comes first. The hooks that begin with ``_inner`` say how the
    sets overlap before it.
    """

    def __init__(self, *maps: ConcaveMap):
        self.maps = maps

    def _stages(self, sizes: FloatArray) -> list[FloatArray]:
        """Return the sizes that enter each map."""
        stages = []
        for g in reversed(self.maps):
            sizes = g.inverse(sizes)
            stages.append(sizes)
        return stages[::-1]

    def _inner_union(self, sizes: FloatArray) -> FloatArray:
        """Return the size of the union."""
        return logs.add(sizes[0], sizes[1])

    def _inner_overlap(self, sizes: FloatArray) -> FloatArray | None:
        """Return the size of the overlap, or None if there is none."""
        return None

    def _inner_excess(self, sizes: FloatArray) -> FloatArray:
        """Return the size of B without A."""
        return sizes[1]

    def _inner_hazard(self, sizes: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        """Return the excess, and -log of the union's slope in A's size (None for 0)."""
        return sizes[1], None

    def _inner_derivatives(self, sizes: FloatArray) -> _Derivatives:
        """Return the union with its derivatives."""
        return _Derivatives(self._inner_union(sizes), 0.0, None)

    def union(self, sizes: FloatArray) -> FloatArray:
        """Return log P(A or B), which keeps the digits of its complement."""
        union = self._inner_union(self._stages(sizes)[0])
        for g in self.maps:
            union = g.value(union)
        return union

    def excess(self, sizes: FloatArray) -> FloatArray:
        """Return log P(B and not A)."""
        stages = self._stages(sizes)
        excess = self._inner_excess(stages[0])
        for g, stage in zip(self.maps, stages, strict=True):
            excess = g.rise(stage[0], g.gap(stage[0], excess))
        return excess

    def overlap(self, sizes: FloatArray) -> FloatArray:
        """Return log P(A and B)."""
        stages = self._stages(sizes)
        union = self._inner_union(stages[0])
        inner = self._inner_overlap(stages[0])
        for g, stage in zip(self.maps, stages, strict=True):
            overlap = g.shortfall(stage)
            if inner is not None:
                overlap = logs.add(overlap, g.rise(union, g.gap(union, inner)))
            if g is not self.maps[-1]:
                union = g.value(union)
                inner = overlap
        return overlap

    def hazard(self, sizes: FloatArray) -> FloatArray:
        """Return log(-log h), which keeps the digits of both h and 1 - h."""
        stages = self._stages(sizes)
        excess, inner = self._inner_hazard(stages[0])
        for g, stage in zip(self.maps, stages, strict=True):
            gap = g.gap(stage[0], excess)
            hazard = logs.add(inner, gap + g.rate)
            if g is not self.maps[-1]:
                excess = g.rise(stage[0], gap)
                inner = hazard
        return hazard

    def density(self, sizes: FloatArray) -> FloatArray:
        """Return the log density."""
        stages = self._stages(sizes)
        union, slopes, inner = self._inner_derivatives(stages[0])
        for g, stage in zip(self.maps, stages, strict=True):
            slope = g.slope(union)
            own = g.slope(stage)
            slopes = slopes + (slope - own[0]) + (slope - own[1])
            mixed = logs.add(inner, g.curvature(union, slope)) - slope
            if g is not self.maps[-1]:
                union = g.value(union)
                inner = mixed
        return slopes + mixed

    def kendall_tau(self) -> FloatArray:
        """Return 1 + 4 times the integral of phi / phi', for each set of parameters."""
        with np.errstate(over="ignore", divide="ignore"):
            stages = self._stages(LOG_NODES)
            slopes = [g.slope(x) for g, x in zip(self.maps, stages, strict=True)]
        return 1 - 4 * WEIGHTS @ np.exp(sum(slopes, stages[0]))


class BB1(Formulas):
    """Gumbel's copula at theta = 0, and Clayton's at delta = 1."""

    def __init__(self, theta: FloatArray | None, delta: FloatArray | None):
        # A parameter that is None is at that bound, where its map is the identity.
        lower = [] if theta is None else [Logarithm(theta)]
        upper = [] if delta is None else [Root(delta)]
        super().__init__(*upper, *lower, Saturation())
        self.theta = 0.0 if theta is None else theta
        self.delta = 1.0 if delta is None else delta

    def kendall_tau(self) -> FloatArray:
        numerator = self.delta * self.theta + 2 * (self.delta - 1)
        return np.atleast_1d(numerator / (self.delta * (self.theta + 2)))


class Tawn(Formulas):
    """Tawn's copula: the shares psi1 and psi2 of the sets overlap as in Gumbel's."""

    def __init__(self, psi1: FloatArray, psi2: FloatArray, theta: FloatArray):
        super().__init__(Saturation())
        self.root = Root(theta)
        psi = np.maximum(np.array([psi1, psi2]).reshape(2, -1), NEGLIGIBLE)
        self.shared = np.log(psi)
        self.alone = special.log1p(-psi)

    def _powers(self, sizes: FloatArray) -> FloatArray:
        """Return the shared parts, on the scale where they do not overlap."""
        return self.root.inverse(sizes + self.shared)

    def _inner_union(self, sizes: FloatArray) -> FloatArray:
        x, y = self._powers(sizes)
        return self._with_the_rest(sizes, self.root.value(logs.add(x, y)))

    def _with_the_rest(self, sizes: FloatArray, shared: FloatArray) -> FloatArray:
        """Return the union, given that of the shared parts."""
        alone = sizes + self.alone
        return logs.add(alone[0], logs.add(alone[1], shared))

    def _inner_overlap(self, sizes: FloatArray) -> FloatArray:
        return self.root.shortfall(self._powers(sizes))

    def _inner_excess(self, sizes: FloatArray) -> FloatArray:
        x, y = self._powers(sizes)
        return self._excess_at(sizes, x, self.root.gap(x, y))

    def _excess_at(
        self, sizes: FloatArray, x: FloatArray, gap: FloatArray
    ) -> FloatArray:
        """Return the excess, given the first of `_powers` and its gap to their sum."""
        return logs.add(sizes[1] + self.alone[1], self.root.rise(x, gap))

    def _inner_hazard(self, sizes: FloatArray) -> tuple[FloatArray, FloatArray]:
        x, y = self._powers(sizes)
        gap = self.root.gap(x, y)
        hazard = self.root.rate + gap
        # The slope is 1 - psi1 + psi1 exp(-hazard). These are its odds against.
        slope = logs.add(self.alone[0], self.shared[0] - np.exp(hazard))
        odds = self.shared[0] + logs.saturate(hazard) - slope
        return self._excess_at(sizes, x, gap), logs.log1p(odds)

    def _inner_derivatives(self, sizes: FloatArray) -> _Derivatives:
        root = self.root
        powers = self._powers(sizes)
        total = logs.add(powers[0], powers[1])
        shared = root.value(total)
        parts = self.shared + root.decay * (powers - total)
        both = logs.add(self.alone, parts)
        slopes = both[0] + both[1]
        mixed = parts[0] + parts[1] + (root.rate + root.log_theta) - shared - slopes
        return _Derivatives(self._with_the_rest(sizes, shared), slopes, mixed)

    def kendall_tau(self) -> FloatArray:
        # The integral over Pickands' function, in the first set's share of `_powers`.
        odds = self.alone - self.shared
        theta = self.root.theta
        first = np.exp(odds[0] + LOG_NODES / theta)
        second = np.exp(odds[1] + LOG_NODES[::-1] / theta)
        tau = (theta - 1) / theta * (WEIGHTS @ (1 / (1 + first + second)))
        return np.where(self.shared.min(axis=0) > np.log(NEGLIGIBLE), tau, 0.0)


#: Each family's formulas, from its parameters in order.
FORMULAS: dict[str, Callable[..., Formulas]] = {
    "clayton": lambda theta: BB1(theta, None),
    "gumbel": lambda theta: BB1(None, theta),
    "joe": lambda theta: Formulas(Saturation(), Root(theta)),
    "bb1": BB1,
    "bb6": lambda theta, delta: Formulas(Root(delta), Saturation(), Root(theta)),
    "bb7": lambda theta, delta: Formulas(Logarithm(delta), Saturation(), Root(theta)),
    "bb8": lambda theta, delta: Formulas(Saturation(), ShiftedRoot(theta, delta)),
    "tawn": Tawn,
}
