"""Each family of many columns at given parameters: densities and draws."""

from skcopula.multivariate.laws._conditional import sample_given
from skcopula.multivariate.laws._elliptical import (
    Elliptical,
    Gaussian,
    Student,
)
from skcopula.multivariate.laws._exceedance import at_least
from skcopula.multivariate.laws._laplace import Laplace
from skcopula.multivariate.laws._laplace_t import LaplaceT
from skcopula.multivariate.laws._latent import Latent, blocks, whitener
from skcopula.multivariate.laws._per_draw import sample_each

__all__ = [
    "Elliptical",
    "Gaussian",
    "Laplace",
    "LaplaceT",
    "Latent",
    "Student",
    "at_least",
    "blocks",
    "sample_each",
    "sample_given",
    "whitener",
]
