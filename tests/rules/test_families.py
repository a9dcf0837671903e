"""The search gives each family its chance, and keeps what it knows of them bounded."""

from collections import Counter

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Real
from pymoo.optimize import minimize

from pf_archive import KCenterArchiver
from pf_archive._search.families.register import MOST_FAMILIES, Register
from pf_archive._search.host import Host, Options
from pf_archive._space.rulebook import RuledSpace
from pf_archive._space.variables import INTEGER, REAL, Space
from pf_archive._trials.points import Point, PointReader
from pf_archive.rules import OnlyIf, Step
from pf_archive_pymoo import KCenterNSGA2, intensification_reports, intensify


class Kinds(ElementwiseProblem):
    """Each family is a count of variables, a lag behind the best front, and a steepness."""

    def __init__(self, families, n_obj=2, fails=None):
        self.families, self.fails, self.log = families, fails, []
        own = {kind: [f"{kind}_{i}" for i in range(n)] for kind, (n, _, _) in enumerate(families)}
        names = ["t", *(name for names in own.values() for name in names)]
        variables = {name: Real(bounds=(0, 1)) for name in names}
        super().__init__(vars=variables | {"kind": Choice(options=list(own))}, n_obj=n_obj)
        self.rules = [OnlyIf(names, "kind", [kind]) for kind, names in own.items()]

    def _evaluate(self, x, out, *args, **kwargs):
        n, lag, steepness = self.families[x["kind"]]
        behind = lag + steepness * sum((x[f"{x['kind']}_{i}"] - 0.3) ** 2 for i in range(n))
        behind = np.nan if x["kind"] == self.fails else behind
        self.log.append((x["kind"], behind))
        out["F"] = [x["t"] + behind, 1 - x["t"] + behind, x["t"] ** 2][: self.n_obj]


LATE = [(1, 0.3, 0.3), (2, 0.25, 0.3), (5, 0, 3)]


@pytest.mark.parametrize(("screen", "count"), [(True, 160), (False, 1500)])
def test_a_family_that_looks_worst_at_random_takes_the_front(screen, count):
    shares = []
    for seed in range(5):
        problem = Kinds(LATE)
        algorithm = KCenterNSGA2(20, rules=problem.rules, screen=screen)
        result = minimize(problem, algorithm, ("n_eval", count), seed=seed)
        shares.append(np.mean([x["kind"] == 2 for x in result.X]))
    assert np.median(shares) > 0.9


def test_a_family_that_has_stopped_gaining_gets_few_children():
    problem = Kinds([(2, 0, 1), (2, 0.5, 1)])
    minimize(problem, KCenterNSGA2(20, rules=problem.rules), ("n_eval", 1500), seed=1)
    assert Counter(kind for kind, _ in problem.log[-500:])[1] < 125


def test_many_more_families_than_members_are_all_tried():
    problem = Kinds([(1, kind / 30, 1) for kind in range(30)])
    minimize(problem, KCenterNSGA2(10, rules=problem.rules), ("n_eval", 150), seed=1)
    assert len({kind for kind, _ in problem.log}) == 30


@pytest.mark.parametrize("screen", [False, True])
@pytest.mark.parametrize("options", [{"n_obj": 3}, {"fails": 1}], ids=str)
def test_odd_families_fill_every_batch(screen, options):
    problem = Kinds([(0, 0.1, 0), (2, 0, 1), (1, 0, 1)], **options)
    problem.rules.append(Step("t", 0.01))
    minimize(problem, KCenterNSGA2(12, rules=problem.rules, screen=screen), ("n_gen", 6), seed=1)
    assert len(problem.log) == 72


def test_a_family_behind_earns_by_coming_nearer_and_not_by_growing_longer():
    space = Space(np.array([INTEGER, REAL]), np.array([[0, 0], [2, 1.0]]), np.ones(2, bool))
    space = RuledSpace.add_rules(space, [OnlyIf(1, 0, [1])])
    host = Host(PointReader(space), None, None, Options(), KCenterArchiver())

    def learn(register, *results):
        points = [Point(np.array([kind, abs(values[0]) / 9]), values) for kind, values in results]
        return register.learn(host.reader.read_solutions(points * 8), 20, host)

    start = learn(Register(), (0, [0, 0]), (1, [1, 1]))
    (behind,) = space.find_families(np.array([[1, 0.5]])).tolist()
    longer = learn(start, (1, [3, 0.9])).compute_merit(behind)
    nearer = learn(start, (1, [0.9, 0.9])).compute_merit(behind)
    assert longer < 0.1 < 0.9 < nearer


def test_the_families_children_count_against_the_share():
    problem = Kinds(LATE)
    algorithm = intensify(KCenterNSGA2(20, rules=problem.rules), share=0.5)
    reports = intensification_reports(minimize(problem, algorithm, ("n_gen", 10), seed=1).algorithm)
    assert sum(report.children.get("family", 0) for report in reports) > 20
    assert max(sum(report.children.values()) for report in reports) <= 10


def test_a_model_that_fails_leaves_the_families_unscreened():
    class Broken:
        def fit(self, X, y):
            raise RuntimeError

        predict = fit

    problem = Kinds(LATE)
    with pytest.warns(UserWarning, match="screening failed"):
        minimize(problem, KCenterNSGA2(12, rules=problem.rules, screen=Broken()), ("n_gen", 3))
    assert len(problem.log) == 36


class Extras(ElementwiseProblem):
    def __init__(self):
        bits = {f"has{i}": Binary() for i in range(20)}
        super().__init__(vars=bits | {f"size{i}": Real(bounds=(0, 1)) for i in range(20)}, n_obj=2)

    def _evaluate(self, x, out, *args, **kwargs):
        total = sum(x[f"size{i}"] for i in range(20))
        out["F"] = [total, -total]


def test_a_million_families_take_bounded_memory():
    rules = [OnlyIf(f"size{i}", f"has{i}", True) for i in range(20)]
    result = minimize(Extras(), KCenterNSGA2(50, rules=rules), ("n_gen", 16), seed=1)
    register = result.algorithm.mating.connection.run.experience.families
    assert len(register.members) == MOST_FAMILIES >= len(register.accounts.children)
