"""The copula of R + T: an asymmetric Laplace term that a Student pair shares."""

from skcopula.families.laplace_t._copula import LaplaceTCopula
from skcopula.families.laplace_t._margin import margin_of

__all__ = ["LaplaceTCopula", "margin_of"]
