"""A first population that is spread evenly over the logarithms of some variables."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from pf_archive._space.logarithms import spread_logarithmically
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.individuals import list_individuals, make_individuals, make_population


def sample_on_logarithms(
    sampling: Sampling, connection: Connection, problem: Problem, n: int, **kwargs: Any
) -> Population:
    """Stand in for one of pymoo's own samplers, which draw evenly between the bounds."""
    drawn = list_individuals(sampling(problem, n, **kwargs))
    reader = connection.build_reader(kwargs["algorithm"], drawn)
    space, designs = reader.space, reader.read_designs(drawn)
    rng = np.random.default_rng(kwargs.get("random_state"))
    X = spread_logarithmically(space, space.encode(designs), rng)
    return make_population(make_individuals(space.decode(X, designs)))
