"""Backtest a portfolio's value at risk under four copulas, one day ahead."""

import argparse

import pandas as pd

import skcopula as sk

COPULAS = {
    "asymmetric Laplace": sk.AsymLaplaceCopula(),
    "local asymmetric Laplace": sk.LocalCopula(bandwidth=500),
    "Student-t": sk.StudentTCopula(),
    "Gaussian": sk.GaussianCopula(),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="prices")
    parser.add_argument("--assets", nargs=2, default=["BTC", "ETH"])
    parser.add_argument("--start", default="2021-01-01")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()

    returns = sk.log_returns(sk.read_prices(*args.files)[args.assets].dropna())
    for weights in ((0.5, 0.5), (-1, 1)):
        summaries = {
            name: sk.backtest(
                sk.CopulaGarch(copula),
                returns,
                start=args.start,
                weights=weights,
                random_state=0,
                n_jobs=args.jobs,
                progress=True,
            ).summary()
            for name, copula in COPULAS.items()
        }
        print(
            f"\nweights {weights}, "
            f"99%\n{pd.DataFrame(summaries).T.round(3).to_string()}"
        )


if __name__ == "__main__":
    main()
