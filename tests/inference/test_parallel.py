import os
import signal
import subprocess
import sys
import threading
import time

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster
from sklearn.exceptions import FitFailedWarning

import skcopula as sk
from skcopula.core.parallel import attempt
from tests.models import GAUSSIAN, ranks

X = ranks(GAUSSIAN, 300)


def draws(n_jobs, n_resamples=12, **options):
    result = sk.bootstrap(
        sk.StudentTCopula(),
        X,
        n_resamples=n_resamples,
        random_state=3,
        n_jobs=n_jobs,
        **options,
    )
    return result.draws


@pytest.mark.parametrize("backend", ["loky", "threading"])
@pytest.mark.parametrize("method", ["parametric", "block"])
@pytest.mark.slow
def test_a_seed_gives_the_same_draws_on_any_backend(backend, method):
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    with joblib.parallel_config(backend=backend):
        assert draws(2, method=method, progress=True).equals(draws(1, method=method))
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


@pytest.mark.filterwarnings("ignore:Port")
@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_results_even_if_a_worker_is_killed():
    def everything():
        frame = np.c_[X, X[::-1, 0]]
        search = sk.LocalCopulaCV(sk.GaussianCopula(), bandwidths=[80, 300])
        return [
            draws(None),
            sk.ModelComparison(["gaussian", "student-t"]).fit(X).results_,
            sk.fit_pairs(sk.GaussianCopula(), frame),
            search.fit(X).cv_results_,
        ]

    serial, long = everything(), draws(1, 120)
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
    )
    with (
        cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask", n_jobs=-1),
    ):
        assert all(a.equals(b) for a, b in zip(everything(), serial, strict=True))
        assert all(client.run(lambda: "skcopula" in sys.modules).values())
        victim = next(iter(client.run(os.getpid).values()))
        killer = threading.Timer(0.4, os.kill, (victim, signal.SIGKILL))
        killer.start()
        assert draws(None, 120).equals(long)
        assert killer.finished.is_set()


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.slow
def test_ctrl_c_stops_a_long_run(n_jobs):
    script = f"""
import signal, skcopula as sk
signal.signal(signal.SIGINT, signal.default_int_handler)
X = sk.GaussianCopula.from_params(rho=0.5).sample(2000, 0)
sk.bootstrap(sk.GaussianCopula(), X, n_resamples=4, n_jobs={n_jobs})
print(flush=True)
sk.bootstrap(sk.GaussianCopula(), X, n_resamples=50_000, n_jobs={n_jobs})
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            # The whole run would take many minutes.
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_ctrl_c_inside_a_kernel_is_not_a_failed_replicate():
    def kernel():
        inner = SystemError()
        inner.__cause__ = KeyboardInterrupt()
        raise SystemError from inner

    with pytest.raises(KeyboardInterrupt):
        attempt(kernel)


@pytest.mark.slow
def test_pairs_in_batches_keep_their_order_and_fail_alone():
    frame = np.random.default_rng(0).random((60, 14))
    frame[:, 3] = 0.5
    with pytest.warns(FitFailedWarning, match="13 of 91"):
        table = sk.fit_pairs(sk.GaussianCopula(), frame)
    for row in table[table["error"] == ""][::9].itertuples():
        pair = frame[:, [row.first, row.second]]
        assert row.rho == sk.GaussianCopula().fit(pair).params_["rho"]
