"""A copula in the form that statsmodels takes. Import this late: it is slow."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.distributions.copula.copulas import Copula

from skcopula._typing import FloatArray, Seed


class StatsmodelsCopula(Copula):
    """Gives statsmodels' ``Copula`` methods from a model with known parameters."""

    def __init__(self, model: Any):
        super().__init__(k_dim=2)
        self.model = model

    def rvs(
        self,
        nobs: int = 1,
        args: ArrayLike = (),
        rng: Seed = None,
        *,
        random_state: Seed = None,
    ) -> FloatArray:
        """Draw points. statsmodels before 0.15 calls the seed ``random_state``."""
        _refuse(args)
        return self.model.sample(nobs, random_state if rng is None else rng)

    def pdf(self, u: ArrayLike, args: ArrayLike = ()) -> Any:
        """Compute the density."""
        return _apply(self.model.pdf, u, args)

    def logpdf(self, u: ArrayLike, args: ArrayLike = ()) -> Any:
        """Compute the log density."""
        return _apply(self.model.score_samples, u, args)

    def cdf(self, u: ArrayLike, args: ArrayLike = ()) -> Any:
        """Compute the cdf."""
        return _apply(self.model.cdf, u, args)

    def tau(self) -> float:
        """Compute Kendall's tau."""
        return self.model.kendall_tau()


def _refuse(args: ArrayLike) -> None:
    """Raise if statsmodels passes parameters of its own."""
    if args is not None and np.size(args):
        raise ValueError(
            "This copula carries its own parameters, so it takes no args or cop_args. "
            "For other values, build another with from_params."
        )


def _apply(method: Callable[[Any], FloatArray], u: ArrayLike, args: ArrayLike) -> Any:
    """Evaluate at points along the last axis, in any shape."""
    _refuse(args)
    u = np.atleast_1d(u)
    return method(u.reshape(-1, u.shape[-1])).reshape(u.shape[:-1])[()]
