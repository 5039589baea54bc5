"""The results in plain words and small tables, for the terminal and the page."""

from typing import Any

import pandas as pd

from skcopula.families._summary import class_history, tail_class

Record = dict[str, Any]

MOVES = {"lower": "losses", "upper": "gains"}
_MEANINGS = {
    "dependent": "However extreme one asset's {moves}, the other follows with a "
    "chance of about {chi:.0%}.",
    "independent": "The more extreme one asset's {moves}, the less likely the other is "
    "to follow, down to no chance at all.",
    "undecided": "The data cannot tell whether the most extreme {moves} come together.",
}


def title(pair: Record) -> str:
    """Name a pair."""
    return " and ".join(pair["assets"])


def extent(pair: Record) -> str:
    """Say which rows were used."""
    text = f"{pair['n_obs']:,} observations from {pair['start']} to {pair['end']}."
    if count := pair["rows_left_out"]:
        return f"{text} Rows left out, where only one asset had a value: {count:,}."
    return f"{text} No row was left out."


def verdict(pair: Record, tail: str) -> str:
    """Give a tail's verdict as a heading."""
    word = pair["tails"][tail]["verdict"]
    phrase = word if word == "undecided" else f"asymptotically {word}"
    return f"Joint {MOVES[tail]} ({tail} tail): {phrase}"


def meaning(pair: Record, tail: str) -> str:
    """Say what a tail's verdict means."""
    found, end = pair["tails"][tail], "worst" if tail == "lower" else "best"
    sentence = _MEANINGS[found["verdict"]].format(moves=MOVES[tail], chi=found["chi"])
    return (
        f"{sentence} When one has one of its {end} 5% of moves, "
        f"so does the other {found['chi_at_threshold']:.0%} of the time."
    )


def latest(pair: Record, tail: str) -> str:
    """Set a tail's last local estimate beside its verdict."""
    path = pair["local"][tail]
    return (
        "That is over the whole period. At its end the local estimate is "
        f"{path['last_chi_at_threshold']:.0%}, and asymptotically "
        f"{path['classes'][-1]['class']}."
    )


def evidence(pair: Record, tail: str) -> str:
    """Give the figures behind a verdict."""
    found = pair["tails"][tail]
    low, high = found["delta_interval"]
    pvalue = "p < 0.001" if found["pvalue"] < 0.001 else f"p = {found['pvalue']:.3f}"
    text = (
        f"Evidence: delta_{tail[0]} = {found['delta']:.3f}, with the 95% interval "
        f"{low:.3f} to {high:.3f}. Above 1/2 is dependent, and a test of 1/2 gives "
        f"{pvalue}."
    )
    if draws := found["bootstrap"]:
        low, high = draws["delta_interval"]
        text += (
            f" It is dependent in {draws['share_dependent']:.0%} of "
            f"{draws['replicates']} bootstrap replicates, whose interval is {low:.3f} "
            f"to {high:.3f}."
        )
    best = pair["ranking"][0]
    beaten = any(row["model"] == "AsymLaplaceCopula" for row in pair["ranking"][1:])
    own = tail_class(best[f"chi_{tail}"])
    if beaten and found["verdict"] not in (own, "undecided"):
        text += f" Take care: {best['model']} fits better, and has this tail {own}."
    return text


def best_model(pair: Record) -> str:
    """Name the best model, and the one that the verdicts come from."""
    best = pair["ranking"][0]
    if best["model"] == "AsymLaplaceCopula":
        return "AsymLaplaceCopula ranks first by AIC, and the verdicts come from it."
    return (
        f"{best['model']} ranks first by AIC. The verdicts come from "
        "AsymLaplaceCopula, which does not assume the class of either tail."
    )


def history(pair: Record) -> list[str]:
    """Say how each tail has changed."""
    local = pair["local"]
    if local["bandwidth"] is None:
        return [
            "Cross-validation found no change over time: the static fit predicts best."
        ]
    lines = [
        f"Local fits at the bandwidth {local['bandwidth']:g} have an AIC of "
        f"{local['aic']:.1f}, against {pair['ranking'][0]['aic']:.1f} for the best "
        "static model."
    ]
    for tail, moves in MOVES.items():
        path = local[tail]
        classes = [(item["from"], item["class"]) for item in path["classes"]]
        lines.append(
            f"Joint {moves}: chi({pair['tails'][tail]['threshold']}) went from "
            f"{path['first_chi_at_threshold']:.2f} to "
            f"{path['last_chi_at_threshold']:.2f}. The estimate is "
            f"{class_history(classes)}."
        )
    return lines


def risk_scope(pair: Record) -> str:
    """Say what the risk figures are of."""
    risk = pair["risk"]
    holdings = " and ".join(
        f"{w:g} in {a}" for w, a in zip(risk["weights"], pair["assets"], strict=True)
    )
    return (
        f"One step after {pair['end']}, for {holdings}, under {risk['copula']}. Losses "
        "are positive, in the unit of the returns: with prices, 0.05 is about 5%. "
        "CoVaR is one asset's value at risk when the other is beyond its own."
    )


def _fixed(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def ranking_table(pair: Record) -> pd.DataFrame:
    """Tabulate the models, with a star on each estimate that is on a bound."""
    rows = {}
    for row in pair["ranking"]:
        keys = list(row)
        names = keys[keys.index("weight") + 1 : keys.index("chi_lower")]
        values = [
            f"{name}={round(row[name], 3) + 0:.3g}"
            + "*" * (name.removesuffix("_bb") in row["at_bound"])
            for name in names
            if row[name] is not None
        ]
        rows[row["model"]] = {
            "AIC": _fixed(row["aic"], 1),
            "behind": _fixed(row["delta"], 1),
            "weight": _fixed(row["weight"], 2),
            "chi lower": _fixed(row["chi_lower"], 2),
            "chi upper": _fixed(row["chi_upper"], 2),
            "parameters (* on a bound)": " ".join(values) or f"failed: {row['error']}",
        }
    return pd.DataFrame(rows).T


def risk_table(pair: Record) -> pd.DataFrame:
    """Tabulate the risk figures."""
    rows = {
        row["measure"]: {
            "value": f"{row['value']:#.3g}",
            "Monte Carlo error": f"{row['std_error']:.5f}"
            if row["std_error"]
            else "exact",
        }
        for row in pair["risk"]["figures"]
    }
    return pd.DataFrame(rows).T


def tally(pairs: list[Record]) -> str:
    """Count the verdicts of all pairs."""
    sentences = []
    for tail, moves in MOVES.items():
        found = [pair["tails"][tail]["verdict"] for pair in pairs if not pair["error"]]
        dependent, independent, undecided = map(found.count, _MEANINGS)
        sentences.append(
            f"Joint {moves} are asymptotically dependent in {dependent} of "
            f"{len(found)} pairs, independent in {independent}, and undecided in "
            f"{undecided}."
        )
    sentences.append("Dependent means that even the most extreme moves come together.")
    return " ".join(sentences)


def overview_table(pairs: list[Record]) -> pd.DataFrame:
    """Tabulate the verdicts of all pairs."""
    rows = []
    for pair in pairs:
        row = dict.fromkeys(
            ["losses", "chi(0.05)", "gains", "chi(0.95)", "best model"], ""
        )
        for tail, found in pair.get("tails", {}).items():
            row[MOVES[tail]] = found["verdict"]
            row[f"chi({found['threshold']})"] = _fixed(found["chi_at_threshold"], 2)
        rows.append(row | {"best model": pair.get("best_model", "not analysed")})
    return pd.DataFrame(rows, list(map(title, pairs)))


def all_warnings(results: Record) -> list[str]:
    """List every warning, and why any pair was not analysed."""
    lines = list(results["warnings"])
    for pair in results["pairs"]:
        prefix = f"{title(pair)}: " if len(results["pairs"]) > 1 else ""
        lines += [prefix + text for text in (*pair["warnings"], pair["error"]) if text]
    return lines
