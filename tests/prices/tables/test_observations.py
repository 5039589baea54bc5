"""Tables of claims, rain and answers, which are not prices."""

import numpy as np
import pytest

from skcopula.exceptions import DataWarning
from skcopula.prices import read_prices, read_table

RAIN = [[0, 0], [0, 0], [0, 0.528], [5.798, 0], [-1.5, 0.209], [0, 0]]
CLAIMS = [[10, 3806], [24, 5658], [24, 321], [45, 305], [51, 758], [60, 8768]]
ANSWERS = [[1, 2], [2, 2], [3, 5], [4, 1], [5, 5], [1, 2], [1, 2], [4, 4], [2, 1]]
LARGE = [[10**8 + 7 * i**3, 7 * i % 5] for i in range(6)]
YEAR_SIZED = [[1700 + 13 * i, 7 * i % 5] for i in range(6)]


@pytest.mark.parametrize("values", [RAIN, CLAIMS, ANSWERS, LARGE, YEAR_SIZED])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("north,south", "{a},{b}"),
        ("price,return", "{a},{b}"),
        ("high,low", "{a},{b}"),
        ("", "{a},{b}"),
        ("date,loss,cost", "2021-03-1{few},{a},{b}"),
        ("year,loss,cost", "202{few},{a},{b}"),
        ("site,loss,cost", "S{few},{a},{b}"),
    ],
)
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_every_row_is_kept_in_its_place(write, header, row, values):
    rows = [row.format(few=2 - i % 2, a=a, b=b) for i, (a, b) in enumerate(values)]
    text = "\n".join([header, *rows]).strip()
    frame = read_table([write(text)], kind="observations").frame
    np.testing.assert_array_equal(frame, values)


def test_dated_observations_are_sorted(write):
    path = write("Date,a,b\n2021-03-12,0,-1\n2021-03-11,2,0\n")
    frame = read_table([path], kind="observations").frame
    assert frame.to_numpy().tolist() == [[2, 0], [0, -1]]
    assert list(frame.index.day) == [11, 12]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2\n2.5,3\n",
        "Date,a\n2021-03-11,-0.5\n",
        "Date,a\n2021-03-11,0\n",
        "Date,a\n2021-03-11,5%\n",
        "Date,Return\n2021-03-11,0.5\n",
    ],
)
def test_values_that_are_not_prices_get_the_option(write, text):
    with pytest.raises(ValueError, match="--input returns or --input observations"):
        read_prices(write(text))
    assert read_table([write(text)], kind="observations").frame.notna().all(axis=None)


def test_many_zeros_get_the_option(write):
    with pytest.warns(DataWarning, match="--input observations"):
        read_prices(write("Date,a\n2021-03-11,0\n2021-03-12,1.5\n"))


@pytest.mark.parametrize("n_rows", [3, 400])
@pytest.mark.parametrize(
    "second",
    [
        "\nC,D\n9.1,9.2\n8.1,8.3\n",
        "\nAnnual\nA,B\n9.1,9.2\n8.1,8.3\n",
        "Annual\nnorth,south\n9.1,9.2\n",
        "\nnorth,south,east\n" + "9.1,9.2,9.3\n" * 20,
    ],
)
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_table_under_an_undated_one_is_left_out(write, n_rows, second):
    path = write("A,B\n" + "1.5,2.5\n" * n_rows + second)
    frame, notes = read_table([path], kind="observations")
    assert frame.to_dict("list") == {"A": [1.5] * n_rows, "B": [2.5] * n_rows}
    assert "second table" in notes[-1]


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.filterwarnings("error")
def test_pages_of_an_undated_table_are_joined(write, gap):
    path = write(gap.join(["north,south\n1.5,2.5\n3.5,4.5\n"] * 2))
    frame = read_table([path], kind="observations").frame
    assert frame["north"].tolist() == [1.5, 3.5] * 2


def test_a_row_of_gap_codes_starts_no_table(write):
    path = write("x,y\n" + "1.5,2.5\n" * 5 + "NA,NA\nB,C\n3.5,4.5\n")
    with pytest.warns(DataWarning, match="placeholder"):
        frame = read_table([path], kind="returns").frame
    np.testing.assert_array_equal(frame["x"], [1.5] * 5 + [np.nan, np.nan, 3.5])
