"""The figures of pairs, and the rendering of any figure as a PNG image."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from skcopula import AsymLaplaceCopula, LocalCopulaCV, plotting
from skcopula.app import _corners as corners
from skcopula.app.analysis._fits import PairFits
from skcopula.app.analysis._risk import TrackRecord
from skcopula.app.inputs import Prepared
from skcopula.app.results import Findings, Picture, TailResult
from skcopula.core.tails import LOWER, OPPOSITE, UPPER, Tail
from skcopula.families.base import BaseCopula
from skcopula.inference.verdicts import HEDGE_ROTATION, TailPath, delta_of, threshold
from skcopula.plotting import draw_chi_table, legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (5.0, 3.5)
DPI = 130
_MOST_CURVES = 6

#: A caption, and a function that draws on the axes ``ax``.
Drawing = tuple[str, Callable[..., object]]


def render(
    section: str,
    drawings: Iterable[Drawing],
    size: tuple[float, float] = SIZE,
    look: Mapping[str, Any] | None = None,
) -> Iterator[Picture]:
    """Draw figures in Matplotlib's own style, whatever the user's is.

    The ``look`` has any of its settings that should differ.
    """
    from matplotlib import style
    from matplotlib.figure import Figure

    settings = {"figure.dpi": DPI, **(look or {})}
    for caption, draw in drawings:
        with style.context(["default", settings]):
            figure = Figure(size, layout="tight")
            buffer = io.BytesIO()
            draw(ax=figure.subplots())
            figure.savefig(buffer, format="png", metadata={"Software": None})
        pixels = (int(size[0] * figure.dpi), int(size[1] * figure.dpi))
        yield Picture(section, caption, buffer.getvalue(), pixels)


def labels_of(names: list[str]) -> tuple[dict[str, str], str]:
    """Return what the figures call these assets, and a key to any that are numbered."""
    from matplotlib import style

    with style.context("default"):
        labels = dict(zip(names, legible(names), strict=True))
    key = [f"{label} is {name}" for name, label in labels.items() if label != name]
    return labels, f" Here {'; '.join(key)}." if key else ""


def _models_to_draw(fits: PairFits, tail: Tail) -> dict[str, BaseCopula]:
    """Return the best models, and any censored fit that gave this corner's verdict."""
    models = list(fits.comparison.estimators_.items())
    verdict = fits.verdicts[tail]
    if verdict.evidence and verdict.contradicted is not None:
        rotation = HEDGE_ROTATION if tail.is_opposite else 0
        params = verdict.evidence.model.params_
        censored = AsymLaplaceCopula.from_params(rotation=rotation, **params)
        models.insert(_MOST_CURVES - 1, ("censored fit", censored))
    return dict(models[:_MOST_CURVES])


def _model_drawings(fits: PairFits, key: str) -> Iterator[Drawing]:
    """Yield the figures that set the static models beside the scores."""
    u = fits.data.scores
    comparison = fits.comparison
    for tail in fits.drawn_tails:
        event = corners.event(tail, fits.data.kind, list(u))
        caption = f"{event}: the chance that one passes t, if the other does."
        models = _models_to_draw(fits, tail)
        yield caption, partial(plotting.plot_chi, u, models, tail=tail.name)
    order = "time" if fits.data.in_time else "row"
    caption = f"The scores, shaded by {order}, under the contours of the best model."
    yield caption + key, partial(plotting.plot_scatter, u, comparison)
    caption = "The ranking. Under 2 is a tie, and over 10 is decisive."
    yield caption, partial(plotting.plot_ranking, comparison)
    if censoring := comparison.censoring:
        caption = "What each point gave the likelihood."
        yield caption + key, partial(plotting.plot_censoring, censoring, u)


def _path_drawing(fits: PairFits, tail: Tail, path: TailPath) -> Drawing:
    """Return the figure of one corner's chi over time, with its band."""
    event = corners.event(tail, fits.data.kind, list(fits.data.scores))
    caption = (
        f"{event}: the chance that one is in its most extreme 5%, if the other is."
    )
    evidence = fits.verdicts[tail].evidence
    label = tail.label("chi", threshold(tail))
    assert evidence is not None
    whole = evidence.chi_at_threshold
    today = path.at_times.get(None)
    return caption, partial(draw_chi_table, path.chi, label, whole, today and today.chi)


def record_drawings(record: TrackRecord | None) -> Iterator[Drawing]:
    """Yield the figure of a risk model's record, if it has one."""
    if record is not None:
        caption = (
            "Each loss, and the value at risk that was forecast from earlier rows."
        )
        yield caption, partial(plotting.plot_backtest, record.as_backtest())


def _history_drawings(fits: PairFits) -> Iterator[Drawing]:
    """Yield the figures of the local path, if there is one."""
    local = fits.local
    if local is None:
        return
    envelope = fits.envelope
    for tail in fits.drawn_tails:
        caption, draw = _path_drawing(fits, tail, fits.local_paths[tail])
        if envelope:
            draw = partial(plotting.plot_chi_path, local, threshold(tail))
            draw = partial(draw, tail=tail.name, envelope=envelope)
        yield caption, draw
    for tail in fits.drawn_tails:
        place = corners.place(tail)
        caption = f"The {place}'s delta. It can jump while the copula hardly moves."
        plot = partial(plotting.plot_parameter_path, local, delta_of(tail))
        yield caption, partial(plot, envelope=envelope)
    if isinstance(local, LocalCopulaCV):
        caption = "The choice of the bandwidth, by leave-one-out."
        yield caption, partial(plotting.plot_cv, local)


def _data_drawings(data: Prepared, key: str) -> Iterator[Drawing]:
    """Yield the figures of the stages before the scores."""
    if data.prices is not None:
        caption = "The prices, on the times that the two share."
        yield caption + key, partial(plotting.plot_prices, data.prices)
    if margins := data.margins:
        residuals = partial(plotting.plot_residuals, margins.residuals)
        caption = "The changes." if data.kind == "levels" else "The returns."
        yield caption + key, partial(plotting.plot_returns, margins.returns)
        caption = "The residuals against a normal law. Ranks make heavy tails harmless."
        yield caption + key, residuals
        caption = "Volatility that the filter left. Most points should lie in the band."
        yield caption + key, partial(residuals, kind="acf_squared")


def pair_pictures(fits: PairFits) -> tuple[Picture, ...]:
    """Draw every figure of one pair."""
    key = labels_of(list(fits.data.scores))[1]
    paths = fits.moving_paths.items()
    return (
        *render("today", [_path_drawing(fits, tail, path) for tail, path in paths]),
        *render("models", _model_drawings(fits, key)),
        *render("history", _history_drawings(fits)),
        *render("risk", record_drawings(fits.record)),
        *render("data", _data_drawings(fits.data, key)),
    )


def _draw_matrix(table: pd.DataFrame, title: str, ax: "Axes") -> None:
    """Draw two corners of all pairs, under a title that says which is where."""
    plotting.plot_tail_matrix(table, ax=ax).set_title(title, fontsize="medium")


def _matrix(
    pairs: Sequence[Findings],
    labels: dict[str, str],
    tails: Sequence[Tail],
    figure: Callable[[TailResult], float],
) -> pd.DataFrame:
    """Tabulate a figure of the corners that go below and above the diagonal."""
    rows = []
    order = list(labels)
    for pair in pairs:
        values = [figure(pair.tails[t]) if t in pair.tails else None for t in tails]
        first, second = pair.assets
        # The matrix lists the assets as they first appear, which a failed pair upsets.
        if tails[0].is_opposite and order.index(first) > order.index(second):
            values.reverse()
        rows.append([labels[first], labels[second], *values])
    table = pd.DataFrame(rows, columns=["first", "second", "chi_lower", "chi_upper"])
    return table.astype({"chi_lower": float, "chi_upper": float})


def _overview_drawings(pairs: Sequence[Findings]) -> Iterator[Drawing]:
    """Yield the matrices of chi: observed, as the model has it, and in the limit."""
    names = dict.fromkeys(name for pair in pairs for name in pair.assets)
    labels, key = labels_of(list(names))
    kind = pairs[0].kind
    low = corners.moves(LOWER, kind)
    high = corners.moves(UPPER, kind)
    diagonals = {f"{low} below the diagonal, {high} above": (LOWER, UPPER)}
    if any(pair.is_hedge for pair in pairs):
        title = corners.event(OPPOSITE[0], kind, ("hedges: the row", "the column"))
        diagonals[title] = OPPOSITE[1], OPPOSITE[0]
    figures: dict[str, Callable[[TailResult], float]] = {
        "How often one was in its most extreme 5%, when the other was.": (
            lambda result: result.observed_chi
        ),
        "The model's chance of that.": lambda result: result.chi_at_threshold,
        "The limit of that chance ever further out, as estimated.": (
            lambda result: result.chi
        ),
    }
    for title, tails in diagonals.items():
        for caption, figure in figures.items():
            table = _matrix(pairs, labels, tails, figure)
            yield caption + key, partial(_draw_matrix, table, title)


def overview_pictures(pairs: Sequence[Findings]) -> tuple[Picture, ...]:
    """Draw the matrices of tail dependence over the pairs that were analysed."""
    return tuple(render("overview", _overview_drawings(pairs)))
