"""Laws that stay in their family when they are swapped or reflected."""

from typing import Self

import numpy as np

from skcopula._kernels.numerics.log_gradients import project
from skcopula._typing import FloatArray
from skcopula.estimation import Law


class ClosedLaw(Law):
    """A law whose symmetries are linear maps of its parameters ``theta``.

    Given a ``basis``, the law returns gradients. The basis is the derivative of
    ``theta`` in the coordinates that they are wanted in, a column for each.
    """

    #: The matrices that take theta to that of the swapped and of the reflected law.
    swap: FloatArray
    reflection: FloatArray

    def __init__(self, theta: FloatArray, basis: FloatArray | None = None):
        self.theta = theta
        self.basis = basis

    def _result(self, terms: FloatArray) -> FloatArray:
        """Return the values alone, or with their gradients along the basis.

        ``terms`` has a row for each point: a logarithm, and then any derivatives in
        ``theta``. The result has shape (n_rows,), or (n_rows, 1 + n_free) with a basis.
        """
        return terms[:, 0] if self.basis is None else project(terms, self.basis)

    def _transformed(self, matrix: FloatArray) -> Self:
        """Return the law at ``matrix @ theta``."""
        basis = None if self.basis is None else np.dot(matrix, self.basis)
        return type(self)(np.dot(matrix, self.theta), basis)

    def swapped(self) -> Self:
        return self._transformed(self.swap)

    def reflected(self) -> Self:
        return self._transformed(self.reflection)
