"""One model of volatility for a whole panel."""

from skcopula.margins.shared._model import SharedVolatility

__all__ = ["SharedVolatility"]
