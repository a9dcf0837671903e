"""Brings the state of the adapters' objects to today's format. Each calls this as it is loaded."""

import importlib
from typing import Any

from pf_archive._run.history import History
from pf_archive._run.run import Run
from pf_archive._search.host import Options
from pf_archive._search.ranking import Marks
from pf_archive._stored import check_format
from pf_archive._stored.runs import MigratedRun, migrate_intensifier

State = dict[str, Any]


def upgrade_deap_state(state: State) -> State:
    check_format("KCenterState", state)
    version = state.pop("format")
    if version < 3:
        # These formats held the front and the marks beside the rest of the run.
        run = state["_run"] = migrate_intensifier(state.pop("_intensifier"))
        marks, memory = state.pop("_marks", None), state.pop("memory")
        run.marks = None if marks is None else Marks(*marks)
        run.history = None if memory is None else History(memory)
    if version < 4 and state["_run"].history is not None:
        state["_run"].generation = max(state["_run"].generation, 1)
    if version < 5:
        state.pop("_journal", None)
        state["_last_wanted"] = state["generation"] - state.pop("_generations_ahead", 0)
    return state


def upgrade_mating(state: State) -> tuple[Any, Options, Run[Any]]:
    """Return the user's mating, the options and the run."""
    check_format("intensified mating", state)
    # Earlier formats lack some of the options, and the first two hold no run yet.
    options = {name: state[name] for name in Options._fields if state.get(name) is not None}
    if "journal" in options:
        options["journal"] = getattr(options["journal"], "path", options["journal"])
    run = state["run"] if "run" in state else migrate_intensifier(state["intensifier"])
    return state["inner"], Options(**options), run


def upgrade_archive(state: State) -> State:
    check_format("KCenterArchive", state)
    if state.pop("format", 1) < 3:
        history = state["_history"] = History(state.pop("memory"))
        history.least_violator = state.pop("_least_infeasible")
        if history.least_violator is not None:
            history.least_violation = float(history.least_violator.CV[0])
    # Format 3 has this name for what is valid only within one generation.
    state.pop("_recorded", None)
    return state


def upgrade_algorithm(algorithm: Any, run: Run[Any] | None) -> Run[Any]:
    """Take from a pymoo algorithm what earlier formats kept beside its run, and return that run.

    Before format 5, `KCenterNSGA2` without moves had no mating that held one.
    """
    run = run or vars(algorithm).get("_run") or MigratedRun()
    if isinstance(run, MigratedRun):
        run.generation = max(run.generation, int(algorithm.is_initialized))
        if isinstance(algorithm.initialization, ScreenedStart):
            run.start = getattr(algorithm.initialization, "given", ())
            algorithm.initialization = algorithm.initialization.inner
    vars(algorithm).pop("_run", None)
    return run


class ScreenedStart:
    """In format 3 it wrapped an algorithm's initialization, and kept the start in `given`."""

    inner: Any

    def do(self, problem: Any, *args: Any, algorithm: Any, **kwargs: Any) -> Any:
        algorithm.mating.attach_to(algorithm)
        return algorithm.infill()


def __getattr__(name: str) -> object:
    if name == "ScreenedEvaluator":
        return importlib.import_module("pf_archive_pymoo.evaluator").CarefulEvaluator
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
