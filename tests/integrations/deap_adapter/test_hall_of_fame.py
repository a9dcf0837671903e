import copy
import pickle

import numpy as np
import pytest
from deap import algorithms, base, tools

import oracles
from deap_problems import KINDS, having, logged, setup, values
from pf_archive import KCenterArchiver
from pf_archive_deap import KCenterHallOfFame


@pytest.mark.parametrize("kind", KINDS)
def test_holds_the_front_of_a_stock_run(kind):
    (population, toolbox), hall = setup(kind, 12), KCenterHallOfFame(5)
    seen = logged(toolbox)
    toolbox.register("select", tools.selNSGA2)
    algorithms.eaMuPlusLambda(population, toolbox, 12, 12, 0.6, 0.3, 8, None, hall, verbose=False)
    front = oracles.nondominated(values(seen))
    for twin in (hall, pickle.loads(pickle.dumps(hall)), copy.deepcopy(hall)):
        assert np.array_equal(values(twin.front), front)
        assert np.array_equal(values(twin), front[KCenterArchiver().choose(front, 5)])
        assert all(toolbox.evaluate(item) == item.fitness.values for item in twin)


@pytest.mark.parametrize("weights", [(-1, -1), (1, 1), (2, -3), (-1, 1)])
def test_reads_like_a_pareto_front(weights, rng):
    individuals = having(rng.random((60, 2)), weights)
    ours, stock = KCenterHallOfFame(60), tools.ParetoFront()
    for hall in (ours, stock):
        hall.update(individuals)
        hall.remove(1)
        hall.remove(-1)
    individuals[ours[0][0]][0] = "changed"
    assert isinstance(ours, tools.HallOfFame)
    assert (len(ours), ours.items, ours.keys) == (len(stock), stock.items, stock.keys)
    assert (ours[-1], ours[:2], str(ours)) == (stock[-1], stock[:2], str(stock))
    assert (list(ours), list(reversed(ours))) == (list(stock), list(reversed(stock)))


def test_insert_remove_and_clear():
    hall = KCenterHallOfFame(2)
    for individual in having([(0, 4), (1, 1), (4, 0), (2, 2)]):
        hall.insert(individual)
    assert (hall.items, hall.front) == ([[0], [2]], [[0], [1], [2]])
    hall.remove(0)
    with pytest.raises(IndexError):
        hall.remove(2)
    copy.copy(hall).update(having([(-1, -1)]))
    assert hall.items == [[1], [2]]
    hall.clear()
    assert (len(hall), hall.items) == (0, [])


def test_a_failed_update_adds_nobody():
    hall = KCenterHallOfFame(2)
    with pytest.raises(ValueError, match="individual 1 is not evaluated"):
        hall.update(having([(0, 0), None]))
    assert len(hall) == 0


@pytest.mark.skipif(not hasattr(base, "ConstrainedFitness"), reason="no ConstrainedFitness")
@pytest.mark.filterwarnings("ignore:a ConstrainedFitness has both")
def test_violators_and_failures_never_enter():
    individuals = having([None, (0, 0), (np.nan, 0), (5, 5)], kind=base.ConstrainedFitness)
    individuals[0].fitness.constraint_violation = individuals[1].fitness.constraint_violation = [1]
    hall = KCenterHallOfFame(3)
    hall.update(individuals)
    assert hall.items == [[3]]
