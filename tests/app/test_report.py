import json
import os
from html.parser import HTMLParser

import pandas as pd
import pytest

from skcopula.app import cli


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "reports" / "today"


def test_the_report_is_self_contained_and_opens_with_the_verdicts(command, file, out):
    status, output, _ = command(
        file, "--out", out, "--bandwidth", 300, "--censor", 0.2, "--json"
    )
    assert status == 0
    assert set(contents(out)) == {
        "report.html",
        "results.json",
        "ranking.csv",
        "tails.csv",
        "risk.csv",
        "paths.csv",
    }
    page = Page(out / "report.html")
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert page.tags.count("img") == 13
    places = [
        page.text.index(words)
        for words in ("Joint losses (", "Over time", "Risk", "Settings", "Warnings")
    ]
    assert places == sorted(places)
    (pair,) = json.loads(output)["pairs"]
    assert json.loads((out / "results.json").read_text())["pairs"] == [pair]
    assert pd.read_csv(out / "ranking.csv")["aic"][0] == pytest.approx(
        pair["ranking"][0]["aic"]
    )
    assert len(pd.read_csv(out / "paths.csv")) == pair["n_obs"]


def test_names_stay_text(command, file, prices, out):
    names = ["<script>", "=1+1", "$x^$", "../x"]
    wide = pd.concat([prices, prices.set_axis(prices.index[::-1]).sort_index()], axis=1)
    wide.set_axis(names, axis=1)[:150].to_csv(file)
    assert command(file, "--out", out, "--input", "returns")[0] == 0
    page = Page(out / "report.html")
    assert "script" not in page.tags
    assert "<script> and =1+1" in page.text
    assert page.text.index("of 6 pairs") < page.text.index("Joint losses (")
    assert set(pd.read_csv(out / "tails.csv")["second"]) == {"'=1+1", "$x^$", "../x"}
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize("name", ["report.html", "results.json", "risk.csv"])
def test_a_users_file_is_not_replaced(command, file, out, name):
    out.mkdir(parents=True)
    (out / name).write_text("[]")
    status, _, (error,) = command(file, "--out", out)
    assert (status, contents(out)) == (1, {name: b"[]"})
    assert "will not be replaced" in error


def test_a_new_report_replaces_the_old_unless_it_fails(command, file, out, monkeypatch):
    command(file, "--out", out, "--bandwidth", 1e6)
    (out / "notes.txt").write_text("mine")
    before = contents(out)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    assert command(file, "--out", out, "--bandwidth", 1)[0] == 1
    for target, name in ((cli, "as_page"), (os, "fsync")):
        with monkeypatch.context() as patch:
            patch.setattr(target, name, interrupt)
            assert command(file, "--out", out)[::2] == (130, ["skcopula: interrupted"])
    assert contents(out) == before
    assert command(file, "--out", out)[0] == 0
    assert set(before) - set(contents(out)) == {"paths.csv"}
    (out / "ranking.csv").write_text("edited")
    assert command(file, "--out", out)[0] == 1
