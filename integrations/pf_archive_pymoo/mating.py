"""The wrapper around an algorithm's mating, through which intensification gets its offspring."""

import copy
import importlib
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from pf_archive import Archiver
from pf_archive._host import (
    MATING,
    Brood,
    CheckedArchiver,
    Run,
    Solutions,
    Standing,
    resolve,
    stored,
)
from pf_archive_pymoo import screening
from pf_archive_pymoo.algorithms import follow
from pf_archive_pymoo.breeding import Options, PymooHost
from pf_archive_pymoo.individuals import evaluated, listed, population
from pf_archive_pymoo.survival import KCenterSurvival


def require_mating(algorithm: Any, mating: Any) -> Any:
    if not isinstance(mating, InfillCriterion):
        raise TypeError(
            f"{type(algorithm).__name__} cannot be intensified: it is not a genetic algorithm with "
            "a mating to wrap"
        )
    return mating


class IntensifiedMating(InfillCriterion):
    """Makes intensification's children, and leaves the rest of the offspring to `inner`.

    The two share one `__dict__`, so whatever is set on either holds for both, also where pymoo's
    `set_params` goes past attribute access. The wrapper's own state is in slots.
    """

    __slots__ = ("archiver", "inner", "operator", "run", "screen", "share", "vectors")

    def __init__(self, inner: Any, options: Options, run: Run) -> None:
        self.inner: Any = inner.inner if isinstance(inner, IntensifiedMating) else inner
        self.archiver, self.share, self.operator, self.vectors, self.screen = options
        self.run = run
        object.__setattr__(self, "__dict__", self.inner.__dict__)

    @property
    def options(self) -> Options:
        return Options(self.archiver, self.share, self.operator, self.vectors, self.screen)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name in self.__slots__:
            raise AttributeError(name)
        return getattr(self.inner, name)

    def __getstate__(self) -> dict[str, Any]:
        own = {"format": stored.FORMAT, "inner": self.inner, "run": self.run}
        return own | self.options._asdict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        stored.check_format("intensified mating", state)
        # Earlier formats lack some.
        options = Options(*map(state.get, Options._fields))
        run = state.get("run") or stored.as_run(state["intensifier"])
        IntensifiedMating.__init__(self, state["inner"], options, run)

    def _do(self, *args: Any, **kwargs: Any) -> Any:
        return self.inner._do(*args, **kwargs)

    def do(
        self,
        problem: Any,
        pop: Population,
        n_offsprings: int,
        random_state: np.random.Generator | None = None,
        **kwargs: Any,
    ) -> Population:
        kwargs["random_state"] = np.random.default_rng(random_state)
        if kwargs.get("parents") is not None:
            return self.inner.do(problem, pop, n_offsprings, **kwargs)
        algorithm, run, share = kwargs.get("algorithm"), self.run, self.share
        archiver = self._archiver(algorithm)
        CheckedArchiver(archiver).require_objectives(problem.n_obj, "the problem")
        follow(run, algorithm)
        if (rest := screening.unfinished(algorithm)) is not None:
            return rest
        host = PymooHost(problem, pop, self.inner, self.options, kwargs)
        members = self._review(run, algorithm, host)
        marked = _marked(algorithm, members, archiver)
        standing = marked or Standing.of(members, archiver)
        if share and not (
            host.custom or host.vectors or host.roams or host.crosses or host.mutates
        ):
            share = 0
            run.warn(
                f"intensification is idle: a {type(self.inner).__name__} cannot be given chosen "
                "parents; call intensify with operator=, vectors=True or share=0"
            )
        if share == 0 and self.screen is None:
            stock = self.inner.do(problem, pop, n_offsprings, **kwargs)
            run.expect(Brood(list(stock), [MATING] * len(stock), standing.lonely))
            return stock
        # Without its cache, pymoo judges violations by rules that change.
        judged = marked if all(one.config["cache"] for one in members.individuals[:1]) else None
        mating = partial(host.fill, n_offsprings, judged)
        brood = run.offspring(standing, host, n_offsprings, share or 0, mating, archiver)
        for child, name in zip(brood.offspring, brood.names, strict=True):
            if name != MATING:
                child.data["intensified"] = name
        return population(brood.offspring)

    def reviewed(self, algorithm: Any) -> Run:
        """A generation is reviewed when the next begins, so a copy reviews the latest."""
        run = copy.copy(self.run)
        if self.screen is not None:
            follow(run, algorithm)
        if run.brood is not None or (self.screen is not None and algorithm.pop is not None):
            host = PymooHost(algorithm.problem, algorithm.pop, self.inner, self.options, {})
            self._review(run, algorithm, host)
        return run

    def _archiver(self, algorithm: Any) -> Archiver:
        survivals = getattr(getattr(algorithm, "survival", None), "archiver", None)
        return resolve(survivals if self.archiver is None else self.archiver)

    def _review(self, run: Run, algorithm: Any, host: PymooHost) -> Solutions:
        """Let the run learn from its last offspring, and return the population."""
        brood, members = run.brood, host.members(host.pop.tolist())
        told = listed(getattr(algorithm, "off", None))
        if run.screening is None:
            run.record(screening.start(algorithm), host)
        if brood is not None and brood.offspring and not any(map(evaluated, brood.offspring)):
            # With ask and tell, copies may have come back in their place.
            asked = brood.offspring[0].get("n_iter")
            if told and all(one.get("n_iter") == asked for one in told):
                names = [one.get("intensified") or MATING for one in told]
                run.brood = brood._replace(offspring=told, names=names)
        run.review(members, host, self._archiver(algorithm))
        run.record(told, host)
        return members


def _marked(algorithm: Any, members: Solutions, archiver: Archiver) -> Standing | None:
    """From the marks that survival has just left, if it is ours and judges alike."""
    survival = getattr(algorithm, "survival", None)
    if isinstance(survival, KCenterSurvival) and survival.archiver is archiver:
        data = [one.data for one in members.individuals.tolist()]
        marks = [[held.get(name) for held in data] for name in ("crowding", "isolated")]
        table = np.array(marks, dtype=np.float64)
        if not np.isnan(table).any():
            return Standing(members, table[0], table[1] > 0)
    return None


def __getattr__(name: str) -> Any:
    # A pickled reference to one of the public functions may name this module.
    if name in ("intensify", "intensification_reports"):
        return getattr(importlib.import_module("pf_archive_pymoo"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
