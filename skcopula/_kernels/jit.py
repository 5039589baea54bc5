"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit, types
from numba.extending import overload_method, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Only fused multiply-adds are allowed. The other fast-math flags reorder sums or
# assume away infinities, and the kernels rely on both.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where possible."""
    try:
        return njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:
        # Numba found no writable cache folder, so each process compiles anew.
        return njit(nogil=True, **_OPTIONS)(function)


def helper(function: F) -> F:
    """Make a function callable from kernels, where it is inlined."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def subroutine(function: F) -> F:
    """Make a function callable from kernels, where it is too large to inline."""
    return register_jitable(**_OPTIONS)(function)


def expose_methods(**arities: int) -> None:
    """Let kernels call these methods, of so many arguments, on any named tuple.

    The call is resolved from the tuple's class at compile time, so one routine
    serves several integrands at no cost. Passing functions as arguments would do
    the same, but Numba cannot cache that.
    """
    options = {"forceinline": True, **_OPTIONS}
    for name, arity in arities.items():
        register = overload_method(
            types.BaseNamedTuple, name, jit_options=options, strict=False
        )
        register(_method_finders(name)[arity])


def _method_finders(name: str) -> list[Callable[..., Any]]:
    def find(self: Any) -> Any:
        return getattr(self.instance_class, name, None)

    return [find, lambda self, a: find(self), lambda self, a, b: find(self)]
