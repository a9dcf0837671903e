"""Journals with DEAP's kinds of individual and fitness, and with a state that goes on."""

import array
import pickle
import random

import pytest
from deap import base, creator, tools

import deap_problems
from journalled import Counted, make_deap
from pf_archive import read_journal
from pf_archive_deap import KCenterState, eaKCenter, to_frame

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

creator.create("JournalFitness", base.ConstrainedFitness, weights=(-1.0, 2.0))
creator.create("JournalStrategy", array.array, typecode="d")
creator.create("JournalList", list, fitness=creator.JournalFitness)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def solve(setup, path, ngen, state=None, **options):
    state = state or KCenterState()
    eaKCenter(*setup, 10, 10, 0.6, 0.4, ngen, verbose=False, state=state, journal=path, **options)
    return state


@pytest.mark.parametrize("kind", ["list", "array", "numpy", "bits", "permutation"])
def test_individuals_return_in_their_own_class(kind, path):
    first = solve(deap_problems.setup(kind, 10), path, 2).evaluations
    later = solve(deap_problems.setup(kind, 10), path, 4).evaluations
    assert len(later) == 50
    assert to_frame(later[:30]).equals(to_frame(first))
    assert read_journal(path).equals(to_frame(later))
    assert {type(one) for one in later} == {type(first[0])}


def test_sets_return_as_sets(path):
    def setup():
        random.seed(1)
        toolbox = base.Toolbox()
        toolbox.register("evaluate", lambda items: (sum(items), -len(items)))
        toolbox.register("mate", lambda one, other: (one.update(other) or one, other))
        toolbox.register("mutate", lambda one: (one.add(random.randrange(99)) or one,))
        return [creator.TestSet(random.sample(range(99), 3)) for _ in range(10)], toolbox

    first = solve(setup(), path, 1).evaluations
    assert solve(setup(), path, 2).evaluations[:20] == first
    assert read_journal(path)["x"].tolist()[:20] == first


def test_strategies_violations_and_senses_return(path):
    def evaluate(individual):
        individual.note = f"run {individual[0]}"
        individual.fitness.constraint_violation = (individual[1] - 0.7, -1.0)
        return None if individual[1] > 0.7 else (individual[0], individual[0] - individual[2])

    def setup():
        genes, toolbox = make_deap(evaluate)
        population = list(map(creator.JournalList, genes))
        for individual in population:
            individual.strategy = creator.JournalStrategy([0.1] * 3)
        toolbox.register("mate", tools.cxESBlend, alpha=0.1)
        toolbox.register("mutate", tools.mutESLogNormal, c=1, indpb=0.5)
        return population, toolbox

    first = solve(setup(), path, 2).evaluations
    later = solve(setup(), path, 3).evaluations
    assert to_frame(later[:30]).equals(to_frame(first))
    assert [one.strategy for one in later[:30]] == [one.strategy for one in first]
    assert type(later[0].strategy) is creator.JournalStrategy
    frame = read_journal(path)
    assert frame["feasible"].equals(frame["g1"] <= 0)
    assert not frame["feasible"].all()
    with pytest.raises(ValueError, match="objectives are minimised, maximised in the journal"):
        solve(make_deap(evaluate), path, 4)


def test_trees_are_refused_before_any_evaluation(path):
    population, toolbox = deap_problems.setup("tree", 10)
    seen = deap_problems.logged(toolbox)
    with pytest.raises(TypeError, match=r"cannot hold these designs.*journal=True"):
        solve((population, toolbox), path, 1)
    assert seen == []
    assert not path.exists()
    assert len(solve((population, toolbox), True, 1).evaluations) == 20


def test_an_output_that_cannot_be_written_is_left_out_with_a_warning(path):
    def evaluate(individual):
        individual.model = object()
        return deap_problems.holed(individual)

    with pytest.warns(UserWarning, match="leaves out 'model'"):
        solve(make_deap(evaluate), path, 1)
    assert len(read_journal(path)) == 20


def test_a_script_of_several_calls_makes_as_many_generations_when_it_is_run_again(path):
    def script(calls):
        function = Counted()
        setup, state = make_deap(function), KCenterState()
        for _ in range(calls):
            solve(setup, path, 2, state)
        return len(function.calls), state.generation

    assert script(2) == (50, 4)
    assert script(2) == (0, 4)
    assert script(3) == (20, 6)


def test_a_checkpoint_catches_up_with_its_journal(path):
    population, toolbox = make_deap(Counted())
    state = solve((population, toolbox), path, 1)
    checkpoint = pickle.dumps((population, state))
    solve((population, toolbox), path, 2, state)
    population, restored = pickle.loads(checkpoint)
    solve((population, toolbox), path, 3, restored)
    assert restored.evaluations[:40] == state.evaluations
    assert len(restored.evaluations) == len(read_journal(path)) == 50


@pytest.mark.parametrize("call", [1, 4, 11, 14])
def test_the_same_state_goes_on_after_ctrl_c(call, path):
    def fault(x, number):
        if number == call:
            raise KeyboardInterrupt

    function = Counted(fault)
    setup, state = make_deap(function), KCenterState()
    with pytest.raises(KeyboardInterrupt):
        solve(setup, path, 3, state)
    solve(setup, path, 3, state)
    assert len(function.calls) == 41
    assert len(state.evaluations) == len(read_journal(path)) == 40


def test_a_resumed_run_fills_the_hall_of_fame_and_logs_from_where_it_stood(path):
    halls = tools.ParetoFront(), tools.ParetoFront()
    for hall in halls:
        _, logbook = eaKCenter(
            *make_deap(Counted()), 10, 10, 0.6, 0.4, 3, None, hall, False, journal=path
        )
    assert list(halls[0]) == list(halls[1])
    assert logbook.select("gen", "nevals") == ([3], [0])
