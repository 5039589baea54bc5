"""A family of pairs as the search, and the models that build on it, see it."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray
from skcopula.core import inside
from skcopula.estimation import REACH, Law, Parameter, Peak, Space, find_peaks
from skcopula.families.base._row_laws import equal_rows
from skcopula.families.likelihood import Regions, Sample, classified
from skcopula.families.likelihood._likelihood import Curvatures, Likelihood


class Hooks(NamedTuple):
    """What a family's class writes, all before any rotation. See `BaseCopula`."""

    law: Callable[[FloatArray], Law]
    row_law: Callable[[FloatArray], Law]
    law_with_gradient: Callable[[FloatArray, FloatArray], Law] | None
    curvatures: Curvatures | None
    starts: Callable[[float, Sequence[FloatArray]], Sequence[ArrayLike]]
    small_sample_starts: Callable[[float], Sequence[ArrayLike]]
    nearby_starts: Callable[[FloatArray], Sequence[ArrayLike]]
    censored_starts: Callable[[FloatArray], Sequence[ArrayLike]]
    exchangeable: bool
    motion: Mapping[str, float]
    condensed_size: int


class Sweep(NamedTuple):
    """How to search a sample that overlaps the last one, as the windows of a path do.

    A maximum that lasts gives several searches a chance to find it. So once some are
    known, a search begins on a smaller condensed sample, and tries only one in
    ``turns`` of the starts. Which ones depends on ``turn``, the number of the search.
    """

    reach: float  #: maxima that are this many log units below the best are wanted too
    known: Sequence[Peak] = ()  #: best first
    turn: int = 0
    turns: int = 1
    #: Whether slight maxima may be passed over, as differing too little from others.
    is_brief: bool = False

    def share(self, starts: list[FloatArray]) -> list[FloatArray]:
        """Return the starts whose turn it is, at least two if there are so many."""
        turns = max(min(self.turns, len(starts) // 2), 1)
        # Starts often come in pairs of opposite signs, and a turn takes some of each.
        places = [(i + i // turns - self.turn) % turns for i in range(len(starts))]
        return [start for start, place in zip(starts, places, strict=True) if not place]


_ALONE = Sweep(REACH)


def _rotated(law: Law, degrees: int) -> Law:
    """Return a law turned anticlockwise by a multiple of 90 degrees."""
    if degrees % 180:
        return law.swapped().flipped(degrees // 180)
    return law.reflected() if degrees else law


class Family(NamedTuple):
    """A family under an estimator's settings, with no data and no estimate."""

    name: str
    parameters: tuple[Parameter, ...]
    hooks: Hooks
    #: A family that this one becomes when its further parameters are zero.
    nested: "Family | None"
    rotation: int
    fixed: Mapping[str, float] | None
    regions: Regions | None

    @property
    def names(self) -> list[str]:
        """The names of the parameters."""
        return [parameter.name for parameter in self.parameters]

    def law(self, theta: FloatArray) -> Law:
        """Return the rotated law.

        ``theta`` has shape (n_params,), or (n_rows, n_params) for a law with its own
        parameters at each point.
        """
        build = self.hooks.law if theta.ndim == 1 else self.hooks.row_law
        return _rotated(build(theta), self.rotation)

    def _law_with_gradient(self, theta: FloatArray, basis: FloatArray) -> Law:
        """Return the rotated law with gradients, for a ``basis`` as in `ClosedLaw`."""
        assert self.hooks.law_with_gradient is not None
        return _rotated(self.hooks.law_with_gradient(theta, basis), self.rotation)

    def likelihood(self) -> Likelihood:
        """Return the likelihood, ready for any sample."""
        return Likelihood(
            self.law,
            self.hooks.law_with_gradient and self._law_with_gradient,
            Space(self.parameters, self.fixed),
            self.regions,
            self.hooks.exchangeable and not self.rotation % 180,
            self.hooks.condensed_size,
            None if self.rotation or self.regions else self.hooks.curvatures,
        )

    def contributions(
        self, theta: FloatArray, u: FloatArray, regions: Regions | None
    ) -> FloatArray:
        """Return each point's log contribution under its own row of parameters.

        ``theta`` has shape (n_rows, n_params), and ``u`` (n_rows, 2).
        """
        if regions is None:
            return self.law(theta).log_pdf(u)
        likelihood = self._replace(regions=regions).likelihood()
        sample = classified(u, np.ones(len(u)), regions)
        values = np.empty(len(u))
        for rows in equal_rows(theta):
            values[rows] = likelihood.on(sample.take(rows)).values(theta[rows[0]])
        return values

    def starts(
        self, sample: Sample, nested: Sequence[FloatArray], is_small: bool = True
    ) -> list[FloatArray]:
        """Return the parameters that a search of this sample climbs from.

        ``nested`` holds the maxima of the nested family, as parameters of this one.
        """
        correlation = sample.correlation() * (-1 if self.rotation % 180 else 1)
        more = self.hooks.small_sample_starts(correlation) if is_small else ()
        return list(map(np.asarray, [*self.hooks.starts(correlation, nested), *more]))

    def nearby_starts(self, theta: FloatArray) -> list[FloatArray]:
        """Return starts where a slightly higher maximum may lie beside this one."""
        more = () if self.regions is None else self.hooks.censored_starts(theta)
        return list(map(np.asarray, [*self.hooks.nearby_starts(theta), *more]))

    def find_peaks(
        self, sample: Sample, rough: bool = False, sweep: Sweep = _ALONE
    ) -> list[Peak]:
        """Return the highest maxima of the likelihood, best first."""
        if self.rotation and self.regions is None:
            # Turning the points back gives exactly the family's own search.
            u = sample.u[:, ::-1] if self.rotation % 180 else sample.u
            is_flipped = self.rotation > 90, self.rotation < 270
            u = inside(np.where(is_flipped, 1 - u, u))
            turned = sample._replace(u=u.copy("C"))
            return self._replace(rotation=0).find_peaks(turned, rough, sweep)
        likelihood = self.likelihood()
        nested = self._nested_maxima(sample)
        if sweep.known and self.regions is None:
            size = likelihood.condensed_size // (5 if sweep.is_brief else 2)
            likelihood = likelihood._replace(condensed_size=size)
        is_large = sample.effective_size() > 2 * self.hooks.condensed_size
        is_smooth = is_large and self.regions is None
        starts = sweep.share(self.starts(sample, nested, not is_smooth))
        nearby = (lambda theta: ()) if sweep.is_brief else self.nearby_starts
        surface = likelihood.on(sample)
        peaks = find_peaks(
            surface, starts, nested[:1], nearby, rough, sweep.known, sweep.reach
        )
        if not peaks:
            raise ValueError(
                f"{self.name} has no finite likelihood on these data at any start. "
                "Look for scores very close to 0 or 1, or choose another family."
            )
        return peaks

    def _nested_maxima(self, sample: Sample) -> list[FloatArray]:
        """Return the maxima of the nested family, as parameters of this one."""
        inner = self.nested
        if inner is None:
            return []
        fixed = {k: v for k, v in (self.fixed or {}).items() if k in inner.names}
        inner = inner._replace(
            rotation=self.rotation, fixed=fixed, regions=self.regions
        )
        space = inner.likelihood().space
        found = [
            dict(zip(inner.names, space.theta(peak.point), strict=True))
            for peak in inner.find_peaks(sample)
        ]
        return [
            np.array([peak.get(name, 0.0) for name in self.names]) for peak in found
        ]
