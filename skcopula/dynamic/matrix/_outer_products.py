"""A matrix Q that moves by its rows' outer products, and what it makes of each row.

A row's density needs the inverse of that day's Q. For a few columns the kernel
factorises it anew each day, at a cost of d**3. For many, that is done once for a whole
stretch of rows. With C the intercept, k rows after a state Q[0]::

    Q[k] = (1 + b + ... + b**(k - 1)) C + b**k Q[0] + a sum(b**(k - 1 - j) v[j] v[j]')

One basis makes both C and Q[0] diagonal. In it, Q[k] is a diagonal matrix plus k
factors, and Woodbury's identity gives its forms exactly, at a cost of d k**2.
"""

import numpy as np

from skcopula._kernels.numerics.lanes import WIDTH
from skcopula._kernels.numerics.triangular import aligned, extracted
from skcopula._kernels.recursions.moving_matrix import Recursion, follow_elliptical
from skcopula._typing import FloatArray
from skcopula.dynamic.matrix._paths import Forms
from skcopula.multivariate import common_basis

# The common basis is the faster way from so many columns on, and for so many rows.
_MANY_COLUMNS = 300
_MANY_ROWS = 40


def stretch_for(n_columns: int) -> int:
    """Return how many rows share one basis."""
    return max(128, n_columns // 6)


def _forms_in_basis(
    dcc: Recursion, first: FloatArray, x: FloatArray, trace: FloatArray
) -> FloatArray:
    """Return each row's `Forms`, (n_rows, 4), from Q[0] and the kernel's ``trace``."""
    scales = trace[:, 0]
    intercept = extracted(dcc.intercept, len(first))
    diagonal, basis, half_log_det_of_basis = common_basis(first, intercept)
    shocks = trace[:, 1] @ basis
    # Each row of x, and a row of ones, on the scale of Q.
    vectors = np.stack([(x * scales) @ basis, scales @ basis], axis=1)
    factors = np.sqrt(dcc.gain * dcc.decay ** np.arange(len(x))[::-1, None])
    forms = np.empty((len(x), len(Forms._fields)))
    for k in range(len(x)):
        unit = 1 / np.sqrt(diagonal)
        terms = np.vstack([shocks[:k], vectors[k]])
        terms[:k] *= factors[len(x) - k :]
        terms *= unit
        # The last corner of this factor holds what the shocks leave of the vectors.
        root = np.linalg.cholesky(np.eye(k + 2) + terms @ terms.T)
        products = root[k:, k:] @ root[k:, k:].T - np.eye(2)
        half_log_det = np.log(root.diagonal()[:k]).sum() + half_log_det_of_basis
        half_log_det -= np.log(unit * scales[k]).sum()
        forms[k] = half_log_det, products[0, 0], products[0, 1], products[1, 1]
        diagonal = 1 + dcc.decay * diagonal
    return forms


def follow_outer_products(
    dcc: Recursion, x: FloatArray, unit: float, wants_forms: bool, states: FloatArray
) -> tuple[FloatArray, Forms | None]:
    """Move Q by centred rows, whose standard deviation is 1 / ``unit``.

    Returns Q's mean correlation before each row, and any forms.
    """
    n_rows, n_columns = x.shape
    room = aligned(len(dcc.state), WIDTH)
    out = np.empty((n_rows, 1 + len(Forms._fields) if wants_forms else 1))
    if not wants_forms or n_columns < _MANY_COLUMNS or n_rows < _MANY_ROWS:
        follow_elliptical(dcc, x, unit, room, out, states, np.empty((0, 2, n_columns)))
        return out[:, 0], Forms(*out.T[1:]) if wants_forms else None
    n_stretches = -(-n_rows // stretch_for(n_columns))
    for places in np.array_split(np.arange(n_rows), n_stretches):
        rows = slice(places[0], places[-1] + 1)
        first = extracted(dcc.state, n_columns)
        rho = np.empty((len(places), 1))
        trace = np.empty((len(places), 2, n_columns))
        follow_elliptical(dcc, x[rows], unit, room, rho, states[rows], trace)
        out[rows] = np.hstack([rho, _forms_in_basis(dcc, first, x[rows], trace)])
    return out[:, 0], Forms(*out.T[1:])
