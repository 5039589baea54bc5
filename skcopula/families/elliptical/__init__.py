"""The Gaussian and Student-t families, plain or skewed."""

from skcopula.families.elliptical._gaussian import GaussianCopula
from skcopula.families.elliptical._skew_law import SLANTS, slanted
from skcopula.families.elliptical._skew_normal import SkewNormalCopula
from skcopula.families.elliptical._skew_t import SkewTCopula
from skcopula.families.elliptical._student_t import StudentTCopula

__all__ = [
    "SLANTS",
    "GaussianCopula",
    "SkewNormalCopula",
    "SkewTCopula",
    "StudentTCopula",
    "slanted",
]
