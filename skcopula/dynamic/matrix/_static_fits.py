"""The static fits that moving matrices begin from, which a pool's members share."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import pandas as pd
from sklearn.base import clone

from skcopula._typing import FloatArray
from skcopula.multivariate import MultivariateCopula

_FITS: ContextVar[dict[Hashable, MultivariateCopula]] = ContextVar("static fits")


@contextmanager
def sharing_static_fits() -> Iterator[None]:
    """Within this block, fit a static model to the same rows only once.

    Workers in other processes do not see it, and find the same fits for themselves.
    """
    token = _FITS.set({})
    try:
        yield
    finally:
        _FITS.reset(token)


def static_fit(
    estimator: MultivariateCopula,
    u: FloatArray,
    weights: FloatArray,
    names: Sequence[Hashable] | None,
) -> MultivariateCopula:
    """Return a clone fitted to scores (n_rows, n_columns), with weights (n_rows,)."""
    fits = _FITS.get({})
    settings = repr(estimator.get_params())
    key = type(estimator), settings, u.tobytes(), weights.tobytes()
    if key not in fits:
        fits[key] = clone(estimator).fit(pd.DataFrame(u, columns=names), None, weights)
    return fits[key]
