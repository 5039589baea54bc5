import os
import subprocess
import sys

FIT = """
import skcopula
X = skcopula.GaussianCopula.from_params(rho=0.5).sample(500, 0)
assert abs(skcopula.GaussianCopula().fit(X).params_["rho"] - 0.5) < 0.1
"""
# Even root cannot write once Numba is left with no place for its cache.
NO_CACHE = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
"""


def test_two_processes_compile_into_an_empty_cache_at_once(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [
        subprocess.Popen([sys.executable, "-c", FIT], env=environment) for _ in "ab"
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert list(tmp_path.rglob("*.nbi"))


def test_it_runs_where_no_cache_is_writable():
    check = "from skcopula._kernels.steps import box_step as f\n"
    check += "assert not f.stats.cache_path"
    subprocess.run([sys.executable, "-c", NO_CACHE + FIT + check], check=True)
