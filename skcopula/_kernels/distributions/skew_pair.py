"""The bivariate skew-t and skew-normal laws of Azzalini and Capitanio.

With Q = y' Omega^-1 y, the density is
2 t2(y; Omega, nu) T(alpha'y sqrt((nu + 2) / (nu + Q)); nu + 2).
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.distributions import bivariate, skew_margin, student
from skcopula._typing import FloatArray


class SkewPair(NamedTuple):
    """The law, with the functions of its copula.

    They take ``y``, (2, n): the quantiles of the first margin, and those of the second.
    """

    rho: float
    alpha1: float
    alpha2: float
    nu: float = np.inf

    @property
    def root(self) -> float:
        """sqrt(1 - rho**2)."""
        return math.sqrt(1 - self.rho**2)

    @property
    def slants(self) -> tuple[float, float]:
        """The slants of the two margins."""
        rho, alpha1, alpha2, _ = self
        return (
            (alpha1 + rho * alpha2) / math.hypot(1, alpha2 * self.root),
            (alpha2 + rho * alpha1) / math.hypot(1, alpha1 * self.root),
        )

    @property
    def correlation(self) -> float:
        """Pearson's correlation of the skew-normal pair with these parameters."""
        slant1, slant2 = self.slants
        mean1 = math.sqrt(2 / math.pi) * slant1 / math.hypot(1, slant1)
        mean2 = math.sqrt(2 / math.pi) * slant2 / math.hypot(1, slant2)
        return (self.rho - mean1 * mean2) / math.sqrt((1 - mean1**2) * (1 - mean2**2))

    def swapped(self) -> "SkewPair":
        """Return the law of (Y2, Y1)."""
        return self._replace(alpha1=self.alpha2, alpha2=self.alpha1)

    def quantiles(self, logits: FloatArray) -> FloatArray:
        """Return the margins' quantiles at the logits of uniform scores, (2, n)."""
        pairs = zip(logits, self.slants, strict=True)
        return np.array([skew_margin.quantile(g, slant, self.nu) for g, slant in pairs])

    def log_pdf(self, y: FloatArray) -> FloatArray:
        """Return the copula's log density."""
        nu = self.nu
        slant1, slant2 = self.slants
        distance = bivariate.squared_distance(y[0], y[1], self.rho)
        shrinkage = student.shrinkage(distance, nu, 2)
        z = (self.alpha1 * y[0] + self.alpha2 * y[1]) * shrinkage
        joint = student.log_decay(distance, nu, 2) + student.log_cdf(z, nu + 2)
        margin1 = skew_margin.log_pdf(y[0], slant1, nu)
        margin2 = skew_margin.log_pdf(y[1], slant2, nu)
        return joint - (margin1 + margin2) - math.log(math.pi * self.root)

    def log_hfunc(self, y: FloatArray) -> FloatArray:
        """Return log P(Y2 <= y2 | Y1 = y1)."""
        # Given Y1, the rest of Y2 and the hidden variable that skews both are an
        # unskewed pair with one more degree of freedom.
        shrinkage = student.shrinkage(y[0] ** 2, self.nu, 1)
        rest = (y[1] - self.rho * y[0]) / self.root * shrinkage
        hidden = self.slants[0] * y[0] * shrinkage
        z = -math.asinh(self.alpha2 * self.root)
        joint = bivariate.log_cdf(rest, hidden, z, self.nu + 1)
        return joint - student.log_cdf(hidden, self.nu + 1)

    def log_cdf(self, y: FloatArray) -> FloatArray:
        """Return log P(Y1 <= y1, Y2 <= y2)."""
        rho, alpha1, alpha2, nu = self
        partial = rho - alpha1 * alpha2 * self.root**2
        variance = 1 + alpha1**2 + alpha2**2 + 2 * rho * alpha1 * alpha2
        # atanh of the pair's correlation r given the hidden variable, computed as
        # asinh(r / sqrt(1 - r**2)).
        z = math.asinh(partial / (self.root * math.sqrt(variance)))
        return bivariate.log_skew_cdf(y[0], y[1], self.slants, z, nu)

    def diagonal_slope(self, y: FloatArray) -> FloatArray:
        """Return the sum of both h-functions, which is dC(v, v)/dv on the diagonal."""
        return np.exp(self.log_hfunc(y)) + np.exp(self.swapped().log_hfunc(y[::-1]))

    def lower_chi(self) -> float:
        """Return the limit of C(v, v) / v, for a finite nu."""
        # Far out, margin i has the tail T(-slant_i sqrt(nu + 1); nu + 1) |y|**-nu, up
        # to a common factor, and the h-functions depend only on y2 / y1.
        z = -math.sqrt(self.nu + 1) * np.array(self.slants)
        log_tails = student.log_cdf(z, self.nu + 1)
        y = -1e12 * np.exp((log_tails - log_tails.min()) / self.nu)
        return float(self.diagonal_slope(y[:, None])[0])

    def lower_eta(self) -> float:
        """Return the eta of the lower tail, for the skew-normal law."""
        # The density falls as exp(-(Q + min(alpha'y, 0)**2) / 2), and margin i as
        # exp(-y**2 (1 + max(slant_i, 0)**2) / 2). Where both margins have fallen by
        # exp(-s), the convex joint exponent is least at the corner, and is s / eta.
        y = -1 / np.hypot(1, np.maximum(self.slants, 0))
        skew = min(self.alpha1 * y[0] + self.alpha2 * y[1], 0)
        return float(1 / (bivariate.squared_distance(y[0], y[1], self.rho) + skew**2))

    def sample_logits(self, n_samples: int, rng: np.random.Generator) -> FloatArray:
        """Return the logits of draws from the copula, a row each."""
        y = bivariate.normal_pairs(self.rho, n_samples, rng)
        is_flipped = rng.standard_normal(n_samples) > y @ [self.alpha1, self.alpha2]
        y[is_flipped] *= -1
        if self.nu < np.inf:
            y *= np.sqrt(self.nu / rng.chisquare(self.nu, (n_samples, 1)))
        pairs = zip(y.T.copy(), self.slants, strict=True)
        return np.column_stack(
            [skew_margin.logit_cdf(x, slant, self.nu) for x, slant in pairs]
        )
