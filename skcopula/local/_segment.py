"""Consecutive times of a path: their windows, and the best maximum at each.

A target is the number of one such time, from 0.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from skcopula._kernels.numerics.tracking import TO_THE_TOP
from skcopula._typing import FloatArray, IntArray
from skcopula.families.base import Family
from skcopula.families.likelihood import Sample
from skcopula.local._windows import Block, Window, Windows

_BLOCKS_KEPT = 16


class Targets(NamedTuple):
    """Sorted times to fit at, and the row that each fit leaves out, or -1."""

    times: FloatArray
    left_out: IntArray

    def take(self, part: slice) -> "Targets":
        """Return some of the targets."""
        return Targets(self.times[part], self.left_out[part])


def window_weights(windows: Windows, times: FloatArray, weights: FloatArray) -> Block:
    """Return the kernel's weights around some times, multiplied by the rows' own.

    ``times`` has shape (n_times,), and ``weights`` (n_rows,).
    """
    block = windows.around(times)
    # In a gap all weights are small, which would loosen every tolerance.
    block.weights[:] /= block.weights.max(axis=1, keepdims=True)
    block.weights[:] *= weights[block.rows]
    return block


class Segment:
    """The windows of some targets, and the best maximum yet seen at each.

    ``points``, of shape (n_targets, n_free), holds those maxima on the optimiser's
    scales, and ``values`` their log-likelihoods. `Branch` writes both. For
    ``trusted_gain`` and ``reach``, see `Effort`.
    """

    def __init__(
        self,
        family: Family,
        sample: Sample,
        windows: Windows,
        targets: Targets,
        trusted_gain: float,
        reach: float,
    ):
        self.likelihood = family.likelihood()
        self.sample = sample
        self.reach = reach
        self._windows = windows
        self._targets = targets
        size = len(targets.times)
        self.points = np.zeros((size, len(self.likelihood.space.free)))
        self.values = np.full(size, -math.inf)
        self.converged = np.zeros(size, dtype=bool)
        # A fit at an edge serves all the times beyond it, so it is climbed to the top.
        edges = np.isin(targets.times, windows.edges())
        self.trusted_gains = np.where(edges, TO_THE_TOP, trusted_gain)
        #: Whether the maximum moves smoothly, and not by a new row's whole weight.
        self.is_two_sided = not windows.causal
        self._parts = windows.parts(targets.times)
        sizes = [part.stop - part.start for part in self._parts]
        self._part_of = np.repeat(np.arange(len(sizes)), sizes).tolist()
        self._block = functools.lru_cache(_BLOCKS_KEPT)(self._build_block)

    def _build_block(self, number: int) -> Block:
        """Return the windows of one run of targets, less the rows left out."""
        times, left_out = self._targets.take(self._parts[number])
        block = window_weights(self._windows, times, self.sample.weights)
        held = np.flatnonzero((block.starts <= left_out) & (left_out < block.stops))
        block.weights[held, left_out[held] - block.offset] = 0.0
        return block

    def block(self, target: int) -> tuple[int, IntArray, IntArray, int, FloatArray]:
        """Return the first target of the block that holds this one, and that block."""
        number = self._part_of[target]
        return self._parts[number].start, *self._block(number)

    def block_end(self, target: int, last: int) -> int:
        """Return how far toward ``last`` the block of a target goes."""
        part = self._parts[self._part_of[target]]
        return min(max(last, part.start), part.stop - 1)

    def window(self, target: int) -> Window:
        """Return the rows' weights at one target."""
        number = self._part_of[target]
        return self._block(number).window(target - self._parts[number].start)

    def window_sample(self, window: Window) -> Sample:
        """Return the rows that have weight in a window."""
        rows = self.sample.take(window.rows)._replace(weights=window.weights)
        return rows.take(np.flatnonzero(window.weights))
