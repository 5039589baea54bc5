"""The cDCC recursion of a correlation matrix."""

from skcopula.dynamic.matrix._dynamics import MatrixDynamics

__all__ = ["MatrixDynamics"]
