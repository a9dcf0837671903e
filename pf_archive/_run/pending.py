"""A design is pending from when it is asked for until its result is told."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pf_archive._arrays import Flags
from pf_archive._search.leads import Baseline
from pf_archive._search.screening.trust import Prediction
from pf_archive._space.digests import Digests, DigestSet
from pf_archive._space.margins import Probe

_MOST_PENDING, _LEAST_BATCHES = 1000, 4
"""Beyond so many designs, or so many batches if they hold more, the oldest are given up."""
_PATIENCE = 2
"""A design is overdue once it has waited so many times as long as any that was told."""


class Batch(NamedTuple):
    """What the children of one `ask` have in common."""

    number: int
    """The first batch of children has the number 1. The run's start has 0."""
    size: int
    isolated: int = 0
    """How many members of the population were isolated."""
    baseline: Baseline | None = None
    """The population's front, against which moves are credited. Without moves there is none."""
    opaque: bool = True
    """Whether the variables were opaque, so that the moves took no steps."""
    model_baseline: Baseline | None = None
    """The front of all evaluations, against which the model's choices are credited."""


class Proposal(NamedTuple):
    """A design that the run has asked for, and what it needs to learn from the result."""

    individual: Any
    """It is the very object that the framework was given, of whatever class that uses."""
    digest: int
    """It is 0 for a design that cannot be hashed, which is then known only as that object."""
    move: str
    """The name of its maker, which is "mating" for a child of the framework's own."""
    batch: Batch
    probe: Probe | None = None
    prediction: Prediction | None = None
    results_before: int = 0
    """How many results the run had been told when it asked."""
    repeats: int | None = None
    """If a noisy run measures a design again, this is that design's first row in the table."""


class Pending(NamedTuple):
    """The proposals that wait for their results, oldest first. Methods return a changed copy."""

    proposals: tuple[Proposal, ...] = ()
    longest_wait: int = 0
    """The most results that have come between asking for a design and being told its own."""

    def list_individuals(self) -> list[Any]:
        return [proposal.individual for proposal in self.proposals]

    def list_expected(self, result_count: int) -> list[Any]:
        """Return the individuals that are not overdue, now that there have been so many results.

        A screened batch is chosen around these. One that never comes would leave a hole.
        """
        earliest = result_count - _PATIENCE * (self.longest_wait + 1)
        return [one.individual for one in self.proposals if one.results_before >= earliest]

    def list_repeated(self) -> list[int]:
        return [one.repeats for one in self.proposals if one.repeats is not None]

    def collect_digests(self) -> DigestSet:
        return DigestSet.collect([proposal.digest for proposal in self.proposals])

    def digest_again(self, compute_digests: Callable[[list[Any]], Digests]) -> "Pending":
        if not self.proposals:
            return self
        pairs = zip(self.proposals, compute_digests(self.list_individuals()).tolist(), strict=True)
        return self._replace(proposals=tuple(one._replace(digest=digest) for one, digest in pairs))

    def add(self, new: Sequence[Proposal]) -> "Pending":
        return self._replace(proposals=(*self.proposals, *new))

    def list_surplus(self, batch_size: int) -> list[Any]:
        """Return the oldest individuals, which have to make room for a batch of this size."""
        room = max(_MOST_PENDING, _LEAST_BATCHES * batch_size) - batch_size
        return [proposal.individual for proposal in self.proposals[:-room]]

    def remove(self, individuals: Sequence[object]) -> "Pending":
        removed = set(map(id, individuals))
        kept = tuple(one for one in self.proposals if id(one.individual) not in removed)
        return self._replace(proposals=kept)

    def holds_all(self, individuals: Sequence[object]) -> bool:
        return {id(one.individual) for one in self.proposals}.issuperset(map(id, individuals))

    def match(
        self, individuals: Sequence[object], digests: Digests, is_unheard: Flags, result_count: int
    ) -> tuple[list[Proposal | None], "Pending"]:
        """Return the proposal that each told individual answers, and those that still wait.

        An individual answers the proposal that holds this very object. A copy or a rebuilt one
        answers the oldest proposal of the same design. One that was never asked for has None.

        A resumed run is told its old results again, while a repeat of one may be unfinished. So a
        design that waits as part of the start takes only a result that `is_unheard`.
        """
        answered, waiting = self._find_answered(individuals, digests, is_unheard)
        waits = [result_count - one.results_before for one in answered if one is not None]
        return answered, Pending(waiting, max([self.longest_wait, *waits]))

    def _find_answered(
        self, individuals: Sequence[object], digests: Digests, is_unheard: Flags
    ) -> tuple[list[Proposal | None], tuple[Proposal, ...]]:
        if list(map(id, individuals)) == [id(one.individual) for one in self.proposals]:
            # This is the usual case, in which all that was asked for comes back at once.
            return list(self.proposals), ()
        waiting = dict(enumerate(self.proposals))
        places = {id(proposal.individual): place for place, proposal in waiting.items()}
        answered = [waiting.pop(places.get(id(one), -1), None) for one in individuals]
        if waiting and any(proposal is None for proposal in answered):
            places_by_design = defaultdict(list)
            for place, proposal in waiting.items():
                places_by_design[proposal.digest].append(place)
            for row, digest in enumerate(digests.tolist()):
                same = places_by_design[digest]
                if answered[row] is not None or digest == 0 or not same:
                    continue
                if is_unheard[row] or waiting[same[0]].batch.number > 0:
                    answered[row] = waiting.pop(same.pop(0))
        return answered, tuple(waiting.values())
