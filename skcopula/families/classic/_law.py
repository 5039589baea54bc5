"""A classical family in any of its rotations."""

from functools import cached_property

import numpy as np
from scipy import special

from skcopula._typing import FloatArray, IntArray
from skcopula.estimation import Law, TailLimit
from skcopula.families.classic import _logs as logs
from skcopula.families.classic._formulas import FORMULAS, Formulas
from skcopula.families.classic._limits import LIMITS

#: Which columns each rotation replaces by 1 - u. A quarter turn also swaps them.
_FLIPS = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}
# No conditional quantile's logit is beyond this: the least is about 1e-122.
_WIDEST = 300.0
# Quantiles are found this many at a time, which keeps a large sample in the cache.
_CHUNK = 8192


class ClassicLaw(Law):
    """A rotated family. ``theta`` is one parameter vector, or a row for each point.

    `tail`, `kendall_tau` and `spearman_rho` need one vector.
    """

    def __init__(self, family: str, rotation: int, theta: FloatArray):
        self.family = family
        self.rotation = rotation
        self.theta = theta
        self._flips = _FLIPS[rotation]

    def _transposed(self) -> FloatArray:
        """Return the parameters at which the unrotated family has swapped columns."""
        return self.theta[..., [1, 0, 2]] if self.family == "tawn" else self.theta

    @cached_property
    def _formulas(self) -> Formulas:
        """The copula that is left when the flips are undone."""
        theta = self._transposed() if self.rotation % 180 else self.theta
        return FORMULAS[self.family](*theta.T)

    def _formulas_of(self, rows: IntArray) -> Formulas:
        """Return `_formulas` for some of the points."""
        if self.theta.ndim == 1 or len(self.theta) == 1:
            return self._formulas
        return ClassicLaw(self.family, self.rotation, self.theta[rows])._formulas  # noqa: SLF001

    def _sizes(self, u: FloatArray) -> FloatArray:
        """Return log(1 - u) with the flips undone, of shape (2, n_rows)."""
        sizes = np.empty((2, len(u)))
        for axis, flip in enumerate(self._flips):
            sizes[axis] = np.log(u[:, axis]) if flip else np.log1p(-u[:, axis])
        return sizes

    def log_pdf(self, u: FloatArray) -> FloatArray:
        with np.errstate(over="ignore", divide="ignore"):
            return self._formulas.density(self._sizes(u))

    def log_cdf(self, u: FloatArray) -> FloatArray:
        if self.rotation == 90:
            return self.swapped().log_cdf(u[:, ::-1])
        formulas = self._formulas
        sizes = self._sizes(u)
        with np.errstate(over="ignore", divide="ignore"):
            if self.rotation == 0:
                return logs.one_minus(formulas.union(sizes))
            corner = formulas.overlap if self.rotation == 180 else formulas.excess
            return np.minimum(corner(sizes), 0)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        with np.errstate(over="ignore", divide="ignore"):
            hazard = self._formulas.hazard(self._sizes(u))
            return logs.saturate(hazard) if self._flips[1] else -np.exp(hazard)

    def hinv(self, u: FloatArray) -> FloatArray:
        logits = np.empty(len(u))
        with np.errstate(over="ignore", divide="ignore"):
            given, level = self._sizes(u)
            hazard = logs.desaturate(level)
            for start in range(0, len(u), _CHUNK):
                rows = np.arange(start, min(start + _CHUNK, len(u)))
                self._solve(given[rows], hazard[rows], rows, logits)
        return special.expit(-logits if self._flips[1] else logits)

    def _solve(
        self, given: FloatArray, target: FloatArray, rows: IntArray, out: FloatArray
    ) -> None:
        """Write the unflipped logit(u2) at which `Formulas.hazard` is the target.

        ``given``, which is log(1 - u1), and ``target`` have a value for each of the
        ``rows`` of ``out``. The hazard is nearly linear on either side of u2 = u1, so
        Newton's method starts there. A step that leaves the bracket, or stalls,
        bisects instead.
        """
        z = logs.one_minus(given) - given
        low = np.full(len(z), -_WIDEST)
        high = np.full(len(z), _WIDEST)
        last_step = step_before = np.full(len(z), np.inf)
        while len(rows):
            formulas = self._formulas_of(rows)
            above = -logs.one_plus(z)
            sizes = np.array([given, above])
            hazard = formulas.hazard(sizes)
            miss = hazard - target
            low = np.where(miss > 0, z, low)
            high = np.where(miss > 0, high, z)
            slope = formulas.density(sizes) + np.exp(hazard) - hazard + z + 2 * above
            step = miss * np.exp(np.minimum(-slope, 100))
            ahead = z + step
            length = np.abs(step)
            # A NaN ends its row's search too, and reaches the caller's check.
            going = (length > 1e-9) & (high - low > 1e-13)
            out[rows] = np.clip(ahead, low, high)
            trusted = (low < ahead) & (ahead < high) & (length < step_before / 2)
            ahead = np.where(trusted, ahead, (low + high) / 2)
            step_before = last_step[going]
            last_step = np.abs(ahead - z)[going]
            z = ahead[going]
            given = given[going]
            target = target[going]
            rows = rows[going]
            low = low[going]
            high = high[going]

    def tail(self, lower: bool) -> TailLimit:
        corners = LIMITS[self.family](*self.theta.tolist())
        by_turn = [corners.lower, corners.low_high, corners.upper, corners.high_low]
        degrees = self.rotation if lower else self.rotation + 180
        return by_turn[int(degrees) // 90 % 4]

    def swapped(self) -> Law:
        return ClassicLaw(self.family, -self.rotation % 360, self._transposed())

    def reflected(self) -> Law:
        return ClassicLaw(self.family, (self.rotation + 180) % 360, self.theta)

    def flipped(self, axis: int) -> Law:
        """Return the law with column ``axis`` replaced by 1 minus itself."""
        rotation = ((90, 270)[axis] - self.rotation) % 360
        return ClassicLaw(self.family, rotation, self._transposed())

    def kendall_taus(self) -> FloatArray:
        """Return Kendall's tau for each row of parameters."""
        taus = np.maximum(self._formulas.kendall_tau(), 0)
        return 0.0 - taus if self.rotation % 180 else taus

    def kendall_tau(self) -> float:
        return float(self.kendall_taus().item())
