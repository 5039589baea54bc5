"""The results in plain words, for the terminal and the page."""

from collections import Counter
from collections.abc import Sequence

from skcopula.app import _corners as corners
from skcopula.app.results import Findings, PastForecasts, Portfolio, Results, Risk
from skcopula.core.tails import LOWER, UPPER
from skcopula.inference.verdicts import SIGNIFICANCE
from skcopula.risk import FEWEST_FOR_RECORD

_IN_MONEY = (
    "Losses are those of holdings that are bought and held, in the unit of the "
    "weights: with weights that add up to 1, 0.05 is 5%."
)
LINEAR = (
    "The returns are not fractions, so a loss is minus their weighted sum, in their "
    "own unit."
)


def pair_title(assets: Sequence[str]) -> str:
    """Name a pair."""
    return " and ".join(assets)


def rows_used(found: Findings | Portfolio, unmatched: str, filled: str) -> str:
    """Say which rows were used, and in these words why others were not."""
    reasons = {
        unmatched: found.n_unmatched,
        f"{filled}, as on filled holidays": found.n_filled,
    }
    left_out = " ".join(
        f"Rows left out, where {why}: {count:,}."
        for why, count in reasons.items()
        if count
    )
    text = f"{found.n_obs:,} observations from {found.start} to {found.end}."
    return f"{text} {left_out or 'No row was left out.'}"


def pair_rows_used(pair: Findings) -> str:
    """Say which rows of a pair were used."""
    one = "column" if pair.kind == "observations" else "asset"
    return rows_used(pair, f"only one {one} had a value", "neither asset moved")


def best_model(pair: Findings) -> str:
    """Name the best model, the one that the verdicts come from, and any censoring."""
    best = pair.ranking[0].name
    ours = pair.verdict_model
    verdicts = "the opposite corners' verdicts" if pair.is_hedge else "the verdicts"
    if best == ours:
        text = f"{best} ranks first by AIC, and {verdicts} come from it."
    else:
        text = (
            f"{best} ranks first by AIC. {verdicts.capitalize()} come from {ours}, "
            "which does not assume the class of either tail."
        )
    if pair.censoring and any(tail.caveat == "ties" for tail in pair.tails.values()):
        text += f" To keep ties out of them, the fits are censored by {pair.censoring}."
    elif pair.censoring and pair.is_hedge:
        text += f" To see those corners, the fits are censored by {pair.censoring}."
    return text


def no_movement(pair: Findings) -> str:
    """Say that a dynamic model was tried, if it was not clearly the best."""
    if pair.dynamic is None or pair.dynamic.today:
        return ""
    return (
        f" A model whose dependence moves has an AIC of {pair.dynamic.aic:.1f}, which "
        "is not clearly better."
    )


def amount(value: float, form: str = "#.3g") -> str:
    """Write a weight or a loss, in full if it is a sum of money."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else format(value + 0, form)


def risk_basis(risk: Risk) -> str:
    """Say which model the risk figures come from, and in which unit they are."""
    is_pool = risk.copula == "PooledCopula"
    return (
        f"{'a pool of moving copulas' if is_pool else risk.copula}. Value at risk and "
        "shortfall are calibrated on this portfolio's own past errors. "
        f"{_IN_MONEY if risk.in_money else LINEAR}"
    )


def risk_scope(pair: Findings, risk: Risk) -> str:
    """Say what the risk figures are of."""
    holdings = " and ".join(
        f"{w:g} in {a}" for w, a in zip(risk.weights, pair.assets, strict=True)
    )
    has_several = any(figure.measure.endswith(" steps") for figure in risk.figures)
    unless = ", or as many as a figure says" if has_several else ""
    return (
        f"One step after {pair.end}{unless}, for {holdings}, under {risk_basis(risk)} "
        "CoVaR is one asset's value at risk when the other is beyond its own."
    )


def past_record(past: PastForecasts | None, n_obs: int) -> str:
    """Say how often a model's value at risk was passed, on rows it had not seen."""
    if past is None:
        is_short = n_obs < FEWEST_FOR_RECORD
        why = f": that takes {FEWEST_FOR_RECORD} rows" if is_short else ""
        return f"The model has no record on these data{why}."
    judgement = "Chance can explain the difference."
    if past.pvalue < SIGNIFICANCE:
        way = "low" if past.exceedances > past.expected else "high"
        judgement = f"That is beyond chance: its figures were too {way}."
    fitted = "once" if past.fits == 1 else f"{past.fits} times"
    passed = "once" if past.exceedances == 1 else f"{past.exceedances} times"
    return (
        f"Record: fitted {fitted} to earlier rows only, this model made "
        f"{past.forecasts:,} forecasts from {past.start} on. Its {past.level:.0%} "
        f"value at risk was passed {passed}, against about "
        f"{past.expected:.0f} if it were right. {judgement}"
    )


def tally(pairs: Sequence[Findings]) -> str:
    """Count the verdicts of all pairs."""
    sentences = []
    kind = pairs[0].kind
    for tail in (LOWER, UPPER):
        count = Counter(pair.tails[tail].verdict for pair in pairs)
        sentences.append(
            f"Joint {corners.moves(tail, kind)} are asymptotically dependent in "
            f"{count['dependent']} of {len(pairs)} pairs, independent in "
            f"{count['independent']}, and undecided in {count['undecided']}."
        )
    if hedges := [pair for pair in pairs if pair.is_hedge]:
        count = Counter(p.tails[tail].verdict for p in hedges for tail in p.leading)
        sentences.append(
            f"In {len(hedges)} pair(s) the two move against each other, and "
            f"{count['dependent']} of their {count.total()} opposite corners are "
            "dependent."
        )
    if moved := sum(bool(pair.dynamic and pair.dynamic.today) for pair in pairs):
        sentences.append(f"The dependence has clearly moved in {moved} of the pairs.")
    moves = "values" if kind == "observations" else "moves"
    sentences.append(
        f"Dependent means that even the most extreme {moves} come together."
    )
    return " ".join(sentences)


def all_warnings(results: Results) -> list[str]:
    """List every warning, and why any pair was not analysed."""
    lines = list(results.warnings)
    for pair in results.pairs:
        prefix = f"{pair_title(pair.assets)}: " if len(results.pairs) > 1 else ""
        lines += [prefix + text for text in (*pair.warnings, pair.error) if text]
    return lines
