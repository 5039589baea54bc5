"""The bootstrap of a local fit."""

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core.replicates import path_quantities, spread_rows
from skcopula.local._likelihood import LocalLikelihood


class PathReplicator:
    """Draws along a fitted path, and refits at some evenly spread times."""

    uses_time = True

    def __init__(self, local: LocalLikelihood, path: FloatArray, levels: list[float]):
        self.local = local
        self.path = path
        self.levels = levels
        self.rows = spread_rows(local.fitted_rows())
        self.tails = local.estimator.with_parameters(path[-1]).describe().tails
        self.estimate = self._quantities(path[self.rows])

    def _quantities(self, theta: FloatArray) -> pd.Series:
        """Return what gets intervals. ``theta`` has a row for each of ``rows``."""
        models = [self.local.estimator.with_parameters(row) for row in theta]
        times = self.local.labels[self.rows]
        return path_quantities(models, times, self.levels, self.tails)

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Return a point for each training row."""
        return self.local.draw(self.path, rng)

    def measure(self, u: FloatArray) -> pd.Series:
        """Refit to the points of a `draw`, and return the new ``estimate``."""
        local = self.local._replace(history=self.local.history._replace(values=u))
        local.check_windows(self.rows)
        fitted = local.solve(local.windows.times[self.rows])
        if not fitted.converged.all():
            raise RuntimeError("The local fit did not converge at every time.")
        return self._quantities(fitted.theta)
