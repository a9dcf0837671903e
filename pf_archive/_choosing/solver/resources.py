"""What a solve may use: memory, threads and a progress bar."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")

DEFAULT_MEMORY_LIMIT = 2 * 1024**3


def _size(amount: float) -> str:
    for unit in ("bytes", "KiB", "MiB"):
        if amount < 1024:
            return f"{amount:.4g} {unit}"
        amount /= 1024
    return f"{amount:,.1f} GiB"


@dataclass(frozen=True)
class Resources:
    memory_limit: float = DEFAULT_MEMORY_LIMIT
    workers: int | None = None
    progress: bool = False

    def reserve(self, size: int, cheaper: str) -> None:
        """Refuse tables of `size` bytes, before they are allocated, if they pass the limit."""
        if size > self.memory_limit:
            raise MemoryError(
                f"this request needs {_size(size)} of tables, above the memory_limit of "
                f"{_size(self.memory_limit)}; {cheaper}, or raise memory_limit"
            )

    def threads(self) -> int:
        if self.workers is not None:
            return self.workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def steps(self, items: Sequence[Item]) -> Iterator[Item]:
        """Iterate over the short steps of a long solve. Python sees Ctrl-C between them."""
        if not self.progress:
            return iter(items)
        from tqdm.auto import tqdm

        bar: Iterable[Item] = tqdm(items, desc="pf_archive", unit="step")
        return iter(bar)
