"""NSGA-II with survival from the whole history, an archive and intensification."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

from pf_archive import Archiver
from pf_archive._host import (
    Intensifier,
    candidates,
    checks,
    fitted,
    resolve_for_history,
)
from pf_archive_pymoo import intensification
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.individuals import clone, lasting_violations, listed, objectives, population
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
        intensify: Breed around isolated points and extremes. For options, call `intensify` on the
            algorithm.
        vectors: As in `intensify`.
        capacity: The most solutions to remember; by default no limit.

    Attributes:
        whole_front: The run's memory, a `KCenterArchive` of `pop_size` representatives. It starts
            empty at each run, and is ``result.archive`` unless `archive` is given.
    """

    _has_run = False

    def __init__(
        self,
        pop_size: int = 100,
        *args: Any,
        archiver: Archiver | None = None,
        intensify: bool = True,
        vectors: bool | None = None,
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
            raise TypeError(_OWN_SURVIVAL)
        kwargs.setdefault("output", KCenterOutput())
        super().__init__(checks.count("pop_size", pop_size, 1), **kwargs)
        self.whole_front = KCenterArchive(
            self.pop_size, archiver=self.survival.archiver, capacity=capacity
        )
        if checks.flag("intensify", intensify):
            intensification.intensify(self, vectors=vectors)

    @property
    def mating(self) -> Any:
        """A mating that replaces an intensified one is intensified in the same way."""
        return vars(self)["mating"]

    @mating.setter
    def mating(self, mating: Any) -> None:
        old = vars(self).get("mating")
        if isinstance(old, IntensifiedMating) and not isinstance(mating, IntensifiedMating):
            mating = IntensifiedMating(require_mating(self, mating), old.options)
            mating.intensifier = old.intensifier
        self.__dict__["mating"] = mating

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        # Set up again, an algorithm that has begun goes on from its population.
        if not self.is_initialized:
            self._forget()
        self._follow_settings()

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        # pymoo's wrappers may skip `_setup`, and its ask and tell every other hook.
        if self._has_run:
            self._forget()
        self._follow_settings()
        super()._initialize_advance(infills, **kwargs)
        self.whole_front.add(infills)
        self._has_run = True

    def _forget(self) -> None:
        old = self.whole_front
        self.whole_front = KCenterArchive(
            old.memory.k, archiver=old.memory.archiver, capacity=old.memory.capacity
        )
        self.archive: Any = self.whole_front if self.archive is old else self.archive
        if isinstance(self.mating, IntensifiedMating):
            self.mating.intensifier = Intensifier()
        self._has_run = False

    def _follow_settings(self) -> None:
        """Check and adopt what a callback or a wrapper may have changed since the last time."""
        if not isinstance(self.survival, KCenterSurvival):
            raise TypeError(_OWN_SURVIVAL)
        archiver, memory = self.survival.archiver, self.whole_front.memory
        archiver._require_objectives(self.problem.n_obj, "the problem")
        size = checks.count("pop_size", self.pop_size, 1)
        self.whole_front.memory = fitted(memory, size, archiver, memory.capacity)
        if self.archive is None:
            self.archive = self.whole_front

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self._follow_settings()
        self.pop: Population
        alive = listed(self.pop) + listed(infills)
        lasting = lasting_violations(alive) if self.problem.has_constraints() else None
        entrants = candidates(self.whole_front.memory, alive, objectives(alive), lasting, clone)
        if lasting is not None:
            # Those that the run tolerates for now compete too, but are not remembered.
            tolerated = [
                one
                for one, amount in zip(alive, lasting.tolist(), strict=True)
                if amount > 0 and one.feas
            ]
            entrants = list(dict.fromkeys(entrants + tolerated))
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
        if not any(individual.feas for individual in self.opt):
            self.opt = self.opt[np.argsort(self.opt.get("CV").ravel(), kind="stable")[:1]]
