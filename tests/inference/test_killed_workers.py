"""A worker that dies, as one does that runs out of memory. Each here kills itself."""

import contextlib
import os
import signal

import joblib
import numpy as np
import pandas as pd
import pytest
from joblib.externals.loky.process_executor import TerminatedWorkerError
from sklearn.exceptions import FitFailedWarning
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skcopula as sk
from skcopula.core.parallel import attempt, run, spawn_seeds
from skcopula.inference._resampling import run_replicates

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("forked_workers")]


@pytest.fixture
def die():
    """A function that kills the worker that calls it, and never this process."""
    tests = os.getpid()

    def die():
        assert os.getpid() != tests
        os.kill(os.getpid(), signal.SIGKILL)

    return die


def test_a_pair_that_kills_its_worker_fails_alone(die):
    def deadly(pair):
        if list(pair) == ["b", "e"]:
            die()
        return pair

    # So many pairs go in batches of two.
    scores = np.random.default_rng(0).random((60, 19))
    frame = pd.DataFrame(scores, columns=list("abcdefghijklmnopqrs"))
    model = make_pipeline(FunctionTransformer(deadly), sk.GaussianCopula())
    with pytest.warns(FitFailedWarning, match="1 of 171"):
        table = sk.fit_pairs(model, frame, n_jobs=2)
    failed = table["error"] != ""
    (row,) = table[failed].itertuples()
    assert (row.first, row.second, row.converged) == ("b", "e", False)
    assert "worker process died" in row.error
    clean = sk.fit_pairs(sk.GaussianCopula(), frame)
    pd.testing.assert_frame_equal(
        table[~failed], clean[~failed], check_exact=True, check_dtype=False
    )


def test_a_worker_that_is_killed_once_changes_no_replicate(die, tmp_path):
    def draw(seed):
        if seed.spawn_key == (7,):
            with contextlib.suppress(FileExistsError):
                (tmp_path / "killed").touch(exist_ok=False)
                die()
        return np.random.default_rng(seed).random()

    seeds = spawn_seeds(np.random.default_rng(0), 40)
    values, failures = run_replicates(draw, (), seeds, n_jobs=2, progress=True)
    assert (tmp_path / "killed").exists()
    assert failures.empty
    assert list(values.values()) == [np.random.default_rng(s).random() for s in seeds]


def test_a_task_that_may_not_fail_says_why_its_worker_died(die):
    with pytest.raises(TerminatedWorkerError, match="ran this task alone"):
        run(die, [()], n_jobs=2)


def test_workers_that_cannot_start_are_not_tried_for_every_task():
    with (
        joblib.parallel_config("loky", initializer=os._exit, initargs=(1,)),
        pytest.raises(TerminatedWorkerError),
    ):
        run(attempt, [(int,)] * 1000, n_jobs=2)
