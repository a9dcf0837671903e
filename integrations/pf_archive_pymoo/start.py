"""A first population: drawn by a sampler, or given by the user, perhaps with results."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from pf_archive._run.loop import First
from pf_archive._space.logarithms import spread_logarithmically
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive_pymoo.algorithms import swapped
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.individuals import (
    copy_individual,
    has_values,
    list_individuals,
    make_individuals,
    make_population,
)
from pf_archive_pymoo.reader import restore_options

_ANOTHER_PROBLEM = "the start does not fit the problem: "


def sample_first(algorithm: Algorithm, connection: Connection) -> First:
    """Return it in the form that the run needs, or raise before anything is evaluated."""
    sampling, options = algorithm.initialization.sampling, connection.options

    def initialize(sampling: object) -> list[Individual]:
        """pymoo samples, repairs, and drops duplicates."""
        with swapped(algorithm.initialization, sampling=sampling):
            return list_individuals(algorithm.sample_as_stock())

    # What one of pymoo's own samplers has drawn is the run's own, like a child.
    is_drawn = isinstance(sampling, Sampling) and type(sampling).__module__.startswith("pymoo.")
    if is_drawn and options.log_variables:
        sampling = partial(_sample_on_logarithms, sampling, connection)
    is_given = isinstance(sampling, Population)
    start = list_individuals(sampling) if is_given else initialize(sampling)
    host = connection.build_host_for(algorithm, start)
    CheckedArchiver(host.archiver).require_objectives(algorithm.problem.n_obj, "the problem")
    start = restore_options(start, host.reader)
    if options.keeps_results:
        start = [
            _accept_results(one, row, algorithm.problem, connection.run.warn)
            if has_values(one)
            else one
            for row, one in enumerate(start)
        ]
    if is_given:
        return First(start, tidy=lambda given: initialize(make_population(given)))
    return First(start, is_drawn)


def _sample_on_logarithms(
    sampling: Sampling, connection: Connection, problem: Problem, n: int, **kwargs: Any
) -> Population:
    """Stand in for one of pymoo's own samplers, which draw evenly between the bounds."""
    drawn = list_individuals(sampling(problem, n, **kwargs))
    reader = connection.build_host_for(kwargs["algorithm"], drawn).reader
    space, designs = reader.space, reader.read_designs(drawn)
    rng = np.random.default_rng(kwargs.get("random_state"))
    X = spread_logarithmically(space, space.encode(designs), rng)
    return make_population(make_individuals(space.decode(X, designs)))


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
