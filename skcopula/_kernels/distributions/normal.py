"""The normal distribution's cdf and quantile, tabulated for use on SIMD lanes."""

import numpy as np
from scipy import special

from skcopula._kernels.jit import helper
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import Lanes, if_negative
from skcopula._kernels.numerics.tables import KNOTS, look_up, tabulate
from skcopula._typing import FloatArray


def _mills_ratio(z: FloatArray) -> FloatArray:
    """Return Phi(z) / phi(z)."""
    return np.sqrt(np.pi / 2) * special.erfcx(-z / np.sqrt(2))


def _quantile_table() -> FloatArray:
    """Tabulate the z with Phi(z) = exp(-level), against the level."""
    z = special.ndtri_exp(-KNOTS)
    # One Newton step: ndtri_exp has only twelve digits far out in the tail.
    z -= (special.log_ndtr(z) + KNOTS) * _mills_ratio(z)
    return tabulate(z, -_mills_ratio(z))


# The cdf is tabulated against |z| plus this, which spares the finest octaves.
_OFFSET = 0.5
_FAR = 1e6


def _log_cdf_table() -> FloatArray:
    """Tabulate log Phi(z) + z**2 / 2 for z < 0, then log Phi(z) for z > 0."""
    z = KNOTS - _OFFSET
    below = np.log(special.erfcx(z / np.sqrt(2)) / 2)
    values = np.stack([below, special.log_ndtr(z)])
    far = z > 1e3  # where the difference below cancels
    slope_below = np.where(far, -z / (z * z + 2), z - 1 / _mills_ratio(-z))
    slope_above = 1 / _mills_ratio(np.minimum(z, 30))
    return tabulate(values, np.stack([slope_below, slope_above]))


_QUANTILES = _quantile_table()
_LOG_CDF = _log_cdf_table()


@helper
def quantile(level: Lanes) -> tuple[Lanes, Lanes]:
    """Return the z with Phi(z) = exp(-level), and its derivative."""
    return look_up(lanes.address(_QUANTILES, 0, 0), level, None)


@helper
def log_cdf(z: Lanes) -> tuple[Lanes, Lanes]:
    """Return log Phi(z) and its derivative."""
    table = lanes.address(_LOG_CDF, 0, 0)
    value, slope = look_up(table, lanes.absolute(z) + _OFFSET, z)
    return if_negative(z, value - 0.5 * z * z, value), if_negative(z, -slope - z, slope)


@helper
def log_scaled_cdf(z: Lanes) -> tuple[Lanes, Lanes]:
    """Return log Phi(z), plus z**2 / 2 where z is negative, and its derivative."""
    table = lanes.address(_LOG_CDF, 0, 0)
    value, slope = look_up(table, lanes.absolute(z) + _OFFSET, z)
    slope = if_negative(z, -slope, slope)
    if lanes.smallest(z) < -_FAR:
        # Beyond the table, the scaled cdf falls as 1 / |z|.
        ratio = lanes.maximum(z * (-1 / _FAR), 1.0)
        edge, _ = look_up(table, lanes.broadcast(_FAR + _OFFSET), z)
        value = if_negative(z + _FAR, edge - lanes.log(ratio), value)
        slope = if_negative(z + _FAR, -1.0 / z, slope)
    return value, slope
