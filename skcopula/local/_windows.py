"""Kernels, and the weights that they give the rows around a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skcopula._typing import FloatArray, IntArray

# The weights of so many pairs of a time and a row stay in the processor's cache.
_BLOCK = 2**15


def _epanechnikov(x: FloatArray) -> FloatArray:
    square = x * x
    return np.maximum(np.subtract(1, square, out=square), 0, out=square)


def _biweight(x: FloatArray) -> FloatArray:
    root = _epanechnikov(x)
    return np.square(root, out=root)


def _triweight(x: FloatArray) -> FloatArray:
    return _biweight(x) * _epanechnikov(x)


def _gaussian(x: FloatArray) -> FloatArray:
    return np.exp(-x * x / 2)


# These are zero beyond their reach by themselves.
_VANISHING = (_epanechnikov, _biweight, _triweight)


class Kernel(NamedTuple):
    """A weight as a function of the lag in bandwidths, which is 0 beyond ``reach``."""

    function: Callable[[FloatArray], Any]
    reach: float
    height: float = 1.0

    def __call__(self, x: FloatArray) -> FloatArray:
        """Return weights, 1 at no lag."""
        return np.asarray(self.function(x), dtype=np.float64) / self.height


KERNELS = {
    "biweight": Kernel(_biweight, 1.0),
    "epanechnikov": Kernel(_epanechnikov, 1.0),
    "triweight": Kernel(_triweight, 1.0),
    "gaussian": Kernel(_gaussian, 6.0),
    "uniform": Kernel(np.ones_like, 1.0),
}


def read_kernel(kernel: str | Callable[[FloatArray], ArrayLike]) -> Kernel:
    """Return a named kernel, or check the user's own and find how far it reaches."""
    if isinstance(kernel, str) and kernel.lower() in KERNELS:
        return KERNELS[kernel.lower()]
    if not callable(kernel):
        raise ValueError(
            f"Unknown kernel {kernel!r}. Choose among {', '.join(KERNELS)}, or give a "
            "function of the lag in bandwidths."
        )
    lags = np.arange(-4000, 4001) / 100
    remedy = "A kernel is like lambda x: np.maximum(1 - x**2, 0)."
    try:
        values = np.asarray(kernel(lags), dtype=np.float64).reshape(lags.shape)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"The kernel must map an array of lags to as many weights ({error}). "
            f"{remedy}"
        ) from None
    height = values[len(lags) // 2]
    if not (
        0 < height < np.inf and (values >= 0).all() and values.max() <= height * 1.001
    ):
        raise ValueError(
            f"The kernel must be highest at 0, and never negative, at any lag. {remedy}"
        )
    reach = np.abs(lags[values > 1e-8 * height]).max() + 0.01
    return Kernel(kernel, reach if reach < lags[-1] else np.inf, height)


class Window(NamedTuple):
    """The weights of some consecutive rows."""

    start: int
    weights: FloatArray

    @property
    def rows(self) -> slice:
        """The rows that have these weights."""
        return slice(self.start, self.start + len(self.weights))


class Block(NamedTuple):
    """The windows around some times, as the rows of one matrix of ``weights``.

    Window k covers the rows of the data from ``starts[k]`` to before ``stops[k]``.
    """

    starts: IntArray
    stops: IntArray
    offset: int  #: the row of the data that the matrix starts at
    weights: FloatArray

    @property
    def rows(self) -> slice:
        """The rows of the data that the matrix covers."""
        return slice(self.offset, self.offset + self.weights.shape[1])

    def window(self, k: int) -> Window:
        """Return one of the windows."""
        start = int(self.starts[k])
        stop = int(self.stops[k])
        return Window(start, self.weights[k, start - self.offset : stop - self.offset])

    def overlaps(self, other: Window, part: slice) -> FloatArray:
        """Return the weight that each of some windows shares with another."""
        start = max(self.offset, other.start)
        size = max(min(self.rows.stop, other.rows.stop) - start, 0)
        ours = self.weights[part, start - self.offset :][:, :size]
        return np.minimum(ours, other.weights[start - other.start :][:size]).sum(axis=1)


class Windows(NamedTuple):
    """The windows over rows at sorted ``times``."""

    times: FloatArray
    kernel: Kernel
    bandwidth: float
    causal: bool

    def edges(self) -> FloatArray:
        """Return the times at the ends and beside wide gaps; a causal path has none."""
        if self.causal:
            return np.empty(0)
        gaps = np.flatnonzero(np.diff(self.times) > self.bandwidth / 2)
        return self.times[np.r_[0, gaps, gaps + 1, -1]]

    def _limits(self, times: FloatArray) -> tuple[IntArray, IntArray]:
        """Return the rows at which the windows around these times start and stop."""
        reach = self.kernel.reach * self.bandwidth
        starts = self.times.searchsorted(times - reach)
        if self.causal:
            return starts, self.times.searchsorted(times)
        return starts, self.times.searchsorted(times + reach, "right")

    def parts(self, times: FloatArray) -> list[slice]:
        """Cut some times into runs whose windows make a small `Block` each."""
        starts, stops = self._limits(times)
        parts = []
        first = 0
        while first < len(times):
            run = slice(first, first + 128)
            ends = np.maximum.accumulate(stops[run])
            spans = ends - np.minimum.accumulate(starts[run])
            count = np.sum(spans * np.arange(1, len(spans) + 1) <= _BLOCK)
            parts.append(slice(first, first + max(int(count), 1)))
            first = parts[-1].stop
        return parts

    def around(self, times: FloatArray) -> Block:
        """Return the kernel's weights around some times, of shape (n_times,)."""
        starts, stops = self._limits(times)
        offset = int(starts.min())
        end = int(stops.max())
        lags = self.times[offset:end] - times[:, None]
        lags /= self.bandwidth
        if self.kernel.function in _VANISHING and not self.causal:
            return Block(starts, stops, offset, self.kernel.function(lags))
        rows = np.arange(offset, end)
        inside = (starts[:, None] <= rows) & (rows < stops[:, None])
        # A user's kernel is asked only about the lags that it gives a weight to.
        lags *= inside
        weights = self.kernel(lags.ravel()).reshape(lags.shape)
        weights *= inside
        return Block(starts, stops, offset, weights)
