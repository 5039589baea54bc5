"""The orders of an ARMA-GARCH model: as given, or chosen by BIC."""

from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

from skcopula._typing import FloatArray
from skcopula.margins._model import Spec
from skcopula.margins._search import Fit, fit_series

_ARMA = tuple(product(range(3), range(3)))
_GARCH = ((1, 1), (1, 0), (1, 2), (2, 1), (2, 2))


class Candidates(NamedTuple):
    """The orders to choose from, which are a single pair where the user gave one."""

    arma: tuple[tuple[int, ...], ...]
    garch: tuple[tuple[int, ...], ...]
    dist: str

    @property
    def is_choice(self) -> bool:
        """Whether there is more than one model."""
        return len(self.arma) * len(self.garch) > 1

    @property
    def largest(self) -> Spec:
        """The model that contains all the others."""
        return self._spec(max(self.arma), max(self.garch))

    def fit_best(self, series: FloatArray) -> Fit:
        """Choose the mean's orders by BIC, and then the variance's."""
        fits = [fit_series(self._spec(o, self.garch[0]), series) for o in self.arma]
        best = min(fits, key=lambda fit: fit.bic)
        arma = (best.spec.ar, best.spec.ma)
        fits = [fit_series(self._spec(arma, o), series) for o in self.garch[1:]]
        return min([best, *fits], key=lambda fit: fit.bic)

    def _spec(self, arma: tuple[int, ...], garch: tuple[int, ...]) -> Spec:
        return Spec(arma[0], arma[1], garch[0], garch[1], self.dist)


def read_candidates(arma: Any, garch: Any, dist: Any) -> Candidates:
    """Check the filter's model arguments."""
    if not isinstance(dist, str) or dist not in {"normal", "t"}:
        raise ValueError(f"dist must be 'normal' or 't', not {dist!r}.")
    return Candidates(
        _read_orders("arma", arma, 0, _ARMA),
        _read_orders("garch", garch, 1, _GARCH),
        dist,
    )


def _read_orders(
    name: str, orders: Any, least_p: int, choices: tuple[tuple[int, ...], ...]
) -> tuple[tuple[int, ...], ...]:
    if isinstance(orders, str) and orders == "bic":
        return choices
    if (
        isinstance(orders, tuple | list)
        and len(orders) == 2
        and all(isinstance(order, Integral) for order in orders)
        and orders[0] >= least_p
        and orders[1] >= 0
    ):
        return (tuple(map(int, orders)),)
    raise ValueError(
        f"{name} must be 'bic' or a pair of integers (p, q) with p >= {least_p} and "
        f"q >= 0, such as (1, 1), not {orders!r}."
    )
