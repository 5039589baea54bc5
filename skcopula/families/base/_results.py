"""The public methods that need the data of a fit."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from skcopula._typing import FloatArray
from skcopula.core import check, warn
from skcopula.core.tails import Tail, thresholds
from skcopula.estimation import Interval, Uncertainty
from skcopula.families.base._distribution import ParametricCopula
from skcopula.families.base._measures import chi_at
from skcopula.families.likelihood import Regions, Sample


class FitRecord(NamedTuple):
    """What a fit saw and found, whatever ``set_params`` does afterwards."""

    sample: Sample
    regions: Regions | None
    fixed: dict[str, float]
    peaks: FloatArray  #: the parameters of the highest maxima, best first


def interval_table(rows: Mapping[str, Interval]) -> pd.DataFrame:
    """Return intervals as ``conf_int`` does."""
    table = pd.DataFrame(
        [row[:2] for row in rows.values()], list(rows), ["lower", "upper"]
    )
    table.attrs["method"] = {name: row.method for name, row in rows.items()}
    return table


class EstimatedCopula(ParametricCopula):
    """Says how sure a fitted copula's parameters are."""

    _fit: FitRecord

    def fit_record(self) -> FitRecord:
        """Return what the fit saw and found, or raise if there was no fit."""
        self._theta()
        if not hasattr(self, "_fit"):
            raise ValueError(
                "This model's parameters were given, not estimated, so it has no data "
                "to say how sure they are. Call fit first."
            )
        return self._fit

    def _uncertainty(self, known_margins: bool) -> Uncertainty:
        """Return the sandwich and the profiles, under the settings of the fit."""
        sample, regions, fixed, peaks = self.fit_record()
        family = self.as_family()._replace(fixed=fixed, regions=regions)
        return Uncertainty(family.likelihood().on(sample), peaks, known_margins)

    def cov_params(self, *, known_margins: bool = False) -> pd.DataFrame:
        """Estimate the covariance of the parameters, in the sandwich form.

        Rows count as independent, and weights as frequencies.

        Parameters
        ----------
        known_margins : bool, default=False
            By default the scores are taken to be ranks, whose own error is allowed
            for as in Genest, Ghoudi and Rivest (1995). Pass True for scores that
            came from known margins, such as draws from `sample`.

        Returns
        -------
        DataFrame
            A row and a column for each parameter. Those of a fixed one are zero.

        Warns
        -----
        DataWarning
            If some entries are NaN, because a parameter is on its bound or the
            maximum is flat. `conf_int` still gives intervals.
        """
        covariance = self._uncertainty(known_margins).covariance()
        matrix = pd.DataFrame(covariance, self.params_.index, self.params_.index)
        missing = matrix.index[np.isnan(np.diag(matrix))]
        if len(missing):
            warn(
                f"There is no variance for {', '.join(missing)}: the estimate is on a "
                "bound, or the likelihood is flat there. Use conf_int, which gives "
                "profile-likelihood intervals, or bootstrap."
            )
        return matrix

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        t: ArrayLike | None = None,
        known_margins: bool = False,
    ) -> pd.DataFrame:
        """Compute confidence intervals.

        A parameter has the Wald interval of `cov_params` where the likelihood is close
        to quadratic. Where it is on a bound or weakly identified, it has a profile-
        likelihood interval, scaled by the same sandwich. That spans all rival maxima.

        Parameters
        ----------
        alpha : float, default=0.05
            One minus the coverage.
        t : float or array-like, optional
            Thresholds at which to add intervals for `chi`, by the delta method. One up
            to 1/2 is for the lower tail, and one above it for the upper tail. A model
            of negative dependence adds the opposite corners.
        known_margins : bool, default=False
            As in `cov_params`.

        Returns
        -------
        DataFrame
            A row for each quantity, with the columns ``lower`` and ``upper``.
            ``attrs["method"]`` says how each was found.
        """
        alpha = check.check_level(alpha, "alpha")
        levels = [] if t is None else check.check_levels(t, "t").ravel().tolist()
        uncertainty = self._uncertainty(known_margins)
        rows = dict(zip(self.params_.index, uncertainty.intervals(alpha), strict=True))
        tails = self._tails() if levels else []
        for tail, level in thresholds(levels, tails):
            interval = self._chi_interval(uncertainty, tail, level, alpha)
            rows[tail.label("chi", level)] = interval
        return interval_table(rows)

    def _chi_interval(
        self, uncertainty: Uncertainty, tail: Tail, level: float, alpha: float
    ) -> Interval:
        """Return the delta method's interval for chi at one level."""

        def chi(theta: FloatArray) -> float:
            return chi_at(self.as_family().law(theta), tail, level)

        margin = -special.ndtri(alpha / 2) * uncertainty.standard_error(chi)
        centre = chi(self._theta())
        return Interval(max(centre - margin, 0.0), min(centre + margin, 1.0), "Wald")
