"""How a run makes one batch: the moves and the framework's mating, the gate, and the screen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._blas import use_one_thread
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._run.drawing import Drawer
from pf_archive._run.experience import Experience
from pf_archive._run.lookout import Lookout
from pf_archive._run.offspring import Offspring
from pf_archive._search import credit
from pf_archive._search.brood import Brood
from pf_archive._search.chords import CHORD
from pf_archive._search.elites import Elites
from pf_archive._search.engine import Engine
from pf_archive._search.families.batch import breed_families
from pf_archive._search.families.breeding import FamilyBreeder
from pf_archive._search.families.register import Register
from pf_archive._search.families.screening import FamilyScreener
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline
from pf_archive._search.ranking import Ranking
from pf_archive._search.scouting.scout import SCOUT
from pf_archive._search.screening.model import Model
from pf_archive._search.screening.screen import Screener, count_candidates
from pf_archive._space.digests import DigestSet
from pf_archive._space.margins import Probe
from pf_archive._space.placement import Placer
from pf_archive._space.rule_placement import RuledPlacer
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual


class Breeder(Drawer[Individual]):
    """Makes one batch, whose children avoid the designs that are `seen` or `pending`.

    It changes nothing of the run. What it learns on the way is left in `experience`.
    """

    def __init__(
        self,
        host: Host[Individual],
        experience: Experience,
        seen: DigestSet,
        pending: DigestSet,
        lookout: Lookout[Individual],
    ) -> None:
        super().__init__(host, experience, seen, pending)
        self._lookout = lookout
        self._model: Model | None = None

    def breed(
        self,
        n: int,
        population: Ranking,
        batch_number: int,
        evaluations: Evaluations | None,
        expected: Sequence[Individual],
        warn: Callable[[str], None],
    ) -> Offspring[Individual]:
        """Breed n children: up to `share` of them by the moves, and the rest by the mating.

        In a screened run many more are bred in that way. A model of the `evaluations` then chooses
        n, beside the pending individuals that are still `expected`.
        """
        options = self._host.options
        # Without moves there is no baseline, and there are no elites among the parents.
        baseline, solutions = None, population.solutions
        share = options.share or 0
        if share and n and solutions.size:
            baseline = Baseline.from_population(population)
            solutions = solutions.join(*self._ensure_elites(solutions, baseline).list_parts())
        individuals = solutions.individuals.tolist()
        X, placer = self._encode(individuals)
        first = Offspring[Individual]([], [], [])
        if baseline is not None and isinstance(placer, RuledPlacer) and placer.space.has_families:
            most = credit.limit_children(n, share, batch_number)
            gate = Gate(most, self._host, placer, self._seen, self._pending, individuals)
            first = self._breed_families(gate, population, X, placer, evaluations, expected, warn)
            n -= len(first.children)
            expected = [*expected, *first.children]
            if not n:
                return replace(first, baseline=baseline, opaque=False)
            X = placer.fill_unused(X)
        # The search on a model is made of steps, so it needs both moves and a placer.
        search_placer = None if baseline is None else placer

        members = population.solutions.size
        is_screened = options.screen is not None
        if is_screened and baseline is not None and self._lookout.find_scout_share(members):
            # The model would reject a scout's children, so every other batch goes without it.
            is_screened = batch_number % 2 == 0
        size = count_candidates(n, searched=search_placer is not None) if is_screened else n
        gate = Gate(size, self._host, placer, self._seen, self._pending, individuals)
        probes: Mapping[int, Probe] = {}
        if baseline is None:
            gate.fill_by_mating(population)
        else:
            brood = Brood(self._host, Parents(solutions, X), population, baseline, placer)
            made = 0 if is_screened else len(first.children)
            most = credit.limit_children(size + made, share, batch_number) - made
            self._breed_by_moves(brood, most, share, is_screened, batch_number)
            brood.fill(gate)
            self._lookout.note_admitted(gate.moves)
            probes = brood.probes
        scout, converged_at = self._lookout.scout, self._lookout.converged_at
        self.experience = self.experience._replace(scout=scout, converged_at=converged_at)

        if not is_screened or evaluations is None or not gate.children:
            offspring = Offspring(gate.children[:n], gate.digests[:n], gate.moves[:n])
        else:
            offspring = self._screen(
                gate, n, population, search_placer, evaluations, expected, warn
            )
        offspring.extend(first)
        offspring.probes = [probes.get(digest) for digest in offspring.digests]
        offspring.baseline, offspring.opaque = baseline, placer is None
        return offspring

    @use_one_thread()
    def _breed_families(
        self,
        gate: Gate[Individual],
        population: Ranking,
        X: Floats,
        placer: RuledPlacer,
        evaluations: Evaluations | None,
        expected: Sequence[Individual],
        warn: Callable[[str], None],
    ) -> Offspring[Individual]:
        """Return the children that are bred within families. The rest of the batch avoids them."""
        host, learnt, members = self._host, self.experience, population.solutions
        register, X, screener = learnt.families, X[: members.size], None
        if register is None:
            results = (
                members if evaluations is None else evaluations.solutions.keep(evaluations.fits)
            )
            register = Register.recall(results, members.size, host)
        if host.options.screen is not None and evaluations is not None:
            pending = placer.space.encode(host.reader.read_designs(expected))
            screener = FamilyScreener(evaluations, learnt.last_fit, X, pending, host)
        breeder = FamilyBreeder(register, population, X, placer, learnt.margins, host)
        breed_families(gate, breeder, screener, warn)
        self._model = None if screener is None else screener.model
        last_fit = learnt.last_fit if self._model is None else self._model.fit
        self.experience = learnt._replace(families=register, last_fit=last_fit)
        self._pending = self._pending.join(DigestSet.collect(gate.digests))
        return Offspring(gate.children, gate.digests, gate.moves)

    def _ensure_elites(self, population: Solutions, baseline: Baseline) -> Elites:
        elites = self.experience.elites
        if elites is None:
            elites = Elites.choose_first(population, baseline.ranges, self._host.reader.copy)
            self.experience = self.experience._replace(elites=elites)
        return elites

    def _breed_by_moves(
        self,
        brood: Brood[Individual],
        most: int,
        share: float,
        is_screened: bool,
        batch_number: int,
    ) -> None:
        """Add up to `most` children, which are a `share` of the batch."""
        learnt, lookout, rng = self.experience, self._lookout, self._host.operators.rng
        assert learnt.elites is not None
        engine = Engine(brood, learnt.elites, self._host)
        shares = engine.find_shares(learnt.accounts, share, learnt.stalled)
        if not is_screened:
            shares = lookout.take_shares(shares, share, brood)
        # The moves may leave some of their room to the mating. A random fraction rounds fairly.
        used = sum(shares.values()) / share
        count = min(int(most * used + rng.random()), most)
        if not count:
            return
        if is_screened:
            # The model is to choose among all moves, and costs far more than they do.
            counts = credit.deal(shares, count, rng)
        else:
            counts = credit.deal_portions(shares, count, lookout.progress.share, rng)
        for name in filter(counts.get, counts):
            if name == SCOUT:
                lookout.breed_scouts(counts[name], brood, batch_number)
            elif name == CHORD:
                lookout.breed_chords(counts[name], brood)
            else:
                engine.breed(name, counts[name])

    @use_one_thread()
    def _screen(
        self,
        gate: Gate[Individual],
        n: int,
        population: Ranking,
        placer: Placer | None,
        evaluations: Evaluations,
        expected: Sequence[Individual],
        warn: Callable[[str], None],
    ) -> Offspring[Individual]:
        if self._seen is None:
            screener = Screener(gate, self._host, placer, DigestSet(), DigestSet())
        else:
            screener = Screener(gate, self._host, placer, self._seen, self._pending)
        rows, predictions, fit = screener.choose(
            n,
            self.experience.trust.share,
            evaluations,
            self.experience.last_fit,
            self._model,
            population.solutions.individuals.tolist(),
            expected,
            warn,
        )
        self.experience = self.experience._replace(last_fit=fit)
        return Offspring(
            children=[screener.candidates[row] for row in rows],
            digests=[screener.digests[row] for row in rows],
            moves=[screener.moves[row] for row in rows],
            predictions=predictions,
            model_baseline=None if predictions is None else make_model_baseline(evaluations),
        )


def make_model_baseline(evaluations: Evaluations) -> Baseline:
    """Return the front of all eligible evaluations, against which a model's choices are judged."""
    _, values, violation = evaluations.solutions.keep(evaluations.fits)
    front, _ = find_feasible_front(values, violation)
    return Baseline(front, measure_ranges(front, values), float(violation.min(initial=np.inf)))
