"""What a user has set: the arguments of `intensify`, and the algorithm's own settings."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import DuplicateElimination, NoDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.problem import Problem
from pymoo.core.repair import NoRepair, Repair

from pf_archive import Archiver
from pf_archive._search.screening.regressor import Screen
from pf_archive._trials.journal.journal import Journal

Operator = Callable[[Problem, Individual, Individual, np.random.Generator], object]


class Settings(NamedTuple):
    """The arguments of `intensify`."""

    archiver: Archiver | None = None
    share: float | None = None
    """With 0 the offspring are stock's. With None there are no moves, but they pass the gate."""
    operator: Operator | None = None
    vectors: bool | None = None
    screen: Screen = None
    noise: bool | None = None
    """Only `KCenterNSGA2` sets it, since the survivors have to be chosen on estimates."""
    journal: Journal[Individual] | bool | None = None
    """True is a journal in memory alone."""
    log_variables: tuple[Hashable, ...] | None = None

    @property
    def keeps_evaluations(self) -> bool:
        return self.screen is not None or bool(self.noise) or bool(self.journal)


def get_repair(mating: InfillCriterion, algorithm: Algorithm | None) -> Repair:
    """Return the mating's repair. One that was passed ready-made may lack the algorithm's."""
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
