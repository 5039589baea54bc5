"""Stand-ins for the returns that an asset does not have, borrowed from the panel."""

import zlib
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray

# The other assets' typical loading counts for so many of an asset's own rows.
_PEERS_WEIGHT = 20
_LARGEST_LOADING = 0.95
_NU = 5.0
# An asset with gaps and fewer residuals than this borrows the rest from the others.
_ENOUGH_RESIDUALS = 500


def with_peers(residuals: FloatArray) -> list[FloatArray]:
    """Return the sample of each column's law, from residuals (n_rows, n_assets).

    A short one is topped up with evenly spaced quantiles of the whole panel's.
    """
    samples = [column[~np.isnan(column)] for column in residuals.T]
    # A price that is stale on most days has no tails but those of its moves.
    samples = [x[x != 0] if 2 * np.count_nonzero(x) < len(x) else x for x in samples]
    enough = min(_ENOUGH_RESIDUALS, len(residuals))
    short = [asset for asset, sample in enumerate(samples) if len(sample) < enough]
    panel = np.sort(np.concatenate(samples)) if short else np.empty(0)
    for asset in short:
        count = enough - len(samples[asset])
        places = (np.arange(count) + 0.5) / count * len(panel)
        samples[asset] = np.r_[samples[asset], panel[places.astype(np.intp)]]
    return samples


class Proxies(NamedTuple):
    """A one-factor model of the residuals, which draws the missing ones.

    It lets a portfolio's past be told on days when some holdings had no return.
    """

    loadings: FloatArray  #: of shape (n_assets,)

    @classmethod
    def fit(cls, residuals: FloatArray) -> "Proxies":
        """Regress each column of (n_rows, n_assets) on the mean of the others."""
        seen = ~np.isnan(residuals)
        z = np.where(seen, residuals.clip(-4, 4), 0.0)
        signs = np.where(z.sum(axis=1) @ z < 0, -1.0, 1.0)
        n_others = seen.sum(axis=1, keepdims=True) - seen
        others = ((z @ signs)[:, None] - z * signs) / np.maximum(n_others, 1) * seen
        counts = (seen & (n_others > 0)).sum(axis=0)
        lengths = np.linalg.norm(z, axis=0) * np.linalg.norm(others, axis=0)
        own = (z * others).sum(axis=0) / np.maximum(lengths, 1e-300)
        typical = np.average(own, weights=counts + 1e-9)
        loadings = (counts * own + _PEERS_WEIGHT * typical) / (counts + _PEERS_WEIGHT)
        return cls(loadings.clip(-_LARGEST_LOADING, _LARGEST_LOADING))

    def complete(self, residuals: FloatArray, returns: FloatArray) -> FloatArray:
        """Return residuals in which each NaN is a draw, given the rest of its row.

        The row's returns seed the draws, so they are the same in any batch of rows.
        """
        completed = residuals.copy()
        own_variances = 1 - self.loadings**2
        for row in np.flatnonzero(np.isnan(residuals).any(axis=1)):
            seen = ~np.isnan(residuals[row])
            if not seen.any():
                completed[row] = 0.0
                continue
            rng = np.random.default_rng(zlib.crc32(returns[row, seen].tobytes()))
            noise = rng.standard_t(_NU, len(seen) + 1) * np.sqrt(1 - 2 / _NU)
            slopes = self.loadings[seen] / own_variances[seen]
            precision = 1 + slopes @ self.loadings[seen]
            factor = slopes @ residuals[row, seen] / precision
            factor += noise[-1] / np.sqrt(precision)
            draws = self.loadings * factor + np.sqrt(own_variances) * noise[:-1]
            completed[row, ~seen] = draws[~seen]
        return completed
