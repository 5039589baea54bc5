"""The orders of an ARMA-GARCH model: as given, or chosen by BIC."""

from itertools import product
from numbers import Integral
from typing import NamedTuple

import numpy as np

from skcopula._typing import FloatArray
from skcopula.margins.garch._components import INNOVATIONS
from skcopula.margins.garch._model import Spec
from skcopula.margins.garch._search import Fit, fit_series

_ARMA = tuple(product(range(3), range(3)))
_GARCH = ((1, 1), (1, 0), (1, 2), (2, 1), (2, 2))


class ModelOptions(NamedTuple):
    """The orders to choose from, which are a single pair where the user gave one."""

    arma: tuple[tuple[int, ...], ...]
    garch: tuple[tuple[int, ...], ...]
    dist: str
    leverage: bool

    @property
    def is_choice(self) -> bool:
        """Whether there is more than one model."""
        return len(self.arma) * len(self.garch) > 1

    @property
    def largest(self) -> Spec:
        """The model that contains all the others."""
        return self._spec(max(self.arma), max(self.garch))

    @property
    def specs(self) -> list[Spec]:
        """Every model that could be chosen."""
        return [self._spec(*orders) for orders in product(self.arma, self.garch)]

    def fit_best(self, series: FloatArray) -> Fit:
        """Choose the mean's orders by BIC, and then the variance's."""
        fits = [fit_series(self._spec(o, self.garch[0]), series) for o in self.arma]
        best = min(fits, key=lambda fit: fit.bic)
        arma = best.model.spec.mean
        fits = [fit_series(self._spec(arma, o), series) for o in self.garch[1:]]
        return min([best, *fits], key=lambda fit: fit.bic)

    def _spec(self, arma: tuple[int, ...], garch: tuple[int, ...]) -> Spec:
        """Return the model with these orders."""
        gamma = int(self.leverage)
        return Spec(arma[0], arma[1], garch[0], garch[1], self.dist, gamma)


def read_model_options(
    arma: object, garch: object, dist: object, leverage: object
) -> ModelOptions:
    """Check the filter's model arguments."""
    if not isinstance(dist, str) or dist not in INNOVATIONS:
        known = " or ".join(map(repr, INNOVATIONS))
        raise ValueError(f"dist must be {known}, not {dist!r}.")
    return ModelOptions(
        _read_orders("arma", arma, 0, _ARMA),
        _read_orders("garch", garch, 1, _GARCH),
        dist,
        read_flag("leverage", leverage),
    )


def read_flag(name: str, flag: object) -> bool:
    """Check an argument that switches something on."""
    if not isinstance(flag, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {flag!r}.")
    return bool(flag)


def _read_orders(
    name: str, orders: object, least_p: int, choices: tuple[tuple[int, ...], ...]
) -> tuple[tuple[int, ...], ...]:
    """Return the pairs of orders that an argument leaves open."""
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
