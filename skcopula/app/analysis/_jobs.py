"""A few unlike jobs at once, in threads.

A new worker process would spend longer on its imports than on such a job. Threads have
all that this process has, end with it, and run their kernels side by side.
"""

import contextlib
from collections.abc import Callable, Sequence
from contextvars import Context, copy_context
from typing import Generic, TypeVar

from joblib import effective_n_jobs, parallel_config

from skcopula.core import collecting, telling_of, warn
from skcopula.core.parallel import run

_Value = TypeVar("_Value", covariant=True)


class Job(Generic[_Value]):
    """A call that may be made ahead of its need, and what came of it."""

    def __init__(self, call: Callable[[], _Value], label: str = ""):
        self.call = telling_of(label)(call) if label else call
        self.outcome: tuple[_Value, list[Warning]] | None = None

    def attempt(self) -> None:
        """Make the call. One that fails is left for `result`, to raise its error."""
        with collecting() as raised, contextlib.suppress(ValueError, ArithmeticError):
            self.outcome = self.call(), raised

    def result(self) -> _Value:
        """Return the value and repeat its warnings, or else make the call now."""
        if self.outcome is None:
            return self.call()
        value, raised = self.outcome
        for warning in raised:
            warn(str(warning), type(warning))
        return value


def together(jobs: Sequence[Job[object]], n_jobs: int) -> None:
    """Get ahead with some jobs, in their order, if there are spare cores."""
    n_threads = min(effective_n_jobs(n_jobs), len(jobs))
    if n_threads > 1:
        with parallel_config(backend="threading"):
            # A thread is told who listens for progress by a copy of this context.
            tasks = [(copy_context(), job.attempt) for job in jobs]
            run(Context.run, tasks, n_threads)
