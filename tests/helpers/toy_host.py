"""The least that a framework lends to intensification, and a loop around it."""

from types import SimpleNamespace

import numpy as np

from pf_archive import KCenterArchiver
from pf_archive._host import REAL, Gate, Host, Run, Solutions, Standing
from pf_archive._space.variables import described
from pf_archive.intensification.group import Stock


def individual(x, f=None, violation=0.0):
    return SimpleNamespace(x=np.array(x), f=f, violation=violation)


class ToyHost(Host):
    """Real vectors on the unit box, without operators."""

    cross = mutate = operate = None
    roams = blends = True
    crosses = mutates = custom = distinct = False

    def __init__(self, low=0.0, high=1.0, mutated=True, kinds=REAL):
        self.described, self.rng = (low, high, mutated, kinds), np.random.default_rng(1)

    def members(self, individuals):
        violation = np.array([one.violation for one in individuals])
        return Solutions.build(individuals, np.array([one.f for one in individuals]), violation)

    def evaluated(self, individual):
        return individual.f is not None

    def clone(self, one):
        return individual(one.x, one.f, one.violation)

    def genes(self, individuals):
        return [one.x for one in individuals]

    def variables(self, individuals, count):
        return self.described

    def from_vectors(self, X, parents):
        return [individual(x) for x in X]

    def repaired(self, children):
        return children

    def unseen(self, children, admitted):
        return np.ones(len(children), dtype=bool)


def members(F, violation=None):
    """Individuals whose variables are their objectives."""
    F = np.array(F, dtype=float)
    amounts = np.zeros(len(F)) if violation is None else np.array(violation, dtype=float)
    return Solutions.build(
        [individual(f, f, v) for f, v in zip(F, amounts, strict=True)], F, amounts
    )


def stock(held, host=None, margins=None):
    host = host or ToyHost()
    domain, X = described(host, held.individuals)
    return Stock(held, X, Gate(host, domain, margins, 1000, None))


def generations(population, judge, count, n=100, share=0.8, archiver=None):
    """Breed from a fixed population; `judge(child, name)` evaluates. Returns the run."""

    def mating(gate):
        gate.admit([individual([0.5] * len(population.individuals[0].x)) for _ in range(n)])

    host, run, archiver = ToyHost(), Run(), archiver or KCenterArchiver()
    for _ in range(count):
        brood = run.offspring(Standing.of(population, archiver), host, n, share, mating, archiver)
        for child, name in zip(brood.offspring, brood.names, strict=True):
            child.f = judge(child, None if name == "mating" else name)
        run.review(population, host, archiver)
    return run
