"""Work on several cores, and what is said while it lasts."""

import contextlib
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import psutil
import pytest

from skcopula.app.analysis import _progress, _run
from skcopula.app.analysis._jobs import Job, together
from skcopula.core import collecting, warn


@pytest.mark.parametrize("flags", [[], ["--portfolio", "equal", "--stress", "a=-0.02"]])
@pytest.mark.slow
def test_two_cores_give_the_results_of_one(command, file, flags):
    arguments = file, "--json", "--end", "2020-08", *flags
    run = partial(command, *arguments, models=None if flags else "gaussian,student-t")
    serial = run()
    assert serial[0] == 0
    assert run("--jobs", 2) == serial


def test_jobs_run_at_once_and_keep_their_own_warnings():
    both = threading.Barrier(2, timeout=60)

    def work(name):
        warn(name)
        both.wait()
        return name

    jobs = [Job(partial(work, name)) for name in "ab"]
    together(jobs, 2)
    with collecting() as raised:
        assert [job.result() for job in jobs[::-1]] == ["b", "a"]
    assert list(map(str, raised)) == ["b", "a"]


def test_a_job_that_fails_raises_where_its_result_is_needed():
    jobs = [Job(partial(int, "x")), Job(partial(int, "1"))]
    together(jobs, 2)
    assert jobs[1].result() == 1
    with pytest.raises(ValueError, match="invalid literal"):
        jobs[0].result()


@pytest.mark.slow
def test_a_pair_that_kills_its_worker_is_reported_among_the_others(
    command, market, file, monkeypatch
):
    tests = os.getpid()

    def analyse_pair(frame, *others):
        from skcopula.app.analysis._run import _analyse_pair

        if list(frame) == ["a", "c"] and os.getpid() != tests:
            os.kill(os.getpid(), signal.SIGKILL)
        return _analyse_pair(frame, *others)

    monkeypatch.setattr(_run, "_analyse_pair", analyse_pair)
    market[["a", "b", "c"]][:90].to_csv(file)
    status, out, _ = command(file, "--json", "--jobs", 2, models="gaussian")
    assert status == 0
    first, killed, last = (pair["error"] for pair in json.loads(out)["pairs"])
    assert first is last is None
    assert "worker process died" in killed


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["terminate", "kill"])
@pytest.mark.slow
def test_no_child_outlives_the_command(market_file, stop):
    def has_busy_worker():
        assert process.poll() is None
        children[:] = process.children(recursive=True)
        return any(child.cpu_times().user > 1 for child in children)

    # This would take hours.
    flags = "--bootstrap", "100000", "--jobs", "2"
    line = [sys.executable, "-m", "skcopula", market_file, *flags]
    process = psutil.Popen(line, stderr=subprocess.DEVNULL)
    children = []
    try:
        wait_until(has_busy_worker, 600)
        getattr(process, stop)()
        assert process.wait() < 0
        wait_until(lambda: not any(map(is_running, children)), 60)
    finally:
        for started in filter(is_running, [process, *children]):
            started.kill()


@pytest.mark.slow
def test_many_pairs_are_announced_and_counted(command, file, prices, monkeypatch):
    prices.assign(c=prices["a"].to_numpy()[::-1])[:90].to_csv(file)
    clock = type("Clock", (), {"monotonic": itertools.count(0, 60).__next__})
    monkeypatch.setattr(_progress, "time", clock)
    status, _, (opening, first, second) = command(file, "--json")
    assert status == 0
    assert "3 columns make 3 pairs, which will take about 10 seconds" in opening
    assert "--portfolio equal" in opening
    assert first == "skcopula: 1 of 3 pairs done, about 2 minutes left"
    assert second == "skcopula: 2 of 3 pairs done, about 60 seconds left"
