# ruff: noqa: E501, RUF001
"""Made-up exports in the shapes of brokers' and funds' files."""

import dataclasses
import json
import random
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skcopula as sk
from tests.prices.formats.test_mutations import mutate

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
PRICES = pd.DataFrame({"AAA": [9, 10.0], "BB-B": [19, 20.0], "7203.T": [29, 30.0]})
# Each holds 1,500 of AAA and is short 400 of BB-B, and any cash is 50.
SHAPES = {
    "summary above": "Account Summary\nAccount,Net Account Value,Total Gain $\nMine -1234,1150,3\n\nSymbol,Security type(s),Sort by\n,All,Asc\n\nSymbol,Last Price $,Change %,Qty #,Price Paid $,Total Gain $,Value $\nAAA,10,0.1,150,8,300,1500\nBB.B,20,0.2,-20,21,20,-400\nCASH,,,,,,50\nTOTAL,,,,,320,1150\n\nGenerated at Jun 30 2025",
    "parentheses": 'COB Date,Security #,Symbol,CUSIP #,Security Description,Account #,Quantity,Price ($),Value ($)\n6/30/2025,00380,AAA,00000X101,A INC,11X-22Y33,150,10.00,"1,500.00"\n6/30/2025,00381,BBB,00000X102,B INC,11X-22Y33,(20),20.00,(400.00)\n6/30/2025,00382,--,990000000,BANK DEPOSIT PROGRAM,11X-22Y33,50,1.00,50.00',
    "rates and lots": "ClientAccountID,CurrencyPrimary,FXRateToBase,AssetClass,Symbol,UnderlyingSymbol,Quantity,MarkPrice,PositionValue,CostBasisMoney,Side,LevelOfDetail\nU0000001,EUR,1,STK,AAA,AAA,150,10,1500,1200,Long,SUMMARY\nU0000001,EUR,1,STK,AAA,AAA,150,10,1500,1200,Long,LOT\nU0000001,USD,0.8,STK,BB B,BB B,25,20,500,510,Short,SUMMARY",
    "sections": "MTM,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Current Price\nMTM,Data,Stocks,AAA,1,150,10\nOpen Positions,Header,Currency,Symbol,Quantity,Close Price,Value\nOpen Positions,Data,USD,AAA,150,10,1500\nOpen Positions,Data,USD,BB B,-20,20,-400\nOpen Positions,Total,USD,,,,1100\nFees,Header,Subtitle,Amount\nFees,Data,Other,1,2,3,4",
    "local values": 'Produkt,Symbol/ISIN,Anzahl,Schlußkurs,Wert,,Wert in EUR\nCASH & CASH FUND & FTX CASH (EUR),,,,EUR,"50,00","50,00"\nA,AAA,150,"11,00",USD,"1650,00","1500,00"\nB,BB-B,-20,"20,00",EUR,"-400,00","-400,00"',
    "swedish": "Kontonummer;Namn;Kortnamn;Volym;Marknadsvärde;GAV (SEK);Valuta;Typ\n1234567;A;AAA;15;1500,00;90,10;USD;STOCK\n1234567;B;BB B;-20;-400,00;21,00;SEK;STOCK",
    "nordic": "Namn\tValuta\tAntal\tGAV\tIdag %\tSenaste kurs\tBelåningsvärde SEK\tVärde\tVärde SEK\tAvkast. %\nAAA\tUSD\t15\t8,1\t0,5\t10\t900\t150\t1 500\t2\nBB B\tSEK\t-20\t21\t0,5\t20\t0\t-400\t-400\t3",
    "german": "Depotübersicht vom 30.06.2025\n\nStück/Nom.;Bezeichnung;WKN;Währung;Akt. Kurs;Wert in EUR;Kaufkurs in EUR;Kaufwert in EUR\n150;AAA;A00001;EUR;10,00;1.500,00;8,00;1.200,00\n20-;BB-B;A00002;EUR;20,00;400,00-;21,00;420,00-\n\nDepotwert;EUR;1.100,00",
    "french": 'name;isin;quantity;buyingPrice;lastPrice;intradayVariation;amount;amountVariation;variation\nAAA;FR0000000001;150,00;8,00;10,00;0,5;"1 500,00";300,00;25,00\nBB-B;FR0000000002;-20,00;21,00;20,00;0,1;-400,00;20,00;4,76',
    "pence": 'Client Number:,1234567\nStock value:,"1,100.00"\n\nCode,Stock,Units held,Price (pence),Value (£),Cost (£),Gain/loss (%)\nAAA,A plc,150,"1,000.00","1,500.00","1,200.00",25\nBB.B,B plc,-20,"2,000.00",-400.00,-420.00,5\n,Totals,,,"1,100.00",780.00,',
    "cost first": "Stock Name,ISIN,Quantity,Average buy price,Buy value,Closing price,Closing value,Unrealised P&L\nA Ltd (AAA),INE000A01001,150,8,1200,10,1500,300\nNSE:BB-B,INE000A01002,-20,21,-420,20,-400,20",
    "japanese": '■資産合計欄\n,時価評価額[円],前日比[円]\n資産合計,"1,100",+5\n\n種別,銘柄コード・ティッカー,銘柄,口座,保有数量,平均取得価額,現在値,時価評価額[円],時価評価額[外貨],評価損益[円]\n米国株式,AAA,エー,特定,150,8,10,"1,500",10 USD,+300\n米国株式,BB-B,ビー,特定,20,21,20,▲400,3 USD,+20',
    "two accounts": "株式（特定預り）\n\n銘柄コード,銘柄名称,保有株数,売却注文中,取得単価,現在値,取得金額,評価額,評価損益\nAAA,エー,150,,8,10,1200,1500,+300\n\n株式（NISA預り）合計\n\n評価額合計,評価損益合計\n-400,+20\n\n銘柄コード,銘柄名称,保有株数,売却注文中,取得単価,現在値,取得金額,評価額,評価損益\nBB-B,ビー,-20,,21,20,-420,-400,+20",
    "fund": 'date,fund,company,ticker,cusip,shares,market value ($),weight (%)\n06/30/2025,FND,A INC,AAA UW,00000X101,150,"$1,500.00",130.43%\n06/30/2025,FND,B INC,BB/B,00000X102,-20,-$400.00,-34.78%\n06/30/2025,FND,GOVT MONEY MARKET,,X0000,50,$50.00,4.35%\n"Holdings may change, at any time."',
    "classes": "Bestand;Name;Symbol;Kurs;Marktwert;Anteil in %\n;Summe;;;1.150,00;100,00\n150;A AG;AAA.DE;10,00;1.500,00;130,43\n-20;B AG;BB-B;20,00;-400,00;-34,78\n;Verrechnungskonto;;;50,00;4,35",
    "unknown language": "Qa;Qb;Qc;Qd;Qe;Qf\nAAA;150;8,00;1200,00;10,00;1500,00\nBB-B;-20;23,00;-460,00;20,00;-400,00\nQg;;;740,00;;1100,00",
    "side": "Ticker,Side,Shares,Term\nAAA,Long,100,Short\nAAA,Long,50,Long\nBB-B,Short,20,Long",
    "short section": "Symbol,Quantity,Value\nAAA,150,1500\nShort positions\nBB-B,20,400",
    "cost is no value": "Symbol,Shares,Avg cost,Amount\nAAA,150,8,1200\nBB-B,-20,21,-420",
    "a value is lacking": "Symbol,Shares,Market Value\nAAA,150,1500\nBB-B,-20,--",
    "every column summed": "Symbol,Price,Shares\nAAA,10,150\nBB-B,20,-20\nTotal,30,130",
    "a letter for a type": "Symbol,Type,Value\nAAA,S,1500\nBB-B,S,-400",
    "later table": "Symbol,Shares,Price,Value\nAAA,150,10,1500\nBB-B,-20,20,-400\n\nQa,Qb,Qc,Qd\nAAA,1,2,3",
}
ENCODINGS = {"japanese": "cp932", "two accounts": "cp932", "nordic": "utf-16"}
ENCODINGS |= dict.fromkeys(["swedish", "german", "pence"], "cp1252")


@pytest.fixture(scope="module")
def prices():
    return sk.read_prices(CASES / "prices.csv")


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.filterwarnings("error")
def test_the_samples(name, prices):
    expected = EXPECTED[name]
    if "message names" in expected:
        with pytest.raises(ValueError, match=expected["message names"]):
            sk.read_holdings(CASES / name, prices)
        return
    book = sk.read_holdings(CASES / name, prices)
    amounts = pd.Series(expected["amounts"])
    if expected["unit"] == "quantity":
        amounts = amounts * prices.iloc[-1][amounts.index]
    assert book.unit == expected["unit"].replace("quantity", "money")
    assert book.amounts.to_dict() == pytest.approx(amounts.to_dict())
    assert book.cash == pytest.approx(expected["cash"])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.filterwarnings("error")
def test_other_shapes_and_languages(write, shape):
    path = write(SHAPES[shape], encoding=ENCODINGS.get(shape, "utf-8"))
    book = sk.read_holdings(path, PRICES)
    has_cash = shape in (
        "summary above",
        "parentheses",
        "local values",
        "fund",
        "classes",
    )
    assert book.amounts.to_dict() == pytest.approx({"AAA": 1500, "BB-B": -400})
    assert (book.unit, book.cash) == ("money", 50 if has_cash else 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Symbol,Cost Basis\nAAA,5\nBB-B,6", "not the size of a holding"),
        ("Symbol,Price,Gain\nAAA,5,1\nBB-B,6,1", "not the size of a holding"),
        ("Symbol,Value,Currency\nAAA,5,USD\nBB-B,6,EUR", "several currencies"),
        ("Symbol,Shares,Currency\nAAA,5,USD\nBB-B,6,EUR", "several currencies"),
        ("Symbol,Value\nAAA,$5\nBB-B,€6", "'EUR', 'USD'"),
        ("AAA,0.25\nBB-B,0.25\nZZ,0.5", r"'ZZ' \(50.0% of the book"),
        ("AAA,0.5\nTotal Bond Market,0.3\nCash Cows,0.2", "Bond Market.*Cows.* 50.0%"),
        ("Symbol,Type,Value\nAAA,Stock,90\nAAA,Option,10", r"'AAA' \(10.0%"),
        ("Symbol,Shares\nAAA,9\nZZ,1", "'ZZ' .of unknown value"),
        ("Symbol,Long Qty,Short Qty\nAAA,5,0\nBB-B,0,6", "net quantity"),
        ("Symbol,Value\nAAA,9\n7203.HK,1", "'7203.HK'"),
        ("Symbol,Trans Code,Quantity\nAAA,Buy,9\nAAA,SPL,1", "list of transactions"),
    ],
)
def test_what_cannot_be_right_is_refused(write, text, message):
    with pytest.raises(ValueError, match=message):
        sk.read_holdings(write(text), PRICES)


def test_a_name_that_fits_two_listings_is_not_guessed(write):
    prices = PRICES.set_axis(["AAA.L", "AAA.AS", "BB"], axis=1)
    with pytest.raises(ValueError, match=r"any of 'AAA\.L', 'AAA\.AS'"):
        sk.read_holdings(write("AAA,0.5\nBB,0.5"), prices)


def test_plain_weights_stay_as_given_and_columns_can_be_named(write):
    assert (
        sk.read_holdings(write("Ticker,Weight\nAAA,60\n7203,40"), PRICES).amounts.sum()
        == 100
    )
    path = write("x,y,z\nAAA,1,2\nBB-B,3,4")
    assert list(sk.read_holdings(path, PRICES, quantity_column="z").amounts) == [20, 80]
    assert list(sk.read_holdings(path, PRICES, weight_column=2).amounts) == [1, 3]


def test_the_last_price_is_the_last_valid_one_in_any_frame(write):
    polars = pytest.importorskip("polars")
    columns = {"AAA": [9.0, 10.0, np.nan], "7203.T": [1.0, 2.0, 3.0]}
    for frame in (pd.DataFrame(columns), polars.DataFrame(columns)):
        with pytest.warns(sk.DataWarning, match="different currencies"):
            book = sk.read_holdings(write("ticker,shares\nAAA,2\n7203,5"), frame)
        assert list(book.amounts) == [20, 15]


def test_a_book_is_frozen_and_shows_names_as_text_and_no_account(write):
    text = "Account,Name,Value\nZ12345678,AAA,80\nZ12345678,<b>x</b>,10\nZ12345678,Loan Z12345678,10"
    with pytest.warns(sk.DataWarning, match="20.0% of the book") as caught:
        book = sk.read_holdings(
            write(text, "Z12345678.csv"), PRICES, skip_unpriced=True
        )
    assert book.left_out.to_dict() == {"<b>x</b>": 10, "Loan ***": 10}
    assert "12345678" not in f"{book} {caught[0].message}"
    assert "<b>x" not in book._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        book.cash = 1


def test_a_history_is_not_summed_in_silence(write):
    path = write("Date,Symbol,Value\n2024-01-31,AAA,5\n2024-02-29,AAA,6")
    with pytest.warns(sk.DataWarning, match="several dates"):
        sk.read_holdings(path, PRICES)


def test_one_holding_needs_no_final_line_feed(write):
    assert sk.read_holdings(write("ticker,shares\nAAA,5"), PRICES).amounts["AAA"] == 50


def test_too_many_rows_are_refused(write):
    with pytest.raises(ValueError, match="too many rows"):
        sk.read_holdings(write("AAA,1\n" * 50_001), PRICES)


@pytest.mark.slow
def test_a_damaged_file_gives_holdings_or_a_clear_error(write, prices):
    rng = random.Random(0)
    samples = [((CASES / name).read_bytes(), prices) for name in EXPECTED]
    samples += [(text.encode(), PRICES) for text in SHAPES.values()]
    for data, table in samples * 20:
        path = write(mutate(data, rng))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", sk.DataWarning)
            try:
                book = sk.read_holdings(path, table, skip_unpriced=True)
            except ValueError as error:
                message = str(error)
            else:
                assert np.isfinite([*book.amounts, book.cash]).all()
                continue
        assert path.name in message
