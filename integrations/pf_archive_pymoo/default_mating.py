"""The steps of NSGA-II's default mating, without an individual for each child at each step."""

import numpy as np
from pymoo.algorithms.moo.nsga2 import binary_tournament
from pymoo.core.algorithm import Algorithm
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.problem import Problem
from pymoo.core.variable import get
from pymoo.operators.crossover.sbx import SBX, SimulatedBinaryCrossover
from pymoo.operators.mutation.pm import PM, PolynomialMutation
from pymoo.operators.selection.tournament import TournamentSelection

from pf_archive._arrays import Floats


def is_default(mating: InfillCriterion, algorithm: Algorithm | None) -> bool:
    """Tell whether it is the crowded tournament, SBX and polynomial mutation, however tuned."""
    if not _is_exactly(mating, Mating):
        return False
    selection, crossover, mutation = mating.selection, mating.crossover, mating.mutation
    return (
        _is_exactly(selection, TournamentSelection)
        and _is_exactly(crossover, SBX, SimulatedBinaryCrossover)
        and _is_exactly(mutation, PM, PolynomialMutation)
        and selection.func_comp is binary_tournament
        and getattr(algorithm, "tournament_type", None) == "comp_by_dom_and_crowding"
        and selection.pressure == 2
        and crossover.n_offsprings == 2
        and all(
            one.vtype is None and one.repair is None for one in (selection, crossover, mutation)
        )
    )


def cross_and_mutate(
    mating: Mating, problem: Problem, couples: Floats, rng: np.random.Generator
) -> Floats:
    """Return two children of each couple, one a row. `couples` has the shape (2, n, variables)."""
    crossover, mutation, n = mating.crossover, mating.mutation, couples.shape[1]
    is_crossed = rng.random(n) < get(crossover.prob, size=n)
    X = np.where(is_crossed[:, None], crossover._do(problem, couples, random_state=rng), couples)
    X = X.reshape(2 * n, -1)
    is_mutated = rng.random(2 * n) <= get(mutation.prob, size=2 * n)
    return np.where(is_mutated[:, None], mutation._do(problem, X, random_state=rng), X)


def _is_exactly(part: object, *kinds: type) -> bool:
    """Tell whether it is of one of these very classes, and has had no method replaced."""
    return type(part) in kinds and vars(part).keys().isdisjoint(("do", "_do"))
