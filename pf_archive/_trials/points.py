"""Individuals for a framework that has none of its own, and their reader."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import Solutions
from pf_archive._space.digests import Digests, digest_rows
from pf_archive._space.variables import Space
from pf_archive._trials.reader import Estimate
from pf_archive._trials.trial import State, Tag, judge_all


@dataclass(eq=False, slots=True)
class Point:
    x: Floats
    values: Sequence[float] = ()
    """The objective values, all minimised. They are NaN if the evaluation has given none."""
    constraints: Sequence[float] = ()
    """A positive one is violated, and NaN is one that the evaluation has not given."""
    source: object = None
    """The framework's own record of the evaluation."""
    estimate: Estimate | None = None
    tag: Tag | None = None
    move: str | None = None

    @property
    def violation(self) -> float:
        if self.estimate is not None:
            return self.estimate.violation
        return sum((amount for amount in self.constraints if amount > 0), 0.0)


def stack(points: Sequence[Point]) -> Floats:
    return np.array([point.x for point in points])


@dataclass(frozen=True)
class PointReader:
    space: Space

    def is_evaluated(self, individual: Point) -> bool:
        return len(individual.values) > 0

    def read_designs(self, individuals: Sequence[Point]) -> Sequence[object]:
        return [point.x for point in individuals]

    def compute_digests(self, individuals: Sequence[Point]) -> Digests:
        return digest_rows(self.space.encode(self.read_designs(individuals)))

    def read_solutions(self, individuals: Sequence[Point]) -> Solutions:
        values = np.array([point.values for point in individuals] or np.empty((0, 2)))
        return Solutions.build(individuals, values, np.array([p.violation for p in individuals]))

    def read_constraints(self, individuals: Sequence[Point]) -> Floats:
        return np.array([point.constraints for point in individuals], dtype=np.float64)

    def judge(self, individuals: Sequence[Point]) -> list[State]:
        return judge_all(self.read_solutions(individuals))

    def has_reason(self, individual: Point) -> bool:
        return False

    def read_tags(self, individuals: Sequence[Point]) -> list[Tag | None]:
        return [point.tag for point in individuals]

    def write_tags(self, individuals: Sequence[Point], tags: Sequence[Tag]) -> None:
        for point, tag in zip(individuals, tags, strict=True):
            point.tag = tag

    def copy(self, individual: Point) -> Point:
        return replace(individual)

    def copy_unevaluated(self, individual: Point) -> Point:
        return Point(individual.x)

    def copy_with_design(self, individual: Point, design: object) -> Point:
        return Point(np.asarray(design))

    def copy_with_estimate(self, individual: Point, estimate: Estimate) -> Point:
        own = individual.constraints if estimate.constraints is None else estimate.constraints
        values, constraints = estimate.values.tolist(), list(own)
        return replace(individual, values=values, constraints=constraints, estimate=estimate)

    def label(self, child: Point, move: str) -> None:
        child.move = move
