"""The driver's steps for a framework that owns its loop, as pymoo's `minimize` does."""

from pf_archive._run.evaluators import Evaluator
from pf_archive._run.loop import Loop
from pf_archive._run.resuming import catch_up, list_sample, read_news, resume
from pf_archive._run.run import Run
from pf_archive._search.host import Host
from pf_archive._trials.reader import Individual


def prepare(
    run: Run[Individual], loop: Loop[Individual], evaluator: Evaluator[Individual] | None
) -> bool:
    """Before an ask, catch up on what a journal's file has gained, or after an exception.

    Return whether that has ended a generation. Otherwise some trials may be waiting.
    """
    # A checkpoint from workers has trials under way, and results that nobody has counted.
    must_resume = run.journal.has_changed() or bool(run.table.started or run.uncharged)
    if not (must_resume or run.news or run.is_behind):
        return False
    with run.closing_on_error():
        first = resume(run, loop, evaluator) if must_resume else []
        host = loop.build_host(list_sample(run, loop))
        run.open(host)
        run.waiting = [*run.waiting, *(tag[1] for tag in host.reader.read_tags(first) if tag)]
        catch_up(run, loop, host)
        if run.table.open.keys() & run.waiting or not loop.list_members():
            return False
        loop.end_generation()
        return True


def accept(
    run: Run[Individual], loop: Loop[Individual], told: list[Individual], host: Host[Individual]
) -> tuple[list[Individual], list[Individual]]:
    """Take what the framework is told, and return what `Run.gather` does."""
    if run.journal.has_changed():
        with run.closing_on_error():
            resume(run, loop, None, told)
    run.receive(told, host)
    if run.uncharged:
        loop.show([], run.charge())
    if run.is_behind:
        catch_up(run, loop, host)
    return run.gather(loop.list_members(), loop.size, host)


def keep_finished(run: Run[Individual], loop: Loop[Individual]) -> None:
    """Make news of all that the framework has evaluated, and will not tell."""
    untold = [
        trial.individual for trial in run.list_untold(loop.build_host([]).reader.is_evaluated)
    ]
    if untold or run.unread:
        host = loop.build_host(untold or [trial.individual for trial in run.unread.values()])
        run.receive(untold, host)
        read_news(run, host)
