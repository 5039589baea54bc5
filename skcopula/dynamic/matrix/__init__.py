"""The cDCC recursion of a correlation matrix."""

from skcopula.dynamic.matrix._dynamics import MatrixDynamics
from skcopula.dynamic.matrix._static_fits import sharing_static_fits

__all__ = ["MatrixDynamics", "sharing_static_fits"]
