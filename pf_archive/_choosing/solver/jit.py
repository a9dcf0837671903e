"""The one way in which kernels are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from pf_archive._choosing.solver.deferred import Deferred

# The cache builds on numba's private classes and on our sources. Kernels work without it.
try:
    from pf_archive._choosing.solver.cache import KernelCache
except Exception:
    KernelCache = None  # type: ignore[assignment,misc]

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing calls a kernel through a C pointer, so that wrapper would only lengthen the compile.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function, *, allocates: bool = True) -> Function:
    """Compile on first use, release the GIL, and cache on disk if a folder is writable."""
    compiled = numba.njit(nogil=True, **_OPTIONS | {"_nrt": allocates})(function)
    if KernelCache is not None:
        with contextlib.suppress(Exception):
            compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def lean(function: Function) -> Function:
    """A kernel that makes and returns no array. It counts no references, and compiles sooner."""
    return kernel(function, allocates=False)


def light(function: Function) -> Function:
    """A lean kernel that may start as Python. Its time is about linear in its arrays.

    No other kernel can call it.
    """
    compiled = lean(function)
    # NUMBA_DISABLE_JIT leaves a function as it is.
    return function if compiled is function else cast(Function, Deferred(compiled))


def routine(function: Function) -> Function:
    """A part of other kernels. Called from Python, it runs as Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """A routine for an inner loop, where a call would cost more than its body."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
