"""Fitted models as the rows of a table, and that table as a summary."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from skcopula.core import Model, cell, tabulate
from skcopula.core.replicates import tail_limits
from skcopula.core.tails import OPPOSITE

CRITERIA = ["loglik", "n_params", "aic", "bic", "delta", "weight"]
TAIL_LIMITS = ["chi_lower", "chi_upper", "eta_lower", "eta_upper"]
OPPOSITE_LIMITS = [tail.label(name) for name in ("chi", "eta") for tail in OPPOSITE]
#: The parameters of skcopula's own families, which tables show first.
OWN_PARAMETERS = ["delta_l", "delta_u", "rho", "alpha1", "alpha2", "nu"]


def parameters(model: Model) -> dict[str, float]:
    """Return a model's constant parameters, by the names of their table columns."""
    # In a ranking, "delta" is the distance from the best model.
    found = model.describe().parameters
    return {"delta_bb" if name == "delta" else name: x for name, x in found.items()}


def parameter_columns(models: Iterable[Model]) -> list[str]:
    """Return the names of the parameters of all these models."""
    names = dict.fromkeys(name for model in models for name in parameters(model))
    first = [name for name in OWN_PARAMETERS if name in names]
    return first + [name for name in names if name not in first]


def table_row(model: Model) -> dict[str, Any]:
    """Return a fit's criteria, its constant parameters and its tails' limits."""
    row = {
        "loglik": model.loglik_,
        "n_params": model.n_params_,
        "aic": model.aic_,
        "bic": model.bic_,
        "converged": model.converged_,
    }
    return row | parameters(model) | tail_limits(model, model.describe().tails)


def ranking_summary(
    title: str,
    results: pd.DataFrame,
    models: Mapping[str, Model],
    intervals: bool | pd.DataFrame,
) -> Any:
    """Tabulate a comparison's ``results_`` and ``estimators_``, with any intervals."""
    table = results.loc[list(models)].rename_axis(None)
    ranking = table[CRITERIA].astype(object)
    ranking["n_params"] = [f"{round(k, 1):g}" for k in table["n_params"]]
    for name in ("loglik", "aic", "bic", "delta"):
        ranking[name] = [cell(value, 1) for value in table[name]]
    names = parameter_columns(models.values())
    own = [name for name in names if name in OWN_PARAMETERS]
    others = [name for name in names if name not in OWN_PARAMETERS]
    frames = [ranking, table[TAIL_LIMITS].dropna()]
    frames.append(table.filter(OPPOSITE_LIMITS).dropna())
    frames += [_estimates(table[group], intervals) for group in (own, others)]
    errors = results["error"]
    notes = [f"{name} failed. {error}" for name, error in errors.items() if error]
    for name, model in models.items():
        if not model.converged_:
            notes.append(f"{name} did not converge.")
        if bound := ", ".join(model.describe().at_bound):
            notes.append(f"{name} has an estimate on its bound: {bound}.")
    return tabulate(title, [frame for frame in frames if frame.size], notes)


def _estimates(table: pd.DataFrame, intervals: bool | pd.DataFrame) -> pd.DataFrame:
    """Return the parameters, with a row of any intervals under each model's."""
    estimates = table.dropna(how="all")
    if not isinstance(intervals, pd.DataFrame):
        return estimates
    rows = []
    labels = []
    for name, row in estimates.iterrows():
        limits = intervals.loc[name].rename({"delta": "delta_bb"})
        cells = {k: f"({low:.2f}, {high:.2f})" for k, low, high in limits.itertuples()}
        rows += [row, cells]
        labels += [name, ""]
    return pd.DataFrame(map(dict, rows), labels, estimates.columns)
