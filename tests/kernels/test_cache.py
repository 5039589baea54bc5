import math
import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import skcopula
from skcopula._kernels.jit import kernel

# All kernels are cached alike, and this one is the quickest to compile.
COUNT = """
import numpy as np
from skcopula._kernels.dominance import _count_earlier
assert list(_count_earlier(np.array([2, 0, 3, 1]))) == [1, 1, 3, 2]
"""
# Even root cannot write once Numba is left with no place for its cache.
NO_CACHE = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
"""


@pytest.mark.slow
def test_two_processes_compile_into_an_empty_cache_at_once(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [
        subprocess.Popen([sys.executable, "-c", COUNT], env=environment) for _ in "ab"
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert list(tmp_path.rglob("*.nbi"))


@pytest.mark.slow
def test_it_runs_where_no_cache_is_writable():
    check = "assert not _count_earlier.stats.cache_path"
    subprocess.run([sys.executable, "-c", NO_CACHE + COUNT + check], check=True)


QUANTILE = """
import numpy as np
from skcopula._kernels.laplace import margin as laplace_margin
print(laplace_margin.quantiles(np.array([[0.2, 0.7]]), 0.3, 0.6)[0, 0])
"""


def run(code, folder=None, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    return subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=environment | variables,
        check=True,
        capture_output=True,
        text=True,
    ).stdout


@pytest.mark.slow
@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_change_to_a_called_file_is_compiled(elsewhere, tmp_path):
    package = tmp_path / "skcopula"
    source = Path(skcopula.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").write_text("")
    variables = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if elsewhere else {}
    before = run(QUANTILE, tmp_path, **variables)
    written = set(tmp_path.rglob("*.nb[ic]"))
    assert written
    assert run(QUANTILE, tmp_path, **variables) == before
    assert set(tmp_path.rglob("*.nb[ic]")) == written

    lanes = package / "_kernels/numerics/lanes.py"
    lanes.write_text(lanes.read_text().replace("np.exp, 9,", "np.exp, 3,"))
    # What other sources left is never opened, so it may be anything.
    for path in written:
        path.write_bytes(b"no pickle")
    assert run(QUANTILE, tmp_path, **variables) != before


def times_pi(x):
    return math.pi * x


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A folder that holds `times_pi`, compiled for a float and then an integer."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert count_compilations() == 2
    return tmp_path


def count_compilations():
    """Check the values of a new kernel, which knows only what is on the disk."""
    compiled = kernel(times_pi)
    assert compiled(0.5) == math.pi / 2
    assert compiled(2) == 2 * math.pi
    return compiled.stats.cache_misses.total()


DAMAGE = {
    "empty": lambda content: b"",
    "cut in half": lambda content: content[: len(content) // 2],
    "cut by a byte": lambda content: content[:-1],
    "zeroed": lambda content: bytes(len(content)),
    "garbled": lambda content: content[:40] + content[:39:-1],
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.slow
def test_a_damaged_file_is_compiled_again_and_mended(cache, files, damage):
    for path in cache.rglob(files):
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert count_compilations() == 2
    assert count_compilations() == 0


@pytest.mark.slow
def test_garbled_machine_code_is_never_run(cache):
    for path in cache.rglob("*.nbc"):
        content = path.read_bytes()
        path.write_bytes(content.replace(struct.pack("d", math.pi), bytes(8)))
    assert count_compilations() == 2
    assert count_compilations() == 0


def test_an_index_that_points_at_other_argument_types_is_mended(cache):
    (index,) = cache.rglob("*.nbi")
    index.write_bytes(index.read_bytes().replace(b".1.nbc", b".2.nbc"))
    assert count_compilations() == 2
    assert count_compilations() == 0


def test_an_index_that_cannot_be_mended_stops_nothing(cache):
    (index,) = cache.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert count_compilations() == 2
