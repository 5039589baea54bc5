"""Worker processes that end with the command, however it ends."""

import os
import threading
import time

from joblib import parallel_config

_SECONDS_BETWEEN_CHECKS = 0.2


def _exit_when_orphaned(parent: int) -> None:
    """End this process once another than `parent` has adopted it."""
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_CHECKS)
    os._exit(1)


def _watch_parent(parent: int) -> None:
    """Start that watch in a new worker. Only POSIX gives an orphan a new parent."""
    if os.name == "posix":
        threading.Thread(target=_exit_when_orphaned, args=[parent], daemon=True).start()


def workers_that_end_with_us() -> parallel_config:
    """Return a context in which joblib's workers do not outlive this process.

    Left alone, they finish their queue and then wait five minutes for more. Each
    watches for itself, since no handler here would run after SIGKILL.
    """
    return parallel_config("loky", initializer=_watch_parent, initargs=(os.getpid(),))
