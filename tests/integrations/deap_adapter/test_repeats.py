import dataclasses
import tracemalloc

import numpy as np
import pytest
from deap import creator, gp

from deap_problems import PRIMITIVES
from pf_archive._space.digests import DigestSet, digest_designs
from pf_archive_deap.repeats import extract_design, find_unequal


def new(individuals):
    found = digest_designs(list(map(extract_design, individuals)), creator.TestMin)
    return (~DigestSet().find_repeats(found) & find_unequal(individuals, [])).tolist()


class Plain:
    def __init__(self, x):
        self.x, self.itself, self.fitness = x, self, creator.TestMin(np.random.rand(2))

    def __repr__(self):
        raise AssertionError("repr has no part in the search")


class Slotted:
    __slots__ = ("x",)

    def __init__(self, x):
        self.x = x


class Numbered(Plain):
    def __init__(self, x):
        self.x, self.serial = x, np.random.rand()

    def __eq__(self, other):
        return self.x == other.x


@dataclasses.dataclass
class WithArray:
    x: np.ndarray


def with_attribute(x):
    one = creator.TestList([0])
    one.real = x
    return one


KINDS = {
    "plain": Plain,
    "slots": Slotted,
    "eq": Numbered,
    "eq on arrays": lambda x: WithArray(np.array([x, 1.0])),
    "objects in a list": lambda x: [Plain(x)],
    "objects in an array": lambda x: np.array([[x], None], dtype=object),
    "long array in a dict": lambda x: {"w": np.r_[np.zeros(2000), x, np.zeros(2000)]},
    "set": lambda x: {x, 9},
    "function": lambda x: creator.TestList([(None, extract_design, find_unequal, new)[x]]),
    "attribute": with_attribute,
    "tree": lambda x: creator.TestTree(gp.PrimitiveTree.from_string(f"add(ARG0, {x})", PRIMITIVES)),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_repeats_are_found_and_nothing_else(make):
    assert new([make(x) for x in (1, 1, 2, 2, 3)]) == [True, False, True, False, True]


def test_a_large_attribute_is_not_read():
    one = creator.TestList([1])
    one.mesh = np.zeros(10_000_000)
    tracemalloc.start()
    assert new([one, one]) == [True, True]
    assert tracemalloc.get_traced_memory()[1] < 1_000_000
    tracemalloc.stop()


def test_functions_of_one_name_are_not_taken_for_each_other():
    assert new([creator.TestList([lambda x=x: x]) for x in (1, 2)]) == [True, True]
