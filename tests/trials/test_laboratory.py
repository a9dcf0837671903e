"""Which evaluation is meant: a loop through a spreadsheet, corrections, and further outputs."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.optimize import minimize

import pf_archive_deap
from journalled import FRAMEWORKS, Counted, Elementwise, make_deap, run
from pf_archive import read_journal
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    evaluations,
    from_frame,
    intensify,
    minimize_async,
    to_frame,
)
from pymoo_problems import Holed

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Coating(Problem):
    """Its function is never called."""

    def __init__(self, **options):
        kinds = {"heat": Real(bounds=(0, 1)), "layers": Integer(bounds=(1, 9))}
        super().__init__(vars=kinds | {"resin": Choice(options=["a", "b"])}, n_obj=2, **options)

    def _evaluate(self, *args, **kwargs):
        raise AssertionError


def measure(sheet):
    sheet = sheet.assign(f1=sheet["heat"], f2=1 - sheet["heat"] + sheet["layers"] / 9)
    return sheet.assign(g1=sheet["heat"] - 2) if "g1" in sheet else sheet


class Laboratory:
    def __init__(self, folder, make=KCenterNSGA2, problem=None, **options):
        self.path, self.sheet = folder / "lab.jsonl", folder / "sheet.xlsx"
        self.problem = problem or Coating()
        self.make = lambda: make(6, journal=self.path, **options)

    def day(self, told=None):
        """Tell a sheet, and return the next designs. It knows nothing but the journal."""
        self.algorithm = algorithm = self.make().setup(self.problem, seed=1)
        try:
            if told is not None:
                told.to_excel(self.sheet, index=False)
                algorithm.tell(from_frame(self.sheet, self.problem))
            to_frame(algorithm.ask(), self.problem).to_excel(self.sheet, index=False)
        finally:
            algorithm.finalize()
        return pd.read_excel(self.sheet)

    def read(self):
        return read_journal(self.path)

    def least(self):
        held = self.algorithm.pop, self.algorithm.archive.front, evaluations(self.algorithm)
        return [np.nanmin(one.get("F")) for one in held]


@pytest.fixture
def lab(tmp_path):
    return Laboratory(tmp_path, screen=True)


@pytest.mark.parametrize("options", [{}, {"screen": True}, {"noise": True}], ids=str)
@pytest.mark.parametrize("habit", ["yesterday's", "the whole sheet", "rounded", "no trials"])
def test_each_day_has_six_new_designs(habit, options, tmp_path, rng):
    lab, sheets = Laboratory(tmp_path, **options), []
    for _ in range(5):
        told = pd.concat(sheets if habit == "the whole sheet" else sheets[-1:]) if sheets else None
        asked = lab.day(told.drop(columns="trial") if habit == "no trials" and sheets else told)
        assert asked[["f1", "f2", "feasible", "failure"]].isna().all(axis=None)
        # People may round two designs to one, but the run asks for none that they have measured.
        known = pd.concat([*sheets, asked]).duplicated(["heat", "layers", "resin"])
        assert "noise" in options or not known[-6:].any()
        sheets.append(measure(asked.round(2) if habit == "rounded" else asked))
        sheets[-1]["f2"] += ("noise" in options) * rng.normal(0, 0.01, 6)
    done, held = pd.concat(sheets[:-1]), lab.read()
    assert pd.concat(sheets)["trial"].nunique() == 30
    assert held["trial"].tolist() == done["trial"].tolist()
    assert np.allclose(held[["heat", "f2"]], done[["heat", "f2"]], rtol=1e-14, atol=0)
    assert held["failure"].isna().all()


def test_a_row_without_results_is_under_way_until_nobody_mentions_it(lab):
    first = lab.day()
    second = lab.day(first)
    assert len(second) == 6
    assert set(second["heat"]).isdisjoint(first["heat"])

    third = lab.day(pd.concat([measure(first[:4]), first[4:], second]))
    assert set(third["trial"]).isdisjoint([*first["trial"], *second["trial"]])
    assert lab.day(pd.concat([second, third])).equals(first[4:].reset_index(drop=True))
    assert len(lab.read()) == 4


@pytest.mark.parametrize(
    "make",
    [
        KCenterNSGA2,
        lambda size, **options: KCenterNSGA2(size, screen=True, **options),
        lambda size, **options: KCenterNSGA2(size, noise=True, **options),
        lambda size, journal: intensify(NSGA2(size, archive=KCenterArchive(3)), journal=journal),
    ],
)
@pytest.mark.parametrize("correction", ["a value", "a failure"])
@pytest.mark.parametrize("is_same_process", [False, True])
def test_a_correction_takes_the_old_values_out_of_everything(
    make, correction, is_same_process, tmp_path
):
    lab = Laboratory(tmp_path, make, Holed())
    sheet = lab.day().assign(f1=lambda t: t["x1"], f2=lambda t: 1 - t["x1"], failure=None)
    wrong = sheet.copy()
    wrong.loc[2, ["f1", "f2"]] = -79
    later = lab.day(wrong)
    assert lab.least() == [-79] * 3

    if correction == "a failure":
        sheet = wrong.assign(failure=[None, None, "the sample broke", None, None, None])
    if is_same_process:
        lab.algorithm.tell(from_frame(sheet, lab.problem))
        lab.algorithm.finalize()
    else:
        lab.day(pd.concat([sheet, later]))
    assert min(lab.least()) >= 0
    assert len(lab.algorithm.archive.front) == 6 - (correction == "a failure")
    assert lab.read()["trial"].tolist() == sheet["trial"].tolist()
    assert lab.read()["f1"].min() >= 0


def test_adjusted_settings_can_be_corrected_too(lab):
    sheet = measure(lab.day())
    later = lab.day(sheet)
    sheet.loc[0, "heat"] = 0.123
    lab.day(pd.concat([sheet, later]))
    assert lab.read()["heat"].tolist()[0] == 0.123
    assert len(lab.read()) == 6


@pytest.mark.parametrize("cell", [None, 3, "run 3", "T-0123abcd-3"])
@pytest.mark.parametrize("noise", [False, True])
def test_a_row_without_a_trial_of_this_journal_is_the_users_own(cell, noise, tmp_path):
    lab = Laboratory(tmp_path, noise=noise, problem=Coating(n_ieq_constr=1))
    sheet = measure(lab.day())
    own = sheet[:1].assign(heat=0.5, trial=cell)
    for told in (own, own, own.assign(g1=-7)):
        lab.day(pd.concat([sheet, told]))
    assert lab.read()["g1"].tolist()[6:] == pytest.approx([own["g1"][0], -7] if noise else [-7])
    assert len(evaluations(lab.algorithm)) == len(lab.read())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda sheet: pd.concat([sheet, sheet[:1].assign(f1=9)]), "two different rows name"),
        (lambda sheet: sheet.assign(trial=sheet["trial"] + "00"), "has never asked for"),
    ],
)
def test_a_sheet_that_is_in_doubt_is_refused_whole(change, message, lab):
    sheet = measure(lab.day())
    with pytest.raises(ValueError, match=message):
        lab.day(change(sheet))
    assert len(lab.read()) == 0


def test_a_sheet_that_has_lost_its_senses_reverses_no_result(lab):
    sheet = measure(lab.day()).assign(f1_sense="min", f2_sense="max")
    lab.day(sheet)
    held = lab.read()
    with pytest.raises(ValueError, match="6 results now have the opposite sign in objective 2"):
        lab.day(sheet.drop(columns=["f1_sense", "f2_sense"]))
    assert lab.read().equals(held)

    sheet.loc[:1, "f2"] *= -1
    lab.day(sheet)
    assert (lab.read()["f2"] > 0).tolist() == [True] * 2 + [False] * 4


def test_the_settings_of_an_own_experiment_are_corrected_by_its_trial(lab):
    sheet = measure(lab.day())
    own = sheet[:1].assign(heat=0.5, trial=None)
    lab.day(pd.concat([sheet, own]))
    lab.day(own.assign(heat=0.25, trial=lab.read()["trial"].iloc[-1]))
    assert lab.read()["heat"].tolist()[6:] == [0.25]


def test_a_clone_that_has_inherited_a_trial_corrects_nothing(tmp_path):
    algorithm = KCenterNSGA2(6, journal=tmp_path / "run.jsonl").setup(Holed(), seed=1)
    algorithm.next()
    clone = algorithm.pop[0].copy()
    clone.X, clone.F = np.full(3, 0.5), np.array([9.0, 9.0])
    algorithm.tell(Population.create(clone))
    assert len(read_journal(tmp_path / "run.jsonl")) == 7


def test_without_a_journal_designs_are_found_despite_their_last_digits(tmp_path):
    algorithm = KCenterNSGA2(6, screen=True).setup(problem := Coating(), seed=1)
    for _ in range(3):
        table = to_frame(algorithm.ask(), problem)
        assert "trial" not in table
        algorithm.tell(from_frame(measure(table.assign(heat=table["heat"] * (1 + 4e-15))), problem))
    assert not algorithm.mating.connection.run.table.open


@pytest.mark.parametrize("screen", [False, True])
def test_a_start_table_may_be_corrected_and_extended(screen, tmp_path, rng):
    def solve(table):
        problem, path = Elementwise(function := Counted()), tmp_path / "run.jsonl"
        algorithm = KCenterNSGA2(
            6, sampling=from_frame(table, problem), screen=screen, journal=path
        )
        return minimize(problem, algorithm, ("n_eval", 13), seed=1), function.calls

    table = pd.DataFrame(rng.random((8, 3)), columns=["x1", "x2", "x3"])
    table = table.assign(f1=table["x1"], f2=[-79, *(1 - table["x1"][1:7]), None])
    table.loc[7, "f1"] = None
    assert solve(table)[0].F.min() == -79

    table.loc[0, "f2"] = 0.79
    table.loc[7, "x1"] = 0.25
    result, calls = solve(table)
    assert min(result.F.min(), result.archive.front.get("F").min()) >= 0
    assert calls == [tuple(table.iloc[7, :3])]
    assert solve(table)[1] == []


def test_a_start_of_the_journals_own_rows_leaves_the_budget_spent(tmp_path):
    problem, path = Holed(), tmp_path / "run.jsonl"
    minimize(problem, KCenterNSGA2(8, journal=path), ("n_eval", 24))
    start = from_frame(read_journal(path), problem)
    result = minimize(problem, KCenterNSGA2(8, sampling=start, journal=path), ("n_eval", 32))
    assert len(read_journal(path)) == result.algorithm.evaluator.n_eval == 32


def test_the_rows_of_a_sheet_count_against_the_budget_at_once(lab):
    sheet = lab.day()
    for day in (1, 2):
        sheet = lab.day(measure(sheet))
        assert lab.algorithm.evaluator.n_eval == 6 * day


def test_a_state_that_has_kept_its_evaluations_goes_on_keeping_them():
    setup, state = make_deap(Counted()), KCenterState()
    eaKCenter(*setup, 10, 4, 0.6, 0.4, 2, verbose=False, state=state, workers=1)
    eaKCenter(*setup, 10, 6, 0.6, 0.4, 3, verbose=False, state=state)
    assert len(state.evaluations) == 36


def test_a_journal_that_joins_a_run_later_gets_its_results(tmp_path):
    setup, state, path = make_deap(Counted()), KCenterState(), tmp_path / "run.jsonl"
    for journal in (True, path, None, path):
        eaKCenter(*setup, 10, 10, 0.6, 0.4, 1, verbose=False, state=state, journal=journal)
    assert len(read_journal(path)) == len(state.evaluations) == 50


@pytest.mark.parametrize("share", [0, 0.8])
def test_a_journal_changes_no_search(share, tmp_path):
    results = [
        minimize(Holed(), intensify(NSGA2(10), share=share, journal=journal), ("n_gen", 9), seed=1)
        for journal in (None, True, tmp_path / "run.jsonl")
    ]
    assert len({result.X.tobytes() for result in results}) == 1


@pytest.mark.parametrize("settings", [(0, 0.6, 0.4), (10, 0, 0)])
def test_workers_breed_nothing_where_batches_do_not(settings):
    logbooks = [
        eaKCenter(*make_deap(Counted()), 10, *settings, 3, verbose=False, **staff)[1]
        for staff in ({}, {"workers": 1})
    ]
    assert [one.select("gen", "nevals") for one in logbooks] == [([0, 1, 2, 3], [10, 0, 0, 0])] * 2


def describe(x):
    outputs = {"folder": Path("cases", "a"), "modes": [1.0] * (2 + (x > 0.5)), "mesh": {"cells": 7}}
    return outputs | ({"warning": "coarse"} if x > 0.5 else {})


class Verbose(ElementwiseProblem):
    def _evaluate(self, x, out, *args, **kwargs):
        out.update(describe(x[0]), F=[x[0], 1 - x[0]])


def evaluate_verbosely(individual):
    vars(individual).pop("warning", None)
    vars(individual).update(describe(individual[0]))
    return individual[0], 1 - individual[0]


@pytest.mark.parametrize("mode", ["plain", "journal", "resumed", "workers"])
@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_further_outputs_are_kept_in_every_mode(framework, mode, tmp_path):
    journal = None if mode == "plain" else tmp_path / "run.jsonl"
    staff = {"workers": 1} if mode == "workers" else {}
    for _ in range(1 + (mode == "resumed")):
        if framework == "pymoo":
            problem, solve = (
                Verbose(n_var=1, n_obj=2, xl=0, xu=1),
                minimize_async if staff else minimize,
            )
            result = solve(
                problem, KCenterNSGA2(10, journal=journal), ("n_gen", 2), seed=1, **staff
            )
            table = to_frame(result.pop, problem)
        else:
            options = {"verbose": False, "journal": journal, **staff}
            population, _ = eaKCenter(
                *make_deap(evaluate_verbosely), 10, 10, 0.6, 0.4, 1, **options
            )
            table = pf_archive_deap.to_frame(population)
    for frame in [table] + ([read_journal(journal)] if journal else []):
        frame.to_excel(tmp_path / "results.xlsx")
        for row in frame.to_dict("records"):
            expected = describe(row["x1"]) | {"folder": str(Path("cases", "a"))}
            assert {name: row[name] for name in expected} == expected
            assert pd.isna(row["warning"]) == ("warning" not in expected)


def test_further_columns_of_a_start_table_are_kept(tmp_path):
    table = pd.DataFrame({"x1": [0.1, 0.9], "x2": 0.5, "x3": 0.5, "f1": [1, None], "f2": [1, None]})
    table = table.assign(operator=["A", "B"], X=["left", "right"], rank=[7, 8], trial=[1, 2])
    algorithm = KCenterNSGA2(6, sampling=from_frame(table, Holed()), journal=tmp_path / "run.jsonl")
    result = minimize(Holed(), algorithm, ("n_gen", 2), seed=1)
    for held in (
        read_journal(tmp_path / "run.jsonl"),
        to_frame(evaluations(result.algorithm), Holed()),
    ):
        held = held.rename(columns={"trial": "ours", "own_trial": "trial"})
        columns = ["operator", "X", "rank", "trial"]
        assert held[columns][:2].to_numpy().tolist() == table[columns].to_numpy().tolist()
        assert held["operator"][2:].isna().all()


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_the_work_on_a_journalled_batch_is_linear(framework, tmp_path, monkeypatch):
    def count_lines(size):
        lines = []
        monkeypatch.setattr("journalled.SIZE", size)
        sys.settrace(trace := lambda *event: lines.append(None) or trace)
        try:
            run(framework, Counted(), 0, journal=tmp_path / f"{size}.jsonl")
        finally:
            sys.settrace(None)
        return len(lines)

    count_lines(20)
    assert count_lines(400) < 4.4 * count_lines(100)
