import copy
import functools
import random

import numpy as np
import pytest
from deap import algorithms, creator, tools

from deap_problems import KINDS, REAL, evaluate, having, setup, values
from fronts import front_with_lone_point
from pf_archive._search.moves import BY_MUTATION, BY_STEPS
from pf_archive_deap import KCenterState, selKCenter, varIntensify


def children(offspring):
    return [one for one in offspring if hasattr(one.fitness, "intensified")]


def lone_point_population():
    population, toolbox = setup(size=0)
    population = [
        creator.TestList([x, 0.3]) for x in (100 * front_with_lone_point()[:, 0]).tolist()
    ]
    toolbox.register("evaluate", lambda x: (x[0], -x[0]))
    toolbox.register("mate", lambda a, b: (a, b))
    toolbox.register("mutate", lambda a: (a,))
    return evaluate(population, toolbox), toolbox


@pytest.mark.parametrize("kind", KINDS)
def test_children_are_new_valid_and_reported(kind):
    (population, toolbox), state, made, survived = setup(kind), KCenterState(), [], []
    evaluate(population, toolbox)
    for _ in range(12):
        before = copy.deepcopy(population)
        offspring = varIntensify(population, toolbox, 40, 0.6, 0.4, state=state)
        assert len(offspring) == 40
        assert [list(one) for one in population] == [list(one) for one in before]
        assert np.array_equal(values(population), values(before))
        made.append(children(offspring))
        for child in made[-1]:
            assert type(child) is type(population[0])
            assert not child.fitness.valid
            assert list(child) not in [list(one) for one in population]
            assert kind not in REAL or 0 < min(child) <= max(child) < 1
            assert kind != "permutation" or sorted(child) == list(range(12))
            assert kind != "bits" or set(child) <= {0, 1}
        population = selKCenter(population + evaluate(offspring, toolbox), 40)
        survived.append(sum(any(child is one for one in population) for child in made[-1]))
    assert 0 < max(map(len, made)) <= 32
    assert [sum(r.children.values()) for r in state.reports] == list(map(len, made[:-1]))
    assert [report.survived for report in state.reports] == survived[:-1]


def test_without_a_state_children_land_in_the_gaps():
    made = children(varIntensify(*lone_point_population(), 200, 0.5, 0.5, vectors=(0, 100)))
    made = [child for child in made if child.fitness.intensified == "line"]
    assert {(child[0] - 30) // 20 for child in made} >= {0, 1}
    assert np.mean([30 < child[0] < 70 for child in made]) > 0.5


@pytest.mark.parametrize("route", ["repair", "decorator"])
def test_a_rounding_repair_makes_every_child_integral(route):
    def repair(individual):
        individual[0] = float(round(individual[0]))
        return individual

    def repairing(mate):
        return functools.wraps(mate)(lambda *parents: tuple(map(repair, mate(*parents))))

    population, toolbox = lone_point_population()
    if route == "repair":
        toolbox.register("repair", repair)
    else:
        toolbox.decorate("mate", repairing)
    made = children(varIntensify(population, toolbox, 40, 0.5, 0.5, vectors=True))
    assert made
    assert all(child[0].is_integer() for child in made)


def test_a_users_operator_gets_clones_of_a_target_and_its_neighbor():
    def halfway(parent, neighbor):
        parent[0] = (parent[0] + neighbor[0]) / 2
        return (parent,)

    population, toolbox = lone_point_population()
    made = children(varIntensify(population, toolbox, 40, 0.5, 0.5, operator=halfway))
    assert {40, 60} <= {child[0] for child in made}
    assert {child.fitness.intensified for child in made} == {"custom"}
    assert population[40][0] == 50


@pytest.mark.parametrize(("cxpb", "mutpb"), [(0.2, 0.1), (0.6, 0.3), (0, 0)])
def test_it_needs_no_more_evaluations_than_varOr(cxpb, mutpb):
    population, toolbox = setup()
    offspring = varIntensify(evaluate(population, toolbox), toolbox, 2000, cxpb, mutpb)
    fresh = sum(not child.fitness.valid for child in offspring)
    assert fresh == pytest.approx(2000 * (cxpb + mutpb), rel=0.05)
    assert fresh / 2 <= len(children(offspring)) <= fresh


def test_with_no_share_it_is_varOr():
    population, toolbox = setup()
    for place, individual in enumerate(population):
        individual.fitness.values = place, -place
    random.seed(2)
    expected = algorithms.varOr(population, toolbox, 30, 0.5, 0.3)
    random.seed(2)
    assert varIntensify(population, toolbox, 30, 0.5, 0.3, share=0) == expected


@pytest.mark.parametrize(
    ("mate", "vectors", "moved"),
    [
        ("standard", None, True),
        ("standard", False, False),
        ("decorated", None, False),
        ("decorated", True, True),
        ("unbounded", None, False),
        ("unbounded", ([0, 0, 0], 1), True),
    ],
)
def test_vector_moves_need_standard_operators_or_the_users_word(mate, vectors, moved):
    population, toolbox = setup()
    if mate == "decorated":
        toolbox.decorate("mate", lambda plain: lambda *args, **options: plain(*args, **options))
    elif mate == "unbounded":
        toolbox.register("mate", tools.cxBlend, alpha=0.5)
        toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=1, indpb=1)
    offspring = varIntensify(evaluate(population, toolbox), toolbox, 99, 0.5, 0.5, vectors=vectors)
    names = {child.fitness.intensified for child in children(offspring)}
    assert (bool(names & BY_STEPS.keys()), bool(names & BY_MUTATION.keys())) == (moved, not moved)
    assert not moved or all(0 < min(one) <= max(one) < 1 for one in children(offspring))


def test_bad_input_is_named_and_leaves_the_state_alone():
    (population, toolbox), state = lone_point_population(), KCenterState()
    for options, message in (
        ({"cxpb": 0.9}, "sum to at most 1"),
        ({"share": 2}, "share must be a fraction"),
        ({"lambda_": 2.5}, "lambda_ must be a whole number"),
        ({"operator": lambda a, b: 3}, "operator must return an individual"),
        ({"population": having([None])}, "not evaluated"),
        ({"vectors": (1, 0)}, "low <= up"),
        ({"vectors": ([0], [1])}, "1 bounds for individuals of 2 genes"),
        ({"state": {}}, "state must be a KCenterState"),
    ):
        call = {"population": population, "lambda_": 9, "cxpb": 0.5, "mutpb": 0.5, "state": state}
        with pytest.raises((TypeError, ValueError), match=message):
            varIntensify(toolbox=toolbox, **call | options)
    for _ in range(2):
        evaluate(varIntensify(population, toolbox, 9, 0.5, 0.5, state=state), toolbox)
    assert [report.generation for report in state.reports] == [1]
