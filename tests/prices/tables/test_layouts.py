"""The same made-up prices, laid out as different vendors and programs would."""

import numpy as np
import pandas as pd
import pytest

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices, read_table

DATES = pd.to_datetime(["2021-03-11", "2021-03-12", "2021-03-15", "2021-03-16"])
CLOSE = [1012.5, 1003.25, 1020.75, 998.5]
OPEN = [1001.5, 1012.0, 1003.5, 1021.0]
OTHER = [52.5, 51.25, 53.5, 54.75]


def render(header, row, footer="", comma=False):
    def number(value):
        return str(value).replace(".", ",") if comma else str(value)

    lines = [header] if header else []
    for i, (d, c, o, x) in enumerate(zip(DATES, CLOSE, OPEN, OTHER, strict=True)):
        numbers = {"c": c, "o": o, "x": x, "h": max(c, o) + 4, "l": min(c, o) - 3}
        numbers |= {"raw": 2 * c, "ro": 2 * o, "rh": 2100.5, "rl": 1900.5}
        cells = {name: number(value) for name, value in numbers.items()}
        times = {"d": d.to_pydatetime(), "s": int(d.timestamp()), "serial": 44266}
        times["serial"] += (d - DATES[0]).days
        lines.append(row.format(i=i + 1, v=7000 + 13 * i, **times, **cells))
    return "\n".join([*lines, footer]).replace(" 00:00:00", "")


OHLC = "{d},{o},{h},{l},{c},{v}"
SINGLE = {
    "adjusted": ("Date,Close,Adj Close,Volume", "{d},{raw},{c},{v}"),
    "case and spaces": (" DATE , open , CLOSE ", " {d} , {o} , {c} "),
    "snake": ("timestamp,close,adjusted_close,split_coefficient", "{d},{raw},{c},1.0"),
    "camel": (
        "date,close,adjClose,adjHigh,divCash",
        "{d}T00:00:00.000Z,{raw},{c},{h},0",
    ),
    "numbered": ("date,1. open,4. close,5. adjusted close", "{d},{o},{raw},{c}"),
    "currency": (
        "timestamp,open (USD),close (USD),market cap (USD)",
        "{d},{o},{c},{v}",
    ),
    "run together": ("time,CapMrktCurUSD,PriceUSD", "{d},{v},{c}"),
    "letters": ("t,o,h,l,c,v", "{s}000,{o},{h},{l},{c},{v}"),
    "previous": ("Date,Prev Close,Last Price,Close Price", "{d:%d-%b-%Y},{o},{h},{c}"),
    "indicator": ("Date,Close,Close EMA,RSI", "{d},{c},{o},{x}"),
    "close time": ("Open time,Close,Close time", "{s}000,{c},{s}999"),
    "brackets": ("<DATE>\t<OPEN>\t<CLOSE>\t<VOL>", "{d:%Y.%m.%d}\t{o}\t{c}\t{v}"),
    "bars": ("", "{s},{o},{h},{l},{c},{v},17"),
    "bars, low first": ("", "{s},{l},{h},{o},{c},{v}"),
    "bars, close second": ("", "{s}000,{o},{c},{h},{l},{v}"),
    "bars, adjusted": ("", "{d},{ro},{rh},{rl},{raw},{c},{v}"),
    "bars and clock": ("", "{d:%Y.%m.%d},00:00,{o},{h},{l},{c},{v}"),
    "bars, packed time": ("", "{d:%Y%m%d} 170000;{o};{h};{l};{c};0"),
    "no header": ("", "{d},{c}"),
    "title, no header": ("My prices", "{d},{c}"),
    "R": ('"","date","price"', '"{i}",{d},{c}'),
    "R table": ('"Date" "Close"', '"{i}" {d} {c}'),
    "R row names": ('"Open","Close"', '"{d}",{o},{c}'),
    "pandas": (",0", "{d},{c}"),
    "pandas index": (",Unnamed: 0,Date,Value", "{i},{i},{d},{c}"),
    "spaces": ("Date        Close", "  {d}   {c}"),
    "pipes": ("Date|Close", "{d}|{c}"),
    "serial": ("Date,Close", "{serial},{c}"),
    "parts": ("Year,Month,Day,Close", "{d:%Y,%m,%d},{c}"),
    "words": ("Date,Price", '"{d:%a, %b %d, %Y}","${c}"'),
    "short years": ("Date,Close", "{d:%m/%d/%y} 4:00 PM,{c}"),
    "details": ("Start,2021-03-11\nEnd,2021-03-16\nRows,4\n\nDates,PX_LAST", "{d},{c}"),
    "dated title": ("2021-03-17,,\nDate,Open,Close", "{d},{o},{c}"),
    "title with commas": ("Prices, daily, in USD, 2021\nDate,Close", "{d},{c}"),
    "comments": ("# rows: 4\n# Date,Open,Close", "{d},{o},{c}"),
    "units": ("Date,Open,Close\n,USD,USD", "{d},{o},{c}"),
    "total": ("Date,Close", "{d},{c}", "Total,4035\nSource: made up"),
    "footer": ("Date,Close", "{d},{c}", "Downloaded on 17 March 2021"),
    "blank rows": ("Date,Close", "{d},{c}\n,\n  \n"),
    "repeated header": ("Date,Close", "{d},{c}\nDate,Close"),
    "repeated rows": ("Date,Close", "{d},{c}\n{d},\n{d},{c}"),
    "trailing comma": ("Date,Close", "{d},{c},"),
    "trailing comma in header": ("Date,Close,", "{d},{c}"),
    "lines in a cell": ("Date,Note,Close", '{d},"one\ntwo",{c}'),
    "adjusted last": ("date,close,closeadj,closeunadj", "{d},{raw},{c},{raw}"),
    "abbreviated": ("Datum,Schluss,Ber. Schluss", "{d},{raw},{c}"),
    "explained": (
        "Date,Close Close price adjusted for splits.,"
        "Adj Close Adjusted close price adjusted for dividends.",
        "{d},{raw},{c}",
    ),
    "quotes": ("Date,Bid,Ask,Mid", "{d},{l},{h},{c}"),
    "unlabelled extra": ("Date;Open;Close", "{d};{o};{c};{x}"),
    "rows in quotes": ('"Date,Open,Close"', '"{d},{o},{c}"'),
    "two dates": ("Expiry,Trade Date,Settle", "2022-01-0{i},{d},{c}"),
    "packed dates": ("vol,datadate,prc,ret", "{v},{d:%Y%m%d},{c},-0.5"),
    "month names": ("Year,Month,Day,Close", "{d:%Y,%b,%d},{c}"),
    "grouped epoch": ("time;close", "{s:,};{c}"),
    "serial, stacked": ("Price,Close,Open\n,USD,USD\nDate,,", "{serial},{c},{o}"),
    "declared": ("sep=;\nDate;Close", "{d};{c}"),
}
EUROPEAN = [
    ("Datum;Eröffnung;Hoch;Tief;Schlusskurs;Stück", "cp1252"),
    ("Date;Ouv.;Plus Haut;Plus Bas;Clôture;Vol.", "mac_roman"),
    ("Data;Apertura;Massimo;Minimo;Ultimo;Var. %", "utf-16"),
    ("Data;Abertura;Máxima;Mínima;Último;Var%", "cp1252"),
    ("Datum;Open;Hoog;Laag;Slotkoers;Volume", "utf-16-le"),
    ("Data;Otwarcie;Najwyższy;Najniższy;Kurs zamknięcia;Wolumen", "cp1250"),
    ("Fecha;Apertura;Máximo;Mínimo;Cierre ajustado;Volumen", "utf-8-sig"),
    ("Дата;Откр.;Макс.;Мин.;Цена;Объём", "cp1251"),
]
NAMED = {
    "symbol column": ("unix,date,symbol,close", "{s},{d},AAA,{c}"),
    "stacked": ("Price,Close,Open\nTicker,AAA,AAA\nDate,,", "{d},{c},{o}"),
    "stacked, one field": ("Price,Close\nTicker,AAA\nDate,", "{d},{c}"),
    "details": ("Security,AAA\nPeriod,D\n\nDate,PX_LAST,PX_VOLUME", "{d},{c},{v}"),
    "colon": ("Symbol: AAA\nDate,Close", "{d},{c}"),
    "prefix": ("Index,AAA.Open,AAA.Close,AAA.Adjusted", "{d},{o},{raw},{c}"),
    "label": ("DATE,AAA", "{d},{c}"),
    "terminal": ("<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>", "AAA,D,{d:%Y%m%d},000000,{c}"),
    "codes": ("#RIC,Name,Currency,Date,Close", "AAA,Aaa Inc,USD,{d},{c}"),
}
PAIRS = {
    "wide": ("Date,AAA,BBB", "{d},{c},{x}"),
    "trailing comma": ("Date,AAA,BBB,", "{d},{c},{x},"),
    "dates last": ("AAA,BBB,Date", "{c},{x},{d}"),
    "row numbers": (",Date,AAA,BBB", "{i},{d},{c},{x}"),
    "extras": ("Date,Weekday,AAA,BBB,Volume,CCC", "{d},{d:%a},{c},{x},{v},"),
    "units": ("Date,AAA,BBB\n,USD,EUR", "{d},{c},{x}"),
    "groups": (",Coins,Stocks\nDate,AAA,BBB", "{d},{c},{x}"),
    "merged group": (",Price,\nDate,AAA,BBB", "{d},{c},{x}"),
    "index name below": ("Ticker,AAA,BBB\nDate,,", "{d},{c},{x}"),
    "fields first": (
        "Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,",
        "{d},{c},{x},{o},{o}",
    ),
    "tickers first": (
        "Ticker,AAA,AAA,BBB,BBB\nPrice,Open,Close,Open,Close\nDate,,,,",
        "{d},{o},{c},{o},{x}",
    ),
    "merged tickers": (
        ",AAA,,BBB,\nDates,PX_LAST,PX_OPEN,PX_LAST,PX_OPEN",
        "{d},{c},{o},{x},{o}",
    ),
    "suffixes": ("Date,Close_AAA,Volume_AAA,Close_BBB", "{d},{c},{v},{x}"),
    "tuples": ("Date,\"('Close', 'AAA')\",\"('Close', 'BBB')\"", "{d},{c},{x}"),
    "half labelled": ("Date,AAA Price,BBB", "{d},{c},{x}"),
    "side by side": ("AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST", "{d},{c},,{d},{x}"),
    "names over dates": ("AAA,,BBB,", "{d},{c},{d},{x}"),
    "long, total": ("Ticker,Date,Close", "AAA,{d},{c}\nBBB,{d},{x}", "Total,,4247"),
    "long, attributes": (
        "KEY,TIME_PERIOD,OBS_VALUE,DECIMALS",
        "AAA,{d},{c},2\nBBB,{d},{x},2",
    ),
    "long, full width": ("date,ticker,close", "{d},AAA,{c}\n{d},\uff22BB,{x}"),
    "long": ("Date,Ticker,Open,Close", "{d},AAA,{o},{c}\n{d},BBB,{o},{x}"),
    "melted": ("date,variable,value", "{d},AAA,{c}\n{d},BBB,{x}"),
    "long, unknown label": ("date,what,close", "{d},AAA,{c}\n{d},BBB,{x}"),
    "long, no header": ("", "AAA,{d},{c}\nBBB,{d},{x}"),
    "long, untidy": ("symbol,date,close", "AAA,{d},{c}\nBBB ,{d},{x}\naaa,{d},{c}"),
}


def check(prices, expected):
    assert prices.to_dict("list") == expected
    assert list(prices.index) == list(DATES)


@pytest.mark.parametrize("name", SINGLE)
@pytest.mark.filterwarnings("ignore:.*Close EMA")
def test_one_asset(write, name):
    check(read_prices(write(render(*SINGLE[name]))), {"coin": CLOSE})


@pytest.mark.parametrize(("header", "encoding"), EUROPEAN)
def test_european_exports(write, header, encoding):
    text = render(header, "{d:%d.%m.%Y};{o};{h};{l};{c};{v}", comma=True)
    path = write(text.replace("\n", "\r\n"), encoding=encoding)
    check(read_prices(path), {"coin": CLOSE})


@pytest.mark.parametrize("name", NAMED)
def test_a_symbol_names_the_asset(write, name):
    check(read_prices(write(render(*NAMED[name]))), {"AAA": CLOSE})


@pytest.mark.parametrize("name", PAIRS)
def test_two_assets(write, name):
    check(read_prices(write(render(*PAIRS[name]))), {"AAA": CLOSE, "BBB": OTHER})


@pytest.mark.parametrize(
    "names",
    [
        ("LOW", "HD"),
        ("7203", "6758"),
        ("0", "1"),
        ("NA", "T"),
        ("DAY", "COIN"),
        ("MAX", "DIV"),
        ("<script>", "=1+1"),
        ("$x^$", "../x"),
        ("Large Cap", "High Yield"),
        ("S&P 500", "10 Year Note"),
    ],
)
def test_tickers_that_look_like_something_else(write, names):
    prices = read_prices(write(render(",".join(["Date", *names]), "{d},{c},{x}")))
    check(prices, dict(zip(names, [CLOSE, OTHER], strict=True)))


def test_tickers_that_look_like_fields_in_a_wide_file(write):
    path = write(render("Date,AAA,NAV,LOW,BBB", "{d},{c},{o},{o},{x}"))
    check(read_prices(path), {"AAA": CLOSE, "NAV": OPEN, "LOW": OPEN, "BBB": OTHER})


def test_numeric_codes_in_a_long_file(write):
    path = write(render("PERMNO,date,PRC", "107,{d:%Y%m%d},{c}\n593,{d:%Y%m%d},{x}"))
    check(read_prices(path), {"107": CLOSE, "593": OTHER})


def test_side_by_side_tables_keep_their_own_dates(write):
    text = (
        "Date,AAA,Date,BBB\n2021-03-11,1.5,2021-03-12,7.5\n"
        "2021-03-12,2.5,2021-03-15,8.5\n2021-03-15,3.5,,\n"
    )
    assert read_prices(write(text)).dropna().to_numpy().tolist() == [
        [2.5, 7.5],
        [3.5, 8.5],
    ]


@pytest.mark.parametrize("column", ["Open", " open ", 2, "2"])
def test_price_column(write, column):
    path = write(render("Date,Open,High,Low,Close,Volume", OHLC))
    check(read_prices(path, price_column=column), {"coin": OPEN})


def test_price_column_in_a_mix_of_files(write):
    polish = write(render("Data,Otwarcie,Zamkniecie", "{d},{o},{c}"), "a.csv")
    english = write(render("Date,Close,Adj Close", "{d},{o},{c}"), "b.csv")
    wide = write(render("Date,CCC,DDD", "{d},{c},{x}"), "c.csv")
    prices = read_prices(polish, english, wide, price_column="Close")
    check(prices, {"a": CLOSE, "b": OPEN, "CCC": CLOSE, "DDD": OTHER})


def test_rows_that_are_fields(write):
    rows = "{d},open,{o}\n{d},close,{c}\n{d},volume,{v}"
    check(read_prices(write(render("date,field,value", rows))), {"close": CLOSE})


def test_an_isin_is_not_a_sum_in_francs(write):
    prices = read_prices(write(render("", "FR0000120271;{d};{c}", comma=True)))
    assert prices.to_numpy().T.tolist() == [CLOSE]


@pytest.fixture
def bars():
    rng = np.random.default_rng(0)
    path = 100 * np.exp(rng.normal(0, 0.01, 61).cumsum())
    frame = pd.DataFrame(
        {"o": path[:-1] + rng.normal(0, 0.1, 60), "c": path[1:]},
        pd.bdate_range("2021-03-01", periods=60),
    )
    high, low = frame.max(axis=1) + 0.2, frame.min(axis=1) - 0.2
    return frame.assign(h=high, l=low, v=rng.uniform(1e3, 1e4, 60)).round(2)


@pytest.mark.parametrize("order", ["ohlcv", "cohlv", "vchlo", "lhocv"])
@pytest.mark.parametrize("step", [1, -1])
def test_the_close_is_found_by_its_values(write, bars, order, step):
    prices = read_prices(write(bars[list(order)][::step].to_csv(header=False)))
    assert prices.to_dict() == {"coin": bars["c"].to_dict()}


def test_bars_in_an_unknown_language_are_not_four_assets(write, bars):
    labels = ["Pembukaan", "Terakhir", "Tertinggi", "Terendah", "Jumlah"]
    path = write(bars.to_csv(header=labels))
    with pytest.raises(ValueError, match=r"no closing price.*--price-column"):
        read_prices(path)
    assert read_prices(path, price_column="Terakhir").iloc[0, 0] == bars.c.iloc[0]


def test_assets_that_keep_their_order_are_not_bars(write, bars):
    wide = pd.DataFrame({"Top": 1.25 * bars.c, "Up": bars.c, "Down": bars.o})
    assert read_prices(write(wide.assign(Floor=0.8 * bars.c).to_csv())).shape == (60, 4)


def test_date_column(write):
    path = write(render("Booked,Traded,Close", "2022-01-0{i},{d},{c}"))
    check(read_prices(path, date_column="traded"), {"coin": CLOSE})


@pytest.mark.parametrize(
    ("header", "row", "encoding"),
    [
        ("日期,开盘,收盘,最高,最低,成交量", "{d},{o},{c},{h},{l},{v}", "gbk"),
        ("日期,開盤價,最高價,最低價,收盤價,成交量", OHLC, "big5"),
        (
            "日付,始値,高値,安値,終値,5日平均",
            "{d:%Y/%m/%d},{o},{h},{l},{c},{o}",
            "cp932",
        ),
        (
            "날짜,종가,시가,고가,저가,거래량",
            "{d:%Y년 %m월 %d일},{c},{o},{h},{l},1.2M",
            "cp949",
        ),
    ],
)
@pytest.mark.parametrize("in_utf8", [True, False])
def test_east_asian_exports(write, header, row, encoding, in_utf8):
    path = write(render(header, row), encoding="utf-8" if in_utf8 else encoding)
    check(read_prices(path), {"coin": CLOSE})


@pytest.mark.parametrize(
    "row", [OHLC, "{d},{c},{o},{h},{l},1.2M", "{d},{v},{x},{o},{h},{l},{c}"]
)
def test_a_few_bars_in_an_unknown_language(write, row):
    labels = ["วันที่", "หนึ่ง", "สอง", "สาม", "สี่", "ห้า", "หก"][: row.count(",") + 1]
    with pytest.raises(ValueError, match="--price-column"):
        read_prices(write(render(",".join(labels), row)))


@pytest.mark.parametrize("n_days", [2, 400])
@pytest.mark.parametrize("order", ["code", "day"])
@pytest.mark.parametrize("option", [None, "Stkcd", 1])
def test_codes_under_an_unknown_label(write, n_days, order, option):
    days = pd.bdate_range("2020-01-13", periods=n_days)
    index = pd.MultiIndex.from_product(
        [["000001", "600002"], days], names=["code", "day"]
    )
    close = pd.Series(10.5 + np.arange(len(index)), index)
    table = pd.DataFrame({"Opnprc": close - 1, "Clsprc": close}).sort_index(level=order)
    path = write(table.to_csv(index_label=["Stkcd", "Trddt"]))
    assert (
        read_prices(path, symbol_column=option).to_dict() == close.unstack(0).to_dict()
    )


def test_symbol_column(write):
    path = write(render("Date,Symbol,Venue,Close", "{d},X,AAA,{c}\n{d},X,BBB,{x}"))
    with pytest.raises(ValueError, match=r"two different values.*--symbol-column"):
        read_prices(path)
    check(read_prices(path, symbol_column="venue"), {"AAA": CLOSE, "BBB": OTHER})
    with pytest.raises(ValueError, match="add a column 'Symbol'"):
        read_prices(path, symbol_column="Symbol")
    with pytest.raises(ValueError, match=r"no column 'Who'.*--symbol-column"):
        read_prices(path, symbol_column="Who")


@pytest.mark.parametrize("header", [",AAA,BBB", '"AAA","BBB"', "t,AAA,BBB"])
def test_prices_over_row_numbers(write, header):
    prices = read_prices(write(render(header, "{i},{c},{x}")))
    assert prices.to_dict("list") == {"AAA": CLOSE, "BBB": OTHER}
    assert list(prices.index) == [1, 2, 3, 4]


def test_row_numbers_do_not_stand_in_for_unread_dates(write):
    with pytest.raises(ValueError, match="no dates"):
        read_prices(write(render(",When,AAA,BBB", "{i},{d:%b-%y},{c},{x}")))


@pytest.mark.parametrize("n_months", [3, 400])
@pytest.mark.parametrize(
    "second",
    [
        "\n Yearly figures \n,F1,F2\n2023,4.1,2.2\n\nFooter",
        ",,\nYearly figures,,\n,F1,F2\n2023,4.1,2.2\n",
        "\n,F1,F2\n2023,4.1,2.2\n2024,4.1,2.2\n",
        "\n\nWeighted\n,F1,F2\n198001,9.5,9.5\n",
        "\nName,Value\nMean,1.5\n",
        "\nCounts\n,A,B,C,D\n" + "198001,1,2,3,4\n" * 20,
    ],
)
def test_a_second_table_is_left_out(write, n_months, second):
    months = pd.date_range("1980-01", periods=n_months, freq="MS")
    rows = "".join(f"{month:%Y%m},1.1,0.4\n" for month in months)
    path = write(f"Made up\n\n,F1,F2\n{rows}{second}")
    frame, notes = read_table([path], kind="returns")
    assert frame.to_dict("list") == {"F1": [1.1] * n_months, "F2": [0.4] * n_months}
    assert list(frame.index) == list(months)
    assert "second table" in notes[-1]
    with pytest.warns(DataWarning, match="second table"):
        read_prices(path)


@pytest.mark.filterwarnings("error")
def test_pages_of_one_table_are_joined(write):
    text = render("Title\nDate,Close", "{d},{c}").split("\n")
    check(
        read_prices(write("\n".join([*text[:4], "", text[1], *text[4:]]))),
        {"coin": CLOSE},
    )


def test_a_gauge_with_a_row_of_formats(write):
    header = (
        "# gauge\nagency_cd\tsite_no\tdatetime\tflow\tflow_cd\n5s\t15s\t20d\t14n\t10s"
    )
    text = render(header, "USGS\t00000001\t{d}\t{v}\tA").replace("7039", "Eqp")
    with pytest.warns(DataWarning, match="'Eqp'"):
        np.testing.assert_array_equal(
            read_prices(write(text)).T, [[7000, 7013, 7026, np.nan]]
        )


@pytest.mark.parametrize(
    "rows",
    [
        ["100,101,102,103", "101,102,103,104", "102,103,104,105"],
        ["100,100,100,100", "101,99,100.5,100.2"],
    ],
)
def test_a_few_rows_of_four_close_assets_are_not_bars(write, rows):
    lines = [f"{day:%F},{row}" for day, row in zip(DATES, rows, strict=False)]
    path = write("\n".join(["Date,Alpha,Beta,Gamma,Delta", *lines]))
    assert read_prices(path).shape == (len(rows), 4)


def test_months_with_no_label_before_columns_set_by_spaces(write):
    path = write("       F1    F2\n192607  2.96 -2.56\n192608  2.64 -1.17\n")
    frame = read_table([path], kind="returns").frame
    assert frame.loc["1926-08-01"].to_dict() == {"F1": 2.64, "F2": -1.17}


def test_a_long_run_of_a_gap_code(write):
    days = pd.date_range("2020", periods=400)
    flow = ["Ice"] * 280 + list(range(500, 620))
    path = write(pd.DataFrame({"1_060": flow, "other": 1.5}, days).to_csv())
    with pytest.warns(DataWarning, match="280 placeholder"):
        assert read_prices(path).count().to_dict() == {"1_060": 120, "other": 400}


def test_a_second_table_may_have_only_a_title(write):
    first = "Date,A,B\n2020-01-02,1,2\n2020-01-03,2,3\n"
    with pytest.warns(DataWarning, match="second table"):
        prices = read_prices(
            write(f"{first}\nDividends\n2020-01-06,7,8\n2020-01-07,8,9\n")
        )
    assert prices.to_dict("list") == {"A": [1, 2], "B": [2, 3]}
