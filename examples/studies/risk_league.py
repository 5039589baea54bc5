"""Score RiskForecaster out of sample, beside simple rivals, on four markets.

Every model is fitted to the first 1,000 days, refitted every 500, and updated daily.
FOLDER holds uk_64_2000_2023.csv.gz, ecb_fx_per_eur.csv and crypto_2014_2025.csv; the
American stocks ship with skfolio. With --training, the days are instead those before
the league's first forecast, on which the model's constants were chosen.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from skfolio.datasets import load_sp500_dataset, load_sp500_index

import skcopula as sk

REFIT = 500
LEVELS = (0.95, 0.99)
CURRENCIES = ["USD", "JPY", "GBP", "AUD", "NZD", "CAD", "SEK", "NOK", "PLN", "HUF"]
#: How many of each market's latest days are in the league.
DAYS = {"stocks20": 5000, "uk20": 4100, "currencies": 4100, "coins": 2886}


def open_days(prices):
    """Return the log returns of the days on which at least 30% of prices moved."""
    prices = prices.ffill()
    is_open = prices.diff().ne(0).mean(axis=1) >= 0.3
    return sk.log_returns(prices[is_open]).dropna()


def market(name, folder):
    """Return a market's returns. Any column INDEX is not held."""
    if name == "stocks20":
        index = load_sp500_index().iloc[:, 0]
        return open_days(load_sp500_dataset().assign(INDEX=index))
    if name == "uk20":
        returns = open_days(sk.read_prices(folder / "uk_64_2000_2023.csv.gz"))
        held = returns.columns[1:61:3]
        return returns[held].assign(INDEX=returns.drop(columns=held).mean(axis=1))
    if name == "currencies":
        rates = sk.read_prices(folder / "ecb_fx_per_eur.csv")
        return open_days(rates.loc[:"2025", CURRENCIES])
    return open_days(sk.read_prices(folder / "crypto_2014_2025.csv").dropna())


def books(n_assets):
    """Yield five long books and five hedges, each with a gross exposure of 1."""
    rng = np.random.default_rng(n_assets)
    yield "long", np.full(n_assets, 1 / n_assets)
    for weights in rng.dirichlet(np.ones(n_assets), 4):
        yield "long", weights
    half = n_assets // 2
    yield (
        "hedge",
        np.repeat([0.5 / half, -0.5 / (n_assets - half)], [half, n_assets - half]),
    )
    for draws in rng.normal(size=(4, n_assets)):
        centred = draws - draws.mean()
        yield "hedge", centred / np.abs(centred).sum()


def walk_forward(returns, days, start):
    """Yield each of some days, and a model that has seen only the days before it."""
    n_fitted = n_seen = 0
    for day in days:
        last_refit = start + (day - start) // REFIT * REFIT
        if last_refit > n_fitted:
            model = sk.RiskForecaster(random_state=0).fit(returns[:last_refit])
            n_fitted = n_seen = last_refit
        yield day, model.update(returns[n_seen:day])
        n_seen = day


def quantile_loss(losses, forecasts, level):
    misses = np.asarray(losses - forecasts)
    return np.mean(np.maximum(level * misses, (level - 1) * misses))


def garch_alone(losses, start):
    """Return the value at risk of GJR-GARCH-t on one book, from its own residuals."""
    scale = losses[:start].std()
    gains = -losses / scale
    blocks = []
    for day in range(start, len(gains), REFIT):
        model = arch_model(gains[: day + REFIT], o=1, dist="t", rescale=False)
        fit = model.fit(last_obs=day, disp="off", show_warning=False)
        variances = fit.forecast(start=day - 1).variance.to_numpy()[:-1]
        quantiles = np.quantile(-fit.std_resid[:day], LEVELS)
        blocks.append(np.sqrt(variances) * quantiles - fit.params["mu"])
    return scale * np.vstack(blocks)


def one_day(returns, start):
    """Tabulate the quantile loss against the rival's, and the days beyond."""
    returns = returns.drop(columns="INDEX", errors="ignore")
    kinds, weights = zip(*books(returns.shape[1]), strict=True)
    ours = [
        [[model.value_at_risk(w, level).value for w in weights] for level in LEVELS]
        for _, model in walk_forward(returns, range(start, len(returns)), start)
    ]
    rows = []
    for own, forecasts in zip(weights, np.transpose(ours), strict=True):
        losses = -np.expm1(returns.to_numpy()) @ own
        rivals = garch_alone(losses, start).T
        row = {}
        for level, our, rival in zip(LEVELS, forecasts, rivals, strict=True):
            ratio = quantile_loss(losses[start:], our, level)
            ratio /= quantile_loss(losses[start:], rival, level)
            row[f"loss {level:.0%}"] = 100 * (ratio - 1)
            row[f"beyond {level:.0%}"] = 100 * np.mean(losses[start:] > our)
        rows.append(row)
    return pd.DataFrame(rows, kinds).groupby(level=0, sort=False).mean()


def ten_days(returns, start):
    """Tabulate the share of separate ten-day periods beyond the 95% value at risk."""
    returns = returns.drop(columns="INDEX", errors="ignore")
    kinds, weights = zip(*books(returns.shape[1]), strict=True)
    rows = []
    for day, model in walk_forward(returns, range(start, len(returns) - 9, 10), start):
        gains = np.expm1(returns[day : day + 10].sum())
        # The equal book, and the hedge of one half against the other.
        for k in 0, 5:
            var = model.value_at_risk(weights[k], 0.95, horizon=10, n_paths=1000)
            rows.append((kinds[k], -gains @ weights[k] > var))
    passed = pd.DataFrame(rows, columns=["book", "beyond"]).groupby("book")["beyond"]
    return pd.DataFrame({"periods": passed.size(), "beyond 95%": 100 * passed.mean()})


def stresses(returns, start):
    """Tabulate the equal book's loss, given one column's return on its worst days.

    The rival regresses the book on that column over the last 250 days.
    """
    gains = np.expm1(returns)
    held = returns.columns != "INDEX"
    losses = -gains.loc[:, held].mean(axis=1)
    later = returns[start:]
    limits = later.quantile(0.003).where(held, later.quantile(0.02))
    is_case = (later <= limits).to_numpy()
    days = start + np.flatnonzero(is_case.any(axis=1))
    rows = []
    for day, model in walk_forward(returns, days, start):
        for name in returns.columns[is_case[day - start]]:
            draws = model.sample(4000, {name: returns[name].iloc[day]})
            ours = -np.expm1(draws[:, held]).mean(axis=1)
            past = slice(day - 250, day)
            slope = np.polyfit(gains[name][past], losses[past], 1)[0]
            rival = losses[past] + slope * (gains[name].iloc[day] - gains[name][past])
            given = "index" if name == "INDEX" else "member"
            for who, drawn in ("ours", ours), ("rival", rival):
                figures = losses.iloc[day], drawn.mean(), np.quantile(drawn, 0.95)
                rows.append((given, who, *(100 * x for x in figures)))
    table = pd.DataFrame(rows, columns=["given", "who", "real", "forecast", "var"])
    misses = table["real"] - table.pop("var")
    table["beyond 95%"] = 100 * (misses > 0)
    table["loss 95%"] = np.maximum(0.95 * misses, -0.05 * misses)
    return table.groupby(["given", "who"]).mean()


def main():
    tables = {table.__name__: table for table in (one_day, ten_days, stresses)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--markets", nargs="+", choices=DAYS, default=list(DAYS))
    parser.add_argument("--start", type=int, default=1000)
    parser.add_argument("--days", type=int, help="only so many of the latest days")
    parser.add_argument("--training", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore", sk.DataWarning)
    for name in args.markets:
        returns = market(name, args.folder)
        first = max(len(returns) - (args.days or DAYS[name]), 0)
        returns = returns[: first + args.start] if args.training else returns[first:]
        start = min(args.start, len(returns) // 2) if args.training else args.start
        for table in args.tables:
            result = tables[table](returns, start)
            print(f"\n{name}, {table}\n{result.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
