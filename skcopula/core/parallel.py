"""Repeated work, through joblib."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed
from joblib.externals.loky.process_executor import TerminatedWorkerError
from sklearn import config_context, get_config
from tqdm import tqdm

from skcopula.core._warn import collecting, warn

_WORKER_DIED = (
    "The worker process died, and so did a second one that ran this task alone. The "
    "usual causes are too little memory and a crash in compiled code. Use fewer rows, "
    "or a machine with more memory."
)


class Outcome(NamedTuple):
    """What a call returned or why it failed, and what it warned of."""

    value: Any
    error: str  #: empty after a success
    warnings: list[Warning]


def raise_if_interrupted(error: BaseException | None) -> None:
    """Raise a Ctrl-C that a Numba kernel has wrapped in a SystemError."""
    while error is not None:
        if isinstance(error, KeyboardInterrupt):
            raise error from None
        error = error.__cause__ if isinstance(error, SystemError) else None


def attempt(function: Callable[..., Any], *arguments: Any) -> Outcome:
    """Call a function whose failure must not stop its neighbours."""
    with collecting() as warnings:
        try:
            return Outcome(function(*arguments), "", warnings)
        except Exception as error:
            raise_if_interrupted(error)
            return Outcome(None, f"{type(error).__name__}: {error}", warnings)


def _call(
    position: int, settings: dict[str, Any], function: Callable[..., Any], *task: Any
) -> tuple[int, Any]:
    """Call a function under the caller's settings of scikit-learn, in any worker."""
    with config_context(**settings):
        return position, function(*task)


def _pool(n_jobs: int | None) -> Parallel:
    """Return workers that hand over each result as it comes, if the backend can."""
    try:
        return Parallel(n_jobs, return_as="generator_unordered")
    except ValueError:
        return Parallel(n_jobs)


def _run_alone(call: Any, n_jobs: int | None) -> tuple[int, Any] | None:
    """Make a delayed call while no other runs, so that it alone can kill a worker.

    Return its position and result, or None if the worker died.
    """
    try:
        return Parallel(n_jobs)([call])[0]
    except TerminatedWorkerError:
        # Workers that die of a trivial call too are no task's fault, and that raises.
        Parallel(n_jobs)([delayed(int)()])
        return None


def _as_completed(
    function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], n_jobs: int | None
) -> Iterator[tuple[int, Any]]:
    """Yield each task's position and result, in the order in which they finish."""
    settings = get_config()
    waiting = deque(enumerate(tasks))
    unfinished: dict[int, Any] = {}

    def calls() -> Iterator[Any]:
        while waiting:
            position, task = waiting.popleft()
            unfinished[position] = delayed(_call)(position, settings, function, *task)
            yield unfinished[position]

    while waiting:
        # One death makes joblib drop all the calls that it has taken, and not say whose
        # worker it was.
        with contextlib.suppress(TerminatedWorkerError):
            for position, result in _pool(n_jobs)(calls()):
                del unfinished[position]
                yield position, result
        for position in list(unfinished):
            finished = _run_alone(unfinished.pop(position), n_jobs)
            if finished:
                yield finished
            elif function is attempt:
                error = f"TerminatedWorkerError: {_WORKER_DIED}"
                yield position, Outcome(None, error, [])
            else:
                raise TerminatedWorkerError(_WORKER_DIED)


def run(
    function: Callable[..., Any],
    tasks: Sequence[tuple[Any, ...]],
    n_jobs: int | None,
    progress: bool = False,
    label: str = "",
    *,
    watch: Callable[[Iterable[Any]], Iterable[Any]] = iter,
) -> list[Any]:
    """Call a function on each tuple of arguments, and return the results in order.

    If a worker is killed, the tasks that were under way run again, one at a time. One
    that then kills its worker raises, or under `attempt` is a failure like any other.
    `watch` wraps the iterator of finished tasks, as a progress bar does.
    """
    finished = watch(_as_completed(function, tasks, n_jobs))
    if progress:
        finished = tqdm(finished, label, len(tasks), leave=False)
    results = dict(finished)
    return [results[position] for position in range(len(tasks))]


def relay_warnings(outcomes: Iterable[Outcome]) -> None:
    """Raise each distinct warning of these calls, once."""
    raised = [(str(w), type(w)) for outcome in outcomes for w in outcome.warnings]
    for message, category in dict.fromkeys(raised):
        warn(message, category)


def spawn_seeds(rng: np.random.Generator, count: int) -> list[np.random.SeedSequence]:
    """Return a seed for each task, so that no draw depends on who runs which."""
    return np.random.SeedSequence(rng.integers(2**63, size=2).tolist()).spawn(count)
