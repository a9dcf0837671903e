"""A run reads each result once: into the selector, the evaluations, the progress and a lesson."""

from collections.abc import Mapping
from itertools import compress

import numpy as np

from pf_archive._arrays import boxed
from pf_archive._run.experience import Lesson
from pf_archive._run.fitting import find_eligible, set_aside_unfit
from pf_archive._run.progress import Progress
from pf_archive._run.state import RunState
from pf_archive._search.screening.model import LastFit
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.trial import Trial


def read(
    run: RunState[Individual], results: Mapping[int, Individual], reader: Reader[Individual]
) -> None:
    """Read some unread trials, each from the framework's own individual."""
    if run.must_read_again:
        _read_again(run, reader)
    if results:
        _read(run, [run.unread[number] for number in results], list(results.values()), reader)


def read_all(run: RunState[Individual], reader: Reader[Individual]) -> list[Individual]:
    """Read the unread trials from the table's individuals, and return those."""
    individuals = [trial.individual for trial in run.unread.values()]
    if run.table.results is not None:
        # Those from a journal's file come without tags.
        reader.write_tags(individuals, [(run.journal.name, one, False) for one in run.unread])
    read(run, dict(zip(run.unread, individuals, strict=True)), reader)
    return individuals


def _read(
    run: RunState[Individual],
    trials: list[Trial],
    individuals: list[Individual],
    reader: Reader[Individual],
) -> None:
    solutions = reader.read_solutions(individuals)
    origins = [trial.origin for trial in trials]
    numbers = np.array([trial.number for trial in trials], dtype=np.int64)
    # What this run has bred is its own, wherever it lies.
    if not all(origins):
        strangers = [one for one, origin in zip(individuals, origins, strict=True) if not origin]
        set_aside_unfit(run, strangers, reader)
    is_eligible = find_eligible(run, individuals, reader)
    eligible = solutions.keep(is_eligible)
    run.selector.take(run, eligible, reader)

    evaluations = run.evaluations
    if run.table.results is not None:
        copies = solutions._replace(individuals=boxed([trial.individual for trial in trials]))
        new = Evaluations.read(solutions, evaluations, reader)
        new = new._replace(solutions=copies, fits=is_eligible, numbers=numbers)
        evaluations = new if evaluations is None else evaluations.append(new)
    places = run.result_count + np.arange(len(trials))
    counts = is_eligible & (places >= run.table.space_since)
    asked_at = min([run.result_count, *(one.results_before for one in origins if one is not None)])
    unread, evaluated = dict(run.unread), dict(run.evaluated)
    for number in numbers.tolist():
        unread.pop(number, None)
        evaluated.pop(number, None)
    # These change in one call, so that not even Ctrl-C can part them.
    vars(run).update(
        unread=unread,
        evaluated=evaluated,
        seen=run.seen.add(reader.compute_digests(individuals)),
        evaluations=evaluations,
        progress=run.progress.add(solutions.keep(counts), places[counts]),
        longest_wait=max(run.longest_wait, run.result_count - asked_at),
        result_count=run.result_count + len(trials),
        objective_count=solutions.values.shape[1],
    )

    designs = run.selector.count(run, origins, reader)
    # The start is not reported on, and nothing is learnt from a design that was set aside.
    if run.latest_batch is not None and eligible.size:
        origins = list(compress(origins, is_eligible.tolist()))
        designs = None if designs is None else designs[is_eligible]
        run.lessons += (Lesson(eligible, origins, numbers[is_eligible], designs),)


def _read_again(run: RunState[Individual], reader: Reader[Individual]) -> None:
    """Once results have been withdrawn, all that followed from them is built anew.

    A cheap run has no results to build from. It withdraws only failures, which have led to nothing.
    """
    if run.table.results is not None:
        trials = [trial for trial in run.table.results if trial.number not in run.unread]
        individuals = [trial.individual for trial in trials]
        reader.write_tags(individuals, [(run.journal.name, one.number, False) for one in trials])
        run.evaluations, run.result_count, run.progress = None, 0, Progress()
        run.experience = run.experience._replace(
            elites=None, families=None, last_fit=LastFit(), scout=None
        )
        run.selector.forget(run, reader)
        if trials:
            _read(run, trials, individuals, reader)
        run.lessons = ()
    run.must_read_again = False
