"""Names for the array types that the package passes around."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Objects = NDArray[np.object_]


def boxed(items: Sequence[Any]) -> Objects:
    """As `np.array(items, dtype=object)`, without looking inside them."""
    return np.fromiter(items, dtype=object, count=len(items))
