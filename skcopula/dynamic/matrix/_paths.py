"""The states of many paths that left one state a few rows ago.

Each path's Q is a matrix that all share, plus a few outer products of its own. So no
path needs a matrix, or a Cholesky factor, of its own.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skcopula._kernels.recursions.moving_matrix import LARGEST_SHOCK, woodbury
from skcopula._typing import FloatArray
from skcopula.multivariate import times_triangle, whitener

# Once a path has so many more terms than columns, they are merged into fewer.
_SPARE_TERMS = 8


class Forms(NamedTuple):
    """Rows x under correlation matrices whose inverses are P. Each is (n_rows,)."""

    half_log_det: FloatArray
    distance: FloatArray  #: x'Px
    product: FloatArray  #: 1'Px
    precision: FloatArray  #: 1'P1


class Shared:
    """The matrix that all paths share, with its factors."""

    def __init__(self, matrix: FloatArray):
        self.matrix = matrix

    @cached_property
    def root(self) -> FloatArray:
        """The upper Cholesky factor."""
        return np.linalg.cholesky(self.matrix, upper=True).astype(np.float64)

    @cached_property
    def whitening(self) -> FloatArray:
        """The upper triangle W with WW' the inverse."""
        return whitener(self.matrix)[0]


class Paths(NamedTuple):
    """Each path's Q. Later states share its terms, and so cost little memory."""

    shared: Shared
    #: A factor for each earlier row, and its vectors by path, term and column.
    terms: tuple[tuple[float, FloatArray], ...]
    scales: FloatArray  #: the roots of each path's diagonal

    @classmethod
    def at(cls, state: FloatArray, n_paths: int) -> "Paths":
        """Return paths that are all in one state."""
        return cls(Shared(state), (), np.tile(np.sqrt(np.diag(state)), (n_paths, 1)))

    @property
    def rank(self) -> int:
        """How many outer products each path has."""
        return sum(vectors.shape[1] for _, vectors in self.terms)

    def take(self, rows: slice) -> "Paths":
        """Return some of the paths."""
        terms = tuple((factor, vectors[rows]) for factor, vectors in self.terms)
        return Paths(self.shared, terms, self.scales[rows])

    def stacked(self) -> FloatArray:
        """Return the terms' vectors times their factors, (n_paths, rank, n_columns)."""
        none = np.empty((len(self.scales), 0, self.scales.shape[1]))
        scaled = [factor * vectors for factor, vectors in self.terms]
        return np.concatenate([none, *scaled], axis=1)

    def draw(self, rng: np.random.Generator) -> FloatArray:
        """Return standard normal scores with each path's correlations."""
        z = times_triangle(rng.standard_normal(self.scales.shape), self.shared.root)
        for factor, vectors in self.terms:
            noise = factor * rng.standard_normal(vectors.shape[:2])
            z += np.einsum("pk,pki->pi", noise, vectors)
        return z / self.scales

    def inverse(self) -> tuple[FloatArray, FloatArray]:
        """Return each path's C, and half the log determinant of its correlations.

        By Woodbury's identity, the inverse of its Q is W (I - C'C) W'.
        """
        stacked = self.stacked()
        whitening = self.shared.whitening
        terms = times_triangle(stacked, whitening)
        own = woodbury(terms) - np.log(self.scales).sum(axis=1)
        return terms, own - np.log(np.diag(whitening)).sum()

    def forms(self, x: FloatArray) -> Forms:
        """Return what each path's correlations make of its own row of ``x``."""
        corrections, half_log_dets = self.inverse()
        whitened = [
            times_triangle(v * self.scales, self.shared.whitening) for v in (x, 1.0)
        ]
        removed = [np.einsum("pki,pi->pk", corrections, y) for y in whitened]
        products = [
            np.einsum("pi,pi->p", whitened[i], whitened[j])
            - np.einsum("pk,pk->p", removed[i], removed[j])
            for i, j in ((0, 0), (0, 1), (1, 1))
        ]
        return Forms(half_log_dets, np.maximum(products[0], 0.0), *products[1:])

    def moved(
        self, shocks: FloatArray, intercept: FloatArray, gain: float, decay: float
    ) -> "Paths":
        """Return the paths after one more row each.

        ``shocks`` is (n_paths, n_terms, n_columns), and its outer products add up to
        each path's M. ``intercept`` is (1 - a - b) S, and ``decay`` is b.
        """
        squares = np.einsum("pki,pki->pi", shocks, shocks)
        sizes = np.minimum(self.scales, LARGEST_SHOCK)
        sizes /= np.maximum(np.sqrt(squares) / LARGEST_SHOCK, 1.0)
        diagonal = np.diag(intercept) + decay * self.scales**2
        diagonal += gain * sizes**2 * squares
        terms = [(factor * math.sqrt(decay), vectors) for factor, vectors in self.terms]
        terms.append((math.sqrt(gain), shocks * sizes[:, None]))
        shared = Shared(intercept + decay * self.shared.matrix)
        paths = Paths(shared, tuple(terms), np.sqrt(diagonal))
        if paths.rank <= len(intercept) + _SPARE_TERMS:
            return paths
        merged = np.asarray(np.linalg.qr(paths.stacked(), "r"))
        return paths._replace(terms=((1.0, merged),))
