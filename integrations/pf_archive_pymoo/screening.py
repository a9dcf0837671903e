"""What a screened run needs beyond its mating: its start, and its evaluations one at a time."""

from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import LoopedElementwiseEvaluation

from pf_archive._host import coded
from pf_archive_pymoo.individuals import evaluated, listed, population
from pf_archive_pymoo.variables import MixedVariables


class Start:
    """Wraps an initialization. It refuses what cannot be modelled, and keeps the whole start."""

    inner: Any
    given: list[Individual]

    def __init__(self, inner: Any) -> None:
        vars(self).update(inner=inner, given=[])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "inner":
            raise AttributeError(name)
        return getattr(self.inner, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self.inner, name, value)

    def do(self, problem: Any, *args: Any, **kwargs: Any) -> Population:
        algorithm = kwargs.get("algorithm")
        if (rest := unfinished(algorithm)) is not None:
            return rest
        if algorithm is not None and type(algorithm.evaluator) is Evaluator:
            algorithm.evaluator.__class__ = CarefulEvaluator
        sampling = getattr(self.inner, "sampling", None)
        table = sampling if isinstance(sampling, Population) else None
        for one in listed(table):
            _accept(one, problem)
        pop = self.inner.do(problem, *args, **kwargs)
        for one in listed(pop):
            _accept(one, problem)
        named, genes = MixedVariables.of(problem, pop), [one.X for one in pop]
        coded(list(map(named.row, genes)) if named else genes)
        vars(self)["given"] = listed(pop if table is None else table)
        return pop


def _accept(individual: Individual, problem: Any) -> None:
    """pymoo evaluates an individual again unless it has set its values itself."""
    parts = (individual.G, problem.n_ieq_constr), (individual.H, problem.n_eq_constr)
    if evaluated(individual) and all(not n or np.size(part) == n for part, n in parts):
        individual.evaluated.update("FGH")


def start(algorithm: Any) -> list[Individual]:
    """Those that pymoo dropped as repeats too."""
    initialization = getattr(algorithm, "initialization", None)
    given = initialization.given if isinstance(initialization, Start) else []
    return [one for one in given if "F" in one.evaluated]


class CarefulEvaluator(Evaluator):
    """Where designs are evaluated in turn anyway, those before an exception keep their values."""

    rest: Population | None = None
    """Such a batch, without the design that raised."""

    def eval(self, problem: Any, pop: Any, *args: Any, **kwargs: Any) -> Any:
        self.rest, waiting = None, [one for one in listed(pop) if not one.evaluated]
        try:
            return super().eval(problem, pop, *args, **kwargs)
        except BaseException:
            failed = [one for one in waiting if not one.evaluated]
            self.n_eval += len(waiting) - len(failed)
            if failed and any(one.evaluated for one in listed(pop)):
                self.rest = population([one for one in listed(pop) if one is not failed[0]])
            raise

    def _eval(self, problem: Any, pop: Population, *args: Any, **kwargs: Any) -> None:
        in_turn = (
            problem.elementwise and type(problem.elementwise_runner) is LoopedElementwiseEvaluation
        )
        for part in (pop[row : row + 1] for row in range(len(pop))) if in_turn else [pop]:
            super()._eval(problem, part, *args, **kwargs)


def unfinished(algorithm: Any) -> Population | None:
    """The batch that an exception has cut short, once."""
    evaluator = getattr(algorithm, "evaluator", None)
    if not isinstance(evaluator, CarefulEvaluator):
        return None
    rest, evaluator.rest = evaluator.rest, None
    return rest
