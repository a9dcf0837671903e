"""`eaKCenter` with workers, beside the same call in batches."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import base, creator, tools

import deap_problems
import oracles
from journalled import Counted, make_deap
from pf_archive_deap import KCenterState, eaKCenter

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def solve(setup, ngen, *more, **options):
    with ThreadPoolExecutor(3) as executor:
        return eaKCenter(*setup, 10, 10, 0.6, 0.4, ngen, *more, executor=executor, **options)


@pytest.mark.parametrize("kind", deap_problems.KINDS)
def test_it_returns_what_a_run_in_batches_returns(kind, capsys):
    stats = tools.Statistics(lambda one: one.fitness.values)
    stats.register("least", np.min)
    control = eaKCenter(*deap_problems.setup(kind, 10), 10, 10, 0.6, 0.4, 3, stats, None, False)[1]
    setup, state = deap_problems.setup(kind, 10), KCenterState()
    hall = tools.ParetoFront(np.array_equal if kind == "numpy" else lambda a, b: a == b)
    population, logbook = solve(setup, 3, stats, hall, True, state=state)
    assert population is setup[0]
    assert len(population) == 10
    assert len(state.reports) == 3
    assert logbook.header == control.header
    assert logbook.select("gen", "nevals") == control.select("gen", "nevals")
    assert len(capsys.readouterr().out.splitlines()) == 5
    assert all(one.fitness.values == setup[1].evaluate(one) for one in population)
    front = oracles.nondominated(deap_problems.values(state.evaluations))
    assert np.array_equal(oracles.nondominated(deap_problems.values(hall)), front)


def test_a_violation_and_attributes_come_back_from_a_process():
    creator.create("WorkerFitness", base.ConstrainedFitness, weights=(-1.0, 1.0))
    creator.create("WorkerList", list, fitness=creator.WorkerFitness)

    def evaluate(individual):
        individual.stress = 2 * individual[1]
        individual.fitness.constraint_violation = (individual[1] > 0.5,)
        return () if individual[1] > 0.5 else (individual[0], individual[0] - individual[2])

    (genes, toolbox), state = make_deap(evaluate), KCenterState()
    population = list(map(creator.WorkerList, genes))
    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 3, verbose=False, state=state, workers=2)
    assert all(one.stress == 2 * one[1] for one in state.evaluations)
    assert any(one[1] > 0.5 for one in state.evaluations)
    assert all(one[1] <= 0.5 for one in population)


@pytest.mark.parametrize("kind", deap_problems.REAL)
def test_what_an_evaluation_changes_in_place_is_kept(kind):
    def evaluate(individual):
        individual[0] = round(individual[0], 1)
        individual.notes["snapped"] = individual.fitness.note = individual[0]
        return deap_problems.holed(individual)

    population, toolbox = deap_problems.setup(kind, 10)
    toolbox.register("evaluate", evaluate)
    for individual in population:
        individual.notes = {}
    solve((population, toolbox), 2, verbose=False)
    for individual in population:
        assert individual.fitness.values == deap_problems.holed(individual)
        assert individual.notes == {"snapped": round(individual[0], 1)}


def test_a_state_goes_on_after_ctrl_c():
    def interrupt(values):
        calls.append(values)
        if len(calls) == 3:
            raise KeyboardInterrupt

    stats, calls = tools.Statistics(), []
    stats.register("interrupt", interrupt)
    setup, state = make_deap(Counted()), KCenterState()
    with pytest.raises(KeyboardInterrupt):
        solve(setup, 5, stats, verbose=False, state=state)
    kept = list(state.evaluations)
    assert len(kept) >= 30
    solve(setup, 2, verbose=False, state=state)
    assert state.evaluations[: len(kept)] == kept
    assert len(state.evaluations) == len(kept) + 20
    assert state.generation == 4


def test_a_timeout_without_workers_is_refused():
    with pytest.raises(TypeError, match="timeout needs workers"):
        eaKCenter(*make_deap(Counted()), 10, 10, 0.6, 0.4, 1, timeout=5)
