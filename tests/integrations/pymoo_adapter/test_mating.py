import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import (
    MixedVariableDuplicateElimination,
    MixedVariableMating,
    MixedVariableSampling,
)
from pymoo.core.population import Population
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.operators.selection.tournament import TournamentSelection

from pf_archive_pymoo import KCenterNSGA2, intensification_reports, intensify
from pymoo_problems import Holed, Mixed, Sequence, run


def children_of(problem, algorithm):
    """The intensified children of a run, after checking what must hold in every run."""
    result = run(problem, intensify(algorithm))
    record, reports = result.algorithm.callback, intensification_reports(result.algorithm)
    assert result.algorithm.evaluator.n_eval == 12 * 40
    assert [report.generation for report in reports] == list(range(1, 12))
    for report, offspring in zip(reports, record.generations[1:], strict=True):
        assert len({str(one.X) for one in offspring}) == 40
        children = sum(bool(one.get("intensified")) for one in offspring)
        assert report.survived <= sum(report.children.values()) == children <= 32
        assert set(report.gains) == {*report.children, "mating"}
    alive = [one for one in record.generations[-1] if one in set(result.pop)]
    assert reports[-1].survived == sum(bool(one.get("intensified")) for one in alive)
    assert record.children
    for child in record.children:
        assert pytest.approx(problem.evaluate(np.array([child.X]))[0]) == child.F
    return record.children


def test_real_children_are_evaluated_and_within_bounds():
    children = children_of(Holed(), NSGA2(40))
    assert {"line", "near", "leap"} <= {child.get("intensified") for child in children}
    assert all(child.X.min() > 0 and child.X.max() < 1 for child in children)


@pytest.mark.parametrize("route", ["algorithm", "ready-made mating", "operators"])
def test_a_rounding_repair_makes_every_child_integral(route):
    options = {"repair": RoundingRepair(), "sampling": rnd.IntegerRandomSampling()}
    if route == "ready-made mating":
        options["mating"] = Mating(TournamentSelection(binary_tournament), SBX(vtype=float), PM())
    elif route == "operators":
        repair = {"vtype": float, "repair": options.pop("repair")}
        options |= {"crossover": SBX(**repair), "mutation": PM(**repair)}
    result = run(Holed(top=300), intensify(NSGA2(40, **options)))
    children = np.array([child.X for child in result.algorithm.callback.children])
    assert len(children)
    assert np.array_equal(children, children.round())


def test_a_convex_region_that_only_the_users_operators_know_is_kept():
    class Capped(PM):
        def _do(self, *args, **kwargs):
            return np.minimum(super()._do(*args, **kwargs), 0.9)

    start = 0.9 * np.random.default_rng(1).random((40, 3))
    children = children_of(Holed(), NSGA2(40, start, mutation=Capped(prob=1.0)))
    assert max(child.X.max() for child in children) <= 0.9


def test_bits_use_the_runs_own_operators():
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    children = children_of(Sequence(), NSGA2(40, rnd.BinaryRandomSampling(), **operators))
    assert all(child.X.dtype == bool for child in children)


def test_permutations_stay_permutations():
    operators = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    children = children_of(Sequence(), NSGA2(40, rnd.PermutationRandomSampling(), **operators))
    assert all(sorted(child.X) == list(range(12)) for child in children)


@pytest.mark.parametrize("host", [NSGA2, KCenterNSGA2])
def test_mixed_variables_keep_their_kinds(host):
    unique = {"eliminate_duplicates": MixedVariableDuplicateElimination()}
    algorithm = host(40, MixedVariableSampling(), mating=MixedVariableMating(**unique), **unique)
    for child in children_of(Mixed(), algorithm):
        assert 0 <= child.X["x"] <= 1
        assert child.X["n"] in range(6)
        assert child.X["c"] in ("u", "v")


def test_a_users_operator_is_clipped_and_cannot_harm_its_parents():
    def overshoot(problem, parent, neighbor, random_state):
        parent.X[:] = (parent.X[0] + neighbor.X[0]) / 2, 5, random_state.random()
        return parent.X

    result = run(Holed(), intensify(NSGA2(40), operator=overshoot))
    children = result.algorithm.callback.children
    assert {(child.get("intensified"), child.X[1]) for child in children} == {("custom", 1)}
    assert result.algorithm.callback.seen.get("X").max() <= 1


def test_children_that_repeat_a_parent_are_replaced():
    result = run(Holed(), intensify(NSGA2(40), operator=lambda _, parent, *rest: parent.X))
    assert result.algorithm.callback.children == []
    assert result.algorithm.evaluator.n_eval == 12 * 40


def test_with_no_share_it_is_the_stock_run():
    ours, stock = run(Holed(), intensify(NSGA2(20), share=0)), run(Holed(), NSGA2(20))
    assert np.array_equal(ours.pop.get("X"), stock.pop.get("X"))
    assert not any(report.children for report in intensification_reports(ours.algorithm))


def test_it_lessens_the_violation_while_nothing_is_feasible():
    class Far(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["G"] = 1 + np.abs(X - 0.6).sum(axis=1)

    def least(algorithm):
        runs = (run(Far("constrained"), algorithm, 40, seed=seed) for seed in range(5))
        return np.median([result.pop.get("CV").min() for result in runs])

    assert least(intensify(NSGA2(20))) < least(NSGA2(20))


@pytest.mark.parametrize("seed", range(3))
def test_an_objective_may_divide_by_a_variable_whose_optimum_is_its_bound(seed):
    class Dividing(Holed):
        def _evaluate(self, X, out, *args, **kwargs):
            error = [1 / (1 + 1 / x) ** 0.1 for x in X[:, 1].tolist()]
            out["F"] = np.column_stack([X[:, 0] + error, 1 - X[:, 0] + error])

    result = run(Dividing(), KCenterNSGA2(30), 100, seed=seed)
    assert 0 < result.algorithm.callback.seen.get("X")[:, 1].min() < 1e-12


class Listed(PM):
    """Picks from a list, which nothing but this operator knows."""

    SIZES = np.array([0.05, 0.075, 0.15, 0.25, 0.4, 0.6, 0.8, 0.96])

    def _do(self, problem, X, *args, random_state=None, **kwargs):
        picks = random_state.choice(self.SIZES, X.shape)
        return np.where(random_state.random(X.shape) < 0.3, picks, X)


@pytest.mark.parametrize("vectors", [None, False, True])
def test_a_users_mutation_turns_vector_moves_off_unless_asked(vectors):
    start = np.random.default_rng(1).choice(Listed.SIZES, (20, 3))
    algorithm = KCenterNSGA2(
        20, start, crossover=TwoPointCrossover(), mutation=Listed(), vectors=vectors
    )
    children = np.array([child.X for child in run(Holed(), algorithm).algorithm.callback.children])
    assert len(children)
    assert np.isin(children, Listed.SIZES).all() == (not vectors)


def test_vector_moves_can_be_turned_off():
    children = children_of(Holed(), KCenterNSGA2(40, vectors=False))
    assert {child.get("intensified").split()[-1] for child in children} == {"crossover", "mutation"}


def test_a_matings_own_last_step_applies_to_every_child():
    class Sorted(Mating):
        def _do(self, problem, pop, n_offsprings, parents=None, **kwargs):
            offspring = super()._do(problem, pop, n_offsprings, parents, **kwargs)
            return offspring.set("X", np.sort(offspring.get("X")))

    mating = Sorted(TournamentSelection(binary_tournament), SBX(), PM())
    children = run(Holed(), KCenterNSGA2(20, mating=mating)).algorithm.callback.children
    assert children
    assert all((np.diff(child.X) >= 0).all() for child in children)


def test_a_mating_that_takes_no_parents_is_not_ignored_silently():
    class Blind(InfillCriterion):
        def _do(self, problem, pop, n_offsprings, random_state=None, **kwargs):
            return Population.new(X=random_state.random((n_offsprings, 3)))

    with pytest.warns(UserWarning, match="idle: a Blind cannot be given chosen parents"):
        run(Holed(), KCenterNSGA2(10, mating=Blind()), 2)
    assert run(Holed(), KCenterNSGA2(10, mating=Blind(), vectors=True)).algorithm.callback.children


@pytest.mark.parametrize("bits", [5, 7])
def test_an_exhausted_space_is_given_up_as_soon_as_by_stock(bits):
    class Few(Sequence):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(np.pad(X, ((0, 0), (0, 12 - bits))), out)

    class Counted(BitflipMutation):
        calls = 0

        def _do(self, *args, **kwargs):
            self.calls += 1
            return super()._do(*args, **kwargs)

    def calls(make):
        problem, operators = Few(), {"crossover": TwoPointCrossover(), "mutation": Counted()}
        problem.n_var = bits
        algorithm = make(100, rnd.BinaryRandomSampling(), **operators)
        return run(problem, algorithm, 3).algorithm.mating.mutation.calls

    assert calls(KCenterNSGA2) <= calls(NSGA2) + 12


def test_shared_default_operators_are_left_alone():
    before = run(Holed(), NSGA2(20)).F
    run(Holed(), KCenterNSGA2(20), copy_algorithm=False)
    assert np.array_equal(run(Holed(), NSGA2(20)).F, before)


def test_bad_input_is_named():
    for call, message in (
        (lambda: intensify(NSGA2), r"write intensify\(NSGA2\(\)\)"),
        (lambda: intensify(NSGA2(), share=20), "share must be a fraction"),
        (lambda: intensify(NSGA2(), operator="line"), "operator must be callable"),
        (lambda: run(Holed(), intensify(NSGA2(40), operator=lambda *_: [1])), "one child's X"),
        (lambda: run(Holed(n_obj=1), intensify(GA(10)), 2), "1 objective"),
        (lambda: intensify(NSGA2(), vectors="yes"), "vectors must be True or False"),
        (lambda: intensification_reports(NSGA2()), "not intensified"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()
