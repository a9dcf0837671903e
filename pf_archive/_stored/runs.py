"""Reads the runs of formats 1 to 3.

Format 1 stored an `Intensifier` under its class path. Format 2 stored an "intensifier" with the
front beside it, and format 3 one "run". Both held tuples, whose entries are named below by their
positions. None of the three knew of `tell`: a run held its last children, evaluated or not, and
reviewed them when it bred the next. They become pending here, and the adapter catches up on them.

The untyped values in this module are whatever those pickles hold.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pf_archive._arrays import boxed, list_row_keys
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.breeding import Offspring, make_model_baseline
from pf_archive._run.experience import Experience
from pf_archive._run.history import History
from pf_archive._run.run import Run
from pf_archive._search.credit import Accounts
from pf_archive._search.elites import Elites
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline
from pf_archive._search.ranking import Marks
from pf_archive._search.screening.model import LastFit
from pf_archive._search.screening.trust import Prediction, Trust, measure_accuracy
from pf_archive._space.digests import Digests, DigestSet
from pf_archive._space.margins import Margins
from pf_archive._trials.evaluations import Evaluations
from pf_archive.archive import Archive
from pf_archive.reports import Report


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
    run: Run[Any] = Run(
        history=history, seen=DigestSet(seen), experience=_migrate_experience(learnt)
    )
    run.is_migrated, run.is_underway = True, generation > 0
    run.marks = None if marks is None else Marks(*marks)
    for fields in reports:
        run.reports = run.reports.add(Report(*fields))
    predictions = [] if screening is None else _migrate_screening(run, *screening)
    if generation == 0:
        return run

    last = _LastChildren([], [], 0) if brood is None else _LastChildren(*brood)
    run.reported_batch = generation if brood is None else generation - 1
    # Only an adapter can compute the digests, so `complete_migration` fills them in.
    offspring = Offspring(list(last.children), [0] * len(last.children), last.moves)
    offspring.baseline = None if last.baseline is None else Baseline(*last.baseline)
    offspring.opaque = last.opaque is not False
    if run.evaluations is not None and len(predictions) == len(last.children):
        offspring.predictions = predictions
        offspring.model_baseline = make_model_baseline(run.evaluations)
    run.latest_batch, proposals = offspring.propose(generation, last.isolated, 0)
    run.pending = run.pending.add(proposals)
    return run


def complete_migration(run: Run[Any], start: Sequence[Any], host: Host[Any]) -> None:
    """Give a migrated run what needs its adapter: its pending designs' digests, and its `start`."""
    if not run.is_migrated:
        return
    run.pending = run.pending.digest_again(host.reader.compute_digests)
    run.tell(start, host)
    run.is_migrated = False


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
        run.evaluations = Evaluations(solutions, constraints, X, keys, np.ones(len(X), np.bool_))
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
