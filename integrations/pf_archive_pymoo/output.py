"""The columns that `KCenterNSGA2` adds to pymoo's table."""

from typing import Any

from pymoo.util.display.column import Column
from pymoo.util.display.multi import MultiObjectiveOutput

from pf_archive_pymoo.individuals import members


class KCenterOutput(MultiObjectiveOutput):
    """Adds the size of the memory, the radius within which the population covers it, and the
    number of isolated survivors."""

    def __init__(self) -> None:
        super().__init__()
        self.n_archive = Column("n_archive", width=9)
        self.radius = Column("radius")
        self.n_isolated = Column("n_isolated", width=10)

    def initialize(self, algorithm: Any) -> None:
        super().initialize(algorithm)
        self.columns += [self.n_archive, self.radius, self.n_isolated]

    def update(self, algorithm: Any) -> None:
        super().update(algorithm)
        history, constrained = algorithm.whole_front._history, algorithm.problem.has_constraints()
        size, living = len(history.archive), members(algorithm.pop.tolist(), constrained)
        self.n_archive.set(size)
        self.radius.set(history.radius(living) if size else None)
        self.n_isolated.set(int(algorithm.pop.get("isolated").sum()))
