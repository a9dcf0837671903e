"""The rules that are inferred from designs that lack some variables."""

import itertools

import numpy as np
import pytest

from pf_archive._space.conditions import infer_conditions
from pf_archive._space.rulebook import RuledSpace
from pf_archive._space.variables import CHOICE, INTEGER, REAL, Space
from pf_archive.rules import Step

KINDS = np.array([CHOICE, INTEGER, REAL, CHOICE, REAL])
LIMITS = np.array([[0, 1, 0, 0, 0], [2, 4, 0.3, 1, 1]], dtype=float)
SPACE = Space(KINDS, LIMITS, np.ones(5, bool), options={0: range(3), 3: range(2)})
STEPS = [Step(2, 0.1)]
ALL = np.array(list(itertools.product(range(3), range(1, 5), np.arange(4) / 10, (0, 1), (0.5,))))


def infer(uses, X=ALL, is_whole=None):
    is_whole = np.ones(len(X), bool) if is_whole is None else is_whole
    return infer_conditions(np.where(uses, X, np.nan), is_whole, SPACE, STEPS)


def tabulate(fourth, fifth, X=ALL):
    return np.array([[True] * 3 + [fourth(*x), fifth(*x)] for x in X])


@pytest.mark.parametrize(
    ("fourth", "fifth", "count"),
    [
        (lambda *x: True, lambda *x: True, 0),
        (lambda *x: x[0] == 1, lambda *x: x[0] == 1, 1),
        (lambda *x: x[0] != 1, lambda *x: x[1] > 2, 2),
        (lambda *x: x[0] == 2, lambda *x: x[0] == 2 and x[3] == 1, 2),
        (lambda *x: True, lambda *x: x[2] > 0.05, 1),
        (lambda *x: True, lambda *x: x[0] == 0 and x[1] == 4 and x[3] == 1, 3),
    ],
    ids=["none", "together", "apart", "nested", "stepped", "all of three"],
)
def test_the_fewest_rules_say_which_variables_each_design_has(fourth, fifth, count):
    uses = tabulate(fourth, fifth)
    rules = infer(uses)
    space = RuledSpace.add_rules(SPACE, [*STEPS, *rules])
    assert np.array_equal(space.find_used(space.grid.snap(ALL)), uses)
    assert len(rules) == count


def test_an_absence_that_no_switches_explain_gets_no_rule():
    assert infer(tabulate(lambda *x: True, lambda *x: x[0] == 0 or x[1] == 1)) == []


def test_a_design_that_is_not_whole_may_yet_get_its_variables():
    uses = tabulate(lambda *x: True, lambda *x: x[0] == 1)
    assert infer(uses, is_whole=uses[:, 4]) == []


@pytest.mark.parametrize("seed", range(30))
def test_any_absences_give_rules_that_the_space_takes(seed):
    """Some values lie outside the bounds."""
    rng = np.random.default_rng(seed)
    X = rng.permutation(ALL)[: rng.integers(1, 8)] * [1, 2, 1, 1, 1]
    uses = rng.random(X.shape) < 0.7
    space = RuledSpace.add_rules(SPACE, [*STEPS, *infer(uses, X)])
    fits = SPACE.find_fitting(X) & uses.all(axis=1)
    assert space.find_used(space.grid.snap(X[fits])).all()
