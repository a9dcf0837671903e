import dataclasses
import tracemalloc

import numpy as np
import pytest
from deap import creator, gp

from deap_problems import PRIMITIVES
from pf_archive_deap.repeats import Seen


class Plain:
    def __init__(self, x):
        self.x, self.itself, self.fitness = x, self, object()

    def __repr__(self):
        raise AssertionError("repr has no part in the search")


class Slotted:
    __slots__ = ("x",)

    def __init__(self, x):
        self.x = x


class Numbered(Plain):
    def __init__(self, x):
        self.x, self.serial = x, object()

    def __eq__(self, other):
        return self.x == other.x


@dataclasses.dataclass
class WithArray:
    x: np.ndarray


KINDS = {
    "plain": Plain,
    "slots": Slotted,
    "eq": Numbered,
    "eq on arrays": lambda x: WithArray(np.array([x, 1.0])),
    "objects in a list": lambda x: [Plain(x)],
    "objects in an array": lambda x: np.array([[x], None], dtype=object),
    "long array in a dict": lambda x: {"w": np.r_[np.zeros(2000), x, np.zeros(2000)]},
    "set": lambda x: {x, 9},
    "tree": lambda x: creator.TestTree(gp.PrimitiveTree.from_string(f"add(ARG0, {x})", PRIMITIVES)),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_repeats_are_found_and_nothing_else(make):
    seen = Seen([make(1)])
    assert [seen.admit(make(x)) for x in (1, 2, 2, 3)] == [False, True, False, True]


def test_a_large_attribute_is_not_read():
    one = creator.TestList([1])
    one.mesh = np.zeros(10_000_000)
    tracemalloc.start()
    assert Seen([one]).admit(one)
    assert tracemalloc.get_traced_memory()[1] < 1_000_000
    tracemalloc.stop()
