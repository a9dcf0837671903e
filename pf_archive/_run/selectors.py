"""A selector says who competes for the next population, and what a result is worth.

`Selector` leaves that to the framework. `ExactSelector` chooses from the history. The third, in
`noisy`, works on estimates. `opening.choose_parts` picks one, and no other code asks which it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.experience import Experience
from pf_archive._run.fitting import find_eligible, review_history
from pf_archive._run.history import History
from pf_archive._run.origins import Origin
from pf_archive._run.progress import Progress
from pf_archive._run.state import RunState
from pf_archive._search.host import Host
from pf_archive._space.digests import Digests
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual, Reader


class Guidance(NamedTuple):
    """What one batch is bred with."""

    evaluations: Evaluations | None
    """A screen learns from these."""
    history: History[Any] | None = None
    """Chords join its points."""
    repeats: Sequence[int] = ()
    """The designs of these rows of the run's evaluations are measured again."""
    may_probe: bool = True


@dataclass
class Selector:
    """It takes each result at its word, and the framework's own survival chooses."""

    repeats_designs: ClassVar[bool] = False
    """Whether a design may have several results. Otherwise a new one corrects the old."""

    def take(
        self, run: RunState[Individual], eligible: Solutions, reader: Reader[Individual]
    ) -> None:
        """See the eligible ones of some results that the run is about to read."""

    def count(
        self, run: RunState[Individual], origins: list[Origin | None], reader: Reader[Individual]
    ) -> Indices | None:
        """See that the run has read results. Return the design of each, if designs repeat."""
        return None

    def has_choice_due(self, run: RunState[Individual]) -> bool:
        """Tell whether even a first population has to be chosen, and cannot be taken as it is."""
        return False

    def select_entrants(
        self, run: RunState[Individual], alive: Solutions, reader: Reader[Individual]
    ) -> list[Individual]:
        """Return those who compete for the next population. `alive` are parents and children."""
        return list(alive.individuals)

    def guide(self, run: RunState[Individual], n: int, host: Host[Individual]) -> Guidance:
        return Guidance(run.evaluations, run.history)

    def renew_elites(
        self, run: RunState[Individual], survivors: Solutions, host: Host[Individual]
    ) -> Experience:
        assert run.latest_batch is not None
        return run.experience.renew_elites(run.lessons, survivors, run.latest_batch, host)

    def collect_progress(self, run: RunState[Individual]) -> Progress:
        """Return a progress that holds all results, and is yet to be measured."""
        return run.progress

    def describe(self) -> dict[str, Any]:
        """Return its own fields of a report."""
        return {}

    def find_own(self, solutions: Solutions, reader: Reader[Individual]) -> Flags:
        """Tell which solutions hold values that it has made itself, and no evaluation."""
        return np.zeros(solutions.size, dtype=np.bool_)

    def measure_scatter(self, outputs: Floats, digests: Digests) -> Floats:
        """Return by how much two results of one design may differ, in each column of `outputs`."""
        return np.zeros(outputs.shape[1])

    def follow_space(self, run: RunState[Individual], reader: Reader[Individual]) -> None:
        """See that the space has changed."""

    def forget(self, run: RunState[Individual], reader: Reader[Individual]) -> None:
        """See that some results were withdrawn, and that the run will read the others again."""


class ExactSelector(Selector):
    """The archiver chooses from the whole front."""

    def take(
        self, run: RunState[Individual], eligible: Solutions, reader: Reader[Individual]
    ) -> None:
        assert run.history is not None
        run.history.record(eligible, reader.copy)

    def has_choice_due(self, run: RunState[Individual]) -> bool:
        return run.is_behind

    def select_entrants(
        self, run: RunState[Individual], alive: Solutions, reader: Reader[Individual]
    ) -> list[Individual]:
        assert run.history is not None
        if run.set_aside.size and not find_eligible(run, alive.individuals.tolist(), reader).any():
            # They are the population for want of any that fits, and must stay out of the history.
            return list(alive.individuals)
        return run.history.select_entrants(alive, reader.copy)

    def follow_space(self, run: RunState[Individual], reader: Reader[Individual]) -> None:
        assert run.history is not None
        review_history(run, run.history, reader)

    forget = follow_space
