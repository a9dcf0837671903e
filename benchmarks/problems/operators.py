"""pymoo's usual operators for each kind of variable, as its manual gives them."""

from typing import Any

from pymoo.core import mixed
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd

from benchmarks.problems.combinatorial import Tour
from benchmarks.problems.discrete import Mixed


def operators(problem: Problem) -> dict[str, Any]:
    """The arguments that a genetic algorithm needs for this problem; none for real variables."""
    if isinstance(problem, Mixed):
        distinct = {"eliminate_duplicates": mixed.MixedVariableDuplicateElimination()}
        mating = mixed.MixedVariableMating(**distinct)
        return {"sampling": mixed.MixedVariableSampling(), "mating": mating, **distinct}
    if isinstance(problem, Tour):
        parts = rnd.PermutationRandomSampling(), OrderCrossover(), InversionMutation()
    elif problem.vtype is bool:
        parts = rnd.BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
    elif problem.vtype is int:
        rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        parts = rnd.IntegerRandomSampling(), SBX(**rounded), PM(**rounded)
    else:
        return {}
    return dict(zip(("sampling", "crossover", "mutation"), parts, strict=True))
