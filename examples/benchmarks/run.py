"""Time skcopula against its peers, warm and on one thread. Run nothing else meanwhile.

It uses the BTC-ETH scores in the folder that SKCOPULA_DATA names, or simulated ones. A
"peer fit" is pyvinecopulib's Student-t maximum-likelihood fit to the same points.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import paper_rule
import pyvinecopulib as pv
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from threadpoolctl import threadpool_limits

import skcopula as sk

TRUTH = sk.AsymLaplaceCopula.from_params(delta_l=0.725, delta_u=0.597, rho=-0.948)
PEER = pv.Bicop(family=pv.BicopFamily.student, parameters=np.array([[0.58], [2.5]]))
LARGE_FIT = """
import time, skcopula as sk
truth = sk.AsymLaplaceCopula.from_params(delta_l=0.725, delta_u=0.597, rho=-0.948)
sk.AsymLaplaceCopula().fit(truth.sample(1000, 0))
for n in (100_000, 1_000_000):
    X, start = truth.sample(n, 0), time.perf_counter()
    sk.AsymLaplaceCopula().fit(X)
    print(time.perf_counter() - start)
# getrusage would count the peak of the process that started this one.
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 2**20)
"""


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(name, value, unit, target, note=""):
    print(f"{name:<44}{value:>9.2f} {unit:<14}{target:<14}{note}", flush=True)


def race(name, ours, theirs, unit, target, rounds=5):
    """Alternate the two, so that a change in the machine's speed meets both."""
    times = [
        (seconds(ours), min(seconds(theirs), seconds(theirs))) for _ in range(rounds)
    ]
    mine, peer = np.min(times, axis=0)
    report(
        name,
        mine / peer,
        unit,
        target and f"at most {target}",
        f"{mine:.4f} s, {peer:.4f} s",
    )


def against_peer_fit(name, ours, u, target, rounds=5):
    controls = pv.FitControlsBicop(parametric_method="mle", num_threads=1)

    def peer_fit():
        pv.Bicop(family=pv.BicopFamily.student).fit(u, controls=controls)

    race(name, ours, peer_fit, "peer fits", target, rounds)


def density(u):
    race(
        "AsymLaplaceCopula.score_samples",
        lambda: TRUTH.score_samples(u),
        lambda: PEER.pdf(u),
        "x Student-t",
        1.5,
        50,
    )
    race(
        "the paper's rule, 10,000 steps a point",
        lambda: paper_rule.log_pdf(u, *TRUTH.params_),
        lambda: PEER.pdf(u),
        "x Student-t",
        "",
        1,
    )
    errors = np.abs(paper_rule.log_pdf(u, *TRUTH.params_) - TRUTH.score_samples(u))
    print(
        f"  its error in the log density: median {np.median(errors):.0e}, largest "
        f"{errors.max():.0e}"
    )
    race(
        "a million draws",
        lambda: TRUTH.sample(10**6, 0),
        lambda: PEER.sample(10**6),
        "x Student-t",
        1,
        2,
    )


def fits(u):
    from skfolio.distribution import StudentTCopula

    for family, target in ((sk.StudentTCopula, 1), (sk.AsymLaplaceCopula, 0.6)):
        race(
            f"{family.__name__}.fit",
            lambda f=family: f().fit(u),
            lambda: StudentTCopula(itau=False).fit(u),
            "x skfolio's t",
            target,
            10,
        )
    targets = {
        sk.AsymLaplaceCopula: (1, 2),
        sk.SkewNormalCopula: (4, 8),
        sk.SkewTCopula: (4, 8),
        sk.SkewVariant: (3, 25),
    }
    for family, limits in targets.items():
        for censoring, target in zip((None, sk.Censoring(0.1)), limits, strict=True):
            name = f"{family.__name__}.fit{', scheme 1' if censoring else ''}"
            model = family(censoring)
            against_peer_fit(name, lambda m=model: m.fit(u), u, target, 3)


def local(u):
    path = sk.LocalCopula(bandwidth=500)
    against_peer_fit("the path at bandwidth 500", lambda: path.fit(u), u, 8)
    against_peer_fit(
        "the causal path", lambda: clone(path).set_params(causal=True).fit(u), u, 20, 3
    )
    against_peer_fit(
        "leave-one-out among 8 bandwidths", lambda: sk.LocalCopulaCV().fit(u), u, 30, 3
    )
    folds = {"in order": KFold(3), "shuffled": KFold(3, shuffle=True, random_state=0)}
    for name, cv in folds.items():
        search = GridSearchCV(sk.LocalCopula(), {"bandwidth": [250, 500, 1000]}, cv=cv)
        work = partial(search.fit, pd.DataFrame(u))
        against_peer_fit(f"GridSearchCV, 3 by 3 folds {name}", work, u, 60, 3)
    returns = sk.log_returns(one_asset())[: len(u)]
    against_peer_fit(
        "moving margins for one asset",
        lambda: sk.ArmaGarchFilter(window=500).fit(returns),
        u,
        30,
        2,
    )
    long = np.vstack([u, u[::-1]] * 5)
    # The best of a few short runs would catch a fast spell that the long one cannot.
    runs = [seconds(lambda x=x: path.fit(x)) for x in [*[u] * 4, long, *[u] * 4]]
    longer = runs.pop(4)
    report("a path ten times as long", longer / np.mean(runs), "x", "at most 12")


def moving(u):
    dynamic = sk.DynamicCopula()
    against_peer_fit("DynamicCopula().fit", lambda: dynamic.fit(u), u, 4)
    against_peer_fit("PooledCopula().fit", lambda: sk.PooledCopula().fit(u), u, 15, 3)
    long = np.vstack([u, u[::-1]] * 5)
    for model in dynamic, sk.PooledCopula():
        name = f"{type(model).__name__}, ten times the rows"
        race(name, lambda m=model: m.fit(long), lambda m=model: m.fit(u), "x", 12, 2)
    gumbel = sk.DynamicCopula(sk.ClassicCopula("gumbel", 180))
    against_peer_fit("a score-driven Gumbel", lambda: gumbel.fit(u), u, "")
    try:
        from pyscarcopula import GumbelCopula, api
    except ImportError:
        print("pyscarcopula is not installed, so its score-driven Gumbel is not timed.")
    else:
        peer = partial(api.fit, GumbelCopula(rotate=180), u, method="gas")
        against_peer_fit("pyscarcopula's", peer, u, "")


def one_asset():
    """Return BTC's prices, or else the last 1,582 of the NASDAQ, on daily dates."""
    if (path := data_file("crypto_2016_2020.csv")) is not None:
        return sk.read_prices(path)[["BTC"]]
    from arch.data import nasdaq

    return nasdaq.load()[["Adj Close"]][-1582:].set_axis(
        pd.date_range("2016", periods=1582)
    )


def bootstrap(u):
    def resample(n_jobs, size=300):
        sk.bootstrap(
            sk.AsymLaplaceCopula(), u, n_resamples=size, random_state=0, n_jobs=n_jobs
        )

    serial = []
    against_peer_fit(
        "300 bootstrap replicates",
        lambda: serial.append(seconds(lambda: resample(1))),
        u,
        300,
        1,
    )
    resample(2, 20)
    report(
        "the same on two warm workers",
        serial[0] / seconds(lambda: resample(2)),
        "x faster",
        "at least 1.7",
    )


def scale(u):
    output = subprocess.run(
        [sys.executable, "-c", LARGE_FIT], capture_output=True, check=True
    ).stdout
    small, large, memory = map(float, output.split())
    report(
        "a fit at n = 1,000,000",
        large / small,
        "x n = 100,000",
        "at most 11",
        f"{large:.1f} s",
    )
    report("its process's memory", memory, "GB", "at most 1")


def run_command(cache, *arguments):
    """Run the command with its kernels in this folder, on all cores."""
    line = [sys.executable, "-m", "skcopula", *map(str, arguments)]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    quiet = subprocess.DEVNULL
    return subprocess.Popen(line, env=environment, stdout=quiet, stderr=quiet)


def peak_memory(process):
    """Wait for a process, and return the most gigabytes that it and its forks held."""
    import psutil

    peak = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            sizes = [p.memory_full_info() for p in (parent, *parent.children(True))]
            peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
        time.sleep(0.2)
    assert process.returncode == 0, process.args
    return peak / 2**30


def portfolios(u, cache):
    from skfolio.datasets import load_sp500_dataset

    load_sp500_dataset()[-1501:].to_csv(twenty := Path(cache, "stocks.csv"))
    files = {20: (twenty, 400), 105: (data_file("us_105_2020_2026.csv"), 2000)}
    out = Path(cache, "portfolio")
    options = "--portfolio", "equal", "--out", out
    peak_memory(run_command(cache, twenty, *options, "--start", "2021"))
    for count, (path, target) in files.items():
        if path is None:
            continue
        peaks = []

        def work(path=path, peaks=peaks):
            peaks.append(peak_memory(run_command(cache, path, *options)))

        against_peer_fit(f"the report on a portfolio of {count}", work, u, target, 1)
        report("its processes' memory", peaks[0], "GB", "at most 2")
        size = (out / "report.html").stat().st_size / 1e6
        report("its page", size, "MB", "at most 5")


def command(u):
    with tempfile.TemporaryDirectory() as cache:

        def run(*arguments, status=0):
            assert run_command(cache, *arguments).wait() == status, arguments

        for flag, status in (("--help", 0), ("--version", 0), ("--colour", 2)):
            answer = partial(run, flag, status=status)
            against_peer_fit(f"skcopula {flag}", answer, u, 2)
        against_peer_fit("the command's very first run", run, u, 230, 1)
        against_peer_fit("its default run, warm", run, u, 50, 3)
        if (path := data_file("crypto_2016_2020.csv")) is not None:
            pair = partial(run, path, "--assets", "BTC", "ETH")
            pair()
            against_peer_fit("the same on BTC and ETH", pair, u, 50, 3)
            options = "--bandwidth", 500, "--out", f"{cache}/report"
            pair(*options)
            ten = seconds(lambda: run(path, *options))
            report("a report on ten pairs, on all cores", ten, "s", "at most 90")
        portfolios(u, cache)


def data_file(name):
    path = Path(os.environ.get("SKCOPULA_DATA", "")) / name
    return path if path.is_file() else None


def main():
    parts = {
        part.__name__: part
        for part in (density, fits, local, moving, bootstrap, scale, command)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    args = parser.parse_args()

    if (path := data_file("crypto_2016_2020_uniform.csv")) is not None:
        u = pd.read_csv(path)[["BTC", "ETH"]].to_numpy()
    else:
        print("SKCOPULA_DATA is not set, so the scores are simulated.")
        u = sk.PseudoObservations().fit_transform(TRUTH.sample(1581, 0))
    warnings.simplefilter("ignore", sk.DataWarning)
    u = np.array(u, order="F")
    sk.LocalCopula().fit(u[:100])
    with threadpool_limits(1):
        for name in args.parts:
            parts[name](u)


if __name__ == "__main__":
    main()
