"""Count the stocks that fall together, as observed and as three copulas forecast.

A stock falls if it is in the worst 5% of its own forecast. Volatilities and copulas are
fitted to the first rows, refitted to all earlier rows at intervals, and moved by every
day between. The chances are simulated once in every ten days. The default data are the
last 5,000 days of skfolio's 20 stocks.
"""

import numpy as np
import pandas as pd
from sklearn.base import clone
from study import COLOURS, options, panels, publish, quietly

import skcopula as sk
from skcopula.dynamic import fast_members

LEVEL = 0.05
STRIDE = 10
N_DRAWS = 1000


def pools(n_columns):
    """Return the pool of `RiskForecaster`, and two other families at its speeds."""
    ours = fast_members(n_columns)
    rivals = {
        label: {
            name: clone(member).set_params(estimator=sk.MultivariateCopula(family))
            for name, member in ours.items()
        }
        for label, family in (("Gaussian", "gaussian"), ("Student-t", "student-t"))
    }
    return {k: sk.PooledCopula(m) for k, m in (rivals | {"Laplace-t": ours}).items()}


def shares(u):
    """Return the share of rows in which at least 1, 2, ... columns fall."""
    counts = (u < LEVEL).sum(axis=1)
    return (counts[:, None] > np.arange(u.shape[1])).mean(axis=0)


def days(returns, n_training):
    """Return the observed and forecast days by count, after the training rows."""
    margins = sk.SharedVolatility().fit(returns[:n_training])
    residuals = np.asarray(margins.transform(returns))
    ranks = sk.PseudoObservations().fit(residuals[:n_training])
    training, later = np.split(ranks.transform(residuals), [n_training])
    found = {"Observed": len(later) * shares(later)}
    rng = np.random.default_rng(n_training)
    for name, pool in pools(returns.shape[1]).items():
        state = pool.fit(training).next_state()
        found[name] = 0.0
        for first in range(0, len(later), STRIDE):
            rows = later[first : first + STRIDE]
            found[name] += len(rows) * shares(state.draw(N_DRAWS, rng))
            state = state.after_rows(rows)
    return pd.DataFrame(found, pd.RangeIndex(1, 1 + returns.shape[1], name="at least"))


def draw(table):
    figure, ((ax,),) = panels(1, 1, width=7.2, height=4.2)
    shown = table.where(table > 0)
    ax.plot(shown["Observed"], "o", color="black", label="Observed", zorder=3)
    for name, colour in zip(table.columns[1:], COLOURS, strict=False):
        ax.plot(shown[name], color=colour, linewidth=2, label=name)
    ax.set_yscale("log")
    ax.set_ylim(bottom=0.1)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_xticks(table.index)
    ax.set_xlabel("At least so many stocks, each in the worst 5% of its forecast")
    ax.set_ylabel("Days, out of sample")
    ax.legend(frameon=False)
    return figure


def main():
    parser = options(__doc__, replicates=0)
    parser.add_argument("prices", nargs="?", help="a file of prices")
    parser.add_argument("--start", type=int, default=1000)
    parser.add_argument("--refit", type=int, default=500)
    args = parser.parse_args()
    if args.prices:
        prices = pd.read_csv(args.prices, index_col=0, parse_dates=True)
    else:
        from skfolio.datasets import load_sp500_dataset

        prices = load_sp500_dataset()[-5001:]
    returns = sk.log_returns(prices)
    starts = range(args.start, len(returns), args.refit)
    table = sum(quietly(days, returns[: n + args.refit], n) for n in starts)
    publish(args, "crashes", table, draw(table))


if __name__ == "__main__":
    main()
