"""Lets a run go on from what earlier runs have written to its journal."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, filterfalse
from typing import Any, NamedTuple

from pf_archive._run.fitting import find_unfit, keep_eligible
from pf_archive._run.run import Run, select_best
from pf_archive._search.host import Host
from pf_archive._trials.journal.contents import Contents
from pf_archive._trials.journal.journal import MOST_TRIES, Journal, Ticket
from pf_archive._trials.journal.records import Outcome, Translator
from pf_archive._trials.journal.repeats import find_disagreeing
from pf_archive._trials.reader import Individual

_DEADLY = "the run died twice while it evaluated this design"
_MOST_REPEATS = 0.75
"""A noisy run stays below this share of repeats. One whose space has run out goes far above."""


class Backlog(NamedTuple):
    """What a journal held that the run lacked. The run has now been told its results."""

    best: list[Any]
    """A population's worth of those results, as individuals."""
    unfinished: list[Any]
    """The designs that still wait for their evaluation. They are pending."""
    paid: int
    """How many of the results count against the budget."""
    start_size: int
    """How many designs the first population has asked for."""
    generation: int
    """The latest generation that has asked for any."""
    generation_size: int
    """How many that was."""
    finished: str | None
    """If the last run came to its end, this is the digest of its termination."""


def open_journal(
    run: Run[Individual],
    translator: Translator[Individual],
    sample: Sequence[Individual],
    population_size: int,
    host: Host[Individual],
) -> Backlog | None:
    """Open the run's journal, if it has a closed one. Return None if that holds nothing new."""
    journal = host.options.journal
    if not isinstance(journal, Journal) or journal.is_open:
        return None
    contents = journal.open(
        translator, list(filterfalse(host.reader.is_evaluated, sample)), run.warn
    )
    if contents is None:
        return None
    try:
        if host.options.avoid_repeats and not host.options.noise:
            _refuse_noisy(contents, journal, host)
        results, paid = _tell_results(run, journal, contents, host)
        journal.position, journal.has_given_up = contents.size, False
        unfinished, deadly = _take_up_unfinished(run, journal, contents, host)
    except BaseException:
        journal.give_up()
        journal.close()
        raise
    if not (contents.results or contents.unfinished):
        return None
    results += deadly
    candidates = keep_eligible(run, results, host.reader) or results
    sizes = contents.generation_sizes
    return Backlog(
        select_best(candidates, population_size, host),
        unfinished,
        paid + len(deadly),
        sizes[0],
        journal.generation,
        sizes[journal.generation],
        contents.finished,
    )


def resume_start(
    run: Run[Individual],
    start: list[Individual],
    backlog: Backlog,
    population_size: int,
    host: Host[Individual],
) -> list[Individual]:
    """Do as `Run.start`, in a run whose journal already holds a first population.

    A script without a seed draws another one each time. So the new one is evaluated only as far as
    it is larger than the journal's.
    """
    reader = host.reader
    evaluated = list(filter(reader.is_evaluated, start))
    unevaluated = list(filterfalse(reader.is_evaluated, start))
    added = []
    if len(unevaluated) > backlog.start_size:
        digests = reader.compute_digests(unevaluated)
        is_known = run.seen.contains(digests) | run.pending.collect_digests().contains(digests)
        added = list(compress(unevaluated, ~is_known))[: len(unevaluated) - backlog.start_size]
    members = backlog.best + evaluated + added
    if backlog.unfinished and not keep_eligible(run, members, reader):
        return list(backlog.unfinished)
    return run.start(members, population_size, host) + backlog.unfinished


def _refuse_noisy(contents: Contents, journal: Journal[Individual], host: Host[Individual]) -> None:
    """A noisy run repeats designs on purpose. Others do so only once they find no new one."""
    paid = [result for result in contents.results.values() if result.is_paid]
    repeats = []
    for first, later in find_disagreeing((result.design, result.outcome) for result in paid):
        # In DEAP, an individual's attributes may be a part of its design.
        both = journal.translator.build_individuals([paid[first].design, paid[later].design])
        if paid[later].generation > 0 and len(set(host.reader.compute_digests(both))) == 1:
            repeats.append(paid[later])
    since = [one for one in paid if repeats and one.generation >= repeats[0].generation]
    if repeats and len(repeats) <= _MOST_REPEATS * len(since):
        raise ValueError(
            f"the journal {journal.path} is that of a noisy run: it has two results for the design "
            f"{str(repeats[0].design.x)[:100]}. This run would keep the luckiest, so give it "
            "noise=True, which KCenterNSGA2 and eaKCenter take"
        )


def _tell_results(
    run: Run[Individual], journal: Journal[Individual], contents: Contents, host: Host[Individual]
) -> tuple[list[Individual], int]:
    """Return the results that are new to the run, and how many of them were paid for."""
    new = [
        result
        for result in contents.results.values()
        if result.position >= journal.position and not result.is_void
    ]
    individuals = journal.translator.build_individuals([result.design for result in new])
    for individual, result in zip(individuals, new, strict=True):
        journal.translator.set_outcome(individual, result.outcome)
    # They go in one call, so that equal measurements of a noisy design all count.
    run.tell(individuals, replace(host, options=host.options._replace(journal=True)))
    return individuals, sum(result.is_paid for result in new)


def _take_up_unfinished(
    run: Run[Individual], journal: Journal[Individual], contents: Contents, host: Host[Individual]
) -> tuple[list[Individual], list[Individual]]:
    """Return the designs that are to be evaluated, and those that now count as failed."""
    translator, waiting = journal.translator, contents.unfinished
    individuals = translator.build_individuals([one.design for one in waiting.values()])
    is_unfit = find_unfit(run, individuals, host.reader)
    unfinished, deadly = [], []
    # If several designs were under way each time, each gets a last try alone.
    has_company = sum(contents.tries[number] >= MOST_TRIES for number in waiting) > 1
    most_tries = MOST_TRIES + 1 if has_company else MOST_TRIES
    for number, individual in compress(zip(waiting, individuals, strict=True), ~is_unfit):
        tries = contents.tries[number]
        journal.tickets.append(Ticket(individual, number, waiting[number].generation, tries))
        if tries < most_tries:
            unfinished.append(individual)
        else:
            translator.set_outcome(individual, Outcome.make_failure(translator.subject, _DEADLY))
            deadly.append(individual)
    run.expect(unfinished + deadly, host)
    run.tell(deadly, host)
    if deadly:
        example = translator.read_design(deadly[0]).x
        run.warn(f"a design counts as failed: {_DEADLY}, {example}")
    return unfinished, deadly
