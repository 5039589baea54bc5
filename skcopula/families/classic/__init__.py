"""The Archimedean families, and that of Tawn."""

from skcopula.families.classic._copula import FAMILIES, ClassicCopula

__all__ = ["FAMILIES", "ClassicCopula"]
