"""Score forecasts of the next 60 days against pyvinecopulib's best family by AIC.

At each refit, both sides get the same one-sided biweight weights on the past. Ours is
the asymmetric Laplace copula alone, or a mixture of several families, weighted by AIC
or equally. The bandwidth is 500, or else the one under which the equal mixture has
forecast best so far.
"""

import itertools

import numpy as np
import pandas as pd
import pyvinecopulib as pv
import study
from joblib import Memory, Parallel, delayed
from tqdm import tqdm

import skcopula as sk

FAMILIES = ["asym-laplace", "student-t", "skew-t", "tawn-180", "bb1", "bb7"]
BANDWIDTHS = [500, 250, 125]
STEP = 60


def forecast(past, ahead, bandwidth):
    """Return each method's log score on the rows ahead."""
    past = past[1 - bandwidth :]
    weights = (1 - (np.arange(len(past), 0, -1) / bandwidth) ** 2) ** 2
    controls = pv.FitControlsBicop(
        family_set=pv.families.parametric, selection_criterion="aic", weights=weights
    )
    rival = pv.Bicop.from_data(np.asfortranarray(past), controls=controls)
    comparison = sk.ModelComparison(FAMILIES).fit(past, sample_weight=weights)
    densities = pd.DataFrame(
        {name: m.pdf(ahead) for name, m in comparison.estimators_.items()}
    )
    return {
        "rival": rival.loglik(np.asfortranarray(ahead)),
        "Laplace": np.log(densities["AsymLaplaceCopula"]).sum(),
        "by AIC": np.log(densities @ comparison.results_["weight"]).sum(),
        "equal": np.log(densities.mean(axis=1)).sum(),
    }


def walk(u, start):
    return {
        bandwidth: pd.DataFrame(
            forecast(u[:i], u[i : i + STEP], bandwidth)
            for i in range(start, len(u), STEP)
        )
        for bandwidth in BANDWIDTHS
    }


def totals(scores):
    so_far = pd.DataFrame(
        {width: table["equal"].cumsum() for width, table in scores.items()}
    )
    choices = so_far.shift(fill_value=0).idxmax(axis=1)
    chosen = sum(scores[width].iloc[block] for block, width in choices.items())
    return pd.concat(
        {"bandwidth 500": scores[500].sum(), "chosen from the past": chosen}
    )


def main():
    parser = study.options(__doc__, replicates=None)
    parser.add_argument("file", help="a CSV of uniform scores, with dates first")
    parser.add_argument(
        "--start", type=int, default=500, help="the first row to forecast"
    )
    args = parser.parse_args()

    scores, cached = (
        pd.read_csv(args.file, index_col=0),
        Memory(args.cache, verbose=0).cache(walk),
    )
    pairs = list(itertools.combinations(scores, 2))
    calls = (
        delayed(cached)(scores[list(pair)].to_numpy(), args.start) for pair in pairs
    )
    results = tqdm(Parallel(args.jobs, return_as="generator")(calls), total=len(pairs))
    table = pd.DataFrame(map(totals, results), list(map("-".join, pairs)))
    leads = table.gt(table.xs("rival", axis=1, level=1), level=0).sum()
    study.publish(
        args, "forward_score", pd.concat([table, leads.to_frame("pairs led").T])
    )


if __name__ == "__main__":
    main()
