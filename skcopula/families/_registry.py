"""The families by their names, and lists of models that are given by name."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from sklearn.base import clone

from skcopula.core import Model, distinct_name, name_of, read_members, unfrozen
from skcopula.families.base import BaseCopula
from skcopula.families.classic import FAMILIES, ClassicCopula
from skcopula.families.elliptical import (
    GaussianCopula,
    SkewNormalCopula,
    SkewTCopula,
    StudentTCopula,
)
from skcopula.families.laplace import AsymLaplaceCopula, SkewVariant
from skcopula.families.laplace_t import LaplaceTCopula
from skcopula.families.likelihood import Censoring, Regions, regions_of

#: Models, their names, or pairs of a label and either.
Candidates: TypeAlias = str | Model | Iterable[Any] | Mapping[Any, str | Model] | None
#: From a name to the model, or the group of models, that it stands for.
Lookup: TypeAlias = Callable[[str], Sequence[Model]]

OWN_FAMILIES: dict[str, type[BaseCopula]] = {
    "asym-laplace": AsymLaplaceCopula,
    "skew-variant": SkewVariant,
    "gaussian": GaussianCopula,
    "skew-normal": SkewNormalCopula,
    "student-t": StudentTCopula,
    "skew-t": SkewTCopula,
}


def _plain(name: str) -> str:
    """Reduce a name to what tells it apart: "Student_T copula" gives "studentt"."""
    return re.sub(r"[-_ ]|copula(?=[-_ ]?\d*$)", "", name.lower())


def models_named(name: str) -> list[BaseCopula]:
    """Return the model, or the group of models, with this name."""
    own = {_plain(key): family() for key, family in OWN_FAMILIES.items()}
    # It has a name, but is in no group.
    named = own | {"laplacet": LaplaceTCopula()}
    classic: dict[str, BaseCopula] = {
        f"{family}{rotation or ''}": ClassicCopula(family, rotation)
        for family in FAMILIES
        for rotation in ((0,) if family == "frank" else (0, 90, 180, 270))
    }
    rotated = {
        f"{key}{degrees}": clone(model).set_params(rotation=degrees)
        for key, model in named.items()
        for degrees in (90, 180, 270)
    }
    groups = {key: [model] for key, model in (named | rotated | classic).items()}
    groups |= {"default": [*own.values()], "classic": [*classic.values()]}
    groups["all"] = groups["default"] + groups["classic"]
    models = groups.get(_plain(name))
    if models is None:
        raise ValueError(
            f"Unknown model {name!r}. Choose among {', '.join(OWN_FAMILIES)}, "
            f"laplace-t, {', '.join(FAMILIES)}, perhaps rotated as in tawn-180; or the "
            "groups default, classic and all."
        )
    return models


def read_candidates(
    estimators: Candidates, censoring: Censoring | None, lookup: Lookup = models_named
) -> tuple[dict[str, Any], Regions | None]:
    """Return unfitted models by distinct names, and the one censoring of all."""
    candidates = named_models(estimators, lookup)
    return candidates, _share_censoring(candidates, censoring)


def named_models(
    estimators: Candidates, lookup: Lookup = models_named
) -> dict[str, Any]:
    """Return unfitted models by distinct names."""
    candidates: dict[str, Any] = {}
    for label, item in read_members("default" if estimators is None else estimators):
        for model in lookup(item) if isinstance(item, str) else [item]:
            model = clone(model)
            stem = name_of(model) if label is None else str(label)
            candidates[distinct_name(stem, candidates)] = model
    if not candidates:
        raise ValueError(
            "estimators is empty. Give some copulas, or None for the default."
        )
    return candidates


def _share_censoring(
    candidates: dict[str, Any], censoring: Censoring | None
) -> Regions | None:
    """Give a censoring to the models that have none, and refuse any mixture."""
    used = {} if censoring is None else {regions_of(censoring): "the comparison"}
    for name, model in candidates.items():
        # Anything else fails in its turn, and is listed with the reason.
        if isinstance(unfrozen(model), Model):
            offered = censoring if unfrozen(model) is model else None
            used.setdefault(regions_of(model.share_censoring(offered)), name)
    if len(used) > 1:
        uses = [f"{name} has {regions or 'none'}" for regions, name in used.items()]
        raise ValueError(
            "Likelihoods under different censoring cannot be ranked together: "
            f"{', and '.join(uses)}. Give one censoring to ModelComparison and none to "
            "the estimators, or cross-validate them with censored_scorer."
        )
    return next(iter(used), None)
