"""The least that a framework lends to intensification, and a loop around it."""

from types import SimpleNamespace

import numpy as np

from pf_archive import KCenterArchiver
from pf_archive._host import Box, Host, Intensifier, Members, Standing


def individual(x, f=None, violation=0.0):
    return SimpleNamespace(x=np.array(x), f=f, violation=violation)


class ToyHost(Host):
    """Real vectors on the unit box, without operators."""

    cross = mutate = operate = None

    def __init__(self, variables=2):
        self.box, self.rng = Box(np.zeros(variables), np.ones(variables)), np.random.default_rng(1)

    def read(self, individuals):
        return np.array([one.f for one in individuals]), np.array(
            [o.violation for o in individuals]
        )

    def evaluated(self, individual):
        return individual.f is not None

    def clone(self, one):
        return individual(one.x, one.f, one.violation)

    def vectors(self, individuals):
        return np.array([one.x for one in individuals])

    def from_vectors(self, X, parents):
        return [individual(x) for x in X]

    def generator(self):
        return self.rng


def members(F, violation=None):
    """Individuals whose variables are their objectives."""
    F = np.array(F, dtype=float)
    amounts = np.zeros(len(F)) if violation is None else np.array(violation, dtype=float)
    return Members.of([individual(f, f, v) for f, v in zip(F, amounts, strict=True)], F, amounts)


def generations(population, judge, count, n=100, share=0.8, archiver=None):
    """Breed from a fixed population; `judge(child, name)` evaluates. Returns the intensifier."""
    host, intensifier, archiver = ToyHost(), Intensifier(), archiver or KCenterArchiver()
    for _ in range(count):
        intensifier, bred = intensifier.bred(Standing.of(population, archiver), host, n, share)
        bred += [(individual([0.5, 0.5]), None) for _ in range(n - len(bred))]
        for child, name in bred:
            child.f = judge(child, name)
        intensifier = intensifier.tracking(*zip(*bred, strict=True))
        intensifier = intensifier.reviewed(population, host, archiver)
    return intensifier
