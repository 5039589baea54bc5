"""How the other assets move as a stress grows beyond anything that a copula has seen.

Far out, a copula passes a shock through two estimated tails, and small errors in them
become large ones. So returns there follow a linear model, r = loadings F + own news.
A stress is then the market's doing, or the asset's own, as the tails of the two make
likelier. An index has little news of its own, and takes its members with it. A single
stock's news has a heavier tail than the market, so its collapse stays its own.
"""

import math
from typing import NamedTuple

import numpy as np

from skcopula._typing import BoolArray, FloatArray

# The covariances weigh past days by the mean of two decays, with these half-lives.
_HALF_LIVES = np.array([[60.0], [500.0]])
_FACTOR_ITERATIONS = 100
_LARGEST_LOADING = 0.998
# The market factor is asymmetric Laplace, with these scales for falls and for rises.
_FALL_SCALE = 1.1
_RISE_SCALE = 0.75
# The degrees of freedom of a single stock's own news.
_NEWS_NU = 3.0
# The market factor's law is tabulated at these distances from each of its two modes.
_OFFSETS = np.sinh(np.linspace(-4, 4, 41))
_WEAKEST_LINK = 0.25
_RUNG = 1.4
_BLOCK = 10_000


def _one_factor(correlations: FloatArray, scales: FloatArray) -> FloatArray:
    """Return the loadings that best give the correlations, by principal axes.

    Two assets do not identify them, and keep their start, at which the calmer of the
    two is the nearer to the market.
    """
    others = correlations - np.eye(len(scales))
    explained = np.abs(others) @ scales / (max(len(scales) - 1, 1) * scales)
    loadings = np.sqrt(np.minimum(explained, _LARGEST_LOADING**2))
    direction = np.linalg.eigh(correlations)[1][:, -1]
    loadings *= np.where(direction * np.copysign(1, direction.sum()) < 0, -1, 1)
    for _ in range(_FACTOR_ITERATIONS):
        of_others = np.maximum(loadings @ loadings - loadings**2, 1e-12)
        best = np.clip(
            others @ loadings / of_others, -_LARGEST_LOADING, _LARGEST_LOADING
        )
        loadings = (loadings + best) / 2
    return loadings


def _regression(covariances: FloatArray, given: BoolArray) -> FloatArray:
    """Return the slopes of all assets on the given ones, as (n_given, n_assets)."""
    among_given = covariances[np.ix_(given, given)]
    return np.linalg.pinv(among_given, 1e-3, hermitian=True) @ covariances[given]


class Contagion(NamedTuple):
    """Today's one-factor model of the returns. Its vectors have shape (n_assets,)."""

    scales: FloatArray
    loadings: FloatArray
    #: The covariances of the assets' own news, in units of their scales.
    news: FloatArray
    correlations: FloatArray

    @classmethod
    def fit(
        cls, returns: FloatArray, volatilities: FloatArray, today: FloatArray
    ) -> "Contagion":
        """Fit to past returns and their volatilities, of shape (n_rows, n_assets).

        Each day is rescaled to today by one number, so a fund stays its parts' sum.
        """
        decays = 0.5 ** (np.arange(len(returns))[::-1] / _HALF_LIVES)
        weights = np.mean(decays / decays.sum(axis=1, keepdims=True), axis=0)
        to_today = np.exp(np.log(today / volatilities).mean(axis=1))
        rows = returns * (np.sqrt(weights) * to_today)[:, None]
        scales = np.maximum(np.linalg.norm(rows, axis=0), 0.01 * today)
        correlations = (rows / scales).T @ (rows / scales)
        np.fill_diagonal(correlations, 1.0)
        loadings = _one_factor(correlations, scales)
        news = correlations - np.outer(loadings, loadings)
        # Weak links between assets' own news are noise, which a stress would magnify.
        least = _WEAKEST_LINK**2 * np.outer(np.diag(news), np.diag(news))
        kept = np.maximum(1 - least / np.maximum(news**2, 1e-300), 0)
        np.fill_diagonal(kept, 1.0)
        return cls(scales, loadings, kept * news, correlations)

    def _market(
        self, given: BoolArray, z: FloatArray, chances: FloatArray
    ) -> FloatArray:
        """Return a quantile of F for each row of standardised returns, (n, n_given)."""
        if not np.ptp(z, axis=0).any():
            z = z[:1]
        loadings = self.loadings[given]
        own_scales = np.sqrt(1 - loadings**2)
        # The more of an asset the market explains, the more it is an average of many.
        nu = _NEWS_NU + 0.3 * (loadings / own_scales) ** 4
        slopes = loadings / own_scales**2
        information = slopes @ loadings + 1e-9
        mode = (z @ slopes / information)[:, None]
        around_mode = mode + _OFFSETS / np.sqrt(1 + information)
        around_zero = np.broadcast_to(_OFFSETS, around_mode.shape)
        grid = np.sort(np.hstack([around_zero, around_mode]))
        market = (grid[:, 1:] + grid[:, :-1]) / 2
        news = (z[:, None] - market[..., None] * loadings) / own_scales
        log_density = np.minimum(market / _FALL_SCALE, -market / _RISE_SCALE)
        log_density -= np.log1p(news**2 / (nu - 2)) @ ((nu + 1) / 2)
        log_density -= log_density.max(axis=1, keepdims=True)
        masses = np.exp(log_density) * np.diff(grid)
        shares = masses / masses.sum(axis=1, keepdims=True)
        before = shares.cumsum(axis=1) - shares
        if len(grid) == 1:
            return np.interp(chances, np.r_[before[0], 1.0], grid[0])
        # Every cell adds the part of its width that lies below the quantile.
        below = np.clip((chances[:, None] - before) / (shares + 1e-300), 0, 1)
        return grid[:, 0] + (below * np.diff(grid)).sum(axis=1)

    def _market_move(
        self, given: BoolArray, near: FloatArray, far: FloatArray, chances: FloatArray
    ) -> FloatArray:
        """Return how far F moves as standardised returns go from ``near`` to ``far``.

        A larger stress may be more surely the asset's own, but it is never good news.
        So this is the furthest that F gets on the way.
        """
        lengths = np.linalg.norm([near, far], axis=2, keepdims=True) + 1e-300
        growth = np.maximum(lengths[1] / lengths[0], 1 + 1e-9)
        toward = np.sign(far @ self.loadings[given])
        start = self._market(given, near, chances)
        furthest = np.zeros(len(near))
        for factor in _RUNG ** np.arange(1, math.log(growth.max(), _RUNG) + 1):
            part = np.minimum((factor - 1) / (growth - 1), 1)
            market = self._market(given, near + part * (far - near), chances)
            furthest = np.maximum(furthest, toward * (market - start))
        return toward * furthest

    def moves(
        self,
        given: BoolArray,
        near: FloatArray,
        far: FloatArray,
        rng: np.random.Generator,
    ) -> FloatArray:
        """Draw how all assets move as the ``given`` returns go from near to far.

        Those have shape (n_paths, n_given), and the result (n_paths, n_assets).
        """
        near = near / self.scales[given]
        far = far / self.scales[given]
        chances = rng.random(len(near))
        market = np.empty(len(near))
        block = max(_BLOCK // near.shape[1], 1)
        for start in range(0, len(near), block):
            rows = slice(start, start + block)
            market[rows] = self._market_move(
                given, near[rows], far[rows], chances[rows]
            )
        by_market = np.outer(market, self.loadings)
        news = far - near - by_market[:, given]
        # News spreads to the assets whose own news goes with it, as within a sector.
        moves = by_market + news @ _regression(self.news, given)
        # As the given assets come to be the market, this becomes a plain regression,
        # under which a fund is exactly the sum of its members.
        among_given = self.correlations[np.ix_(given, given)]
        loadings = self.loadings[given]
        explained = loadings @ np.linalg.pinv(among_given, hermitian=True) @ loadings
        share = min(float(explained), 1.0) ** 8
        regressed = (far - near) @ _regression(self.correlations, given)
        moves = (1 - share) * moves + share * regressed
        moves[:, given] = far - near
        return moves * self.scales
