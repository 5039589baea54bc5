"""Run the snippets of the README and the manual, and the docstrings' examples."""

import copy
import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import skcopula

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

pytestmark = pytest.mark.slow


def snippets(page):
    return re.findall(
        r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M
    )


def run(blocks, page, names):
    for code in blocks:
        exec(compile(code, str(page), "exec"), names)
    return names


@pytest.fixture(scope="module")
def quickstart():
    """The names of the quick start's first fit, which the other pages go on from."""
    page = ROOT / "docs/quickstart.md"
    return run(snippets(page)[:2], page, {})


@pytest.mark.filterwarnings("ignore::skcopula.DataWarning")
@pytest.mark.parametrize(
    "page", list(filter(snippets, PAGES)), ids=lambda page: page.name
)
def test_the_snippets_run(page, quickstart, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    if page.name not in ("README.md", "quickstart.md"):
        modules = {k: x for k, x in quickstart.items() if inspect.ismodule(x)}
        others = quickstart.keys() - modules.keys() - {"__builtins__"}
        # Each page gets its own copy, so that none depends on another's changes.
        names = modules | copy.deepcopy({name: quickstart[name] for name in others})
    assert run(snippets(page), page, names)["sk"] is skcopula


def test_the_docstrings_examples_hold():
    names = [
        module.name for module in pkgutil.walk_packages(skcopula.__path__, "skcopula.")
    ]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)
