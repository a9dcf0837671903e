"""Reads the runs of formats 1 to 4, which had no table of trials.

Format 1 stored an `Intensifier` under its class path. Format 2 stored an "intensifier" with the
front beside it, and format 3 one "run". Both held tuples, whose entries are named below by their
positions. None of the three knew of `tell`: a run held its last children, evaluated or not, and
reviewed them when it bred the next. Format 4 had pending proposals, and its results as arrays.

All those become trials. A run's journal is forgotten, so the run opens it as one that is new to it.
The untyped values in this module are whatever those pickles hold.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import boxed, list_row_keys
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.breeding import make_model_baseline
from pf_archive._run.experience import Experience
from pf_archive._run.history import History
from pf_archive._run.noisy import NoisySelector
from pf_archive._run.origins import Batch, Origin
from pf_archive._run.run import Run
from pf_archive._search.credit import Accounts
from pf_archive._search.elites import Elites
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline
from pf_archive._search.noise.estimates import Estimates
from pf_archive._search.ranking import Marks
from pf_archive._search.scouting.scout import Scout
from pf_archive._search.screening.model import LastFit
from pf_archive._search.screening.trust import Prediction, Trust, measure_accuracy
from pf_archive._space.digests import Digests, DigestSet
from pf_archive._space.margins import Margins
from pf_archive._trials import events
from pf_archive._trials.evaluations import Evaluations, encode
from pf_archive._trials.trial import ASKED, TOLD, Trial, judge_all
from pf_archive.archive import Archive
from pf_archive.reports import Report


@dataclass(eq=False, repr=False)
class MigratedRun(Run[Any]):
    """It becomes a plain run once an adapter lends it a host, which the last steps need."""

    start: Sequence[Any] = ()
    """Results that were kept beside the run."""
    reviews_children: bool = False
    """Whether its open trials may have been through survival already, as before format 4."""

    def open(
        self, host: Host[Any], sample: Sequence[Any] = (), check: Callable[[], None] = lambda: None
    ) -> None:
        start, reviews_children = vars(self).pop("start"), vars(self).pop("reviews_children")
        self.__class__ = Run  # type: ignore[assignment]
        if self.evaluations is not None:
            individuals = self.evaluations.solutions.individuals.tolist()
            X, keys = encode(individuals, self.evaluations, host.reader)
            self.evaluations = self.evaluations._replace(X=X, keys=keys, storage=None)
        self.open(host, sample, check)
        if given := list(filter(host.reader.is_evaluated, start)):
            self.receive_members(host.reader.read_solutions(given), host)
        children = [trial.individual for trial in self.list_untold(host.reader.is_evaluated)]
        if reviews_children and children:
            self.follow(host.reader.read_solutions(children), host)


def find_migration(kind: str, version: int) -> Callable[..., object] | None:
    if kind in ("journal", "pending", "proposal", "results", "ticket"):
        return SimpleNamespace
    if kind in ("intensifier", "run"):
        return _migrate_fourth_run if version == 4 else migrate_run
    if kind == "history" and version < 4:
        return migrate_history
    by_kind: dict[str, Callable[..., object]] = {
        "estimates": _migrate_estimates,
        "evaluations": _migrate_evaluations,
        "scout": _migrate_scout,
    }
    return by_kind.get(kind)


def _migrate_fourth_run(
    *,
    pending: Any,
    evaluations: Evaluations | None,
    unreported: Sequence[Any],
    is_underway: bool,
    is_migrated: bool,
    estimates: NoisySelector | None = None,
    **same: Any,
) -> MigratedRun:
    run = MigratedRun(**same, selector=estimates, reviews_children=is_migrated)
    latest = run.reports.latest
    run.generation = int(is_underway) + (0 if latest is None else latest.generation)
    run.longest_wait = pending.longest_wait
    _enter_results(run, evaluations)
    fields = [dict(vars(proposal)) for proposal in pending.proposals]
    _enter_children(
        run, [one.pop("individual") for one in fields], [Origin(**one) for one in fields]
    )
    return run


def _migrate_estimates(given_out: DigestSet, **same: Any) -> NoisySelector:
    return NoisySelector(Estimates(**same), given_out, same["result_count"])


def _migrate_scout(is_far: bool, round_size: int, variable_count: int, **same: Any) -> Scout:
    return Scout(**same)


def _migrate_evaluations(**same: Any) -> Evaluations:
    """Each row's place becomes its trial's number."""
    return Evaluations(**same, numbers=np.arange(len(same["X"])))


def _enter_results(run: Run[Any], evaluations: Evaluations | None) -> None:
    run.evaluations = evaluations
    if evaluations is not None:
        run.table.keep_results()
        pairs = zip(
            evaluations.solutions.individuals, judge_all(evaluations.solutions), strict=True
        )
        for number, (individual, state) in enumerate(pairs):
            run.table.apply(events.Ended([Trial(number, individual, state, 0, None, TOLD)]))
        run.result_count = evaluations.size


def _enter_children(run: Run[Any], children: Sequence[Any], origins: Sequence[Origin]) -> None:
    pairs = enumerate(zip(children, origins, strict=True), run.table.next_number)
    for number, (child, origin) in pairs:
        run.table.apply(events.Asked([Trial(number, child, ASKED, run.generation, origin)]))


class FirstIntensifier:
    """Takes the attributes of format 1's `Intensifier`."""


class FirstOrder(NamedTuple):
    """Format 1 kept one of these for each child."""

    parent: Any
    mate: Any
    operator: str
    step: Any
    aim: Any


class FirstOffspring(NamedTuple):
    isolated: int
    children: list[Any]
    orders: list[FirstOrder]


class _LastChildren(NamedTuple):
    children: Sequence[Any]
    moves: Sequence[str]
    isolated: int
    baseline: tuple[Any, ...] | None = None
    opaque: bool | None = None
    probes: Any = None


def migrate_intensifier(stored: "Run[Any] | FirstIntensifier") -> Run[Any]:
    """Return the run for an intensifier of format 1 or 2. The latter has become one on loading.

    Format 1's reports and last children carry over. Its record of failed children steered rules
    that no longer exist, so accounts and elites start afresh.
    """
    if isinstance(stored, Run):
        return stored
    fields = vars(stored)
    offspring, last = fields["_brood"], None
    if offspring is not None:
        moves = [order.operator for order in offspring.orders]
        last = _LastChildren(offspring.children, moves, offspring.isolated)
    reports = [tuple(vars(report).values()) for report in fields["reports"]]
    return migrate_run(generation=fields["_generation"], reports=reports, brood=last)


def migrate_history(
    archive: Archive, fallback: tuple[float, Any] | None, known: frozenset[tuple[float, ...]]
) -> History[Any]:
    history: History[Any] = History(archive)
    if known:
        history.recorded = frozenset(list_row_keys(np.array(list(known))))
    if fallback is not None:
        history.least_violation, history.least_violator = fallback
    return history


def migrate_run(
    *,
    generation: int,
    reports: Sequence[tuple[Any, ...]],
    brood: tuple[Any, ...] | None,
    history: History[Any] | None = None,
    seen: tuple[Digests, ...] = (),
    marks: tuple[Any, ...] | None = None,
    screening: tuple[Any, ...] | None = None,
    **learnt: Any,
) -> Run[Any]:
    """Build a run from the state of format 2 or 3. The arguments have that state's names."""
    run = MigratedRun(history=history, seen=DigestSet(seen), experience=_migrate_experience(learnt))
    run.reviews_children, run.generation = True, generation
    run.marks = None if marks is None else Marks(*marks)
    for fields in reports:
        run.reports = run.reports.add(Report(*fields))
    predictions = [] if screening is None else _migrate_screening(run, *screening)
    if generation == 0:
        return run

    last = _LastChildren([], [], 0) if brood is None else _LastChildren(*brood)
    run.reported_batch = generation if brood is None else generation - 1
    baseline = None if last.baseline is None else Baseline(*last.baseline)
    batch = Batch(generation, len(last.children), last.isolated, baseline, last.opaque is not False)
    origins = [Origin(0, move, batch) for move in last.moves]
    if run.evaluations is not None and len(predictions) == len(origins):
        batch = batch._replace(model_baseline=make_model_baseline(run.evaluations))
        pairs = zip(last.moves, predictions, strict=True)
        origins = [Origin(0, move, batch, prediction=prediction) for move, prediction in pairs]
    run.latest_batch = batch
    _enter_children(run, last.children, origins)
    return run


def _migrate_experience(learnt: Mapping[str, Any]) -> Experience:
    shares, elites = learnt.get("margins"), None
    if learnt.get("pooled") is not None:
        stones = learnt.get("stones")
        elites = Elites(
            _migrate_solutions(*learnt["pooled"]),
            None if stones is None else _migrate_solutions(*stones),
        )
    return Experience(
        accounts=_migrate_accounts(learnt.get("accounts", {})),
        stalled=learnt.get("stalled", False),
        margins=Margins() if shares is None else Margins(shares, noise_free=True),
        elites=elites,
    )


def _migrate_screening(
    run: Run[Any], ledger: tuple[Any, ...] | None, fit: tuple[Any, ...], trust: tuple[Any, ...]
) -> list[Prediction]:
    """Give the run its evaluations and its model's record. Return the last predictions."""
    if ledger is not None:
        individuals, values, violation, constraints, X, keys = ledger
        solutions = _migrate_solutions(individuals, values, violation)
        fits, numbers = np.ones(len(X), np.bool_), np.arange(len(X))
        _enter_results(run, Evaluations(solutions, constraints, X, keys, fits, numbers))
    rows, evaluation_count, parameters = fit
    predictions, recent, accounts = trust
    record = Trust(_migrate_accounts(accounts))
    if recent is not None:
        predicted, actual = recent[:, 0], recent[:, 1]
        record = Trust(record.accounts, predicted, actual, measure_accuracy(predicted, actual))
    last_fit = LastFit(rows, evaluation_count, parameters or {})
    run.experience = run.experience._replace(last_fit=last_fit, trust=record)
    return [Prediction(outcome, is_chosen) for outcome, is_chosen in (predictions or {}).values()]


def _migrate_accounts(accounts: Mapping[str, tuple[float, float]]) -> Accounts:
    earnings = {maker: amount for maker, (amount, _) in accounts.items()}
    children = {maker: count for maker, (_, count) in accounts.items()}
    return Accounts(earnings, children)


def _migrate_solutions(individuals: list[Any], values: Any, violation: Any) -> Solutions:
    return Solutions(boxed(individuals), values, violation)
