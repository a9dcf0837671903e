"""Lets a run go on after a crash, an exception or a stop. It is the same for every framework."""

import sys
from itertools import compress, filterfalse
from typing import Any

from pf_archive._run.controls import check_problem
from pf_archive._run.dispatcher import MOST_BLAMES, Dispatcher
from pf_archive._run.evaluators import Evaluator
from pf_archive._run.fitting import find_unfit, follow_space
from pf_archive._run.loop import First, Loop
from pf_archive._run.reading import read_all
from pf_archive._run.run import Run
from pf_archive._run.starting import check_start, start
from pf_archive._search.host import Host
from pf_archive._trials import events
from pf_archive._trials.journal.records import Outcome
from pf_archive._trials.reader import Individual
from pf_archive._trials.trial import EVALUATED

_CRASH = "the process ended"
_DEADLY = "the run died twice while it evaluated this design"


def resume(
    run: Run[Individual],
    loop: Loop[Individual],
    evaluator: Evaluator[Individual] | None,
    told: list[Individual] | None = None,
) -> list[Individual]:
    """Take up whatever is unfinished, and return the first population's designs to be evaluated.

    A new run has nothing to take up, and only starts. Without an `evaluator` the user evaluates.
    If the user begins with results that are `told`, no first population is drawn.
    """
    first = None if told else loop.sample()
    sample = told or (list_sample(run, loop) if first is None else first.individuals)
    host = loop.build_host(sample)
    check_start(first or First([]), host)

    def check() -> None:
        check_problem(run, None if evaluator is None else Dispatcher(run, evaluator, host), host)

    run.open(host, sample, check)
    if run.unread or run.must_read_again:
        read_news(run, host)
    follow_space(run, sample, host)
    run.tell_evaluated(host)
    _take_up_open_trials(run, host)

    unevaluated = []
    if first is not None:
        population = start(run, first, loop.size, host)
        unevaluated = list(filterfalse(host.reader.is_evaluated, population))
        if not run.is_resuming:
            loop.begin(population)

    table = run.table
    # With a journal, the same script is run again. So its generation is finished, and counts.
    has_begun = run.is_resuming or (run.journal.is_durable and run.generation > 0)
    run.is_resuming = has_begun and run.generation <= table.generation
    if run.is_resuming:
        run.generation, run.is_behind = table.generation, True
        has_finished = table.finished is not None and table.finished.termination == run.termination
        loop.jump(run.generation, run.journal.seconds, has_finished and bool(run.termination))
    loop.show([], run.charge())
    return unevaluated


def catch_up(run: Run[Individual], loop: Loop[Individual], host: Host[Individual]) -> None:
    """Put the run's news through the framework's survival."""
    members = loop.list_members()
    if run.is_behind and members:
        kept = list(compress(members, ~run.find_withdrawn(members, host.reader)))
        run.receive_members(host.reader.read_solutions(kept), host)
    members, news = run.gather(members, loop.size, host)
    if members or news:
        loop.survive(members, news)
    run.note_survival()


def list_sample(run: Run[Individual], loop: Loop[Individual]) -> list[Individual]:
    """Return some individuals that show in what form the run holds a design."""
    held = loop.list_members() or [*run.news, *(one.individual for one in run.table.open.values())]
    if held or run.evaluations is None:
        return held
    return list(run.evaluations.solutions.individuals[-loop.size :].tolist())


def read_news(run: Run[Any], host: Host[Any]) -> None:
    results = read_all(run, host.reader)
    if not run.is_resuming:
        run.bring(list(map(host.reader.copy, results)), host.reader)
    elif results:
        count = f"{len(results):,} result{'s' * (len(results) > 1)}"
        print(f"pf_archive: took {count} from the journal {run.journal.path}", file=sys.stderr)


def _take_up_open_trials(run: Run[Individual], host: Host[Individual]) -> None:
    """Let every open trial wait to be handed out again, unless it has been blamed too often."""
    table, reader = run.table, host.reader
    if table.started:
        run.record(events.Blamed(list(table.started), _CRASH))
    if run.is_resuming and table.doubtful and table.last_success is None:
        # Nothing shows that the set-up has ever worked.
        run.record(events.Voided(list(table.doubtful)))
    for number, blames in list(table.blames.items()):
        # If others were under way beside it, any of them may have been at fault.
        if len(blames) >= MOST_BLAMES and len(blames[-1].numbers) == 1:
            _fail(run, number, blames[-1], host)
    is_unfit = find_unfit(run, [one.individual for one in table.open.values()], reader)
    run.waiting = [
        trial.number
        for trial, unfit in zip(table.open.values(), is_unfit, strict=True)
        if not unfit or (trial.origin is not None and not host.options.rules)
    ]


def _fail(run: Run[Individual], number: int, blame: events.Blamed, host: Host[Individual]) -> None:
    translator = host.make_translator()
    held = run.table.open[number].individual if blame.individual is None else blame.individual
    design = translator.read_design(held)
    individual = translator.build(design)
    reason = f"{_DEADLY} ({blame.reason})"
    translator.set_outcome(individual, Outcome.make_failure(translator.subject, reason))
    run.tell([number], [individual], host, EVALUATED)
    run.warn(f"a design counts as failed: {reason}, {str(design.x)[:200]}")
