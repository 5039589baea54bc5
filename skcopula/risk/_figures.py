"""The figures that a fitted risk model gives."""

import contextlib
from collections.abc import Hashable
from typing import ClassVar

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Seed
from skcopula.core import Storable, check, check_memory, inside
from skcopula.core.conditions import Conditioning, column_of, read_ranges
from skcopula.risk import _measures as measures
from skcopula.risk._amounts import Amounts, read_amounts
from skcopula.risk._covar import conditional_quantile
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._losses import Losses, SimulatedLosses, portfolio_losses
from skcopula.risk._measures import check_confidence
from skcopula.risk._state import MarketState, Simulation, Stress


class _DefaultPaths(int):
    """The number of paths when the user gave none."""


PATHS: int = _DefaultPaths(200_000)
# Beyond this level, too few of the paths that stop early would lie in the tail.
_HIGHEST_EARLY = 0.999


class RiskFigures(Storable):
    """Reads figures off a `MarketState`. How that was fitted is not its concern."""

    random_state: Seed
    forecast_: pd.DataFrame
    _state: MarketState
    #: Whether a figure takes only as many of the default paths as its error needs.
    _stops_early: ClassVar[bool] = False

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "forecast_")

    def _read_stress(self, stress: Stress) -> Stress:
        """Check a stress that the user gave, and put it in the state's returns."""
        return stress

    def _weights(self, weights: Amounts) -> FloatArray:
        """Return a portfolio's checked weights, of shape (n_assets,)."""
        return self._amounts(weights, "weights")

    def _as_given(self, returns: FloatArray) -> FloatArray:
        """Return the state's returns as the kind that the user gave."""
        return returns

    def _simulation(
        self,
        horizon: int,
        n_paths: int,
        random_state: Seed,
        conditioning: Conditioning | None = None,
    ) -> Simulation:
        """Check the arguments of a simulation."""
        check_is_fitted(self)
        n_paths = check.check_count(n_paths, "n_paths")
        horizon = check.check_count(horizon, "horizon")
        seed = self.random_state if random_state is None else random_state
        simulation = Simulation(horizon, n_paths, check.generator(seed))
        if conditioning is None:
            return simulation
        stress = Stress(*read_ranges(conditioning, list(self.forecast_.index), n_paths))
        return simulation._replace(
            stress=self._read_stress(stress) if conditioning else None
        )

    def portfolio_losses(
        self,
        weights: Amounts,
        horizon: int = 1,
        n_paths: int = PATHS,
        random_state: Seed = None,
        conditioning: Conditioning | None = None,
        level: float = 0.99,
    ) -> Losses:
        """Return the law of a portfolio's loss, for any figures up to a level."""
        exposure = self._weights(weights)
        simulation = self._simulation(horizon, n_paths, random_state, conditioning)
        has_own_rows = simulation.stress and simulation.stress.low.ndim == 2
        if self._stops_early and n_paths is PATHS and not has_own_rows:
            simulation = simulation._replace(may_stop_early=level <= _HIGHEST_EARLY)
        return portfolio_losses(self._state, exposure, simulation)

    def _amounts(self, values: Amounts, name: str, absent: float = 0.0) -> FloatArray:
        check_is_fitted(self)
        return read_amounts(values, name, self.forecast_.index, absent)

    def simulate(
        self,
        horizon: int = 1,
        n_paths: int = 10_000,
        random_state: Seed = None,
        *,
        conditioning: Conditioning | None = None,
    ) -> FloatArray:
        """Simulate the returns that follow the last row. They are never calibrated.

        Parameters
        ----------
        horizon : int, default=1
            The number of steps.
        n_paths : int, default=10_000
            The number of paths.
        random_state : int, Generator or RandomState, optional
            The seed. The default is the model's own.
        conditioning : dict, optional
            A stress in the first step: for some assets, by name or position, a return,
            a range ``(low, high)`` whose open end is None, or a return for each path.

        Returns
        -------
        ndarray of shape (n_paths, horizon, n_assets)
            Each step's returns, not cumulated.
        """
        simulation = self._simulation(horizon, n_paths, random_state, conditioning)
        n_assets = len(self.forecast_)
        check_memory(
            lambda count: 8.0 * count * n_assets,
            simulation.n_paths * simulation.horizon,
            f"Keeping {n_paths:,} paths of {horizon:,} steps of {n_assets:,} assets",
            "Ask for at most {most:,} steps in all the paths together.",
        )
        result = np.empty((n_paths, horizon, n_assets))
        for paths, step, returns in self._state.paths(simulation):
            result[paths, step] = self._as_given(returns)
        return result

    def sample(
        self,
        n_samples: int = 1,
        conditioning: Conditioning | None = None,
        random_state: Seed = None,
    ) -> FloatArray:
        """Draw scenarios for the next step, as skfolio's ``SyntheticData`` asks for.

        Parameters
        ----------
        n_samples : int, default=1
            How many.
        conditioning, random_state
            As in `simulate`.

        Returns
        -------
        ndarray of shape (n_samples, n_assets)
            Independent draws of the next returns.
        """
        size = check.check_count(n_samples, "n_samples")
        return self.simulate(1, size, random_state, conditioning=conditioning)[:, 0]

    def value_at_risk(
        self,
        weights: Amounts = (0.5, 0.5),
        level: float = 0.99,
        *,
        horizon: int = 1,
        n_paths: int = PATHS,
        random_state: Seed = None,
        conditioning: Conditioning | None = None,
    ) -> RiskEstimate:
        """Estimate the portfolio loss that is passed with the chance 1 - `level`.

        Parameters
        ----------
        weights : array-like or dict, default=(0.5, 0.5)
            The exposure to each asset, negative if short. They are not normalised.
            Beyond a pair they must be given. A dict may leave out those of zero.
        level : float, default=0.99
            The confidence.
        horizon, random_state, conditioning
            As in `simulate`.
        n_paths : int, default=200_000
            The number of paths. Unless it is given, `RiskForecaster` stops once the
            error of the 99% value at risk is below 2% of it.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        level = check_confidence(level)
        losses = self.portfolio_losses(
            weights, horizon, n_paths, random_state, conditioning, level
        )
        return losses.value_at_risk(level)

    def expected_shortfall(
        self,
        weights: Amounts = (0.5, 0.5),
        level: float = 0.99,
        *,
        horizon: int = 1,
        n_paths: int = PATHS,
        random_state: Seed = None,
        conditioning: Conditioning | None = None,
    ) -> RiskEstimate:
        """Estimate the mean portfolio loss beyond the `value_at_risk`.

        Parameters
        ----------
        weights, level, n_paths
            As in `value_at_risk`.
        horizon, random_state, conditioning
            As in `simulate`.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        level = check_confidence(level)
        losses = self.portfolio_losses(
            weights, horizon, n_paths, random_state, conditioning, level
        )
        return losses.expected_shortfall(level)

    def risk_contributions(
        self,
        weights: Amounts = (0.5, 0.5),
        level: float = 0.99,
        *,
        horizon: int = 1,
        n_paths: int = PATHS,
        random_state: Seed = None,
        conditioning: Conditioning | None = None,
    ) -> pd.Series:
        """Split the `expected_shortfall` among the assets.

        An asset's part is its weight times the shortfall's slope in that weight, so
        trimming a holding by 1% takes 1% of its part off the shortfall. That of a hedge
        is negative.

        Parameters
        ----------
        weights, level, n_paths
            As in `value_at_risk`.
        horizon, random_state, conditioning
            As in `simulate`.

        Returns
        -------
        Series
            A part for each asset. They add up to the shortfall from the same seed.
        """
        level = check_confidence(level)
        losses = self.portfolio_losses(
            weights, horizon, n_paths, random_state, conditioning, level
        )
        parts = losses.contributions(level)
        return pd.Series(parts, self.forecast_.index, name="contribution")

    def covar(
        self,
        level: float = 0.95,
        *,
        given: Hashable = 0,
        weights: Amounts | None = None,
        distress: float | None = None,
        condition: str = "beyond",
        horizon: int = 1,
        n_paths: int = PATHS,
        random_state: Seed = None,
    ) -> RiskEstimate:
        """Compute a value at risk, given that one asset is in distress.

        It is exact for the other asset of a pair in one step, and otherwise simulated.

        Parameters
        ----------
        level : float, default=0.95
            The confidence of the value at risk.
        given : int or str, default=0
            The position or the name of the asset in distress.
        weights : array-like or dict, optional
            The portfolio at risk, such as ``{"ETH": 1}``. For a pair, the default is
            the other asset.
        distress : float, optional
            The confidence of that asset's own value at risk; `level` by default.
        condition : {"beyond", "at"}, default="beyond"
            Whether it loses at least its value at risk (Girardi and Ergun, 2013), or
            exactly that (Adrian and Brunnermeier, 2016). "at" is for one step only.
        horizon, n_paths, random_state
            As in `simulate`.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        check_is_fitted(self)
        names = list(self.forecast_.index)
        level = check_confidence(level)
        source = column_of(given, names, "given")
        distress = level if distress is None else check_confidence(distress, "distress")
        exactly = check.check_choice(condition, "condition", ("beyond", "at")) == "at"
        if weights is None and len(names) != 2:
            raise ValueError(
                "Unless there are two assets, say what is at risk, as in "
                f"weights={{{names[source - 1]!r}: 1}}."
            )
        at_risk = {names[1 - source]: 1.0} if weights is None else weights
        exposure = self._weights(at_risk)
        state = self._state
        simulation = self._simulation(horizon, n_paths, random_state)
        if horizon > 1:
            if exactly:
                raise ValueError(
                    "condition='at' needs horizon=1. Use condition='beyond'."
                )
            gains = state.gain(state.summed_returns(simulation))
            limit = np.quantile(gains[:, source], 1 - distress)
            in_distress = gains[gains[:, source] <= limit]
            return SimulatedLosses(in_distress, exposure).value_at_risk(level)
        if weights is None:
            pair = state.copula.copula()
            score = conditional_quantile(pair, source, 1 - distress, 1 - level, exactly)
            if score is not None:
                gain = state.gain(self._returns_at(score))[1 - source]
                return RiskEstimate(-float(gain), 0.0)
        is_source = np.arange(len(names)) == source
        limits = self._returns_at(1 - distress)
        low = np.where(is_source & exactly, limits, -np.inf)
        stress = Stress(low, np.where(is_source, limits, np.inf))
        losses = portfolio_losses(state, exposure, simulation._replace(stress=stress))
        return losses.value_at_risk(level)

    def _returns_at(self, score: float) -> FloatArray:
        """Return a quantile of each asset's next return."""
        margins = self._state.margins
        residuals = self._state.residuals(np.full(margins.mean.shape, score))
        return (margins.mean + margins.volatility * residuals)[0]

    def joint_loss_probability(
        self,
        loss: Amounts,
        *,
        horizon: int = 1,
        n_paths: int = PATHS,
        random_state: Seed = None,
    ) -> RiskEstimate:
        """Compute the chance that all the assets lose more than so much.

        It is exact for a pair in one step, and otherwise simulated.

        Parameters
        ----------
        loss : float, array-like or dict
            The loss of every asset or of each, such as 0.1, for a holding of 1.
            A dict may name only the assets that matter.
        horizon, n_paths, random_state
            As in `simulate`.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        check_is_fitted(self)
        each = np.full(len(self.forecast_), loss) if np.isscalar(loss) else loss
        state = self._state
        limits = state.return_for(-self._amounts(each, "loss", -np.inf))
        simulation = self._simulation(horizon, n_paths, random_state)
        if horizon == 1 and len(limits) == 2:
            scores = inside(state.scores_of(limits[None]))
            # A model of any number of columns, or a pool of them, may have no cdf.
            with contextlib.suppress(AttributeError):
                return RiskEstimate(float(state.copula.copula().cdf(scores)[0]), 0.0)
        returns = state.summed_returns(simulation)
        return measures.probability(np.max(returns - limits, axis=1) < 0)
