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
from skcopula.multivariate.laws._latent import Latent, blocks
from skcopula.multivariate.laws._levels import Levels
from skcopula.multivariate.laws._observed import (
    observed_derivatives,
    observed_log_pdf,
    observed_margin,
)
from skcopula.multivariate.laws._per_draw import sample_each
from skcopula.multivariate.laws._submatrices import complete
from skcopula.multivariate.laws._whitening import common_basis, times_triangle, whitener

__all__ = [
    "Elliptical",
    "Gaussian",
    "Laplace",
    "LaplaceT",
    "Latent",
    "Levels",
    "Student",
    "at_least",
    "blocks",
    "common_basis",
    "complete",
    "observed_derivatives",
    "observed_log_pdf",
    "observed_margin",
    "sample_each",
    "sample_given",
    "times_triangle",
    "whitener",
]
