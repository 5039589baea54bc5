"""The figures that the command reads off a pair's fitted models."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from skcopula import ModelComparison
from skcopula.app._json import record
from skcopula.app.analysis._fits import PairFits
from skcopula.app.results import (
    Candidate,
    Dynamic,
    Findings,
    History,
    Interval,
    Replicates,
    TailHistory,
    TailResult,
)
from skcopula.core.tables import format_label
from skcopula.core.tails import Tail
from skcopula.families.base import class_starts
from skcopula.families.likelihood import describe_censoring
from skcopula.inference import BootstrapResult
from skcopula.inference.verdicts import SIGNIFICANCE, delta_of, threshold
from skcopula.local import BaseLocalCopula


def read_findings(fits: PairFits) -> Findings:
    """Return the results of one pair."""
    data = fits.data
    scores = data.scores
    return Findings(
        assets=tuple(scores),
        kind=data.kind,
        n_obs=len(scores),
        start=format_label(scores.index[0]),
        end=format_label(scores.index[-1]),
        n_unmatched=data.n_unmatched,
        n_filled=data.n_filled,
        censoring=describe_censoring(fits.comparison.censoring),
        ranking=tuple(_candidates(fits.comparison, list(fits.verdicts))),
        tails=dict(_tails(fits)),
        dynamic=_dynamic(fits),
        history=_history(fits, fits.local) if fits.local else None,
        risk=fits.risk,
    )


def _candidates(
    comparison: ModelComparison, tails: Sequence[Tail]
) -> Iterator[Candidate]:
    """Yield the models of the ranking, best first."""
    table = comparison.results_
    # The columns between these two are the parameters.
    names = table.loc[:, "weight":"chi_lower"].columns[1:-1]
    for row in table.reset_index().to_dict("records"):
        model = comparison.estimators_.get(row["model"])
        yield Candidate(
            name=row["model"],
            aic=row["aic"],
            behind=row["delta"],
            weight=row["weight"],
            chi={
                tail: model.chi(tail=tail.name) if model else np.nan for tail in tails
            },
            parameters={name: row[name] for name in names if not np.isnan(row[name])},
            at_bound=tuple(model.params_.index[model.at_bound_]) if model else (),
            error=row["error"],
            row=record(**row),
        )


def _interval(table: pd.DataFrame, name: str) -> Interval:
    """Return one row of a table of intervals."""
    return table.at[name, "lower"], table.at[name, "upper"]


def _tails(fits: PairFits) -> Iterator[tuple[Tail, TailResult]]:
    """Yield each corner's verdict, with the figures of the fit that gave it."""
    intervals: dict[int, pd.DataFrame] = {}
    for tail, verdict in fits.verdicts.items():
        level = threshold(tail)
        evidence = verdict.evidence
        if evidence is None:
            tied = TailResult(
                verdict=verdict.tail_class, threshold=level, caveat=verdict.caveat
            )
            yield tail, tied
            continue
        model = evidence.model
        side = evidence.side
        resampled = fits.resampled.get(tail)
        if id(model) not in intervals:
            intervals[id(model)] = model.conf_int(SIGNIFICANCE)
        result = TailResult(
            verdict=verdict.tail_class,
            delta=model.params_[delta_of(side)],
            delta_interval=_interval(intervals[id(model)], delta_of(side)),
            statistic=evidence.statistic,
            pvalue=evidence.pvalue,
            threshold=level,
            chi_at_threshold=evidence.chi_at_threshold,
            chi=model.chi(tail=side.name),
            eta=model.eta(tail=side.name),
            bootstrap=_replicates(resampled, side) if resampled else None,
            observed_chi=verdict.observed,
            observed_chi_interval=verdict.band,
            censoring=describe_censoring(model.censoring),
            caveat=verdict.caveat,
            contradicted=verdict.contradicted,
        )
        yield tail, result


def _replicates(resampled: BootstrapResult, side: Tail) -> Replicates:
    """Return what a bootstrap says of its model's lower or upper tail."""
    limits = resampled.conf_int(SIGNIFICANCE)
    return Replicates(
        replicates=len(resampled.draws),
        failed=resampled.n_failed,
        share_dependent=resampled.share_dependent[side.name],
        delta_interval=_interval(limits, delta_of(side)),
        chi_at_threshold_interval=_interval(limits, side.label("chi", threshold(side))),
    )


def _history(fits: PairFits, local: BaseLocalCopula) -> History:
    """Return the path, and how each corner moved along it."""
    tails = {}
    path = local.params_.copy()
    # The two tails' columns come first, where the table of any other pair has them.
    for tail in sorted(fits.verdicts, key=lambda tail: tail.is_opposite):
        chi = local.chi(threshold(tail), tail=tail.name)
        starts = class_starts(local.tail_class(tail=tail.name))
        if fits.verdicts[tail].evidence is None:
            chi = chi * np.nan
            starts = starts.iloc[:0]
        classes = tuple((format_label(time), name) for time, name in starts.items())
        found = fits.local_paths[tail].at_times if tail in fits.drawn_tails else {}
        moments = {format_label(time): moment for time, moment in found.items()}
        tails[tail] = TailHistory(classes, chi.iloc[0], chi.iloc[-1], moments)
        path[chi.name] = chi.to_numpy()
    bandwidth = getattr(local, "bandwidth_", None) or local.bandwidth
    return History(bandwidth, local.aic_, local.n_params_, tails, path)


def _dynamic(fits: PairFits) -> Dynamic | None:
    """Return the dynamic fit, with today's figures and its path if it is the best."""
    if fits.movement is None:
        return None
    path = fits.movement.model.path_.copy()
    today = {}
    for tail, found in fits.moving_paths.items():
        name = tail.label("chi", threshold(tail))
        today[tail] = found.at_times[None]
        path[name] = found.chi["estimate"]
        for end in ("lower", "upper"):
            path[f"{name}_interval_{end}"] = found.chi[end]
    return Dynamic(fits.movement.model.aic_, today, path)
