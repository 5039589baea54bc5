"""A law with its own parameters at each point."""

import itertools
from collections.abc import Callable

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.estimation import Law, TailLimit


def equal_rows(theta: FloatArray) -> list[IntArray]:
    """Group the rows of ``theta``, of shape (n_rows, n_params), that are equal.

    Return each group's row numbers, in the order of their first rows. NaN equals NaN.
    """
    filled = np.nan_to_num(theta, nan=np.inf)
    order = np.lexsort(filled.T)
    changes = 1 + np.flatnonzero((filled[order[1:]] != filled[order[:-1]]).any(axis=1))
    edges = itertools.pairwise([0, *changes.tolist(), len(theta)])
    return sorted((order[start:stop] for start, stop in edges), key=lambda g: g[0])


class RowLaws(Law):
    """The laws of any family at rows of parameters, one row for each point.

    It builds a law for each distinct row. A family may also give one law ``at_once``,
    whose density and h-function take all the rows together.
    """

    def __init__(
        self,
        law: Callable[[FloatArray], Law],
        theta: FloatArray,
        at_once: Law | None = None,
    ):
        self.law = law
        self.theta = theta
        self.at_once = at_once

    def _mapped(self, change: Callable[[Law], Law]) -> Law:
        """Return the law in which ``change`` is applied to that of every row."""
        at_once = self.at_once and change(self.at_once)
        return RowLaws(lambda row: change(self.law(row)), self.theta, at_once)

    def _each(self, method: str, u: FloatArray) -> FloatArray:
        """Call a method of each group's law on that group's points."""
        values = np.empty(len(u))
        for rows in equal_rows(self.theta):
            values[rows] = getattr(self.law(self.theta[rows[0]]), method)(u[rows])
        return values

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return self.at_once.log_pdf(u) if self.at_once else self._each("log_pdf", u)

    def log_cdf(self, u: FloatArray) -> FloatArray:
        return self._each("log_cdf", u)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        return self.at_once.log_hfunc(u) if self.at_once else self._each("log_hfunc", u)

    def corner(self, u: FloatArray) -> FloatArray:
        return self._each("corner", u)

    def hinv(self, u: FloatArray) -> FloatArray:
        return self._each("hinv", u)

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        draws = np.empty((n_samples, 2))
        for rows in equal_rows(self.theta):
            draws[rows] = self.law(self.theta[rows[0]]).sample(len(rows), rng)
        return draws

    def tail(self, lower: bool) -> TailLimit:
        raise TypeError("Each row has its own limits. Ask the law of one row.")

    def swapped(self) -> Law:
        return self._mapped(lambda law: law.swapped())

    def reflected(self) -> Law:
        return self._mapped(lambda law: law.reflected())

    def flipped(self, axis: int) -> Law:
        return self._mapped(lambda law: law.flipped(axis))
