"""The parametric and the block bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special
from sklearn.base import clone

from skcopula._typing import FloatArray, Seed, TableLike
from skcopula.core import (
    Model,
    Replicator,
    as_copula,
    check,
    inside,
    name_of,
    printable,
)
from skcopula.core.replicates import CloneReplicator
from skcopula.core.tables import in_order
from skcopula.core.tails import TAILS
from skcopula.inference._resampling import (
    Draw,
    draw_blocks,
    parametric_draw,
    replicate_seeds,
    run_replicates,
)

# In standard errors. A larger correction would rest on the last few draws.
_MOST_BIAS = 0.5
# arch looks at more lags than fewer rows have.
_FEWEST_TO_CHOOSE = 11


@printable
@dataclass(frozen=True, repr=False)
class BootstrapResult:
    """What `bootstrap` returns.

    The quantities are the parameters, ``chi_lower(0.05)`` and its like, and the limits
    ``chi_lower``, ``chi_upper``, ``eta_lower`` and ``eta_upper``. A model of negative
    dependence adds ``chi_lower_upper`` and its like. For a local copula, each is
    labelled by a pair: its name, and a time.

    Attributes
    ----------
    estimate : Series
        The quantities on the data.
    draws : DataFrame
        A row for each replicate that succeeded, and a column for each quantity.
    failures : Series
        The reason for each replicate that failed.
    """

    estimate: pd.Series
    draws: pd.DataFrame
    failures: pd.Series

    def _titled_table(self) -> tuple[str, pd.DataFrame]:
        title = f"{len(self.draws)} replicates, and {self.n_failed} that failed"
        table = pd.concat([self.estimate.rename("estimate"), self.conf_int()], axis=1)
        return title, table

    @property
    def n_failed(self) -> int:
        """The number of replicates that failed."""
        return len(self.failures)

    @property
    def share_dependent(self) -> pd.Series | pd.DataFrame:
        """The share of replicates in which each tail is asymptotically dependent."""
        shares = {
            name: (self.draws[tail.label("chi")] > 0).mean()
            for name, tail in TAILS.items()
            if tail.label("chi") in self.draws
        }
        by_time = self.draws.columns.nlevels > 1
        return pd.DataFrame(shares) if by_time else pd.Series(shares)

    def conf_int(self, alpha: float = 0.05, *, method: str = "bc") -> pd.DataFrame:
        """Compute intervals, which are pointwise for a local copula.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage.
        method : {"bc", "percentile"}, default="bc"
            Efron's bias-corrected percentiles, or the plain ones. Ranks bias a weak
            tail's chi upward, and plain percentiles count that bias twice. The bias is
            taken to be at most half a standard error.

        Returns
        -------
        DataFrame
            A row for each quantity, with the columns ``lower`` and ``upper``.
        """
        z = special.ndtri(check.check_level(alpha, "alpha") / 2) * np.array([1, -1])
        draws = self.draws.to_numpy()
        estimate = self.estimate.to_numpy()
        bias = np.zeros(len(estimate))
        if check.check_choice(method, "method", ("bc", "percentile")) == "bc":
            below = ((draws < estimate).sum(axis=0) + 0.5) / (len(draws) + 1)
            # An estimate that draws can equal is on a bound, where all lie to one side.
            on_bound = (draws == estimate).any(axis=0)
            bias = np.clip(special.ndtri(below), -_MOST_BIAS, _MOST_BIAS)
            bias[on_bound] = 0
        # Efron's limits are the quantiles at Phi(z + 2 bias). The k-th of B draws is at
        # the level k / (B + 1).
        limits = [
            np.quantile(column, special.ndtr(z + 2 * shift), method="weibull")
            for column, shift in zip(draws.T, bias, strict=True)
        ]
        return pd.DataFrame(limits, self.draws.columns, ["lower", "upper"])


def _replicate(
    replicator: Replicator, draw: Draw, seed: np.random.SeedSequence
) -> pd.Series:
    return replicator.measure(draw(np.random.default_rng(seed)))


def resample(
    model: Model,
    u: FloatArray,
    seeds: Sequence[np.random.SeedSequence],
    levels: Sequence[float],
    n_jobs: int | None,
    progress: bool,
    block_size: float | None = None,
) -> BootstrapResult:
    """Bootstrap a model that was fitted to ``u``, of shape (n_rows, n_columns).

    There is a replicate for each seed. It is drawn in blocks if they have a size.
    """
    levels = list(levels)
    replicator = model.replicator(levels) or CloneReplicator(model, levels)
    if block_size and replicator.uses_time:
        raise ValueError(
            f"Blocks would shuffle the times that {name_of(model)} follows. Use "
            "method='parametric', or a static copula."
        )
    if block_size:
        draw: Draw = partial(draw_blocks, u, block_size)
    else:
        draw = parametric_draw(replicator.draw, u)
    arguments = replicator, draw
    draws, failures = run_replicates(_replicate, arguments, seeds, n_jobs, progress)
    return BootstrapResult(replicator.estimate, pd.DataFrame(draws).T, failures)


def _block_size(block_size: float | None, u: FloatArray) -> float:
    """Check the mean length of a block, or choose it for scores in the order of time.

    The choice is the longest that any column of normal quantiles, or their product,
    needs. ``u`` has shape (n_rows, n_columns).
    """
    if block_size is None:
        if len(u) < _FEWEST_TO_CHOOSE:
            raise ValueError(
                f"{len(u)} rows are too few to choose a length of blocks from. Give "
                f"block_size, or at least {_FEWEST_TO_CHOOSE} rows."
            )
        from arch.bootstrap import optimal_block_length

        z = special.ndtri(inside(u))
        series = [x[~np.isnan(x)] for x in (*z.T, np.nanprod(z, axis=1))]
        lengths = [
            optimal_block_length(x)["stationary"].item()
            for x in series
            if len(x) >= _FEWEST_TO_CHOOSE
        ]
        return float(np.nanmax([1.0, *lengths]))
    if not (isinstance(block_size, Real) and 1 <= float(block_size) < len(u)):
        raise ValueError(
            f"block_size must be from 1 to under the {len(u)} rows, not "
            f"{block_size!r}. Leave it out to have it chosen from the data."
        )
    return float(block_size)


def bootstrap(
    estimator: Model,
    X: TableLike,
    *,
    n_resamples: int = 300,
    method: str = "parametric",
    block_size: float | None = None,
    t: ArrayLike = (0.05, 0.95),
    random_state: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> BootstrapResult:
    """Fit a copula to the data, and again to many replicates of it.

    Each replicate is ranked again, so the intervals allow for rank-based margins. A
    local copula keeps its bandwidth, and is refitted at 40 evenly spread times.

    Parameters
    ----------
    estimator : copula
        Any kind of copula. A clone of it is fitted.
    X : array-like of shape (n_samples, n_features)
        Uniform scores.
    n_resamples : int, default=300
        The number of replicates.
    method : {"parametric", "block"}, default="parametric"
        Draw from the fitted model, or draw blocks of rows, in time order, with arch's
        stationary bootstrap. Blocks do not assume that the model is right or that rows
        are independent, but they need a static copula.
    block_size : float, optional
        The mean length of a block. By default arch chooses it.
    t : float or array-like, default=(0.05, 0.95)
        The thresholds of `chi`. One up to 1/2 is for the lower tail.
    random_state : int, Generator or RandomState, optional
        The seed. It gives the same draws for any `n_jobs` and any joblib backend.
    n_jobs : int, optional
        The number of joblib workers.
    progress : bool, default=False
        Show a progress bar.

    Returns
    -------
    BootstrapResult
        It has ``draws``, ``conf_int(alpha)``, ``share_dependent`` and ``n_failed``.

    Warns
    -----
    FitFailedWarning
        If some replicates failed. They are counted and left out.

    See Also
    --------
    BaseCopula.conf_int : Intervals from the likelihood, with no refits.

    References
    ----------
    B. Efron, "Better bootstrap confidence intervals", Journal of the American
    Statistical Association 82, 1987.

    D. Politis and J. Romano, "The stationary bootstrap", the same journal 89, 1994.

    Examples
    --------
    >>> from skcopula import GaussianCopula
    >>> X = GaussianCopula.from_params(rho=0.5).sample(500, random_state=0)
    >>> result = bootstrap(GaussianCopula(), X, n_resamples=50, random_state=0)
    >>> result.conf_int().loc["rho"].round(1).tolist()
    [0.4, 0.6]
    """
    model = clone(as_copula(estimator))
    by_blocks = check.check_choice(method, "method", ("parametric", "block")) == "block"
    if block_size is not None and not by_blocks:
        raise ValueError(
            "block_size is only for blocks. Add method='block', or leave it out."
        )
    levels = check.check_levels(t, "t").ravel().tolist() if np.size(t) else []
    seeds = replicate_seeds(n_resamples, random_state, least=2)
    model.fit(X)
    u = check.check_scores(X, n_columns=None, gaps=model.takes_gaps)
    if by_blocks:
        u = in_order(X, u)
        block_size = _block_size(block_size, u)
    return resample(model, u, seeds, levels, n_jobs, progress, block_size)
