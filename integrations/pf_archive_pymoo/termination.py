"""Ends a pymoo run once its front has converged."""

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import Termination

from pf_archive import _checks
from pf_archive._run.progress import Progress, check_tolerance
from pf_archive_pymoo.connection import find_connection
from pf_archive_pymoo.individuals import list_individuals, read_solutions


class KCenterTermination(Termination):
    """Stops a run once the last half of its evaluations has added little to its front.

    The measure is `Report.progress`. A run has not converged while nothing is feasible, nor before
    it has ten evaluations for each member of its population. The rule cannot see a better front
    that no child has touched.

    Args:
        tol: Stop once that half has added less than this share of the front's hypervolume.
        n_max_evals: Stop after so many evaluations in any case. None sets no limit.
    """

    def __init__(self, tol: float = 0.01, n_max_evals: int | None = 100_000) -> None:
        super().__init__()
        self.tol = check_tolerance(tol)
        self.n_max_evals = n_max_evals
        if n_max_evals is not None:
            self.n_max_evals = _checks.count("n_max_evals", n_max_evals, 1)
        self._own_progress = Progress()

    def _update(self, algorithm: Algorithm) -> float:
        if self._find_progress(algorithm).is_below(self.tol, len(algorithm.pop)):
            return 1.0
        return 0.0 if self.n_max_evals is None else _count_evaluations(algorithm) / self.n_max_evals

    def _find_progress(self, algorithm: Algorithm) -> Progress:
        """Return that of the algorithm's run. For a stock algorithm, it is measured here."""
        if (connection := find_connection(algorithm)) is not None:
            return connection.run.progress
        progress = self._own_progress if algorithm.n_iter > 1 else Progress()
        count = _count_evaluations(algorithm)
        # Some algorithms show only a part of their offspring, so the population counts too.
        shown = list_individuals(algorithm.off) + list_individuals(algorithm.pop)
        results = read_solutions(shown, algorithm.problem.has_constraints())
        if not 2 <= results.values.shape[1] <= _checks.MAX_OBJECTIVES:
            raise ValueError(
                f"the problem has {algorithm.problem.n_obj} objectives; {_checks.OBJECTIVES}"
            )
        progress = progress.add(results, np.full(results.size, count - 1))
        self._own_progress = progress.measure(count) if progress.is_due(count) else progress
        return self._own_progress


def _count_evaluations(algorithm: Algorithm) -> int:
    """Adaptive constraint handling wraps the evaluator in one that does not count."""
    return int(getattr(algorithm.evaluator, "wrapped", algorithm.evaluator).n_eval)
