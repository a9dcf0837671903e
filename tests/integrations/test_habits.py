"""Users' habits, each run with the stock class and with ours. What the user sees must agree."""

import copy
import pickle
import random

import numpy as np
import pytest
from deap import algorithms, tools
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.constraints.adaptive import AdaptiveConstraintHandling
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.algorithm import MetaAlgorithm
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.evaluator import Evaluator
from pymoo.core.mating import Mating
from pymoo.core.parameters import flatten, get_params, hierarchical, set_params
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.archive import MultiObjectiveArchive

import deap_problems
import oracles
from pf_archive_deap import KCenterHallOfFame, eaKCenter, selKCenter
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    KCenterSurvival,
    intensification_reports,
    intensify,
)
from pymoo_problems import Holed, evaluated, run


def parts(*args, **options):
    return intensify(NSGA2(*args, survival=KCenterSurvival(), **options))


def plus_loop(population, toolbox, *args, **options):
    toolbox.register("select", tools.selNSGA2)
    return algorithms.eaMuPlusLambda(population, toolbox, *args, **options)


STAND_INS = {
    "algorithm": (NSGA2, KCenterNSGA2, parts),
    "archive": (MultiObjectiveArchive, lambda: KCenterArchive(100)),
    "selector": (tools.selNSGA2, selKCenter),
    "loop": (plus_loop, eaKCenter),
    "hall": (tools.ParetoFront, lambda: KCenterHallOfFame(100)),
}
HABITS = []


def habit(kind):
    def register(function):
        stock, *ours = STAND_INS[kind]
        for number, one in enumerate(ours):
            HABITS.append(pytest.param(function, stock, one, id=f"{function.__name__}-{number}"))

    return register


def memory_is_sound(make, result):
    """Only KCenterNSGA2 has a memory, which must hold only feasible points."""
    if make is not KCenterNSGA2:
        return True
    front = result.archive.front
    G = result.problem.evaluate(front.get("X"), return_values_of=["G"])
    return len(front) > 0 and bool((G <= 0).all())


class Snapped(PM):
    def _do(self, *args, **kwargs):
        return super()._do(*args, **kwargs).round(2)


class Halving(Repair):
    def _do(self, problem, X, **kwargs):
        return X * (1, 1, 0) + (0, 0, 0.5)


def offspring(result):
    return np.vstack([one.get("X") for one in result.algorithm.callback.generations[1:]])


@habit("algorithm")
def epsilon_constraints(make):
    result = run(get_problem("welded_beam"), AdaptiveEpsilonConstraintHandling(make(20)), 40)
    return (
        len(result.pop),
        result.pop.get("feas").all(),
        result.F is None,
        memory_is_sound(make, result),
    )


@habit("algorithm")
def a_wrapper_that_relaxes_each_constraint(make):
    class Relaxing(AdaptiveConstraintHandling):
        def _adapt_constraint_handling(self, config, **kwargs):
            config["cv_ieq"]["eps"] = 0.3 if self.n_gen < 10 else 0.0

    result = run(Holed("constrained"), Relaxing(make(20)), 25)
    return result.pop.get("feas").all(), memory_is_sound(make, result)


@habit("algorithm")
def a_plain_meta_algorithm(make):
    return np.array_equal(run(Holed(), MetaAlgorithm(make(20))).F, run(Holed(), make(20)).F)


@habit("algorithm")
def constraints_as_a_third_objective(make):
    return run(ConstraintsAsObjective(Holed("constrained")), make(20)).pop.get("F").shape


@habit("algorithm")
def a_callback_resizes_the_population(make):
    def resize(algorithm):
        sizes.append((len(algorithm.pop), len(algorithm.off)))
        algorithm.pop_size = 60 if 10 <= algorithm.n_gen < 14 else 20
        algorithm.n_offsprings = 45 if algorithm.n_gen >= 9 else 20

    sizes = []
    run(Holed(), make(20), 17, callback=resize)
    return sizes


@habit("algorithm")
def settings_given_to_minimize(make):
    return len(run(Holed(), make(20), pop_size=30).pop)


@habit("algorithm")
def a_callback_injects_a_solution(make):
    def inject(algorithm):
        if algorithm.n_gen == 5:
            best = Evaluator().eval(algorithm.problem, Population.new(X=np.array([[0, 0.3, 0.3]])))
            algorithm.pop = Population.merge(algorithm.pop, best.set("rank", 0, "crowding", 1.0))

    return [0, 1] in run(Holed(), make(20), callback=inject).F.tolist()


@habit("algorithm")
def going_on_with_a_finished_run(make):
    old = run(Holed(), make(20), 20).algorithm
    held = np.empty((0, 2)) if make is not KCenterNSGA2 else old.archive.front.get("F")
    old.problem = None
    result = minimize(Holed(), old, ("n_gen", 23), seed=2)
    after = held if make is not KCenterNSGA2 else result.archive.front.get("F")
    kept = (
        np.array_equal(oracles.nondominated(np.vstack([held, after])), after) if len(held) else True
    )
    return result.algorithm.evaluator.n_eval, kept


@habit("algorithm")
def telling_one_individual_at_a_time(make):
    algorithm = make(10, n_offsprings=1).setup(Holed(), termination=("n_gen", 30), seed=1)
    algorithm.next()
    while algorithm.has_next():
        algorithm.tell(infills=algorithm.evaluator.eval(Holed(), algorithm.ask()[0]))
    return len(algorithm.pop), algorithm.evaluator.n_eval


@habit("algorithm")
def telling_copies_that_a_worker_evaluated(make):
    algorithm = make(10).setup(Holed(), termination=("n_gen", 6), seed=1)
    while algorithm.has_next():
        copies = pickle.loads(pickle.dumps(algorithm.ask()))
        algorithm.tell(infills=algorithm.evaluator.eval(Holed(), copies))
    return len(algorithm.pop), 5 if make is NSGA2 else len(intensification_reports(algorithm))


@habit("algorithm")
def telling_before_asking(make):
    algorithm = make(10).setup(Holed(), termination=("n_gen", 4), seed=1)
    algorithm.start_time = 0
    algorithm.tell(infills=run(Holed(), NSGA2(10), 1).pop)
    return len(algorithm.run().pop), algorithm.evaluator.n_eval


@habit("algorithm")
def replacing_the_mutation(make):
    algorithm = make(20)
    algorithm.mating.mutation = Snapped(prob=1.0)
    X = offspring(run(Holed(), algorithm))
    return type(algorithm.mating.mutation), np.array_equal(X, X.round(2))


@habit("algorithm")
def replacing_the_repair_and_the_whole_mating(make):
    algorithm = make(20)
    algorithm.mating = Mating(TournamentSelection(binary_tournament), SBX(), PM())
    algorithm.mating.repair = Halving()
    result = run(Holed(), algorithm)
    intensified = make is not KCenterNSGA2 or bool(result.algorithm.callback.children)
    return set(offspring(result)[:, 2]), intensified


@habit("algorithm")
def mutation_alone_without_duplicate_elimination(make):
    operators = {"crossover": NoCrossover(), "mutation": Snapped(), "eliminate_duplicates": False}
    result = run(Holed(), make(20, **operators))
    return len(result.pop), result.F.shape[1]


@habit("algorithm")
def tuning_parameters_by_name(make):
    algorithm = copy.deepcopy(make(20))
    set_params(algorithm, hierarchical({"mating.crossover.eta": 3.0}))
    used = run(Holed(), algorithm).algorithm
    return sorted(flatten(get_params(used))), used.mating.crossover.eta.value


@habit("algorithm")
def calling_the_mating_with_chosen_parents(make):
    algorithm = run(Holed(), make(20), 2).algorithm
    parents, rng = algorithm.pop[np.zeros((2, 2), dtype=int)], np.random.default_rng(1)
    children = algorithm.mating.do(Holed(), algorithm.pop, 4, parents=parents, random_state=rng)
    return len(children), np.abs(children.get("X") - algorithm.pop[0].X).max() < 0.5


@habit("archive")
def sampling_from_an_archive(make):
    archive = run(Holed(), NSGA2(10, archive=make()), 2).archive
    return [
        run(Holed(), NSGA2(10, archive, eliminate_duplicates=unique), 3).algorithm.evaluator.n_eval
        for unique in (True, NoDuplicateElimination())
    ]


@habit("archive")
def treating_an_archive_as_a_population(make):
    archive, other = make().add(evaluated([(0, 2), (1, 1), (2, 0)])), evaluated([(5, 5)])
    merged = (Population.merge(other, archive), Population.merge(archive, other, archive))
    archive.set("label", [7, 8, 9])
    return (
        [one.get("F").tolist() for one in (*merged, archive[::-1], archive[[True, False, True]])],
        (archive.has("F"), archive.has("nothing"), archive.shape, archive.size),
        (archive.collect(lambda one: one.F[0]).tolist(), archive.get("label").tolist()),
        (
            isinstance(archive, Population),
            len(archive.copy()),
            len(np.concatenate([archive, other])),
        ),
        len(KCenterSurvival().do(Holed(), archive, n_survive=2)),
    )


@habit("selector")
def naming_the_sort(select):
    individuals = deap_problems.having([(0, 1), (2, 2), (1, 0)])
    return sorted(select(individuals, 2, nd="log")), sorted(select(individuals, 2, "standard"))


@habit("hall")
def reading_a_hall(make):
    hall = make()
    hall.update(deap_problems.having([(0, 1), (2, 2), (1, 0)]))
    return list(hall), list(reversed(hall)), [key.values for key in hall.keys], hall[-1], str(hall)


class Design:
    """An individual that is no container."""

    def __init__(self, genes):
        self.genes, self.fitness = genes, deap_problems.creator.TestMin()


class Summarised(Design):
    def __repr__(self):
        return "a design"


class Compared(Design):
    def __eq__(self, other):
        return self.genes == other.genes


def evolved(loop, kind):
    """The evaluated genes of a run on twelve bits, and how often it mutated."""

    def mutate(one):
        mutated.append(tools.mutFlipBit(one.genes, 0.1))
        return (one,)

    def mate(first, second):
        tools.cxTwoPoint(first.genes, second.genes)
        return first, second

    bits, toolbox = deap_problems.setup("bits", 20)
    seen, mutated = [], []
    toolbox.register(
        "evaluate", lambda one: seen.append(one.genes) or deap_problems.sequence(one.genes)
    )
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    loop([kind(list(genes)) for genes in bits], toolbox, 20, 20, 0.6, 0.4, 10, verbose=False)
    return seen, len(mutated)


@habit("loop")
def a_repr_or_an_eq_of_ones_own(loop):
    return evolved(loop, Summarised) == evolved(loop, Design) == evolved(loop, Compared)


@habit("loop")
def registering_another_operator_midway(loop):
    def switch(population):
        if len(seen) >= 60:
            toolbox.register(
                "mutate", lambda one: (one.__setitem__(2, random.random() + 5) or one,)
            )
            toolbox.register("mate", tools.cxUniform, indpb=0.5)

    (population, toolbox), stats = deap_problems.setup(size=20), tools.Statistics()
    seen = deap_problems.logged(toolbox)
    stats.register("switch", switch)
    loop(population, toolbox, 20, 20, 0.5, 0.5, 6, stats, verbose=False)
    old = {gene for one in seen[:60] for gene in one}
    return len(seen), all(gene in old or gene > 5 for one in seen[60:] for gene in one)


@pytest.mark.parametrize(("function", "stock", "ours"), HABITS)
def test_a_habit_shows_the_same_as_with_stock(function, stock, ours):
    assert function(ours) == function(stock)
