"""Tables of names and weights."""

from contextlib import suppress

import pandas as pd
import pytest

from skcopula import DataWarning, read_holdings
from skcopula.prices import Selection

EXPECTED = [("BTC", 0.5), ("S&P 500", 0.75), ("7203", -0.25)]
NAMES = [
    "BTC",
    "S&P 500",
    "7203",
    "T7203",
    "a",
    "b",
    "c",
    "Сбербанк",
    "Лукойл",
    "茅台",
    "平安",
]


def read_weights(path, **options):
    book = read_holdings(path, pd.DataFrame(1.0, [0], NAMES), **options)
    assert book.unit == "weight"
    return list(book.amounts.items())


@pytest.mark.parametrize(
    "text",
    [
        "BTC,0.5\nS&P 500,0.75\n7203,-0.25",
        "\ufeffasset,weight\r\nBTC, .5\r\n\r\n S&P 500 ,7.5e-1\r\n7203,(0.25)\r\n,\r\n",
        "My fund\n\nName;Gewicht\nBTC;0,5\nS&P 500;0,75\n7203;-0,25\nTotal;1\n",
        "# today\nBTC\t50%\nS&P 500\t75 %\n7203\t\N{MINUS SIGN}25%\n",
        ",0\nBTC,0.5\nS&P 500,0.75\n7203,-0.25\n",
        ",Name,Ticker,Price,Weight\n0,x,BTC,9,.5\n1,y,S&P 500,8,.75\n2,z,7203,7,-.25",
        "weight,asset\n0.5,BTC\n0.75,S&P 500\n-0.25,7203\n",
        "BTC,S&P 500,T7203\n0.5,0.75,-0.25\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_they_are_read_as_people_save_them(tmp_path, text):
    (path := tmp_path / "weights.csv").write_bytes(text.encode())
    found = [(name.removeprefix("T"), x) for name, x in read_weights(str(path))]
    assert found == EXPECTED


def test_a_first_holding_with_no_weight_is_not_dropped_in_silence(tmp_path):
    (path := tmp_path / "weights.csv").write_text("a,n/a\nb,0.5\nc,1\n")
    with pytest.warns(DataWarning, match="'a', 'n/a' was taken for a heading"):
        assert read_weights(str(path)) == [("b", 0.5), ("c", 1.0)]


def test_a_workbook_is_read(tmp_path):
    table = pd.DataFrame(EXPECTED, columns=["asset", "weight"])
    table.to_excel(path := tmp_path / "weights.xlsx", index=False)
    assert read_weights(str(path)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asset,weight\n", "found no names and weights"),
        ("a,0.5\nb,half\n", "line 2: 'half' is not a number"),
        ("a,0.5\nb,\n", "line 2: 'b' is no holding"),
        ("asset,weight\na,0.5x\nb,0.5\n", "line 2: '0.5x' is not a number"),
        ("asset,weight\na,\nb,0.5\n", "line 2: 'a' is no holding"),
        ("a,0,5\nb,0,5\n", "cannot tell which"),
        ("a,1\nb,0,5\n", "line 2: .* is no holding"),
        ("a;1,500\nb;2,000\n", "--decimal"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (path := tmp_path / "weights.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_weights(str(path))


@pytest.mark.parametrize(
    ("names", "codec"), [(["Сбербанк", "Лукойл"], "cp1251"), (["茅台", "平安"], "gbk")]
)
def test_names_in_a_guessed_code_page_point_to_the_option(write, names, codec):
    path = str(write(f"{names[0]},0.5\n{names[1]},0.5\n", encoding=codec))
    with pytest.warns(DataWarning, match="--encoding"), suppress(ValueError):
        read_weights(path)
    assert list(dict(read_weights(path, encoding=codec))) == names
    garbled = names[0].encode(codec).decode("cp949")
    with pytest.raises(ValueError, match=r"no asset.*--encoding"):
        Selection((garbled,)).choose(names)
