"""Mixtures whose weights follow their members' forecast scores."""

from skcopula.dynamic.pool._copula import PooledCopula

__all__ = ["PooledCopula"]
