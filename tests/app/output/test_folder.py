import json
import os
from html.parser import HTMLParser

import pandas as pd
import pytest

from skcopula.app.output import _folder
from skcopula.storage import write_atomically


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


@pytest.fixture
def quickly(monkeypatch, file, prices):
    prices[:120].to_csv(file)
    monkeypatch.setattr("skcopula.app.analysis._run.pair_pictures", lambda fits: ())


@pytest.mark.slow
@pytest.mark.usefixtures("blank_pictures")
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
    assert page.tags.count("img") == 14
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


@pytest.mark.slow
def test_names_stay_text(command, file, prices, out):
    names = ["<script>", "=1+1", "$x^$", "../x"]
    wide = pd.concat([prices, prices.set_axis(prices.index[::-1]).sort_index()], axis=1)
    wide.set_axis(names, axis=1)[:90].to_csv(file)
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


@pytest.mark.usefixtures("quickly")
@pytest.mark.slow
def test_a_new_report_replaces_the_old_unless_it_fails(command, file, out, monkeypatch):
    command(file, "--out", out, "--bandwidth", 1e6)
    (out / "notes.txt").write_text("mine")
    before = contents(out)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    assert command(file, "--out", out, "--bandwidth", 1)[0] == 1
    for target, name in ((_folder, "as_page"), (os, "fsync")):
        with monkeypatch.context() as patch:
            patch.setattr(target, name, interrupt)
            assert command(file, "--out", out)[::2] == (130, ["skcopula: interrupted"])
    assert contents(out) == before
    assert command(file, "--out", out)[0] == 0
    assert set(before) - set(contents(out)) == {"paths.csv"}
    (out / "ranking.csv").write_text("edited")
    assert command(file, "--out", out)[0] == 1


def lock(patch, path):
    """Refuse to replace, move or remove a file, as Windows does while it is open."""

    def guard(function):
        def guarded(*paths, **options):
            if str(path) in map(str, paths):
                raise PermissionError(13, "Access is denied")
            return function(*paths, **options)

        return guarded

    for name in ("replace", "unlink"):
        patch.setattr(os, name, guard(getattr(os, name)))


@pytest.mark.usefixtures("quickly")
@pytest.mark.slow
def test_a_locked_file_leaves_the_old_report_whole(command, file, out, monkeypatch):
    command(file, "--out", out, "--bandwidth", 1e6, "--end", "2020-04-20")
    before = contents(out)
    for name in ("ranking.csv", "paths.csv"):
        with monkeypatch.context() as patch:
            lock(patch, out / name)
            status, _, (error,) = command(file, "--out", out)
        assert (status, contents(out)) == (1, before)
        assert f"{name} cannot be replaced" in error
        assert "close it" in error
    assert command(file, "--out", out)[0] == 0


@pytest.mark.parametrize("name", ["kept", "new", "last", "stale"])
def test_any_step_that_fails_is_undone(tmp_path, monkeypatch, name):
    for old in ("kept", "last", "stale"):
        (tmp_path / old).write_text(old)
    before = contents(tmp_path)
    lock(monkeypatch, tmp_path / name)
    files = {tmp_path / new: b"2" for new in ("kept", "new", "last")}
    with pytest.raises(PermissionError, match=f"{name} cannot.*No file was changed"):
        write_atomically(files, remove=[tmp_path / "stale"])
    assert contents(tmp_path) == before


@pytest.mark.parametrize("lasting", [False, True])
def test_old_files_outlive_an_interrupt_or_a_lost_disk(tmp_path, monkeypatch, lasting):
    files, replace, calls = {tmp_path / name: b"new" for name in "ab"}, os.replace, []
    for path in files:
        path.write_text(path.name)

    def fail_after_one(*paths):
        calls.append(paths)
        if len(calls) == 2 or (lasting and len(calls) > 2):
            raise OSError("gone") if lasting else KeyboardInterrupt
        replace(*paths)

    monkeypatch.setattr(os, "replace", fail_after_one)
    with pytest.raises(OSError if lasting else KeyboardInterrupt) as raised:
        write_atomically(files)
    if lasting:
        (copy,) = tmp_path.glob(".*")
        assert f"rename {copy} to a" in str(raised.value)
        replace(copy, tmp_path / "a")
    assert contents(tmp_path) == {"a": b"a", "b": b"b"}


@pytest.mark.usefixtures("quickly")
@pytest.mark.slow
def test_a_mixed_folder_says_all_that_must_go(command, file, out):
    command(file, "--out", out)
    for name in ("ranking.csv", "risk.csv"):
        (out / name).write_text("first,second\nof an,older run\n")
    status, _, (error,) = command(file, "--out", out)
    assert status == 1
    assert "ranking.csv, risk.csv in" in error
    assert "failed halfway. Move or delete them" in error
