"""The one way in which kernels are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

# The cache builds on numba's private classes and on our sources. Kernels work without it.
try:
    from pf_archive._solver.cache import KernelCache
except Exception:
    KernelCache = None  # type: ignore[assignment,misc]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first use, release the GIL, and cache on disk if a folder is writable."""
    # Nothing calls a kernel through a C pointer, so that wrapper would only lengthen the compile.
    shared = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": True}
    compiled = numba.njit(**shared | options)(function)
    if KernelCache is not None:
        with contextlib.suppress(Exception):
            compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def lean(function: Function) -> Function:
    """A kernel that makes and returns no array. It counts no references, and compiles sooner."""
    return kernel(function, _nrt=False)


def helper(function: Function) -> Function:
    """A lean kernel for the inner loop of others, where a call would cost more than its body."""
    return kernel(function, _nrt=False, forceinline=True)
