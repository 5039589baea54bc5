"""How often many assets are each in their own tail on the same day."""

import numpy as np
import pandas as pd

from skcopula._typing import FloatArray
from skcopula.core import CopulaState, tell
from skcopula.risk._estimate import RiskEstimate
from skcopula.risk._measures import probability
from skcopula.risk._state import chunk_for

# In a backtest, a crash is half of the assets in their worst 5%. Its chance moves
# slowly, so one set of draws, of about so many scores, serves so many rows. Among
# hundreds of assets, whose draws are dear, it serves a row for every so many assets.
_MASS = 0.05
_SCORES = 40_000
_FEWEST_DRAWS = 200
_STRIDE = 10
_ASSETS_A_ROW = 25


def crash_chance(
    copula: CopulaState,
    n_assets: int,
    k: int,
    level: float,
    n_draws: int,
    rng: np.random.Generator,
) -> RiskEstimate:
    """Estimate the chance that at least k scores are in the tail of a level."""
    chunk = chunk_for(n_assets)
    counts = []
    for start in range(0, n_draws, chunk):
        scores = copula.draw(min(chunk, n_draws - start), rng)
        counts.append((scores < level if level < 0.5 else scores > level).sum(axis=1))
    return probability(np.concatenate(counts) >= k)


def crash_record(
    copula: CopulaState, scores: FloatArray, rng: np.random.Generator
) -> pd.DataFrame:
    """Tabulate each row's forecast chance of a crash, and whether it had one.

    The scores, of shape (n_rows, n_assets), are the next rows of the copula. Only the
    assets that have one count, and a crash takes at least two.
    """
    observed = ~np.isnan(scores)
    fewest = np.maximum(np.ceil(observed.sum(axis=1) / 2), 2)
    n_draws = max(_SCORES // max(scores.shape[1], 20), _FEWEST_DRAWS)
    chances = np.empty(len(scores))
    stride = max(_STRIDE, scores.shape[1] // _ASSETS_A_ROW)
    for start in range(0, len(scores), stride):
        tell(f"chance of a crash, row {start + 1:,} of {len(scores):,}")
        rows = slice(start, start + stride)
        counts = (copula.draw(n_draws, rng) < _MASS) @ observed[rows].T.astype(float)
        chances[rows] = np.mean(counts >= fewest[rows], axis=0)
        copula = copula.after_rows(scores[rows])
    crashed = (scores < _MASS).sum(axis=1) >= fewest
    return pd.DataFrame({"crash_probability": chances, "crashed": crashed})
