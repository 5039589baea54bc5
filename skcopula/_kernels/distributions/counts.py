"""The chances that R + T has so many columns or more in its lower tail."""

from skcopula._kernels.jit import kernel
from skcopula._kernels.numerics import lanes
from skcopula._kernels.numerics.lanes import WIDTH, if_negative
from skcopula._typing import FloatArray

# A tail of R stops falling at this log, since subnormal numbers are slow.
_DEEPEST = -100.0


@kernel
def add_chances(
    scale_l: float,
    scale_u: float,
    weights: FloatArray,
    edges: FloatArray,
    multiple: float,
    draws: FloatArray,
    chances: FloatArray,
) -> None:
    """Add up R's cdf at ``edges[i] - multiple * draws[i]``, times ``weights[i]``.

    ``draws`` is (n_draws, width), and ``chances`` (width,), for a multiple of sixteen.
    """
    width = len(chances)
    share_below = scale_l / (scale_l + scale_u)
    for i in range(len(draws)):
        for k in range(0, width, WIDTH):
            r = edges[i] - multiple * lanes.load(draws, i * width + k)
            exponent = r * if_negative(r, 1 / scale_l, -1 / scale_u)
            tail = lanes.exp(lanes.maximum(exponent, _DEEPEST))
            cdf = if_negative(r, share_below * tail, 1 - (1 - share_below) * tail)
            lanes.store(chances, k, lanes.load(chances, k) + weights[i] * cdf)
