"""The small dense algebra of one optimiser step.

For k parameters, a gradient, a step and its bounds are (k,), and a curvature is (k, k).
The quadratic is gradient' step - step' curvature step / 2.
"""

import numpy as np

from skcopula._kernels.jit import kernel, subroutine
from skcopula._typing import FloatArray


@subroutine
def bfgs_update(curvature: FloatArray, history: FloatArray) -> None:
    """Apply a damped BFGS update for each step of ``history``, in place.

    ``history`` is (n_steps, 2, k): each step, and the fall in the gradient over it.
    """
    size = len(curvature)
    expected = np.empty(size)
    blend = np.empty(size)
    for i in range(size):
        curvature[i, i] += 1e-9 * (1 + curvature[i, i])
    for k in range(len(history)):
        step = history[k, 0]
        fall = history[k, 1]
        modelled = observed = 0.0
        for i in range(size):
            expected[i] = 0.0
            for j in range(size):
                expected[i] += curvature[i, j] * step[j]
            modelled += step[i] * expected[i]
            observed += step[i] * fall[i]
        if not modelled > 0:
            continue
        # Powell's damping keeps the matrix positive definite.
        share = 1.0
        if not observed > 0.2 * modelled:
            share = 0.8 * modelled / (modelled - observed)
        observed = share * observed + (1 - share) * modelled
        for i in range(size):
            blend[i] = share * fall[i] + (1 - share) * expected[i]
        for i in range(size):
            for j in range(size):
                curvature[i, j] += (
                    blend[i] * blend[j] / observed
                    - expected[i] * expected[j] / modelled
                )


@kernel
def box_step(
    gradient: FloatArray,
    curvature: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    radius: float,
) -> tuple[FloatArray, float]:
    """Return the step in a box that maximises a concave quadratic, and its gain.

    The box is ``lower`` to ``upper``, cut to within ``radius`` of zero. It is the
    active-set method: walk toward the maximum over the coordinates that are not held,
    hold any that meets a bound, and release one whose slope points inward.
    """
    size = len(gradient)
    step = np.zeros(size)
    held = np.zeros(size)  # -1 at a lower bound, and 1 at an upper one
    system = np.empty((size, size + 1))
    slope = gradient.copy()
    settled = False
    for _ in range(6 * size):
        if settled:
            release = -1
            for i in range(size):
                if held[i] * slope[i] < 0:
                    release = i
            if release < 0:
                break
            held[release] = 0.0
        # Solve for the Newton step in the free coordinates, by Gauss-Jordan.
        for i in range(size):
            for j in range(size):
                is_free = held[i] == 0 and held[j] == 0
                system[i, j] = curvature[i, j] if is_free else 1.0 * (i == j)
            system[i, size] = slope[i] if held[i] == 0 else 0.0
        for i in range(size):
            system[i, i] = max(system[i, i], 1e-12)
            for j in range(size):
                factor = 0.0 if i == j else system[j, i] / system[i, i]
                for k in range(i, size + 1):
                    system[j, k] -= factor * system[i, k]
        share = 1.0
        blocked = -1
        for i in range(size):
            system[i, size] /= system[i, i]
            move = system[i, size]
            bound = min(upper[i], radius) if move > 0 else max(lower[i], -radius)
            if move != 0 and (bound - step[i]) / move < share:
                share = (bound - step[i]) / move
                blocked = i
        for i in range(size):
            step[i] += share * system[i, size]
            for j in range(size):
                slope[j] -= curvature[j, i] * share * system[i, size]
        settled = blocked < 0
        if not settled:
            # Land on the bound itself, not a rounding error short of it.
            if system[blocked, size] > 0:
                held[blocked] = 1.0
                step[blocked] = min(upper[blocked], radius)
            else:
                held[blocked] = -1.0
                step[blocked] = max(lower[blocked], -radius)
    gain = 0.0
    for i in range(size):
        gain += step[i] * (gradient[i] + slope[i]) / 2
    return step, gain


@kernel
def is_definite(curvature: FloatArray, least: float) -> bool:
    """Return whether every pivot of a symmetric matrix exceeds ``least``."""
    work = curvature.copy()
    for i in range(len(work)):
        if not work[i, i] > least:
            return False
        for j in range(i + 1, len(work)):
            for k in range(i + 1, len(work)):
                work[j, k] -= work[j, i] * work[i, k] / work[i, i]
    return True
