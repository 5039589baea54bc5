"""What the fit of a pair saw and found, to and from the values that JSON holds."""

from collections.abc import Iterable, Sequence

import numpy as np

from skcopula._typing import FloatArray, Record
from skcopula.core import check
from skcopula.estimation import Parameter
from skcopula.families.base._family import Family
from skcopula.families.base._results import FitRecord
from skcopula.families.likelihood import censoring_of, classified, regions_of


def write_fit(fit: FitRecord, loglik: float, converged: bool) -> Record:
    """Return a fit as plain values."""
    return {
        "loglik": loglik,
        "converged": converged,
        "censoring": fit.regions,
        "fixed": {name: float(value) for name, value in fit.fixed.items()},
        "rivals": fit.peaks[1:].tolist(),
        "scores": fit.sample.u.tolist(),
        "weights": fit.sample.weights.tolist(),
    }


def read_fit(
    fit: Record, family: Family, theta: FloatArray
) -> tuple[FitRecord, float, bool]:
    """Return the arguments of `write_fit`, checked."""
    regions = regions_of(censoring_of(fit["censoring"]))
    u = check.off_the_edges(check.check_scores(fit["scores"]))
    sample = classified(u, check.check_weights(fit["weights"], len(u)), regions)
    peaks = read_parameters(family.parameters, [theta, *fit["rivals"]])
    if not np.isfinite(fit["loglik"]):
        raise ValueError("the log-likelihood is not finite")
    record = FitRecord(sample, regions, fit["fixed"], peaks)
    return record, fit["loglik"], fit["converged"]


def read_parameters(
    parameters: Sequence[Parameter], rows: Iterable[Iterable[float]]
) -> FloatArray:
    """Return stored rows of parameters, checked."""
    return np.array(
        [[p.check(x) for p, x in zip(parameters, row, strict=True)] for row in rows]
    )
