"""Chooses a run's selector and its journal by the user's options, and opens that journal."""

import copy
from collections.abc import Callable, Sequence
from itertools import filterfalse

from pf_archive._run.noisy import NoisySelector
from pf_archive._run.selectors import ExactSelector, Selector
from pf_archive._run.state import RunState
from pf_archive._search.host import Host, Options
from pf_archive._trials.journal.journal import FileJournal, Journal, Sample
from pf_archive._trials.reader import Individual
from pf_archive._trials.table import Blocks, Table


def choose_parts(run: RunState[Individual], options: Options) -> None:
    kind = NoisySelector if options.noise else Selector if run.history is None else ExactSelector
    if type(run.selector) is not kind:
        if isinstance(run.selector, NoisySelector) and run.selector.estimates is not None:
            raise ValueError(
                "this state holds the estimates of a noisy run, which would pass for measurements; "
                "go on with eaKCenter(..., noise=True), or begin with a new KCenterState()"
            )
        run.selector = kind()
    if options.keeps_results:
        run.table.keep_results()
    path = options.journal if isinstance(options.journal, str) else None
    if path != run.journal.path:
        run.journal.close()
        run.journal = Journal() if path is None else FileJournal(path)


def open_journal(
    run: RunState[Individual],
    host: Host[Individual],
    sample: Sequence[Individual],
    check: Callable[[], None],
) -> list[Individual]:
    """Apply the events that the table lacks. After an error, run and file are as they were.

    A journal that is new to the run has numbers of its own, so it gets a new table. The results of
    the old one are returned.
    """
    before, earlier = copy.copy(run), []
    if not run.journal.name and run.table.next_number:
        earlier = [trial.individual for trial in run.table.results or ()]
        run.table, run.unread, run.waiting = Table(results=Blocks()), {}, ()
        run.must_read_again = True
    known = run.table.next_number, run.table.result_count, len(run.unread)
    unevaluated = list(filterfalse(host.reader.is_evaluated, sample))
    try:
        description = Sample(host.make_translator(), host.reader.space, unevaluated, run.warn)
        run.journal.open(description, run.apply)
        if run.table.has_repeats and not host.options.noise:
            raise ValueError(
                f"the journal {run.journal.path} is that of a noisy run. This run would keep the "
                "luckiest values, so give it noise=True, which KCenterNSGA2 and eaKCenter take"
            )
        if (
            known != (run.table.next_number, run.table.result_count, len(run.unread))
            or run.withdrawn
        ):
            run.is_resuming = run.is_behind = True
            run.is_unchecked |= bool(run.unread)
        check()
    except BaseException:
        run.journal.close()
        vars(run).update(vars(before), history=run.history)
        raise
    run.termination = host.describe_termination()
    return earlier
