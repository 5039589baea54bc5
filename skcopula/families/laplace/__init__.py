"""The families of Gong and Huser."""

from skcopula.families.laplace._asym_laplace import AsymLaplaceCopula
from skcopula.families.laplace._skew_variant import SkewVariant

__all__ = ["AsymLaplaceCopula", "SkewVariant"]
