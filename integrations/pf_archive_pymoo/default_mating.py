"""The steps of NSGA-II's default mating, without an individual for each child at each step."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import binary_tournament
from pymoo.core.mating import Mating
from pymoo.core.variable import get
from pymoo.operators.crossover.sbx import SBX, SimulatedBinaryCrossover
from pymoo.operators.mutation.pm import PM, PolynomialMutation
from pymoo.operators.selection.tournament import TournamentSelection

from pf_archive._host import Floats


def _is_one_of(part: Any, *kinds: type) -> bool:
    """Exactly, and with no method replaced."""
    return type(part) in kinds and vars(part).keys().isdisjoint(("do", "_do"))


def applies(mating: Any, algorithm: Any) -> bool:
    """Whether it is the crowded tournament, SBX and polynomial mutation, with any parameters."""
    if not _is_one_of(mating, Mating):
        return False
    selection, crossover, mutation = mating.selection, mating.crossover, mating.mutation
    return (
        _is_one_of(selection, TournamentSelection)
        and _is_one_of(crossover, SBX, SimulatedBinaryCrossover)
        and _is_one_of(mutation, PM, PolynomialMutation)
        and selection.func_comp is binary_tournament
        and getattr(algorithm, "tournament_type", None) == "comp_by_dom_and_crowding"
        and selection.pressure == crossover.n_offsprings == 2
        and all(one.vtype is one.repair is None for one in (selection, crossover, mutation))
    )


def children(mating: Any, problem: Any, couples: Floats, rng: np.random.Generator) -> Floats:
    """Two rows for each couple. `couples` holds a table of first parents and one of second."""
    crossover, mutation, n = mating.crossover, mating.mutation, couples.shape[1]
    crossed = rng.random(n) < get(crossover.prob, size=n)
    X = np.where(crossed[:, None], crossover._do(problem, couples, random_state=rng), couples)
    X, mutated = X.reshape(2 * n, -1), rng.random(2 * n) <= get(mutation.prob, size=2 * n)
    return np.where(mutated[:, None], mutation._do(problem, X, random_state=rng), X)
