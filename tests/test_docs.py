"""Run the snippets of the README and the manual, and the docstrings' examples."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import skcopula

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(page):
    return re.findall(
        r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M
    )


@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
@pytest.mark.parametrize(
    "page", list(filter(snippets, PAGES)), ids=lambda page: page.name
)
def test_the_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stands_alone = page.name in ("README.md", "quickstart.md")
    preamble, names = (
        [] if stands_alone else snippets(ROOT / "docs/quickstart.md")[:2],
        {},
    )
    for code in preamble + snippets(page):
        exec(compile(code, str(page), "exec"), names)
    assert names["sk"] is skcopula


def test_the_docstrings_examples_hold():
    names = [
        module.name for module in pkgutil.walk_packages(skcopula.__path__, "skcopula.")
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)
