"""The classical parametric families, through pyvinecopulib."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.exceptions import NotFittedError

from skcopula._typing import FloatArray
from skcopula.estimation.censoring import Censoring
from skcopula.estimation.law import Law, TailLimit
from skcopula.estimation.parameters import ASINH, LOG, Parameter
from skcopula.families._base import BaseCopula
from skcopula.families._classic_corners import corner

_TINY = float(np.finfo(float).tiny)


class _Corners(NamedTuple):
    """The limits of an unrotated family in the four corners of the square."""

    lower: TailLimit
    upper: TailLimit
    low_high: TailLimit
    high_low: TailLimit


def _archimedean(
    at_zero: float = 0.0, at_one: float = 1.0, of_log: float = 1.0
) -> _Corners:
    """Return the limits for a generator that is like (1 - t)**at_one near 1.

    Near 0 it is like t**-at_zero, or if that power is zero, like (-log t)**of_log.
    """
    # A fit that ends at independence has a power so small that chi underflows.
    chi = 2 ** (-1 / at_zero) if at_zero else 0.0
    lower = TailLimit(chi, 1 if chi else 2 ** (-1 / of_log))
    upper = TailLimit(2 - 2 ** (1 / at_one), 1 if at_one > 1 else 0.5)
    across = TailLimit(0, 1 / (1 + at_zero + at_one))
    return _Corners(lower, upper, across, across)


def _tawn(psi1: float, psi2: float, theta: float) -> _Corners:
    if theta == 1 or psi1 * psi2 == 0:
        return _archimedean()
    chi = psi1 + psi2 - (psi1**theta + psi2**theta) ** (1 / theta)
    across = (
        TailLimit(0, 1 / (1 + theta) if psi == 1 else 0.5) for psi in (psi2, psi1)
    )
    return _Corners(TailLimit(0, 1 / (2 - chi)), TailLimit(chi, 1), *across)


class _Family(NamedTuple):
    parameters: tuple[Parameter, ...]
    starts: list[tuple[float, ...]]
    corners: Callable[..., _Corners]


def _theta(lower: float, upper: float) -> Parameter:
    return Parameter("theta", lower, upper, LOG if lower > 0.1 else ASINH)


def _delta(lower: float, upper: float) -> Parameter:
    return _theta(lower, upper)._replace(name="delta")


#: The bounds are pyvinecopulib's.
FAMILIES = {
    "clayton": _Family((_theta(1e-10, 28),), [(0.5,), (4,)], lambda t: _archimedean(t)),
    "gumbel": _Family(
        (_theta(1, 50),), [(1.3,), (3,)], lambda t: _archimedean(0, t, t)
    ),
    "frank": _Family((_theta(-35, 35),), [(3,), (-3,)], lambda t: _archimedean()),
    "joe": _Family((_theta(1, 30),), [(1.3,), (3,)], lambda t: _archimedean(0, t)),
    "bb1": _Family(
        (_theta(0, 7), _delta(1, 7)),
        [(0.2, 1.8), (1.5, 1.1), (2, 3)],
        lambda t, d: _archimedean(t * d, d, d),
    ),
    "bb6": _Family(
        (_theta(1, 6), _delta(1, 8)),
        [(1.1, 1.8), (2, 1.1), (2, 3)],
        lambda t, d: _archimedean(0, t * d, d),
    ),
    "bb7": _Family(
        (_theta(1, 6), _delta(0.01, 25)),
        [(1.1, 1.5), (2, 0.2), (3, 3)],
        lambda t, d: _archimedean(d, t),
    ),
    "bb8": _Family(
        (_theta(1, 8), _delta(1e-4, 1)),
        [(2, 0.99), (3, 0.8), (7, 0.4), (1.2, 1)],
        lambda t, d: _archimedean(0, t if d == 1 else 1),
    ),
    "tawn": _Family(
        (Parameter("psi1", 0, 1), Parameter("psi2", 0, 1), _theta(1, 60)),
        [
            (0.9, 0.9, 1.5),
            (0.6, 0.6, 4),
            (0.3, 0.95, 2),
            (0.95, 0.3, 2),
            (0.2, 0.2, 2),
            (0.95, 0.95, 6),
        ],
        _tawn,
    ),
}


def import_pyvinecopulib() -> Any:
    """Return the module, or say how to get it."""
    try:
        import pyvinecopulib
    except ImportError:
        raise ImportError(
            "The classical families need pyvinecopulib. Install it with "
            "'pip install pyvinecopulib', or install skcopula with its [classic] extra."
        ) from None
    return pyvinecopulib


class _ClassicLaw(Law):
    resolution = 1e-10

    def __init__(self, family: str, rotation: int, theta: FloatArray):
        self.family, self.rotation, self.theta = family, rotation, theta
        library = import_pyvinecopulib()
        if family == "frank" and abs(theta[0]) < 1e-9:
            # Its formulas are 0 / 0 at independence.
            theta = np.array([math.copysign(1e-9, theta[0])])
        self.bicop = library.Bicop(
            family=getattr(library.BicopFamily, family),
            rotation=rotation,
            parameters=theta[:, None].copy(),
        )

    @staticmethod
    def _log(method: Callable[[FloatArray], FloatArray], u: FloatArray) -> FloatArray:
        return (
            np.log(np.maximum(method(np.array(u, order="F")), _TINY))
            if len(u)
            else np.empty(0)
        )

    def log_pdf(self, u: FloatArray) -> FloatArray:
        return self._log(self.bicop.pdf, u)

    def log_cdf(self, u: FloatArray) -> FloatArray:
        return self._log(self.bicop.cdf, u)

    def log_hfunc(self, u: FloatArray) -> FloatArray:
        return self._log(self.bicop.hfunc1, u)

    def corner(self, u: FloatArray) -> FloatArray:
        values = super().corner(u)
        for row in np.flatnonzero(~(values > 1e-6) | (u.max(axis=1) > 1 - 1e-9)):
            values[row] = corner(self.family, self.rotation, self.theta, *u[row])
        return values

    def hinv(self, u: FloatArray) -> FloatArray:
        return self.bicop.hinv1(np.array(u, order="F"))

    def tail(self, lower: bool) -> TailLimit:
        c = FAMILIES[self.family].corners(*self.theta)
        rotated = {0: c.lower, 90: c.low_high, 180: c.upper, 270: c.high_low}
        return rotated[(self.rotation + (0 if lower else 180)) % 360]

    def swapped(self) -> Law:
        theta = self.theta[[1, 0, 2]] if self.family == "tawn" else self.theta
        return _ClassicLaw(self.family, -self.rotation % 360, theta)

    def reflected(self) -> Law:
        if self.family == "frank":
            return self
        return _ClassicLaw(self.family, (self.rotation + 180) % 360, self.theta)

    def kendall_tau(self) -> float:
        return float(self.bicop.tau)


class ClassicCopula(BaseCopula):
    """A classical family of pyvinecopulib, with everything that ours can do.

    It needs the ``classic`` extra. pyvinecopulib moves every score to at least 1e-10
    from the edges, so the density and the h-functions are less exact there than those
    of the other families.

    Parameters
    ----------
    family : str
        "clayton", "gumbel", "frank" or "joe", with the parameter `theta`; "bb1",
        "bb6", "bb7" or "bb8", with `theta` and `delta`; or "tawn", with `psi1`, `psi2`
        and `theta`. A ``pyvinecopulib.BicopFamily`` works too.
    rotation : {0, 90, 180, 270}, default=0
        Degrees, as in pyvinecopulib. 180 exchanges the tails, and 90 and 270 give
        negative dependence. Frank's copula has no rotations.
    {shared}

    Examples
    --------
    >>> ClassicCopula.from_params("clayton", rotation=180, theta=1).chi(tail="upper")
    0.5
    """

    def __init__(
        self,
        family: Any,
        rotation: int = 0,
        *,
        censoring: Censoring | None = None,
        fixed: Mapping[str, float] | None = None,
    ):
        super().__init__(censoring, fixed)
        self.family = family
        self.rotation = rotation

    @classmethod
    def from_params(cls, family: Any, rotation: int = 0, **params: float) -> Self:  # type: ignore[override]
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
        import_pyvinecopulib()
        return cls(family, rotation)._with_params(params)

    def _with_params(self, params: Mapping[str, float]) -> Self:
        self._params_of = self._name
        return super()._with_params(params)

    def _theta(self) -> FloatArray:
        theta = super()._theta()
        if self._params_of != self._name:
            raise NotFittedError(
                f"The parameters are those of {self._params_of}, and the model has "
                f"since been set to {self._name}. Call fit again."
            )
        return theta

    @property
    def _key(self) -> str:
        return str(getattr(self.family, "name", self.family)).lower()

    def _family(self) -> _Family:
        if self._key not in FAMILIES:
            raise ValueError(
                f"Unknown family {self.family!r}. Choose among {', '.join(FAMILIES)}."
            )
        if self.rotation not in (0, 90, 180, 270):
            raise ValueError(
                f"rotation must be 0, 90, 180 or 270, not {self.rotation!r}."
            )
        if self._key == "frank" and self.rotation:
            raise ValueError(
                "Frank's copula has no rotation: it is radially symmetric, and a "
                "negative theta gives negative dependence. Use rotation=0."
            )
        return FAMILIES[self._key]

    @property
    def _parameters(self) -> tuple[Parameter, ...]:
        return self._family().parameters

    @property
    def _exchangeable(self) -> bool:  # type: ignore[override]
        return self._key != "tawn" and self.rotation in (0, 180)

    @property
    def _name(self) -> str:
        name = self._key.upper() if self._key.startswith("bb") else self._key.title()
        return f"{name}-{self.rotation}" if self.rotation else name

    def _law(self, theta: FloatArray) -> Law:
        self._family()
        return _ClassicLaw(self._key, int(self.rotation), theta)

    def _starts(
        self, correlation: float, nested: Sequence[FloatArray]
    ) -> Sequence[Any]:
        return self._family().starts
