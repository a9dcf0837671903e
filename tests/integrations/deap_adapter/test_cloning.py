"""The quick copy of plain individuals, beside `copy.deepcopy`."""

import array
import copy

import numpy as np
import pytest
from deap import base, creator

from deap_problems import KINDS, evaluate, setup
from pf_archive._arrays import stacked
from pf_archive_deap.cloning import choose_clone

creator.create("TestWithSteps", list, fitness=creator.TestMin, steps=list)
creator.create("TestOwnCopy", list, fitness=creator.TestMin, __deepcopy__=lambda *_: "own")
clone = choose_clone(base.Toolbox())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scored", [False, True])
def test_a_clone_equals_a_deep_copy_and_is_independent(kind, scored):
    population, toolbox = setup(kind, size=1)
    (one,) = evaluate(population, toolbox) if scored else population
    ours, theirs = clone(one), copy.deepcopy(one)
    assert (type(ours), list(ours), vars(ours)) == (type(theirs), list(theirs), vars(theirs))
    assert type(ours.fitness) is type(one.fitness)
    ours.fitness.values = -1, -1
    assert ours is not one
    assert one.fitness == theirs.fitness != ours.fitness


def test_nested_genes_and_further_attributes_are_copied():
    nested, noted, stepped = creator.TestList([[1]]), creator.TestList([1]), creator.TestWithSteps()
    noted.note = [2]
    assert clone(nested)[0] == nested[0] is not clone(nested)[0]
    assert clone(noted).note == noted.note is not clone(noted).note
    assert clone(stepped).steps == stepped.steps is not clone(stepped).steps


def test_a_users_own_way_of_copying_is_used():
    toolbox = base.Toolbox()
    assert choose_clone(toolbox)(creator.TestOwnCopy([1])) == "own"
    toolbox.register("clone", lambda _: "registered")
    assert choose_clone(toolbox)(creator.TestList([1])) == "registered"


@pytest.mark.parametrize("codes", ["dd", "ff", "bb", "qq", "BB", "di"])
def test_arrays_stack_as_in_numpy(codes):
    rows = [array.array(code, [row, 2, 3]) for row, code in enumerate(codes)]
    ours, theirs = stacked(rows), np.array(rows)
    assert (ours.tolist(), ours.dtype) == (theirs.tolist(), theirs.dtype)
    assert ours.flags.writeable
