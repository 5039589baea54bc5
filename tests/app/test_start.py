"""The package and the command import nothing until it is needed."""

import pickle
import subprocess
import sys
from typing import get_args

import pytest

import skcopula as sk
from skcopula.app._arguments import FAMILIES
from skcopula.app._rules import CHOICES
from skcopula.app.inputs import _table
from skcopula.families._registry import OWN_FAMILIES
from skcopula.prices import Kind
from tests.models import LAPLACE, ranks


def python(code, *arguments):
    line = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [
        ("--help", 0, "--bandwidth"),
        ("--version", 0, sk.__version__),
        ("--colour", 2, "unrecognized"),
        ("--censor 0.7", 2, "between 0 and 0.5"),
        ("--assets BTC ETH BRK.B", 2, "takes two names, and 'BRK.B'"),
    ],
)
def test_arguments_are_answered_without_numpy(flags, status, said):
    run = python(
        "import sys; sys.modules['numpy'] = None\n"
        "from skcopula.app.cli import main; sys.exit(main())",
        *flags.split(),
    )
    assert run.returncode == status
    assert said in run.stdout + run.stderr


def test_the_parser_lists_what_the_library_has():
    assert (get_args(Kind), ", ".join(OWN_FAMILIES)) == (CHOICES["input"], FAMILIES)


@pytest.mark.slow
def test_a_file_may_follow_the_two_assets(command, file):
    assert command("--assets", "b", "a", file, "--end", "2020-03")[0] == 0
    status, _, (error,) = command("--assets", "b", "a", "missing.csv")
    assert (status, "No such file" in error) == (1, True)


def test_every_name_is_listed_and_no_other_is_found():
    assert set(sk.__all__) <= set(dir(sk))
    assert all(getattr(sk, name).__name__.endswith(name) for name in sk.__all__)
    with pytest.raises(AttributeError, match="no attribute 'Model'"):
        sk.Model  # noqa: B018


@pytest.mark.slow
def test_a_fresh_process_finds_every_kind_of_saved_model(tmp_path):
    model = sk.DynamicCopula(sk.GaussianCopula()).fit(ranks(LAPLACE, 100))
    sk.save(model, tmp_path / "model.json")
    (tmp_path / "model.pickle").write_bytes(pickle.dumps(model))
    run = python(
        """
import pathlib, pickle, sys
from skcopula.storage._store import JsonStore
known, folder = set(JsonStore()._classes), pathlib.Path(sys.argv[1])
import skcopula as sk
print(sk.load(folder / "model.json").aic_)
print(pickle.loads((folder / "model.pickle").read_bytes()).aic_)
from skcopula import *
assert known == set(JsonStore()._classes)
""",
        tmp_path,
    )
    assert run.returncode == 0, run.stderr
    assert list(map(float, run.stdout.split())) == pytest.approx([model.aic_] * 2)


@pytest.mark.parametrize("is_found", [True, False])
@pytest.mark.slow
def test_the_built_in_prices_are_those_that_arch_loads(monkeypatch, is_found):
    from arch.data import nasdaq

    if not is_found:
        monkeypatch.setattr(_table, "find_spec", lambda name: None)
    closes = _table.load_table(_table.DataOptions()).frame["NASDAQ"]
    assert closes.equals(nasdaq.load()["Adj Close"])
