"""Dependence that follows its own past, and mixtures that follow their scores."""

from skcopula.dynamic._bands import Logits, path_logits
from skcopula.dynamic._copula import DynamicCopula
from skcopula.dynamic.pool import PooledCopula, fast_members

__all__ = ["DynamicCopula", "Logits", "PooledCopula", "fast_members", "path_logits"]
