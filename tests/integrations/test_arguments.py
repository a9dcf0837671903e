"""An argument is used or refused, and never ignored."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.repair import NoRepair
from pymoo.optimize import minimize

from journalled import FRAMEWORKS, Counted, Elementwise, make_deap, run
from pf_archive_deap import eaKCenter
from pf_archive_pymoo import KCenterNSGA2, intensification_reports, intensify, minimize_async


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jornal": "j"}, "jornal= is no option of KCenterNSGA2; did you mean journal="),
        ({"workers": 8}, "workers= belongs to minimize_async"),
        ({"share": 0.5}, "share= belongs to intensify"),
        ({"n_offspring": 5}, "did you mean n_offsprings="),
        ({"sampling": pd.DataFrame()}, r"write sampling=from_frame\(table, problem\)"),
        ({"sampling": [[0.5]]}, "write sampling=numpy.array"),
    ],
)
def test_the_algorithm_says_where_an_option_belongs(options, message):
    with pytest.raises(TypeError, match=message):
        KCenterNSGA2(**options)


@pytest.mark.parametrize("drive", [minimize, minimize_async])
@pytest.mark.parametrize("build", [KCenterNSGA2, lambda: intensify(NSGA2())])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"journal": "j"}, "journal= belongs to KCenterNSGA2 or intensify"),
        ({"noise": True}, "noise= belongs to KCenterNSGA2"),
        ({"time_out": 5}, "did you mean timeout=.*belongs to minimize_async"),
        ({"termination": 20}, r'write \("n_eval", 20\)'),
    ],
)
def test_so_does_the_call_that_runs_it(drive, build, options, message):
    function = Counted()
    with pytest.raises(TypeError, match=message):
        drive(Elementwise(function), build(), **{"termination": ("n_gen", 1)} | options)
    assert function.calls == []


def test_a_table_as_the_sampling_of_a_stock_algorithm_is_refused():
    with pytest.raises(TypeError, match="from_frame"):
        minimize_async(Elementwise(Counted()), NSGA2(sampling=pd.DataFrame()), ("n_gen", 1))


def test_pymoos_own_keywords_are_used(capsys):
    options = {"n_offsprings": 3, "repair": NoRepair(), "seed": 1, "verbose": True}
    algorithm = KCenterNSGA2(5, termination=("n_gen", 3), **options)
    result = minimize(Elementwise(Counted()), algorithm, save_history=True, pf=np.eye(2))
    assert [one.evaluator.n_eval for one in result.history] == [5, 8, 11]
    assert "n_archive" in capsys.readouterr().out


def test_an_algorithm_that_is_set_up_takes_a_new_termination_but_no_new_seed():
    problem, seen = Elementwise(Counted()), []
    algorithm = KCenterNSGA2(5).setup(problem, termination=("n_eval", 10), seed=1)
    with ThreadPoolExecutor(1) as executor:
        options = {"executor": executor, "callback": lambda one: seen.append(one.evaluator.n_eval)}
        minimize_async(problem, algorithm, ("n_eval", 15), seed=1, **options)
        with pytest.raises(TypeError, match="seed= comes too late"):
            minimize_async(problem, algorithm, seed=2, **options)
    assert seen == [5, 10, 15]


def test_a_second_intensify_keeps_a_share_of_zero():
    algorithm = intensify(intensify(NSGA2(10), share=0))
    ours, stock = (
        minimize(Elementwise(Counted()), one, ("n_gen", 4), seed=1)
        for one in (algorithm, NSGA2(10))
    )
    assert np.array_equal(ours.X, stock.X)
    assert not any(report.children for report in intensification_reports(ours.algorithm))


@pytest.mark.parametrize("options", [{"share": 0.5}, {"operator": max}])
def test_an_option_of_the_moves_is_refused_without_them(options):
    with pytest.raises(ValueError, match=next(iter(options)) + "="):
        eaKCenter(*make_deap(Counted()), 10, 10, 0.6, 0.4, 1, intensify=False, **options)


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_screening_has_a_limit_on_the_variables(framework):
    function = Counted()
    with pytest.raises(ValueError, match="at most 5,000 variables, and these designs have 5,001"):
        run(framework, function, n_var=5001, screen=True)
    assert function.calls == []
