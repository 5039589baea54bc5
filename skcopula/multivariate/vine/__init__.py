"""R-vines, in which each pair has a copula of its own."""

from skcopula.multivariate.vine._copula import VineCopula

__all__ = ["VineCopula"]
