"""Arrays with room to spare, so that adding rows to a table does not copy the earlier ones."""

import threading
from collections.abc import Sequence

import numpy as np

from pf_archive._arrays import Flags, Numbers
from pf_archive._space.digests import Digests


class Storage:
    """Rows are only ever added at the end. So a table that views the first rows never changes.

    Several copies of a run may share one. Only a table that has all its rows can add to it.
    """

    def __init__(self, columns: Sequence[Numbers], keys: Digests) -> None:
        self._arrays = [np.empty((2 * len(one), *one.shape[1:]), one.dtype) for one in columns]
        self._size = 0
        self._first_rows: dict[int, int] = {}
        self._lock = threading.Lock()
        self.try_append(0, columns, keys)

    def try_append(self, size: int, columns: Sequence[Numbers], keys: Digests) -> bool:
        """Add rows after the first `size`, unless others are there, or the rows do not fit."""
        end = size + len(keys)
        pairs = list(zip(self._arrays, columns, strict=True))
        if any(end > len(array) or array.shape[1:] != new.shape[1:] for array, new in pairs):
            return False
        with self._lock:
            if size != self._size:
                return False
            self._size = end
        for array, new in pairs:
            array[size:end] = new
        for row, key in enumerate(keys.tolist(), size):
            self._first_rows.setdefault(key, row)
        return True

    def view(self, size: int) -> list[Numbers]:
        return [array[:size] for array in self._arrays]

    def contains(self, keys: Digests, size: int) -> Flags:
        """Tell which keys are among those of the first `size` rows."""
        rows = [self._first_rows.get(key, size) for key in keys.tolist()]
        return np.array(rows, dtype=np.int64) < size
