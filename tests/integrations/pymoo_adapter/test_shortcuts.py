"""Work that the adapter does on arrays, beside pymoo's own way of doing it."""

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.gauss import GaussianMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.operators.selection.tournament import TournamentSelection
from scipy.stats import ks_2samp

from pf_archive_pymoo import KCenterNSGA2, default_mating
from pf_archive_pymoo.individuals import make_individuals
from pymoo_problems import Holed, run


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"crossover": SBX(prob=0.3, eta=2), "mutation": PM(prob=0.4, eta=3, prob_var=0.9)},
        {"crossover": SBX(prob=1.0, prob_var=1.0, eta=40), "mutation": PM(prob=0.0)},
    ],
)
def test_children_are_distributed_as_stock_ones(parts, rng):
    problem, algorithm, n = Holed(), NSGA2(**parts), 3000
    mating, X = algorithm.mating, np.array([[0.2, 0.5, 0.9], [0.6, 0.4, 0.1]])
    assert default_mating.is_default(mating, algorithm)
    ours = default_mating.cross_and_mutate(mating, problem, np.repeat(X[:, None], n, axis=1), rng)
    pop = Population.new(X=X)
    stock = mating._do(problem, pop, 2 * n, parents=pop[np.tile([0, 1], (n, 1))], random_state=rng)
    assert ours.shape == stock.get("X").shape
    for one, other in zip(ours.T, stock.get("X").T, strict=True):
        assert ks_2samp(one, other).pvalue > 1e-3


class OwnSBX(SBX):
    pass


def patched_mutation():
    mutation = PM()
    mutation.do = PM().do
    return mutation


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({}, True),
        ({"crossover": SBX(eta=3), "mutation": PM(prob=0.5)}, True),
        ({"crossover": OwnSBX()}, False),
        ({"crossover": UniformCrossover()}, False),
        ({"crossover": SBX(n_offsprings=1)}, False),
        ({"mutation": GaussianMutation()}, False),
        ({"mutation": patched_mutation()}, False),
        ({"mutation": PM(repair=RoundingRepair())}, False),
        ({"selection": RandomSelection()}, False),
        ({"selection": TournamentSelection(lambda *a, **k: binary_tournament(*a, **k))}, False),
    ],
)
def test_any_other_part_is_left_to_pymoo(parts, expected, monkeypatch):
    calls, plain = [], default_mating.cross_and_mutate
    monkeypatch.setattr(default_mating, "cross_and_mutate", lambda *a: calls.append(a) or plain(*a))
    assert len(run(Holed(top=300), KCenterNSGA2(40, **parts)).F)
    assert bool(calls) == expected


def test_a_users_own_epsilon_keeps_children_apart():
    test = DefaultDuplicateElimination(epsilon=0.05)
    algorithm = run(Holed(), KCenterNSGA2(20, eliminate_duplicates=test), 30).algorithm
    children = algorithm.ask()
    assert len(test.do(children, algorithm.pop)) == len(children) == 20


def test_new_individuals_are_as_pymoo_makes_them_and_share_no_data():
    first, second = make_individuals(["a", "b"])
    first.set("note", 1).evaluated.add("F")
    assert repr(vars(second)) == repr(vars(Individual(X="b")))
