"""A run, generation by generation: `offspring`, the host evaluates and survives, `review`."""

import copy
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pf_archive import _stored
from pf_archive._arrays import boxed
from pf_archive._run.history import History
from pf_archive._screening.screen import FINDS, Screening, candidates
from pf_archive._solutions import Solutions
from pf_archive._space import digests as designs
from pf_archive._space import margins
from pf_archive._space.variables import described
from pf_archive.archiver import Archiver
from pf_archive.intensification import credit
from pf_archive.intensification.credit import MATING, Baseline
from pf_archive.intensification.engine import propose
from pf_archive.intensification.gate import Gate
from pf_archive.intensification.group import Stock
from pf_archive.intensification.host import Host
from pf_archive.intensification.pools import Reserve
from pf_archive.intensification.report import Report
from pf_archive.intensification.targets import Standing


class Brood(NamedTuple):
    """A generation's offspring, until they have been evaluated."""

    offspring: Sequence[Any]
    names: Sequence[str]
    """The move behind each."""
    isolated: int
    baseline: Baseline | None = None
    """None if the generation was left to the framework."""
    opaque: bool | None = None
    probes: margins.Probes | None = None


class Run:
    """All that a run remembers. Feasible means without any violation, whatever a host tolerates.

    But for the history, a field is replaced and never changed in place, so copies share them.
    """

    def __init__(self) -> None:
        self.begin()

    def begin(self) -> None:
        """The one way in which a run starts: with nothing."""
        self.history: History | None = None
        """Only where survivors are chosen from it."""
        self.origin: float | None = None
        """What the host knows this run by."""
        self.generation = 0
        self.accounts: credit.Accounts = {}
        self.stalled = False
        self.margins: margins.Margins = None
        self.reserve: Reserve | None = None
        self.seen: designs.Seen = ()
        self.screening: Screening | None = None
        self.brood: Brood | None = None
        self.marks: tuple[Any, Any, Any] | None = None
        """The last survivors' objectives, crowding and isolation, unless the host keeps those."""
        self._reports: Any = ()
        """The latest report and the chain of those before it, so that adding one copies none."""
        self._warned: frozenset[str] = frozenset()

    def offspring(
        self,
        standing: Standing,
        host: Host,
        n: int,
        share: float,
        mating: Callable[[Gate], None],
        archiver: Archiver,
    ) -> Brood:
        """Up to `share` of n children by the moves, and the rest by the framework's `mating`.

        With a screen, many more are bred in that way, and n of them chosen.
        """
        population, reserve, seen = standing.members, self.reserve, None
        if host.distinct:
            seen = self.seen = designs.added(self.seen, host.digests(list(population.individuals)))
        baseline, probes, domain = None, None, None
        if moving := bool(share and n and len(population.values)):
            baseline = Baseline.of(population, standing.front)
            reserve = reserve or Reserve.renewed(None, population, baseline.span, host.clone)
            everyone = population.join(*reserve.parts())
            domain, X = described(host, everyone.individuals.tolist())
        elif host.distinct and host.vectors is None:
            # Without moves, a domain serves only to get away from repeats.
            domain = described(host, population.individuals.tolist())[0]
        stepping = moving and domain is not None
        wanted = candidates(n, searching=stepping) if host.screen is not None else n
        gate = Gate(host, domain, self.margins if moving else None, wanted, seen)
        if baseline and reserve:
            limit = credit.quota(wanted, share, len(baseline.span), self.generation)
            stock = Stock(everyone, X, gate)
            probes = propose(stock, standing, reserve, baseline, self.accounts, limit, self.stalled)
        mating(gate)
        bred = gate.children, gate.names
        if host.screen is not None:
            finds = Gate(host, domain, self.margins, FINDS * n * stepping, seen)
            bred = self._thinned(gate, finds, n, population, archiver)
        self.reserve = reserve
        return self.expect(Brood(*bred, standing.lonely, baseline, not stepping, probes))

    def _thinned(
        self, gate: Gate, finds: Gate, n: int, population: Solutions, archiver: Archiver
    ) -> tuple[list[Any], list[str]]:
        # The population may have been joined by migrants.
        screening = (self.screening or Screening()).recorded(list(population[0]), gate.host)
        self.screening, children, names = screening.thinned(
            gate, finds, n, population, archiver, self.warn
        )
        return children, names

    def record(self, individuals: Sequence[Any], host: Host) -> None:
        """In a screened run, keep those that were evaluated outside its own broods."""
        if host.screen is not None:
            self.screening = (self.screening or Screening()).recorded(individuals, host)

    def evaluations(self) -> list[Any]:
        ledger = self.screening and self.screening.ledger
        return ledger.members.individuals.tolist() if ledger else []

    def expect(self, brood: Brood) -> Brood:
        self.generation, self.brood = self.generation + 1, brood
        return brood

    def review(self, population: Solutions, host: Host, archiver: Archiver) -> None:
        """Once the brood is evaluated: learn from it, and report. `population` has survived it."""
        brood = self.brood
        if brood is None:
            return
        done = [i for i, child in enumerate(brood.offspring) if host.evaluated(child)]
        if len(brood.offspring) and not done:
            return
        offspring, names = [brood.offspring[i] for i in done], [brood.names[i] for i in done]
        gains = dict.fromkeys(names if brood.baseline else (), 0.0)
        if host.distinct and done:
            self.seen = designs.added(self.seen, host.digests(offspring))
        if brood.baseline and done:
            children, span = host.members(offspring), brood.baseline.span
            leads = brood.baseline.leads(children, archiver)
            for name, lead in zip(names, leads.tolist(), strict=True):
                gains[name] += lead
            new = children.join(population)
            self.reserve = Reserve.renewed(self.reserve, new, span, host.clone, brood.opaque)
            self.accounts = credit.credited(self.accounts, names, leads, len(population.values))
            self.stalled = brood.baseline.holds(children)
            if brood.probes:
                genes = host.genes(offspring)
                self.margins = margins.narrowed(self.margins, brood.probes, genes, children, span)
        ours = {id(one) for one, name in zip(offspring, names, strict=True) if name != MATING}
        made = dict(Counter(name for name in names if name != MATING))
        survived = len(ours.intersection(map(id, population.individuals)))
        screened, accuracy = 0, None
        if self.screening and host.screen is not None:
            self.screening, screened = self.screening.reviewed(offspring, host, archiver)
            accuracy = self.screening.trust.accuracy
        report = Report(self.generation, brood.isolated, made, survived, gains, screened, accuracy)
        self._reports, self.brood = (report, self._reports), None

    def standing(self, population: Solutions, archiver: Archiver) -> Standing:
        """As the last survival left it, unless the population has been changed since."""
        if self.marks and np.array_equal(self.marks[0], population.values, equal_nan=True):
            return Standing(population, *self.marks[1:])
        return Standing.of(population, archiver)

    def reports(self, most: float = np.inf) -> list[Report]:
        """The latest, oldest first."""
        found: list[Report] = []
        link = self._reports
        while link and len(found) < most:
            report, link = link
            found.append(report)
        return found[::-1]

    def warn(self, message: str) -> None:
        """Once a run, whatever follows a colon."""
        if (topic := message.partition(":")[0]) not in self._warned:
            warnings.warn(message, stacklevel=2)
            self._warned |= {topic}

    def __copy__(self) -> "Run":
        """A run that goes on by itself, with the same individuals."""
        twin = object.__new__(Run)
        vars(twin).update(vars(self), history=copy.deepcopy(self.history))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Run":
        # Only the offspring belong to the host, which is being copied too.
        twin = self.__copy__()
        twin.history = copy.deepcopy(self.history, memo)
        if self.brood is not None:
            twin.brood = self.brood._replace(offspring=copy.deepcopy(self.brood.offspring, memo))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        """As plain lists, tuples and arrays."""
        names = "history origin generation accounts stalled margins seen marks"
        state, brood = {name: getattr(self, name) for name in names.split()}, self.brood
        state["reports"] = [tuple(vars(report).values()) for report in self.reports()]
        baseline = brood and brood.baseline and tuple(brood.baseline)
        state["brood"] = brood and (*brood[:3], baseline, *brood[4:])
        for name, held in zip(Reserve._fields, self.reserve or (), strict=False):
            state[name] = held and (held.individuals.tolist(), *held[1:])
        state["screening"] = self.screening and self.screening.plain()
        return _stored.reduced("run", state)

    @classmethod
    def restored(
        cls, reports: Any, brood: Any, pooled: Any = None, stones: Any = None, **plain: Any
    ) -> "Run":
        run = cls()
        vars(run).update(plain)
        for fields in reports:
            run._reports = Report(*fields), run._reports
        run.brood = brood and Brood(*brood)._replace(baseline=brood[3] and Baseline(*brood[3]))
        held = [part and Solutions(boxed(part[0]), *part[1:]) for part in (pooled, stones)]
        run.screening = plain.get("screening") and Screening.restored(*plain["screening"])
        run.reserve = pooled and Reserve(*held)
        return run
