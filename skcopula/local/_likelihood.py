"""Scores at their times, the windows over them, and the fit at any time."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray, IntArray
from skcopula.core import inside, warn
from skcopula.core.tables import History, format_label
from skcopula.families import GaussianCopula
from skcopula.families.base import BaseCopula, Family
from skcopula.families.likelihood import MIN_ROWS, REST, Regions, Sample, classified
from skcopula.local._between import solve_between
from skcopula.local._path import CLOSE, Effort, PathFit, PathSolver
from skcopula.local._segment import Targets
from skcopula.local._windows import Windows

#: A causal path starts once so many rows lie behind it, and so many in the tails.
WARM_UP = 30
_WARM_UP_TAIL = 5
# Fits that are this many bandwidths apart show the way for those between them.
_CLOSE_GAP = 0.1


class WindowSizes(NamedTuple):
    """What the window at each of some times holds."""

    size: FloatArray  #: Kish's effective number of rows, or 0 with no tail point
    total: FloatArray  #: the sum of the weights


class LocalLikelihood(NamedTuple):
    """All that a local fit depends on.

    At a time t, the fit maximises the sum over the rows i of
    ``weights[i] * kernel((time[i] - t) / bandwidth) * log_contribution(u[i], theta)``.
    """

    estimator: BaseCopula
    family: Family
    history: History
    weights: FloatArray  #: of the history's rows
    positions: IntArray  #: where the user's first, second, ... row is in the history
    windows: Windows
    bandwidth: float | timedelta  #: as the user gave it

    @property
    def sample(self) -> Sample:
        """The history's rows, as the family's likelihood takes them."""
        return classified(self.history.values, self.weights, self.family.regions)

    @property
    def labels(self) -> pd.Index:
        """The times of the history's rows, as the user would name them."""
        return self.history.clock.labels

    def at_bandwidth(self, bandwidth: float | timedelta) -> "LocalLikelihood":
        """Return the likelihood of the same rows at another bandwidth."""
        width = self.history.clock.length(bandwidth, "bandwidth")
        windows = self.windows._replace(bandwidth=width)
        return self._replace(windows=windows, bandwidth=bandwidth)

    def take(self, given_rows: IntArray) -> "LocalLikelihood":
        """Return the likelihood of some rows, numbered as the user gave them."""
        clock, u = self.history
        rows = self.positions[given_rows]
        order = clock.take(rows).order()
        rows = rows[order]
        return self._replace(
            history=History(clock.take(rows), u[rows]),
            weights=self.weights[rows],
            positions=np.argsort(order),
            windows=self.windows._replace(times=clock.times[rows]),
        )

    def window_sizes(self, times: FloatArray) -> WindowSizes:
        """Measure the windows at some times, of shape (n_times,)."""
        counts = self.weights / self._unit_weight
        tail_counts = counts * (self.sample.kinds != REST)
        size, total = np.zeros((2, len(times)))
        for part in self.windows.parts(times):
            block = self.windows.around(times[part])
            kernel = block.weights
            rows = block.rows
            total[part] = kernel @ counts[rows]
            squares = kernel**2 @ counts[rows]
            has_tail = kernel @ tail_counts[rows] > 0
            np.divide(total[part] ** 2, squares, out=size[part], where=has_tail)
        return WindowSizes(size, total * self._unit_weight)

    @property
    def _unit_weight(self) -> float:
        """The weight of one row, if the weights are too small to be counts."""
        return min(1.0, float(self.weights[self.weights > 0].mean()))

    def fitted_rows(self) -> IntArray:
        """Return the first row at each time that has a fit."""
        rows = np.unique(self.windows.times, return_index=True)[1]
        if not self.windows.causal:
            return rows
        present = self.weights > 0
        tail = present & (self.sample.kinds != REST)
        before: IntArray = np.cumsum(present) - present
        tail_before = np.cumsum(tail) - tail
        rows = rows[(before[rows] >= WARM_UP) & (tail_before[rows] >= _WARM_UP_TAIL)]
        if not len(rows):
            raise ValueError(
                f"A causal fit needs {WARM_UP} earlier rows, {_WARM_UP_TAIL} of them "
                "in the tails if it is censored, and no time has them. Give more data."
            )
        return rows

    def check_windows(self, rows: IntArray) -> None:
        """Refuse a bandwidth that leaves a window at these rows almost empty."""
        sizes = self.window_sizes(self.windows.times[rows])
        # The kernel makes any ten rows worth a little less than ten.
        size = sizes.size.min()
        if round(size, 1) < MIN_ROWS:
            label = format_label(self.labels[rows[sizes.size.argmin()]])
            lacks_tails = size == 0 and self.estimator.censoring is not None
            censored = " in the tails" if lacks_tails else ""
            raise ValueError(
                f"bandwidth={self.bandwidth} leaves the window at {label} almost "
                f"empty: it is worth {size:.1f} rows{censored}, and a fit needs "
                f"{MIN_ROWS}. Widen the bandwidth, which is in days for dates. "
                "If the times have gaps, such as nights, count in rows with "
                "X.reset_index(drop=True)."
            )

    def serving_times(self, times: FloatArray) -> FloatArray:
        """Return the time whose fit serves each of these, or NaN if none does.

        A time has its own fit, unless it is beyond the ends or its window is almost
        empty. Then the nearest fit serves, which for a causal path is an earlier one.
        """
        fitted = self.windows.times[self.fitted_rows()]
        after = fitted.searchsorted(times, "right")
        earlier = fitted[np.maximum(after - 1, 0)]
        later = fitted[np.minimum(after, len(fitted) - 1)]
        if self.windows.causal:
            result = np.where(after > 0, earlier, np.nan)
        else:
            result = np.where(times - earlier <= later - times, earlier, later)
        between = np.flatnonzero((earlier < times) & (times < later))
        own = between[self.window_sizes(times[between]).size >= MIN_ROWS]
        result[own] = times[own]
        return result

    def solve(
        self,
        times: FloatArray,
        n_jobs: int | None = None,
        progress: bool = False,
        left_out: IntArray | None = None,
        effort: Effort = CLOSE,
    ) -> PathFit:
        """Fit at sorted times, of shape (n_times,).

        ``left_out`` has that shape too, and gives a row for each fit to ignore.
        """
        if left_out is None:
            left_out = np.full(len(times), -1)
        return self._solver(effort).solve(Targets(times, left_out), n_jobs, progress)

    def _solver(self, effort: Effort) -> PathSolver:
        """Return the solver, with weights that count rows, as its tolerances assume."""
        sample = self.sample._replace(weights=self.weights / self._unit_weight)
        return PathSolver(self.family, sample, self.windows, effort)

    def theta_at(
        self,
        times: FloatArray,
        known: tuple[FloatArray, FloatArray] | None = None,
        n_jobs: int | None = None,
    ) -> FloatArray:
        """Return the parameters, of shape (n_times, n_params), that serve any times.

        ``known`` holds sorted times and their parameters, which need no new fit.
        """
        wanted, rows = np.unique(self.serving_times(times), return_inverse=True)
        theta = np.full((len(wanted), len(self.family.parameters)), np.nan)
        missing = ~np.isnan(wanted)
        if known is not None:
            known_times, known_theta = known
            found = np.isin(wanted, known_times)
            theta[found] = known_theta[known_times.searchsorted(wanted[found])]
            missing &= ~found
            theta[missing] = self._between(wanted[missing], *known)
            missing &= np.isnan(theta[:, 0])
        if missing.any():
            theta[missing] = self.solve(wanted[missing], n_jobs).theta
        return theta[rows]

    def _between(
        self, times: FloatArray, known_times: FloatArray, known: FloatArray
    ) -> FloatArray:
        """Fit at those times that two known fits closely enclose. The rest are NaN.

        ``known`` has a row of parameters for each of the sorted ``known_times``. The
        result has shape (n_times, n_params).
        """
        theta = np.full((len(times), known.shape[1]), np.nan)
        windows = self.windows
        after = known_times.searchsorted(times)
        gaps = known_times[after] - known_times[after - 1]
        is_close = gaps < _CLOSE_GAP * windows.bandwidth * min(windows.kernel.reach, 1)
        if windows.causal or not is_close.any():
            return theta
        targets = Targets(times[is_close], np.full(is_close.sum(), -1))
        segment = self._solver(CLOSE._replace(reach=0.1)).segment(targets)
        rows = np.column_stack([after - 1, after])[is_close].ravel()
        points = segment.likelihood.space.point(known[rows])
        theta[is_close] = solve_between(segment, points.reshape(len(rows) // 2, 2, -1))
        return theta

    def draw(self, theta: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Draw a point for each row of ``theta``. A row of NaN takes the next one's."""
        law = self.family.law(pd.DataFrame(theta).bfill().to_numpy())
        return inside(law.sample(len(theta), rng))

    def contributions(
        self, theta: FloatArray, u: FloatArray, regions: Regions | None
    ) -> FloatArray:
        """Return each row's log contribution under its own parameters.

        ``theta`` has shape (n_rows, n_params), and ``u`` (n_rows, 2). A row whose
        parameters are NaN, before a causal path starts, is scored as independent.
        """
        values = np.empty(len(u))
        early = np.isnan(theta[:, 0])
        for rows, family, parameters in (
            (early, GaussianCopula().as_family(), np.zeros((len(u), 1))),
            (~early, self.family, theta),
        ):
            if rows.any():
                values[rows] = family.contributions(parameters[rows], u[rows], regions)
        if not np.isfinite(values).all():
            raise FloatingPointError(
                f"{self.family.name} cannot be evaluated at row "
                f"{np.argmin(np.isfinite(values))}. Choose another family."
            )
        return values


def warn_of_first_days(theta: FloatArray, consequence: str) -> None:
    """Warn if some rows come before a causal path starts."""
    if count := np.isnan(theta[:, 0]).sum():
        warn(
            f"{count} time(s) have too little past for a causal fit, which needs "
            f"{WARM_UP} earlier rows. {consequence}"
        )
