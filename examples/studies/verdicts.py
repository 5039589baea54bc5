"""Count the command's verdicts on samples from models other than its own.

Each sample goes through the command's own preparation and its own verdicts. Where a
truth has the same class in both tails, the two are counted together.
"""

from functools import partial

import numpy as np
import pandas as pd
import study
from scipy import special

from skcopula import AsymLaplaceCopula, ClassicCopula, StudentTCopula
from skcopula.app import prepare
from skcopula.inference.verdicts import tail_verdicts


def gaussian(path, n, rng):
    """Draw normal pairs whose correlation is ``path(time, rng)``, for times 0 to 1."""
    z, rho = rng.standard_normal((n, 2)), path(np.linspace(0, 1, n), rng)
    z[:, 1] = rho * z[:, 0] + np.sqrt(1 - rho**2) * z[:, 1]
    return z


def steady(rho):
    return partial(gaussian, lambda time, rng: rho)


def drifting(time, rng):
    return 0.9 * time


def jumping(time, rng):
    return np.where(time < 0.55, 0.2, 0.85)


def switching(time, rng):
    spell = rng.integers(2) + np.cumsum(rng.random(len(time)) < 1 / 200)
    return np.where(spell % 2, 0.2, 0.85)


def filled(n, rng):
    """Draw returns, with a row of zeros after every fourth."""
    return np.insert(steady(0.5)(n, rng) / 100, np.arange(4, n, 4), 0, axis=0)


def dry(n, rng):
    return np.maximum(steady(0.6)(n, rng) - special.ndtri(0.7), 0)


def classic(family, theta):
    return ClassicCopula.from_params(family, theta=theta).sample


def student(nu):
    return StudentTCopula.from_params(rho=0.5, nu=nu).sample


BOTH, NEITHER = {"lower": True, "upper": True}, {"lower": False, "upper": False}
#: How to draw from each truth, and whether each tail that counts is dependent.
TRUTHS = {
    "Gaussian, rho 0.5": (steady(0.5), NEITHER),
    "Gaussian, rho 0.8": (steady(0.8), NEITHER),
    "Frank, theta 6": (classic("frank", 6), NEITHER),
    "Gumbel, theta 2": (classic("gumbel", 2), {"lower": False, "upper": True}),
    "Clayton, theta 2": (classic("clayton", 2), {"lower": True, "upper": False}),
    "Student-t, rho 0.5, nu 4": (student(4), BOTH),
    "Student-t, rho 0.5, nu 8": (student(8), BOTH),
    "Gaussian, rho drifts from 0 to 0.9": (partial(gaussian, drifting), NEITHER),
    "Gaussian, rho jumps from 0.2 to 0.85": (partial(gaussian, jumping), NEITHER),
    "Gaussian, rho switches between those": (partial(gaussian, switching), NEITHER),
    "Gaussian, a fifth of days filled": (filled, NEITHER),
    "Gaussian, 70% of days dry": (dry, {"upper": False}),
    "Asymmetric Laplace, case 1": (
        AsymLaplaceCopula.from_params(**study.CASES[1]).sample,
        {"lower": True, "upper": False},
    ),
}


def trial(name, n, seed):
    draw, classes = TRUTHS[name]
    rng = np.random.default_rng([*seed, list(TRUTHS).index(name)])
    frame = pd.DataFrame(draw(n, rng), columns=["a", "b"])
    data = prepare(frame, "returns" if draw is filled else "observations")
    return [
        {
            "truth": name,
            "tail": "both" if classes in (BOTH, NEITHER) else tail.name,
            "is": "dependent" if classes[tail.name] else "independent",
            **{
                w: verdict.tail_class == w
                for w in ("dependent", "undecided", "independent")
            },
            **{f"guard: {c}": verdict.caveat == c for c in ("drift", "student-t")},
            "censored": verdict.contradicted is not None,
        }
        for tail, verdict in tail_verdicts(data.scores.to_numpy()).items()
        if tail.name in classes
    ]


def main():
    parser = study.options(__doc__, replicates=150)
    parser.add_argument("--rows", type=int, default=2000)
    args = parser.parse_args()
    verdicts = study.replicate(trial, [(name, args.rows) for name in TRUTHS], args)
    shares = verdicts.groupby(["is", "truth", "tail"], sort=False).mean()
    study.publish(args, "verdicts", (100 * shares).round(1))


if __name__ == "__main__":
    main()
