"""What the rest of the package needs to know of a copula at given parameters."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core import LARGEST, SMALLEST, inside
from skcopula.core.tails import Tail


class TailLimit(NamedTuple):
    """The limiting coefficients of one tail, as a `Law` returns them.

    Parameters
    ----------
    chi : float
        The chance that one variable is extreme, given that the other is.
    eta : float
        The coefficient of tail dependence, which is 1 if `chi` is positive.
    """

    chi: float
    eta: float


class Law(ABC):
    """A copula at given parameter values, which a new family writes.

    ``u`` has two columns strictly inside (0, 1). A family writes the four abstract
    methods; it overrides `swapped` unless it is exchangeable, and the others where it
    knows a better way.

    If a family has analytic gradients and they are asked for, the three ``log_``
    methods return a row for each point: the value, then its derivatives.
    """

    #: The absolute error of the h-function, or 0 if it is accurate in relative terms.
    resolution = 0.0
    #: The smallest tail probability at which `corner` keeps its digits.
    least_level = SMALLEST

    @abstractmethod
    def log_pdf(self, u: FloatArray) -> FloatArray:
        """Return the log density.

        Parameters
        ----------
        u : ndarray of shape (n, 2)
            Points strictly inside the unit square.
        """

    @abstractmethod
    def log_cdf(self, u: FloatArray) -> FloatArray:
        """Return log P(U1 <= u1, U2 <= u2).

        Parameters
        ----------
        u : ndarray of shape (n, 2)
            Points strictly inside the unit square.
        """

    @abstractmethod
    def log_hfunc(self, u: FloatArray) -> FloatArray:
        """Return log P(U2 <= u2 | U1 = u1).

        Parameters
        ----------
        u : ndarray of shape (n, 2)
            Points strictly inside the unit square.
        """

    @abstractmethod
    def tail(self, lower: bool) -> TailLimit:
        """Return the limits of the joint lower or upper tail.

        Parameters
        ----------
        lower : bool
            Whether the lower tail is meant.
        """

    def swapped(self) -> "Law":
        """Return the law of (U2, U1)."""
        return self

    def reflected(self) -> "Law":
        """Return the law of (1 - U1, 1 - U2), which gives upper tails their digits."""
        return _Reflected(self)

    def flipped(self, axis: int) -> "Law":
        """Return the law with one column replaced by one minus itself.

        Parameters
        ----------
        axis : {0, 1}
            That column.
        """
        return _Flipped(self.reflected() if axis else self)

    def opposite_tail(self) -> TailLimit:
        """Return the limits of the corner where U1 is high and U2 low.

        Only the default `flipped` needs them.
        """
        raise NotImplementedError(
            f"{type(self).__name__} does not know the limits of its opposite corners. "
            "Give a threshold t, or write its opposite_tail method."
        )

    def corner(self, u: FloatArray) -> FloatArray:
        """Return the cdf, accurate in relative terms however small it is.

        Parameters
        ----------
        u : ndarray of shape (n, 2)
            Points strictly inside the unit square.
        """
        return np.exp(self.log_cdf(u))

    def hinv(self, u: FloatArray) -> FloatArray:
        """Return the u2 at which the h-function equals the second column.

        Parameters
        ----------
        u : ndarray of shape (n, 2)
            Points strictly inside the unit square.
        """
        # Reflection gives a high probability its digits, and takes those of a tiny u1.
        keeps_u1 = u[:, 0] > np.maximum(1e-3 * (1 - u[:, 1]), 1e-13)
        result = np.empty(len(u))
        upper = (u[:, 1] > 0.5) & keeps_u1
        result[~upper] = special.expit(_solve_hfunc(self, u[~upper]))
        mirrored = _solve_hfunc(self.reflected(), inside(1 - u[upper]))
        result[upper] = special.expit(-mirrored)
        return result

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        """Return random draws.

        Parameters
        ----------
        n_samples : int
            How many.
        rng : Generator
            The source of randomness.
        """
        u = inside(rng.random((n_samples, 2)))
        u[:, 1] = self.hinv(u)
        return u

    def kendall_tau(self) -> float:
        """Return 4 E[C(U1, U2)] - 1."""
        u, weights = self._cubature()
        return float(4 * weights @ np.exp(self.log_cdf(u)) - 1)

    def spearman_rho(self) -> float:
        """Return 12 E[U1 U2] - 3."""
        u, weights = self._cubature()
        return float(12 * weights @ np.prod(u - 0.5, axis=1))

    def _cubature(self) -> tuple[FloatArray, FloatArray]:
        """Return points, (n, 2), and weights, (n,), for expectations under this law.

        A product rule goes through the inverse h-function, so its points follow the
        mass however strong the dependence is.
        """
        nodes, weights = graded_rule(48)
        u = np.column_stack([np.repeat(nodes, len(nodes)), np.tile(nodes, len(nodes))])
        u[:, 1] = inside(self.hinv(u))
        return u, np.outer(weights, weights).ravel()


def toward(law: Law, tail: Tail) -> Law:
    """Return the law, flipped or reflected so that a corner becomes the lower left."""
    if tail.is_opposite:
        return law.flipped(tail.high.index(True))
    return law.reflected() if tail.high[0] else law


def limit(law: Law, tail: Tail) -> TailLimit:
    """Return the limiting chi and eta of a law in any of the four corners."""
    if tail.is_opposite:
        return toward(law, tail).tail(True)
    return law.tail(not tail.high[0])


def graded_rule(size: int) -> tuple[FloatArray, FloatArray]:
    """Return the nodes and weights of a Gauss rule on (0, 1), crowded at both ends.

    It is Gauss-Legendre in the angle a, for the nodes sin(a)**2.
    """
    x, weights = special.roots_legendre(size)
    angle = np.pi / 4 * (x + 1)
    return np.sin(angle) ** 2, np.pi / 4 * np.sin(2 * angle) * weights


def _solve_hfunc(law: Law, u: FloatArray) -> FloatArray:
    """Return the logit of the u2 at which the h-function equals ``u[:, 1]``.

    ``u`` is (n, 2), and the result (n,). It is Newton's method on log h, which halves a
    bracket instead wherever a step leaves it or is not half the one before last.
    """
    target = np.log(u[:, 1])
    logit = special.logit(u[:, 1])
    low = np.full(len(u), special.logit(SMALLEST))
    high = np.full(len(u), special.logit(LARGEST))
    last_steps = np.full((2, len(u)), np.inf)
    rows = np.arange(len(u))
    while len(rows):
        z = logit[rows]
        points = np.column_stack([u[rows, 0], inside(special.expit(z))])
        log_h = law.log_hfunc(points)
        residual = log_h - target[rows]
        low[rows[residual < 0]] = z[residual < 0]
        high[rows[residual >= 0]] = z[residual >= 0]
        log_ratio = law.log_pdf(points) - log_h
        log_slope = log_ratio + special.log_expit(z) + special.log_expit(-z)
        step = -residual * np.exp(np.minimum(-log_slope, 100))
        done = (np.abs(step) < 1e-8) | (high[rows] - low[rows] < 1e-10)
        trusted = (low[rows] <= z + step) & (z + step <= high[rows])
        trusted &= np.abs(step) < last_steps[0, rows] / 2
        # Halving on the asinh scale keeps a wide bracket's first guesses moderate.
        halfway = np.sinh((np.arcsinh(low[rows]) + np.arcsinh(high[rows])) / 2)
        logit[rows] = np.where(trusted, z + step, np.where(done, z, halfway))
        last_steps[:, rows] = last_steps[1, rows], np.abs(logit[rows] - z)
        unusable = np.isnan(residual)
        logit[rows[unusable]] = np.nan
        rows = rows[~(done | unusable)]
    return logit


class _Reflected(Law):
    """The reflection of any law, by subtraction."""

    resolution = 1e-10

    def __init__(self, law: Law):
        self.law = law

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return self.law.log_pdf(inside(1 - u))

    def log_cdf(self, u: FloatArray) -> FloatArray:
        # The cdf is u1 + u2 - 1 + C(1 - u1, 1 - u2).
        log_other = self.law.log_cdf(inside(1 - u))
        return np.log(inside(u.sum(axis=1) + np.expm1(log_other)))

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        return np.log(inside(-np.expm1(self.law.log_hfunc(inside(1 - u)))))

    def tail(self, lower: bool) -> TailLimit:
        return self.law.tail(not lower)

    def opposite_tail(self) -> TailLimit:
        return self.law.swapped().opposite_tail()

    def swapped(self) -> Law:
        return _Reflected(self.law.swapped())

    def reflected(self) -> Law:
        return self.law


class _Flipped(Law):
    """The law of (1 - U1, U2) for any law. Gradients pass through it."""

    # One minus a smaller score has too few digits left.
    least_level = 1e-12

    def __init__(self, law: Law):
        self.law = law
        self.resolution = law.resolution

    @staticmethod
    def _flip(u: FloatArray) -> FloatArray:
        """Return (1 - u1, u2) for points of shape (n, 2)."""
        return inside(np.column_stack([1 - u[:, 0], u[:, 1]]))

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return self.law.log_pdf(self._flip(u))

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        return self.law.log_hfunc(self._flip(u))

    def log_cdf(self, u: FloatArray) -> FloatArray:
        # The cdf is u2 - C(1 - u1, u2).
        other = self.law.log_cdf(self._flip(u))
        part = np.exp(other if other.ndim == 1 else other[:, 0])
        value = inside(u[:, 1] - part)
        if other.ndim == 1:
            return np.log(value)
        return np.column_stack([np.log(value), -(part / value)[:, None] * other[:, 1:]])

    def corner(self, u: FloatArray) -> FloatArray:
        values = super().corner(u)
        # Where the subtraction has cancelled, the h-function is integrated instead,
        # along the shorter side and by the trapezoid rule in a logit.
        share = special.expit(np.arange(-30, 22, 0.1))
        weights = 0.1 * share * (1 - share)
        for row in np.flatnonzero(values < 1e-4 * u[:, 1]):
            law = self if u[row, 0] <= u[row, 1] else self.swapped()
            short, long = np.sort(u[row])
            points = np.column_stack([short * share, np.full(len(share), long)])
            values[row] = short * weights @ np.exp(law.log_hfunc(inside(points)))
        return values

    def hinv(self, u: FloatArray) -> FloatArray:
        return self.law.hinv(self._flip(u))

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        return self._flip(self.law.sample(n_samples, rng))

    def tail(self, lower: bool) -> TailLimit:
        return (self.law if lower else self.law.reflected()).opposite_tail()

    def swapped(self) -> Law:
        return _Flipped(self.law.swapped().reflected())

    def reflected(self) -> Law:
        return _Flipped(self.law.reflected())

    def flipped(self, axis: int) -> Law:
        return self.law.reflected() if axis else self.law

    def kendall_tau(self) -> float:
        return -self.law.kendall_tau()

    def spearman_rho(self) -> float:
        return -self.law.spearman_rho()
