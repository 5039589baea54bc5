"""Time RiskForecaster, warm and on one thread. Run nothing else meanwhile.

The stocks are skfolio's 20. The coins, and the 100 stocks of --wide, are in the folder
that SKCOPULA_DATA names, and are skipped without it.
"""

import argparse
import os
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from many import peer_pair
from run import against_peer_fit, data_file, peak_memory, race, report, run_command
from skfolio.datasets import load_sp500_dataset
from skfolio.distribution import VineCopula
from threadpoolctl import threadpool_limits

import skcopula as sk

N_UPDATES = 5


def stocks(args):
    if args.wide and (path := data_file("us_105_2020_2026.csv")) is not None:
        prices = sk.read_prices(path).dropna().iloc[:, :100]
    else:
        prices = load_sp500_dataset()
    return sk.log_returns(prices)[-args.rows :]


def panels(args):
    if (path := data_file("crypto_2014_2025.csv")) is not None:
        coins = sk.log_returns(sk.read_prices(path).dropna())[-args.rows :]
        yield "2 coins", coins[["BTC", "ETH"]], 15
        yield "5 coins", coins, 40
    returns = stocks(args)
    yield f"{returns.shape[1]} stocks", returns, 30


def daily(args):
    """Time what a daily job waits for."""
    pair = peer_pair()
    for name, returns, target in panels(args):
        model = sk.RiskForecaster(random_state=0)
        fit = partial(model.fit, returns[:-N_UPDATES])
        against_peer_fit(f"{name}: the fit", fit, pair, target, 2)
        days = (returns.iloc[[row]] for row in range(-N_UPDATES, 0))

        def update(model=model, days=days):
            model.update(next(days))

        against_peer_fit(f"{name}: a day's update", update, pair, 0.1, N_UPDATES)
        weights = np.full(returns.shape[1], 1 / returns.shape[1])
        figure = partial(model.value_at_risk, weights, 0.99, horizon=10)
        against_peer_fit(f"{name}: the ten-day 99% VaR", figure, pair, target, 2)


def scenarios(args):
    """Race skfolio's vine to a fit and 10,000 stressed scenarios."""
    returns = np.expm1(stocks(args))
    stress = {returns.columns[0]: -0.1}

    def ours():
        sk.RiskForecaster(returns="simple").fit(returns).sample(10_000, stress, 0)

    def theirs():
        vine = VineCopula(log_transform=True, central_assets=list(stress))
        vine.fit(returns).sample(10_000, conditioning=stress)

    name = f"{returns.shape[1]} stocks: a fit and a stress"
    race(name, ours, theirs, "x skfolio", 0.1, 2)


def portfolios(args):
    """Race arch's GJR-GARCH with filtered historical simulation, on 100 portfolios."""
    returns = stocks(args)
    books = np.random.default_rng(0).dirichlet(np.ones(returns.shape[1]), 100)

    def ours():
        model = sk.RiskForecaster().fit(returns)
        return [model.value_at_risk(book, 0.99) for book in books]

    def alone(book):
        fit = arch_model(100 * np.expm1(returns) @ book, o=1, dist="t").fit(disp="off")
        volatility = np.sqrt(fit.forecast().variance.iloc[-1, 0])
        return volatility * np.quantile(-fit.std_resid, 0.99) - fit.params["mu"]

    name = f"{returns.shape[1]} stocks: the VaR of 100 portfolios"
    race(name, ours, lambda: [alone(book) for book in books], "x arch", 1, 2)


def simulated_prices(n_assets, has_gaps):
    """Return 1,500 days of a market, ten sectors and own news, all heavy-tailed.

    With gaps, every tenth asset lists late, and one price in 500 is missing.
    """
    rng = np.random.default_rng(0)
    n_days = 1501
    market = rng.standard_t(5, (n_days, 1)) * rng.uniform(0.4, 1.1, n_assets)
    sectors = rng.standard_t(5, (n_days, 10))[:, np.arange(n_assets) % 10]
    own_news = rng.standard_t(5, (n_days, n_assets))
    unrest = pd.DataFrame(rng.normal(size=n_days)).ewm(alpha=0.03).mean().to_numpy()
    returns = 0.01 * np.exp(2 * unrest) * (market + sectors / 2 + own_news)
    prices = 100 * np.exp(returns.cumsum(axis=0))
    if has_gaps:
        for asset in range(0, n_assets, 10):
            prices[: rng.integers(50, 1300), asset] = np.nan
        prices[rng.random(prices.shape) < 0.002] = np.nan
    dates = pd.bdate_range("2020", periods=n_days, name="date")
    return pd.DataFrame(prices, dates).rename(columns="S{}".format)


def scale(args):
    """Time the command on large books, with their records and their pages."""
    pair = peer_pair()
    os.environ["OPENBLAS_NUM_THREADS"] = str(args.jobs)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        flags = "--portfolio", "equal", "--out", Path(folder, "report")
        flags += "--jobs", args.jobs
        simulated_prices(10, args.gaps).to_csv(path)
        peak_memory(run_command(folder, path, *flags))  # This compiles.
        for n_assets in args.assets:
            simulated_prices(n_assets, args.gaps).to_csv(path)
            peaks = []

            def command(peaks=peaks):
                peaks.append(peak_memory(run_command(folder, path, *flags)))

            against_peer_fit(f"a report on {n_assets} assets", command, pair, "", 1)
            report("  its peak memory", max(peaks), "GB", "")


def main():
    parts = {part.__name__: part for part in (daily, scenarios, portfolios, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--rows", type=int, default=2000, help="use the last so many")
    parser.add_argument("--wide", action="store_true", help="take 100 stocks")
    parser.add_argument("--assets", type=int, nargs="+", default=[500], help="to scale")
    parser.add_argument("--gaps", action="store_true", help="give those ragged prices")
    parser.add_argument("--jobs", type=int, default=1, help="of their command")
    args = parser.parse_args()

    warnings.simplefilter("ignore", sk.DataWarning)
    sk.RiskForecaster().fit(stocks(args).iloc[:200, :3])
    with threadpool_limits(1):
        for name in args.parts:
            parts[name](args)


if __name__ == "__main__":
    main()
