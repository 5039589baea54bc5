"""Time RiskForecaster, warm and on one thread. Run nothing else meanwhile.

The stocks are skfolio's 20. The coins, and the 100 stocks of --wide, are in the folder
that SKCOPULA_DATA names, and are skipped without it.
"""

import argparse
import warnings
from functools import partial

import numpy as np
from arch import arch_model
from many import peer_pair
from run import against_peer_fit, data_file, race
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
    race(name, ours, theirs, "x skfolio", 0.1, 1)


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


def main():
    parts = {part.__name__: part for part in (daily, scenarios, portfolios)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--rows", type=int, default=2000, help="use the last so many")
    parser.add_argument("--wide", action="store_true", help="take 100 stocks")
    args = parser.parse_args()

    warnings.simplefilter("ignore", sk.DataWarning)
    sk.RiskForecaster().fit(stocks(args).iloc[:200, :3])
    with threadpool_limits(1):
        for name in args.parts:
            parts[name](args)


if __name__ == "__main__":
    main()
