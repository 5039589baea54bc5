"""One joint model of a portfolio's assets, and the figures that are read off it."""

from functools import partial

import numpy as np
import pandas as pd

from skcopula import PooledCopula
from skcopula._typing import FloatArray
from skcopula.app.analysis._holdings import Holdings
from skcopula.app.analysis._jobs import Job, together
from skcopula.app.analysis._risk import (
    TrackRecord,
    as_risk,
    asset_risks,
    measures_of,
    record_of,
    risk_model,
    simulate_stress,
)
from skcopula.app.inputs import Settings
from skcopula.app.results import (
    OBSERVED_ROWS,
    Portfolio,
)
from skcopula.core.tables import format_label
from skcopula.core.tails import LOWER, UPPER
from skcopula.inference.verdicts import (
    MASS,
    clustered_order,
    mean_chi_path,
    observed_chi_matrix,
    observed_chi_path,
    threshold,
)


def _pairs(pool: PooledCopula, scores: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Tabulate every pair's tails, and order the assets by their clusters."""
    names = scores.columns
    today = pool.forecast()
    matrices: dict[str, FloatArray] = {}
    for tail in (LOWER, UPPER):
        # A copula of two columns gives one number.
        chi = np.asarray(today.chi(threshold(tail), tail=tail.name))
        matrices[tail.label("chi")] = np.broadcast_to(chi, (len(names), len(names)))
    for tail in (LOWER, UPPER):
        counted = observed_chi_matrix(scores.to_numpy(), tail, MASS)
        matrices[tail.label("observed_chi")] = counted
    first, second = np.triu_indices(len(names), 1)
    table = pd.DataFrame({"first": names[first], "second": names[second]})
    table = table.assign(**{name: chi[first, second] for name, chi in matrices.items()})
    order = clustered_order(matrices[LOWER.label("chi")])
    table = table.sort_values("chi_lower", ascending=False, kind="stable")
    return table, list(names[order])


def analyse_portfolio(
    holdings: Holdings, settings: Settings
) -> tuple[Portfolio, TrackRecord | None]:
    """Fit the risk model to all the assets, and test it on earlier rows."""
    returns = holdings.returns
    weights = holdings.weights
    seed = settings.seed
    n_jobs = settings.jobs or -1
    fitting = Job(partial(risk_model(returns, None).fit, returns))
    testing = Job(partial(record_of, returns, None, list(weights)))
    together([fitting, testing], n_jobs)
    model = fitting.result()
    record = testing.result()
    pool = model.copula_
    assert isinstance(pool, PooledCopula)
    # The counts that stand beside the pool's figures are of the rows that it saw.
    scores = model.filter_.transform(returns).rank() / (len(returns) + 1)

    assets = Job(partial(asset_risks, model, weights, seed))
    path = Job(partial(mean_chi_path, pool, MASS))
    pairs = Job(partial(_pairs, pool, scores))
    stresses = [
        Job(partial(simulate_stress, model, weights, given, seed))
        for given in holdings.stresses
    ]
    together([assets, path, pairs, *stresses], n_jobs)
    measures = measures_of(model.portfolio_losses(weights.to_numpy()))
    observed = observed_chi_path(scores, MASS, OBSERVED_ROWS)
    table, order = pairs.result()
    portfolio = Portfolio(
        n_obs=len(scores),
        start=format_label(scores.index[0]),
        end=format_label(scores.index[-1]),
        n_unmatched=holdings.n_unmatched,
        n_filled=holdings.n_filled,
        book=holdings.book,
        short_histories=holdings.short_histories,
        risk=as_risk(returns, list(weights), None, measures, record),
        stresses=tuple(stress.result() for stress in stresses),
        assets=assets.result(),
        pairs=table,
        order=tuple(order),
        history=pd.DataFrame({"estimate": path.result(), "observed": observed}),
    )
    return portfolio, record
