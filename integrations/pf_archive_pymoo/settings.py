"""The algorithm's own settings, which a mating that was passed ready-made may lack."""

from collections.abc import Callable

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import DuplicateElimination, NoDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.problem import Problem
from pymoo.core.repair import NoRepair, Repair

Operator = Callable[[Problem, Individual, Individual, np.random.Generator], object]


def get_repair(mating: InfillCriterion, algorithm: Algorithm | None) -> Repair:
    """Return the mating's repair, or else the algorithm's."""
    repair = getattr(mating, "repair", None) or NoRepair()
    if type(repair) is NoRepair:
        return getattr(algorithm, "repair", None) or repair
    return repair


def get_duplicate_test(
    mating: InfillCriterion, algorithm: Algorithm | None
) -> DuplicateElimination:
    """Return the mating's test for duplicates, or likewise the algorithm's."""
    test = getattr(mating, "eliminate_duplicates", None) or NoDuplicateElimination()
    if type(test) is NoDuplicateElimination:
        return getattr(algorithm, "eliminate_duplicates", None) or test
    return test


def avoids_repeats(mating: InfillCriterion, algorithm: Algorithm | None) -> bool:
    """Tell whether there is a test for duplicates, and the algorithm has not turned it off."""
    tests = get_duplicate_test(mating, algorithm), getattr(algorithm, "eliminate_duplicates", None)
    return NoDuplicateElimination not in map(type, tests)
