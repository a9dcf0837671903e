import pickle
import random

import numpy as np
import pytest
from deap import creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

import discrete
from deap_problems import evaluate
from pf_archive_deap import KCenterState, eaKCenter, varIntensify
from pf_archive_pymoo import KCenterNSGA2, intensification_reports
from pymoo_problems import Holed, run
from stand_ins import our_loops, parts, stock_loop


def repeats(seen):
    return len(seen) - len(set(map(tuple, seen)))


def tours():
    operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    return discrete.Logged(n_var=8), {"sampling": PermutationRandomSampling(), **operators}


def without_moves(*args, **options):
    return KCenterNSGA2(*args, intensify=False, **options)


@pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, parts, without_moves])
@pytest.mark.parametrize("build", [discrete.integers, discrete.bits, discrete.named, tours])
def test_pymoo_repeats_designs_and_we_do_not(make, build):
    problem, options = build()
    run(problem, make(20, **options), 25)
    assert len(problem.seen) == 500
    assert (repeats(problem.seen) > 0) == (make is NSGA2)


@pytest.mark.parametrize("build", [discrete.integers, discrete.named])
def test_it_goes_with_pymoos_duplicate_elimination(build):
    problem, options = build()
    run(problem, KCenterNSGA2(20, **options | {"eliminate_duplicates": False}), 25)
    assert repeats(problem.seen) > 20


def test_a_weak_mutation_of_the_users_repeats_little():
    problem, options = discrete.integers(6)
    run(problem, KCenterNSGA2(20, vectors=False, **options), 25)
    assert repeats(problem.seen) <= 5


def test_a_ready_made_mating_follows_the_algorithm():
    problem, options = discrete.named()
    options["mating"].eliminate_duplicates = NoDuplicateElimination()
    run(problem, KCenterNSGA2(20, **options), 25)
    assert repeats(problem.seen) == 0


@pytest.mark.parametrize("vectors", [None, False])
@pytest.mark.parametrize(("top", "designs"), [(0, 9), (9, 144)])
def test_when_the_designs_run_out_pymoo_goes_on_or_ends_as_stock(top, designs, vectors):
    ends = []
    for make in (NSGA2, lambda *args, **options: KCenterNSGA2(*args, vectors=vectors, **options)):
        problem, options = discrete.integers(2, top)
        ends.append(run(problem, make(20, **options), 20, callback=lambda _: None).algorithm.n_gen)
    assert ends[0] == ends[1]
    assert len(problem.seen) == 9 if designs == 9 else len(problem.seen) > 300
    assert vectors is False or len(set(problem.seen)) == designs
    assert vectors is False or repeats(problem.seen[: int(0.9 * designs)]) == 0


def test_a_pymoo_checkpoint_remembers():
    problem, options = discrete.named()
    algorithm = KCenterNSGA2(20, **options).setup(problem, termination=("n_gen", 25), seed=1)
    while algorithm.has_next():
        algorithm.next()
        algorithm = pickle.loads(pickle.dumps(algorithm))
    assert (len(algorithm.problem.seen), repeats(algorithm.problem.seen)) == (500, 0)


def test_a_new_run_forgets():
    problem, options = discrete.integers()
    algorithm = KCenterNSGA2(20, **options)
    for _ in range(2):
        algorithm.problem, algorithm.is_initialized = None, False
        run(problem, algorithm, 5, copy_algorithm=False)
    assert problem.seen[:100] == problem.seen[100:]


def test_a_child_that_was_never_evaluated_may_come_again():
    population, toolbox, _ = discrete.deap_run("bits", 5)
    evaluate(population, toolbox)
    state, new = KCenterState(), set(np.ndindex((2,) * 5)) - set(map(tuple, population))
    for _ in range(2):
        assert set(map(tuple, varIntensify(population, toolbox, 7, 0.5, 0.5, state=state))) <= new


def deap_tours():
    _, toolbox, seen = discrete.deap_run()
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.1)
    return [creator.TestList(random.sample(range(9), 9)) for _ in range(20)], toolbox, seen


@our_loops
@pytest.mark.parametrize("build", [discrete.deap_run, deap_tours])
def test_deap_repeats_designs_and_we_do_not_across_checkpoints(loop, build):
    population, toolbox, seen = build()
    stock_loop(population, toolbox, 24)
    assert repeats(seen) > 100
    (population, toolbox, seen), state = build(), KCenterState()
    for _ in range(8):
        loop(population, toolbox, 3, state=state)
        population, state = pickle.loads(pickle.dumps((population, state)))
    assert (len(seen), repeats(seen)) == (500, 0)


@our_loops
def test_what_evaluation_notes_on_an_individual_makes_no_new_design(loop):
    population, toolbox, seen = discrete.deap_run()
    plain = toolbox.evaluate
    toolbox.register("evaluate", lambda one: setattr(one, "serial", len(seen)) or plain(one))
    loop(population, toolbox, 24)
    assert repeats(seen) == 0


@our_loops
def test_when_the_designs_run_out_deap_goes_on(loop):
    population, toolbox, seen = discrete.deap_run("integers", 2)
    loop(population, toolbox, 19)
    assert (len(seen), len(set(map(tuple, seen))), repeats(seen[:125])) == (400, 144, 0)


def test_deap_can_turn_it_off():
    population, toolbox, seen = discrete.deap_run()
    eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 24, verbose=False, eliminate_duplicates=False)
    assert repeats(seen) > 50
    with pytest.raises(TypeError, match="eliminate_duplicates must be True or False"):
        varIntensify(population, toolbox, 20, 0.6, 0.4, eliminate_duplicates="no")


def test_a_member_whose_digest_is_forgotten_is_not_counted_again(monkeypatch):
    monkeypatch.setattr("pf_archive._space.digests._BLOCK_SIZE", 20)
    monkeypatch.setattr("pf_archive._run.recognising.REMEMBERED", 100)
    algorithm = run(Holed(), KCenterNSGA2(20), 30).algorithm
    assert intensification_reports(algorithm)[-1].evaluations == algorithm.evaluator.n_eval == 600
