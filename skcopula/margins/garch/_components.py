"""The three parts of a series' model: its mean, its volatility and its innovations.

Each names its parameters, and maps a box of coordinates onto those that are allowed,
so the search needs bounds only. Their steps are compiled kernels.
"""

import math
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy.special import digamma

from skcopula._kernels.recursions.garch import normal_terms, student_terms
from skcopula._typing import FloatArray

_MAX_AR = 0.999
# The likelihood often creeps up to an MA unit root, where the filter would never
# forget its start and later residuals would drift.
_MAX_MA = 0.99
_MAX_PERSISTENCE = 1 - 1e-6

Bounds: TypeAlias = list[tuple[float, float]]


class Component(Protocol):
    """A part of the model, with as many coordinates as parameters."""

    @property
    def names(self) -> list[str]:
        """The names of the parameters, which are arch's where it has them."""

    def bounds(self, series: FloatArray) -> Bounds:
        """Return the range of each coordinate, for a series of unit variance."""

    def decode(self, point: list[float], jacobian: FloatArray) -> list[float]:
        """Return the parameters at a point, and write their slopes over an identity."""

    def allows(self, params: FloatArray) -> bool:
        """Return whether these finite parameters make a stationary model."""


class Innovations(Component, Protocol):
    """A distribution of unit variance."""

    def start(self) -> list[float]:
        """Return the coordinates at which a search begins."""

    def loglik(
        self,
        params: FloatArray,
        series: FloatArray,
        forecasts: FloatArray,
        slopes: FloatArray,
    ) -> tuple[float, list[float]]:
        """Return the log-likelihood and its gradient; fill the forecasts' `slopes`."""


class Arma(NamedTuple):
    """The mean. Its coordinates are mu and the partial autocorrelations."""

    ar: int
    ma: int

    @property
    def names(self) -> list[str]:
        """The names of mu and of the lags."""
        return ["mu", *_lags("ar", self.ar), *_lags("ma", self.ma)]

    def bounds(self, series: FloatArray) -> Bounds:
        """Keep mu among the data, and both polynomials off the unit circle."""
        partials = [(-_MAX_AR, _MAX_AR)] * self.ar + [(-_MAX_MA, _MAX_MA)] * self.ma
        return [(series.min(), series.max()), *partials]

    def start(self, mu: float, partials: tuple[float, ...] = ()) -> list[float]:
        """Return white noise: AR and MA parts that cancel, at these partials."""
        padded = [*partials, *[0.0] * max(self)]
        return [mu, *padded[: self.ar], *padded[: self.ma]]

    def decode(self, point: list[float], jacobian: FloatArray) -> list[float]:
        """Return mu and the coefficients of both polynomials."""
        split = 1 + self.ar
        ar = _from_partials(point[1:split], jacobian[1:split, 1:split])
        ma = _from_partials(point[split:], jacobian[split:, split:])
        jacobian[split:] *= -1
        return [point[0], *ar, *[-coefficient for coefficient in ma]]

    def allows(self, params: FloatArray) -> bool:
        """Return whether the mean is stationary and invertible."""
        polynomials = -params[1 : 1 + self.ar], params[1 + self.ar :]
        # Several partials at their bounds put a root within rounding of the circle.
        return all((abs(np.roots([1, *p])) < 1 + 1e-6).all() for p in polynomials)


class Garch(NamedTuple):
    """The volatility, with the GJR term if `gamma` is 1.

    Its coordinates are the root of omega, and the share that each lag takes of the
    persistence still left. With the GJR term, rises and falls take a share each at the
    first lag: ``alpha / 2`` and ``(alpha + gamma) / 2``. So gamma can have either sign,
    and the variance stays positive.
    """

    alpha: int
    gamma: int
    beta: int

    @property
    def names(self) -> list[str]:
        """The names of omega and of the lags."""
        terms = zip(self._fields, self, strict=True)
        return ["omega", *(name for term in terms for name in _lags(*term))]

    def bounds(self, series: FloatArray) -> Bounds:
        """Keep omega positive, and each share within the whole."""
        return [(1e-4, 10.0)] + [(0.0, 1.0)] * sum(self)

    def start(self, alpha: float, beta: float) -> list[float]:
        """Return unit variance with this memory, all at the first lag, and no tilt."""
        point = [math.sqrt(1 - alpha - beta * bool(self.beta))] + [0.0] * sum(self)
        point[1] = alpha
        if self.gamma:
            point[1] = alpha / 2
            point[1 + self.alpha] = alpha / (2 - alpha)
        if self.beta:
            point[1 + self.alpha + self.gamma] = beta / (1 - alpha)
        return point

    def decode(self, point: list[float], jacobian: FloatArray) -> list[float]:
        """Return omega and the lags, whose persistence is below 1."""
        root = point[0]
        slopes = jacobian[1:, 1:]
        jacobian[0, 0] = 2 * root
        lags = _from_shares(point[1:], slopes)
        if self.gamma:
            for rows in (lags, slopes):
                rows[self.alpha] = 2 * (rows[self.alpha] - rows[0])
                rows[0] = 2 * rows[0]
        return [root**2, *lags]

    def allows(self, params: FloatArray) -> bool:
        """Return whether the variance is positive and stationary."""
        alpha, gamma, beta = np.split(params[1:], [self.alpha, self.alpha + self.gamma])
        responses = np.r_[alpha, alpha[0] + gamma, beta]
        persistence = alpha.sum() + gamma.sum() / 2 + beta.sum()
        return bool(params[0] > 0 and responses.min() >= 0 and persistence < 1)


class Normal:
    """Normal innovations, which have no parameter."""

    @property
    def names(self) -> list[str]:
        """No names."""
        return []

    def bounds(self, series: FloatArray) -> Bounds:
        """Return no bounds."""
        return []

    def start(self) -> list[float]:
        """Return no coordinates."""
        return []

    def decode(self, point: list[float], jacobian: FloatArray) -> list[float]:
        """Return no parameters."""
        return []

    def allows(self, params: FloatArray) -> bool:
        """Return True, as there is nothing to be wrong."""
        return True

    def loglik(
        self,
        params: FloatArray,
        series: FloatArray,
        forecasts: FloatArray,
        slopes: FloatArray,
    ) -> tuple[float, list[float]]:
        """Return the log-likelihood, and fill the forecasts' `slopes`."""
        constant = -len(series) * math.log(2 * math.pi) / 2
        return constant + normal_terms(series, forecasts, slopes), []


class StudentT:
    """Student's t innovations. The coordinate is 1 / nu."""

    @property
    def names(self) -> list[str]:
        """The name of the degrees of freedom."""
        return ["nu"]

    def bounds(self, series: FloatArray) -> Bounds:
        """Keep nu between a barely finite variance and a nearly normal law."""
        return [(1 / 500, 1 / 2.05)]

    def start(self) -> list[float]:
        """Return tails as heavy as is usual for daily returns."""
        return [1 / 6]

    def decode(self, point: list[float], jacobian: FloatArray) -> list[float]:
        """Return nu."""
        nu = 1 / point[0]
        jacobian[0, 0] = -(nu**2)
        return [nu]

    def allows(self, params: FloatArray) -> bool:
        """Return whether the variance exists."""
        return bool(params[0] > 2)

    def loglik(
        self,
        params: FloatArray,
        series: FloatArray,
        forecasts: FloatArray,
        slopes: FloatArray,
    ) -> tuple[float, list[float]]:
        """Return the log-likelihood and its slope in nu, and fill the `slopes`."""
        n = len(series)
        nu = float(params[0])
        total, by_nu = student_terms(nu, series, forecasts, slopes)
        log_ratio = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)
        total += n * (log_ratio - math.log(math.pi * (nu - 2)) / 2)
        by_nu += n * (digamma((nu + 1) / 2) - digamma(nu / 2) - 1 / (nu - 2)) / 2
        return total, [by_nu]


#: What each value of the filter's `dist` stands for.
INNOVATIONS: dict[str, Innovations] = {"normal": Normal(), "t": StudentT()}


def _lags(term: str, count: int) -> list[str]:
    """Name the lags of a term, from 1."""
    return [f"{term}[{lag + 1}]" for lag in range(count)]


def _from_partials(partials: list[float], jacobian: FloatArray) -> list[float]:
    """Return AR coefficients by the Durbin-Levinson recursion, and fill in slopes."""
    coefficients = partials[:1]
    for k, partial in enumerate(partials[1:], 1):
        mirrored = coefficients[::-1]
        pairs = zip(coefficients, mirrored, strict=True)
        coefficients = [*(own - partial * other for own, other in pairs), partial]
        jacobian[:k] -= partial * jacobian[:k][::-1]
        jacobian[:k, k] = [-other for other in mirrored]
    return coefficients


def _from_shares(shares: list[float], jacobian: FloatArray) -> list[float]:
    """Return coefficients that sum to less than 1, and fill in their slopes."""
    left = _MAX_PERSISTENCE
    coefficients = []
    left_slopes: list[float] = []
    for k, share in enumerate(shares):
        coefficients.append(left * share)
        for j, slope in enumerate(left_slopes):
            jacobian[k, j] = share * slope
            left_slopes[j] = (1 - share) * slope
        jacobian[k, k] = left
        left_slopes.append(-left)
        left *= 1 - share
    return coefficients
