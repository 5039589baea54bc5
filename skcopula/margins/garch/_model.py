"""The model of one series: its form, its parameters and its forecasts."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from skcopula._kernels.recursions.garch import TERMS, follow_rows, start_state
from skcopula._typing import FloatArray, IntArray
from skcopula.margins.garch._components import (
    INNOVATIONS,
    Arma,
    Component,
    Garch,
    Innovations,
)

# The backcast weighs this many first rows, each by this much of the one before.
_BACKCAST_ROWS = 75
_BACKCAST_DECAY = 0.94


class Params(NamedTuple):
    """The parameters of one series: the kernel's terms, then the innovations'."""

    mu: float
    ar: FloatArray
    ma: FloatArray
    omega: float
    alpha: FloatArray
    gamma: FloatArray
    beta: FloatArray
    shape: FloatArray

    def flat(self) -> FloatArray:
        """Return all parameters in one vector."""
        return np.hstack(self)

    def weights(self, depth: int) -> FloatArray:
        """Return the parameters as the kernels take them, over this many lags."""
        weights = np.zeros((len(TERMS), depth, 1))
        for row, term in zip(weights, self[: len(TERMS)], strict=True):
            row[: np.size(term), 0] = term
        return weights


class Spec(NamedTuple):
    """The orders and the innovations of a model."""

    ar: int
    ma: int
    alpha: int
    beta: int
    dist: str
    gamma: int = 0

    @property
    def mean(self) -> Arma:
        """The model of the mean."""
        return Arma(self.ar, self.ma)

    @property
    def volatility(self) -> Garch:
        """The model of the variance."""
        return Garch(self.alpha, self.gamma, self.beta)

    @property
    def innovations(self) -> Innovations:
        """The distribution of the standardised residuals."""
        return INNOVATIONS[self.dist]

    @property
    def components(self) -> list[tuple[Component, slice]]:
        """The three parts, each with its place in `Params.flat`."""
        parts: list[Component] = [self.mean, self.volatility, self.innovations]
        edges = accumulate((len(part.names) for part in parts), initial=0)
        return list(zip(parts, (slice(*e) for e in pairwise(edges)), strict=True))

    @property
    def names(self) -> list[str]:
        """The names of the parameters, in the order of `Params.flat`."""
        return self.mean.names + self.volatility.names + self.innovations.names

    @property
    def orders(self) -> dict[str, int]:
        """The number of lags of each term. A model without leverage has no gamma."""
        terms = ("ar", "ma", "alpha", *["gamma"] * self.gamma, "beta")
        return {term: getattr(self, term) for term in terms}

    @property
    def depth(self) -> int:
        """The longest lag."""
        return max(*self.mean, *self.volatility)

    @property
    def places(self) -> IntArray:
        """Where the mean's and the volatility's parameters lie in flattened weights."""
        counts = np.array([1, *self.mean, 1, *self.volatility])
        return np.flatnonzero(np.arange(self.depth) < counts[:, None])

    def split(self, flat: FloatArray) -> Params:
        """Undo `Params.flat`."""
        edges = np.cumsum([1, *self.mean, 1, *self.volatility])
        mu, ar, ma, omega, alpha, gamma, beta, shape = np.split(flat, edges)
        return Params(mu[0], ar, ma, omega[0], alpha, gamma, beta, shape)


class State(NamedTuple):
    """All that the next step depends on, in the series' unit, latest value last."""

    params: Params
    returns: FloatArray
    shocks: FloatArray
    variances: FloatArray


class SeriesModel(NamedTuple):
    """A model with its parameters, in the unit of the series."""

    spec: Spec
    params: Params
    #: The variance before the first row.
    backcast: float

    def run(self, series: FloatArray) -> FloatArray:
        """Return the mean and the variance of each row, given the earlier ones."""
        weights = self.params.weights(self.spec.depth)
        return run_recursion(weights, self.backcast, np.array(series))

    def last_state(self, series: FloatArray) -> State:
        """Return the state after the last row."""
        last = slice(-self.spec.depth, None)
        mean, variances = self.run(series)[:, last]
        return State(self.params, series[last], series[last] - mean, variances)


def backcast_variance(series: FloatArray) -> float:
    """Estimate the variance just before the first row, as arch does."""
    early = series[:_BACKCAST_ROWS] - series.mean()
    decay = _BACKCAST_DECAY ** np.arange(len(early))
    return float(np.average(early**2, weights=decay))


def run_recursion(
    weights: FloatArray, backcast: float, series: FloatArray
) -> FloatArray:
    """Return the mean and the variance of each row of a series that starts afresh."""
    ahead = np.empty((2, weights.shape[1], 1, 1))
    forecasts = np.empty((2, len(series), 1))
    start_state(weights, backcast, ahead)
    follow_rows(weights, ahead, series[:, None], forecasts)
    return forecasts[..., 0]
