import random

import numpy as np
import pytest
from deap import algorithms, base, tools

import oracles
from deap_problems import KINDS, evaluate, having, setup, values
from fronts import front_with_lone_point
from pf_archive import Archiver, select
from pf_archive_deap import selKCenter

needs_constraints = pytest.mark.skipif(
    not hasattr(base, "ConstrainedFitness"), reason="this DEAP has no ConstrainedFitness"
)


def rows(individuals):
    return [individual[0] for individual in individuals]


@pytest.mark.parametrize("k", [0, 1, 17, 40, 99])
@pytest.mark.parametrize("weights", [(-1, -1), (1, 1), (1e-3, -250.0)])
def test_returns_marked_references_whatever_the_weights(k, weights, rng):
    F = rng.random((40, 2))
    individuals, before = having(F, weights), random.getstate()
    chosen = selKCenter(individuals, k)
    assert sorted(rows(chosen)) == sorted(select(F, k, maximize=[w > 0 for w in weights]))
    assert all(one is individuals[one[0]] and one.fitness.crowding_dist >= 0 for one in chosen)
    assert rows(individuals) == list(range(40))
    assert random.getstate() == before


def test_an_isolated_survivor_wins_its_tournaments():
    chosen = selKCenter(having(front_with_lone_point()), 81)
    assert chosen[40].fitness.isolated is True
    random.seed(1)
    assert rows(tools.selTournamentDCD([chosen[i] for i in (10, 20, 40, 60)], 4)).count(40) == 2


def test_an_object_listed_twice_counts_twice_and_keeps_its_better_mark():
    a, b = having([(0, 1), (1, 0)])
    assert rows(selKCenter([a, a, b], 2)) == [0, 1]
    assert rows(selKCenter([a, a, b], 3)) == [0, 1, 0]
    assert a.fitness.crowding_dist == np.inf


def test_failed_evaluations_go_last():
    assert rows(selKCenter(having([(np.nan, 1), (0, 4), (-np.inf, 0), (9, 9)]), 2)) == [1, 3]


@needs_constraints
def test_violators_go_last_by_violation():
    individuals = having([None, (0, 0), None, (5, 5), (np.nan, 0)], kind=base.ConstrainedFitness)
    for individual, amounts in zip(
        individuals, ([3], [1, -9], [True, True], [0], None), strict=True
    ):
        individual.fitness.constraint_violation = amounts
    with pytest.warns(UserWarning, match="both values and a constraint_violation"):
        assert rows(selKCenter(individuals, 5)) == [3, 1, 2, 0, 4]
        assert rows(selKCenter(individuals[:3], 2)) == [1, 2]


def test_an_unknown_sort_is_refused():
    with pytest.raises(ValueError, match="unknown nd 'quick'"):
        selKCenter(having([(0, 1)]), 1, "quick")


def test_a_users_archiver_works_through_the_toolbox():
    class Leftmost(Archiver):
        def choose(self, front, k):
            return range(k)

    toolbox = base.Toolbox()
    toolbox.register("select", selKCenter, archiver=Leftmost())
    assert rows(toolbox.select(having(front_with_lone_point()), 3)) == [0, 1, 2]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_individual_runs_in_the_stock_algorithm(kind):
    population, toolbox = setup(kind)
    start = values(evaluate(population, toolbox))
    toolbox.register("select", selKCenter)
    algorithms.eaMuPlusLambda(population, toolbox, 40, 40, 0.6, 0.3, 10, verbose=False)
    assert len(np.unique(values(population), axis=0)) == 40
    assert (values(population).min(axis=0) <= start.min(axis=0)).all()


def test_a_run_is_better_spread_than_stock():
    def gap(selector):
        population, toolbox = setup()
        population = selector(evaluate(population, toolbox), 40)
        for _ in range(60):
            offspring = algorithms.varAnd(tools.selTournamentDCD(population, 40), toolbox, 0.9, 1)
            population = selector(population + evaluate(offspring, toolbox), 40)
        return oracles.covering_radius(np.linspace((0, 1), (1, 0), 500), values(population))

    assert gap(selKCenter) < 0.85 * gap(tools.selNSGA2)


@pytest.mark.parametrize(
    ("individuals", "k", "message"),
    [
        (having([(0, 1), None]), 1, "individual 1 is not evaluated"),
        (having([(0, 1)], (0, -1)), 1, "zero weight"),
        (having([(0,)], (1,)), 1, "1 objective"),
        (having([(0, 1)]) + having([(0, 1)], (1, 1)), 1, "individual 1 has weights"),
        (having([(0, 1)]), -1, "k must be at least 0"),
        ([(0, 1)], 1, "DEAP individuals"),
    ],
)
def test_bad_input_is_named(individuals, k, message):
    with pytest.raises((TypeError, ValueError), match=message):
        selKCenter(individuals, k)
