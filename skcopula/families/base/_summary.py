"""The summary of one copula."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcopula.core import Model, tabulate
from skcopula.core.tails import Tail
from skcopula.estimation import TailLimit, Uncertainty
from skcopula.families.likelihood import Regions


def tail_class(chi: float) -> str:
    """Name the class of a tail by its limiting chi."""
    return "dependent" if chi > 0 else "independent"


def class_history(classes: Sequence[tuple[str, str]]) -> str:
    """Put a path's classes, each with its first time, into a phrase."""
    first = f"asymptotically {classes[0][1]}"
    time, last = classes[-1]
    if len(classes) == 1:
        return f"{first} throughout"
    changes = "" if len(classes) == 2 else f" changes class {len(classes) - 1} times,"
    return f"{first} at first,{changes} and is {last} from {time}"


class FitSummary(NamedTuple):
    """What a summary shows of a fit."""

    figures: dict[str, object]
    uncertainty: Uncertainty
    known_margins: bool
    regions: Regions | None

    def tables(
        self, name: str, params: pd.Series, alpha: float
    ) -> tuple[str, list[pd.DataFrame], list[str]]:
        """Return a title, the tables of the fit and the estimates, and notes."""
        figures, uncertainty, known_margins, regions = self
        parameters = params.to_frame("estimate")
        at_bound = uncertainty.space.at_bound(uncertainty.theta)
        lower, upper, methods = zip(*uncertainty.intervals(alpha), strict=True)
        parameters["std err"] = np.sqrt(np.diag(uncertainty.covariance()))
        parameters[f"[{alpha / 2:g}"] = lower
        parameters[f"{1 - alpha / 2:g}]"] = upper
        parameters["interval"] = methods
        notes = [
            "The margins are taken as known."
            if known_margins
            else "The standard errors and intervals allow for rank-based margins."
        ]
        if at_bound.any():
            parameters["note"] = np.where(at_bound, "on its bound", "")
            notes.append("A parameter on its bound has no standard error.")
        if parameters["std err"][~at_bound].isna().any():
            notes.append("The maximum is flat, so there are no standard errors.")
        if "profile" in methods:
            notes.append(
                "Profile intervals stand where the likelihood is not quadratic."
            )
        likelihood = f"censored by {regions}" if regions else "full likelihood"
        title = f"{name}, {likelihood}"
        return title, [pd.DataFrame([figures], ["fit"]), parameters], notes


def fit_figures(model: Model, n_rows: float) -> dict[str, object]:
    """Return the first row of a fitted model's summary."""
    return {
        "rows": f"{n_rows:.10g}",
        "parameters": model.n_params_,
        "log-likelihood": model.loglik_,
        "AIC": model.aic_,
        "BIC": model.bic_,
        "converged": "yes" if model.converged_ else "NO",
    }


def summarise(
    name: str,
    params: pd.Series,
    limits: dict[Tail, TailLimit],
    fit: FitSummary | None,
    alpha: float,
) -> Any:
    """Return the tables of the fit, the parameters and the tails."""
    labels = [f"{tail.name} tail" for tail in limits]
    tails = pd.DataFrame(list(limits.values()), labels, dtype=float)
    tails.insert(0, "class", ["asymptotically " + tail_class(c) for c in tails["chi"]])
    if fit is None:
        notes = ["The parameters were given, not fitted to data."]
        return tabulate(name, [params.to_frame("estimate"), tails], notes)
    title, frames, notes = fit.tables(name, params, alpha)
    return tabulate(title, [*frames, tails], notes)
