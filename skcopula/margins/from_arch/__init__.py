"""Any model of the arch package, as the model of each asset's margin."""

from skcopula.margins.from_arch._model import ArchMargins
from skcopula.margins.from_arch._template import (
    build_arch_model,
    describe_arch_model,
    is_arch_model,
)

__all__ = ["ArchMargins", "build_arch_model", "describe_arch_model", "is_arch_model"]
