"""The notice of a first run, and the process that compiles beside it."""

import subprocess
import sys

import numba
import pytest

from skcopula.app._compiling import minding_compilation


@pytest.mark.parametrize("wants_help", [False, True])
@pytest.mark.slow
def test_it_speaks_once_and_leaves_no_helper_behind(wants_help, monkeypatch, capsys):
    started = []
    start = subprocess.Popen

    def recorded(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    with minding_compilation(wants_help):
        assert not started
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
    assert capsys.readouterr().err.count("compiling") == 1
    assert [helper.poll() is not None for helper in started] == [True] * wants_help


@pytest.mark.slow
def test_the_helper_runs():
    line = [sys.executable, "-m", "skcopula.app._compiling"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
