"""Starts from a table of earlier results, as people really have them."""

import tracemalloc

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.selection.tournament import TournamentSelection

import discrete
from pf_archive_pymoo import KCenterNSGA2, evaluations, intensification_reports
from pymoo_problems import Holed, Mixed, run
from screened import Paid
from telling import intensified

every_entry = pytest.mark.parametrize("make", [KCenterNSGA2, intensified])


def limit(x, out):
    out["G"] = x[1] - 0.6


def constrained():
    return Paid(limit, n_ieq_constr=1)


def make_table(size=10):
    X = np.random.default_rng(1).random((size, 6))
    F, G = constrained().evaluate(X)
    return {"X": X, "F": F, "G": G}


@every_entry
@pytest.mark.parametrize("source", ["a table", "an unconstrained run"])
def test_a_start_without_G_draws_a_warning_before_any_evaluation(make, source):
    start = Population.new(X=make_table()["X"], F=make_table()["F"])
    if source == "an unconstrained run":
        start = run(Paid(), NSGA2(10), 1).pop
    problem = constrained()
    algorithm = make(10, sampling=start, screen=True).setup(problem, seed=1)
    with pytest.warns(UserWarning, match="the start lacks G") as caught:
        batch = algorithm.ask()
    assert len(caught) == 1
    assert problem.calls == 0
    algorithm.tell(infills=algorithm.evaluator.eval(problem, batch))
    assert np.array_equal(evaluations(algorithm).get("G"), start.get("X")[:, [1]] - 0.6)


@pytest.mark.filterwarnings("error")
@every_entry
@pytest.mark.parametrize(
    "reshape",
    [
        lambda table: table | {"G": table["G"].ravel()},
        lambda table: {name: rows.tolist() for name, rows in table.items()},
        lambda table: table | {"F": table["F"][:, None], "H": [None] * 10},
    ],
)
def test_results_in_another_shape_give_the_same_run(make, reshape):
    usual, odd = constrained(), constrained()
    for problem, table in ((usual, make_table()), (odd, reshape(make_table()))):
        run(problem, make(10, sampling=Population.new(**table), screen=True), 3)
    assert np.array_equal(odd.X, usual.X)
    assert odd.calls == 20


@every_entry
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"G": np.ones((10, 1))}, "row 0 has 1 values in G, but the problem has 0"),
        ({"H": np.ones(10)}, "row 0 has 1 values in H, but the problem has 0"),
        ({"F": np.ones((10, 3))}, "row 0 has 3 values in F, but the problem has 2"),
        ({"X": np.full((10, 5), 0.5)}, "row 0 has 5 values in X, but the problem has 6"),
    ],
)
def test_a_start_of_another_problem_is_refused_before_any_evaluation(make, change, message):
    table, problem = {name: make_table()[name] for name in "XF"} | change, Paid()
    with pytest.raises(ValueError, match=message):
        run(problem, make(10, sampling=Population.new(**table), screen=True))
    assert problem.calls == 0


def start_named(change):
    problem, options = discrete.with_a_real()
    X, F = run(problem, NSGA2(10, **options), 1).pop.get("X", "F")
    problem, options = discrete.with_a_real()
    return problem, options | {"sampling": Population.new(X=list(map(change, X)), F=F)}


@pytest.mark.filterwarnings("error")
@every_entry
def test_a_further_key_in_X_changes_nothing(make):
    runs = []
    for change in (dict, lambda x: {"note": ["a", "list"], **x}):
        problem, options = start_named(change)
        run(problem, make(10, screen=True, **options), 4)
        runs.append(problem.seen)
    assert runs[0] == runs[1]


@every_entry
def test_a_key_that_is_missing_from_X_is_named(make):
    problem, options = start_named(lambda x: {name: x[name] for name in x if name != "glued"})
    with pytest.raises(TypeError, match="lacks the variable 'glued'"):
        run(problem, make(10, screen=True, **options))
    assert not problem.seen


@every_entry
def test_a_large_start_takes_memory_in_proportion(make, rng):
    X, problem = rng.random((20_000, 3)), Holed()
    algorithm = make(10, sampling=Population.new(X=X, F=problem.evaluate(X)), screen=True)
    run(problem, make(10, screen=True), 2)
    tracemalloc.start()
    algorithm.setup(problem, termination=("n_gen", 3), seed=1).run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # A table of the distances between all rows would take 3,200 MB.
    assert peak < 150e6
    assert len(evaluations(algorithm)) == 20_020
    assert (algorithm.pop.get("F").min(axis=0) <= problem.evaluate(X).min(axis=0)).all()


@pytest.mark.parametrize("options", [{}, {"screen": True}, {"intensify": False}])
def test_mixed_variables_get_pymoos_mixed_operators(options):
    (problem, operators), (plain, _) = discrete.with_a_real(), discrete.with_a_real()
    with pytest.raises(TypeError):
        run(discrete.with_a_real()[0], NSGA2(10), 4)
    run(problem, KCenterNSGA2(10, **operators, **options), 4)
    run(plain, KCenterNSGA2(10, **options), 4)
    assert plain.seen == problem.seen


def test_mixed_defaults_leave_what_the_user_has_given():
    start = run(Mixed(), KCenterNSGA2(10), 1).pop
    selection = TournamentSelection(NSGA2().mating.selection.func_comp)
    given = {"sampling": start, "selection": selection, "eliminate_duplicates": False}
    algorithm = run(Mixed(), KCenterNSGA2(10, **given), 3).algorithm
    assert algorithm.evaluator.n_eval == 20
    assert type(algorithm.mating.selection) is TournamentSelection
    assert not isinstance(
        algorithm.mating.eliminate_duplicates, mixed.MixedVariableDuplicateElimination
    )
    assert intensification_reports(algorithm)[-1].children
    with pytest.raises(TypeError, match="mating=MixedVariableMating"):
        run(Mixed(), KCenterNSGA2(10, crossover=SBX(eta=3)))
