"""One corner's verdict in plain words."""

import math

from skcopula.app import _corners as corners
from skcopula.app.results import Findings
from skcopula.app.sections._blocks import Card
from skcopula.app.sections._time import chance
from skcopula.core.tails import Tail
from skcopula.families.base import tail_class
from skcopula.inference.verdicts import NEGLIGIBLE_CHI, delta_of

_MEANINGS = {
    "dependent": "However extreme {cause}, the model expects {effect} with a chance of "
    "about {chi:.0%}.",
    "independent": "The more extreme {cause}, the less the model expects {effect}, "
    "down to no chance at all.",
    "undecided": "The data cannot tell whether the most extreme {moves} come together.",
}
_CAVEATS = {
    "ties": "Tied values fill this tail, as dry days do, so it has no extremes to rank "
    "and no figures.",
    "drift": "The test finds dependence over the whole period, but not within shorter "
    "ones. A correlation that changes over time can give that impression.",
    "student-t": "The test finds independence, but a Student-t copula fits better, and "
    "has this tail dependent.",
}


def _meaning(pair: Findings, tail: Tail) -> str:
    """Say what a verdict means, and why it was withheld if it was."""
    found = pair.tails[tail]
    if found.caveat == "ties":
        return _CAVEATS["ties"]
    is_plain = pair.kind == "observations"
    if tail.is_opposite:
        moves = "opposite values" if is_plain else "opposite moves"
        cause = f"one's {'value' if is_plain else 'move'}"
        effect = "the other at its opposite extreme"
    else:
        moves = corners.moves(tail, pair.kind)
        cause = f"the {moves} of one" if is_plain else f"one asset's {moves}"
        effect = "the other to follow"
    text = _MEANINGS[found.verdict].format(
        moves=moves, cause=cause, effect=effect, chi=found.chi
    )
    return f"{text} {_CAVEATS[found.caveat]}" if found.caveat else text


def _observed(pair: Findings, tail: Tail) -> str:
    """Say how often both passed the threshold in the data."""
    found = pair.tails[tail]
    first, second = pair.assets
    if math.isnan(found.observed_chi):
        return "No row lies in the most extreme 5%, so there is no share to observe."
    one, other = corners.extremes(tail, pair.kind)
    both = (
        f"When {first} had one of its {one}, {second} had one of its {other}"
        if tail.is_opposite
        else f"When one had one of its {one}, so did the other"
    )
    low, high = found.observed_chi_interval
    band = f"95% band {low:.0%} to {high:.0%}"
    return f"{both} {found.observed_chi:.0%} of the time ({band})."


def _shares(pair: Findings, tail: Tail) -> str:
    """Set the observed share beside the model's, and say where the two conflict."""
    found = pair.tails[tail]
    if found.caveat == "ties":
        return ""
    chi = found.chi_at_threshold
    low, high = found.observed_chi_interval
    model = f"The model says {chi:.0%}"
    if found.contradicted is not None:
        model = (
            f"That contradicts the full fit's {found.contradicted:.0%}, so this "
            "verdict and its figures come from a censored fit, to the tails alone. "
            f"It says {chi:.0%}"
        )
    if chi < low or chi > high:
        model += ", which is outside the band: trust the observed share more"
    return f"{_observed(pair, tail)} {model}."


def _latest(pair: Findings, tail: Tail) -> str:
    """Set a corner's last local estimate beside its verdict."""
    moments = pair.history.tails[tail].moments if pair.history else {}
    if not moments:
        return ""
    last = list(moments.values())[-1]
    word = f"asymptotically {last.tail_class}"
    if last.tail_class == "undecided":
        word = "of an undecided class"
    return (
        "That is over the whole period. At its end the local estimate is "
        f"{chance(last)}, and the tail is {word}."
    )


def _evidence(pair: Findings, tail: Tail) -> str:
    """Give the figures behind a verdict."""
    found = pair.tails[tail]
    if found.caveat == "ties":
        return ""
    low, high = found.delta_interval
    pvalue = "p < 0.001" if found.pvalue < 0.001 else f"p = {found.pvalue:.3f}"
    text = (
        f"Evidence: {delta_of(tail)} = {found.delta:.3f}, with the 95% interval "
        f"{low:.3f} to {high:.3f}. Above 1/2 is dependent, and a test of 1/2 gives "
        f"{pvalue}."
    )
    if found.censoring != pair.censoring and found.censoring:
        text += f" The fit is censored by {found.censoring}."
    if draws := found.bootstrap:
        low, high = draws.delta_interval
        text += (
            f" It is dependent in {draws.share_dependent:.0%} of {draws.replicates} "
            f"bootstrap replicates, whose interval is {low:.3f} to {high:.3f}."
        )
    best = pair.ranking[0]
    beaten = any(model.name == pair.verdict_model for model in pair.ranking[1:])
    own = tail_class(best.chi[tail])
    is_slight = 0 < best.chi[tail] < NEGLIGIBLE_CHI
    if beaten and not is_slight and found.verdict not in (own, "undecided"):
        text += f" Take care: {best.name} fits better, and has this tail {own}."
    return text


def card(pair: Findings, tail: Tail) -> Card:
    """Return all that the report says of one corner."""
    word = pair.tails[tail].verdict
    event = corners.event(tail, pair.kind, pair.assets)
    phrase = word if word == "undecided" else f"asymptotically {word}"
    return Card(
        verdict=word,
        title=f"{event} ({corners.place(tail)}): {phrase}",
        meaning=_meaning(pair, tail),
        shares=_shares(pair, tail),
        latest=_latest(pair, tail),
        evidence=_evidence(pair, tail),
    )
