"""Compare shrinkage and speeds for a pool of many columns, on training rows alone.

Of each of the league's sets, only the first 60% is read. Every candidate is fitted to
the first 65% of that and scored on the rest, and again with time reversed. FOLDER holds
the league's ranks. A set that is not there is left out, and with none it simulates one.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import clone

import skcopula as sk

STUDENT = sk.MultivariateCopula("student-t")
OTHERS = {
    "static Student-t, not shrunk": sk.MultivariateCopula("student-t", shrinkage=0),
    "static Student-t": STUDENT,
    "static R + W": sk.MultivariateCopula(),
    "Student-t, fitted speed": sk.DynamicCopula(STUDENT),
}


def trial(u):
    warnings.simplefilter("ignore", sk.DataWarning)
    n = int(0.65 * len(u))
    models = {name: clone(model).fit(u[:n]) for name, model in OTHERS.items()}
    pool = sk.PooledCopula().fit(u[:n])
    models |= pool.estimators_ | {"the default pool": pool}
    return pd.Series({name: model.score(u[n:]) for name, model in models.items()})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    sets = {}
    for name in ("coins", "currencies", "stocks20", "stocks105"):
        path = args.folder / f"{name}.csv"
        if path.exists():
            ranks = pd.read_csv(path, index_col=0).to_numpy()
            u = ranks[: int(0.6 * len(ranks))] / (len(ranks) + 1)
            sets |= {name: u, f"{name}, reversed": u[::-1]}
    if not sets:
        truth = STUDENT.from_params("student-t", corr=0.4 + 0.6 * np.eye(13), nu=8)
        sets["simulated"] = truth.sample(150, 0)
    scores = Parallel(args.jobs)(delayed(trial)(u) for u in sets.values())
    print(pd.DataFrame(scores, list(sets)).T.round(3).to_string())


if __name__ == "__main__":
    main()
