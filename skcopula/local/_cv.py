"""The choice of a bandwidth by cross-validation."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.model_selection import BaseCrossValidator, LeaveOneOut, check_cv

from skcopula._typing import FloatArray, IntArray, Record
from skcopula.core import Store, warn
from skcopula.core.parallel import Outcome, attempt, relay_warnings, run
from skcopula.core.tables import Clock
from skcopula.families.base import BaseCopula
from skcopula.families.likelihood import CensoredScorer, Regions
from skcopula.local._copula import BaseLocalCopula
from skcopula.local._likelihood import LocalLikelihood, warn_of_first_days
from skcopula.local._path import ROUGH
from skcopula.local._windows import KERNELS, Kernel, read_kernel

_GRID_SIZE = 7
_FEWEST_ROWS = 60


def _default_grid(clock: Clock, kernel: Kernel) -> list[float]:
    """Return bandwidths from some tens of rows up to the whole span, and infinity."""
    times = np.unique(clock.times) / clock.unit
    if len(times) < 2:
        return [np.inf]
    lag = min(_FEWEST_ROWS, len(times) // 2)
    span = times[-1] - times[0]
    smallest = max(np.quantile(times[lag:] - times[:-lag], 0.9), span / 50)
    scale = _area(KERNELS["biweight"]) / _area(kernel)
    grid = scale * np.geomspace(smallest, span, _GRID_SIZE)
    return [*sorted({float(f"{width:.2g}") for width in grid}), np.inf]


def _area(kernel: Kernel) -> float:
    """Return the integral of a kernel over the lags."""
    lags = np.linspace(-1, 1, 2001) * min(kernel.reach, 40)
    return float(kernel(lags).mean() * (lags[-1] - lags[0]))


def _leave_one_out(local: LocalLikelihood, regions: Regions | None) -> float:
    """Return the mean log contribution of the rows, each under a fit without it."""
    fitted = local.fitted_rows()
    u = local.history.values
    local.check_windows(fitted)
    rows = np.arange(fitted[0], len(u))
    path = local.solve(local.windows.times[rows], left_out=rows, effort=ROUGH)
    values = local.contributions(path.theta, u[rows], regions)
    return float(np.average(values, weights=local.weights[rows]))


def _hold_out(
    local: LocalLikelihood, regions: Regions | None, train: IntArray, test: IntArray
) -> float:
    """Return the mean log contribution of the test rows, under a fit to the others.

    That is what ``LocalCopula.score`` gives, but only the test rows' times are fitted.
    """
    training = local.take(train)
    training.check_windows(training.fitted_rows())
    rows = local.positions[test]
    theta = training.theta_at(local.windows.times[rows])
    warn_of_first_days(theta, "They are held out, and scored as independent.")
    values = training.contributions(theta, local.history.values[rows], regions)
    return float(np.average(values, weights=local.weights[rows]))


class LocalCopulaCV(BaseLocalCopula):
    """A `LocalCopula` whose bandwidth has the best held-out likelihood.

    Leave-one-out gives each row no weight in the fit at its own time. That fit is one
    Newton step from a nearby maximum, or a new climb if the step would be long.

    Parameters
    ----------
    estimator : copula, optional
        Any family. The default is ``AsymLaplaceCopula()``.
    bandwidths : sequence of float or Timedelta, optional
        The candidates. By default, seven from about 60 rows to the span of the data,
        and ``np.inf``, which is the static model.
    cv : int, splitter or iterable, optional
        Splits of the rows in their given order, as in scikit-learn. The default is
        leave-one-out. For forecasting, use ``TimeSeriesSplit`` or ``causal=True``.
    kernel : str or callable, default="biweight"
        As in `LocalCopula`.
    causal : bool, default=False
        As in `LocalCopula`.
    scoring : callable, optional
        A `censored_scorer`. The default is the mean log density.
    n_jobs : int, optional
        The number of joblib workers. It does not change the result.
    progress : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    bandwidth_ : float or Timedelta
        The best candidate. All attributes of `LocalCopula` follow, at this bandwidth.
    cv_results_ : DataFrame
        A row for each ``bandwidth``, with its ``mean_test_score`` and
        ``rank_test_score``. One that could not be fitted has its reason in ``error``.

    See Also
    --------
    LocalCopula : The same at a bandwidth that you give.

    Examples
    --------
    >>> from skcopula import GaussianCopula
    >>> weak, strong = (GaussianCopula.from_params(rho=rho) for rho in (0.0, 0.9))
    >>> X = np.vstack([weak.sample(200, 0), strong.sample(200, 1)])
    >>> LocalCopulaCV(GaussianCopula(), bandwidths=[80, np.inf]).fit(X).bandwidth_
    80
    """

    cv_results_: pd.DataFrame

    def __init__(
        self,
        estimator: BaseCopula | None = None,
        *,
        bandwidths: Sequence[Any] | None = None,
        cv: int
        | BaseCrossValidator
        | Iterable[tuple[ArrayLike, ArrayLike]]
        | None = None,
        kernel: str | Callable[[FloatArray], ArrayLike] = "biweight",
        causal: bool = False,
        scoring: CensoredScorer | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ):
        self.estimator = estimator
        self.bandwidths = bandwidths
        self.cv = cv
        self.kernel = kernel
        self.causal = causal
        self.scoring = scoring
        self.n_jobs = n_jobs
        self.progress = progress

    def _choose_bandwidth(self, local: LocalLikelihood) -> Any:
        grid = self._grid(local.history.clock)
        splits = self._splits(local.history.values[local.positions])
        if not (self.scoring is None or isinstance(self.scoring, CensoredScorer)):
            raise ValueError(
                f"scoring must be None or a censored_scorer, not {self.scoring!r}. For "
                "another, use GridSearchCV(LocalCopula(), ...)."
            )
        regions = self.scoring.regions if self.scoring else None
        tasks: list[tuple[Any, ...]] = []
        for width in grid:
            candidate = local.at_bandwidth(width)
            if not splits:
                tasks.append((_leave_one_out, candidate, regions))
            tasks += [(_hold_out, candidate, regions, *split) for split in splits]
        outcomes = run(attempt, tasks, self.n_jobs, self.progress, "Bandwidths")
        self._tabulate(grid, outcomes)
        relay_warnings(outcomes)
        self.bandwidth_ = grid[self.cv_results_["mean_test_score"].idxmax()]
        return self.bandwidth_

    def to_record(self, store: Store) -> Record:
        record = super().to_record(store)
        results = self.cv_results_.to_dict("list")
        record["fit"]["cv_results"] = store.write_setting(results)
        return record

    def from_record(self, record: Record, store: Store) -> Self:
        super().from_record(record, store)
        self.bandwidth_ = self._local.bandwidth
        self.cv_results_ = pd.DataFrame(store.read_setting(record["fit"]["cv_results"]))
        return self

    def _grid(self, clock: Clock) -> list[Any]:
        """Return the candidate bandwidths."""
        if self.bandwidths is None:
            return _default_grid(clock, read_kernel(self.kernel))
        if np.ndim(self.bandwidths) != 1 or not len(self.bandwidths):
            raise ValueError(
                "bandwidths must be a list such as [250, 500], not "
                f"{self.bandwidths!r}."
            )
        return list(self.bandwidths)

    def _splits(self, u: FloatArray) -> list[tuple[IntArray, IntArray]]:
        """Split the rows of ``u``, in the user's order. Leave-one-out has no splits."""
        if self.cv is None or isinstance(self.cv, LeaveOneOut):
            return []
        splits = list(check_cv(self.cv).split(u))
        if not splits:
            raise ValueError(
                "cv gives no split. Pass a splitter, or None for leave-one-out."
            )
        return splits

    def _tabulate(self, grid: list[Any], outcomes: list[Outcome]) -> None:
        """Set ``cv_results_``, from the outcomes of each bandwidth's splits in turn."""
        size = len(outcomes) // len(grid)
        groups = [outcomes[i : i + size] for i in range(0, len(outcomes), size)]
        errors = [next((o.error for o in group if o.error), "") for group in groups]
        if all(errors):
            raise ValueError(f"No bandwidth could be fitted. The last: {errors[-1]}")
        failed = [str(width) for width in itertools.compress(grid, errors)]
        if failed:
            warn(
                f"The bandwidths {', '.join(failed)} could not be fitted, and are left "
                "out of the choice. The column 'error' of cv_results_ says why."
            )
        means = pd.Series(
            np.nan if error else np.mean([outcome.value for outcome in group])
            for group, error in zip(groups, errors, strict=True)
        )
        ranks = means.rank(ascending=False, method="min", na_option="bottom")
        self.cv_results_ = pd.DataFrame(
            {
                "bandwidth": grid,
                "mean_test_score": means,
                "rank_test_score": ranks.astype(int),
                "error": errors,
            }
        )
