"""The least that a framework lends to a run, and a loop around it."""

import copy
from types import SimpleNamespace

import numpy as np

from pf_archive import KCenterArchiver
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.progress import Progress
from pf_archive._run.run import Run
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host, Options
from pf_archive._search.ranking import Ranking
from pf_archive._space.digests import DigestSet
from pf_archive._space.margins import Margins
from pf_archive._space.placement import Placer
from pf_archive._space.variables import REAL, describe_vectors
from pf_archive._trials.trial import judge_all


def individual(x, f=None, violation=0.0):
    return SimpleNamespace(x=np.array(x), f=f, violation=violation, tag=None)


def box(width, low=0.0, high=1.0, kinds=REAL, dtype=np.float64):
    return describe_vectors(width, np.dtype(dtype), low=low, high=high, kinds=kinds, mutable=True)


class Toy:
    """The reader, operators and mating of real vectors. The mating draws them at random."""

    can_cross = can_mutate = has_own_test = False

    def __init__(self, space):
        self.space, self.rng = space, np.random.default_rng(1)
        self.own_rng = np.random.default_rng(2)

    def is_evaluated(self, individual):
        return individual.f is not None

    def read_designs(self, individuals):
        return [one.x for one in individuals]

    def compute_digests(self, individuals):
        return self.space.compute_digests(self.read_designs(individuals))

    def read_solutions(self, individuals):
        values = np.array([one.f for one in individuals], dtype=float)
        return Solutions.build(
            individuals, values, np.array([one.violation for one in individuals])
        )

    def read_constraints(self, individuals):
        return np.array([[one.violation] for one in individuals])

    def copy(self, one):
        return copy.copy(one)

    def copy_unevaluated(self, one):
        return individual(one.x)

    def judge(self, individuals):
        return judge_all(self.read_solutions(individuals))

    def has_reason(self, one):
        return False

    def read_tags(self, individuals):
        return [one.tag for one in individuals]

    def write_tags(self, individuals, tags):
        for one, tag in zip(individuals, tags, strict=True):
            one.tag = tag

    def label(self, child, move):
        child.move = move

    def build_children(self, designs, parents):
        return [individual(x) for x in designs]

    def breed(self, population, n):
        return [individual(x) for x in self.own_rng.random((n, self.space.width))]

    def repair(self, children):
        return children

    def find_new(self, children, admitted):
        return np.ones(len(children), dtype=bool)

    def change_repeats(self, repeats, batch_size):
        return []

    def allow_repeats(self, repeats, admitted):
        return repeats


def make_host(space, share=0.8, archiver=None, **options):
    toy = Toy(space)
    options = Options(share=share or None, **options)
    return Host(toy, toy, toy, options, archiver or KCenterArchiver(), lambda: toy)


def members(F, violation=None):
    """Individuals whose variables are their objectives."""
    F = np.array(F, dtype=float)
    amounts = np.zeros(len(F)) if violation is None else np.array(violation, dtype=float)
    individuals = [individual(f, f, v) for f, v in zip(F, amounts, strict=True)]
    return Solutions.build(individuals, F, amounts)


def parents_of(solutions):
    return Parents(solutions, np.array([one.x for one in solutions.individuals], dtype=float))


def make_placer(space, shares=None):
    margins = Margins() if shares is None else Margins(shares, noise_free=True)
    return Placer(space, margins, np.random.default_rng(1))


def make_gate(space, shares=None):
    return Gate(1000, make_host(space), make_placer(space, shares), None, DigestSet())


def generations(population, judge, count, n=100, share=0.8, archiver=None):
    """Breed from a fixed population; `judge(child, move)` evaluates. Returns the run."""
    space = box(len(population.individuals[0].x))
    host, run = make_host(space, share, archiver, avoid_repeats=False), Run()
    run.finish_generation(population, host)
    for _ in range(count):
        children = run.ask(n, Ranking.compute(population, host.archiver), host)
        for child in children:
            child.f = judge(child, getattr(child, "move", None))
        run.receive(children, host)
        # The population never improves, but no scout is to set out.
        run.progress = Progress()
        run.finish_generation(population, host)
    return run
