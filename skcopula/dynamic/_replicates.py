"""The bootstrap of a dynamic fit, with bands for its path."""

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core.replicates import spread_rows
from skcopula.core.tables import Clock
from skcopula.core.tails import Tail, thresholds
from skcopula.dynamic._dynamics import Dynamics
from skcopula.estimation import limit
from skcopula.families.base import chi_at

_MOST_TIMES = 1000
# The tails are computed at so many states, and interpolated between them.
_STATES = 49
_STATES_OF_ESTIMATE = 400


class TrajectoryReplicator:
    """Refits the constants to simulated rows, and runs them through the data.

    Given its constants, the path is a function of the data. So its uncertainty is
    theirs (Blasques, Koopman, Lasak and Lucas, 2016).
    """

    uses_time = True

    def __init__(
        self,
        dynamics: Dynamics,
        clock: Clock,
        u: FloatArray,
        weights: FloatArray,
        levels: list[float],
        tails: list[Tail],
    ):
        self.dynamics = dynamics
        self.u = u
        self.weights = weights
        self.levels = levels
        self.tails = tails
        self.rows = spread_rows(np.arange(len(u)), _MOST_TIMES)
        self.times = clock.labels[self.rows].rename("time")
        self.estimate = self._quantities(dynamics, _STATES_OF_ESTIMATE)

    def _of_tails(self, dynamics: Dynamics, theta: FloatArray) -> dict[str, float]:
        """Return chi at the thresholds, and the limits, for one row of parameters."""
        law = dynamics.family.law(theta)
        wanted = thresholds(self.levels, self.tails)
        values = {tail.label("chi", t): chi_at(law, tail, t) for tail, t in wanted}
        limits = {tail: limit(law, tail) for tail in self.tails}
        values |= {tail.label("chi"): found.chi for tail, found in limits.items()}
        return values | {tail.label("eta"): found.eta for tail, found in limits.items()}

    def _quantities(self, dynamics: Dynamics, n_states: int) -> pd.Series:
        """Return the path, the gain, the memory and the tails, by name and time."""
        theta, states, _ = dynamics.trajectory(self.u)
        table = pd.DataFrame(theta[self.rows], self.times, dynamics.family.names)
        table = table.assign(**dynamics.params[["gain", "memory"]])
        order = np.argsort(states)
        even = np.linspace(states.min(), states.max(), n_states)
        knots = order[np.unique(states[order].searchsorted(even))]
        exact = pd.DataFrame([self._of_tails(dynamics, row) for row in theta[knots]])
        for name, values in exact.items():
            table[name] = np.interp(states[self.rows], states[knots], values)
        return table.unstack()

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        """Run the recursion from its start."""
        return self.dynamics.first.simulate(n_rows, rng)

    def measure(self, u: FloatArray) -> pd.Series:
        """Refit to such rows, and return the same quantities."""
        dynamics = self.dynamics.refit(u, self.weights)
        if not dynamics.converged:
            raise RuntimeError("The fit did not converge.")
        return self._quantities(dynamics, _STATES)
