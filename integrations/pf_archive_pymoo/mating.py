"""The wrapper around an algorithm's mating, which asks the core's run for the offspring."""

import importlib
from dataclasses import replace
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
from pf_archive._search.host import Host, Options
from pf_archive._search.ranking import Ranking
from pf_archive._stored import holders
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive_pymoo.breeding import MatingCall
from pf_archive_pymoo.connection import Connection
from pf_archive_pymoo.hooks import RunHooks
from pf_archive_pymoo.individuals import list_individuals, make_population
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

    def __init__(self, mating: InfillCriterion, options: Options, run: Run[Individual]) -> None:
        if isinstance(mating, IntensifiedMating):
            mating = mating.connection.mating
        self.connection: Connection = Connection(run, options, mating)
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
        will_tell = self.attach_to(algorithm)
        if connection.options.journal and not will_tell:
            raise TypeError(
                "a journal has to see every result, so the intensified mating must be the "
                "algorithm's own; call intensify after you have set any other mating"
            )
        members, tries = list_individuals(pop), kwargs.pop("n_max_iterations", None)
        marks = _read_marks(members, algorithm, connection.options.archiver)
        # The core's tournament can stand in for pymoo's if both read the same marks and violations.
        # Violations may differ once `cache` is off, as under adaptive constraint handling.
        can_skip_tournament = marks is not None and all(one.config["cache"] for one in members[:1])
        call = MatingCall(problem, pop, n_offsprings, kwargs, tries, can_skip_tournament)
        host = connection.build_host(call, members)
        CheckedArchiver(host.archiver).require_objectives(problem.n_obj, "the problem")
        if host.options.share and not _can_move(host):
            connection.run.warn(
                f"intensification is idle: a {type(connection.mating).__name__} cannot be given "
                "chosen parents; call intensify with operator=, vectors=True or share=0"
            )
            host = replace(host, options=host.options._replace(share=0))
        solutions = host.reader.read_solutions(members)
        if not will_tell:
            # Nobody calls `tell` for this mating, so it has to find its last results itself.
            connection.run.follow(solutions, host)
        if marks is None:
            ranking = Ranking.compute(solutions, host.archiver)
        else:
            ranking = Ranking(solutions, marks[0], marks[1] > 0)
        return make_population(connection.run.ask(n_offsprings, ranking, host))

    def attach_to(self, algorithm: Algorithm | None) -> bool:
        """Make sure that an algorithm tells the run its results, and return whether it will.

        It cannot if the algorithm's mating is another one, which only calls this. An algorithm that
        was handed this mating, or has been loaded without its hooks, gets them here.
        """
        if algorithm is None or getattr(algorithm, "mating", None) is not self:
            return False
        if not isinstance(algorithm, RunHooks):
            holders.upgrade_algorithm(algorithm, self.connection.run)
            RunHooks.mix_into(algorithm)
            if algorithm.is_initialized and (evaluated := list_individuals(algorithm.off)):
                host = self.connection.build_host_for(algorithm, evaluated)
                self.connection.run.follow(host.reader.read_solutions(evaluated), host)
        return True

    def _do(self, *args: Any, **kwargs: Any) -> Population:
        return self.connection.mating._do(*args, **kwargs)

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") or name == "connection":
            raise AttributeError(name)
        return getattr(self.connection.mating, name)

    def __getstate__(self) -> dict[str, object]:
        run, options, mating = self.connection
        return {"format": _stored.FORMAT, "inner": mating, "run": run, **options._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        IntensifiedMating.__init__(self, *holders.upgrade_mating(state))


def _can_move(host: Host[Individual]) -> bool:
    has_operators = host.options.operator or host.operators.can_cross or host.operators.can_mutate
    return bool(has_operators) or host.reader.space.may_allow_steps


def _read_marks(
    members: list[Individual], algorithm: Algorithm | None, archiver: Archiver | None
) -> Floats | None:
    """Return a row of crowding and one of isolation, if our survival has just left them."""
    survival = getattr(algorithm, "survival", None)
    if not isinstance(survival, KCenterSurvival) or survival.archiver is not (
        archiver or survival.archiver
    ):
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
