"""NSGA-II with survival from the whole history, an archive and intensification."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pf_archive import Archiver, _checks
from pf_archive._run.run import Run
from pf_archive._search.host import Options
from pf_archive._search.screening.regressor import Screen, check_screen
from pf_archive._space.logarithms import LogVariables
from pf_archive._space.rulebook import Rules
from pf_archive._stored import holders
from pf_archive._trials.journal.journal import JournalOption
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.archiver.even_steps import resolve_for_history
from pf_archive_pymoo import intensification
from pf_archive_pymoo.archive import KCenterArchive
from pf_archive_pymoo.arguments import check_constructor_keywords, check_sampling
from pf_archive_pymoo.connection import Connection, find_connection
from pf_archive_pymoo.hooks import RunHooks
from pf_archive_pymoo.individuals import (
    list_individuals,
    make_population,
    read_tolerated_violations,
)
from pf_archive_pymoo.mating import IntensifiedMating, require_mating
from pf_archive_pymoo.mixed_defaults import adopt_mixed_operators
from pf_archive_pymoo.output import KCenterOutput
from pf_archive_pymoo.reader import PymooReader
from pf_archive_pymoo.survival import KCenterSurvival

_OWN_SURVIVAL = "KCenterNSGA2 brings its own survival; to change who is kept, pass archiver= alone"
_NO_TOLERANCE = (
    "noise=True tolerates no violation: a design is feasible only if its expected constraints "
    "hold, whatever cv_eps allows. Put the tolerance into the constraints themselves"
)
_NO_ARCHIVE = (
    "noise=True takes no archive=, since pymoo would fill it with the luckiest measurements; "
    "result.archive holds the estimated front without it"
)


class KCenterNSGA2(RunHooks, NSGA2):
    """NSGA-II whose population is chosen from every non-dominated solution seen so far.

    It trusts old evaluations. So on a noisy problem pass ``noise=True``, and on one that changes
    over time use ``NSGA2(survival=KCenterSurvival())`` instead. On a problem with ``vars=`` its
    default operators are pymoo's mixed ones. It takes the arguments of `NSGA2`, and:

    Args:
        archiver: Chooses the population and finds isolated points. The default covers as
            `KCenterArchiver()` does, and avoids long steps across holes too.
            A `KCenterArchiver` with options changes those options of the default.
        intensify: Breed around isolated points and extremes. For options, call `intensify` on the
            algorithm.
        vectors, screen, journal, log_variables, rules: As in `intensify`.
        capacity: The most solutions to remember; by default no limit.
        noise: For problems that give another result each time: measure some designs again, and
            work on estimates of the expected values. `F` and `G` of the results are then
            estimates, with the standard errors `F_error` and the count `n_samples`.

    Attributes:
        whole_front: The run's memory, a `KCenterArchive` of `pop_size` representatives. It starts
            empty at each run, and is ``result.archive`` unless `archive` is given.
    """

    archive: KCenterArchive | None
    _given_arguments: frozenset[str] = frozenset()

    def __init__(
        self,
        pop_size: int = 100,
        *args: Any,
        archiver: Archiver | None = None,
        intensify: bool = True,
        vectors: bool | None = None,
        capacity: int | None = None,
        screen: Screen = False,
        noise: bool = False,
        journal: JournalOption = None,
        log_variables: LogVariables = None,
        rules: Rules = None,
        **kwargs: Any,
    ) -> None:
        names = ("sampling", "selection", "crossover", "mutation", "survival", "output")
        if len(args) > len(names):
            raise TypeError(f"KCenterNSGA2 takes at most {len(names) + 1} positional arguments")
        kwargs = dict(**dict(zip(names, args, strict=False)), **kwargs)
        check_constructor_keywords(type(self), kwargs)
        check_sampling(kwargs.get("sampling"))
        if kwargs.get("survival") is None:
            kwargs["survival"] = KCenterSurvival(resolve_for_history(archiver))
        elif archiver is not None or not isinstance(kwargs["survival"], KCenterSurvival):
            raise TypeError(_OWN_SURVIVAL)
        kwargs.setdefault("output", KCenterOutput())
        self._given_arguments = frozenset(kwargs)
        super().__init__(_checks.count("pop_size", pop_size, 1), **kwargs)
        if kwargs.get("termination") is not None:
            # NSGA2 has put its default in the place of this.
            self.termination = kwargs["termination"]
        self.whole_front = KCenterArchive(
            self.pop_size, archiver=self.survival.archiver, capacity=capacity
        )
        run, options, mating = self.mating.connection
        options = options.change(
            vectors=vectors, noise=noise, journal=journal, log_variables=log_variables, rules=rules
        )
        self.__dict__["mating"] = IntensifiedMating(mating, options, run)
        if _checks.flag("intensify", intensify) or check_screen(screen) is not None:
            intensification.intensify(self, screen=screen)
        if not intensify:
            # No share has been named, so a later call of `intensify` turns the moves on.
            options = self.mating.connection.options._replace(share=None)
            self.mating = IntensifiedMating(mating, options, run)

    @property
    def mating(self) -> IntensifiedMating:
        """It holds the run. A mating that replaces it is intensified in the same way."""
        mating: IntensifiedMating = self.__dict__.get("mating")  # type: ignore[assignment]
        return mating

    @mating.setter
    def mating(self, mating: InfillCriterion) -> None:
        run, options, _ = find_connection(self) or (Run(), Options(), None)
        if isinstance(mating, IntensifiedMating):
            # Noise belongs to the algorithm, whichever mating it has.
            options = mating.connection.options._replace(noise=options.noise)
        self.__dict__["mating"] = IntensifiedMating(require_mating(self, mating), options, run)

    def setup(self, problem: Problem, *args: Any, **kwargs: Any) -> "KCenterNSGA2":
        if self.verbose and not args:
            # pymoo would ignore what the constructor was given.
            kwargs.setdefault("verbose", True)
        super().setup(problem, *args, **kwargs)
        adopt_mixed_operators(self, self._given_arguments)
        return self

    def _initialize_advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        run = self.mating.connection.run
        if run.selector.has_choice_due(run):
            self._advance(infills, **kwargs)
        else:
            super()._initialize_advance(infills, **kwargs)

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        """Choose the next population from the history, where NSGA-II has parents and children."""
        members = list_individuals(self.pop) + list_individuals(infills)
        run, options, mating = self.mating.connection
        reader = PymooReader(self.problem, self, mating, options, members)
        alive = reader.read_solutions(members)
        entrants = run.selector.select_entrants(run, alive, reader)
        if self.archive is self.whole_front:
            # pymoo is about to offer the infills to its archive, which is the history itself.
            self.whole_front._already_recorded = infills
        # Violators that pymoo tolerates for now compete too, but are not remembered.
        violators = alive.individuals[(alive.violation > 0) & (alive.violation < np.inf)]
        if len(violators):
            tolerated = violators[read_tolerated_violations(violators.tolist()) == 0].tolist()
            if not options.noise:
                entrants += tolerated
            elif tolerated:
                run.warn(_NO_TOLERANCE)
        # `KCenterSurvival` calls `survival.survive`, and writes the marks on the survivors.
        self.pop = self.survival.do(
            self.problem,
            make_population(list(dict.fromkeys(entrants))),
            n_survive=self.pop_size,
            algorithm=self,
            random_state=self.random_state,
            **kwargs,
        )

    def _set_optimum(self, **kwargs: Any) -> None:
        # NSGA2 takes the least violation by argmin, which a failed evaluation's NaN would win.
        best = [one for one in list_individuals(self.pop) if one.data.get("rank") == 0]
        self.opt = make_population(best)
        if not any(individual.feas for individual in best):
            self.opt = self.opt[np.argsort(self.opt.get("CV").ravel(), kind="stable")[:1]]

    def _lend_history(self, connection: Connection) -> None:
        """Also check and adopt the settings that a callback or a wrapper may have changed."""
        if not isinstance(self.survival, KCenterSurvival):
            raise TypeError(_OWN_SURVIVAL)
        archiver, history = self.survival.archiver, self.whole_front._history
        if not self.is_initialized or archiver is not history.archive.archiver:
            CheckedArchiver(archiver).require_objectives(self.problem.n_obj, "the problem")
        size = _checks.count("pop_size", self.pop_size, 1)
        if self.archive is None:
            self.archive = self.whole_front
        if connection.options.noise and self.archive is not self.whole_front:
            raise TypeError(_NO_ARCHIVE)
        history.adopt_settings(size, archiver, history.archive.capacity)
        connection.run.remember(history)

    def _begin_new_run(self, connection: Connection) -> None:
        super()._begin_new_run(connection)
        old, memory = self.whole_front, self.whole_front.memory
        self.whole_front = KCenterArchive(
            memory.k, archiver=memory.archiver, capacity=memory.capacity
        )
        if self.archive is old:
            self.archive = self.whole_front

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        # The state is still empty if one of pymoo's wrappers, which shares it, is being loaded.
        if state:
            run, options, _ = find_connection(self) or (None, Options(), None)
            run = holders.upgrade_algorithm(self, run)
            self.__dict__["mating"] = IntensifiedMating(self.mating, options, run)
