"""The small dense algebra of one optimiser step."""

import numpy as np

from skcopula._kernels.jit import kernel, subroutine
from skcopula._typing import FloatArray


@subroutine
def correct(curvature: FloatArray, history: FloatArray) -> None:
    """Apply a damped BFGS update for each step and fall in gradient, in place."""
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
        share = (
            1.0 if observed > 0.2 * modelled else 0.8 * modelled / (modelled - observed)
        )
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

    It is the active-set method: walk toward the maximum over the coordinates that
    are not held, hold any that meets a wall, and release one that pulls inward.
    """
    size = len(gradient)
    step = np.zeros(size)
    held = np.zeros(size)
    system = np.empty((size, size + 1))
    pull = gradient.copy()
    settled = False
    for _ in range(6 * size):
        if settled:
            release = -1
            for i in range(size):
                if held[i] * pull[i] < 0:
                    release = i
            if release < 0:
                break
            held[release] = 0.0
        for i in range(size):
            for j in range(size):
                system[i, j] = (
                    curvature[i, j] if held[i] == 0 == held[j] else 1.0 * (i == j)
                )
            system[i, size] = pull[i] if held[i] == 0 else 0.0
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
            wall = min(upper[i], radius) if move > 0 else max(lower[i], -radius)
            if move != 0 and (wall - step[i]) / move < share:
                share = (wall - step[i]) / move
                blocked = i
        for i in range(size):
            step[i] += share * system[i, size]
            for j in range(size):
                pull[j] -= curvature[j, i] * share * system[i, size]
        settled = blocked < 0
        if not settled:
            held[blocked] = 1.0 if system[blocked, size] > 0 else -1.0
            # Land on the wall itself, not a rounding error short of it.
            step[blocked] = (
                min(upper[blocked], radius)
                if held[blocked] > 0
                else max(lower[blocked], -radius)
            )
    gain = 0.0
    for i in range(size):
        gain += step[i] * (gradient[i] + pull[i]) / 2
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
