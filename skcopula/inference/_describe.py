"""A fitted model as one row of a table."""

from collections.abc import Iterable
from typing import Any

from skcopula.core import Model
from skcopula.core.replicates import tail_limits
from skcopula.core.tails import OPPOSITE

TAIL_LIMITS = ["chi_lower", "chi_upper", "eta_lower", "eta_upper"]
OPPOSITE_LIMITS = [tail.label(name) for name in ("chi", "eta") for tail in OPPOSITE]
OWN_PARAMETERS = ["delta_l", "delta_u", "rho", "alpha1", "alpha2", "nu"]


def parameters(model: Model) -> dict[str, float]:
    """Return a model's constants, by the names of their columns."""
    # In a ranking, "delta" is the distance from the best model.
    found = model.describe().parameters
    return {"delta_bb" if name == "delta" else name: x for name, x in found.items()}


def parameter_columns(models: Iterable[Model]) -> list[str]:
    """Return the names of the parameters of all these models."""
    names = dict.fromkeys(name for model in models for name in parameters(model))
    first = [name for name in OWN_PARAMETERS if name in names]
    return first + [name for name in names if name not in first]


def table_row(model: Model) -> dict[str, Any]:
    """Return the fit's quality and any constants and limits of the tails."""
    row = {
        "loglik": model.loglik_,
        "n_params": model.n_params_,
        "aic": model.aic_,
        "bic": model.bic_,
        "converged": model.converged_,
    }
    return row | parameters(model) | tail_limits(model, model.describe().tails)
