"""A journal gives its results only to the problem that they belong to."""

import functools
import shutil

import numpy as np
import pytest
from deap import base
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from journalled import FRAMEWORKS, Counted, Elementwise, make_deap, run
from pf_archive import read_journal
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import (
    KCenterNSGA2,
    KCenterTermination,
    evaluations,
    intensification_reports,
    minimize_async,
)
from stored_samples import FOLDER, Shelf

in_both = pytest.mark.parametrize("framework", FRAMEWORKS)
ANOTHER = r"is that of another problem: for its trial \d+ it has .* name another file"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def define(body, **names):
    """Return a function as a script would have it, and the list of its calls."""
    calls = []
    exec(f"def beam(x, load=1.0):\n    count(1)\n    return {body}", names)
    names["count"] = functools.partial(np.vectorize(calls.append, otypes=[object]))
    return names["beam"], calls


BEAM = "x[0], load * LIMIT - x[0] + x[2]"
CHANGES = {
    "a constant": lambda: define(BEAM, LIMIT=1.001)[0],
    "the code": lambda: define(BEAM + " ** 2", LIMIT=1)[0],
    "the order": lambda: define(f"({BEAM})[::-1]", LIMIT=1)[0],
    "a keyword": lambda: functools.partial(define(BEAM, LIMIT=1)[0], load=2),
    "an array": lambda: define(BEAM, LIMIT=np.float32(2))[0],
}


@in_both
@pytest.mark.parametrize("options", [{}, {"workers": 1}, {"noise": True}], ids=str)
@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_function_is_refused_and_the_file_untouched(framework, change, options, path):
    run(framework, define(BEAM, LIMIT=1)[0], journal=path, noise="noise" in options)
    content = path.read_bytes()
    for generations in (4, 6)[: 1 if "workers" in options else 2]:
        with pytest.raises(ValueError, match=ANOTHER):
            run(framework, CHANGES[change](), generations, journal=path, **options)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("first", "second"),
    [(("zdt1", {}), ("zdt2", {})), (("dtlz4", {"alpha": 10}), ("dtlz4", {"alpha": 100}))],
)
def test_another_installed_problem_is_refused(first, second, path):
    def solve(name, options):
        return minimize(get_problem(name, **options), KCenterNSGA2(10, journal=path), ("n_gen", 3))

    solve(*first)
    content = path.read_bytes()
    with pytest.raises(ValueError, match=ANOTHER):
        solve(*second)
    assert path.read_bytes() == content


@in_both
def test_a_change_that_does_not_matter_costs_two_evaluations_once(framework, path):
    run(framework, Counted(), journal=path)
    for expected in (2, 0):
        function = Counted(lambda x, call: None)
        assert len(run(framework, function, journal=path).evaluated) == 50
        assert len(function.calls) == expected
    assert len(read_journal(path)) == 50


@in_both
@pytest.mark.parametrize("seed", range(5))
def test_under_noise_a_control_has_to_agree_within_that(framework, seed, path):
    def make(shift, rng_seed):
        rng = np.random.default_rng(rng_seed)
        return lambda x: (x[0], shift + 1 - x[0] + x[2] + rng.normal(0, 0.05))

    run(framework, make(0, seed), 9, journal=path, noise=True, seed=seed)
    with pytest.raises(ValueError, match=ANOTHER):
        run(framework, make(1, seed), 9, journal=path, noise=True)
    assert len(run(framework, make(1e-9, 99), 10, journal=path, noise=True).evaluated) == 110


def test_a_violator_without_values_is_no_control(path):
    def evaluate(individual, load):
        individual.fitness.constraint_violation = [individual[1] - 0.5]
        return () if individual[1] > 0.5 else (individual[0], load - individual[0])

    def solve(load):
        population, toolbox = make_deap(functools.partial(evaluate, load=load))
        for one in population:
            one.fitness = type("Limited", (base.ConstrainedFitness,), {"weights": (-1, -1)})()
        population[0][1] = population[-1][1] = 0.9
        eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 0, verbose=False, journal=path)

    solve(1)
    with pytest.raises(ValueError, match=ANOTHER):
        solve(100)


def test_a_deap_state_that_was_refused_holds_nothing_of_the_other_problem(path):
    run("deap", Counted(), journal=path)
    setup, state = make_deap(lambda x: (x[0], 5 - x[0])), KCenterState()
    with pytest.raises(ValueError, match=ANOTHER):
        eaKCenter(*setup, 10, 10, 0.6, 0.4, 1, verbose=False, state=state, journal=path)
    eaKCenter(*setup, 10, 10, 0.6, 0.4, 1, verbose=False, state=state, journal=path.with_stem("b"))
    assert len(state.evaluations) == 20
    assert state.memory.front.F[:, 1].min() >= 4


@pytest.mark.filterwarnings("error::UserWarning")
def test_in_a_journal_of_format_1_the_name_stands_in_for_the_fingerprint(tmp_path):
    class Renamed(Shelf):
        pass

    class Deeper(Shelf):
        def _evaluate(self, x, out, *args, **kwargs):
            super()._evaluate(x | {"depth": 2 * x["depth"]}, out)

    path = shutil.copy(FOLDER / "pymoo_journal_1.jsonl", tmp_path)
    with pytest.raises(ValueError, match=ANOTHER):
        minimize(Deeper(), KCenterNSGA2(10, journal=path), ("n_eval", 30))
    minimize(problem := Renamed(100), KCenterNSGA2(10, journal=path), ("n_eval", 30))
    assert (100 - problem.calls, len(read_journal(path))) == (6 + 2, 30)


def test_a_run_that_is_only_told_its_results_calls_no_function(path):
    def tell(problem):
        algorithm = KCenterNSGA2(6, journal=path).setup(problem)
        assert algorithm.has_next()
        X = algorithm.ask().get("X")
        algorithm.tell(Population.new(X=X, F=X[:, :2]))
        algorithm.finalize()

    class Other(Elementwise):
        pass

    tell(Elementwise(None))
    tell(Elementwise("changed"))
    with pytest.warns(UserWarning, match="begun with Elementwise, and this run has Other"):
        tell(Other(None))
    assert len(read_journal(path)) == 18


@in_both
def test_every_resume_says_what_it_took(framework, path, capsys):
    said = []
    for seed in range(3):
        run(framework, Counted(), journal=path, seed=seed)
        said.append(capsys.readouterr().err)
    assert said == ["", *[f"pf_archive: took 50 results from the journal {path}\n"] * 2]


class Material:
    def __init__(self, price):
        self.price = price

    def __call__(self):
        return self.price


class Buying(ElementwiseProblem):
    def __init__(self, options, high=1.0):
        super().__init__(
            vars={"x": Real(bounds=(0, high)), "kind": Choice(options=options)}, n_obj=2
        )

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [x["x"], x["kind"]() + 1 / (1 + x["x"])]


@pytest.mark.filterwarnings("ignore:some designs do not fit")
@pytest.mark.parametrize("make", [Material, lambda price: lambda: price])
@pytest.mark.parametrize("later", [[3, 1, 2], [2, 3], [3], [4, 1, 2, 3]])
def test_options_that_print_alike_keep_their_own_results(make, later, path):
    minimize(
        Buying(list(map(make, [1, 2, 3]))), KCenterNSGA2(10, journal=path), ("n_gen", 3), seed=1
    )
    problem = Buying(list(map(make, later)))
    result = minimize(problem, KCenterNSGA2(10, journal=path), ("n_gen", 4), seed=1)
    held = [one for one in evaluations(result.algorithm) if callable(one.X["kind"])]
    assert len(held) > 10
    assert all(np.array_equal(one.F, problem.evaluate([one.X])[0]) for one in held)


@pytest.mark.parametrize("solve", [minimize, functools.partial(minimize_async, workers=1)])
@pytest.mark.parametrize(
    "wider", [{"high": 50.0}, {"options": [Material(2), Material(1)]}], ids=list
)
def test_a_converged_journal_goes_on_in_a_wider_space(wider, solve, path):
    def converge(solve=minimize, **space):
        problem = Buying(**{"options": [Material(2)]} | space)
        return solve(problem, KCenterNSGA2(10, journal=path), KCenterTermination(0.02), seed=1)

    assert converge().F[:, 1].min() >= 2.5
    # A crash just after the change must not bring the convergence back.
    algorithm = KCenterNSGA2(10, journal=path).setup(Buying(**{"options": [Material(2)]} | wider))
    algorithm.next()
    algorithm.finalize()
    assert converge(solve, **wider).F[:, 1].min() < 2.1


def test_a_converged_deap_journal_goes_on_within_wider_bounds(path):
    def converge(high):
        return run("deap", lambda x: (x[0], 9 - x[0]), 500, high=high, journal=path, tol=0.02)

    assert converge(1).X[:, 0].max() <= 1
    assert converge(5).X[:, 0].max() > 4.5


def test_a_finished_journal_gives_its_last_report(path):
    reports = []
    for _ in range(2):
        algorithm = KCenterNSGA2(10, journal=path)
        result = minimize(Elementwise(Counted()), algorithm, KCenterTermination(0.05), seed=1)
        state = KCenterState()
        options = {"verbose": False, "state": state, "journal": path.with_stem("deap"), "tol": 0.05}
        eaKCenter(*make_deap(Counted()), 10, 10, 0.6, 0.4, 99, **options)
        reports.append((intensification_reports(result.algorithm)[-1], state.reports[-1]))
    assert reports[0] == reports[1]
    assert max(report.progress for report in reports[1]) < 0.05
