"""Screened DEAP runs, beside unscreened ones."""

import pickle
import random

import moocore
import numpy as np
import pytest
from deap import base, creator, tools
from sklearn.kernel_ridge import KernelRidge

import discrete
from deap_problems import KINDS, evaluate, logged, setup, values
from pf_archive_deap import KCenterState, eaKCenter, selKCenter, varIntensify
from screened import Broken, igd, objectives

creator.create("TestLimited", base.ConstrainedFitness, weights=(-1.0, -1.0))


def whole(population, toolbox, generations, state, **options):
    eaKCenter(
        population, toolbox, 10, 10, 0.6, 0.4, generations, verbose=False, state=state, **options
    )


def parts(population, toolbox, generations, state, **options):
    evaluate([one for one in population if not one.fitness.valid], toolbox)
    for _ in range(generations):
        offspring = varIntensify(population, toolbox, 10, 0.6, 0.4, state=state, **options)
        population[:] = selKCenter(population + evaluate(offspring, toolbox), 10)


every_loop = pytest.mark.parametrize("loop", [whole, parts])


def start(function=objectives, size=10):
    toolbox = setup()[1]
    toolbox.register("evaluate", function)
    population = [creator.TestList(random.random() for _ in range(6)) for _ in range(size)]
    return population, toolbox, logged(toolbox), KCenterState()


def paid(loop, generations=7, function=objectives, **options):
    population, toolbox, seen, state = start(function)
    loop(population, toolbox, generations, state, **options)
    return seen, state


@every_loop
@pytest.mark.parametrize("screen", [True, KernelRidge(1e-6, kernel="poly")])
def test_the_same_evaluations_give_a_better_front_of_true_values(loop, screen):
    (plain, _), (seen, state) = paid(loop), paid(loop, screen=screen)
    assert igd(values(seen)) < igd(values(plain)) / (3 if screen is True else 1)
    assert (state.evaluations, len(seen)) == (seen, len(plain))
    assert [one.fitness.values for one in state.evaluations] == list(map(objectives, seen))
    assert state.reports[-1].accuracy > 0.7


@every_loop
def test_share_0_screens_the_ordinary_children(loop):
    report = paid(loop, screen=True, share=0)[1].reports[-1]
    assert (report.children, report.screened > 0) == ({}, True)


def test_a_maximised_objective():
    population, toolbox, seen, state = start(lambda x: (objectives(x)[0], -objectives(x)[1]))
    for one in population:
        one.fitness = creator.TestMinMax()
    whole(population, toolbox, 7, state, screen=True)
    assert igd(values(seen) * [1, -1]) < igd(values(paid(whole)[0])) / 3


@pytest.mark.filterwarnings("error:screening")
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "tree"])
def test_each_kind_of_individual(kind):
    (population, toolbox), state = setup(kind, 10), KCenterState()
    whole(population, toolbox, 4, state, screen=True)
    assert {type(one) for one in state.evaluations} == {type(population[0])}
    assert len({tuple(one) for one in state.evaluations}) == 50
    assert state.reports[-1].accuracy > 0.3


def test_integers():
    volumes = []
    for screen in (False, True):
        population, toolbox, seen = discrete.deap_run(size=10)
        whole(population, toolbox, 5, KCenterState(), screen=screen)
        assert {type(gene) for one in seen for gene in one} == {int}
        volumes.append(moocore.hypervolume(values(seen), ref=[100, 100]))
    assert volumes[1] > volumes[0]


def test_genes_that_are_names():
    def mutate(one):
        one[random.randrange(1, 6)], one[0] = random.choice(list(levels)), random.random()
        return (one,)

    levels, found = {"low": 0.0, "right": 0.3, None: 0.6, (1, 2): 1.0}, []
    for screen in (False, True):
        population, toolbox, seen, state = start(
            lambda x: objectives([x[0], *map(levels.get, x[1:])])
        )
        for one in population:
            one[1:] = random.choices(list(levels), k=5)
        toolbox.mate, toolbox.mutate = tools.cxTwoPoint, mutate
        whole(population, toolbox, 7, state, screen=screen)
        found.append(igd(values(seen)))
    assert found[1] < found[0] / 2


def test_violators_without_values_are_kept_and_steered_by():
    def limited(one):
        excess = sum((gene - 0.8) ** 2 for gene in one[1:]) - 0.01
        one.fitness.constraint_violation = [max(excess, 0)]
        return () if excess > 0 else objectives(one)

    found = []
    for screen in (False, True):
        population, toolbox, seen, state = start(limited)
        for one in population:
            one.fitness = creator.TestLimited()
        whole(population, toolbox, 9, state, screen=screen)
        found.append(sum(one.fitness.valid for one in seen))
    assert found[1] > found[0] + 5
    kept, true = ([x.fitness.constraint_violation for x in xs] for xs in (state.evaluations, seen))
    assert kept == true


def test_what_cannot_be_modelled_is_refused_before_any_evaluation():
    trees, toolbox = setup("tree")
    seen, ragged = logged(toolbox), [creator.TestList([0] * size) for size in (2, 3)]
    for population, reason in ((trees, "hold a Primitive"), (ragged, "from 2 to 3")):
        with pytest.raises(TypeError, match=reason):
            whole(population, toolbox, 1, None, screen=True)
    assert seen == []
    with pytest.raises(TypeError, match="hold a Primitive"):
        parts(trees, toolbox, 1, KCenterState(), screen=True)


def test_lists_that_turn_ragged_go_on_unscreened():
    population, toolbox, seen, state = start()
    toolbox.register("mate", tools.cxMessyOnePoint)
    toolbox.register("repair", lambda one: list(one) or [0.5])
    with pytest.warns(UserWarning, match="unscreened.*equally many") as caught:
        whole(population, toolbox, 4, state, screen=True)
    assert (len(caught), state.evaluations) == (1, seen)


@every_loop
def test_a_model_that_fails_draws_one_warning(loop):
    with pytest.warns(UserWarning, match="unscreened.*singular") as caught:
        seen, state = paid(loop, screen=Broken())
    assert (len(caught), len(seen), state.evaluations) == (1, 80, seen)


@every_loop
def test_an_evaluated_start_trains_the_model(loop):
    population, toolbox, seen, state = start(size=300)
    given = list(evaluate(population, toolbox))
    loop(population, toolbox, 1, state, screen=True)
    assert (len(seen), state.evaluations) == (310, seen)
    assert igd(values(seen[300:])) < 0.65 * igd(values(given))


@every_loop
def test_a_checkpoint_resumes_exactly(loop):
    population, toolbox, _, state = start()
    for _ in range(4):
        loop(population, toolbox, 1, state, screen=True)
        population, state = pickle.loads(pickle.dumps((population, state)))
    seen, uninterrupted = paid(loop, 4, screen=True)
    assert (state.evaluations, state.reports) == (seen, uninterrupted.reports)


@every_loop
@pytest.mark.parametrize("crash", [1, 5, 11, 24, 30])
def test_an_exception_loses_nothing(loop, crash):
    def crashing(one):
        if len(calls) == crash:
            raise KeyboardInterrupt
        done.append(one)
        return objectives(one)

    (population, toolbox, calls, state), done = start(crashing), []
    with pytest.raises(KeyboardInterrupt):
        loop(population, toolbox, 4, state, screen=True)
    population, state = pickle.loads(pickle.dumps((population, state)))
    assert state.evaluations == done or (loop is parts and crash <= 10)
    loop(population, toolbox, 2, state, screen=True)
    assert state.evaluations == done
    assert len({tuple(one) for one in done}) == len(done)
    if loop is whole:
        assert np.array_equal(
            *map(
                np.sort,
                (state.memory.front.F.ravel(), moocore.filter_dominated(values(done)).ravel()),
            )
        )


def test_the_logbook_shows_the_accuracy():
    population, toolbox, _, state = start()
    logbook = eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 2, state=state, screen=True)[1]
    assert "accuracy" in logbook.header
    assert logbook.select("accuracy") == [None, *(report.accuracy for report in state.reports)]


def test_only_a_screened_run_keeps_evaluations():
    with pytest.raises(AttributeError, match="screen=True"):
        _ = paid(whole, 1)[1].evaluations


def test_without_a_state_it_says_what_it_lacks():
    population, toolbox, seen, _ = start()
    with pytest.warns(UserWarning, match="without state="):
        parts(population, toolbox, 1, None, screen=True)
    assert len(seen) == 20
