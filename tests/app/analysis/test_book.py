"""A broker's export as the portfolio."""

import json

import pytest

import skcopula as sk

EXPORT = """Account,Symbol,Quantity,Price,Value
U7654321,B,30,100,3000
U7654321,A.US,50,100,5000
U7654321,<i>Z,15,100,1500
U7654321,Cash,,,500
"""


@pytest.fixture
def export(tmp_path):
    (path := tmp_path / "U7654321.csv").write_text(EXPORT)
    return path


def test_holdings_with_no_prices_stop_the_run(command, market_file, export):
    status, _, (error,) = command(market_file, "--portfolio", export, models=None)
    assert status == 1
    assert "(15.0% of the book)" in error
    assert "--skip-unpriced" in error
    export.write_text("y,0.5\nz,0.5")
    assert (
        "no prices for 'y'"
        in command(market_file, "--portfolio", export, models=None)[2][0]
    )


def test_the_options_of_a_file_need_one(market):
    with pytest.raises(ValueError, match="value_column is for a file of holdings"):
        sk.report(market, portfolio="equal", value_column="Value")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
def test_a_file_and_its_book_give_one_report_in_money(market, market_file, export):
    options = {"end": "2020-05", "figures": False, "jobs": 1}
    found = sk.report(market_file, portfolio=export, skip_unpriced=True, **options)
    book = sk.read_holdings(export, market, skip_unpriced=True)
    portfolio = found.to_dict()["portfolio"]
    again = sk.report(market, portfolio=book, **options).to_dict()["portfolio"]
    assert portfolio["book"] == again["book"]
    assert portfolio["risk"]["weights"] == again["risk"]["weights"] == [3000, 5000]
    assert (portfolio["book"]["unit"], portfolio["book"]["total"]) == ("money", 8500)
    assert portfolio["book"]["left_out"] == [
        {"name": "<i>Z", "amount": 1500, "share": 0.15}
    ]
    page = found.save(export.parent / "out").read_text()
    assert page.index("&lt;i&gt;Z (15.0% of the book)") < page.index(">The record<")
    assert "7654321" not in page + str(found) + json.dumps(found.to_dict())

    model = sk.RiskForecaster(random_state=0).fit(sk.log_returns(market[:150]))
    by_name = model.value_at_risk({"a": 5000, "b": 3000}, random_state=0)
    assert model.value_at_risk(book, random_state=0) == by_name
