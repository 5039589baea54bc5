import numpy as np
import pytest
from scipy import optimize

from skcopula._kernels.numerics.tracking import newton_step
from skcopula._kernels.numerics.trust_region import box_step


@pytest.mark.parametrize("seed", range(20))
def test_the_box_step_is_the_constrained_maximum(seed):
    rng = np.random.default_rng(seed)
    root, gradient = rng.normal(size=(4, 4)), 3 * rng.normal(size=4)
    curvature, lower, upper = (
        root @ root.T + 0.1 * np.eye(4),
        -rng.random(4),
        rng.random(4),
    )
    gain = box_step(gradient, curvature, lower, upper, 2.0)[1]
    peer = optimize.minimize(
        lambda s: s @ curvature @ s / 2 - gradient @ s,
        np.zeros(4),
        bounds=np.c_[lower, upper],
    )
    assert gain == pytest.approx(-peer.fun, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_a_step_on_a_saddle_ends_at_a_maximum_in_its_box(seed):
    rng = np.random.default_rng(seed)
    axes = np.linalg.qr(np.eye(3) + 0.2 * rng.normal(size=(3, 3)))[0]
    curvature = axes * [-35.0, 30.0, 250.0] @ axes.T
    gradient = rng.normal(size=3)
    lower, upper = np.array([0.0, -1, -1]), np.ones(3)
    step, gain = newton_step(gradient, curvature, lower, upper, 0.1)

    def loss(s):
        return s @ curvature @ s / 2 - gradient @ s

    box = optimize.Bounds(np.maximum(lower, -0.1), 0.1)
    assert gain == pytest.approx(-loss(step))
    assert -optimize.minimize(loss, step, bounds=box).fun < gain + 1e-5
