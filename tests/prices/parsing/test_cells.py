"""Spellings of numbers and times."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices, read_table

reusing_the_file = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def with_prices(cells, sep=","):
    rows = [f'2021-03-{i + 1:02}{sep}"{cell}"' for i, cell in enumerate(cells)]
    return "\n".join([f"Date{sep}Close", *rows])


def with_times(cells):
    return "Date,Close\n" + "".join(f'"{c}",{i}.5\n' for i, c in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        "1,234.5",
        "1.234,5",
        "1 234,5",
        "1\N{NARROW NO-BREAK SPACE}234,50 €",
        "CHF 1'234.50",
        "R$ 1.234,50",
        "US$1,234.5",
        "1234,5 zł",
        "1234.5 USD",
        "1.2345E+03",
        "\N{FULLWIDTH DIGIT ONE}234.5",
    ],
)
def test_numbers(write, cell):
    assert read_prices(write(with_prices([cell, "7"])))["coin"].tolist() == [1234.5, 7]


@pytest.mark.parametrize(
    "mark", ["", ".", "-", "null", "NA", "#N/A N/A", "NaN", "n.d."]
)
@pytest.mark.parametrize("sep", ",;")
def test_missing_marks(write, mark, sep):
    prices = read_prices(write(with_prices([mark, "1.5", mark, "2.5"], sep)))
    np.testing.assert_array_equal(prices["coin"], [np.nan, 1.5, np.nan, 2.5])


def test_zero_is_a_gap(write):
    with pytest.warns(DataWarning, match="line 3"):
        prices = read_prices(write(with_prices(["1.5", "0", "2.5"])))
    np.testing.assert_array_equal(prices["coin"], [1.5, np.nan, 2.5])


@pytest.mark.parametrize(
    ("cells", "sep", "point", "comma"),
    [
        (["1,234", "1,250"], ",", 1234, 1.234),
        (["1.234", "1.250"], ";", 1.234, 1234),
        (["1.234", "998"], ",", 1.234, 1234),
    ],
)
def test_ambiguous_decimal_mark(write, cells, sep, point, comma):
    path = write(with_prices(cells, sep))
    with pytest.raises(ValueError, match=r"line 2.*decimal=.*--decimal"):
        read_prices(path)
    assert read_prices(path, decimal=".").iloc[0, 0] == point
    assert read_prices(path, decimal=",").iloc[0, 0] == comma


def test_another_column_settles_the_decimal_mark(write):
    path = write("Datum;Kurs;+/- %\n13.01.2021;1.234;0,5%\n14.01.2021;1.250;1,3%\n")
    assert read_prices(path)["coin"].tolist() == [1234, 1250]


@pytest.mark.filterwarnings("ignore:The price of coin")
@pytest.mark.slow
@reusing_the_file
@given(
    st.lists(st.floats(1e-12, 1e12), min_size=1, max_size=20),
    st.sampled_from(",;\t"),
)
def test_floats_survive_exactly(write, values, sep):
    values = [*values, 0.5]
    assert read_prices(write(with_prices(values, sep)))["coin"].tolist() == values


@pytest.mark.slow
@reusing_the_file
@given(
    st.dates(pd.Timestamp("1975").date(), pd.Timestamp("2023").date()),
    st.sampled_from(
        [
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%m-%d-%y",
            "%y-%m-%d",
            "%d %b %y",
            "%Y%m%d",
        ]
    ),
    st.integers(2, 70),
    st.booleans(),
)
def test_dates_are_right_or_refused(write, start, form, count, newest_first):
    dates = pd.date_range(start, periods=count)[:: -1 if newest_first else 1]
    try:
        prices = read_prices(write(with_times(dates.strftime(form))))
    except ValueError as error:
        assert "--day-order" in str(error)
        assert count < 13 or "%y" in form
    else:
        assert list(prices["coin"].sort_values().index) == list(dates)


@pytest.mark.parametrize(
    "cell",
    [
        "2021-03-15 00:00:00+09:00",
        "2021-03-15 00:00:00-04:00",
        "2021-03-15T23:59:59.999Z",
        "2021-03-15 16:00 EDT",
        "15. März 2021",
        "15 de marzo de 2021",
        "15 mars 2021",
        "15MAR2021",
        "2021年3月15日",
        "2021-03-09/2021-03-15",
        "March 15th, 2021",
        "Mo, 15.03.2021",
        "1615766400",
        "1615766400.0",
        "1615852799999",
        "1615766400000000000",
    ],
)
def test_daily_times_land_on_their_date(write, cell):
    assert list(read_prices(write(with_times([cell]))).index) == [
        pd.Timestamp("2021-03-15")
    ]


@pytest.mark.parametrize(
    "zone",
    ["Asia/Tokyo", "Asia/Kolkata", "Europe/London", "Europe/Paris", "America/New_York"],
)
@pytest.mark.parametrize("in_utc", [False, True])
def test_exchange_midnights(write, zone, in_utc):
    dates = pd.bdate_range("2021-03-01", "2021-04-30")
    stamps = dates.tz_localize(zone).tz_convert("UTC" if in_utc else zone)
    assert list(read_prices(write(with_times(stamps))).index) == list(dates)


@pytest.mark.parametrize(
    "cells",
    [
        ["2021-11-07 01:00:00-04:00", "2021-11-07 01:00:00-05:00"],
        ["07.11.2021 07:00:00.000 GMT+0200", "07.11.2021 08:00:00.000 GMT+0200"],
        ["11/7/2021 5:00 AM", "11/7/2021 6:00 AM"],
        ["2021-11-07 05-AM", "2021-11-07 06-AM"],
        ["1636261200000", "1636264800000000"],
        ["202111070500", "202111070600"],
    ],
)
def test_intraday_times(write, cells):
    prices = read_prices(write(with_times(cells)), dayfirst="." in cells[0])
    assert list(prices.index.strftime("%F %T")) == [
        "2021-11-07 05:00:00",
        "2021-11-07 06:00:00",
    ]


@pytest.mark.parametrize("clocks", [("09:30", "10:00"), ("93000", "100000")])
def test_clock_in_its_own_column(write, clocks):
    text = "Date,Time,Close\n20210315,{},1.5\n20210315,{},2.5\n".format(*clocks)
    assert list(read_prices(write(text)).index.strftime("%d %R")) == [
        "15 09:30",
        "15 10:00",
    ]


def test_utc_days_on_a_local_clock(write):
    dates = pd.date_range("2021-03-10", periods=9)
    stamps = dates.tz_localize("UTC").tz_convert("America/New_York")
    assert list(read_prices(write(with_times(stamps))).index) == list(dates)


def test_hour_and_minute_in_their_own_columns(write):
    text = "Year,Month,Day,Hour,Minute,Close\n2021,3,15,9,30,1.5\n2021,3,15,10,0,2.5\n"
    assert list(read_prices(write(text)).index.strftime("%R")) == ["09:30", "10:00"]


def test_dayfirst_settles_only_what_is_ambiguous(write):
    vague = write(with_times(["01/02/2021", "01/03/2021"]), "a.csv")
    clear = write(with_times(["02/01/2021", "02/13/2021"]), "b.csv")
    with pytest.raises(ValueError, match=r"a.csv, line 2.*dayfirst=.*--day-order"):
        read_prices(vague, clear)
    shared = read_prices(vague, clear, dayfirst=True).dropna()
    assert list(shared.index) == [pd.Timestamp("2021-02-01")]
    assert read_prices(vague, dayfirst=False).index[0] == pd.Timestamp("2021-01-02")


@pytest.mark.parametrize("code", ["Eqp", "Ice", "C", ".B", "(D)", "***", ":", "-99"])
def test_a_vendors_code_is_a_gap(write, code):
    with pytest.warns(DataWarning, match="1 placeholder.*line 3"):
        prices = read_prices(write(with_prices(["1.5", code, "2.5"])))
    np.testing.assert_array_equal(prices["coin"], [1.5, np.nan, 2.5])


@pytest.mark.parametrize(
    "start", ["1927-12-30", "1965-01-05", "1969-12-29", "1970-09-01"]
)
@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
@pytest.mark.parametrize("count", [3, 2000])
def test_epoch_times_before_and_near_1970(write, start, unit, count):
    dates = pd.bdate_range(start, periods=count)
    stamps = (dates + pd.Timedelta("14.5h")).as_unit(unit).asi8
    assert list(read_prices(write(with_times(stamps))).index) == list(dates)


@pytest.mark.parametrize(
    "start", ["1999-12-20", "2005-03-14", "2020-01-13", "2024-03-13"]
)
@pytest.mark.parametrize("form", ["%y%m%d", "%d%m%y", "%m%d%y"])
def test_dates_of_six_digits(write, start, form):
    dates = pd.bdate_range(start, periods=2 if form == "%y%m%d" else 40)
    assert list(read_prices(write(with_times(dates.strftime(form)))).index) == list(
        dates
    )


def test_months_of_six_digits_are_not_days(write):
    months = pd.date_range("2011-01", periods=20, freq="MS")
    prices = read_prices(write(with_times(months.strftime("%Y%m"))))
    assert list(prices.index) == list(months)


@pytest.mark.parametrize(
    ("zone", "hour", "shown_in"),
    [
        ("America/New_York", 17, "America/New_York"),
        ("America/Chicago", 17, "America/Chicago"),
        ("America/New_York", 17, "America/Los_Angeles"),
        ("America/New_York", 17, "Europe/Berlin"),
        ("America/New_York", 18, "UTC"),
        ("America/New_York", 17, None),
    ],
)
def test_bars_stamped_on_the_evening_before(write, zone, hour, shown_in):
    sessions = pd.bdate_range("2021-03-01", "2021-04-30")
    opens = sessions - pd.Timedelta(hours=24 - hour)
    stamps = opens.tz_localize(zone).tz_convert(shown_in) if shown_in else opens
    assert list(read_prices(write(with_times(stamps))).index) == list(sessions)


@pytest.mark.parametrize(
    ("days", "clock"),
    [
        ("Mon Tue Wed Thu Fri", "17:00-05:00"),
        ("Mon Tue Wed Thu Fri Sat Sun", "17:00-05:00"),
        ("Sun Mon Tue Wed Thu", "15:00+03:00"),
        ("Sun Mon Tue Wed Thu", "17:30+02:00"),
        ("Sun Mon Tue Wed Thu", "15:00"),
        ("Sun Mon Tue Wed Thu", "17:25"),
    ],
)
def test_closes_stay_on_their_day(write, days, clock):
    dates = pd.bdate_range("2021-01-01", periods=30, freq="C", weekmask=days)
    prices = read_prices(write(with_times(dates.strftime(f"%F {clock}"))))
    assert list(prices.index) == list(dates)


@pytest.mark.parametrize("clock", ["17:05", "18:01", "18:30", "17:05-05:00", "22:05Z"])
def test_evening_stamps_off_the_hour(write, clock):
    sessions = pd.bdate_range("2021-03-01", periods=20)
    stamps = (sessions - pd.Timedelta(days=1)).strftime(f"%F {clock}")
    assert list(read_prices(write(with_times(stamps))).index) == list(sessions)


@pytest.mark.parametrize(
    ("dates", "form"),
    [
        (pd.bdate_range("2019-03-01", "2019-03-08"), "%y%m%d"),
        (pd.bdate_range("2020-03-02", "2020-03-10"), "%y%m%d"),
        (pd.date_range("2018-01", periods=30, freq="MS"), "%y%m%d"),
        (pd.date_range("2003-01", periods=12, freq="MS"), "%Y%m"),
        (pd.date_range("2003-11", periods=4, freq="MS"), "%Y%m"),
        (pd.date_range("2003-03", periods=4, freq="3MS"), "%Y%m"),
        (pd.date_range("2003-01", periods=30, freq="MS").delete(7), "%Y%m"),
        (pd.date_range("2003-12", periods=6, freq="12MS"), "%Y%m"),
    ],
)
def test_spacing_tells_days_from_months(write, dates, form):
    assert list(read_prices(write(with_times(dates.strftime(form)))).index) == [*dates]


def test_six_digits_that_are_days_or_months_need_a_choice(write):
    text = with_times(range(190301, 190309))
    with pytest.raises(ValueError, match=r"dayfirst=False.*label the column 'Month'"):
        read_prices(write(text))
    days = list(pd.date_range("2019-03-01", periods=8))
    assert list(read_prices(write(text), dayfirst=False).index) == days
    assert list(read_prices(write(text.replace("Date", "YYMMDD"))).index) == days
    months = read_prices(write(text.replace("Date", "Month"))).index
    assert list(months) == list(pd.date_range("1903-01", periods=8, freq="MS"))


@pytest.mark.parametrize("start", ["2000-01-03", "2004-03-01", "2009-12-01"])
def test_six_digits_that_lost_their_zeros(write, start):
    dates = pd.bdate_range(start, periods=60)
    text = with_times(map(int, dates.strftime("%y%m%d")))
    assert list(read_prices(write(text)).index) == list(dates)


def test_a_weekday_after_an_east_asian_date(write):
    prices = read_prices(
        write(with_times(["2024年3月13日(水)", "2024년 3월 14일 (목)"]))
    )
    assert list(prices.index) == list(pd.date_range("2024-03-13", periods=2))


@pytest.mark.parametrize("code", [-44, -55, -66, -77, -88, -99, -99.9, -99.99, -999])
@pytest.mark.parametrize(
    ("kind", "others"),
    [("returns", [0.01, -0.02]), ("returns", [8.25, -61.5]), ("observations", [3, -9])],
)
def test_a_numeric_code_is_a_gap(write, code, kind, others):
    with pytest.warns(DataWarning, match="1 placeholder.*line 4"):
        frame = read_table([write(with_prices([*others, code]))], kind=kind).frame
    np.testing.assert_array_equal(frame["coin"], [*others, np.nan])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["returns", "observations"])
def test_a_code_among_values_of_its_size_is_a_value(write, kind):
    basis_points = [120, -66, -99, -71, 15]
    frame = read_table([write(with_prices(basis_points))], kind=kind).frame
    assert frame["coin"].tolist() == basis_points
