"""How a trial's design was bred. The run needs that to learn from the result."""

from typing import NamedTuple

from pf_archive._search.leads import Baseline
from pf_archive._search.screening.trust import Prediction
from pf_archive._space.margins import Probe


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


class Origin(NamedTuple):
    digest: int
    """That of the design as it was asked for, or 0."""
    move: str
    """The name of its maker, which is "mating" for a child of the framework's own."""
    batch: Batch
    probe: Probe | None = None
    prediction: Prediction | None = None
    results_before: int = 0
    """How many results the run had read when it asked."""
    repeats: int | None = None
    """If a design is measured again, this is the number of its first trial."""
