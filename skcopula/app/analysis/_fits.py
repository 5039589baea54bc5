"""Which models are fitted to a pair, and in which order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from sklearn.base import clone

from skcopula import (
    AsymLaplaceCopula,
    Censoring,
    ClassicCopula,
    LocalCopula,
    LocalCopulaCV,
    ModelComparison,
    SkewVariant,
)
from skcopula.app.analysis._jobs import Job, together
from skcopula.app.analysis._risk import TrackRecord, as_risk, pair_risk_jobs
from skcopula.app.inputs import Prepared, Settings, Workers
from skcopula.app.results import Risk
from skcopula.core import name_of, warn
from skcopula.core.parallel import spawn_seeds
from skcopula.core.tails import LOWER, UPPER, Tail
from skcopula.families import read_candidates
from skcopula.families.base import BaseCopula
from skcopula.inference import BootstrapResult, resample
from skcopula.inference.verdicts import (
    CLEAR_LEAD,
    HEDGE_ROTATION,
    DynamicFit,
    TailPath,
    Verdict,
    avoiding_ties,
    fit_dynamic,
    is_hedge,
    local_paths,
    tail_verdicts,
    threshold,
)
from skcopula.local import BaseLocalCopula

_LEVELS = [threshold(tail) for tail in (LOWER, UPPER)]


@dataclass(frozen=True)
class PairFits:
    """Every fitted object of one pair. The leading corners' verdicts come first."""

    data: Prepared
    comparison: ModelComparison
    verdicts: Mapping[Tail, Verdict]
    resampled: Mapping[Tail, BootstrapResult]  #: of the fit behind each verdict
    movement: DynamicFit | None
    local: BaseLocalCopula | None
    local_paths: Mapping[Tail, TailPath]
    envelope: BootstrapResult | None
    risk: Risk | None
    record: TrackRecord | None

    @property
    def drawn_tails(self) -> list[Tail]:
        """The leading corners, without any that ties fill."""
        leading = list(self.verdicts)[:2]
        return [tail for tail in leading if self.verdicts[tail].evidence]

    @property
    def moving_paths(self) -> dict[Tail, TailPath]:
        """Those corners' dynamic paths, if that model clearly beats the static ones."""
        best = self.comparison.best_estimator_.aic_
        if self.movement is None or self.movement.model.aic_ > best - CLEAR_LEAD:
            return {}
        return {t: p for t, p in self.movement.tails.items() if t in self.drawn_tails}


def _rotations(model: BaseCopula) -> Sequence[int]:
    """Return the rotations at which a family can follow a hedge, if it needs any."""
    if model.rotation % 180:
        return []
    if isinstance(model, AsymLaplaceCopula | SkewVariant):
        # The other quarter turn is the same family, with its deltas exchanged.
        return [HEDGE_ROTATION]
    is_one_sided = isinstance(model, ClassicCopula) and model.family != "frank"
    return [90, 270] if is_one_sided else []


def _candidates(names: Sequence[str], hedge: bool) -> dict[str, BaseCopula]:
    """Return the models that were asked for, and for a hedge their rotations too."""
    models = read_candidates(names, None)[0]
    if not hedge:
        return models
    for model in list(models.values()):
        for rotation in _rotations(model):
            turned = clone(model).set_params(rotation=rotation)
            models.setdefault(name_of(turned), turned)
    return models


def _fit_local(
    family: BaseCopula, data: Prepared, settings: Settings, workers: Workers
) -> BaseLocalCopula | None:
    """Follow the dependence over time, if that was asked for."""
    if settings.bandwidth == "cv":
        return LocalCopulaCV(family, **workers).fit(data.scores)
    if settings.bandwidth:
        local = LocalCopula(family, bandwidth=settings.bandwidth, **workers)
        return local.fit(data.scores)
    return None


def _resample(
    verdicts: Mapping[Tail, Verdict],
    seeds: Sequence[np.random.SeedSequence],
    workers: Workers,
) -> dict[Tail, BootstrapResult]:
    """Bootstrap each fit that a verdict rests on, once."""
    by_model: dict[int, BootstrapResult] = {}
    by_tail = {}
    for tail, verdict in verdicts.items():
        if evidence := verdict.evidence:
            key = id(evidence.model)
            if key not in by_model:
                by_model[key] = resample(
                    evidence.model, evidence.scores, seeds, _LEVELS, **workers
                )
            by_tail[tail] = by_model[key]
    return by_tail


def _fit_dynamic(
    family: BaseCopula, data: Prepared, settings: Settings
) -> DynamicFit | None:
    """Fit the dynamic model, unless the rows have no order or a path was asked for."""
    if settings.bandwidth or not data.in_time:
        return None
    try:
        return fit_dynamic(family, data.scores)
    except (ValueError, ArithmeticError) as error:
        warn(f"The dependence was not followed over time. {error}")
        return None


def fit_pair(data: Prepared, settings: Settings, workers: Workers) -> PairFits:
    """Fit all that the settings ask for."""
    u = data.scores.to_numpy()
    asked = settings.censoring
    hedge = is_hedge(u)
    if hedge and asked:
        # No other scheme sees the points in the opposite corners.
        asked = Censoring(asked.lower, scheme=3)
    censoring = avoiding_ties(u, asked)
    family = AsymLaplaceCopula(censoring, rotation=HEDGE_ROTATION if hedge else 0)
    models = _candidates(settings.models, hedge)
    ranking = Job(
        partial(ModelComparison(models, censoring=censoring).fit, data.scores)
    )
    moving = Job(partial(_fit_dynamic, family, data, settings))
    # The verdicts come from the model that can take either class, whichever won.
    judging = Job(partial(tail_verdicts, u, asked, in_time=data.in_time))
    figures, record = pair_risk_jobs(data, settings, None)
    jobs: list[Job[object]] = [ranking, judging, moving]
    if not settings.chooses_risk_model:
        # In this order, two cores end at about the same time.
        jobs = [ranking, figures, judging, moving, record]
    together(jobs, workers["n_jobs"])
    comparison = ranking.result()
    verdicts = judging.result()

    # New workers are slow to start, and pay only for long work.
    is_long = settings.bandwidth == "cv" or settings.bootstrap or settings.jobs
    repeating = workers if is_long else Workers(n_jobs=1, progress=workers["progress"])
    local = _fit_local(family, data, settings, repeating)
    paths = Job(lambda: local_paths(local, family) if local else {})
    chosen = None
    if settings.chooses_risk_model:
        chosen = local or comparison.best_estimator_
        figures, record = pair_risk_jobs(data, settings, chosen)
        together([record, paths, figures], workers["n_jobs"])
    past = record.result()
    measures = figures.result()
    risk = None
    if data.margins and measures:
        returns = data.margins.returns
        risk = as_risk(returns, settings.pair_weights, chosen, measures, past)

    resampled = {}
    envelope = None
    if settings.bootstrap:
        seeds = spawn_seeds(np.random.default_rng(settings.seed), settings.bootstrap)
        resampled = _resample(verdicts, seeds, repeating)
        if local and settings.figures:
            envelope = resample(local, u, seeds, _LEVELS, **repeating)
    return PairFits(
        data,
        comparison,
        verdicts,
        resampled,
        moving.result(),
        local,
        paths.result(),
        envelope,
        risk,
        past,
    )
