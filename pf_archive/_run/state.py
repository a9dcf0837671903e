"""All that a run remembers, and how that is copied and pickled."""

import copy
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from pf_archive._run.experience import Experience, Results
from pf_archive._run.history import History
from pf_archive._run.pending import Batch, Pending
from pf_archive._run.progress import Progress
from pf_archive._run.reports import ReportLog
from pf_archive._search.noise.estimates import Estimates
from pf_archive._search.ranking import Marks
from pf_archive._space.digests import DigestSet
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Individual

Self = TypeVar("Self", bound="RunState")  # type: ignore[type-arg]


@dataclass(eq=False, repr=False)
class RunState(Generic[Individual]):
    """But for the history, a field is replaced and never changed in place, so copies share it."""

    pending: Pending = field(default_factory=Pending)
    """The designs that have been asked for, and not yet told."""
    seen: DigestSet = field(default_factory=DigestSet)
    """The designs that have been told."""
    evaluations: Evaluations | None = None
    """Every result. Only runs with a screen, noise or a journal keep them all."""
    estimates: Estimates | None = None
    """What a noisy run makes of them."""
    history: History[Individual] | None = None
    """The whole front. An adapter sets it if the survivors are to be chosen from it."""
    result_count: int = 0
    objective_count: int | None = None
    progress: Progress = field(default_factory=Progress)

    latest_batch: Batch | None = None
    """The last batch of children that was asked for."""
    reported_batch: int = 0
    """The number of the batch that was the latest when the last report was written."""
    unreported: tuple[Results, ...] = ()
    """What has been told since that report."""
    reports: ReportLog = field(default_factory=ReportLog)
    experience: Experience = field(default_factory=Experience)
    marks: Marks | None = None
    """The ranking of the last survivors, unless the framework keeps it."""

    space_signature: str | None = None
    """That of the space in which the run last bred."""
    set_aside: DigestSet = field(default_factory=DigestSet)
    """The designs that were found not to fit the space. See `fitting`."""

    warned: frozenset[str] = frozenset()
    is_underway: bool = False
    """Whether a generation has been finished, be it only that of the start."""
    is_migrated: bool = False
    """Whether it comes from an earlier format, and waits for `migration.complete_migration`."""

    def reset(self) -> None:
        """Forget everything, for a new run."""
        vars(self).update(vars(RunState()))

    def list_evaluations(self, is_evaluated: Callable[[Individual], bool]) -> list[Individual]:
        """Return the table's individuals, and then the pending ones that are already evaluated."""
        told = [] if self.evaluations is None else self.evaluations.solutions.individuals.tolist()
        return told + list(filter(is_evaluated, self.pending.list_individuals()))

    def warn(self, message: str) -> None:
        """Warn once a run of each topic, which is the part of the message before a colon."""
        topic = message.partition(":")[0]
        if topic not in self.warned:
            warnings.warn(message, stacklevel=2)
            self.warned |= {topic}

    def __copy__(self: Self) -> Self:
        """Return a run that goes on by itself, with the same individuals."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), history=copy.deepcopy(self.history))
        return twin

    def __deepcopy__(self: Self, memo: dict[int, object]) -> Self:
        # Only the pending individuals belong to the framework, which is being copied too.
        proposals = [
            proposal._replace(individual=copy.deepcopy(proposal.individual, memo))
            for proposal in self.pending.proposals
        ]
        history = copy.deepcopy(self.history, memo)
        pending = self.pending._replace(proposals=tuple(proposals))
        return replace(self, history=history, pending=pending)
