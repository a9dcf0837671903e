"""The journal's file, which one run at a time may hold and append to."""

import contextlib
import gc
import io
import os
import weakref
from collections.abc import Callable, Generator

_held: "weakref.WeakSet[JournalFile]" = weakref.WeakSet()


class JournalFile:
    """It is locked until it is closed, dropped, or its process ends."""

    def __init__(self, path: str, warn: Callable[[str], None]) -> None:
        self._path = path
        try:
            self._file = open(path, "ab+", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise _explain(error, "the journal cannot be opened", path) from None
        self.close = weakref.finalize(self, self._file.close)
        _held.add(self)
        if not self._lock(warn):
            self.close()
            raise RuntimeError(
                f"the journal {path} is open in another run. End that run, or name another file. "
                "A run in this process holds it until it ends, is deleted, or in pymoo until you "
                "call its finalize()"
            )
        self.size = os.fstat(self._file.fileno()).st_size
        """How many bytes of the file count. The next `append` overwrites any others."""
        self._is_clean = False

    def read_lines(self) -> Generator[bytes, None, None]:
        # Some file systems drop a lock when a second handle is closed, so the same one serves.
        with open(self._file.fileno(), "rb", closefd=False) as reader:
            reader.seek(0)
            yield from reader

    def append(self, data: bytes, *, sync: bool) -> None:
        """Write all of the data or none. With `sync`, it survives a crash of the machine too."""
        try:
            if not self._is_clean:
                data = self._cut_torn_end() + data
            self._is_clean = False
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
            if sync:
                os.fsync(self._file.fileno())
        except OSError as error:
            with contextlib.suppress(OSError):
                self._file.truncate(self.size)
            claim = "the journal cannot be written, but keeps what it holds"
            raise _explain(error, claim, self._path) from None
        if not self.size:
            self._sync_folder()
        self.size += len(data)
        self._is_clean = True

    def _lock(self, warn: Callable[[str], None]) -> bool:
        # It is imported here, since it takes long to load.
        from filelock import lock_descriptor

        try:
            if lock_descriptor(self._file.fileno(), blocking=False):
                return True
            # The holder may be a run of this process that nothing refers to any more.
            gc.collect()
            return lock_descriptor(self._file.fileno(), blocking=False)
        except OSError as error:
            warn(f"the journal cannot be locked: {error}. Let only one run use it at a time")
            return True

    def _cut_torn_end(self) -> bytes:
        """Cut the file to `size`. Return a newline if its last line lacks only that."""
        self._file.truncate(self.size)
        self._file.seek(max(self.size - 1, 0))
        return b"" if self._file.read(1) in (b"", b"\n") else b"\n"

    def _sync_folder(self) -> None:
        """A new file's name is on disk only once its folder is. Not every system can do this."""
        with contextlib.suppress(OSError):
            folder = os.open(os.path.dirname(self._path), os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def read_lines_unlocked(path: str) -> Generator[bytes, None, None]:
    """Read a file that a run may hold. On Windows the lock denies its first byte, a brace."""
    with open(path, "rb", buffering=0) as file:
        try:
            first = file.read(1)
        except PermissionError:
            first = b"{"
            file.seek(1)
        lines = io.BufferedReader(file)
        yield first if first == b"\n" else first + lines.readline()
        yield from lines


def _explain(error: OSError, claim: str, path: str) -> OSError:
    return OSError(error.errno, f"{claim}: {error.strerror or error}", path)


def _close_inherited() -> None:
    """A forked worker that outlived its run would otherwise go on holding the lock."""
    for file in _held:
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_inherited)
