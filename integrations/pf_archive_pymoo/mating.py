"""The wrapper around an algorithm's mating, which asks the core's run for the offspring."""

import importlib
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pf_archive import Archiver, _stored
from pf_archive._arrays import Floats
from pf_archive._run.run import Run
from pf_archive._search.host import Host
from pf_archive._search.ranking import Ranking
from pf_archive._stored.runs import migrate_intensifier
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive_pymoo.breeding import MatingCall
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.hooks import RunHooks, add_hooks
from pf_archive_pymoo.individuals import list_individuals, make_population
from pf_archive_pymoo.settings import Settings
from pf_archive_pymoo.survival import KCenterSurvival


def require_mating(algorithm: Algorithm, mating: object) -> InfillCriterion:
    if not isinstance(mating, InfillCriterion):
        raise TypeError(
            f"{type(algorithm).__name__} cannot be intensified: it is not a genetic algorithm with "
            "a mating to wrap"
        )
    return mating


class IntensifiedMating(InfillCriterion):
    """Stands in for the user's mating, which goes on making a part of the offspring.

    The two share one `__dict__`, so whatever is set on either holds for both, also where pymoo's
    `set_params` goes past attribute access. The wrapper's own state is in a slot.
    """

    __slots__ = ("connection",)

    def __init__(self, mating: InfillCriterion, settings: Settings, run: Run[Individual]) -> None:
        if isinstance(mating, IntensifiedMating):
            mating = mating.connection.mating
        self.connection: Connection = Connection(run, settings, mating)
        object.__setattr__(self, "__dict__", mating.__dict__)

    def do(
        self,
        problem: Problem,
        pop: Population,
        n_offsprings: int,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> Population:
        connection, algorithm = self.connection, kwargs.get("algorithm")
        kwargs["random_state"] = np.random.default_rng(random_state)
        if kwargs.get("parents") is not None:
            # Whoever chooses the parents wants the user's mating itself.
            return connection.mating.do(problem, pop, n_offsprings, **kwargs)
        archiver = connection.get_archiver(algorithm)
        CheckedArchiver(archiver).require_objectives(problem.n_obj, "the problem")
        will_tell = self.attach_to(algorithm)
        if connection.settings.journal and not will_tell:
            raise TypeError(
                "a journal has to see every result, so the intensified mating must be the "
                "algorithm's own; call intensify after you have set any other mating"
            )
        if will_tell and isinstance(algorithm, RunHooks):
            interrupted = algorithm.take_interrupted_batch()
            if interrupted is not None:
                return interrupted

        members = list_individuals(pop)
        tries = kwargs.pop("n_max_iterations", None)
        call = MatingCall(problem, pop, n_offsprings, kwargs, tries)
        marks = _read_marks(members, algorithm, archiver)
        # The core's tournament can stand in for pymoo's if both read the same marks and violations.
        # Violations may differ once `cache` is off, as under adaptive constraint handling.
        can_skip_tournament = marks is not None and all(one.config["cache"] for one in members[:1])
        host = self._build_host(call, members, can_skip_tournament)
        solutions = host.reader.read_solutions(members)
        if not will_tell:
            # Nobody calls `tell` for this mating, so it has to find its last results itself.
            connection.run.catch_up(solutions, host)
        if marks is None:
            ranking = Ranking.compute(solutions, archiver)
        else:
            ranking = Ranking(solutions, marks[0], marks[1] > 0)
        return make_population(connection.run.ask(n_offsprings, ranking, host))

    def attach_to(self, algorithm: Algorithm | None) -> bool:
        """Make sure that an algorithm tells the run its results, and return whether it will.

        It cannot if the algorithm's mating is another one, which only calls this. An algorithm that
        comes from an earlier release's pickle, or was handed this mating, gets its hooks here.
        """
        if algorithm is None or getattr(algorithm, "mating", None) is not self:
            return False
        if self.connection.run.is_migrated or not isinstance(algorithm, RunHooks):
            add_hooks(algorithm)
            self.connection.catch_up(algorithm)
        return True

    def _build_host(
        self, call: MatingCall, members: list[Individual], can_skip_tournament: bool
    ) -> Host[Individual]:
        """Where no move could make a child, warn and build a host without moves."""
        connection = self.connection
        host = connection.build_host(call, members, can_skip_tournament=can_skip_tournament)
        if not host.options.share or _can_move(host):
            return host
        connection.run.warn(
            f"intensification is idle: a {type(connection.mating).__name__} cannot be given chosen "
            "parents; call intensify with operator=, vectors=True or share=0"
        )
        idle = connection._replace(settings=connection.settings._replace(share=0))
        return idle.build_host(call, members, can_skip_tournament=can_skip_tournament)

    def _do(self, *args: Any, **kwargs: Any) -> Population:
        return self.connection.mating._do(*args, **kwargs)

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") or name == "connection":
            raise AttributeError(name)
        return getattr(self.connection.mating, name)

    def __getstate__(self) -> dict[str, object]:
        run, settings, mating = self.connection
        return {"format": _stored.FORMAT, "inner": mating, "run": run, **settings._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        _stored.check_format("intensified mating", state)
        # Earlier formats lack some of the settings, and the first two hold no run yet.
        settings = Settings(**{name: state.get(name) for name in Settings._fields})
        run = state["run"] if "run" in state else migrate_intensifier(state["intensifier"])
        IntensifiedMating.__init__(self, state["inner"], settings, run)


def _can_move(host: Host[Individual]) -> bool:
    if host.options.has_custom_operator or host.operators.can_cross or host.operators.can_mutate:
        return True
    return host.reader.space.may_allow_steps


def _read_marks(
    members: list[Individual], algorithm: Algorithm | None, archiver: Archiver
) -> Floats | None:
    """Return a row of crowding and one of isolation, if our survival has just left them."""
    survival = getattr(algorithm, "survival", None)
    if not (isinstance(survival, KCenterSurvival) and survival.archiver is archiver):
        return None
    rows = [[one.data.get(name) for one in members] for name in ("crowding", "isolated")]
    marks = np.array(rows, dtype=np.float64)
    # A member without marks, such as one that a callback added, has NaN.
    return None if np.isnan(marks).any() else marks


def __getattr__(name: str) -> object:
    # A pickled reference to one of the public functions may name this module.
    if name in ("intensify", "intensification_reports"):
        return getattr(importlib.import_module("pf_archive_pymoo"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
