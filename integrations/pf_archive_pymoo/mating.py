"""The wrapper around an algorithm's mating, through which intensification gets its offspring."""

import importlib
import warnings
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair

from pf_archive import Archiver, Report
from pf_archive._host import Intensifier, Members, Standing, resolve, stored
from pf_archive_pymoo.breeding import Operator, PymooHost
from pf_archive_pymoo.individuals import evaluated, listed, population
from pf_archive_pymoo.repeats import Offspring
from pf_archive_pymoo.survival import KCenterSurvival


class Options(NamedTuple):
    """The arguments of `intensify`."""

    archiver: Archiver | None
    share: float
    operator: Operator | None
    vectors: bool | None = None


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

    __slots__ = ("archiver", "inner", "intensifier", "operator", "share", "vectors")

    def __init__(self, inner: Any, options: Options) -> None:
        self.intensifier = Intensifier()
        if isinstance(inner, IntensifiedMating):
            inner, self.intensifier = inner.inner, inner.intensifier
        self.inner: Any = inner
        self.archiver, self.share, self.operator, self.vectors = options
        object.__setattr__(self, "__dict__", inner.__dict__)

    @property
    def options(self) -> Options:
        return Options(self.archiver, self.share, self.operator, self.vectors)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name in self.__slots__:
            raise AttributeError(name)
        return getattr(self.inner, name)

    def __getstate__(self) -> dict[str, Any]:
        own = {"format": stored.FORMAT, "inner": self.inner, "intensifier": self.intensifier}
        return own | self.options._asdict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Format 1 has no number, and no `vectors`.
        stored.check_format("intensified mating", {"format": 1} | state)
        IntensifiedMating.__init__(self, state["inner"], Options(*map(state.get, Options._fields)))  # type: ignore[arg-type]
        self.intensifier = stored.current_intensifier(state["intensifier"])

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
        algorithm, (_, share, operator, vectors) = kwargs.get("algorithm"), self.options
        archiver = self._archiver(algorithm)
        archiver._require_objectives(problem.n_obj, "the problem")
        host = PymooHost(problem, pop, self.inner, operator, vectors, kwargs)
        if share and not (host.custom or host.box or host.crosses or host.mutates):
            warnings.warn(
                f"intensification is idle: a {type(self.inner).__name__} cannot be given chosen "
                "parents; call intensify with operator=, vectors=True or share=0",
                stacklevel=1,
            )
        members = Members.of(pop.tolist(), *host.read(pop.tolist()))
        # A run's first mating is in its generation 2, also if the algorithm has run before.
        fresh = getattr(algorithm, "n_iter", None) == 2
        intensifier = Intensifier() if fresh else self._reviewed(algorithm, members, host)
        standing = _standing(algorithm, members, archiver)
        intensifier, bred = intensifier.bred(standing, host, n_offsprings, share)
        offspring = self._offspring(host, bred, n_offsprings)
        names = [child.data.get("intensified") for child in offspring]
        self.intensifier = intensifier.tracking(offspring, names)
        return population(offspring)

    def reports(self, algorithm: Any) -> list[Report]:
        """A generation is reviewed when the next begins, so the latest is reviewed here too."""
        if self.intensifier.brood is None:
            return list(self.intensifier.reports)
        pop = algorithm.pop.tolist()
        host = PymooHost(algorithm.problem, algorithm.pop, self.inner, None, False, {})
        return list(self._reviewed(algorithm, Members.of(pop, *host.read(pop)), host).reports)

    def _archiver(self, algorithm: Any) -> Archiver:
        if self.archiver is not None:
            return self.archiver
        return resolve(getattr(getattr(algorithm, "survival", None), "archiver", None))

    def _reviewed(self, algorithm: Any, members: Members, host: PymooHost) -> Intensifier:
        intensifier, brood = self.intensifier, self.intensifier.brood
        if brood is not None and brood.offspring and not any(map(evaluated, brood.offspring)):
            # With ask and tell, copies may have come back in their place.
            told, asked = listed(getattr(algorithm, "off", None)), brood.offspring[0].get("n_iter")
            if told and all(one.get("n_iter") == asked for one in told):
                intensifier = intensifier.tracking(told, [one.get("intensified") for one in told])
        return intensifier.reviewed(members, host, self._archiver(algorithm))

    def _offspring(
        self, host: PymooHost, bred: list[tuple[Individual, str]], n: int
    ) -> list[Individual]:
        """Our children, then ordinary ones up to n, in the one loop of retries that stock has."""
        inner, problem, pop, kwargs = self.inner, host.problem, host.pop, dict(host.kwargs)
        own_loop = type(inner).do is not InfillCriterion.do
        if not bred and (own_loop or not self.share):
            return list(inner.do(problem, pop, n, **kwargs))
        offspring = Offspring(pop)
        if bred:
            offspring.extend(self._repaired(host, bred), self._own(host, "eliminate_duplicates"), n)
        for _ in range(kwargs.pop("n_max_iterations", None) or inner.n_max_iterations):
            if not (missing := n - len(offspring.members)):
                break
            # A few to spare save a retry. Differential evolution makes one for every parent.
            wanted = (
                missing + missing // 4 if isinstance(inner, Mating | MixedVariableMating) else n
            )
            if own_loop:
                more = inner.do(problem, pop, wanted, **kwargs)
            else:
                more = inner._do(problem, pop, wanted, **kwargs)
                host.off_bounds(more)
                if type(inner.repair) is not NoRepair:
                    more = inner.repair(problem, more, **kwargs)
            more = more[kwargs["random_state"].permutation(len(more))]
            offspring.extend(more, inner.eliminate_duplicates, n)
            if own_loop and len(more) < wanted:
                break
        return offspring.members

    def _repaired(self, host: PymooHost, bred: list[tuple[Individual, str]]) -> Population:
        children, repair = population([child for child, _ in bred]), self._own(host, "repair")
        if type(repair) is not NoRepair:
            children = repair(host.problem, children, **host.kwargs)
        for child, (_, name) in zip(children, bred, strict=True):
            child.data["intensified"] = name
        return children

    def _own(self, host: PymooHost, name: str) -> Any:
        """The mating's setting; a mating passed ready-made may lack the algorithm's."""
        setting = getattr(self.inner, name)
        if type(setting) in (NoRepair, NoDuplicateElimination):
            return getattr(host.kwargs.get("algorithm"), name, None) or setting
        return setting


def _standing(algorithm: Any, members: Members, archiver: Archiver) -> Standing:
    """From the marks that survival has just left, if it is ours and judges alike."""
    survival = getattr(algorithm, "survival", None)
    if isinstance(survival, KCenterSurvival) and survival.archiver is archiver:
        marks = [(one.data.get("crowding"), one.data.get("isolated")) for one in members[0]]
        table = np.array(marks, dtype=np.float64).reshape(-1, 2)
        if not np.isnan(table).any():
            return Standing(members, table[:, 0], table[:, 1] > 0)
    return Standing.of(members, archiver)


def __getattr__(name: str) -> Any:
    # A pickled reference to one of the public functions may name this module.
    if name in ("intensify", "intensification_reports"):
        return getattr(importlib.import_module("pf_archive_pymoo"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
