"""What the three families of many columns have in common.

Each is the copula of X, whose coordinates rise with correlated standard normal ones, Z,
and all depend on one further number, the common term V.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

import numpy as np

from skcopula._typing import FloatArray
from skcopula.core import inside
from skcopula.estimation import Parameter
from skcopula.families.base import BaseCopula, Family

# Rows are evaluated in blocks of so many scores, which bounds the memory.
_BLOCK = 2**19


class Slopes(NamedTuple):
    """Each row's log density and its derivatives, with P the inverse matrix.

    Means are given the row. Its slope in the matrix is (P E[ZZ'] P - P) / 2.
    """

    values: FloatArray
    by_shape: FloatArray  #: a column for each parameter of the shape
    by_x: FloatArray  #: those of the joint log density of X
    distance: FloatArray  #: E[Z'PZ]
    along: FloatArray  #: E[(1'PZ)**2]
    length: FloatArray  #: E[Z'PPZ]
    moment: FloatArray  #: the weighted sum of E[ZZ'], if weights were given


def blocks(n_rows: int, width: int) -> list[slice]:
    """Split rows into blocks of a moderate size."""
    size = max(_BLOCK // width, 1)
    return [slice(first, min(first + size, n_rows)) for first in range(0, n_rows, size)]


class Latent(ABC):
    """A family at a given shape, which is all of its parameters but the matrix."""

    #: The family of any two columns. Its ``rho`` is their entry of the matrix.
    pair: ClassVar[type[BaseCopula]]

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
        """Return the other parameters."""
        return tuple(p for p in cls.family().parameters if p.name != "rho")

    @classmethod
    def rho_limits(cls) -> tuple[float, float]:
        """Return the range in which a pair takes its rho."""
        rho = cls.family().parameters[cls.rho_index()]
        return rho.limits or (rho.lower, rho.upper)

    def theta(self, rho: FloatArray) -> FloatArray:
        """Return a row of a pair's parameters for each rho."""
        shapes = np.tile(self.shape, (len(rho), 1))
        return np.insert(shapes, self.rho_index(), rho.clip(*self.rho_limits()), axis=1)

    def pair_at(self, rho: float) -> BaseCopula:
        """Return the copula of two columns with this entry of the matrix."""
        return self.pair().with_parameters(self.theta(np.array([rho]))[0])

    @classmethod
    @abstractmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        """Return shapes to climb from, each followed by a rho of at least ``least``."""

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
    def slopes(
        self, u: FloatArray, corr: FloatArray, weights: FloatArray | None = None
    ) -> Slopes:
        """Return the log copula density with its derivatives."""

    @abstractmethod
    def common(self, eta: FloatArray) -> FloatArray:
        """Return the values of V that have these normal scores."""

    @abstractmethod
    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        """Return the log density of V."""

    @abstractmethod
    def landmarks(self, x: FloatArray) -> FloatArray:
        """Return values of V that span and mark its law, given X near these values."""

    @abstractmethod
    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        """Return Z, for X and V that broadcast together."""

    @abstractmethod
    def log_stretch(self, x: FloatArray, v: FloatArray) -> FloatArray:
        """Return the log of the derivative of `to_normal` in x."""

    @abstractmethod
    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        """Return X."""

    def draw_common(self, size: int, rng: np.random.Generator) -> FloatArray:
        """Return draws of V."""
        return self.common(rng.standard_normal(size))

    def log_pdf(self, u: FloatArray, corr: FloatArray) -> FloatArray:
        """Return the log copula density."""
        result = np.empty(len(u))
        for rows in blocks(*u.shape):
            x, log_margins = self.margin(u[rows])
            result[rows] = self.log_joint(x, corr) - log_margins.sum(axis=1)
        return result

    def scores(self, z: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Return draws of the copula, from rows of draws of Z."""
        v = self.draw_common(len(z), rng)[:, None]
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

    def correlation(self, corr: FloatArray) -> FloatArray:
        """Return about the correlations of the normal scores, for any matrices."""
        return corr
