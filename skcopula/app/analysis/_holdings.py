"""A portfolio's assets: their weights, their scenarios and the rows that they share."""

from dataclasses import dataclass, replace

import pandas as pd

from skcopula.app._amounts import EQUAL, Amounts
from skcopula.app.analysis._risk import FEWEST_ROWS
from skcopula.app.inputs import Margins, Prepared, Settings, load_table, prepare
from skcopula.app.results import ShortHistory
from skcopula.core import warn
from skcopula.core.tables import format_label
from skcopula.prices import find_name, listing, read_weights

# An asset that lacks fewer of the rows than this has holidays, not a short history.
_SHORT = 0.02
# A stress this many times an asset's largest move is taken for a mistake of units.
_ABSURD = 10


@dataclass(frozen=True)
class Holdings:
    """All that a portfolio's analysis starts from."""

    data: Prepared
    margins: Margins
    weights: pd.Series  #: by the columns of the data
    stresses: tuple[dict[str, float], ...]
    short_histories: tuple[ShortHistory, ...]
    notes: tuple[str, ...]


def _given_weights(settings: Settings) -> Amounts:
    """Return the weights of a list or a file, or none if they are to be equal."""
    if settings.portfolio in (None, EQUAL):
        return ()
    weights = settings.amounts or tuple(
        read_weights(
            str(settings.portfolio),
            decimal=settings.data.decimal,
            encoding=settings.data.encoding,
        )
    )
    if not any(weight for _, weight in weights):
        raise ValueError(
            "--portfolio has no weight but zero. Give some asset a weight."
        )
    return weights


def _assets_to_read(held: list[str], stresses: tuple[Amounts, ...]) -> tuple[str, ...]:
    """Return the assets that are held, and then those that are only stressed."""
    names = list(held)
    for name in (name for stress in stresses for name, _ in stress):
        if find_name(name, names) is None:
            names.append(name)
    if len(names) < 2:
        raise ValueError(
            f"--portfolio names only {names[0]!r}, and a joint model needs two assets. "
            "Add another, with a weight of 0 if it is not held."
        )
    return tuple(names)


def _short_histories(frame: pd.DataFrame) -> list[ShortHistory]:
    """List the assets that cost the others rows, those that cost most first."""
    known = frame.notna()
    known = known[known.any(axis=1)]
    missing = (~known).sum().sort_values(ascending=False, kind="stable")
    # Rows that even the longest history lacks are nobody's fault.
    short = missing[missing - missing.min() > _SHORT * len(known)]
    found = []
    for place, name in enumerate(short.index, start=1):
        times = known.index[known[name]]
        start = format_label(times[0])
        end = format_label(times[-1])
        shared = known[missing.index[place:]].all(axis=1).sum()
        found.append(ShortHistory(name, start, end, int(short[name]), int(shared)))
    return found


def _check_rows(count: int, short: list[ShortHistory]) -> None:
    """Refuse too few shared rows, and name the assets that are in the way."""
    if count >= FEWEST_ROWS:
        return
    remedy = "Give a longer period."
    for place, asset in enumerate(short, start=1):
        if asset.rows_without > FEWEST_ROWS:
            names = listing([other.asset for other in short[:place]])
            remedy = (
                f"Without {names}, whose history is short, {asset.rows_without:,} rows "
                "would remain: list the others in --portfolio."
            )
            break
    raise ValueError(
        f"The assets share {max(count, 0)} returns, and a portfolio needs "
        f"{FEWEST_ROWS}. {remedy}"
    )


def _checked_stress(stress: Amounts, returns: pd.DataFrame) -> dict[str, float]:
    """Return a scenario by the data's own names, once it is checked against them."""
    names = list(returns)
    found = {}
    for given, value in stress:
        if (place := find_name(given, names)) is None:
            raise ValueError(
                f"There is no asset {given!r}. Choose --stress among {listing(names)}."
            )
        name = names[place]
        if name in found:
            raise ValueError(
                f"--stress names {name!r} twice in a scenario. Give it once."
            )
        found[name] = value
        low = returns[name].min()
        high = returns[name].max()
        seen = f"its returns run from {low:.3g} to {high:.3g}"
        if abs(value) > _ABSURD * max(-low, high):
            raise ValueError(
                f"--stress {given}={value:g} is far beyond the data: {seen}. Give it "
                "in their unit. With prices that is a log return, such as -0.2."
            )
        if not low <= value <= high:
            warn(f"The stress {name}={value:g} extrapolates: {seen}.")
    return found


def load_holdings(settings: Settings, table: pd.DataFrame | None) -> Holdings:
    """Read a portfolio's assets, and filter them on the rows that they share."""
    given = _given_weights(settings)
    options = settings.data
    flag = "--assets"
    if given:
        names = _assets_to_read([name for name, _ in given], settings.stress)
        options = replace(options, assets=names)
        flag = "--portfolio or --stress" if len(names) > len(given) else "--portfolio"
    frame, notes = load_table(options, table, flag)
    short = _short_histories(frame)
    n_shared = len(frame.dropna())
    _check_rows(n_shared - 1 if options.input == "prices" else n_shared, short)
    data = prepare(frame, options.input)
    _check_rows(len(data.scores), short)
    assert data.margins is not None
    weights = pd.Series(0.0 if given else 1 / frame.shape[1], frame.columns)
    weights.iloc[: len(given)] = [weight for _, weight in given]
    stresses = tuple(_checked_stress(s, data.margins.returns) for s in settings.stress)
    return Holdings(data, data.margins, weights, stresses, tuple(short), tuple(notes))
