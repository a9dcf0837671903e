"""Integer and mixed problems: real problems with some variables restricted to a list of values."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems.multi.clutch import Clutch

from benchmarks.problems.foreign import CocoProblem, JMetalProblem


class Listed(NamedTuple):
    """The values that a variable may take, and whether a contender is told their order."""

    values: Any
    ordered: bool = True


class Restricted(Problem):
    """`inner`, where a listed variable is the place of its value in the list.

    Objectives after the second are constraints. Any real number counts as its nearest place, so
    the reference runs treat this as a real problem.
    """

    def __init__(self, inner: Problem, lists: Sequence[Listed | None]) -> None:
        self.inner, self.lists = inner, lists
        box = [
            (low, high) if listed is None else (-0.49, len(listed.values) - 0.51)
            for listed, low, high in zip(lists, inner.xl, inner.xu, strict=True)
        ]
        low, high = np.transpose(box)
        super().__init__(len(lists), 2, inner.n_ieq_constr + inner.n_obj - 2, xl=low, xu=high)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        columns = [
            x if listed is None else np.asarray(listed.values)[np.rint(x).astype(int)]
            for x, listed in zip(np.transpose(X), self.lists, strict=True)
        ]
        F, G = self.inner.evaluate(np.transpose(columns), return_values_of=["F", "G"])
        out["F"], out["G"] = F[:, :2], np.hstack([G, F[:, 2:]])


class Integers(Problem):
    """As a user would declare one whose variables are all listed and ordered."""

    def __init__(self, relaxed: Restricted) -> None:
        self.relaxed, high = relaxed, relaxed.xu.round()
        super().__init__(relaxed.n_var, 2, relaxed.n_ieq_constr, xl=0, xu=high, vtype=int)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.relaxed._evaluate(X, out)


class Mixed(Problem):
    """As a user would declare any other. The options of a choice are names, in a shuffled order."""

    def __init__(self, relaxed: Restricted) -> None:
        self.relaxed, variables, rng = relaxed, {}, np.random.default_rng(0)
        for i, listed in enumerate(relaxed.lists):
            if listed is None:
                variables[f"x{i}"] = Real(bounds=(relaxed.xl[i], relaxed.xu[i]))
            elif (count := len(listed.values)) == 2:
                variables[f"x{i}"] = Binary()
            elif listed.ordered:
                variables[f"x{i}"] = Integer(bounds=(0, count - 1))
            else:
                variables[f"x{i}"] = Choice(options=[str(k) for k in rng.permutation(count)])
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=relaxed.n_ieq_constr)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.relaxed._evaluate(np.array([[float(x[name]) for name in self.vars] for x in X]), out)


def _spaced(inner: Problem, levels: Sequence[int]) -> Restricted:
    """The variables take their number of levels in turn: 0 is real, and a negative one a choice."""
    counts = np.resize(levels, inner.n_var)
    lists = [
        Listed(np.linspace(low, high, abs(count)), count > 0) if count else None
        for low, high, count in zip(inner.xl, inner.xu, counts, strict=True)
    ]
    return Restricted(inner, lists)


def on_grid(inner: Problem) -> Problem:
    return Integers(_spaced(inner, (101, 41, 21, 11, 21, 6)))


def with_choices(inner: Problem) -> Problem:
    return Mixed(_spaced(inner, (0, 21, -6, 0, 11, -4, 2)))


def published(name: str) -> Problem:
    """Those that their packages define on integer or mixed variables."""
    if name == "clutch":
        clutch = Clutch()
        clutch.n_ieq_constr = 8  # It declares 19, and returns these.
        return Integers(Restricted(clutch, [Listed(np.arange(up + 1)) for up in clutch.xu]))
    if name == "gears":
        return Integers(_spaced(JMetalProblem("RE36"), [49]))
    if name.startswith("mixint"):
        coco = CocoProblem(int(name[6:]), suite="bbob-biobj-mixint")
        return Mixed(_spaced(coco, (2, 2, 4, 4, 8, 8, 16, 16, 0, 0)))
    if name == "vessel":
        return Mixed(_spaced(JMetalProblem("RE23"), (100, 100, 0, 0)))
    if name == "reducer":
        return Mixed(_spaced(JMetalProblem("RE35"), (0, 0, 12, 0, 0, 0, 0)))
    if name == "concrete":
        beam = JMetalProblem("RE22")
        return Mixed(Restricted(beam, [Listed(beam.inner.AS_FEASIBLE_INTEGERS), None, None]))
    spring = JMetalProblem("RE25")
    wires = Listed(spring.inner.DIAMETER_FEASIBLE_VALUES[23:], ordered=False)
    return Mixed(Restricted(spring, [Listed(np.arange(1, 71)), None, wires]))


PUBLISHED = ("clutch", "gears", "mixint", "vessel", "reducer", "concrete", "spring")
