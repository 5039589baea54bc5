"""Profile-likelihood limits for one parameter."""

import math

import numpy as np

from skcopula._typing import FloatArray
from skcopula.estimation._ascent import ascend
from skcopula.estimation._objective import Objective

# The longest step along the profile, on the parameter's scale, that a climb follows.
_LONGEST_STEP = 0.6
_TOLERANCE = 0.01


def profile_limit(
    objective: Objective,
    theta: FloatArray,
    maximum: float,
    drop: float,
    coordinate: int,
    step: float,
) -> float:
    """Return where the profile falls ``drop`` below the ``maximum``, or else the bound.

    The profile is the objective with one free ``coordinate`` held and the others
    maximised. The search walks from the local maximum ``theta`` in the direction of
    ``step``, a guess at the distance. It brackets the limit between a ``near`` and a
    ``far`` point, and interpolates sqrt(maximum - profile), which is nearly straight.
    """
    space = objective.space
    index = space.free[coordinate]
    goal = math.sqrt(drop)
    near = space.point(theta)
    value = float(objective.weights @ objective.values(theta))
    near_root = math.sqrt(max(maximum - value, 0))
    far = None
    far_root = math.inf
    trial = near.copy()
    trial[coordinate] += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
    for _ in range(40):
        trial = np.clip(trial, space.lower, space.upper)
        theta = space.theta(trial)
        held = objective.within(space.holding({space.names[index]: theta[index]}))
        box = held.space.lower, held.space.upper
        peak = ascend(held.totals, held.space.point(theta), box, 1e-3 * drop)
        root = math.sqrt(max(maximum - peak.value, 0)) if peak else 10 * goal
        if peak:
            trial = space.point(held.space.theta(peak.point))
        if abs(root - goal) < _TOLERANCE * goal:
            break
        if root > goal:
            far = trial
            far_root = root
        elif space.at_bound(theta)[index]:
            break
        elif far is None:
            move = trial - near
            growth = min((goal - root) / max(root - near_root, 1e-9), 2.0)
            near = trial
            near_root = root
            trial = near + move * min(growth, _LONGEST_STEP / abs(move[coordinate]))
            continue
        else:
            near = trial
            near_root = root
        if abs(far[coordinate] - near[coordinate]) < 1e-3 * abs(step):
            break
        share = np.clip((goal - near_root) / (far_root - near_root), 0.05, 0.95)
        trial = near + share * (far - near)
    return float(theta[index])
