"""What each point contributes to a log-likelihood, censored or not.

Results are tables of terms: a row for each point, which holds a logarithm and then as
many of its derivatives as the law gives, perhaps none. `Censoring` says which point
contributes what.
"""

import numpy as np
from scipy import special

from skcopula._kernels.numerics.log_gradients import combine, subtract
from skcopula._typing import FloatArray, IntArray
from skcopula.core import inside
from skcopula.estimation import Law, graded_rule
from skcopula.families.likelihood._censoring import DENSITY, Regions, Strip

_NODES, _WEIGHTS = graded_rule(48)


def _as_table(values: FloatArray) -> FloatArray:
    """Give values of shape (n_rows,), which have no gradients, one column."""
    return np.ascontiguousarray(values[:, None]) if values.ndim == 1 else values


class Contributions:
    """The log contributions of some points, as a function of the law.

    A fit calls it a hundred times, so all that the law does not affect is done once.
    """

    def __init__(
        self,
        regions: Regions | None,
        u: FloatArray,
        kinds: IntArray,
        exchangeable: bool,
    ):
        self.n_rows = len(u)
        self.rest = regions and regions.rest()
        if regions is None:
            self.points = u
            return
        self.exact = np.flatnonzero(kinds == DENSITY)
        self.points = u[self.exact]
        strips = regions.strips
        extreme = np.where(kinds <= 2, u[:, 0], u[:, 1])
        if exchangeable:
            # The strips of the second axis are then those of the first.
            kinds = np.where(kinds > 2, kinds - 2, kinds)
            strips = strips[:2]
        self.intervals = []
        for kind, strip in enumerate(strips, start=1):
            rows = np.flatnonzero(kinds == kind)
            if len(rows):
                self.intervals.append(_Intervals(strip, rows, extreme[rows]))

    def __call__(self, law: Law) -> FloatArray:
        """Return the terms, of shape (n_rows, 1 + n_derivatives)."""
        if self.rest is None:
            return _as_table(law.log_pdf(self.points))
        constant, signs, corners = self.rest
        rest = combine(constant, signs, _as_table(law.log_cdf(corners)))
        result = np.empty((self.n_rows, len(rest)))
        result[:] = rest
        if len(self.exact):
            result[self.exact] = _as_table(law.log_pdf(self.points))
        for intervals in self.intervals:
            intervals.write(law, result)
        return result


class _Intervals:
    """log P(start < U2 <= stop | U1 = u1) along one strip, in relative accuracy.

    The h-function is near 1 at both ends of the interval when U2 probably lies below
    it. The difference then comes from the reflected law, where both are near 0. If
    neither law keeps enough digits, the density is integrated instead.
    """

    def __init__(self, strip: Strip, rows: IntArray, u1: FloatArray):
        self.strip = strip
        self.rows = rows
        self.u1 = u1
        direct = np.empty((len(u1), 2, 2))
        direct[:, :, 0] = u1[:, None]
        direct[:, :, 1] = (strip.start, strip.stop)
        #: The ends of each interval, by whether the law is reflected.
        self.ends = {False: inside(direct), True: inside(1 - direct[:, ::-1])}

    def write(self, law: Law, out: FloatArray) -> None:
        """Write the strip's terms to their rows of the table ``out``."""
        strip = self.strip
        rows = self.rows
        law = law.swapped() if strip.axis else law
        left: slice | IntArray = slice(None)
        for reflect in (strip.is_low, not strip.is_low):
            view = law.reflected() if reflect else law
            points = self.ends[reflect][left].reshape(-1, 2)
            ends = _as_table(view.log_hfunc(points))
            inexact = subtract(ends, 1e5 * view.resolution, rows[left], out)
            if not len(inexact):
                return
            left = np.arange(len(rows))[left][inexact]
        out[rows[left]] = _integral(law, self.u1[left], strip.start, strip.stop)


def _integral(law: Law, u1: FloatArray, start: float, stop: float) -> FloatArray:
    """Return the terms of the integral of c(u1, u2) over u2 from start to stop.

    ``u1`` has shape (n_rows,). The rule is graded in the logit of u2.
    """
    left, right = special.logit(np.clip([start, stop], 1e-12, 1 - 1e-12))
    u2 = special.expit(left + (right - left) * _NODES)
    points = np.column_stack([np.repeat(u1, len(u2)), np.tile(u2, len(u1))])
    table = _as_table(law.log_pdf(points)).reshape(len(u1), len(u2), -1)
    terms = table[:, :, 0] + np.log((right - left) * _WEIGHTS * u2 * (1 - u2))
    result = np.einsum("ij,ijk->ik", special.softmax(terms, axis=1), table)
    result[:, 0] = special.logsumexp(terms, axis=1)
    return result
