"""What the skew-normal and skew-t copulas share."""

from collections.abc import Callable
from typing import Self

import numpy as np
from scipy import optimize, special

from skcopula._kernels.distributions import skew_margin
from skcopula._kernels.distributions.skew_pair import SkewPair
from skcopula._typing import FloatArray
from skcopula.estimation import ASINH, Parameter
from skcopula.families.base._closed_law import ClosedLaw

SLANTS = (
    Parameter("alpha1", -20.0, 20.0, ASINH),
    Parameter("alpha2", -20.0, 20.0, ASINH),
)
_STEP = 1e-6


class SkewLaw(ClosedLaw):
    """The copula of the `SkewPair` whose fields are ``theta``."""

    def __init__(self, theta: FloatArray, basis: FloatArray | None = None):
        super().__init__(theta, basis)
        self.pair = SkewPair(*theta.tolist())

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return self._evaluate(SkewPair.log_pdf, u)

    def log_cdf(self, u: FloatArray) -> FloatArray:
        return self._evaluate(SkewPair.log_cdf, u)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        return self._evaluate(SkewPair.log_hfunc, u)

    def flipped(self, axis: int) -> Self:
        signs = np.ones(len(self.theta))
        signs[[0, 1 + axis]] = -1
        return self._transformed(np.diag(signs))

    def sample(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        return special.expit(self.pair.sample_logits(n_samples, rng))

    def _evaluate(
        self, function: Callable[[SkewPair, FloatArray], FloatArray], u: FloatArray
    ) -> FloatArray:
        """Evaluate at the quantiles of ``u``, with any gradient by forward differences.

        ``u`` has shape (n_rows, 2), and ``function`` takes quantiles of shape
        (2, n_rows). Their slope in a slant is known, so only nu needs new tables.
        """
        pair = self.pair
        logits = special.logit(u.T)
        y = pair.quantiles(logits)
        value = function(pair, y)
        if self.basis is None:
            return value
        margins = zip(y, pair.slants, strict=True)
        y_slopes = np.array(
            [skew_margin.quantile_slope(*margin, pair.nu) for margin in margins]
        )
        steps = _STEP * np.array([pair.root**2, *np.hypot(1, self.theta[1:])])
        columns = [value]
        for k, step in enumerate(np.diag(steps)):
            moved = SkewPair(*(self.theta + step).tolist())
            if moved.nu == pair.nu:
                shifted = y + y_slopes * np.subtract(moved.slants, pair.slants)[:, None]
            else:
                shifted = moved.quantiles(logits)
            columns.append((function(moved, shifted) - value) / steps[k])
        return self._result(np.column_stack(columns))


def slanted(correlation: float, alpha1: float, alpha2: float) -> list[float]:
    """Return rho, alpha1 and alpha2 of a skew pair of about this correlation."""
    target = np.clip(correlation, -0.99, 0.99)

    def excess(rho: float) -> float:
        return SkewPair(rho, alpha1, alpha2).correlation - target

    return [optimize.brentq(excess, -1, 1, xtol=1e-4), alpha1, alpha2]
