"""Copulas for tail dependence and portfolio risk, in the style of scikit-learn."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skcopula import plotting
    from skcopula.app import report
    from skcopula.dynamic import DynamicCopula, PooledCopula
    from skcopula.estimation import Law, Parameter, TailLimit
    from skcopula.exceptions import DataWarning
    from skcopula.families import (
        AsymLaplaceCopula,
        BaseCopula,
        Censoring,
        ClassicCopula,
        GaussianCopula,
        SkewNormalCopula,
        SkewTCopula,
        SkewVariant,
        StudentTCopula,
        censored_scorer,
    )
    from skcopula.inference import (
        ModelComparison,
        bootstrap,
        empirical_chi,
        empirical_eta,
        fit_pairs,
        gof_test,
        tail_class_test,
        vuong_test,
    )
    from skcopula.local import LocalCopula, LocalCopulaCV
    from skcopula.margins import (
        ArmaGarchFilter,
        PseudoObservations,
        SharedVolatility,
        log_returns,
    )
    from skcopula.multivariate import MultivariateCopula, VineCopula
    from skcopula.prices import read_holdings, read_prices
    from skcopula.risk import CopulaGarch, RiskForecaster, backtest
    from skcopula.storage import load, save

__version__ = "0.3.0"

__all__ = [
    "ArmaGarchFilter",
    "AsymLaplaceCopula",
    "BaseCopula",
    "Censoring",
    "ClassicCopula",
    "CopulaGarch",
    "DataWarning",
    "DynamicCopula",
    "GaussianCopula",
    "Law",
    "LocalCopula",
    "LocalCopulaCV",
    "ModelComparison",
    "MultivariateCopula",
    "Parameter",
    "PooledCopula",
    "PseudoObservations",
    "RiskForecaster",
    "SharedVolatility",
    "SkewNormalCopula",
    "SkewTCopula",
    "SkewVariant",
    "StudentTCopula",
    "TailLimit",
    "VineCopula",
    "backtest",
    "bootstrap",
    "censored_scorer",
    "empirical_chi",
    "empirical_eta",
    "fit_pairs",
    "gof_test",
    "load",
    "log_returns",
    "plotting",
    "read_holdings",
    "read_prices",
    "report",
    "save",
    "tail_class_test",
    "vuong_test",
]

# Where the names live, lower layers first. Nothing is imported until a name is used, so
# that the command can answer --help without NumPy.
_PACKAGES = (
    "exceptions",
    "core",
    "estimation",
    "margins",
    "families",
    "multivariate",
    "dynamic",
    "local",
    "inference",
    "risk",
    "storage",
    "prices",
    "plotting",
    "app",
)


def _find(name: str) -> object:
    """Import a public name or a package, on its first use."""
    if name in _PACKAGES:
        return import_module(f"{__name__}.{name}")
    for package in _PACKAGES if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{package}"), name):
            return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """List the names, whether or not they are imported yet."""
    return sorted({*globals(), *__all__})


# A type checker that saw this would accept any name.
if not TYPE_CHECKING:
    __getattr__ = _find
