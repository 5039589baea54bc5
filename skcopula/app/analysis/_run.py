"""A whole run: settings in, results out."""

import itertools
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import pandas as pd

from skcopula import AsymLaplaceCopula
from skcopula.app._terminal import explain
from skcopula.app.analysis._findings import read_findings
from skcopula.app.analysis._fits import fit_pair
from skcopula.app.analysis._holdings import load_holdings
from skcopula.app.analysis._pair_figures import overview_pictures, pair_pictures
from skcopula.app.analysis._portfolio import analyse_portfolio
from skcopula.app.analysis._portfolio_figures import portfolio_pictures
from skcopula.app.analysis._progress import (
    announce,
    announce_portfolio,
    showing_stages,
    shows_bars,
    watched,
)
from skcopula.app.inputs import Settings, Workers, load_table, prepare
from skcopula.app.results import Pair, Picture, Results
from skcopula.core import collecting, tell
from skcopula.core.parallel import attempt, raise_if_interrupted, run


@contextmanager
def _collecting_all_warnings() -> Iterator[list[str]]:
    """Yield a list that, on leaving, holds each distinct warning of any library."""
    raised: list[str] = []
    with collecting() as ours, warnings.catch_warnings(record=True) as others:
        yield raised
    raised += dict.fromkeys(map(str, [*ours, *(other.message for other in others)]))


def _analyse_pair(frame: pd.DataFrame, settings: Settings, workers: Workers) -> Pair:
    """Analyse two columns, and keep any error or warning with their results."""
    pictures: tuple[Picture, ...] = ()
    with _collecting_all_warnings() as raised:
        try:
            fits = fit_pair(prepare(frame, settings.data.input), settings, workers)
            findings = read_findings(fits)
            error = None
            if settings.figures:
                pictures = pair_pictures(fits)
        except Exception as failure:
            raise_if_interrupted(failure)
            findings = None
            error = explain(failure)
    return Pair(tuple(frame), findings, pictures, error, tuple(raised))


def _analyse_pairs(frame: pd.DataFrame, settings: Settings) -> list[Pair]:
    """Analyse every pair of columns."""
    pairs = [frame[list(names)] for names in itertools.combinations(frame, 2)]
    n_jobs = settings.jobs or -1
    if len(pairs) == 1:
        workers = Workers(n_jobs=n_jobs, progress=settings.progress and shows_bars())
        return [_analyse_pair(pairs[0], settings, workers)]
    if settings.progress:
        announce(frame, len(pairs), settings, n_jobs)
    if n_jobs != 1:
        # Compile here, where the notice shows, and not in every worker.
        model = AsymLaplaceCopula.from_params(delta_l=0.5, delta_u=0.5, rho=0)
        model.score([[0.5, 0.5]])
    alone = Workers(n_jobs=1, progress=False)
    tasks = [(_analyse_pair, pair, settings, alone) for pair in pairs]
    watch = partial(watched, count=len(pairs), n_jobs=n_jobs)
    outcomes = run(attempt, tasks, n_jobs, watch=watch if settings.progress else iter)
    # A pair that killed its worker has only the reason.
    return [
        outcome.value or Pair(tuple(pair), None, (), outcome.error, ())
        for pair, outcome in zip(pairs, outcomes, strict=True)
    ]


def _analyse_holdings(settings: Settings, table: pd.DataFrame | None) -> Results:
    """Read a portfolio's assets, and analyse them together."""
    with _collecting_all_warnings() as raised:
        holdings = load_holdings(settings, table)
        if settings.progress:
            announce_portfolio(*holdings.returns.shape)
        with showing_stages(settings):
            found = analyse_portfolio(holdings, settings)
            tell("the pictures")
            pictures = portfolio_pictures(found) if settings.figures else ()
    return Results(settings, holdings.notes, tuple(raised), (), pictures, found)


def analyse(settings: Settings, table: pd.DataFrame | None) -> Results:
    """Analyse a portfolio, or else all pairs, of which at least one must succeed.

    Without a table, the settings say what to read.
    """
    if settings.portfolio:
        return _analyse_holdings(settings, table)
    with collecting() as raised:
        frame, notes = load_table(settings.data, table)
    pairs = _analyse_pairs(frame, settings)
    found = [pair.findings for pair in pairs if pair.findings]
    if not found:
        raise ValueError(pairs[0].error)
    pictures = overview_pictures(found) if settings.figures and len(pairs) > 1 else ()
    return Results(
        settings, tuple(notes), tuple(map(str, raised)), tuple(pairs), pictures
    )
