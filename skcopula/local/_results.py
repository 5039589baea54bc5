"""What a fitted local copula can say, however its bandwidth was chosen."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from skcopula._typing import FloatArray, Seed, TableLike
from skcopula.core import CopulaState, Path, Replicator, check
from skcopula.core.conditions import Conditioning
from skcopula.core.tables import index_of, read_times
from skcopula.families.base import BaseCopula, Family, MovingPair
from skcopula.families.likelihood import Regions
from skcopula.local._likelihood import LocalLikelihood, warn_of_first_days
from skcopula.local._replicates import PathReplicator


class LocalResults(MovingPair):
    """A copula whose parameters follow a path in time."""

    params_: pd.DataFrame
    n_jobs: int | None
    _local: LocalLikelihood

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "params_")

    def _moving(self) -> tuple[Family, pd.DataFrame]:
        return self._local.family, self.params_

    def next_state(self) -> CopulaState:
        check_is_fitted(self)
        last = self.params_.to_numpy()[-1]
        return self._local.estimator.with_parameters(last).next_state()

    def copula_at(self, time: Hashable) -> BaseCopula:
        return self.at(time)

    def parameter_path(self) -> Path:
        check_is_fitted(self)
        clock, scores = self._local.history
        windows = self._local.windows
        # That is about as many rows as a biweight window is worth.
        window = 0.7 * windows.bandwidth / clock.unit
        return Path("local fit", self.params_, scores, clock, window, windows.causal)

    def replicator(self, levels: list[float]) -> Replicator:
        path = self._theta_at(self._local.windows.times)
        return PathReplicator(self._local, path, levels)

    def _theta_at(self, times: FloatArray) -> FloatArray:
        """Return the parameters at any times, of shape (n_times, n_params)."""
        known = np.unique(self._local.windows.times), self.params_.to_numpy()
        return self._local.theta_at(times, known, self.n_jobs)

    def _read_times(self, X: TableLike, u: FloatArray) -> FloatArray:
        """Return the times of ``X``, whose scores are ``u``, on the training clock."""
        clock, training = self._local.history
        positions = self._local.positions
        if index_of(X) is None:
            if np.array_equal(u, training[positions]):
                return clock.times[positions]
            raise ValueError(
                "A local copula needs the time of each row, and a bare array has none. "
                "Give a DataFrame whose index holds them: pd.DataFrame(X, index=times)."
            )
        return clock.compare(read_times(X, len(u)))

    def at(self, time: Hashable) -> BaseCopula:
        """Return the static copula that holds at one time.

        A time between observations gets the fit of its own window. Beyond the ends,
        or where the window is almost empty, it gets the nearest fit.

        Parameters
        ----------
        time : str, Timestamp or float
            A time like those of the index. One with no zone is in the index's zone.

        Returns
        -------
        copula
            A model of the estimator's family, as `from_params` makes.
        """
        check_is_fitted(self)
        times = np.array([self._local.history.clock.locate(time)])
        theta = self._theta_at(times)[0]
        if np.isnan(theta).any():
            raise ValueError(
                f"There is no causal fit at {time}, which has too little past. The "
                f"path starts at {self.params_.first_valid_index()}."
            )
        return self._with_own_names(self._local.estimator.with_parameters(theta))

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        return np.asarray(self.sample(n_rows, rng))

    def sample(
        self,
        n_samples: int | None = None,
        random_state: Seed = None,
        *,
        conditioning: Conditioning | None = None,
    ) -> pd.DataFrame:
        """Draw points along the path.

        Parameters
        ----------
        n_samples : int, optional
            How many, spread evenly over the training rows. By default, one for each.
        random_state : int, Generator or RandomState, optional
            The seed.
        conditioning : dict, optional
            For either column: a score, a range of scores, or a score for each draw. All
            are then drawn from the `forecast`, and bear the last time.

        Returns
        -------
        DataFrame
            The points, indexed by their times.
        """
        check_is_fitted(self)
        local = self._local
        rng = check.generator(random_state)
        n_rows = len(local.labels)
        size = n_rows
        if n_samples is not None:
            size = check.check_count(n_samples, "n_samples")
        names = getattr(self, "feature_names_in_", None)
        if conditioning is not None and len(conditioning):
            draws = super().sample(size, rng, conditioning=conditioning)
            return pd.DataFrame(draws, local.labels[[-1] * size], names)
        # The middle row of each of `size` equal parts.
        rows = (2 * np.arange(size) + 1) * n_rows // (2 * size)
        theta = self._theta_at(local.windows.times[rows])
        warn_of_first_days(theta, "They are drawn from the first fit.")
        first_fit = self.params_.dropna()[:1]
        draws = local.draw(np.vstack([theta, first_fit]), rng)[:-1]
        return pd.DataFrame(draws, local.labels[rows], names)

    def log_contributions(self, X: TableLike, regions: Regions | None) -> FloatArray:
        check_is_fitted(self)
        u = check.off_the_edges(check.validate_scores(self, X, reset=False))
        theta = self._theta_at(self._read_times(X, u))
        warn_of_first_days(theta, "They are scored as independent.")
        return self._local.contributions(theta, u, regions)

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density of each row at its own time, never censored.

        The rows of `X` inform no fit. Each is scored by the copula that `at` gives.

        Parameters
        ----------
        X : DataFrame of shape (n_samples, 2)
            Points in [0, 1], indexed by time. The training array works too.

        Returns
        -------
        ndarray of shape (n_samples,)
            The log density at each point.
        """
        return self.log_contributions(X, None)
