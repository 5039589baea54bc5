"""How a portfolio's assets crash together: in pairs, over time, and all at once."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from skcopula import PooledCopula
from skcopula._typing import FloatArray
from skcopula.app.results import MassCrash
from skcopula.core.tails import LOWER, UPPER
from skcopula.inference.verdicts import (
    MASS,
    chi_interval,
    clustered_order,
    observed_chi_matrix,
    share_interval,
    threshold,
)
from skcopula.risk import RiskModel, TrackRecord, mass_crash


def pair_table(pool: PooledCopula, scores: pd.DataFrame) -> pd.DataFrame:
    """Tabulate every pair's tails, those that crash together most first."""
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
    known = scores.notna().to_numpy(dtype=np.float64)
    matrices["shared_rows"] = (known.T @ known).astype(int)
    first, second = np.triu_indices(len(names), 1)
    table = pd.DataFrame({"first": names[first], "second": names[second]})
    table = table.assign(**{name: x[first, second] for name, x in matrices.items()})
    for tail in (LOWER, UPPER):
        name = tail.label("observed_chi")
        ends = chi_interval(
            table[name].to_numpy(), MASS * table["shared_rows"].to_numpy()
        )
        table[f"{name}_low"], table[f"{name}_high"] = ends
    return table.sort_values("chi_lower", ascending=False, kind="stable")


def in_clusters(pairs: pd.DataFrame, names: Sequence[str]) -> tuple[str, ...]:
    """Order some assets so that those that crash together are neighbours."""
    among = pairs[pairs["first"].isin(names) & pairs["second"].isin(names)]
    first = pd.Index(names).get_indexer(among["first"])
    second = pd.Index(names).get_indexer(among["second"])
    chi = np.eye(len(names))
    chi[first, second] = among["chi_lower"]
    chi[second, first] = among["chi_lower"]
    return tuple(names[place] for place in clustered_order(chi))


def half_crashing(
    model: RiskModel, scores: pd.DataFrame, records: Sequence[TrackRecord], seed: int
) -> MassCrash:
    """Forecast a crash of half the assets, and count those that there have been."""
    fewest = max(math.ceil(scores.shape[1] / 2), 2)
    if records:
        crashed = records[0].forecasts["crashed"]
        expected = float(records[0].forecasts["crash_probability"].sum())
    else:
        needed = np.maximum(scores.count(axis=1) / 2, 2)
        crashed = (scores < MASS).sum(axis=1) >= needed
        expected = math.nan
    today, std_error = mass_crash(model, fewest, MASS, seed)
    low, high = share_interval(np.array(crashed.mean()), np.array(len(crashed)))
    return MassCrash(
        fewest=fewest,
        today=today,
        std_error=std_error,
        n_obs=len(crashed),
        observed=int(crashed.sum()),
        observed_interval=(float(low), float(high)),
        expected=expected,
    )
