"""The one market factor of a panel's residuals, and what each day says of it."""

from typing import NamedTuple

import numpy as np

from skcopula._typing import BoolArray, FloatArray
from skcopula.risk._proxies import Proxies
from skcopula.risk.calibration._calibration import Rows

# With so many returns, an asset tells the others of the market.
_ESTABLISHED = 250


def completed(rows: Rows, proxies: Proxies) -> Rows:
    """Return rows in which each missing return is a proxy for it."""
    missing = np.isnan(rows.returns)
    if not missing.any():
        return rows
    residuals = (rows.returns - rows.means) / rows.volatilities
    drawn = rows.means + rows.volatilities * proxies.complete(residuals, rows.returns)
    return rows._replace(returns=np.where(missing, drawn, rows.returns))


def _damped_residuals(rows: Rows) -> FloatArray:
    """Return residuals in which no single jump can count for much."""
    z = (rows.returns - rows.means) / rows.volatilities
    return z / np.sqrt(1 + z * z / 8)


def _first_component(residuals: FloatArray) -> tuple[FloatArray, float]:
    """Return the leading eigenvector and eigenvalue of the columns' correlations."""
    eigenvalues, eigenvectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(residuals.T)))
    return eigenvectors[:, -1].copy(), float(eigenvalues[-1])


class MarketSignals(NamedTuple):
    """What a day says of the next one's correlations, by its first component."""

    #: Which assets are read. Those with few returns of their own are not.
    assets: BoolArray
    scales: FloatArray  #: of their damped residuals
    direction: FloatArray
    eigenvalue: float
    #: How far their mean log variance rises, for a unit of the component.
    leverage: float = 1.0
    mean_spread: float = 0.0

    @classmethod
    def fit(cls, rows: Rows, assets: BoolArray) -> "MarketSignals":
        """Estimate all of these from the training rows."""
        residuals = _damped_residuals(rows)[:, assets]
        plain = cls(assets, residuals.std(axis=0), *_first_component(residuals))
        component, spreads = plain.of(rows).T
        rises = 2 * np.diff(np.log(rows.volatilities[:, assets]), axis=0).mean(axis=1)
        leverage = float(np.polyfit(component[:-1], rises, 1)[0])
        return plain._replace(leverage=leverage, mean_spread=float(spreads.mean()))

    def of(self, rows: Rows) -> FloatArray:
        """Return what each row's market move adds to log variances, and its spread.

        The shape is (n_rows, 2). The spread is the log of the mean square that the
        component leaves, and is 0 on a day when nothing moved.
        """
        residuals = _damped_residuals(rows)[:, self.assets] / self.scales
        along = residuals @ self.direction
        left = np.maximum((residuals**2).sum(axis=1) - along**2, 0)
        usually_left = max(len(self.scales) - self.eigenvalue, 1e-9)
        spreads = np.log(left / usually_left + 0.1) - self.mean_spread
        variance_rises = self.leverage * along / np.sqrt(self.eigenvalue)
        return np.column_stack([variance_rises, spreads * rows.returns.any(axis=1)])


class MarketFactor(NamedTuple):
    """All that a calibration learns of the panel from the training rows."""

    #: The first principal component of all the assets' residuals.
    direction: FloatArray
    eigenvalue: float
    signals: MarketSignals
    proxies: Proxies

    @classmethod
    def fit(cls, rows: Rows) -> "MarketFactor":
        """Estimate it from the training rows, which may have gaps."""
        proxies = Proxies.fit((rows.returns - rows.means) / rows.volatilities)
        counts = (~np.isnan(rows.returns)).sum(axis=0)
        is_established = counts >= min(_ESTABLISHED, counts.max() / 2)
        rows = completed(rows, proxies)
        component = _first_component(_damped_residuals(rows))
        return cls(*component, MarketSignals.fit(rows, is_established), proxies)
