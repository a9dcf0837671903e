"""What a DEAP run carries from one generation to the next."""

from typing import Any

import numpy as np

from pf_archive import Archive, Archiver, Report
from pf_archive._host import Intensifier, Members, Standing, stored


class KCenterState:
    """The memory of one run of `eaKCenter`, or of one loop around `varIntensify`.

    Pass the same one to each call as ``state=``. To resume a run, pickle it together with the
    population and ``random.getstate()``.

    Attributes:
        generation: How many generations `eaKCenter` has finished.
        memory: The `pf_archive.Archive` of `eaKCenter`: every non-dominated individual seen, under
            minimised objectives. None before the run.
    """

    _marks: tuple[Any, Any, Any] | None = None
    """The last survivors' objectives, and the crowding and isolation that survival gave them."""

    def __init__(self) -> None:
        self.generation = 0
        self.memory: Archive | None = None
        self._intensifier = Intensifier()

    @property
    def reports(self) -> list[Report]:
        """One for each generation of intensification whose survivors are known."""
        return list(self._intensifier.reports)

    def _standing(self, members: Members, archiver: Archiver) -> Standing:
        """As the last survival left it, unless the population has been changed since."""
        if self._marks and np.array_equal(self._marks[0], members.values, equal_nan=True):
            return Standing(members, self._marks[1], self._marks[2])
        return Standing.of(members, archiver)

    def __getstate__(self) -> dict[str, Any]:
        return {"format": stored.FORMAT, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored.check_format("KCenterState", state)
        vars(self).update({name: value for name, value in state.items() if name != "format"})
        self._intensifier = stored.current_intensifier(self._intensifier)

    def __repr__(self) -> str:
        return f"KCenterState(generation={self.generation}, memory={self.memory})"


def resolve_state(state: KCenterState | None) -> KCenterState:
    if state is None:
        return KCenterState()
    if not isinstance(state, KCenterState):
        raise TypeError(f"state must be a KCenterState(), not {state!r}")
    return state
