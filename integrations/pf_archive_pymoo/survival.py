"""The survival operator."""

from typing import Any

from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival

from pf_archive import Archiver, _checks
from pf_archive.archiver import resolve
from pf_archive.archiver.checked import CheckedArchiver
from pf_archive.survival import survive
from pf_archive_pymoo.algorithms import refuse_unsupported
from pf_archive_pymoo.individuals import make_population, read_objectives, read_tolerated_violations

_UNSUPPORTED = {
    "SPEA2": "its tournament reads the strength fitness that only its own survival computes",
    "UNSGA3": "its tournament reads the niches that only its own survival assigns",
    "RVEA": "it adapts the reference vectors of its own survival",
    "CTAEA": "its survival must maintain two archives",
}


class KCenterSurvival(Survival):
    """Non-dominated sorting with an exact last cut: ``NSGA2(survival=KCenterSurvival())``.

    Each survivor gets `rank`, `crowding` and `isolated`. Isolated ones have infinite crowding, so
    they win diversity ties in the tournament. Infeasible individuals follow the feasible, least
    violation first, and failed evaluations go last. A call depends on no earlier one and draws no
    random number.

    Args:
        archiver: Cuts the last front; by default `KCenterArchiver()`.
    """

    def __init__(self, archiver: Archiver | None = None) -> None:
        # pymoo's own filter would put a feasible failed evaluation before a finite infeasible one.
        super().__init__(filter_infeasible=False)
        self.archiver: Archiver = resolve(archiver)
        self.opt = Population()
        """The best rank among the last survivors, which NSGA3 reads from its survival."""

    def __getattr__(self, name: str) -> object:
        if name == "ref_points":
            raise AttributeError(
                "RNSGA3 cannot use KCenterSurvival: it keeps its reference points in its survival"
            )
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def _do(
        self,
        problem: Problem | None,
        pop: Population,
        *args: Any,
        n_survive: int | None = None,
        **kwargs: Any,
    ) -> Population:
        refuse_unsupported(
            kwargs.get("algorithm"),
            _UNSUPPORTED,
            "{name} cannot use KCenterSurvival: {reason}. "
            "Use NSGA2, or pass archive=KCenterArchive(k) instead",
        )
        k = len(pop) if n_survive is None else _checks.count("n_survive", n_survive)
        individuals = pop.tolist()
        constrained = problem is not None and problem.has_constraints()
        values = read_objectives(individuals)
        violation = read_tolerated_violations(individuals) if constrained else None
        if values.shape[1] != 2:
            CheckedArchiver(self.archiver).require_objectives(values.shape[1], "the problem")
        survivors = survive(values, k, self.archiver, violation)
        for row, rank, crowding, isolated in survivors.list_marks():
            data = individuals[row].data
            data["rank"], data["crowding"], data["isolated"] = rank, crowding, isolated
        if type(pop) is not Population:
            # An archive hands out other copies at each read, and those would lack the marks.
            pop = make_population(individuals)
        chosen = pop[survivors.rows]
        self.opt = chosen[survivors.rank == 0]
        return chosen
