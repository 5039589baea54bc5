"""Score forecasts on the league's data, beside the best rival's.

Each model is fitted to the first 60% of the rows. Its figure is the mean log density of
the rest, each row given the earlier ones, with the constants frozen. FOLDER holds the
ranks, in a file for each set.
"""

import argparse
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import clone

import skcopula as sk

RIVALS = Path(__file__).parents[2] / "tests/reference/league.csv"
PAIRS = {
    "static Laplace": sk.AsymLaplaceCopula(),
    "DynamicCopula()": sk.DynamicCopula(),
    "PooledCopula()": sk.PooledCopula(),
}
WHOLE = {"PooledCopula()": sk.PooledCopula()}


def score(models, path, assets):
    ranks = pd.read_csv(path, index_col=0, parse_dates=True)
    if assets != "all":
        ranks = ranks[assets.split("-")]
    U = ranks / (len(ranks) + 1)
    n = int(0.6 * len(U))
    return {name: clone(m).fit(U[:n]).score(U[n:]) for name, m in models.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", default=["pairs", "whole"])
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    rivals = pd.read_csv(RIVALS)
    is_there = [(args.folder / f"{name}.csv").exists() for name in rivals["data"]]
    rivals = rivals[is_there]
    for part in args.parts:
        is_whole = rivals["assets"] == "all"
        rows = rivals[is_whole if part == "whole" else ~is_whole]
        models = WHOLE if part == "whole" else PAIRS
        ours = Parallel(args.jobs)(
            delayed(score)(models, args.folder / f"{name}.csv", assets)
            for name, assets in zip(rows["data"], rows["assets"], strict=True)
        )
        table = rows.join(pd.DataFrame(ours, rows.index)).set_index(["data", "assets"])
        print(table.round(4).to_string(), end="\n\n")
        if part == "pairs":
            print(table.groupby("data", sort=False).mean().round(4).to_string())


if __name__ == "__main__":
    main()
