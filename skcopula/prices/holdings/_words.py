# ruff: noqa: RUF001
"""What the labels and the names in a file of holdings mean, in the main languages."""

import re
from enum import Enum, auto
from functools import lru_cache

from skcopula.prices.parsing._labels import CURRENCIES, count_known, fold


class Role(Enum):
    """What a column holds, by its label."""

    SYMBOL = auto()
    CODE = auto()  # An ISIN, a CUSIP or the like.
    NAME = auto()
    MARKET_VALUE = auto()
    VALUE = auto()  # Money, which may yet be a cost or a payment.
    WEIGHT = auto()
    PERCENT = auto()  # Of something that the label does not say.
    QUANTITY = auto()
    POSITION = auto()  # A name, a count of shares or a weight.
    PRICE = auto()
    CURRENCY = auto()
    RATE_TO_BASE = auto()
    KIND = auto()
    ACCOUNT = auto()
    TRADE = auto()  # Found in lists of transactions.
    OTHER = auto()  # Known to be no holding's size: a cost, a gain, a date.
    UNKNOWN = auto()


@lru_cache(maxsize=2**14)
def plain(text: str) -> str:
    """Reduce a cell to folded words: ``MarketValue ($)`` becomes ``market value``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200])
    return " ".join(re.findall(r"[^\W_]+|%", fold(spaced)))


def _terms(text: str) -> re.Pattern[str]:
    """Make a pattern that finds any of some terms in a `plain` text.

    In a term, ``_`` is a space, and ``*`` at an end lets the word go on. Chinese,
    Japanese and Korean terms are found within words.
    """
    patterns = []
    for term in fold(text).split():
        pattern = term.strip("*").replace("_", " ?")
        is_spaced = term.strip("*")[0] < "\u1100"
        if is_spaced and not term.startswith("*"):
            pattern = r"(?<!\w)" + pattern
        if is_spaced and not term.endswith("*"):
            pattern += r"(?!\w)"
        patterns.append(pattern)
    return re.compile("|".join(sorted(patterns, key=len, reverse=True)))


_WEIGHT = _terms(
    """*weight *weights weighting* weightage wt wgt *allocation* *exposure* *gewicht*
    poids peso* ponder* waga weging vikt vægt vekt paino andel anteil depotanteil udział
    ağırlık вес доля 比率 構成比 权重 權重 占比 比重 比例 비중"""
)
PERCENT = _terms("*%* percent* pct prozent* procent* pourcent* porcent* yüzde")
_TRADE = _terms(
    """trade_date settle_date settlement* transaction* trans_code proceeds commission*
    comm xfer activity_date buchungstag ausführung* transaktion* 約定日 受渡日"""
)
_OTHER = _terms(
    """cost* basis book paid invested purchase* buy buying bought acqui* avg average
    gain* loss* profit* p_l pl pnl g_l unreal* realized realised result* return*
    change* chg chng variation* performance yield* dividend* div income interest
    accru* coupon fee* tax* date time term period prior open opening high low limit
    strike cap outstanding pledged discrepant underlying margin beta rating
    einstand* kauf* anschaff* gewinn* verlust* *änderung* entwicklung* *datum diff*
    *rendite revient pru pam achat* plus_value* moins_value* pv latent*
    coste costo custo compra medio médio ganancia* beneficio* plusval* lucro rentab*
    variaz* variaci* carico utile aankoop* kostprijs gak winst* rendement gav
    inköp* anskaff* avkast* afkast* kostpris belån* hankinta* tuotto* zakup* zysk*
    zmiana maliyet покупки прибыль 取得 損益 前日 前月 注文 成本 盈亏 盈虧 涨跌 漲跌
    매입 손익 수익률"""
)
_MARKET_VALUE = _terms(
    """market_val* mkt_val* mv cur_val* curr_val* current_val* present_val* closing_val*
    position_val* ending_val* fair_val* valuation kurswert marktwert depotwert
    aktueller_wert valorisation valeur_de_marché valeur_actuelle valor_de_mercado
    valor_actual valor_atual valoración controvalore valore_di_mercato marktwaarde
    huidige_waarde marknadsvärde markedsværdi markedsverdi markkina_arvo
    wartość_rynkowa piyasa_değeri рыночная_стоимость 評価額 評価金額 市值 평가금액"""
)
_VALUE = _terms(
    """value values amount balance worth notional wert gesamtwert betrag valeur montant
    valor importe saldo valore importo waarde bedrag värde værdi verdi arvo wartość
    hodnota érték değer tutar стоимость сумма αξία 金額 金额 금액"""
)
_PRICE = _terms(
    """price* px ltp cmp nav quote per_share per_unit *kurs *preis cours prix precio
    cotiza* prezzo quotazione preço cotação *koers prijs *pris hinta *kurssi cena fiyat
    liquidati* цена 現在値 基準価額 株価 単価 价 價格 현재가"""
)
_QUANTITY = _terms(
    """quantity qty shares units nominal* par face stück* stk anzahl menge bestand
    anteile quantité qté nombre_de cantidad títulos acciones participaciones quantità
    quantidade qtd qtde aantal stuks antal antall volym määrä kpl ilość liczba počet
    množství darab adet количество кол_во ποσότητα 数量 數量 株数 口数 股数 股數 持股
    수량"""
)
_SYMBOL = _terms(
    """*symbol* symbool simbolo sembol *ticker* ric epic tidm kortnamn kürzel
    mnémo* тикер ティッカー コード 代码 代號 代碼 코드"""
)
_CODE = _terms("isin cusip sedol wkn figi valoren identifier code código codice kod")
_NAME = _terms(
    """name names asset assets security instrument* description product* stock stocks
    company fund investment issuer slice coin scrip bezeichnung wertpapier* produkt*
    titel aktie nom libellé produit titre nombre producto descripción nome titolo
    prodotto descrizione strumento produto ativo activo naam omschrijving fonds namn
    navn värdepapper nimi nazwa walor název hisse название наименование инструмент
    銘柄 ファンド 名称 名稱 종목"""
)
ACCOUNT = _terms(
    """account* acct* a_c client* customer folio konto* depot depotnummer depotnr compte
    cuenta conto conta rekening* rachunek счет 口座 账户 帳號 계좌"""
)
_CURRENCY = _terms(
    """currency ccy curr *währung devise divisa moneda moeda valuta valuutta waluta
    měna валюта 通貨 币种 幣別 통화"""
)
_KIND = _terms(
    """type class category sector typ art gattung anlageklasse tipo classe catégorie
    soort put_call 種別 类型"""
)
# The first that is found in a label gives its role.
_ROLES = (
    (_TRADE, Role.TRADE),
    (_OTHER, Role.OTHER),
    (_WEIGHT, Role.WEIGHT),
    (PERCENT, Role.PERCENT),
    (_MARKET_VALUE, Role.MARKET_VALUE),
    (ACCOUNT, Role.ACCOUNT),
    (_terms("rate_to_base"), Role.RATE_TO_BASE),
    (_terms("fx rate wechselkurs devisenkurs valutakurs 為替"), Role.OTHER),
    (_KIND, Role.KIND),
    (_SYMBOL, Role.SYMBOL),
    (_PRICE, Role.PRICE),
    (_QUANTITY, Role.QUANTITY),
    (_VALUE, Role.VALUE),
    (_CURRENCY, Role.CURRENCY),
    (_CODE, Role.CODE),
    (_NAME, Role.NAME),
    (_terms("position* pos holding* posición posizione positie"), Role.POSITION),
    (
        _terms("last close closing mark senast* siste seneste dernier último"),
        Role.PRICE,
    ),
)

# Words in a label.
LOCAL = _terms("local* lokal* notional 外貨")
AS_OF = _terms("date as_of as_of_date report_date datum stichtag fecha data")
BASE = _terms("base reporting")
THOUSANDS = _terms("000 000s x_1000 thousands")
FUND = _terms("fund* etf fonds index holdings constituents")
SIDE = _terms(
    """side direction long_short l_s buy_sell b_s type typ position action trans_code
    richtung sens 売買"""
)

# Words in a row.
SHORT = _terms("short shorts sht s leerverkauf court corto 売建")
SALE = _terms("sell sold sale sell_short verkauf vente venta vendita verkoop sälj 売")
PURCHASE = _terms("buy bought b buy_to_cover kauf achat compra acquisto koop köp 買")
TOTAL = _terms(
    """total totals totale totali totaal totalt totaux sub_total sum summe zwischensumme
    gesamt gesamtsumme gesamtwert depotwert suma summa somme razem yhteensä i_alt celkem
    toplam итого всего 合計 合计 总计 總計 小計 합계"""
)
CASH = _terms(
    """cash pending_activity sweep deposit deposits barmittel bargeld barbestand
    liquidität guthaben kontostand verrechnungskonto kasse liquidités espèces efectivo
    liquidez liquidità contanti caixa contant* liquiditeiten kontant* likvid* kassa
    käteinen gotówka nakit денежные_средства 現金 现金 預り金 현금 예수금"""
)
MONEY_MARKET = _terms(
    """money_market* money_mkt mmkt mmf money_fund cash_reserves cash_fund geldmarkt*
    monétaire monetario bank_deposit deposit_sweep insured_deposit mrf 货币基金"""
)
CURRENCY_NAME = _terms(
    " ".join(sorted(CURRENCIES - {"元", "円"}))
    + " dollar dollars pound sterling yen franc rupee"
)
# These may stand beside a word for a total or for cash, and change nothing.
FILLER = _terms(
    """and or in of the at all grand net account accounts portfolio position positions
    holdings investments equivalents balance value market assets other derivatives
    available settled core ftx fund us u_s stocks equities long short général du de
    portefeuille cartera portafoglio depot 外貨 資産"""
)
OPTION = _terms("option options opt fop warrant* optionsschein* put puts call calls")
BOND = _terms("bond bonds fixed_income anleihe* obligation* obbligazion* note notes")
SHARE = _terms("equity equities stock stocks stk etf etfs aktie* action actions")


@lru_cache(maxsize=2**14)
def role_of(label: str) -> Role:
    """Tell what the column under a label holds."""
    words = plain(label)
    # Anything longer is a sentence.
    if len(words) > 60:
        return Role.UNKNOWN
    return next((role for terms, role in _ROLES if terms.search(words)), Role.UNKNOWN)


def says_only(terms: re.Pattern[str], text: str) -> bool:
    """Tell whether a cell has one of the terms, and no other word that matters.

    ``Account Total`` says only a total, and ``Total Bond Market`` does not.
    """
    rest, count = terms.subn(" ", plain(text))
    return bool(count) and not FILLER.sub("", CURRENCY_NAME.sub("", rest)).strip()


def count_labels(text: str) -> int:
    """Count the known labels that are not ASCII, to judge a guess at a code page."""
    cells = {cell for cell in re.split(r'[,;|\t\r\n"]', text) if not cell.isascii()}
    words = {word for cell in cells for word in cell.split() if not word.isascii()}
    known = [word for word in words if _is_spelt_out(word)]
    return count_known(text) + len(known)


def _is_spelt_out(word: str) -> bool:
    """Tell whether a word is known, and its letters beyond ASCII help to make it so."""
    bare = re.sub(r"[^\0-\x7f]", " ", word)
    return role_of(word) not in (Role.UNKNOWN, role_of(bare))
