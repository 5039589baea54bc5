"""An arch model without its data, as the plain values that JSON holds."""

import inspect
from typing import Any

import numpy as np

from skcopula._typing import FloatArray, Record

_MEANS = ("ZeroMean", "ConstantMean", "ARX", "HARX")
# The arguments of a mean that say what it is, and not what it is fitted to.
_MEAN_SETTINGS = ("lags", "constant", "use_rotated")


def is_arch_model(value: object) -> bool:
    """Say whether this is a model of arch, without importing that."""
    modules = (cls.__module__ for cls in type(value).__mro__)
    return "arch.univariate.base" in modules and hasattr(value, "volatility")


def _arch_class(name: str, base: type) -> type:
    """Return one of arch's own classes of some kind, and refuse any other name."""
    from arch import univariate

    cls = getattr(univariate, name, None)
    if not (isinstance(cls, type) and issubclass(cls, base)):
        raise ValueError(
            f"{name} is not a {base.__name__} of arch.univariate. Use one of those."
        )
    return cls


def _settings(component: Any, names: Any) -> Record:
    """Return the arguments that would make a mean or a volatility process again."""
    settings = {}
    for name in names:
        value = getattr(component, name, getattr(component, f"_{name}", None))
        # arch holds NaN for a value that is left to the fit.
        is_free = isinstance(value, float) and np.isnan(value)
        settings[name] = None if is_free else np.asarray(value).tolist()
    return settings


def describe_arch_model(model: Any) -> Record:
    """Return the mean, the volatility process and the distribution of an arch model."""
    mean = type(model)
    volatility = type(model.volatility)
    has_regressors = getattr(model, "x", None) is not None
    if mean.__name__ not in _MEANS or has_regressors or "Fixed" in volatility.__name__:
        raise ValueError(
            f"An arch model for the margins takes its mean from {', '.join(_MEANS)}, "
            "and its variance from its own returns alone. Leave out regressors, a "
            "fixed variance and any other mean."
        )
    own = [
        name for name in inspect.signature(mean).parameters if name in _MEAN_SETTINGS
    ]
    process = inspect.signature(volatility).parameters
    mean_settings = _settings(model, own)
    if mean.__name__ == "ARX" and np.ndim(mean_settings["lags"]) == 2:
        # It holds each lag as a range, and takes only the lag itself.
        mean_settings["lags"] = mean_settings["lags"][0]
    return {
        "mean": [mean.__name__, mean_settings],
        "volatility": [volatility.__name__, _settings(model.volatility, process)],
        "distribution": type(model.distribution).__name__,
    }


def build_arch_model(template: Record, returns: FloatArray | None = None) -> Any:
    """Return the arch model that a template describes, for returns (n_rows,)."""
    from arch.univariate import HARX, Distribution
    from arch.univariate.volatility import VolatilityProcess

    mean, mean_settings = template["mean"]
    volatility, volatility_settings = template["volatility"]
    return _arch_class(mean, HARX)(
        returns,
        volatility=_arch_class(volatility, VolatilityProcess)(**volatility_settings),
        distribution=_arch_class(template["distribution"], Distribution)(),
        rescale=False,
        **mean_settings,
    )
