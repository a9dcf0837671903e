"""What a DEAP run carries from one generation to the next."""

import copy
from typing import Any

from pf_archive import Archive, Report, _stored
from pf_archive._run.history import History
from pf_archive._run.run import Run
from pf_archive._search.ranking import Marks
from pf_archive._stored.runs import migrate_intensifier
from pf_archive._trials.journal.journal import Journal
from pf_archive_deap.individuals import Individual, is_evaluated


class KCenterState:
    """The memory of one run of `eaKCenter`, or of one loop around `varIntensify`.

    Pass the same one to each call as ``state=``. To resume a run, pickle it together with the
    population and ``random.getstate()``.

    Attributes:
        generation: How many generations `eaKCenter` has finished.
    """

    _journal: Journal[Individual] | None = None
    _generations_ahead = 0
    """How many of the generations that a journal has brought no call has asked for yet."""

    def __init__(self) -> None:
        self.generation = 0
        self._run: Run[Individual] = Run()

    @property
    def memory(self) -> Archive | None:
        """Every non-dominated individual that `eaKCenter` saw, minimised. None before the run."""
        return None if self._run.history is None else self._run.history.archive

    @memory.setter
    def memory(self, memory: Archive | None) -> None:
        self._run = copy.copy(self._run)
        self._run.history = None if memory is None else History(memory)

    @property
    def reports(self) -> list[Report]:
        """One for each generation of intensification whose survivors are known."""
        return self._run.reports.list_all()

    @property
    def evaluations(self) -> list[Individual]:
        """With `journal`, `workers`, `screen` or `noise`, all that the run has evaluated, in order.

        An evaluated start comes first. They are the run's own copies: clone one before you change
        it. Those of a noisy run hold the measurements themselves, with one individual for each.
        """
        run = self._run
        has_begun = run.latest_batch is not None or run.history is not None
        if has_begun and run.evaluations is None:
            raise AttributeError(
                "this run keeps no evaluations; pass journal=True to eaKCenter, or screen=True"
            )
        return run.list_evaluations(is_evaluated)

    def _adopt_journal(self, journal: Journal[Individual] | bool) -> Journal[Individual] | bool:
        """Return the journal to use. One that an earlier call has used knows what the run has."""
        if not isinstance(journal, Journal):
            return journal
        if self._journal is None or self._journal.path != journal.path:
            self._journal = journal
        # A shallow copy of the state goes on by itself.
        self._journal = copy.copy(self._journal)
        return self._journal

    def _catch_up(self, run: Run[Individual], generation: int) -> None:
        """Take a run that has been told all that a journal holds up to this generation."""
        ahead = max(generation - self.generation, 0)
        self._run = run
        self.generation += ahead
        self._generations_ahead += ahead

    def _count_generations_to_run(self, wanted: int) -> int:
        """Return how many of the generations that a call wants are not already in the journal."""
        held = min(self._generations_ahead, wanted)
        self._generations_ahead -= held
        return wanted - held

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _stored.FORMAT, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _stored.check_format("KCenterState", state)
        version = state.pop("format")
        if version < 3:
            # These formats held the front and the marks beside the rest of the run.
            self._run = migrate_intensifier(state.pop("_intensifier"))
            marks = state.pop("_marks", None)
            self._run.marks = None if marks is None else Marks(*marks)
            self.memory = state.pop("memory")
        vars(self).update(state)
        if version < 4:
            self._run.is_underway = self.memory is not None

    def __repr__(self) -> str:
        return f"KCenterState(generation={self.generation}, memory={self.memory})"


def resolve_state(state: KCenterState | None) -> KCenterState:
    if state is None:
        return KCenterState()
    if not isinstance(state, KCenterState):
        raise TypeError(f"state must be a KCenterState(), not {state!r}")
    return state
