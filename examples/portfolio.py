"""A portfolio's risk, a stress, and the portfolio of least shortfall in skfolio."""

import matplotlib.pyplot as plt
import pandas as pd
from skfolio import RiskMeasure
from skfolio.datasets import load_sp500_dataset
from skfolio.optimization import MeanRisk
from skfolio.prior import SyntheticData

import skcopula as sk

prices = load_sp500_dataset().loc["2019":, ["AAPL", "MSFT", "JPM", "BAC", "XOM", "KO"]]
returns = prices.pct_change().dropna()  # simple returns, as skfolio expects
equal = pd.Series(1 / 6, returns.columns)

market = sk.RiskForecaster(returns="simple").fit(returns)
print(f"99% value at risk: {market.value_at_risk(equal).value:.2%}")
replayed = market.replay(equal, "2020-02-20", "2020-03-23")
print(f"The crash of 2020 would lose {replayed.sum():.1%}")

# Who causes the shortfall, on an ordinary day and on one when JPM loses 10%?
options = {"n_paths": 50_000, "random_state": 0}
stress = {"JPM": -0.1}
parts = pd.DataFrame(
    {
        "the next day": market.risk_contributions(equal, **options),
        "if JPM loses 10%": market.risk_contributions(
            equal, conditioning=stress, **options
        ),
    }
)
print(parts.round(4))

# skfolio optimises on our scenarios.
weights = {}
for name, conditioning in zip(parts, (None, stress), strict=True):
    arguments = {"conditioning": conditioning, "random_state": 0}
    scenarios = SyntheticData(market, n_samples=5000, sample_args=arguments)
    optimiser = MeanRisk(risk_measure=RiskMeasure.CVAR, prior_estimator=scenarios)
    weights[name] = optimiser.fit(returns).weights_

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
parts.plot.bar(ax=left, rot=0, ylabel="part of the 99% shortfall, at equal weights")
pd.DataFrame(weights, returns.columns).plot.bar(
    ax=right, rot=0, ylabel="weight for the least shortfall", legend=False
)
figure.savefig("portfolio.png", dpi=100)
