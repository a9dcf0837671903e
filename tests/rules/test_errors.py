"""Rules that cannot be right are refused before any evaluation."""

import pytest
from pymoo.optimize import minimize

from pf_archive.rules import OnlyIf, Require, Step, Sum
from pf_archive_deap import eaKCenter
from pf_archive_pymoo import KCenterNSGA2
from ruled import Cosmetic, make_deap

PARTS = ["water", "oil", "wax"]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([Step("wter", 0.1)], "unknown variable 'wter'; give one of 'kind', 'water'"),
        ([OnlyIf("gas", "knd", "foam")], "unknown variable 'knd'"),
        ([Sum(["water", 8], 1)], "unknown variable 8"),
        ([Step("kind", 1)], "a bit or a choice"),
        ([Step("passes", 0.5)], "steps must be whole"),
        ([Step("oil", 0.1), Step(2, 0.2)], "twice"),
        ([OnlyIf("gas", "kind", ["fom"])], "none of the options of 'kind': cream, gel, foam"),
        ([OnlyIf("gas", "passes", [21])], "21, which 'passes' cannot take"),
        ([OnlyIf("gas", "heat", [20])], "give it a Step"),
        ([OnlyIf("gas", "gas", "air")], "cycle: 'gas' depends on 'gas'"),
        ([OnlyIf("gas", "kind", "foam"), OnlyIf("kind", "gas", "air")], "cycle"),
        ([OnlyIf("gas", "kind", "foam"), OnlyIf("gas", "kind", "gel")], "in one OnlyIf"),
        ([Sum(PARTS, 2)], "cannot reach 2.*between 0.1 and 1.8"),
        ([Sum(PARTS, 0)], "cannot reach 0"),
        ([Sum(PARTS, 1), Step(PARTS, 0.2)], "by whole steps"),
        ([Sum(["oil", "oil"], 1)], "each of its parts once"),
        ([Sum(PARTS, 1), Sum(PARTS[:2], 0.2)], "sums can hold together"),
        ([Require(lambda x: x["heat"] > 90)], "none of 50,000 designs"),
    ],
)
def test_rules_that_do_not_suit_the_variables(rules, message):
    problem = Cosmetic()
    with pytest.raises(ValueError, match=message):
        minimize(problem, KCenterNSGA2(6, rules=rules), ("n_gen", 2), seed=1)
    assert not problem.log


@pytest.mark.parametrize("test", [lambda x: None, lambda x: x["oil"] - 0.5, lambda x: [True, True]])
def test_a_test_must_say_yes_or_no(test):
    with pytest.raises(TypeError, match="must return True or False"):
        minimize(Cosmetic(), KCenterNSGA2(6, rules=[Require(test)]), ("n_gen", 2), seed=1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Step("a", 0), "positive"),
        (lambda: Step("a", "1"), "must be a number"),
        (lambda: Sum({"a": 1}, 1), "must list names"),
        (lambda: Sum(["a"], float("nan")), "finite"),
        (lambda: OnlyIf("a", ["b"], 1), "the switch"),
        (lambda: OnlyIf("a", "b", []), "at least one"),
        (lambda: Require(True), "takes a function"),
        (lambda: KCenterNSGA2(rules=[lambda x: True]), r"write Require\(test\)"),
        (lambda: KCenterNSGA2(rules="step"), "takes a list of"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


def test_unknown_operators_need_the_users_word_on_the_bounds():
    population, toolbox, log = make_deap()
    toolbox.register("mutate", lambda x: (x,))
    arguments = population, toolbox, 12, 12, 0.6, 0.4, 2, None, None, False
    with pytest.raises(ValueError, match="vectors="):
        eaKCenter(*arguments, rules=[Step(0, 0.5)])
    assert not log
    eaKCenter(*arguments, rules=[Step(0, 0.5)], vectors=(0, 1))
    assert {x[0] for x in log} == {0, 0.5, 1}
