"""Tells from recorded results whether their problem is noisy."""

import contextlib
import math
import pickle
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

from pf_archive._trials.journal.records import Design, Outcome

_ROUNDING = 1e-9
"""Results that differ by less than this share of their size are the same."""


def find_disagreeing(results: Iterable[tuple[Design, Outcome]]) -> Iterator[tuple[int, int]]:
    """Yield the places of a design's first result, and of each later one that differs from it."""
    firsts: dict[Hashable, tuple[int, Outcome]] = {}
    for place, (design, outcome) in enumerate(results):
        if design.x is not None and math.isfinite(outcome.violation):
            first_place, first = firsts.setdefault(make_key(design.x), (place, outcome))
            if first_place != place and differ(first, outcome):
                yield first_place, place


def make_key(x: Any) -> Hashable:
    """A design that can be neither hashed nor pickled equals no other."""
    with contextlib.suppress(TypeError):
        if isinstance(x, list | dict):
            hash(key := tuple(x.items() if isinstance(x, dict) else x))
            return key
    with contextlib.suppress(Exception):
        return frozenset(x) if isinstance(x, set) else pickle.dumps(x)
    return object()


def differ(first: Outcome, second: Outcome) -> bool:
    values = (chain(one.objectives, one.inequalities, one.equalities) for one in (first, second))
    return not all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in zip(*values, strict=False))
