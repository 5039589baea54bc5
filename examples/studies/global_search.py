"""Count how often the default fit finds the global maximum.

Each simulated sample is fitted twice: by default, and by climbing from many random
starts on the whole sample. The script counts the samples on which the default fit is
more than 0.02 below. It reaches into the optimiser, which has no public interface.
"""

import argparse

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

import skcopula
from skcopula.estimation import climb_all

TRUTH = {
    "delta_l": (0.02, 0.97),
    "delta_u": (0.02, 0.97),
    "rho": (-0.98, 0.97),
    "alpha1": (-5, 5),
    "alpha2": (-5, 5),
    "nu": (1.2, 12),
}


def trial(family, censoring, sizes, n_starts, seed):
    rng = np.random.default_rng(seed)
    truth = {
        p.name: rng.uniform(*TRUTH[p.name]) for p in family().as_family().parameters
    }
    draws = family.from_params(**truth).sample(rng.choice(sizes), rng)
    scores = skcopula.PseudoObservations().fit_transform(draws)
    try:
        model = family(censoring=censoring).fit(scores)
    except ValueError:  # no point in a joint tail
        return {}
    likelihood = model.as_family().likelihood()
    starts = [
        likelihood.space.point([rng.uniform(*TRUTH[name]) for name in truth])
        for _ in range(n_starts)
    ]
    best = climb_all(
        likelihood.on(model.fit_record().sample), starts, 1e-5, prune=False
    )[0]
    return {
        "n": len(scores),
        "shortfall": best.value - model.loglik_,
        "converged": model.converged_,
        "default": model.params_.to_numpy().round(3),
        "search": likelihood.space.theta(best.point).round(3),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", default="AsymLaplaceCopula")
    parser.add_argument("--censor", type=float, help="the level, under scheme 1")
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 400, 1000])
    parser.add_argument("--starts", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()

    family = getattr(skcopula, args.family)
    censoring = args.censor and skcopula.Censoring(args.censor)
    rows = Parallel(args.jobs, return_as="generator")(
        delayed(trial)(family, censoring, args.sizes, args.starts, [args.seed, i])
        for i in range(args.replicates)
    )
    table = pd.DataFrame(filter(None, tqdm(rows, total=args.replicates, disable=None)))
    misses = table[table.shortfall > 0.02]
    print(f"within 0.02 of the search: {len(table) - len(misses)} of {len(table)}")
    print(f"more than 0.02 above it: {(table.shortfall < -0.02).sum()}")
    print(f"converged: {table.converged.sum()}")
    if len(misses):
        print(misses.to_string())


if __name__ == "__main__":
    main()
