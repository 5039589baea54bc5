"""The classical parametric families: their parameters, starts and estimator."""

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import NamedTuple, Self

from numpy.typing import ArrayLike

from skcopula._typing import FloatArray
from skcopula.estimation import ASINH, LOG, Law, Parameter
from skcopula.families.base import BaseCopula
from skcopula.families.classic._frank import FrankLaw
from skcopula.families.classic._law import ClassicLaw
from skcopula.families.likelihood import Censoring


class _Entry(NamedTuple):
    """What a fit needs to know of a family."""

    parameters: tuple[Parameter, ...]
    starts: list[tuple[float, ...]]


def _theta(lower: float, upper: float) -> Parameter:
    """Return the parameter theta, on the scale that suits its bounds."""
    return Parameter("theta", lower, upper, LOG if lower > 0.1 else ASINH)


def _delta(lower: float, upper: float) -> Parameter:
    """Return the parameter delta, on the scale that suits its bounds."""
    return _theta(lower, upper)._replace(name="delta")


#: The bounds are pyvinecopulib's.
FAMILIES = {
    "clayton": _Entry((_theta(1e-10, 28),), [(0.5,), (4,)]),
    "gumbel": _Entry((_theta(1, 50),), [(1.3,), (3,)]),
    "frank": _Entry((_theta(-35, 35),), [(3,), (-3,)]),
    "joe": _Entry((_theta(1, 30),), [(1.3,), (3,)]),
    "bb1": _Entry((_theta(0, 7), _delta(1, 7)), [(0.2, 1.8), (1.5, 1.1), (2, 3)]),
    "bb6": _Entry((_theta(1, 6), _delta(1, 8)), [(1.1, 1.8), (2, 1.1), (2, 3)]),
    "bb7": _Entry((_theta(1, 6), _delta(0.01, 25)), [(1.1, 1.5), (2, 0.2), (3, 3)]),
    "bb8": _Entry(
        (_theta(1, 8), _delta(1e-4, 1)), [(2, 0.99), (3, 0.8), (7, 0.4), (1.2, 1)]
    ),
    "tawn": _Entry(
        (Parameter("psi1", 0, 1), Parameter("psi2", 0, 1), _theta(1, 60)),
        [
            (0.9, 0.9, 1.5),
            (0.6, 0.6, 4),
            (0.3, 0.95, 2),
            (0.95, 0.3, 2),
            (0.2, 0.2, 2),
            (0.95, 0.95, 6),
        ],
    ),
}


# Frank's theta is near the middle of a wide box, where a logit is a long way.
_MOTIONS = {
    "frank": {"theta": 0.3},
    "tawn": {"psi1": 0.5, "psi2": 0.5, "theta": 0.8},
    **{name: {"theta": 0.8, "delta": 0.8} for name in ("bb1", "bb6", "bb7", "bb8")},
}


class ClassicCopula(BaseCopula):
    """A classical family, with everything that ours can do.

    The parameters, their bounds and the rotations are pyvinecopulib's. The density, the
    cdf, the h-functions and their inverses keep their relative accuracy in all four
    corners, at any parameters within the bounds. Frank's copula has no rotations.

    Parameters
    ----------
    family : str
        "clayton", "gumbel", "frank" or "joe", with the parameter `theta`; "bb1",
        "bb6", "bb7" or "bb8", with `theta` and `delta`; or "tawn", with `psi1`, `psi2`
        and `theta`. A ``pyvinecopulib.BicopFamily`` works too.
    {shared}

    Examples
    --------
    >>> ClassicCopula.from_params("clayton", rotation=180, theta=1).chi(tail="upper")
    0.5
    """

    def __init__(
        self,
        family: str | Enum,
        rotation: int = 0,
        *,
        censoring: Censoring | None = None,
        fixed: Mapping[str, float] | None = None,
    ):
        super().__init__(censoring, fixed, rotation=rotation)
        self.family = family

    @classmethod
    def from_params(  # type: ignore[override]
        cls, family: str | Enum, rotation: int = 0, **params: float
    ) -> Self:
        """Build a usable model from its parameters, with no fit.

        Parameters
        ----------
        family : str
            The name of the family.
        rotation : {0, 90, 180, 270}, default=0
            Its rotation, in degrees.
        **params : float
            Every parameter of the family, by name.

        Returns
        -------
        ClassicCopula
            A model that has `params_`, but none of the other results of a fit.
        """
        return cls(family, rotation)._with_params(params)

    @property
    def _key(self) -> str:
        """The family's name in `FAMILIES`."""
        return str(getattr(self.family, "name", self.family)).lower()

    def _entry(self) -> _Entry:
        """Check the family and its rotation, and return its parameters and starts."""
        if self._key not in FAMILIES:
            raise ValueError(
                f"Unknown family {self.family!r}. Choose among {', '.join(FAMILIES)}."
            )
        if self._key == "frank" and self.rotation:
            raise ValueError(
                "Frank's copula has no rotation: it is radially symmetric, and a "
                "negative theta gives negative dependence. Use rotation=0."
            )
        return FAMILIES[self._key]

    @property
    def _parameters(self) -> tuple[Parameter, ...]:
        return self._entry().parameters

    @property
    def _motion(self) -> Mapping[str, float] | None:  # type: ignore[override]
        return _MOTIONS.get(self._key)

    @property
    def _exchangeable(self) -> bool:  # type: ignore[override]
        return self._key != "tawn"

    @property
    def _base_name(self) -> str:
        return self._key.upper() if self._key.startswith("bb") else self._key.title()

    def _law(self, theta: FloatArray) -> Law:
        self._entry()
        if self._key == "frank":
            return FrankLaw(theta)
        return ClassicLaw(self._key, 0, theta)

    _row_law = _law

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[ArrayLike]:
        return self._entry().starts
