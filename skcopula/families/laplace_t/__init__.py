"""The copula of R + T: an asymmetric Laplace term that a Student pair shares."""

from skcopula.families.laplace_t._copula import LaplaceTCopula
from skcopula.families.laplace_t._margin import laplace_t_margin

__all__ = ["LaplaceTCopula", "laplace_t_margin"]
