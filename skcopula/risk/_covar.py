"""One asset's quantile, given that another is in distress."""

from scipy import optimize, special

from skcopula.core import Model


def conditional_quantile(
    pair: Model, source: int, mass: float, chance: float, exactly: bool
) -> float | None:
    """Return a quantile of one score, if the ``source`` is at or below a level.

    It is None for a model that offers no cdf or h-functions to invert.
    """

    def points(level: float) -> list[list[float]]:
        return [[level, mass] if source else [mass, level]]

    def miss(logit: float) -> float:
        point = points(special.expit(logit))
        if exactly:
            return (pair.hfunc2 if source else pair.hfunc1)(point)[0] - chance
        return pair.cdf(point)[0] / mass - chance

    # The Frechet bounds bracket the root beyond a level, and nothing does at one.
    ends = (
        [1e-30, 1 - 1e-15]
        if exactly
        else [mass * chance / 2, 1 - mass * (1 - chance) / 2]
    )
    try:
        return special.expit(optimize.brentq(miss, *special.logit(ends), xtol=1e-10))
    except AttributeError:
        return None
