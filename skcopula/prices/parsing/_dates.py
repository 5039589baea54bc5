"""Read calendar dates, and settle the order of day, month and year."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from skcopula.prices._messages import CellError
from skcopula.prices._options import DAY_ORDER
from skcopula.prices.parsing._labels import fold, word_set

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari styczeń stycznia "
    "января январь",
    "february februar février febrero febbraio fevereiro februari luty lutego февраля "
    "февраль",
    "march märz maerz mrz mars marzo março maart mrt marzec marca марта",
    "april avril abril aprile kwiecień kwietnia апреля апрель",
    "may mai mayo maggio maio mei maja мая май",
    "june juni juin junio giugno junho czerwiec czerwca июня июнь",
    "july juli juillet julio luglio julho lipiec lipca июля июль",
    "august août agosto augustus augusti sierpień sierpnia августа",
    "september septembre septiembre settembre setembro wrzesień września сентября "
    "сентябрь",
    "october oktober octobre octubre ottobre outubro październik października "
    "октября октябрь",
    "november novembre noviembre novembro listopada ноября ноябрь",
    "december dezember décembre diciembre dicembre dezembro grudzień grudnia декабря "
    "декабрь",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in word_set(names)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_IGNORED = word_set(
    """monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu
    thur thurs fri sat sun montag dienstag mittwoch donnerstag freitag samstag sonntag
    mo di mi do fr sa so lundi mardi mercredi jeudi vendredi samedi dimanche lunes
    martes miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì
    venerdì sabato domenica lun mer mié jeu jue gio ven vie sam sab dim dom maandag
    dinsdag woensdag donderdag vrijdag zaterdag zondag st nd rd th er de of r
    \N{CYRILLIC SMALL LETTER GHE}"""
)
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_FIXED = "fixed"
_EAST_ASIAN = re.compile(
    fold(r"(\d{4})(?:年|년) ?(\d\d?)(?:月|월) ?(\d\d?)(?:日|일)(?: ?\([^)]+\))?")
)


@lru_cache(maxsize=2**15)
def possible_days(text: str) -> dict[str, int]:
    """Give the day since 1970 that a text means under each order that it allows.

    ``01/02/2024`` has the keys "dmy" and "mdy", ``2024-02-01`` has only "fixed", and a
    text that is no date has none.
    """
    text = fold(text[:60]).strip("'\"")
    if re.fullmatch(r"(1[6-9]|2[01])\d{6}", text):
        return _valid({_FIXED: (text[:4], text[4:6], text[6:])})
    # pandas writes a week as its first and last days.
    if match := re.fullmatch(r"[-\d]{10}/([-\d]{10})", text):
        return possible_days(match[1])
    if match := re.fullmatch(_EAST_ASIAN, text):
        return _valid({_FIXED: (match[1], match[2], match[3])})
    if match := re.fullmatch(r"(\d{4})[- ]?q([1-4])", text):
        return _valid({_FIXED: (match[1], str(3 * int(match[2]) - 2), "1")})
    if match := re.fullmatch(r"(\d{4})[-/m](\d\d)", text):
        return _valid({_FIXED: (match[1], match[2], "1")})
    if match := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        return _valid({_FIXED: (match[2], match[1], "1")})
    if match := re.fullmatch(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?", text):
        a, _, b, c = match.groups()
        if len(a) == 4:
            return _valid({_FIXED: (a, b, c)})
        return _valid({"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)})
    return _possible_days_in_words(text)


def _possible_days_in_words(text: str) -> dict[str, int]:
    """Read a date that has the name of its month or its weekday."""
    names = [w for w in re.findall(r"[^\W\d_]+", text) if w not in _IGNORED]
    numbers = re.findall(r"\d+", text)
    if not re.search(r"[^\W\d_]", text) or any(w not in _MONTHS for w in names):
        return {}
    if not names:  # A weekday beside a date in figures.
        figures = re.search(r"\d+[-/.]\d+[-/.]\d+", text)
        return possible_days(figures[0]) if figures and len(numbers) == 3 else {}
    # "mar" can be Tuesday, and then comes before the month.
    if names[:-1] not in ([], ["mar"]):
        return {}
    month = str(_MONTHS[names[-1]])
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _valid({_FIXED: (numbers[0], month, "1")})
    if len(numbers) != 2:
        return {}
    a, b = numbers
    return _valid({_FIXED: (a, month, b) if len(a) == 4 else (b, month, a)})


def month_number(text: str) -> float:
    """Read the name of a month, or give NaN."""
    return _MONTHS.get(fold(text).rstrip("."), np.nan)


def _valid(candidates: dict[str, tuple[str, str, str]]) -> dict[str, int]:
    """Keep the readings, each a year, a month and a day, that are real dates."""
    days = {}
    for order, (year_text, month, day) in candidates.items():
        if len(year_text) not in (2, 4) or len(day) > 2:
            continue
        year = int(year_text)
        if len(year_text) == 2:
            # Prices lie in the past.
            year += 2000 if 2000 + year <= datetime.date.today().year + 1 else 1900
        try:
            date = datetime.date(year, int(month), int(day))
        except ValueError:
            continue
        if 1678 <= year <= 2261:  # The range of a nanosecond timestamp.
            days[order] = date.toordinal() - _EPOCH
    return days


def parse_days(texts: Sequence[str], dayfirst: bool | None) -> np.ndarray:
    """Convert distinct dates, in the order of the file, to days since 1970.

    One order of day, month and year must fit them all. `dayfirst` decides only if
    several do. The result has shape (len(texts),).
    """
    found = [possible_days(text) for text in texts]
    by_order = {
        order: np.array([r.get(_FIXED, r.get(order, np.nan)) for r in found], float)
        for order in ("dmy", "mdy", "ymd")
    }
    valid = {order: d for order, d in by_order.items() if not np.isnan(d).any()}
    open_order = [row for row, reading in enumerate(found) if _FIXED not in reading]
    if "ymd" in valid and open_order and not _year_may_lead(by_order):
        del valid["ymd"]
    if not valid:
        best = min(("dmy", "mdy"), key=lambda order: np.isnan(by_order[order]).sum())
        raise CellError(
            np.isnan(by_order[best]),
            "is not a date with day, month and year in the order of the others. "
            "Correct it, or write the dates as YYYY-MM-DD",
        )
    if "ymd" in valid and _in_order(valid["ymd"]):
        valid = {order: days for order, days in valid.items() if _in_order(days)}
    days = next(iter(valid.values()))
    differ = np.any([other != days for other in valid.values()], axis=0)
    if differ.any():
        chosen = {True: "dmy", False: "mdy", None: ""}[dayfirst]
        if chosen not in valid:
            raise CellError(
                differ,
                "can be read with its day, month and year in more than one order, as "
                f"can every date here. {_remedy(set(valid))}",
                is_general=True,
            )
        days = valid[chosen]
    # A spreadsheet in another locale converts the dates that it can, wrongly.
    if 0 < len(open_order) < len(found) and not _in_order(days):
        raise CellError(
            np.arange(len(found)) == open_order[0],
            "is written unlike other dates here, and they are out of order: a "
            "spreadsheet may have swapped days and months. Export the file again",
            is_general=True,
        )
    return days.astype(np.int64)


def _remedy(orders: set[str]) -> str:
    """Name only those values of the option that fit the dates."""
    if {"dmy", "mdy"} <= orders:
        return f"Pass {DAY_ORDER}, or write them as YYYY-MM-DD"
    (order,) = orders - {"ymd"}
    return (
        f"If the year comes last, pass dayfirst={order == 'dmy'} (--day-order "
        f"{order}). Otherwise write them as YYYY-MM-DD"
    )


def six_digit_days(number: float) -> dict[str, int]:
    """Give the days that a number such as 240313 can mean."""
    has_six_digits = 0 < number < 1e6 and number % 1 == 0
    return possible_days(_dashed(number)) if has_six_digits else {}


def _dashed(number: float) -> str:
    """Write six digits in pairs."""
    return "-".join(re.findall("..", f"{int(number):06}"))


def parse_six_digits(numbers: np.ndarray, dayfirst: bool | None) -> np.ndarray:
    """Convert distinct dates such as 240313, with the year first if that fits best."""
    found = [six_digit_days(number) for number in numbers]
    if not all(found):
        raise CellError(np.array([not r for r in found]), "is not a date. Correct it")
    by_order = {
        order: np.array([reading[order] for reading in found])
        for order in ("ymd", "dmy", "mdy")
        if all(order in reading for reading in found)
    }
    misfits = {order: (not _in_order(d), np.ptp(d)) for order, d in by_order.items()}
    if min(misfits, key=misfits.__getitem__, default="") == "ymd":
        return by_order["ymd"]
    return parse_days([_dashed(number) for number in numbers], dayfirst)


def are_days(numbers: np.ndarray, dayfirst: bool | None) -> bool | None:
    """Tell whether distinct numbers like 190304 are days or months, or give None.

    Where each can be both, the reading whose rows are evenly spaced is the right one.
    """
    numbers = np.sort(numbers)
    found = [six_digit_days(number).get("ymd") for number in numbers]
    if None in found:
        return False
    days = np.array(found)
    years, months = np.divmod(numbers, 100)
    if months.max() > 12:
        return True
    steps = np.diff(12 * years + months)
    if years[0] != years[-1]:
        spreads = [each.max() / each.min() for each in (np.diff(days), steps)]
        # The first of each month is also each January.
        if (months != 1).any() or spreads[1] > 1:
            return bool(spreads[0] < spreads[1])
    elif len(months) == 12 or list(months) == [3, 6, 9, 12]:
        return False
    elif (steps > 1).any():
        dates = days.astype("datetime64[D]")
        weekdays = np.busday_count(dates[0], dates[-1] + 1)
        if np.is_busday(dates).all() and weekdays == len(dates):
            return True
    return True if dayfirst is False else None


def _in_order(days: np.ndarray) -> bool:
    """Tell whether days only rise or only fall."""
    steps = np.diff(days)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _year_may_lead(by_order: dict[str, np.ndarray]) -> bool:
    """Tell whether dates like 21-03-04 make as much sense with the year first.

    Taking a day of the month for a year scatters the rows over decades.

    `by_order` maps each order to the days that it gives, of shape (n,), with NaN where
    it gives none.
    """
    others = [by_order[order][~np.isnan(by_order[order])] for order in ("dmy", "mdy")]
    others = [days for days in others if 2 * len(days) > len(by_order["ymd"])]
    if not _in_order(by_order["ymd"]) and any(map(_in_order, others)):
        return False
    return all(np.ptp(by_order["ymd"]) < np.ptp(days) for days in others)
