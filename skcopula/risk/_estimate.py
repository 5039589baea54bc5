"""A risk figure, which is both a number and a pair that holds its error."""

import operator
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

from skcopula.core import printable


def _on_value(operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> Any:
    """Return a method that applies an operator to the value.

    With a plain tuple for its other operand, it does what a tuple does.
    """

    def method(self: "RiskEstimate", other: Any) -> Any:
        own: Any = self.value
        if isinstance(other, RiskEstimate):
            other = other.value
        elif isinstance(other, tuple):
            own = tuple(self)
        return operation(other, own) if reflected else operation(own, other)

    return method


@printable
class RiskEstimate(NamedTuple):
    """A figure, and its Monte Carlo standard error, which is 0 if it is exact.

    It unpacks as ``value, std_error``. In arithmetic, comparisons and formats it stands
    for its value, and the result of arithmetic is a plain number.
    """

    value: float
    std_error: float

    def __float__(self) -> float:
        return self.value

    def __int__(self) -> int:
        return int(self.value)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    def __neg__(self) -> float:
        return -self.value

    def __abs__(self) -> float:
        return abs(self.value)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Real):
            return self.value == other
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(tuple(self))


for _name in ("lt", "le", "gt", "ge"):
    setattr(RiskEstimate, f"__{_name}__", _on_value(getattr(operator, _name)))
for _name in ("add", "sub", "mul", "truediv", "pow"):
    _operation = getattr(operator, _name)
    setattr(RiskEstimate, f"__{_name}__", _on_value(_operation))
    setattr(RiskEstimate, f"__r{_name}__", _on_value(_operation, reflected=True))
# NumPy and pandas would otherwise take the figure for a sequence of two numbers.
for _name in ("__array_priority__", "__pandas_priority__"):
    setattr(RiskEstimate, _name, 5000)
