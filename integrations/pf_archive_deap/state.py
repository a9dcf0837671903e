"""What a DEAP run carries from one generation to the next."""

import copy
import math
from typing import Any

from pf_archive import Archive, Report, _stored
from pf_archive._run.history import History
from pf_archive._run.run import Run
from pf_archive._stored import holders
from pf_archive_deap.individuals import Individual, is_evaluated


class KCenterState:
    """The memory of one run of `eaKCenter`, or of one loop around `varIntensify`.

    Pass the same one to each call as ``state=``. To resume a run, pickle it together with the
    population and ``random.getstate()``.

    Attributes:
        generation: How many generations `eaKCenter` has finished.
    """

    _last_wanted = math.inf
    """The generation up to which the calls have asked. A journal may have brought later ones."""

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
        self._run.remember(None if memory is None else History(memory))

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
        if has_begun and run.table.results is None:
            raise AttributeError(
                "this run keeps no evaluations; pass journal=True to eaKCenter, or screen=True"
            )
        return run.list_evaluations(is_evaluated)

    def _begin_call(self, ngen: int) -> Run[Individual]:
        """Return the run for a call of `eaKCenter`. A shallow copy keeps the old one."""
        self._last_wanted = min(self._last_wanted, self.generation) + ngen
        self._run = copy.copy(self._run)
        return self._run

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _stored.FORMAT, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(holders.upgrade_deap_state(state))

    def __repr__(self) -> str:
        return f"KCenterState(generation={self.generation}, memory={self.memory})"


def resolve_state(state: KCenterState | None) -> KCenterState:
    if state is None:
        return KCenterState()
    if not isinstance(state, KCenterState):
        raise TypeError(f"state must be a KCenterState(), not {state!r}")
    return state
