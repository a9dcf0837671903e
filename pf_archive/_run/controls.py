"""A control is a design that has succeeded before, evaluated again to test the set-up.

Here it tests whether a journal is still that of the user's problem. The dispatcher uses one to tell
an outage from designs that fail.
"""

from itertools import compress
from typing import Any, Protocol

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._run.run import Run
from pf_archive._run.worker.tasks import Failure
from pf_archive._search.host import Host
from pf_archive._trials import events
from pf_archive._trials.journal.records import Outcome
from pf_archive._trials.trial import DONE, EVALUATED, REJECTED, State, Trial

_ROUNDING = 1e-9
"""A function gives the same result again but for this share, as by a sum in another order."""


class Tester(Protocol):
    @property
    def fingerprint(self) -> str: ...

    def run_control(self, trial: Trial) -> tuple[Outcome, Failure | None]: ...


def list_successes(run: Run[Any], host: Host[Any], state: State = DONE) -> list[Trial]:
    """Return the trials that can serve as controls: the run's own successes that still fit."""
    table, reader = run.table, host.reader
    trials = [] if table.last_success is None else [table.last_success]
    if table.results is not None and table.result_count > table.failures_in_a_row:
        trials = [one for one in table.results if one.state == state and one.source == EVALUATED]
    designs = reader.read_designs([trial.individual for trial in trials])
    return list(compress(trials, reader.space.find_fitting_designs(designs)))


def check_problem(run: Run[Any], tester: Tester | None, host: Host[Any]) -> None:
    """Refuse results that a journal has brought, if the function no longer gives them."""
    if not run.is_unchecked:
        return
    begun_with, name = run.journal.problem, host.make_translator().subject.problem
    # A journal without a fingerprint has only the problem's name to go by.
    is_same = begun_with == name
    if tester is not None and run.table.fingerprint is not None:
        is_same = run.table.fingerprint == tester.fingerprint
    successes = []
    if tester is not None and not is_same:
        successes = list_successes(run, host) or list_successes(run, host, REJECTED)
        fingerprint = events.Fingerprinted(tester.fingerprint)
        for event in _run_controls(run, successes, tester, host):
            run.record(event)
        run.record(fingerprint)
    if begun_with != name and not (is_same or successes):
        run.warn(
            f"the journal may be that of another problem: {run.journal.path} was begun with "
            f"{begun_with}, and this run has {name}. Its results are taken for this problem's"
        )
    # Without a tester, the doubt lasts until the run evaluates by itself.
    run.is_unchecked = tester is None


def _run_controls(
    run: Run[Any], successes: list[Trial], tester: Tester, host: Host[Any]
) -> list[events.Controlled]:
    """The first success lies anywhere, and the last near the front, so they show other changes."""
    if not successes:
        return []
    translator, individuals = host.make_translator(), [trial.individual for trial in successes]
    outcomes, objectives = translator.read_outcomes(individuals), len(translator.subject.maximize)
    width = objectives + max(len(one.inequalities) + len(one.equalities) for one in outcomes)
    outputs = np.array([_list_outputs(one, objectives, width) for one in outcomes])
    scatter = run.selector.measure_scatter(outputs, host.reader.compute_digests(individuals))
    controlled = []
    for row in sorted({0, len(successes) - 1}):
        trial = successes[row]
        outcome, failure = tester.run_control(trial)
        if failure is not None:
            raise failure.rebuild_error() from RuntimeError(
                f"the function has changed since the journal {run.journal.path} was written, and "
                f"now fails on a design that had succeeded.\n{failure.trace or failure.reason}"
            )
        held, now = outcomes[row], np.array(_list_outputs(outcome, objectives, width))
        has_failed = outcome.violation == np.inf or (held.is_sound and not outcome.is_sound)
        if has_failed or not _agree(outputs[row], now, scatter):
            raise ValueError(
                f"the journal {run.journal.path} is that of another problem: for its trial "
                f"{trial.number} it has {_show(held)}, and the function now gives "
                f"{_show(outcome)}. Undo the change to your function, or name another file. To "
                "keep the old results all the same, start from read_journal's table"
            )
        controlled.append(events.Controlled(trial.number, outcome))
    return controlled


def _agree(held: Floats, now: Floats, scatter: Floats) -> bool:
    # A constraint near its boundary has lost digits, so its error counts beside the largest.
    sizes = np.abs(np.nan_to_num(held, posinf=0, neginf=0))
    tolerances = scatter + _ROUNDING * np.maximum(sizes, _ROUNDING**0.5 * sizes.max())
    with np.errstate(invalid="ignore"):
        is_near = (held == now) | (np.abs(held - now) <= tolerances)
    # In DEAP a violator has no values, and noise may move a design across a constraint.
    is_blank = (np.isnan(held) & np.isnan(now)) | (scatter.any() & np.isnan(held + now))
    return bool((is_near | is_blank).all())


def _list_outputs(outcome: Outcome, objectives: int, width: int) -> list[float]:
    """Return the objectives and the constraints, with NaN for whatever the outcome lacks."""
    values = outcome.objectives or [np.nan] * objectives
    return [*values, *outcome.inequalities, *outcome.equalities, *[np.nan] * width][:width]


def _show(outcome: Outcome) -> str:
    values = [*outcome.objectives, *outcome.inequalities, *outcome.equalities]
    return f"[{', '.join(f'{value:.10g}' for value in values[:8])}{', ...' * (len(values) > 8)}]"
