"""The static copula that a pool is on any one day."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from skcopula._typing import FloatArray, Record, TableLike
from skcopula.core import Description, Model, Store, as_copula, check, tabulate
from skcopula.core.conditions import Conditioned, Conditions, choose_by_weight
from skcopula.core.tails import DEFAULT_TAIL, read_tail
from skcopula.dynamic.pool._densities import pooled, terms_of


def mixed(draws: list[FloatArray], rng: np.random.Generator) -> FloatArray:
    """Return the members' draws together, in a random order."""
    return rng.permutation(np.concatenate(draws))


class Mixture(Model):
    """Static models with fixed ``weights_``, as `PooledCopula.forecast` returns.

    Chances are the weighted means of the members', whose methods say what they are.
    """

    def __init__(
        self,
        members: Mapping[str, Model],
        weights: FloatArray,
        columns: Sequence[Hashable],
    ):
        self.members = members
        self.weights = weights
        self.columns = columns
        self.weights_ = pd.Series(weights, list(members), name="weight")
        self.n_features_in_ = len(columns)

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Refuse, since only a pool can find the weights."""
        raise TypeError("This is one day of a PooledCopula. Fit that instead.")

    @property
    def takes_gaps(self) -> bool:
        return any(member.takes_gaps for member in self.members.values())

    def _each(self, method: str) -> list[Callable[..., Any]]:
        """Return a method of every member."""
        lacking = [
            k for k, member in self.members.items() if not hasattr(member, method)
        ]
        if lacking:
            raise AttributeError(
                f"This mixture has no {method}, because its member {lacking[0]!r} has "
                "none. Use chi, or estimate the figure from sample."
            )
        return [getattr(member, method) for member in self.members.values()]

    def _mean(self, method: str, X: TableLike) -> Any:
        """Return the weighted mean of what a method gives for each member."""
        pairs = zip(self.weights, self._each(method), strict=True)
        return sum(weight * call(X) for weight, call in pairs)

    def score_samples(self, X: TableLike) -> FloatArray:
        """Compute the log density at each row."""
        log_densities = [terms_of(member, X) for member in self.members.values()]
        return pooled(np.transpose(log_densities), self.weights)

    def cdf(self, X: TableLike) -> FloatArray:
        """Compute P(U1 <= u1, U2 <= u2)."""
        return self._mean("cdf", X)

    def hfunc1(self, X: TableLike) -> FloatArray:
        """Compute P(U2 <= u2 | U1 = u1)."""
        return self._mean("hfunc1", X)

    def hfunc2(self, X: TableLike) -> FloatArray:
        """Compute P(U1 <= u1 | U2 = u2)."""
        return self._mean("hfunc2", X)

    def chi(self, t: ArrayLike | None = None, *, tail: str = DEFAULT_TAIL) -> Any:
        """Compute the chance that one variable is extreme, given that the other is."""
        corner = read_tail(tail, t)
        values = [member.chi(t, tail=corner.name) for member in self.members.values()]
        if self.n_features_in_ == 2:
            # A model of any number of columns gives a matrix, even for a pair.
            values = [
                x.iloc[0, 1] if isinstance(x, pd.DataFrame) else x for x in values
            ]
        return sum(w * x for w, x in zip(self.weights, values, strict=True))

    def eta(self, *, tail: str = "lower") -> float:
        """Compute the coefficient of tail dependence, which the slowest tail sets."""
        return max(eta(tail=tail) for eta in self._each("eta"))

    def joint_exceedance(
        self, *levels: ArrayLike, tail: str = DEFAULT_TAIL, **options: object
    ) -> Any:
        """Compute the chance that the variables pass their levels together."""
        total = 0.0
        methods = self._each("joint_exceedance")
        for weight, method in zip(self.weights, methods, strict=True):
            total = total + weight * method(*levels, tail=tail, **options)
            # The first member has warned of an unnamed tail, if there was cause.
            tail = read_tail(tail).name
        return total

    def summary(self) -> Any:
        """Tabulate the members' weights."""
        return tabulate("Mixture of copulas", [self.weights_.to_frame()], [])

    def draw(self, n_rows: int, rng: np.random.Generator) -> FloatArray:
        counts = rng.multinomial(n_rows, self.weights)
        pairs = zip(self.members.values(), counts, strict=True)
        return mixed([member.draw(int(n), rng) for member, n in pairs if n], rng)

    def column_names(self) -> list[Hashable]:
        return list(self.columns)

    def sample_given(
        self, conditions: Conditions, n_rows: int, rng: np.random.Generator
    ) -> Conditioned:
        members = list(self.members.values())
        log_masses = np.zeros(len(self.members))
        # Every copula gives one column the same law.
        if (conditions.points | conditions.ranges).sum() > 1:
            log_masses += [m.log_mass(conditions, rng) for m in members]
        elif conditions.ranges.any():
            log_masses += np.log(np.min(conditions.high - conditions.low))
        log_total = float(special.logsumexp(log_masses, b=self.weights))
        shares = self.weights * np.exp(log_masses - log_total)
        counts = rng.multinomial(n_rows, shares / shares.sum())
        pairs = zip(members, counts, strict=True)
        draws = [m.sample_given(conditions, int(n), rng).u for m, n in pairs if n]
        return Conditioned(mixed(draws, rng), log_total)

    def sample_each(
        self, given: FloatArray, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        draws = [m.sample_each(given, rng) for m in self.members.values()]
        log_densities = np.column_stack([own for _, own in draws])
        with np.errstate(divide="ignore"):
            log_shares = log_densities + np.log(self.weights)
        chosen = choose_by_weight(log_shares, rng)
        u = np.array([own for own, _ in draws])[chosen, np.arange(len(given))]
        return u, special.logsumexp(log_shares, axis=1)

    def describe(self) -> Description:
        shown = [member.describe().tails for member in self.members.values()]
        tails = max(shown, key=len) if all(shown) else []
        return Description(self.display_name, self.weights_.to_dict(), tails, [])

    def to_record(self, store: Store) -> Record:
        return {"members": {k: store.write_model(m) for k, m in self.members.items()}}

    def from_record(self, record: Record, store: Store) -> Self:
        members = {k: store.read_model(m) for k, m in record["members"].items()}
        if list(members) != list(self.members):
            raise ValueError("its members do not match its weights")
        widths = {as_copula(m).n_features_in_ for m in members.values()}
        if widths | {self.n_features_in_} != {len(self.columns)}:
            raise ValueError("its members do not match its columns")
        self.members = members
        self.weights = check.check_weights(self.weights, len(members))
        if not np.isclose(self.weights.sum(), 1.0):
            raise ValueError("its weights do not add up to 1")
        return self
