"""The figures that a fitted `CopulaGarch` gives."""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Seed
from skcopula.core import Storable, check, inside, warn
from skcopula.core.conditions import Conditioning, Conditions, column_of, read_ranges
from skcopula.risk import _measures as measures
from skcopula.risk._calibration import PortfolioPast
from skcopula.risk._conditional import conditional_quantile
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._forecast import Forecast
from skcopula.risk._measures import Amounts, Simulated, check_confidence
from skcopula.risk._stretch import stretched, stretched_contributions

PATHS = 200_000
# A stress that is rarer than this comes once in forty years of trading days.
_REMOTE = 1e-4


class _Measure(NamedTuple):
    """How a risk measure is read off simulated losses, and off past errors."""

    simulated: Callable[[FloatArray, float], Simulated]
    calibrated: Callable[[PortfolioPast, float], float]


_VALUE_AT_RISK = _Measure(measures.value_at_risk, PortfolioPast.value_at_risk)
_SHORTFALL = _Measure(measures.expected_shortfall, PortfolioPast.shortfall)


class RiskModel(Storable):
    """Simulates from a `Forecast`. How that was fitted is not its concern."""

    random_state: Seed
    forecast_: pd.DataFrame
    _state: Forecast

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "forecast_")

    def _paths(
        self,
        horizon: int,
        n_paths: int,
        random_state: Seed,
        conditioning: Conditioning | None,
    ) -> Iterator[tuple[slice, int, FloatArray]]:
        """Check the arguments of a simulation, and start it."""
        check_is_fitted(self)
        n_paths = check.check_count(n_paths, "n_paths")
        horizon = check.check_count(horizon, "horizon")
        rng = check.generator(
            self.random_state if random_state is None else random_state
        )
        stress = read_ranges(conditioning, list(self.forecast_.index), n_paths)
        if not conditioning:
            return self._state.paths(horizon, n_paths, rng)
        self._warn_of_remote(self._state.stress_scores(stress))
        return self._state.paths(horizon, n_paths, rng, stress)

    def _warn_of_remote(self, scores: Conditions) -> None:
        chances = np.atleast_2d(np.minimum(scores.high, 1 - scores.low))
        # Among many draws' own values, a few may well be rare.
        chances = np.median(chances, axis=0)
        if (chance := chances.min()) < _REMOTE:
            warn(
                f"The stress of {self.forecast_.index[chances.argmin()]!r} has a "
                f"chance of {chance:.1g} at today's volatility. The other assets are "
                "drawn about as far into their own tails, where no data supports the "
                "model. Take a milder stress, or read the result as an extrapolation."
            )

    def _losses(
        self,
        horizon: int,
        n_paths: int,
        random_state: Seed,
        conditioning: Conditioning | None = None,
    ) -> FloatArray:
        """Return each asset's loss over the horizon, along each path."""
        paths = self._paths(horizon, n_paths, random_state, conditioning)
        losses = np.zeros((n_paths, len(self.forecast_)))
        for rows, _, returns in paths:
            losses[rows] -= returns
        return losses

    def _amounts(self, values: Amounts, name: str, absent: float = 0.0) -> FloatArray:
        check_is_fitted(self)
        return measures.read_amounts(values, name, self.forecast_.index, absent)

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
        paths = self._paths(horizon, n_paths, random_state, conditioning)
        result = np.empty((n_paths, horizon, len(self.forecast_)))
        for rows, step, returns in paths:
            result[rows, step] = returns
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

    def _first_and_whole(
        self, weights: FloatArray, horizon: int, n_paths: int, random_state: Seed
    ) -> FloatArray:
        """Return each holding's loss in the first step and over the horizon.

        The result has shape (2, n_paths, n_assets).
        """
        paths = self._paths(horizon, n_paths, random_state, None)
        losses = np.zeros((2, n_paths, len(weights)))
        for rows, step, returns in paths:
            losses[int(step > 0) :, rows] -= weights * returns
        return losses

    def _measure(
        self,
        measure: _Measure,
        weights: Amounts,
        level: float,
        horizon: int,
        n_paths: int,
        random_state: Seed,
        conditioning: Conditioning | None,
    ) -> RiskEstimate:
        """Return the value at risk or the shortfall."""
        level = check_confidence(level)
        exposure = self._amounts(weights, "weights")
        if conditioning or not self._state.errors:
            losses = self._losses(horizon, n_paths, random_state, conditioning)
            return measure.simulated(losses @ exposure, level).estimate()
        calibration = self._state.calibration(exposure)
        if check.check_count(horizon, "horizon") == 1:
            return RiskEstimate(measure.calibrated(calibration.before(), level), 0.0)
        paths = self._paths(horizon, n_paths, random_state, None)
        losses = np.zeros((2, n_paths))
        for rows, step, returns in paths:
            losses[int(step > 0) :, rows] -= returns @ exposure
        return stretched(measure.simulated, level, calibration, *losses)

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
        horizon, n_paths, random_state, conditioning
            As in `simulate`.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        return self._measure(
            _VALUE_AT_RISK, weights, level, horizon, n_paths, random_state, conditioning
        )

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
        weights, level
            As in `value_at_risk`.
        horizon, n_paths, random_state, conditioning
            As in `simulate`.

        Returns
        -------
        RiskEstimate
            The ``value``, and its Monte Carlo ``std_error``.
        """
        return self._measure(
            _SHORTFALL, weights, level, horizon, n_paths, random_state, conditioning
        )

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
        weights, level
            As in `value_at_risk`.
        horizon, n_paths, random_state, conditioning
            As in `simulate`.

        Returns
        -------
        Series
            A part for each asset. They add up to the shortfall from the same seed.
        """
        level = check_confidence(level)
        exposure = self._amounts(weights, "weights")
        if conditioning or not self._state.errors:
            losses = self._losses(horizon, n_paths, random_state, conditioning)
            losses *= exposure
            shares = measures.shortfall_shares(losses, level)
        elif check.check_count(horizon, "horizon") == 1:
            shortfall = partial(PortfolioPast.shortfall, level=level)
            shares = self._state.calibration(exposure).contributions(shortfall)
        else:
            losses = self._first_and_whole(exposure, horizon, n_paths, random_state)
            calibration = self._state.calibration(exposure)
            shares = stretched_contributions(level, calibration, *losses)
        return pd.Series(shares, self.forecast_.index, name="contribution")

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
        if weights is None and len(names) > 2:
            raise ValueError(
                "With more than two assets, say what is at risk, as in "
                f"weights={{{names[source - 1]!r}: 1}}."
            )
        exposure = (
            np.eye(2)[1 - source]
            if weights is None
            else self._amounts(weights, "weights")
        )
        if check.check_count(horizon, "horizon") > 1:
            if exactly:
                raise ValueError(
                    "condition='at' needs horizon=1. Use condition='beyond'."
                )
            losses = self._losses(horizon, n_paths, random_state)
            in_distress = losses[:, source] >= np.quantile(losses[:, source], distress)
            return measures.value_at_risk(
                losses[in_distress] @ exposure, level
            ).estimate()
        copula = self._state.copula.copula()
        if weights is None and (
            u := conditional_quantile(copula, source, 1 - distress, 1 - level, exactly)
        ):
            return RiskEstimate(-self._return_at(1 - source, u), 0.0)
        limit = self._return_at(source, 1 - distress)
        stress = {names[source]: limit if exactly else (-np.inf, limit)}
        losses = self._losses(1, n_paths, random_state, stress)
        return measures.value_at_risk(losses @ exposure, level).estimate()

    def _return_at(self, asset: int, score: float) -> float:
        """Return a quantile of one asset's next return."""
        mean, volatility = self.forecast_.iloc[asset]
        return float(
            mean + volatility * self._state.laws[asset].quantile(np.array(score))
        )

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
            The loss of every asset or of each, such as 0.1 for a return below -0.1.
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
        limits = self._amounts(each, "loss", -np.inf)
        copula = self._state.copula.copula()
        if check.check_count(horizon, "horizon") == 1 and len(limits) == 2:
            levels = inside(self._state.scores(self._state.standardised(-limits)))
            # A model of any number of columns, or a pool of them, may have no cdf.
            with contextlib.suppress(AttributeError):
                return RiskEstimate(float(copula.cdf(levels)[0]), 0.0)
        losses = self._losses(horizon, n_paths, random_state)
        return measures.probability(np.min(losses - limits, axis=1) > 0)
