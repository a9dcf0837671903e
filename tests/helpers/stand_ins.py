"""The stock algorithms and each of ours that stands in for them, behind one call."""

import pytest
from deap import algorithms, tools
from pymoo.algorithms.moo.nsga2 import NSGA2

from deap_problems import evaluate
from pf_archive_deap import KCenterState, eaKCenter, selKCenter, varIntensify
from pf_archive_pymoo import KCenterArchive, KCenterNSGA2, KCenterSurvival, intensify


def parts(*args, screen=False, **options):
    own = {"survival": KCenterSurvival(), "archive": KCenterArchive(5)}
    return intensify(NSGA2(*args, **own, **options), screen=screen)


def stock_loop(population, toolbox, ngen, cxpb=0.6, mutpb=0.4, lambda_=None, state=None):
    toolbox.register("select", tools.selNSGA2)
    sizes = len(population), lambda_ or len(population)
    algorithms.eaMuPlusLambda(population, toolbox, *sizes, cxpb, mutpb, ngen, verbose=False)
    return population


def whole_loop(population, toolbox, ngen, cxpb=0.6, mutpb=0.4, lambda_=None, state=None, **more):
    settings = len(population), lambda_ or len(population), cxpb, mutpb, ngen
    return eaKCenter(population, toolbox, *settings, verbose=False, state=state, **more)[0]


def parts_loop(population, toolbox, ngen, cxpb=0.6, mutpb=0.4, lambda_=None, state=None, **more):
    size, more = len(population), more | {"state": state or KCenterState()}
    evaluate([one for one in population if not one.fitness.valid], toolbox)
    for _ in range(ngen):
        offspring = varIntensify(population, toolbox, lambda_ or size, cxpb, mutpb, **more)
        evaluate([one for one in offspring if not one.fitness.valid], toolbox)
        population[:] = selKCenter(population + offspring, size)
    return population


every_algorithm = pytest.mark.parametrize("make", [NSGA2, KCenterNSGA2, parts])
every_loop = pytest.mark.parametrize("loop", [stock_loop, whole_loop, parts_loop])
our_loops = pytest.mark.parametrize("loop", [whole_loop, parts_loop])
