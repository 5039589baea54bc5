"""The model R + W of many columns, whose W have a Gaussian copula."""

import math
from typing import Self

import numpy as np
from scipy import special

from skcopula._kernels.distributions import student
from skcopula._kernels.laplace import margin as laplace_margin
from skcopula._kernels.laplace.many import Integrand, edges_of, integrand, static_rows
from skcopula._kernels.numerics.panels import EXACT, ROUGH, Workspace, workspace
from skcopula._kernels.numerics.triangular import aligned, embedded, extracted
from skcopula._typing import FloatArray
from skcopula.families import AsymLaplaceCopula
from skcopula.multivariate.laws._latent import Derivatives, Latent
from skcopula.multivariate.laws._levels import Levels

_ROUGH_KINKS = 7


def laplace_quantile(z: FloatArray, below: float, above: float) -> FloatArray:
    """Return the values of an asymmetric Laplace law that have these normal scores.

    ``below`` and ``above`` are the scales of its two exponential tails.
    """
    tail = np.maximum(special.ndtr(-np.abs(z)), 1e-300)
    lower = z < special.ndtri(below / (below + above))
    beyond = np.where(lower == (z < 0), tail, 1 - tail)
    scale = np.where(lower, below, -above)
    return scale * np.log(beyond * (below + above) / np.abs(scale))


def laplace_log_pdf(w: FloatArray, below: float, above: float) -> FloatArray:
    """Return the log density of the asymmetric Laplace law with these tail scales."""
    return np.minimum(w / below, -w / above) - math.log(below + above)


class Laplace(Latent):
    """X is R + W. The common term is R, and Z holds the normal scores of W.

    The density is an integral over R, which docs/model.md gives under "The integrals".
    """

    pair = AsymLaplaceCopula

    def __init__(self, shape: FloatArray):
        super().__init__(shape)
        self.deltas = float(shape[0]), float(shape[1])
        self._w_scales = 1 - self.deltas[0], 1 - self.deltas[1]

    @classmethod
    def starts(cls, correlation: float, least: float) -> list[list[float]]:
        # As for a pair, the maxima lie along a ridge that trades the deltas against
        # rho, and on either delta's bounds. R brings a share of the variance.
        starts = [[0.2, 0.2, correlation]]
        for rho in (least, (least + correlation) / 2):
            share = np.clip((correlation - rho) / (1 - rho), 1e-2, 1 - 1e-4)
            for skew in (0.0, -0.6, 0.6):
                logits = special.logit(share) / 2 + np.array([skew, -skew])
                starts.append([*special.expit(logits), rho])
        return starts

    @classmethod
    def rough(cls, n_columns: int) -> type[Latent]:
        return _RoughLaplace if n_columns >= 2 * _ROUGH_KINKS else Laplace

    def quadrature(self, x: FloatArray) -> tuple[FloatArray, Workspace]:
        """Return the edges of each row's integral, and room to compute it."""
        edges = edges_of(x)
        return edges, workspace(edges.shape[1], EXACT)

    def reflected(self) -> Self:
        return type(self)(self.shape[::-1])

    def _quantiles(self, u: FloatArray) -> FloatArray:
        """Return the margins' table, of shape (6, n_rows, n_columns).

        It holds the quantile, its derivatives in the two deltas, and the same three of
        the log density.
        """
        table = laplace_margin.quantiles(u, *self.deltas)
        return table[:, : u.size].reshape(6, *u.shape)

    def margin(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        table = self._quantiles(u)
        return table[0], table[3]

    def cdf(self, x: FloatArray) -> FloatArray:
        return laplace_margin.cdf(x, *self.deltas)

    def integrand(self, matrix: FloatArray) -> Integrand:
        """Return the integrand of the density under a matrix, ready for any row."""
        factor = np.linalg.cholesky(matrix).T.astype(np.float64)
        return integrand(self.deltas, len(matrix), embedded(factor))

    def _integrals(
        self,
        x: FloatArray,
        corr: FloatArray,
        gradient: bool,
        weights: FloatArray | None,
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Integrate over R, for rows ``x`` of shape (n_rows, n_columns).

        Returns a table (n_rows, 6), and ``by_x`` and ``moment`` as in `Derivatives`.
        The table has the log joint density, its derivatives in the two deltas, and the
        three quadratic forms. Derivatives are found only with ``gradient``.
        """
        f = self.integrand(corr)
        edges, work = self.quadrature(x)
        out = np.zeros((len(x), 6))
        by_x = np.zeros(x.shape if gradient else (0, 0))
        moment = np.zeros((0, 0)) if weights is None else aligned(*f.factor.shape)
        counts = np.empty(0) if weights is None else np.array(weights)
        static_rows(f, work, x, edges, counts, out, by_x, moment)
        out[:, 0] -= np.log(np.diag(f.factor)).sum()
        return out, by_x, extracted(moment, 0 if weights is None else len(corr))

    def log_joint(self, x: FloatArray, corr: FloatArray) -> FloatArray:
        return self._integrals(x, corr, False, None)[0][:, 0]

    def derivatives(
        self, scores: Levels, corr: FloatArray, weights: FloatArray | None = None
    ) -> Derivatives:
        table = self._quantiles(scores.u)
        out, by_x, moment = self._integrals(table[0], corr, True, weights)
        out[:, :3] -= table[3:].sum(axis=2).T
        by_deltas = out[:, 1:3] + np.einsum("kij,ij->ik", table[1:3], by_x)
        distance, squared_sum, squared_norm = out[:, 3:].T
        return Derivatives(
            out[:, 0], by_deltas, by_x, distance, squared_sum, squared_norm, moment
        )

    def common_from_normal(self, eta: FloatArray) -> FloatArray:
        return laplace_quantile(eta, *self.deltas)

    def common_log_pdf(self, v: FloatArray) -> FloatArray:
        return laplace_log_pdf(v, *self.deltas)

    def common_grids(self, x: FloatArray) -> list[FloatArray]:
        return [np.unique(edges_of(x[None])[0])]

    def to_normal(self, x: FloatArray, v: FloatArray) -> FloatArray:
        below, above = self._w_scales
        w = x - v
        log_tail = laplace_log_pdf(w, below, above) + np.log(
            np.where(w < 0, below, above)
        )
        return np.where(w < 0, 1, -1) * special.ndtri_exp(log_tail)

    def log_jacobian(self, x: FloatArray, v: FloatArray) -> FloatArray:
        z = self.to_normal(x, v)
        return laplace_log_pdf(x - v, *self._w_scales) - student.log_pdf(z, np.inf)

    def from_normal(self, z: FloatArray, v: FloatArray) -> FloatArray:
        return v + laplace_quantile(z, *self._w_scales)


class _RoughLaplace(Laplace):
    """A cheaper density, whose panels end at only a few of the integrand's kinks.

    Each column puts a kink in the integrand, but among many columns each is slight.
    """

    def quadrature(self, x: FloatArray) -> tuple[FloatArray, Workspace]:
        ranks = np.linspace(0, x.shape[1] - 1, _ROUGH_KINKS).round().astype(np.intp)
        edges = edges_of(np.sort(x)[:, ranks])
        # Every other panel of the two tails is merged with its neighbour.
        edges = np.delete(edges, [1, 3, 5, 7, -8, -6, -4, -2], axis=1)
        return np.ascontiguousarray(edges), workspace(edges.shape[1], ROUGH)
