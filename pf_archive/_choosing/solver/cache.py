"""A disk cache for kernels that is never stale, and never the reason that a call fails.

A compiled kernel holds the helpers and constants of other files, but numba checks only the
kernel's own file, and ignores whether bounds are checked. Here both are part of the file name.
"""

import contextlib
import glob
import hashlib
import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, config


def _sources(folder: Any, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    """The name and text of each module, on disk or in a zip file."""
    for entry in folder.iterdir():
        if entry.name.endswith(".py") and entry.is_file():
            yield prefix + entry.name.removesuffix(".py"), entry.read_bytes()
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources(entry, f"{prefix}{entry.name}.")


def _fingerprint() -> str:
    """A digest of every file that defines kernels, and of the modules that those import from."""
    texts = dict(_sources(resources.files("pf_archive")))
    kernels = {name for name, text in texts.items() if b"jit import" in text}
    if not kernels:
        raise ImportError("without its sources, a cached kernel could be of any version")
    imported = re.findall(rb"from pf_archive\.([\w.]+)", b"".join(texts[name] for name in kernels))
    digest = hashlib.sha256(numba.__version__.encode())
    for name in sorted(kernels.union(map(bytes.decode, imported)) & texts.keys()):
        digest.update(texts[name])
    return digest.hexdigest()[:16]


# Read on import: by the first call, an upgrade may have replaced the code that is running.
_SOURCES = _fingerprint()


class _Naming(caching.CompileResultCacheImpl):
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        checked = "-checked" if config.BOUNDSCHECK else ""
        return f"{super().get_filename_base(fullname, abiflags)}-{_SOURCES}{checked}"


class KernelCache(caching.FunctionCache):
    """A damaged file can raise anything while it is unpickled, hence the broad handlers."""

    _impl_class = _Naming

    def is_filled(self) -> bool:
        return any(Path(self.cache_path).glob(f"{glob.escape(self._impl.filename_base)}.*.nbc"))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            # An empty index lets the kernel that is now compiled be saved.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            kernel = self._impl.filename_base.partition("-")[0]
            for path in Path(self.cache_path).glob(f"{kernel}-*.nb[ic]"):
                if _SOURCES not in path.name:
                    path.unlink(missing_ok=True)
            super().save_overload(sig, data)
