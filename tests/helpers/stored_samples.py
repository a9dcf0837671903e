"""Builds one sample of everything that users pickle, and of their journals.

When a format changes, add its files with: python tests/helpers/stored_samples.py 6
"""

import contextlib
import importlib
import math
import pickle
import random
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from deap import base, creator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real

import deap_problems
import ruled
import studies
from noisy_problems import Simulated, Simulator
from pf_archive import Archive, KCenterArchiver, SumRadiiArchiver, region
from pf_archive._trials.journal.lines import FORMAT
from pf_archive_deap import KCenterHallOfFame, KCenterState, eaKCenter, varIntensify
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    KCenterSurvival,
    KCenterTermination,
    intensify,
)
from pf_archive_pymoo.mating import IntensifiedMating
from pymoo_problems import Holed

FOLDER = Path(__file__).parents[1] / "stored"


def archives():
    bounded = Archive(2, archiver=KCenterArchiver(slack=0.5), capacity=9, maximize=(False, True))
    bounded.add([(0, 0), (1, 3), (4, 4)], ["a", "b", "c"])
    return bounded, Archive(3, archiver=SumRadiiArchiver(alpha=3))


def deap_checkpoint():
    (population, toolbox), hall, state = deap_problems.setup(), KCenterHallOfFame(3), KCenterState()
    eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 5, None, hall, False, state=state)
    return population, hall, state, random.getstate()


def pymoo_checkpoints():
    parts = intensify(NSGA2(10, survival=KCenterSurvival(), archive=KCenterArchive(3)))
    algorithms = KCenterNSGA2(10), parts
    for algorithm in algorithms:
        algorithm.setup(Holed(), termination=("n_gen", 8), seed=1)
        for _ in range(4):
            algorithm.next()
    return algorithms


def wide_and_weighted():
    """From format 2 on: three objectives, a region under DEAP's senses, and stepping stones."""
    archiver = KCenterArchiver(weights=region((1, None), (None, None)), normalize="robust")
    wide, hall = Archive(2, maximize=(False, False, True)), KCenterHallOfFame(2, archiver=archiver)
    wide.add([(0, 2, 0), (2, 0, 0), (1, 1, 5)], ["a", "b", "c"])
    for x in (0, 1, 2):
        individual = deap_problems.creator.TestList([x])
        individual.fitness = deap_problems.creator.TestMinMax((x, x))
        hall.insert(individual)
    algorithm = KCenterNSGA2(10).setup(Holed("constrained", 3), termination=("n_gen", 8), seed=1)
    for _ in range(4):
        algorithm.next()
    return wide, hall, algorithm


def screened():
    """From format 3 on: both frameworks' runs with all their evaluations and a model."""
    (population, toolbox), state = deap_problems.setup(), KCenterState()
    eaKCenter(population, toolbox, 20, 10, 0.6, 0.4, 3, verbose=False, state=state, screen=True)
    algorithm = KCenterNSGA2(10, screen=True)
    algorithm.setup(Holed("constrained"), termination=("n_gen", 6), seed=1)
    for _ in range(4):
        algorithm.next()
    return population, state, algorithm


def in_flight():
    """From format 4 on: both frameworks' runs with pending designs, and one that was set aside."""
    (population, toolbox), state = deap_problems.setup(size=10), KCenterState()
    deap_problems.evaluate(population, toolbox)
    children = varIntensify(population, toolbox, 5, 0.6, 0.4, state=state, screen=True)

    X = np.vstack([np.random.default_rng(1).random((9, 3)), [0.5, 0.3, 1.5]])
    start = Population.new(X=X, F=Holed().evaluate(X))
    algorithm = intensify(NSGA2(10, sampling=start), screen=True).setup(Holed(), seed=1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "some designs do not fit")
        algorithm.next()
    batch = algorithm.ask()
    algorithm.tell(infills=algorithm.evaluator.eval(algorithm.problem, batch[:3]))
    return (population, children, state), (algorithm, batch[3:])


def noisy():
    """From format 4 on: both frameworks' runs with estimates, and in pymoo with pending repeats."""
    (population, toolbox), state = deap_problems.setup(size=10), KCenterState()
    toolbox.register("evaluate", Simulator())
    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 2, verbose=False, state=state, noise=True)
    algorithm = KCenterNSGA2(10, noise=True).setup(Simulated(), termination=("n_gen", 6), seed=1)
    for _ in range(3):
        algorithm.next()
    return (population, state), (algorithm, algorithm.ask())


def scouting():
    """From format 4 on: runs that have converged, with a scout of each kind and a logarithm."""
    (population, toolbox), state = deap_problems.setup("permutation", 10), KCenterState()
    toolbox.register("evaluate", first_place)
    eaKCenter(population, toolbox, 10, 50, 0.6, 0.4, 30, verbose=False, state=state)
    problem = Holed()
    problem.xl[1] = 0.001
    algorithm = KCenterNSGA2(10, n_offsprings=50, capacity=20, log_variables=[1])
    algorithm.setup(problem, termination=KCenterTermination(1e-9, 2000), seed=1)
    while algorithm.evaluator.n_eval < 1700:
        algorithm.next()
    return (population, state), algorithm


def with_rules():
    """From format 5 on: both frameworks' runs with every kind of rule, and their families."""
    (population, toolbox, _), state = ruled.make_deap(), KCenterState()
    eaKCenter(
        population, toolbox, 12, 12, 0.6, 0.4, 3, verbose=False, state=state, rules=ruled.PLACES
    )
    return (population, state), solve_cosmetic(None, 30)


def solve_cosmetic(path, budget):
    algorithm = KCenterNSGA2(10, rules=ruled.RULES, screen=True, journal=path)
    algorithm.setup(ruled.Cosmetic(), termination=("n_eval", budget), seed=1).run()
    return algorithm


def first_place(genes):
    return genes[0], -genes[0]


def sampler():
    """A study's own pickle is Optuna's to keep, so its trials' attributes stand in for it."""
    options = {"noise": True, "population_size": 6, "archiver": KCenterArchiver(slack=0.5)}
    study = studies.solve(studies.bowl, 20, **options)
    return study.sampler, [(one.params, one.values, one.system_attrs) for one in study.trials]


RUNS = (
    deap_checkpoint,
    pymoo_checkpoints,
    wide_and_weighted,
    screened,
    in_flight,
    noisy,
    scouting,
    with_rules,
)


class Shelf(ElementwiseProblem):
    """It has every kind of variable and result. Its `calls` say which evaluation is interrupted."""

    def __init__(self, calls=math.inf):
        variables = {
            "depth": Real(bounds=(0, 1)),
            "ribs": Integer(bounds=(0, 9)),
            "lip": Binary(),
            "finish": Choice(options=[None, "oil", 0.5, math.sqrt]),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1, n_eq_constr=1)
        self.calls = calls

    def _evaluate(self, x, out, *args, **kwargs):
        self.calls -= 1
        if self.calls < 0:
            raise KeyboardInterrupt
        out["F"] = [x["depth"], math.nan if x["ribs"] == 0 else 1 / x["ribs"] - x["depth"]]
        out["G"], out["H"], out["curve"] = x["depth"] - 0.9, float(x["lip"]), np.arange(2.0)


def solve_shelf(path, budget, calls=math.inf):
    algorithm = KCenterNSGA2(10, journal=path).setup(Shelf(calls), termination=budget, seed=1)
    with contextlib.suppress(KeyboardInterrupt):
        algorithm.run()
    return algorithm


def solve_sets(path, ngen, **options):
    """Its individuals are sets, and one that holds the item 3 fails."""

    def weigh(items):
        items.note = ("weighed", len(items))
        return float(len(items)), -float(sum(items)) / (3 not in items)

    def toggle(items):
        items ^= {random.randrange(20)}
        return (items,)

    random.seed(1)
    toolbox, state = base.Toolbox(), KCenterState()
    toolbox.register("evaluate", weigh)
    toolbox.register("mate", lambda first, second: (first, second))
    toolbox.register("mutate", toggle)
    population = [creator.TestSet(random.sample(range(20), 4)) for _ in range(6)]
    population[0].fitness.values = 4.0, -float(sum(population[0]))
    with ThreadPoolExecutor(1) as executor:
        options |= {"verbose": False, "state": state, "journal": path, "executor": executor}
        eaKCenter(population, toolbox, 6, 6, 0, 1, ngen, **options)
    return state


def write_journals():
    """pymoo's was finished, and then interrupted on a larger budget. A checkpoint belongs to it."""
    path = FOLDER / f"pymoo_journal_{FORMAT}.jsonl"
    if not path.exists():
        solve_shelf(path, ("n_eval", 20))
        algorithm = solve_shelf(path, ("n_eval", 40), calls=6)  # Two of them are controls.
        # The sample names no folder of the machine that has made it.
        run, options, mating = algorithm.mating.connection
        run.journal.path = path.name
        algorithm.mating = IntensifiedMating(mating, options._replace(journal=path.name), run)
        (FOLDER / f"journalled_{sys.argv[1]}.pickle").write_bytes(
            pickle.dumps(algorithm, protocol=4)
        )
    if not (path := FOLDER / f"deap_journal_{FORMAT}.jsonl").exists():
        solve_sets(path, 2)
    if not (path := FOLDER / f"ruled_journal_{FORMAT}.jsonl").exists():
        solve_cosmetic(path, 20)


def write_all():
    for build in (archives, sampler, *RUNS):
        path = FOLDER / f"{build.__name__}_{sys.argv[1]}.pickle"
        if not path.exists():
            path.write_bytes(pickle.dumps(build(), protocol=4))
    write_journals()


if __name__ == "__main__":
    # The pickles have to name this module, and not `__main__`.
    importlib.import_module("stored_samples").write_all()
