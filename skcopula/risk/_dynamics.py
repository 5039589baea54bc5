"""The ARMA-GARCH recursion, one step at a time, along many paths."""

import numpy as np

from skcopula._typing import FloatArray
from skcopula.margins._model import State


class Recursion:
    """One asset, with the ``mean`` and the ``deviation`` of each path's next return."""

    def __init__(self, state: State):
        self._params = params = state.params
        self._returns = list(state.returns - params.mu)
        self._shocks, self._variances = list(state.shocks), list(state.variances)
        self._forecast()

    def _forecast(self) -> None:
        def lagged(weights: FloatArray, values: list, power: int = 1) -> FloatArray:
            terms = (w * values[-1 - lag] ** power for lag, w in enumerate(weights))
            return sum(terms, np.zeros(()))

        p = self._params
        self.mean = p.mu + lagged(p.ar, self._returns) + lagged(p.ma, self._shocks)
        self.deviation = np.sqrt(
            p.omega + lagged(p.alpha, self._shocks, 2) + lagged(p.beta, self._variances)
        )

    def advance(self, residuals: FloatArray) -> FloatArray:
        """Take a step with these standardised residuals, and return the returns."""
        shocks = self.deviation * residuals
        returns = self.mean + shocks
        for history, value in (
            (self._returns, returns - self._params.mu),
            (self._shocks, shocks),
            (self._variances, self.deviation**2),
        ):
            history.append(value)
            del history[0]
        self._forecast()
        return returns
