"""How a pair's tails have moved, and how much of that the data support.

A path's delta can jump between near-equal maxima while the copula hardly moves, and a
change of correlation alone moves it too. So chi leads, with a band. A class is stated
only where the rows around that time, tested alone, have the same one.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from sklearn.base import clone

from skcopula._typing import FloatArray
from skcopula.core import Path, collecting
from skcopula.core.tails import Tail
from skcopula.dynamic import DynamicCopula, Logits, path_logits
from skcopula.estimation import Uncertainty
from skcopula.families.base import BaseCopula, chi_at
from skcopula.families.likelihood import Censoring
from skcopula.inference._empirical import empirical_chi
from skcopula.inference._resampling import ranked
from skcopula.inference.verdicts._verdict import (
    SIGNIFICANCE,
    Evidence,
    TailClass,
    Verdict,
    can_show_change,
    delta_of,
    diagonal_verdicts,
    leading_tails,
    threshold,
)
from skcopula.local import BaseLocalCopula

#: A moving model is clearly better if its AIC is lower by this much.
CLEAR_LEAD = 10.0

# The half-width of a band, in standard errors.
_Z = -special.ndtri(SIGNIFICANCE / 2)
_RECENT_ROWS = 500
_FEWEST_ROWS = 50
_MOST_WINDOWS = 9
_EDGE = 1e-12


class TailAtTime(NamedTuple):
    """One corner at one time: chi at its threshold, and the class that is supported."""

    chi: float
    band: tuple[float, float]
    tail_class: TailClass


class TailPath(NamedTuple):
    """One corner over time."""

    #: The ``estimate``, its band's ``lower`` and ``upper``, and the share ``observed``.
    chi: pd.DataFrame
    #: At a few times of a local path, or for a dynamic one at None, the next row.
    at_times: Mapping[Hashable, TailAtTime]


@dataclass(frozen=True)
class DynamicFit:
    """A dynamic fit. It has paths only if it is clearly better than its static one."""

    model: DynamicCopula
    tails: Mapping[Tail, TailPath]


def _with_band(logits: Logits) -> pd.DataFrame:
    """Tabulate a probability and its band, from its logits and their errors."""
    half_width = _Z * logits.errors
    ends = {"lower": logits.values - half_width, "upper": logits.values + half_width}
    return special.expit(pd.DataFrame({"estimate": logits.values, **ends}))


def _with_observed(table: pd.DataFrame, path: Path, tail: Tail) -> pd.DataFrame:
    """Index a table by a path's times, and add the empirical chi around each."""
    scores = pd.DataFrame(path.scores, path.clock.labels)
    with collecting():  # A window with no point in the tail shows as a gap.
        counted = empirical_chi(
            scores, threshold(tail), tail=tail.name, window=path.window
        )
    observed = counted["estimate"][~counted.index.duplicated()].to_numpy()
    return table.set_axis(path.parameters.index).assign(observed=observed)


def _tail_at_time(row: pd.Series, tail_class: TailClass) -> TailAtTime:
    """Return one row of `_with_band`, with its class."""
    chi, low, high = map(float, row)
    return TailAtTime(chi, (low, high), tail_class)


def _window_verdicts(
    u: FloatArray, censoring: Censoring | None, opposite: bool
) -> dict[Tail, Verdict]:
    """Give the verdicts on consecutive rows, of shape (n_rows, 2), taken alone."""
    with collecting():  # The fit to all the rows has warned of these data.
        try:
            if len(u) >= _FEWEST_ROWS:
                return diagonal_verdicts(ranked(u), censoring, True, opposite)
        except ValueError:  # no point in the tails that are left uncensored
            pass
    return dict.fromkeys(leading_tails(opposite), Verdict())


def _next_class(delta: Logits) -> TailClass:
    """Say on which side of 1/2 the next row's delta lies, if its band is on one."""
    if not abs(delta.values[-1]) > _Z * delta.errors[-1]:
        return "undecided"
    return "dependent" if delta.values[-1] > 0 else "independent"


def fit_dynamic(family: BaseCopula, scores: pd.DataFrame) -> DynamicFit | None:
    """Fit a dynamic copula of a Laplace family, if the rows can show a change."""
    u = scores.to_numpy()
    # Each row is one step, which several observations at one time cannot be.
    if not (can_show_change(u) and scores.index.is_unique):
        return None
    with collecting():  # The static fits warn of the same data.
        static = clone(family).fit(u)
        model = DynamicCopula(family).fit(scores)
    if model.aic_ > static.aic_ - CLEAR_LEAD:
        return DynamicFit(model, {})
    opposite = bool(family.rotation % 180)
    tails = leading_tails(opposite)
    levels = {tail: threshold(tail) for tail in tails}
    logits = path_logits(model, levels, list(map(delta_of, tails)))
    classes = {tail: _next_class(logits[delta_of(tail)]) for tail in tails}
    recent = dict.fromkeys(tails, Verdict())
    if set(classes.values()) != {"undecided"}:
        recent = _window_verdicts(u[-_RECENT_ROWS:], family.censoring, opposite)
    paths = {}
    path = model.parameter_path()
    assert path is not None
    for tail in tails:
        # The table's last row is the forecast.
        table = _with_band(logits[tail])
        agrees = classes[tail] == recent[tail].tail_class
        today = _tail_at_time(table.iloc[-1], classes[tail] if agrees else "undecided")
        paths[tail] = TailPath(_with_observed(table[:-1], path, tail), {None: today})
    return DynamicFit(model, paths)


def _logit_error(evidence: Evidence | None) -> float:
    """Return the standard error of the logit of a window's chi, or NaN with no fit."""
    if evidence is None:
        return np.nan
    family = evidence.model.as_family()
    record = evidence.model.fit_record()

    def logit(theta: FloatArray) -> float:
        chi = chi_at(family.law(theta), evidence.side, threshold(evidence.side))
        return float(special.logit(np.clip(chi, _EDGE, 1 - _EDGE)))

    objective = family.likelihood().on(record.sample)
    return Uncertainty(objective, record.peaks, False).standard_error(logit)


def local_paths(local: BaseLocalCopula, family: BaseCopula) -> dict[Tail, TailPath]:
    """Return the leading corners' paths, from a local fit of a Laplace family.

    At a few times, a flat window that is worth as many rows as the kernel is tested
    alone. Its standard error gives the band, which is NaN where it has too few rows.
    """
    path = local.parameter_path()
    opposite = bool(family.rotation % 180)
    assert path is not None
    times = path.clock.times
    half_window = path.window * path.clock.unit
    distinct = np.unique(times)
    count = int(np.clip(round(np.ptp(times) / half_window) + 1, 2, _MOST_WINDOWS))
    rows = np.unique(np.linspace(0, len(distinct) - 1, count).round().astype(np.intp))
    windows = []
    for time in distinct[rows]:
        nearby = path.scores[abs(times - time) <= half_window]
        windows.append(_window_verdicts(nearby, family.censoring, opposite))
    paths = {}
    for tail in leading_tails(opposite):
        chi = local.chi(threshold(tail), tail=tail.name)
        errors = [_logit_error(verdicts[tail].evidence) for verdicts in windows]
        logits = special.logit(chi.to_numpy().clip(_EDGE, 1 - _EDGE))
        table = _with_band(Logits(logits, np.interp(distinct, distinct[rows], errors)))
        at_times = {}
        for row, verdicts in zip(rows, windows, strict=True):
            tail_class = verdicts[tail].tail_class
            is_dependent = path.parameters[delta_of(tail)].iloc[row] > 0.5
            if (tail_class == "dependent") != is_dependent:
                tail_class = "undecided"
            at_times[chi.index[row]] = _tail_at_time(table.iloc[row], tail_class)
        paths[tail] = TailPath(_with_observed(table, path, tail), at_times)
    return paths
