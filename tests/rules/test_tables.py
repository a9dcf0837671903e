"""Rules in tables, in journals, and beside old results."""

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Real
from pymoo.optimize import minimize

import pf_archive_deap
from pf_archive import read_journal, shortlist
from pf_archive.rules import OnlyIf, Require, Step
from pf_archive_pymoo import KCenterNSGA2, evaluations, from_frame, intensify, to_frame
from ruled import PLACES, RULES, Cosmetic, Placed, check, make_deap, measure

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def check_blanks(table):
    assert (table["wax"].isna() == (table["kind"] == "gel")).all()
    assert (table["gas"].isna() == (table["kind"] != "foam")).all()
    assert (table["purity"].isna() == (table["gas"] != "nitrogen")).all()
    assert table["wax"].dtype == np.float64


def run(count=48, problem=None, **options):
    algorithm = KCenterNSGA2(12, **{"rules": RULES, "journal": True} | options)
    return minimize(problem or Cosmetic(), algorithm, ("n_eval", count), seed=1)


@pytest.mark.parametrize("noise", [False, True])
def test_every_table_shows_unused_variables_blank(tmp_path, noise):
    result = run(journal=tmp_path / "a.jsonl", noise=noise)
    resumed = run(journal=tmp_path / "a.jsonl", noise=noise)
    check_blanks(read_journal(tmp_path / "a.jsonl"))
    for one in (result, resumed):
        for population in (one.opt, one.pop, one.archive.front, evaluations(one.algorithm)):
            check_blanks(to_frame(population, one.problem))
    assert len(shortlist(to_frame(result.opt, result.problem), 2).F) >= 2


def test_so_do_those_of_positions_in_both_frameworks():
    population, toolbox, _ = make_deap()
    state = pf_archive_deap.KCenterState()
    options = {"verbose": False, "rules": PLACES, "journal": True, "state": state}
    pf_archive_deap.eaKCenter(population, toolbox, 12, 12, 0.6, 0.4, 2, **options)
    done = evaluations(run(problem=Placed(), rules=PLACES).algorithm)
    table = to_frame(done, Placed(), variables=list("abcdef"))
    assert set(table["unused_variables"]) == {"", "f"}
    assert (from_frame(table, Placed(), variables=list("abcdef")).get("X") == done.get("X")).all()
    for table in (to_frame(done, Placed()), pf_archive_deap.to_frame(state.evaluations)):
        assert (table["x6"].isna() == (table["x1"] == 0)).all()
        assert table["x6"].isna().any()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_table_is_read_back_and_nothing_is_evaluated_again(tmp_path, suffix):
    done, path = evaluations(run().algorithm), tmp_path / f"old.{suffix}"
    table = to_frame(done, Cosmetic())
    (table.to_csv if suffix == "csv" else table.to_excel)(path, index=False)
    start = from_frame(path, Cosmetic())
    for read, written in zip(start.get("X"), done.get("X"), strict=True):
        assert read == pytest.approx(written)
    result = run(12, sampling=start)
    assert len(result.problem.log) == 12
    assert len(evaluations(result.algorithm)) == 60
    check_blanks(to_frame(evaluations(result.algorithm), Cosmetic()))


def test_a_table_of_ones_own_needs_the_rules_for_its_blanks():
    table = to_frame(run(12).pop, Cosmetic()).drop(columns="unused_variables")
    with pytest.raises(ValueError, match=r"is blank in row.*pass rules="):
        from_frame(table, Cosmetic())
    list(map(check, from_frame(table.fillna({"gas": "n/a"}), Cosmetic(), rules=RULES).get("X")))
    with pytest.raises(ValueError, match="'heat' is blank"):
        from_frame(table.assign(heat=None), Cosmetic(), rules=RULES)


@pytest.mark.parametrize("rules", [RULES, []])
def test_a_blank_that_the_design_uses_is_refused(rules):
    table = to_frame(run(12).pop, Cosmetic()).assign(kind="cream")
    problem = Cosmetic()
    with pytest.raises(ValueError, match="blank, but this run uses it"):
        run(problem=problem, rules=rules, sampling=from_frame(table, problem))
    assert not problem.log


def test_a_loop_through_a_spreadsheet(tmp_path):
    problem, sheet, rows = Cosmetic(), tmp_path / "sheet.xlsx", []
    for _ in range(5):
        algorithm = KCenterNSGA2(6, screen=True, rules=RULES, journal=tmp_path / "a.jsonl")
        algorithm.setup(problem, seed=1)
        if rows:
            algorithm.tell(from_frame(sheet, problem))
        asked = algorithm.ask()
        algorithm.finalize()
        list(map(check, asked.get("X")))
        rows.append(to_frame(asked, problem))
        rows[-1][["f1", "f2"]] = list(map(measure, asked.get("X")))
        pd.concat(rows).to_excel(sheet, index=False)
    table = pd.read_excel(sheet)
    check_blanks(table)
    assert len(table.drop_duplicates(list(problem.vars))) == 30
    assert len(read_journal(tmp_path / "a.jsonl")) == 24


def test_old_results_that_differ_only_in_unused_variables_are_one_design():
    old = minimize(Placed(), NSGA2(4), ("n_gen", 1), seed=1).pop[:1]
    x = [0, 0.5, 0.25, 0.25, 0.3, 0.77]
    old[0].X = np.array(x)
    start = np.array([x, [*x[:5], 0.1], [*x[:5], 0.2]])
    start = type(old).merge(old, type(old).new(X=start))
    result = run(3, Placed(), rules=PLACES, sampling=start)
    assert len(set(map(repr, result.problem.log))) == len(result.problem.log)
    assert x[:5] not in [one[:5] for one in result.problem.log]


@pytest.mark.parametrize("noise", [False, True])
def test_rules_may_change_when_a_journal_is_resumed(tmp_path, noise):
    options = {"journal": tmp_path / "a.jsonl", "noise": noise, "screen": True}
    free = run(36, Cosmetic(checked=False), rules=None, **options)
    with pytest.warns(UserWarning, match="do not fit.*between its steps"):
        ruled = run(72, Cosmetic(checked=False), **options)
    assert len(ruled.problem.log) == 36
    list(map(check, [*ruled.problem.log, *ruled.pop.get("X"), *ruled.archive.front.get("X")]))

    again = run(72, Cosmetic(checked=False), rules=None, **options)
    assert not again.problem.log
    assert again.F.sum(axis=1).min() <= free.F.sum(axis=1).min() + noise
    assert "unused_variables" not in to_frame(evaluations(again.algorithm), again.problem)


def test_rules_may_change_within_a_run():
    algorithm = KCenterNSGA2(12, rules=RULES).setup(Cosmetic(), seed=1)
    for _ in range(4):
        algorithm.next()
    intensify(algorithm, rules=[*RULES, Require(lambda x: x["oil"] >= 0.3)])
    with pytest.warns(UserWarning, match="the test of a Require is not met"):
        algorithm.next()
    for x in [*algorithm.problem.log[48:], *algorithm.pop.get("X"), *algorithm.archive.get("X")]:
        assert x["oil"] >= 0.3


def test_unfinished_designs_follow_an_only_if_that_is_new(tmp_path):
    rules, path = [Step(0, 1)], tmp_path / "a.jsonl"
    algorithm = KCenterNSGA2(12, rules=rules, journal=path).setup(Placed(), seed=1)
    algorithm.ask()
    algorithm.finalize()
    log = run(12, Placed(), rules=[*rules, OnlyIf(5, 0, 1)], journal=path).problem.log
    assert len(log) == len(read_journal(path)) == 12
    assert {x[5] for x in log if x[0] == 0} == {0}


def test_designs_that_are_handed_out_again_have_their_blanks(tmp_path):
    for _ in range(2):
        algorithm = KCenterNSGA2(12, rules=RULES, journal=tmp_path / "a.jsonl").setup(Cosmetic())
        table = to_frame(algorithm.ask(), Cosmetic())
        algorithm.finalize()
    check_blanks(table)


def test_an_unused_choice_is_told_from_its_option_none():
    variables = {
        "on": Binary(),
        "weights": Choice(options=["even", None]),
        "t": Real(bounds=(0, 1)),
    }
    problem = Problem(vars=variables, n_obj=2)
    asked = KCenterNSGA2(20, rules=[OnlyIf("weights", "on", True)]).setup(problem, seed=1).ask()
    designs = list(asked.get("X"))
    assert {(x["on"], x["weights"]) for x in designs} == {(0, "even"), (1, "even"), (1, None)}
    assert list(from_frame(to_frame(asked, problem), problem).get("X")) == designs


def test_narrower_bounds_that_no_old_result_fits_leave_none_on_the_front(tmp_path):
    run(24, Placed(), rules=None, journal=tmp_path / "a.jsonl")
    problem = Placed()
    problem.xu[4] = 1e-3
    with pytest.warns(UserWarning, match="do not fit"):
        result = run(60, problem, rules=None, journal=tmp_path / "a.jsonl")
    assert result.archive.front.get("X")[:, 4].max() <= 1e-3
