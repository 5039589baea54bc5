"""Models and their settings, to and from the plain values that JSON holds."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import KFold, LeaveOneOut, ShuffleSplit, TimeSeriesSplit
from sklearn.utils.validation import check_is_fitted

# A file may name a model of any of these, which must be defined to be found.
from skcopula import dynamic, inference, local, multivariate, risk  # noqa: F401
from skcopula._typing import Record
from skcopula.core import Storable
from skcopula.families.likelihood import CensoredScorer, Censoring, censoring_of
from skcopula.margins import build_arch_model, describe_arch_model, is_arch_model
from skcopula.storage._index_record import decode_index, encode_index

# The splitters that a file can hold, with the names of their settings.
_SPLITTERS = {
    KFold: ("n_splits", "shuffle", "random_state"),
    LeaveOneOut: (),
    ShuffleSplit: ("n_splits", "test_size", "train_size", "random_state"),
    TimeSeriesSplit: ("n_splits", "max_train_size", "test_size", "gap"),
}


def _own_classes(base: type) -> Iterator[type]:
    """Yield the subclasses that skcopula itself defines."""
    cls: type
    for cls in base.__subclasses__():
        if cls.__module__.startswith("skcopula."):
            if not inspect.isabstract(cls):
                yield cls
            yield from _own_classes(cls)


def _map_values(function: Callable[[Any], Any], items: Mapping[Any, Any]) -> Record:
    return {key: function(value) for key, value in items.items()}


def _names(values: list[Any], n_columns: int) -> np.ndarray:
    """Return a name for each column, or raise a ValueError if their number differs."""
    return np.array(list(map(str, values)), dtype=object).reshape(n_columns)


class JsonStore:
    """The `Store` of the format "skcopula-model"."""

    write_index = staticmethod(encode_index)
    read_index = staticmethod(decode_index)

    def __init__(self) -> None:
        # A file can only name these classes, whose constructors do nothing but store.
        classes = *_own_classes(Storable), *_SPLITTERS, Censoring
        self._classes = {cls.__name__: cls for cls in classes}

    def write_model(self, model: Storable) -> Record:
        """Return a model's settings and results."""
        if isinstance(model, FrozenEstimator):
            return {"frozen": self.write_model(model.estimator)}
        if not (isinstance(model, Storable) and type(model) in self._classes.values()):
            raise TypeError(
                f"save takes a model of skcopula, not a {type(model).__name__}. Take a "
                "pipeline's model[-1], or a search's best_estimator_."
            )
        try:
            results = model.to_record(self)
        except AttributeError:
            check_is_fitted(model)
            raise
        record = self.write_setting(model)
        if hasattr(model, "feature_names_in_"):
            record["columns"] = model.feature_names_in_.tolist()
        if names := getattr(model, "inherited_names", None):
            record["inherited_names"] = names
        if model.n_features_in_ != 2:
            record["n_columns"] = model.n_features_in_
        return record | results

    def read_model(self, record: Record) -> Storable:
        """Return the fitted model that `write_model` wrote."""
        if "frozen" in record:
            return FrozenEstimator(self.read_model(record["frozen"]))
        model = self.read_setting(record)
        if not isinstance(model, Storable):
            raise ValueError("it holds no copula")
        model.n_features_in_ = int(record.get("n_columns", 2))
        if "columns" in record:
            model.feature_names_in_ = _names(record["columns"], model.n_features_in_)
        if "inherited_names" in record:
            names = _names(record["inherited_names"], model.n_features_in_)
            model.inherited_names = list(names)
        return model.from_record(record, self)

    def write_setting(self, value: Any) -> Any:
        """Return an argument of a constructor as plain values."""
        if isinstance(value, FrozenEstimator):
            return self.write_model(value)
        if isinstance(value, Enum):
            return value.name
        if isinstance(value, timedelta | np.timedelta64):
            return {"timedelta": pd.Timedelta(value).value}
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not np.isfinite(value):
            return {"float": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, list | tuple | range | np.ndarray | pd.Index | pd.Series):
            return [self.write_setting(item) for item in value]
        if isinstance(value, Mapping):
            return {"dict": _map_values(self.write_setting, value)}
        if is_arch_model(value):
            return {"arch": describe_arch_model(value)}
        if isinstance(value, CensoredScorer):
            return {"scorer": value.regions}
        if type(value) not in self._classes.values():
            raise TypeError(
                f"{value!r} cannot be saved, because a file holds no code. Use a named "
                "kernel, a family of skcopula, and a cv that is a number, a list of "
                "splits, or a KFold, ShuffleSplit or TimeSeriesSplit with a "
                "whole-number seed."
            )
        if type(value) in _SPLITTERS:
            settings = {name: getattr(value, name) for name in _SPLITTERS[type(value)]}
        else:
            settings = value.get_params(deep=False)
        settings = _map_values(self.write_setting, settings)
        return {"class": type(value).__name__, "settings": settings}

    def read_setting(self, value: Any) -> Any:
        """Return the argument that `write_setting` wrote."""
        if isinstance(value, list):
            return [self.read_setting(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "frozen" in value:
            return self.read_model(value)
        if "timedelta" in value:
            return pd.Timedelta(value["timedelta"])
        if "float" in value:
            return float(value["float"])
        if "dict" in value:
            return _map_values(self.read_setting, value["dict"])
        if "arch" in value:
            return build_arch_model(value["arch"])
        if "scorer" in value:
            return CensoredScorer(censoring_of(value["scorer"]))
        if value["class"] not in self._classes:
            raise ValueError(f"the class {value['class']!r} is unknown")
        settings = _map_values(self.read_setting, value["settings"])
        return self._classes[value["class"]](**settings)
