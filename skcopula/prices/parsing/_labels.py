"""What the labels in a header mean, in the main European and Asian languages."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

_UNDECOMPOSED = str.maketrans("łøđ\N{LATIN SMALL LETTER DOTLESS I}", "lodi")


def fold(text: str) -> str:
    """Remove the differences of case, accents and spacing from a text.

    ``Clôture Ajustée`` becomes ``cloture ajustee``.
    """
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_UNDECOMPOSED))
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(plain.split())


def word_set(text: str) -> frozenset[str]:
    """Make a vocabulary from words separated by spaces."""
    return frozenset(fold(text).split())


TIME = word_set(
    """date dates datetime time times timestamp day days week month year period unix
    epoch ts dt snapped datum zeit uhrzeit tag jahr monat fecha hora dia mes ano data
    ora giorno anno mese heure jour mois annee seance tijd dag jaar maand czas godzina
    dzien rok dato tid päivämäärä pvm tarih saat hour дата время ημερομηνία tradedate
    opentime closetime timeopen timeclose yyyymmdd dtyyyymmdd yymmdd
    日期 时间 時間 交易日期 日付 年月日 日時 날짜 일자"""
)
YEAR_LABELS = word_set("year yr yyyy jahr ano anno annee jaar rok")
MONTH_LABELS = word_set("month mon mm monat mes mese mois maand miesiac")
DAY_LABELS = word_set("day dd tag dia giorno jour dag dzien")
HOUR_LABELS = word_set("hour hr hh stunde hora ora heure uur godzina")
MINUTE_LABELS = word_set("minute minuto minuut minuta")
COUNTER = word_set("unnamed index idx no nr n t i sno row rownames obs id step lp")
SUMMARY = word_set(
    """total totals totale totaal sum summe gesamt suma somme razem average mean
    median min max minimum maximum highest lowest count итого"""
)
CURRENCIES = word_set(
    """usd eur gbp gbx jpy chf cad aud nzd cny hkd sgd inr krw brl mxn pln czk huf sek
    nok dkk rub try zar usdt usdc zł kr kč ft fr lei euro руб 元 円 원"""  # noqa: RUF001
)
# From the surest sign that a column names the asset to the least sure.
_SYMBOLS = (
    word_set(
        """symbol symbols symbole simbolo symbool ticker tickers tic ric pair
        instrument security asset coin isin permno тикер tradingsymbol 代码 股票代码
        证券代码 代號 證券代號 コード 銘柄コード 종목코드"""
    ),
    word_set(
        """name nom nombre nome naam nazwa stock code codigo slug crypto company walor
        wertpapier titre titolo activo ativo station site 名称 股票名称 銘柄名 종목명"""
    ),
    word_set("id key variable series currency market product"),
)

_ADJUSTED = word_set(
    """adj adjusted bereinigt bereinigter angepasst angepasster ajuste ajustee ajustado
    ajustada aggiustata aggiustato rettificata rettificato aangepast aangepaste
    gecorrigeerde skorygowane skorygowany justerad justeret justert oikaistu upravená
    korrigált скорректированная
    调整后收盘价 复权收盘价 調整後終値 終値調整値 수정종가"""
)
_CLOSE = word_set(
    """close closing schluss schlusskurs cloture fermeture cierre chiusura fechamento
    fecho slot slotkoers sluiting zamkniecie zamkniecia stängning slutkurs
    stängningskurs lukkekurs sluttkurs päätös kapanis záró závěr zavírací inchidere
    закрытие закрытия κλείσιμο 收盘 收盘价 收盤 收盤價 終値 종가"""
)
_LAST = word_set(
    """last zuletzt letzter dernier ultimo ultima laatste laatst ostatnio ostatni
    senaste sidste siste viimeisin şimdi посл последняя τελευταία settle settlement
    trdprc 最新价 현재가"""
)
_PRICE = word_set(
    """price prices kurs preis cours prix precio cotizacion prezzo quotazione preco
    cotacao koers prijs cena pris hinta fiyat árfolyam pret цена курс τιμή nav
    kurz prc 价格 價格 单位净值 価格 基準価額 가격"""
)
_OPEN_HIGH_LOW = word_set(
    """open opening high low eröffnung eroeffnung eröffnungskurs erster hoch tief
    höchstkurs tiefstkurs tageshoch tagestief ouverture ouv haut bas apertura abertura
    maximo minimo maxima minima massimo max min hoog laag hoogste laagste
    openingskoers otwarcie otwarcia najwyzszy najnizszy maks maksymalny minimalny
    откр открытие макс мин 开盘 开盘价 開盤 開盤價 最高 最高价 最高價
    最低 最低价 最低價 始値 高値 安値 시가 고가 저가"""
)
_OTHER = word_set(
    """volume volumes vol volumen volumi wolumen volym volumeto volumefrom umsatz stück
    stücke obrot turnover объём cap marketcap mcap capitalization supply change chg
    var variation variacion variazione variacao veränderung zmiana изм pct percent
    dividend dividends div split splits coefficient factor gains trades tradecount
    count transactions vwap average avg weighted prev previous vortag anterior veille
    spread openint interest tickvol qty quantity ignore 成交量 成交额 涨跌幅
    涨跌额 出来高 前日比 거래량 거래대금 등락률"""
)
_RETURN = word_set(
    """return returns ret logreturn logreturns logret rendite rendement rendimiento
    rendimento rentabilidad retorno zwrot"""
)
_FILLER = word_set(
    "px de di del du da of the in value daily dly log bid ask mid official"
)
# Words of a field that are also common in the names of indices and funds.
IN_NAMES = word_set(
    """cap average weighted vol factor dividend high low max min maximum minimum open
    interest spread supply change"""
)
# What charts and screeners put beside a price, in capitals as tickers are.
INDICATORS = word_set(
    """sma ema wma ma rsi macd atr adx obv cci roc mfi bb sar pe pb eps oi iv ytm ytd
    ttm aum dy"""
)
# The last word of the label of a column of qualifiers, such as peak_cd.
QUALIFIER = word_set("cd code codes flag flags qualifier qualifiers qual qc status")
VALUE = word_set("value obs wert valeur valor valore waarde wartosc")
_SHORT_FOR_ADJUSTED = re.compile(r"\b(?:[Bb]er|[Aa]gg|[Aa]j|[Rr]ett|[Jj]ust)\.")
_RUN_TOGETHER = re.compile(
    r"(adj|adjusted|)(close|closing|last|open|high|low|)(price|)(adj|usd|eur|)"
)

# Databases drop the vowels, as in Clsprc.
_CONTRACTED = re.compile(r"(cls|opn|hi|lo)(?:prc|pric|price|px)")
_IN_FULL = {"cls": "close", "opn": "open", "hi": "high", "lo": "low"}


class Field(IntEnum):
    """What a column of numbers holds. Of two prices, the greater is preferred.

    `OTHER` is known not to be a price, as a volume is.
    """

    UNKNOWN = 0
    OTHER = 1
    OPEN_HIGH_LOW = 2
    RETURN = 3
    PRICE = 4
    LAST = 5
    CLOSE = 6
    ADJUSTED = 7


class Label(NamedTuple):
    """A label such as ``AAPL.Close``, split into its field and its asset."""

    field: Field
    asset: str


_FIELDS = (
    (Field.RETURN, _RETURN),
    (Field.OTHER, _OTHER),
    (Field.OPEN_HIGH_LOW, _OPEN_HIGH_LOW),
    (Field.CLOSE, _CLOSE),
    (Field.LAST, _LAST),
    (Field.PRICE, _PRICE),
)
NOT_A_NAME = _ADJUSTED.union(_FILLER, *(known for _, known in _FIELDS))
_WORD = re.compile(r"[A-Z]?[a-z]+(?=[A-Z])|[^\W\d_]+")


def _parts(word: str) -> list[str]:
    """Fold a word, and split it if it is several known words run together."""
    word = fold(word)
    if match := _CONTRACTED.fullmatch(word):
        return [_IN_FULL[match[1]], "price"]
    match = _RUN_TOGETHER.fullmatch(word)
    return [part for part in match.groups() if part] if match else [word]


@lru_cache(maxsize=4096)
def words(label: str) -> frozenset[str]:
    """Split a label at punctuation, digits and inner capitals, and fold each word.

    ``AAPL.AdjClose`` has the words aapl, adj and close.
    """
    found = _WORD.findall(unicodedata.normalize("NFC", label))
    return frozenset(part for word in found for part in _parts(word))


def names_time(label: str) -> bool:
    """Tell whether a label announces dates or times."""
    return bool(words(label) & TIME) or fold(label).replace(" ", "") in TIME


def symbol_rank(label: str) -> int | None:
    """Rank a label as that of a column of asset names; 0 is the surest."""
    found = words(label)
    return next((i for i, known in enumerate(_SYMBOLS) if found & known), None)


@lru_cache(maxsize=4096)
def parse_label(label: str) -> Label:
    """Find the field that a label names, and the asset if it names one too.

    ``BTC Close`` gives `Field.CLOSE` and "BTC", and ``Close`` gives it and "". A label
    with no known word is all asset.
    """
    # A label copied from a web page may run on into a sentence that explains it.
    opening = label.split()[:2]
    sentence = label.endswith(".") and len(label.split()) > 5
    if sentence and words(" ".join(opening)) <= NOT_A_NAME:
        return parse_label(" ".join(opening))
    if words(label) & _CLOSE:
        label = _SHORT_FOR_ADJUSTED.sub("adj ", label)
    found = words(label)
    field = next((f for f, known in _FIELDS if found & known), Field.UNKNOWN)
    if field != Field.RETURN and "%" in label:
        field = Field.OTHER
    if field == Field.RETURN and found & {"total", "tot"}:
        field = Field.UNKNOWN  # A total return index is a price.
    if found & _ADJUSTED and (field == Field.UNKNOWN or field >= Field.PRICE):
        field = Field.ADJUSTED
    if field == Field.UNKNOWN:
        return Label(field, label)
    rest = unicodedata.normalize("NFC", label)
    rest = _WORD.sub(lambda m: "" if _parts(m[0])[0] in NOT_A_NAME else m[0], rest)
    rest = re.sub(r"[(\[](\w+)[)\]]", _drop_currency, rest)
    rest = re.sub(r"^\d[a-z]?\. ", "", rest).strip(" _.,:;-/*<>()[]'\"$€£")
    return Label(field, "" if re.fullmatch(r"\d", rest) else " ".join(rest.split()))


def _drop_currency(match: re.Match[str]) -> str:
    """Remove a word in brackets if it is a currency."""
    return "" if fold(match[1]) in CURRENCIES else match[0]


def count_known(text: str) -> int:
    """Count the words with letters beyond ASCII that a header might hold."""
    foreign = {fold(w) for w in re.findall(r"[^\W\d_]+", text) if not w.isascii()}
    return len(foreign & (NOT_A_NAME | TIME | CURRENCIES))
