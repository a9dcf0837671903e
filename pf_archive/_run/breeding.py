"""How a run makes one batch: the moves and the framework's mating, the gate, and the screen."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, cycle, islice
from typing import Generic

import numpy as np

from pf_archive._arrays import Floats, draw_below
from pf_archive._blas import use_one_thread
from pf_archive._choosing.front.order import find_feasible_front
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._run.experience import Experience
from pf_archive._run.lookout import Lookout
from pf_archive._run.origins import Batch, Origin
from pf_archive._search.credit import MATING, limit_moves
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
from pf_archive._search.screening.screen import Screener, count_candidates
from pf_archive._search.screening.trust import Prediction
from pf_archive._space.digests import DigestSet
from pf_archive._space.margins import Probe
from pf_archive._space.placement import Placer
from pf_archive._space.rule_placement import RuledPlacer, make_placer
from pf_archive._space.tables import has_labels
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual, Reader


@dataclass
class Offspring(Generic[Individual]):
    """The children of one batch. Each sequence has one entry a child."""

    children: list[Individual]
    digests: Sequence[int]
    moves: Sequence[str]
    probes: Sequence[Probe | None] | None = None
    predictions: Sequence[Prediction | None] | None = None
    baseline: Baseline | None = None
    """This and the following are as in `origins.Batch`."""
    opaque: bool = True
    model_baseline: Baseline | None = None

    @classmethod
    def describe(
        cls, individuals: list[Individual], reader: Reader[Individual]
    ) -> "Offspring[Individual]":
        """Describe individuals that the framework has made by itself."""
        digests = reader.compute_digests(individuals).tolist() if individuals else []
        return cls(individuals, digests, [MATING] * len(individuals))

    def extend(self, other: "Offspring[Individual]") -> None:
        """Add children of whom nothing is predicted."""
        self.children = self.children + other.children
        self.digests, self.moves = [*self.digests, *other.digests], [*self.moves, *other.moves]
        if self.predictions is not None:
            self.predictions = [*self.predictions, *[None] * len(other.children)]

    def list_origins(self, batch: Batch, result_count: int) -> list[Origin]:
        size = len(self.children)
        probes = self.probes or [None] * size
        predictions = self.predictions or [None] * size
        rows = zip(self.digests, self.moves, probes, predictions, strict=True)
        return [
            Origin(digest, move, batch, probe, prediction, result_count)
            for digest, move, probe, prediction in rows
        ]


class Breeder(Generic[Individual]):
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
        self.experience = experience
        self._host = host
        self._seen = seen if host.options.avoid_repeats else None
        self._pending = pending
        self._lookout = lookout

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
        if options.share and n and solutions.size:
            baseline = Baseline.from_population(population)
            solutions = solutions.join(*self._ensure_elites(solutions, baseline).list_parts())
        individuals = solutions.individuals.tolist()
        X, placer = self._encode(individuals)
        first = Offspring[Individual]([], [], [])
        if baseline is not None and isinstance(placer, RuledPlacer) and placer.space.has_families:
            most = limit_moves(n, options.share or 0, baseline.objectives, batch_number - 1).now
            gate = Gate(most, self._host, placer, self._seen, self._pending, individuals)
            first = self._breed_families(gate, population, X, placer, evaluations, expected, warn)
            n, expected = n - len(first.children), [*expected, *first.children]
            if not n:
                return replace(first, baseline=baseline, opaque=False)
            X = placer.fill_unused(X)
        parents = Parents(solutions, X)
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
        if baseline is not None:
            made = 0 if is_screened else len(first.children)
            share = options.share or 0
            limit = limit_moves(size + made, share, baseline.objectives, batch_number - 1)
            limit = limit.subtract(made)
            if not is_screened:
                self._lookout.breed(
                    gate, limit.now, parents, baseline, members, batch_number, placer
                )
                limit = limit.subtract(len(gate.children))
            engine = self._build_engine(parents, population, baseline)
            if placer is None:
                engine.breed_by_operators(gate, limit)
            else:
                probes = engine.breed_by_steps(gate, limit, placer)
        gate.fill_by_mating(population)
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

    def draw(self, n: int, like: Sequence[Individual]) -> Offspring[Individual]:
        """Return up to n new designs from anywhere in the space, for want of parents.

        Opaque variables cannot be drawn. There the framework's operators vary those that they are
        to be `like`, which need no results.
        """
        operators = self._host.operators
        X, placer = self._encode(like)
        rows, others = draw_below(len(like), (2, n), operators.rng)
        parents, mates = [like[row] for row in rows], [like[row] for row in others]
        gate = Gate(n, self._host, placer, self._seen, self._pending, like)
        if placer is not None:
            steps = placer.draw_anywhere(X, n)
            children = gate.build_children(placer.place(steps, X[rows]), parents)
        elif operators.can_cross:
            children = operators.cross(parents, mates)
        else:
            children = operators.mutate(parents) if operators.can_mutate else []
        gate.admit_with_changes(children)
        return Offspring(gate.children, gate.digests, gate.moves)

    def move_inside(self, unfit: Sequence[Individual], n: int) -> Offspring[Individual]:
        """Return n new designs that fit the space, each as near as it can be to an `unfit` one."""
        reader = self._host.reader
        placer = make_placer(reader.space, self.experience.margins, self._host.operators.rng)
        can_step = len(reader.space.free) > 0
        gate = Gate(n, self._host, placer if can_step else None, self._seen, self._pending)
        parents = list(islice(cycle(unfit), n))
        if reader.space.width:
            X = placer.move_inside(reader.space.encode(reader.read_designs(parents)))
            children = gate.build_children(X, parents)
        else:
            children = list(map(reader.copy_unevaluated, parents))
        if gate.keeper is not None:
            children = gate.keeper.replace_forbidden(children)
        gate.accept_repeats(gate.admit_with_changes(children))
        return Offspring(gate.children, gate.digests, gate.moves)

    def obey(self, first: list[Individual], others: list[Individual]) -> list[Individual]:
        """Return the unevaluated designs of a start as they keep the rules, beside some `others`.

        Those that keep them already stay as they are. The rest take no notice of what the run has
        seen, so a script that is run again has the same start.
        """
        reader, placer = self._host.reader, self._encode(first)[1]
        keeper = Gate(0, self._host, None, None, DigestSet(), others).keeper
        if keeper is None:
            return first
        replaced = keeper.replace_forbidden(first)
        is_same = np.array([a is b for a, b in zip(first, replaced, strict=True)], dtype=np.bool_)
        is_same &= reader.space.find_fitting_designs(reader.read_designs(replaced))
        kept, changed = list(compress(first, is_same)), list(compress(replaced, ~is_same))
        taken = DigestSet.collect(Offspring.describe(kept + others, reader).digests)
        seen = None if self._seen is None else taken
        gate = Gate(len(changed), self._host, placer, seen, DigestSet(), replaced + others)
        gate.accept_repeats(gate.admit_with_changes(changed))
        return kept + gate.children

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
        self.experience = learnt._replace(families=register, last_fit=(screener or learnt).last_fit)
        self._pending = self._pending.join(DigestSet.collect(gate.digests))
        return Offspring(gate.children, gate.digests, gate.moves)

    def _ensure_elites(self, population: Solutions, baseline: Baseline) -> Elites:
        elites = self.experience.elites
        if elites is None:
            elites = Elites.choose_first(population, baseline.ranges, self._host.reader.copy)
            self.experience = self.experience._replace(elites=elites)
        return elites

    def _encode(self, parents: Sequence[Individual]) -> tuple[Floats, Placer | None]:
        """Encode the parents, and return the placer of their steps. Opaque variables have none."""
        reader, space = self._host.reader, self._host.reader.space
        X = None
        if space.may_allow_steps and self._host.options.operator is None:
            X = space.try_encode(reader.read_designs(parents))
        # No step can start from a value that is no number, which the table holds as a label.
        if X is not None and len(X) and not has_labels(X):
            space = space.free_blended_variables(X)
            if len(space.free):
                placer = make_placer(space, self.experience.margins, self._host.operators.rng)
                # The run's operators may have taken a parent out of bounds. Steps start inside.
                return placer.move_inside(X), placer
        return np.empty((len(parents), 0)), None

    def _build_engine(
        self, parents: Parents, population: Ranking, baseline: Baseline
    ) -> Engine[Individual]:
        learnt = self.experience
        assert learnt.elites is not None
        return Engine(
            self._host,
            parents,
            population,
            learnt.elites,
            baseline.ranges,
            learnt.accounts,
            learnt.stalled,
        )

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
