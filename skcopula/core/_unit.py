"""The unit interval, as far as floats can tell it from its ends."""

import numpy as np

from skcopula._typing import FloatArray

#: The floats nearest to the ends of (0, 1) that every family can take.
SMALLEST = 1e-60
LARGEST = 1 - 2.0**-53


def inside(u: FloatArray) -> FloatArray:
    """Return ``u`` with the ends of [0, 1] moved to the nearest usable floats."""
    return np.minimum(np.maximum(u, SMALLEST), LARGEST)
