"""Mixtures whose weights follow their members' forecast scores."""

from skcopula.dynamic.pool._copula import PooledCopula
from skcopula.dynamic.pool._defaults import fast_members

__all__ = ["PooledCopula", "fast_members"]
