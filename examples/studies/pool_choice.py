"""Compare members and rules for the default pool of a pair, on training rows alone.

Of each of the league's sets, only the first 60% is read. Every candidate is fitted to
the first 60% of that, and scored on the rest. FOLDER holds the league's ranks.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import clone

import skcopula as sk

PAIRS = {
    "coins": "BTC-ETH BTC-XRP BTC-LTC BTC-XMR ETH-XRP ETH-LTC ETH-XMR XRP-LTC XRP-XMR "
    "LTC-XMR",
    "stocks20": "JPM-BAC XOM-CVX KO-PEP AAPL-MSFT GE-WMT JNJ-PFE LLY-MRK PG-KO RRC-XOM "
    "HD-BBY AMD-AAPL GE-JPM",
    "currencies": "USD-JPY AUD-NZD SEK-NOK PLN-HUF GBP-CAD USD-CAD AUD-CAD GBP-USD "
    "NOK-AUD JPY-PLN NZD-USD SEK-PLN",
}
FITTED = {
    "Laplace, fitted speed": sk.DynamicCopula(),
    "Student-t, fitted speed": sk.DynamicCopula(sk.StudentTCopula()),
    "BB1-180, fitted speed": sk.DynamicCopula(sk.ClassicCopula("bb1", 180)),
}
RULES = [(0, 0), (0.1, 0.002), (0.4, 0.002), (1, 0.002), (0.4, 0.03)]


def pooled(log_densities, pace, forgetting):
    """Return a pool's log densities, from its members' of shape (n_rows, n_members)."""
    n_members = log_densities.shape[1]
    weights = np.full(n_members, 1 / n_members)
    result = []
    for densities in np.exp(log_densities):
        mean = weights @ densities
        result.append(mean)
        weights = weights * (1 - pace + pace * densities / mean)
        weights = (1 - forgetting) * weights + forgetting / len(weights)
    return np.log(result)


def trial(U):
    n = int(0.6 * len(U))
    members = sk.PooledCopula().fit(U[:n]).estimators_
    others = {name: clone(model).fit(U[:n]) for name, model in FITTED.items()}
    table = pd.DataFrame({k: m.score_samples(U) for k, m in (members | others).items()})
    fitted = table[list(others)].to_numpy()
    table["pool of the fitted speeds"] = pooled(fitted, pace=0.4, forgetting=0.002)
    for pace, forgetting in RULES:
        name = f"default members, pace {pace}, forgetting {forgetting}"
        table[name] = pooled(table[list(members)].to_numpy(), pace, forgetting)
    return table[n:].mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    means = {}
    for name, pairs in PAIRS.items():
        path = args.folder / f"{name}.csv"
        if path.exists():
            ranks = pd.read_csv(path, index_col=0, parse_dates=True)
            U = ranks[: int(0.6 * len(ranks))] / (len(ranks) + 1)
            named = [pair.split("-") for pair in pairs.split()]
            columns = [pair for pair in named if set(pair) <= set(U)]
            scores = Parallel(args.jobs)(delayed(trial)(U[pair]) for pair in columns)
            means[name] = pd.DataFrame(scores).mean()
    print(pd.DataFrame(means).round(4).to_string())


if __name__ == "__main__":
    main()
