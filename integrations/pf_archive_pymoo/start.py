"""A first population that the user gives, perhaps with results from a table."""

from collections.abc import Callable
from itertools import filterfalse

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from pf_archive._run.fitting import keep_eligible
from pf_archive._run.run import Run, select_best
from pf_archive._search.host import Host
from pf_archive._search.screening.regressor import check_screened_width
from pf_archive_pymoo.individuals import copy_individual, has_values, is_evaluated
from pf_archive_pymoo.reader import PymooReader

_ANOTHER_PROBLEM = "the start does not fit the problem: "
_LARGEST_START = 1000
"""pymoo compares each member of a start with each, so it gets no more evaluated ones than this."""


def check_start(
    start: list[Individual], problem: Problem, run: Run[Individual], host: Host[Individual]
) -> list[Individual]:
    """Return the start in the form that the run needs, or raise before anything is evaluated."""
    reader = host.reader
    assert isinstance(reader, PymooReader)
    start = reader.restore_options(start)
    if not host.options.keeps_table:
        return start
    if host.options.screen is not None:
        # This refuses designs that no model can be fitted to.
        check_screened_width(reader.space.encode(reader.read_designs(start)).shape[1])
    return [
        _accept_results(one, position, problem, run.warn) if has_values(one) else one
        for position, one in enumerate(start)
    ]


def tell_and_shorten(
    start: list[Individual], pop_size: int, run: Run[Individual], host: Host[Individual]
) -> list[Individual]:
    """Tell the run every evaluated row, also those that pymoo will drop as duplicates.

    Return the rows that pymoo is given, which are the unevaluated and the best of the others.
    """
    evaluated = list(filter(is_evaluated, start))
    run.tell(evaluated, host)
    candidates = keep_eligible(run, evaluated, host.reader) or evaluated
    kept = select_best(candidates, max(_LARGEST_START, pop_size), host)
    kept_ids = set(map(id, [*kept, *filterfalse(is_evaluated, start)]))
    return [one for one in start if id(one) in kept_ids]


def _accept_results(
    individual: Individual, position: int, problem: Problem, warn: Callable[[str], None]
) -> Individual:
    """Mark a row with all its results as evaluated, which pymoo would otherwise do again."""
    design = individual.X
    is_row = isinstance(design, np.ndarray) and design.ndim == 1 and design.dtype != object
    if is_row and problem.n_var > 0 and len(design) != problem.n_var:
        raise ValueError(
            _ANOTHER_PROBLEM + _describe_mismatch(position, "X", len(design), problem.n_var)
        )

    results = {name: individual.get(name) for name in "FGH"}
    rows = {name: np.ravel(() if given is None else given) for name, given in results.items()}
    expected = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    for name, row in rows.items():
        if len(row) == expected[name]:
            continue
        mismatch = _describe_mismatch(position, name, len(row), expected[name])
        if name == "F" or expected[name] == 0:
            raise ValueError(_ANOTHER_PROBLEM + mismatch)
        warn(
            f"the start lacks {name}, so it is evaluated again: {mismatch}. To spare those "
            f"evaluations, save {name} beside X and F"
        )
        return Individual(X=individual.X, config=individual.config, **individual.data)

    if not all(isinstance(given, np.ndarray) and given.ndim == 1 for given in results.values()):
        individual = copy_individual(individual)
        for name, row in rows.items():
            individual.set(name, row.astype(np.float64))
    individual.evaluated.update("FGH")
    return individual


def _describe_mismatch(position: int, name: str, count: int, expected: int) -> str:
    return f"row {position} has {count} values in {name}, but the problem has {expected}"
