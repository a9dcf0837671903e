"""The children of one batch, with what the run needs to learn from their results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

from pf_archive._run.origins import Batch, Origin
from pf_archive._search.credit import MATING
from pf_archive._search.leads import Baseline
from pf_archive._search.screening.trust import Prediction
from pf_archive._space.margins import Probe
from pf_archive._trials.reader import Individual, Reader


@dataclass
class Offspring(Generic[Individual]):
    """The children of one batch. Each sequence has one entry a child."""

    children: list[Individual]
    digests: Sequence[int]
    moves: Sequence[str]
    probes: Sequence[Probe | None] | None = None
    predictions: Sequence[Prediction | None] | None = None
    baseline: Baseline | None = None
    """This and the following are as in `origins.Batch`."""
    opaque: bool = True
    model_baseline: Baseline | None = None

    @classmethod
    def describe(
        cls, individuals: list[Individual], reader: Reader[Individual]
    ) -> "Offspring[Individual]":
        """Describe individuals that the framework has made by itself."""
        digests = reader.compute_digests(individuals).tolist() if individuals else []
        return cls(individuals, digests, [MATING] * len(individuals))

    def extend(self, other: "Offspring[Individual]") -> None:
        """Add children of whom nothing is predicted."""
        self.children = self.children + other.children
        self.digests, self.moves = [*self.digests, *other.digests], [*self.moves, *other.moves]
        if self.predictions is not None:
            self.predictions = [*self.predictions, *[None] * len(other.children)]

    def list_origins(self, batch: Batch, result_count: int) -> list[Origin]:
        size = len(self.children)
        probes = self.probes or [None] * size
        predictions = self.predictions or [None] * size
        rows = zip(self.digests, self.moves, probes, predictions, strict=True)
        return [
            Origin(digest, move, batch, probe, prediction, result_count)
            for digest, move, probe, prediction in rows
        ]
