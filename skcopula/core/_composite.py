"""The settings of an estimator that holds others, as scikit-learn reaches them."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from sklearn.base import BaseEstimator

from skcopula.core._model import name_of


class Member(NamedTuple):
    """One entry of a setting that lists models."""

    #: None if it was given no label.
    label: Any
    #: An estimator, or the name of one or of a group.
    model: Any


def read_members(estimators: Any) -> list[Member]:
    """Return the entries of a dict, of a list that may hold pairs, or of one model."""
    if isinstance(estimators, Mapping):
        estimators = estimators.items()
    elif isinstance(estimators, str) or not isinstance(estimators, Iterable):
        estimators = [estimators]
    return [
        Member(*item) if _is_pair(item) else Member(None, item) for item in estimators
    ]


def distinct_name(stem: str, taken: Container[str]) -> str:
    """Return a name, with a number after it if it is taken."""
    name = stem
    count = 1
    while name in taken:
        count += 1
        name = f"{stem} ({count})"
    return name


def _is_pair(item: object) -> bool:
    return isinstance(item, tuple | list) and len(item) == 2


def _is_estimator(value: object) -> bool:
    return hasattr(value, "get_params") and not isinstance(value, type)


def _own_name(member: Member) -> str:
    """Return a member's label, or else what its model is called."""
    if member.label is not None:
        return str(member.label)
    if isinstance(member.model, str):
        return member.model
    try:
        return name_of(member.model)
    except (TypeError, ValueError):
        # Only a fit may refuse a bad setting, and set_params must be able to mend it.
        return type(member.model).__name__


def _by_name(estimators: Any) -> dict[str, Member]:
    """Return a setting's members by distinct names."""
    if isinstance(estimators, Iterable) and not isinstance(estimators, Collection):
        return {}  # To look into a generator would use it up.
    members: dict[str, Member] = {}
    for member in [] if estimators is None else read_members(estimators):
        members[distinct_name(_own_name(member), members)] = member
    return members


class Composite(BaseEstimator):
    """An estimator whose ``set_params`` reaches a default part, or a listed member.

    A subclass says what None stands for in `_default_parts`. If it has the setting
    ``estimators``, its members go by their names, as the steps of a pipeline do.
    """

    def _default_parts(self) -> dict[str, Any]:
        """Return, newly made, what each of some settings stands for when it is None.

        A default that depends on the number of columns is a name, for `_readings`.
        """
        return {}

    def _readings(self, name: str) -> Sequence[Sequence[BaseEstimator]]:
        """Return the models that a name such as "gaussian" can stand for.

        There is a sequence for each reading of the name: for a pair, and for many
        columns. The name of a group, such as "classic", has several models in one.
        """
        return []

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the settings.

        Parameters
        ----------
        deep : bool, default=True
            Add any members by name, and the settings of each estimator that was given,
            as ``<name>__<setting>``.

        Returns
        -------
        dict
            The values by name.
        """
        params = super().get_params(deep=deep)
        if not deep:
            return params
        own = super().get_params(deep=False)
        for name, (_, model) in _by_name(own.get("estimators")).items():
            if name in own or "__" in name:
                continue
            params[name] = model
            if _is_estimator(model):
                params |= {f"{name}__{k}": x for k, x in model.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Change some settings, or replace members.

        Parameters
        ----------
        **params : dict
            Values by the names of `get_params`. ``<name>__<setting>`` also reaches a
            default estimator that None stands for, and a member given as a string.

        Returns
        -------
        self
            The same estimator.
        """
        own = self.get_params(deep=False)
        replacements: dict[str, Any] = {}
        nested: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, value in params.items():
            name, is_nested, setting = key.partition("__")
            if is_nested:
                nested[name][setting] = value
            elif name in own:
                setattr(self, name, value)
            else:
                replacements[name] = value
        for name in own:
            if name in nested:
                part = self._part(name)
                if getattr(self, name) is None and isinstance(part, str):
                    part = self._model_named(part, nested[name])
                setattr(self, name, self._changed(name, part, nested.pop(name)))
        if replacements or nested:
            self._set_members(replacements, nested)
        return self

    def _part(self, name: str) -> Any:
        """Return a setting, or the default that it stands for."""
        value = getattr(self, name, None)
        return self._default_parts().get(name) if value is None else value

    def _changed(self, name: str, part: Any, settings: dict[str, Any]) -> Any:
        """Return a part or a member, with some of its settings changed."""
        if not _is_estimator(part):
            raise ValueError(
                f"Cannot set {name}__{next(iter(settings))}, because {name} is "
                f"{part!r}. Set {name} to an estimator first."
            )
        part.set_params(**settings)
        return part

    def _model_named(self, name: str, settings: Iterable[str]) -> BaseEstimator:
        """Return the one model that a name stands for, and that has these settings."""
        readings = self._readings(name)
        models = [reading[0] for reading in readings if len(reading) == 1]
        if not models:
            raise ValueError(
                f"{name!r} is not the name of one model, so it has no settings. List "
                "the models one by one in estimators."
            )
        wanted = {setting.partition("__")[0] for setting in settings}
        fitting = (model for model in models if wanted <= set(model.get_params()))
        return next(fitting, models[0])

    def _set_members(
        self, replacements: dict[str, Any], nested: dict[str, dict[str, Any]]
    ) -> None:
        """Replace some members, and then change the settings of some."""
        given = self._part("estimators")
        before = _by_name(given)
        after = dict(before)
        for name in dict.fromkeys([*replacements, *nested]):
            if name not in before:
                raise self._unknown(name, before)
            model = replacements.get(name, before[name].model)
            if name in nested:
                if isinstance(model, str):
                    model = self._model_named(model, nested[name])
                model = self._changed(name, model, nested[name])
            changed = Member(before[name].label, model)
            # A member keeps its name, whatever it has become.
            keeps_name = _own_name(changed) == name or changed.label is not None
            after[name] = changed if keeps_name else Member(name, model)
        if all(_is_same(before[name], after[name]) for name in before):
            return
        self.estimators: Any = _listed(after.values(), like=given)

    def _unknown(self, name: str, members: Iterable[str]) -> ValueError:
        """Return the error for a name that is neither a setting nor a member."""
        own = self.get_params(deep=False)
        message = (
            f"Invalid parameter {name!r} for estimator {self}. Valid parameters are: "
            f"{[*own, *members]!r}."
        )
        if "estimators" in own and not members:
            message += (
                " The default members depend on the data. To reach one, list them in "
                "estimators, for which a fitted model's estimators_ will do."
            )
        return ValueError(message)


def _is_same(first: Member, second: Member) -> bool:
    return first.label is second.label and first.model is second.model


def _listed(members: Iterable[Member], like: Any) -> Any:
    """Return members as a new setting, which is a dict if the old one was."""
    if isinstance(like, Mapping):
        return dict(members)
    return [model if label is None else (label, model) for label, model in members]
