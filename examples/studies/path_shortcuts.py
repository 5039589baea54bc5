"""Check the shortcuts of RiskForecaster's ten-day figure against the full simulation.

The default stops once its error is small, and gives each path one member of the pool.
The full simulation takes all its paths, and moves every member and the pool's weights
along each. FOLDER is that of risk_league.py.
"""

import argparse
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from risk_league import books, market

import skcopula as sk
from skcopula.risk._held import HeldState
from skcopula.risk._state import MarketState

PANELS = {
    "2 coins": ("coins", ["BTC", "ETH"]),
    "5 coins": ("coins", slice(None)),
    "20 stocks": ("stocks20", slice(None, "XOM")),
}


def compare(model, weights, args):
    """Return how the default figure, over many seeds, stands to the full one."""
    values, errors = np.transpose(
        [
            model.value_at_risk(weights, horizon=10, random_state=seed)
            for seed in range(1, 1 + args.seeds)
        ]
    )
    with mock.patch.object(HeldState, "groups", MarketState.groups):
        full = model.value_at_risk(
            weights, horizon=10, n_paths=args.paths, random_state=0
        )
    error_of_gap = np.hypot(full.std_error, values.std(ddof=1) / np.sqrt(len(values)))
    return {
        "above the full, %": 100 * (values.mean() / full.value - 1),
        "its error": 100 * error_of_gap / full.value,
        "stated error, %": 100 * np.mean(errors / values),
        "its largest": 100 * np.max(errors / values),
        "spread of the seeds, %": 100 * values.std(ddof=1) / values.mean(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--panels", nargs="+", choices=PANELS, default=list(PANELS))
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--paths", type=int, default=400_000, help="of the full one")
    args = parser.parse_args()

    warnings.simplefilter("ignore", sk.DataWarning)
    rows = {}
    for panel in args.panels:
        name, columns = PANELS[panel]
        returns = market(name, args.folder).loc[:, columns][-2000:]
        model = sk.RiskForecaster().fit(returns)
        # The first of each kind is the equal book, and one half against the other.
        for kind, weights in books(returns.shape[1]):
            if (panel, kind) not in rows:
                rows[panel, kind] = compare(model, weights, args)
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
