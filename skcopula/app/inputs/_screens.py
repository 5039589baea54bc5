"""Whether the columns are what they were said to be, and show their risk."""

import numpy as np
import pandas as pd

from skcopula.core import warn
from skcopula.prices import listing

# Returns are about as often negative as positive, and hardly follow the last row's.
_RARE_SIGN = 0.05
_STRONG_MEMORY = 0.6
_FEWEST_TO_SCREEN = 30
# A log return of this size is a rise by two thirds, or a fall by two fifths.
_HUGE_RETURN = 0.5
# Levels move as much in their lowest tenth as in their highest, where prices that are
# so many times higher move about so many times more.
_WIDE_RANGE = 5
_ALIKE = 2
# Floating currencies move by over 2% a year, and Hong Kong's dollar by up to 1.2%.
_PEGGED = 0.015
_RECENT_ROWS = 250
_FEWEST_FOR_PEG = 20
_ROWS_A_YEAR = 252


def _unlike_returns(column: pd.Series) -> str:
    """Say how a column does not look like returns, if it does not."""
    moves = column[column != 0]
    if len(moves) < _FEWEST_TO_SCREEN or column.nunique() < 3:
        return ""
    if column.is_monotonic_increasing or column.is_monotonic_decreasing:
        return "the rows are sorted by it"
    for word, share in (("positive", moves > 0), ("negative", moves < 0)):
        if share.mean() > 1 - _RARE_SIGN:
            return f"{share.mean():.0%} of its values other than zero are {word}"
    ranks = column.rank().to_numpy()
    if np.corrcoef(ranks[1:], ranks[:-1])[0, 1] > _STRONG_MEMORY:
        return "each row is close to the last, as in sorted rows or levels"
    return ""


def warn_unless_returns(frame: pd.DataFrame) -> None:
    """Warn of columns that the filter would distort, because they are not returns."""
    for name, column in frame.items():
        if reason := _unlike_returns(column.dropna()):
            warn(
                f"{name} does not look like returns: {reason}. The filter takes the "
                "rows for returns in the order of time, and can distort or reverse the "
                "dependence of other data. For claims, rain, flows or surveys, use "
                "input='observations' (--input observations), and for yields or "
                "spreads input='levels' (--input levels)."
            )


def _looks_like_levels(column: pd.Series) -> bool:
    """Tell whether positive values come near zero, and move no less for it."""
    if len(column) < _FEWEST_TO_SCREEN:
        return False
    if np.log(column).diff().abs().max() < _HUGE_RETURN:
        return False
    sizes = column.diff().abs()
    low = column <= column.quantile(0.1)
    high = column >= column.quantile(0.9)
    is_wide = column[high].median() > _WIDE_RANGE * column[low].median()
    return bool(is_wide and sizes[high].median() < _ALIKE * sizes[low].median())


def warn_unless_prices(frame: pd.DataFrame) -> None:
    """Warn of columns whose log returns mislead, because they are yields or spreads."""
    for name, column in frame.items():
        if _looks_like_levels(column.dropna()):
            warn(
                f"{name} looks like a yield or a spread: it moves as much near zero as "
                "far from it, so its log returns are huge there. For the changes of "
                "such data, use input='levels' (--input levels)."
            )


def _rows_a_year(times: pd.Index) -> float:
    """Return how many rows a year has. Rows without dates are taken for days."""
    if not isinstance(times, pd.DatetimeIndex):
        return _ROWS_A_YEAR
    return (len(times) - 1) * (pd.Timedelta(days=365.25) / (times[-1] - times[0]))


def warn_of_pegs(returns: pd.DataFrame) -> list[str]:
    """Warn of assets that have hardly moved of late, alone or against each other.

    Return the warnings' words.
    """
    recent = returns.tail(_RECENT_ROWS)
    if len(recent) < _FEWEST_FOR_PEG:
        return []
    known = recent.notna().to_numpy(float)
    values = recent.fillna(0).to_numpy()
    # The largest sum of squared moves of a peg, over the rows that each two share.
    counts = known.T @ known
    most = counts * _PEGGED**2 / _rows_a_year(recent.index)
    most[counts < _FEWEST_FOR_PEG] = 0
    squares = (values**2).T @ known
    is_peg = np.diag(squares < most)
    tied = squares + squares.T - 2 * values.T @ values < most
    tied &= ~is_peg & ~is_peg[:, None]

    names = returns.columns
    sentences = []
    if is_peg.any():
        sentences.append(
            f"Moving by under {_PEGGED:.1%} a year, as a peg or a cash fund does: "
            f"{listing(list(names[is_peg]))}. A peg's history shows none of its risk, "
            "which is that it breaks, and no figure here includes that."
        )
    pairs = [f"{names[i]} to {names[j]}" for i, j in np.argwhere(np.triu(tied, 1))]
    if pairs:
        sentences.append(
            f"Tied to within {_PEGGED:.1%} a year, as by a peg or as copies of one "
            f"column: {listing(pairs)}. Their history shows none of the risk that "
            "they part."
        )
    for sentence in sentences:
        warn(sentence)
    return sentences
