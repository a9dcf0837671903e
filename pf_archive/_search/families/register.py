"""What a run knows of each family: its best designs, and what its children have earned.

A child earns by its lead over its own family's front, and by how much of the way to the whole front
that lead has closed. So a family that lies far behind keeps its share while it gains quickly.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._search.credit import Accounts
from pf_archive._search.elites import POOL_SIZE
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline, measure_beyond
from pf_archive._space.rulebook import RuledSpace
from pf_archive._trials.reader import Individual
from pf_archive.survival import survive

MOST_FAMILIES = 256
"""Beyond so many, those that have had no child for the longest are forgotten."""
_MOST_PORTIONS = 50
"""Earlier results are learnt from in at most so many portions."""
_MOST_LAG = 1.5
"""In a family that lies wholly behind, a child earns nothing if it lags so many times as far as the
nearest member. Filling in its own front would otherwise keep the family's share. With 1, a family
that owns the front only once it is tuned comes too late."""


class Register(NamedTuple):
    """A family is known by the digest that `RuledSpace.find_families` gives."""

    members: Mapping[int, Solutions] = {}
    """Private copies of each family's best."""
    accounts: Accounts = Accounts()

    @classmethod
    def recall(cls, results: Solutions, population_size: int, host: Host[Individual]) -> "Register":
        """Learn from earlier results, as if they came one generation after another."""
        register, portion = cls(), max(population_size, results.size // _MOST_PORTIONS)
        for first in range(0, results.size, portion):
            rows = np.arange(first, min(first + portion, results.size))
            register = register.learn(results.take(rows), population_size, host)
        return register

    def compute_merit(self, family: int) -> float:
        return self.accounts.compute_merit(str(family))

    def learn(self, new: Solutions, population_size: int, host: Host[Individual]) -> "Register":
        space = host.reader.space
        assert isinstance(space, RuledSpace)
        X = space.encode_each(host.reader.read_designs(new.individuals.tolist()), space.width)
        is_known = space.find_fitting(X)
        new, families = new.keep(is_known), space.find_families(X[is_known])
        _, values, violation = new.join(*self.members.values())
        front, _ = find_feasible_front(values, violation)
        ranges = measure_ranges(front, values)

        members, makers, payments = dict(self.members), [], []
        for family in dict.fromkeys(families.tolist()):
            children, held = new.keep(families == family), members.pop(family, None)
            if held is not None:
                makers += [str(family)] * children.size
                payments += _measure_promise(children, held, front, ranges, host).tolist()
            members[family] = _choose_members(children, held, host)
        members = dict(list(members.items())[-MOST_FAMILIES:])
        accounts = self.accounts.add_leads(makers, np.array(payments), 0, population_size)
        return Register(members, accounts.keep(set(map(str, members))))


def _measure_promise(
    children: Solutions, held: Solutions, front: Floats, ranges: Floats, host: Host[Individual]
) -> Floats:
    """Return each child's lead in its family, times the share of its way that this has closed."""
    own_front, _ = find_feasible_front(held.values, held.violation)
    baseline = Baseline(own_front, ranges, float(held.violation.min()))
    leads = baseline.measure_leads(children, host.archiver)
    if not len(front):
        return leads
    with np.errstate(all="ignore"):
        lags = _measure_lags(children.values, front, ranges)
        family_lag = _measure_lags(own_front, front, ranges).min(initial=np.inf)
        if family_lag > 0:
            leads = np.where(lags > 0, np.fmin(leads, _MOST_LAG * family_lag - lags), leads)
        return np.where(leads > 0, leads * leads / (leads + lags), 0)


def _measure_lags(values: Floats, front: Floats, ranges: Floats) -> Floats:
    """Return how far each row lies behind the front, or 0 if it does not."""
    return np.asarray(np.fmax(-measure_beyond(front, values, ranges, epsilon=True), 0))


def _choose_members(
    children: Solutions, held: Solutions | None, host: Host[Individual]
) -> Solutions:
    """Of two results for one design the later counts, since a noisy run's estimates improve."""
    rivals = children if held is None else held.join(children)
    digests = host.reader.compute_digests(rivals.individuals.tolist()).tolist()
    rows = np.array(sorted({digest: row for row, digest in enumerate(digests)}.values()))
    if len(rows) > POOL_SIZE:
        _, values, violation = rivals.take(rows)
        rows = rows[survive(values, POOL_SIZE, host.archiver, violation).rows]
    chosen = rivals.take(rows)
    for place in np.flatnonzero(rows >= rivals.size - children.size).tolist():
        chosen.individuals[place] = host.reader.copy(chosen.individuals[place])
    return chosen
