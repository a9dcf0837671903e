"""NSGA-II with survival from the whole history, an archive and intensification."""

from typing import Any

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

from pf_archive import Archiver
from pf_archive._host import candidates, checks, resolve_for_history
from pf_archive.intensification.engine import Intensifier
from pf_archive_pymoo import mating
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.hosts import check_problem
from pf_archive_pymoo.individuals import clone, population, reader
from pf_archive_pymoo.output import KCenterOutput
from pf_archive_pymoo.survival import KCenterSurvival


class KCenterNSGA2(NSGA2):
    """NSGA-II whose population is chosen from every non-dominated solution seen so far.

    It trusts old evaluations, so on a noisy or dynamic problem use
    ``NSGA2(survival=KCenterSurvival())`` instead. It takes the arguments of `NSGA2`, and:

    Args:
        archiver: Chooses the population and finds isolated points. The default covers as
            `KCenterArchiver()` does, and also avoids long steps across holes in the history.
        intensify: Breed around isolated points. For options, call `intensify` on the algorithm.
        capacity: The most solutions to remember; by default no limit.

    Attributes:
        whole_front: The run's memory, a `KCenterArchive` of `pop_size` representatives. It starts
            empty at each run, and is ``result.archive`` unless `archive` is given.
    """

    def __init__(
        self,
        pop_size: int = 100,
        *args: Any,
        archiver: Archiver | None = None,
        intensify: bool = True,
        capacity: int | None = None,
        **kwargs: Any,
    ) -> None:
        names = ("sampling", "selection", "crossover", "mutation", "survival", "output")
        if len(args) > len(names):
            raise TypeError(f"KCenterNSGA2 takes at most {len(names) + 1} positional arguments")
        kwargs = dict(**dict(zip(names, args, strict=False)), **kwargs)
        if kwargs.get("survival") is None:
            kwargs["survival"] = KCenterSurvival(resolve_for_history(archiver))
        elif archiver is not None or not isinstance(kwargs["survival"], KCenterSurvival):
            raise TypeError(
                "KCenterNSGA2 brings its own survival; to change who is kept, pass archiver= alone"
            )
        kwargs.setdefault("output", KCenterOutput())
        super().__init__(checks.count("pop_size", pop_size, 1), **kwargs)
        self.whole_front = KCenterArchive(
            self.pop_size, archiver=self.survival.archiver, capacity=capacity
        )
        if checks.flag("intensify", intensify):
            mating.intensify(self)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        check_problem(problem)
        old = self.whole_front
        self.whole_front = KCenterArchive(
            self.pop_size, archiver=old.memory.archiver, capacity=old.memory.capacity
        )
        self.archive: Any
        if self.archive is None or self.archive is old:
            self.archive = self.whole_front
        if isinstance(self.mating, mating.IntensifiedMating):
            self.mating.intensifier = Intensifier()

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        super()._initialize_advance(infills, **kwargs)
        self.whole_front.add(infills)

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self.pop: Population
        alive = self.pop.tolist() + ([] if infills is None else list(infills))
        values, violation = reader(self.problem)(alive)
        entrants = candidates(self.whole_front.memory, alive, values, violation, clone)
        self.pop = self.survival.do(
            self.problem,
            population(entrants),
            n_survive=self.pop_size,
            algorithm=self,
            random_state=self.random_state,
            **kwargs,
        )

    def _set_optimum(self, **kwargs: Any) -> None:
        # NSGA2 takes the least violation by argmin, which a failed evaluation's NaN would win.
        self.opt = self.pop[self.pop.get("rank") == 0]
        if not self.opt[0].feas:
            self.opt = self.opt[:1]
