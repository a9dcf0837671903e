"""NSGA-II with survival from the whole history, an archive and intensification."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from pf_archive import Archiver
from pf_archive._host import (
    SHARE,
    CheckedArchiver,
    History,
    Run,
    Screen,
    checked_screen,
    checks,
    resolve_for_history,
)
from pf_archive_pymoo import intensification
from pf_archive_pymoo.algorithms import follow
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.breeding import Options
from pf_archive_pymoo.individuals import clone, listed, members, population
from pf_archive_pymoo.mating import IntensifiedMating, require_mating
from pf_archive_pymoo.output import KCenterOutput
from pf_archive_pymoo.survival import KCenterSurvival

_OWN_SURVIVAL = "KCenterNSGA2 brings its own survival; to change who is kept, pass archiver= alone"


class KCenterNSGA2(NSGA2):
    """NSGA-II whose population is chosen from every non-dominated solution seen so far.

    It trusts old evaluations, so on a noisy or dynamic problem use
    ``NSGA2(survival=KCenterSurvival())`` instead. It takes the arguments of `NSGA2`, and:

    Args:
        archiver: Chooses the population and finds isolated points. The default covers as
            ``KCenterArchiver(normalize="robust")`` does, and avoids long steps across holes too.
            A `KCenterArchiver` with options changes those options of the default.
        intensify: Breed around isolated points and extremes. For options, call `intensify` on the
            algorithm.
        vectors, screen: As in `intensify`.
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
        vectors: bool | None = None,
        capacity: int | None = None,
        screen: Screen = False,
        **kwargs: Any,
    ) -> None:
        names = ("sampling", "selection", "crossover", "mutation", "survival", "output")
        if len(args) > len(names):
            raise TypeError(f"KCenterNSGA2 takes at most {len(names) + 1} positional arguments")
        kwargs = dict(**dict(zip(names, args, strict=False)), **kwargs)
        if kwargs.get("survival") is None:
            kwargs["survival"] = KCenterSurvival(resolve_for_history(archiver))
        elif archiver is not None or not isinstance(kwargs["survival"], KCenterSurvival):
            raise TypeError(_OWN_SURVIVAL)
        kwargs.setdefault("output", KCenterOutput())
        self._run = Run()
        super().__init__(checks.count("pop_size", pop_size, 1), **kwargs)
        self.whole_front = KCenterArchive(
            self.pop_size, archiver=self.survival.archiver, capacity=capacity
        )
        share = SHARE * checks.flag("intensify", intensify)
        if share or checked_screen(screen) is not None:
            intensification.intensify(self, share=share, vectors=vectors, screen=screen)

    @property
    def mating(self) -> Any:
        """A mating that replaces an intensified one is intensified in the same way."""
        return vars(self)["mating"]

    @mating.setter
    def mating(self, mating: Any) -> None:
        for source in (mating, vars(self).get("mating")):
            if isinstance(source, IntensifiedMating):
                mating = IntensifiedMating(require_mating(self, mating), source.options, self._run)
                break
        self.__dict__["mating"] = mating

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        self._follow()

    def _infill(self) -> Population | None:
        mating = self.mating
        if isinstance(mating, InfillCriterion) and not isinstance(mating, IntensifiedMating):
            # Without moves, too, no design is evaluated twice.
            self.__dict__["mating"] = IntensifiedMating(
                mating, Options(None, None, None), self._run
            )
        try:
            return super()._infill()
        finally:
            self.__dict__["mating"] = mating

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        # pymoo's wrappers may skip `_setup`, and its ask and tell every other hook.
        self._follow()
        super()._initialize_advance(infills, **kwargs)
        self.whole_front.add(infills)

    def _follow(self) -> History:
        """Check and adopt what a callback, a wrapper or a new start has changed."""
        if not isinstance(self.survival, KCenterSurvival):
            raise TypeError(_OWN_SURVIVAL)
        archiver, old = self.survival.archiver, self.whole_front
        CheckedArchiver(archiver).require_objectives(self.problem.n_obj, "the problem")
        size, capacity = checks.count("pop_size", self.pop_size, 1), old.memory.capacity
        if follow(self._run, self):
            self.whole_front = KCenterArchive(size, archiver=archiver, capacity=capacity)
        self.archive: Any
        if self.archive is None or self.archive is old:
            self.archive = self.whole_front
        self._run.history = history = self.whole_front._history
        history.fit(size, archiver, capacity)
        return history

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self.pop: Population
        history = self._follow()
        alive = members(listed(self.pop) + listed(infills), self.problem.has_constraints())
        entrants = history.entrants(alive, clone)
        self.whole_front._recorded = infills if self.archive is self.whole_front else None
        # Those that the run tolerates for now compete too, but are not remembered.
        violators = alive.individuals[(alive.violation > 0) & (alive.violation < np.inf)]
        entrants = list(dict.fromkeys(entrants + [one for one in violators if one.feas]))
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
        self.opt = population([one for one in listed(self.pop) if one.data.get("rank") == 0])
        if not any(individual.feas for individual in self.opt):
            self.opt = self.opt[np.argsort(self.opt.get("CV").ravel(), kind="stable")[:1]]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_run" not in state:
            # Before format 3, the mating had a memory of its own.
            self._run = self.mating.run if isinstance(self.mating, IntensifiedMating) else Run()
            self._run.history = self.whole_front._history
            self._run.origin = (self.start_time or 0) if self.is_initialized else None
