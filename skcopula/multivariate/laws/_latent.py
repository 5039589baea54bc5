"""What the families of many columns have in common.

Each is the copula of a latent vector X, made of correlated standard normal variables Z
and one or two independent numbers that all columns share, the common terms::

    Gaussian     X = Z
    Student-t    X = Z exp(-V)
    Laplace      X = V + W(Z)
    Laplace-t    X = R + Z exp(-V)

Throughout, the scores ``u`` and the values ``x`` and ``z`` have shape (n_rows,
n_columns), and ``corr``, the correlation matrix of Z, has shape (n_columns, n_columns).
The common terms ``v`` have shape (n_rows, n_common).
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from skcopula._typing import FloatArray, IntArray
from skcopula.core import inside
from skcopula.estimation import Parameter
from skcopula.families.base import BaseCopula, Family, median_correlation
from skcopula.multivariate.laws._levels import Levels
from skcopula.multivariate.laws._slices import slice_sample
from skcopula.multivariate.laws._whitening import whitener

# Rows are evaluated in blocks of so many scores, which bounds the memory.
_BLOCK = 2**19


class Derivatives(NamedTuple):
    """Each row's log copula density and its derivatives, with P the inverse matrix.

    Expectations are given the row. The derivative in the matrix is
    (P E[ZZ'] P - P) / 2, and the three quadratic forms give it along single directions.
    """

    log_density: FloatArray  #: (n_rows,)
    by_shape: FloatArray  #: (n_rows, n_shape)
    by_x: FloatArray  #: (n_rows, n_columns), of the joint log density of X
    distance: FloatArray  #: (n_rows,), E[Z'PZ]
    squared_sum: FloatArray  #: (n_rows,), E[(1'PZ)**2]
    squared_norm: FloatArray  #: (n_rows,), E[Z'PPZ]
    moment: FloatArray  #: the weighted sum of E[ZZ'], or empty without weights


def blocks(n_rows: int, width: int, fewest: int = 1) -> list[slice]:
    """Split rows of ``width`` numbers each into blocks that bound the memory.

    A block that meets a large matrix needs some ``fewest`` rows to be worth its while.
    """
    size = max(_BLOCK // width, fewest)
    return [slice(first, min(first + size, n_rows)) for first in range(0, n_rows, size)]


class Latent(ABC):
    """A family at a given shape, which is all of its parameters but the matrix."""

    #: The family of any two columns. Its ``rho`` is their entry of the matrix.
    pair: ClassVar[type[BaseCopula]]
    #: How many common terms there are.
    n_common = 1

    def __init__(self, shape: FloatArray):
        self.shape = np.asarray(shape, dtype=np.float64)

    @classmethod
    def rough(cls, n_columns: int) -> "type[Latent]":
        """Return the same family with a cheaper density, for a search to begin on."""
        return cls

    @classmethod
    def family(cls) -> Family:
        """Return the family of a pair."""
        return cls.pair().as_family()

    @classmethod
    def rho_index(cls) -> int:
        """Return the place of rho among a pair's parameters."""
        return cls.family().names.index("rho")

    @classmethod
    def shape_parameters(cls) -> tuple[Parameter, ...]:
        """Return a pair's parameters other than rho, which all pairs share."""
        return tuple(p for p in cls.family().parameters if p.name != "rho")

    @classmethod
    def rho_limits(cls) -> tuple[float, float]:
        """Return the range in which a pair takes its rho."""
        rho = cls.family().parameters[cls.rho_index()]
        return rho.limits or (rho.lower, rho.upper)

    def theta(self, rho: FloatArray) -> FloatArray:
        """Return a pair's parameters, (n, n_params), for each of n values of rho."""
        shapes = np.tile(self.shape, (len(rho), 1))
        return np.insert(shapes, self.rho_index(), rho.clip(*self.rho_limits()), axis=1)

    def pair_at(self, rho: float) -> BaseCopula:
        """Return the copula of two columns with this entry of the matrix."""
        return self.pair().with_parameters(self.theta(np.array([rho]))[0])

    @classmethod
    @abstractmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        """Return starts for a search, each a shape and a rho of at least ``least``.

        ``correlation`` is the mean correlation of the data's normal scores.
        """

    def reflected(self) -> Self:
        """Return the family of one minus the scores, which has the same matrix."""
        return self

    @abstractmethod
    def margin(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the quantiles of X, and its log density there."""

    @abstractmethod
    def cdf(self, x: FloatArray) -> FloatArray:
        """Return the scores of values of X."""

    @abstractmethod
    def log_joint(self, x: FloatArray, corr: FloatArray) -> FloatArray:
        """Return the log density of rows of X."""

    @abstractmethod
    def derivatives(
        self, scores: Levels, corr: FloatArray, weights: FloatArray | None = None
    ) -> Derivatives:
        """Return the log copula density with its derivatives. Weights are (n_rows,)."""

    @abstractmethod
    def common_from_normal(self, eta: FloatArray) -> FloatArray:
        """Return the common terms that have these normal scores."""

    @abstractmethod
    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        """Return the log density of each common term."""

    @abstractmethod
    def common_grids(self, x: FloatArray) -> list[FloatArray]:
        """Return a sorted grid for each common term, given X near the 1-d ``x``."""

    @abstractmethod
    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        """Return Z, for X and common terms that broadcast together."""

    @abstractmethod
    def log_jacobian(self, x: FloatArray, v: FloatArray) -> FloatArray:
        """Return the log of the derivative of `to_normal` in x."""

    @abstractmethod
    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        """Return X, for Z and common terms that broadcast together."""

    def draw_common(self, size: int, rng: np.random.Generator) -> FloatArray:
        """Return draws of the common terms."""
        return self.common_from_normal(rng.standard_normal((size, self.n_common)))

    def common_given(
        self, x: FloatArray, corr: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        """Return a draw of the common terms given each row of X."""
        whitening, _ = whitener(corr)

        def log_density(common: FloatArray, rows: IntArray) -> FloatArray:
            v = common[:, None]
            z = self.to_normal(x[rows], v)
            terms = self.log_jacobian(x[rows], v) - (z @ whitening) ** 2 / 2
            return terms.sum(axis=1) + self.common_log_pdf(v)[:, 0]

        (grid,) = self.common_grids(np.array([x.min(), x.max()]))
        return slice_sample(log_density, grid, len(x), rng)[:, None]

    def log_pdf(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        """Return the log copula density."""
        result = np.empty(len(u))
        for rows in blocks(len(u), len(corr), fewest=len(corr)):
            x, log_margins = self.margin(u[rows])
            result[rows] = self.log_joint(x, corr) - log_margins.sum(axis=1)
        return result

    def scores(self, z: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Return draws of the copula, from rows of draws of Z."""
        v = self.draw_common(len(z), rng)
        return inside(self.cdf(self.from_normal(z, v)))

    def sample(
        self, corr: FloatArray, n_rows: int, rng: np.random.Generator
    ) -> FloatArray:
        """Return draws of the copula."""
        u = rng.standard_normal((n_rows, len(corr)))
        root = np.linalg.cholesky(corr)
        for rows in blocks(*u.shape):
            u[rows] = self.scores(u[rows] @ root.T, rng)
        return u

    @cached_property
    def _common_share(self) -> float:
        """The correlation that the common terms alone give two columns."""
        return median_correlation(self.family().law(self.theta(np.zeros(1))[0]))

    def correlation(self, corr: FloatArray) -> FloatArray:
        """Return roughly the normal scores' correlations, for a stack of matrices."""
        return 1 - (1 - self._common_share) * (1 - corr)
