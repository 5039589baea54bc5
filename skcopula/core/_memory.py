"""Whether some work fits in memory, which is asked before it begins."""

import bisect
import contextlib
from collections.abc import Callable
from pathlib import Path

# As the makers of memory count it.
_GB = 2**30
# Work that needs less than this is never refused.
_SMALL = _GB / 2
# A container's limit, under either version of Linux's control groups.
_LIMIT_FILES = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)


def memory_limit() -> float:
    """Return the most bytes that this process could have, with nothing else running."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for path in _LIMIT_FILES:
        # The file may be absent, or hold "max".
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    if hasattr(psutil, "RLIMIT_AS"):
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def check_memory(
    bytes_for: Callable[[int], float], size: int, work: str, remedy: str
) -> None:
    """Refuse work of a size that cannot fit.

    ``bytes_for`` grows with the size. In the ``remedy``, ``{most}`` stands for the
    largest size that fits.
    """
    needed = bytes_for(size)
    if needed < _SMALL or needed <= (limit := memory_limit()):
        return
    most = bisect.bisect(range(1, size), limit, key=bytes_for)
    # The estimate is good to two digits at best.
    most -= most % 10 ** max(len(str(most)) - 2, 0)
    raise ValueError(
        f"{work} needs about {needed / _GB:,.1f} GB of memory, and this machine allows "
        f"{limit / _GB:,.1f} GB. {remedy.format(most=most)}"
    )
