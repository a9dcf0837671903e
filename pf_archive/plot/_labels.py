"""The words in the picture of a clustering: those of its axes, and of its representatives."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from pf_archive.clustering import Clustering

AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Users' text gets these, or matplotlib would read dollar signs in it as mathematics."""
LABEL_STYLE: dict[str, Any] = {
    **AS_TEXT,
    "weight": "bold",
    "bbox": {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "0.6", "alpha": 0.9},
}


class Texts(NamedTuple):
    objectives: list[str]
    representatives: list[str]
    """It is empty if they get no labels."""


def read_texts(F: object, result: Clustering, labels: object) -> Texts:
    return Texts(_name_objectives(F, len(result.scale)), _name_representatives(F, result, labels))


def _name_objectives(F: object, count: int) -> list[str]:
    columns = list(getattr(F, "columns", range(count)))
    # pandas numbers the columns of a frame that was given no names.
    if columns != list(range(count)):
        return list(map(str, columns))
    if count == 2:
        return ["first objective", "second objective"]
    return [f"objective {number + 1}" for number in range(count)]


def _name_representatives(F: Any, result: Clustering, labels: object) -> list[str]:
    rows = result.representatives
    if isinstance(labels, bool | np.bool_):
        has_index = hasattr(F, "columns") and hasattr(F, "index")
        return list(map(str, F.index[rows] if has_index else rows)) if labels else []
    if not isinstance(labels, Iterable) or isinstance(labels, Mapping | Set):
        raise TypeError(f"labels must be True, or one text a representative, not {labels!r}")
    texts = list(map(str, labels))
    if len(texts) != len(rows):
        raise ValueError(
            f"labels has {len(texts)} entries, but there are {len(rows)} representatives"
        )
    return texts
