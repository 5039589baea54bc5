"""How kernels are compiled and cached."""

import contextlib
import functools
import hashlib
import pickle
from collections.abc import Callable, Iterator
from importlib import resources
from importlib.resources.abc import Traversable
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.core.serialize import dumps
from numba.extending import overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Only fused multiply-adds are allowed. The other fast-math flags reorder sums or
# assume away infinities, and the kernels rely on both.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def _sources(folder: Traversable) -> Iterator[Traversable]:
    """Yield the Python files in a folder and below it, in a fixed order."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _sources(entry)
        elif entry.name.endswith(".py"):
            yield entry


@functools.cache
def _fingerprint() -> str:
    """Return a digest of every source file in this package."""
    digest = hashlib.sha256()
    for file in _sources(resources.files(__package__)):
        digest.update(file.name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:12]


class _CheckedFiles:
    """One kernel's files in Numba's cache, which count as absent if they are damaged.

    Numba raises on a file that is cut, and runs whatever machine code a garbled one
    holds. So each entry is stored with a checksum, and with its key, since a garbled
    index may point at the entry for other argument types.
    """

    def __init__(self, files: Any):
        self.files = files

    def load(self, key: Any) -> Any:
        """Return the compiled code for a key, or None to have it compiled."""
        # Unpickling a damaged file can raise any exception.
        with contextlib.suppress(Exception):
            entry = self.files.load(key)
            if entry is None:
                return None
            checksum, content = entry
            if hashlib.sha256(content).digest() == checksum:
                saved_key, code = pickle.loads(content)
                if saved_key == key:
                    return code
        self.flush()
        return None

    def save(self, key: Any, code: Any) -> None:
        """Store compiled code. If that fails, the kernel still runs."""
        content = dumps((key, code))
        try:
            self.files.save(key, (hashlib.sha256(content).digest(), content))
        except Exception:
            self.flush()

    def flush(self) -> None:
        """Write an empty index, so that new entries replace the old files."""
        with contextlib.suppress(OSError):
            self.files.flush()


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where possible.

    Numba checks a cached kernel against its own file only, though it holds the code of
    all that it calls. It names the cache's files after the function, so a name that
    includes the `_fingerprint` keeps those of any other sources from being opened.
    """
    if config.DISABLE_JIT:
        return _uncompiled(function)
    name = function.__qualname__
    function.__qualname__ = f"{name}_{_fingerprint()}"
    try:
        compiled = njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:
        # Numba found no writable cache folder, so each process compiles anew.
        return njit(nogil=True, **_OPTIONS)(function)
    finally:
        function.__qualname__ = name
    # Numba has no public hook for this. Should it rename these, files go unchecked.
    with contextlib.suppress(AttributeError):
        cache = compiled._cache  # noqa: SLF001
        cache._cache_file = _CheckedFiles(cache._cache_file)  # noqa: SLF001
    return compiled


def _uncompiled(function: F) -> F:
    """Wrap a kernel to run as plain Python, with a clear error if it cannot."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            raise RuntimeError(
                "This part of skcopula runs only as compiled code, and "
                "NUMBA_DISABLE_JIT has turned Numba's compiler off. Unset that "
                "variable, or set it to 0."
            ) from error

    return cast(F, call)


def helper(function: F) -> F:
    """Make a function callable from kernels, where it is inlined."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def subroutine(function: F) -> F:
    """Make a function callable from kernels, where it is too large to inline."""
    return register_jitable(**_OPTIONS)(function)


def method(name: str, n_arguments: int) -> Callable[..., Any]:
    """Return a function by which kernels call this method of a named tuple.

    The call is resolved from the tuple's class at compile time, so one routine
    serves several integrands at no cost. Passing functions as arguments would do
    the same, but Numba cannot cache that. Teaching Numba the method itself would
    teach it for every named tuple in the process.
    """

    def call(self: Any, *arguments: Any) -> Any:
        return getattr(self, name)(*arguments)

    def find(self: Any) -> Any:
        return getattr(self.instance_class, name, None)

    # Numba reads the signature of a finder, so each number of arguments has its own.
    finders = [find, lambda self, a: find(self), lambda self, a, b: find(self)]
    options = {"forceinline": True, **_OPTIONS}
    overload(call, jit_options=options, strict=False)(finders[n_arguments])
    return call
