"""A table means the same wherever it has been, and offers no failed, infeasible or lucky row."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from journalled import FRAMEWORKS, Counted, run
from pf_archive import cluster, cost_table, plot, read_journal, select, shortlist
from pf_archive_pymoo import from_frame, to_frame

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PROBLEM, NAMES = Problem(n_var=1, n_obj=2, xl=0, xu=1), ["profit", "waste"]
X = np.linspace(0.125, 1, 8)[:, None]
F = np.hstack([-8 * X, X**2])
POPULATION = Population.new(X=X, F=F)


def make_table(rows=slice(None)):
    return to_frame(POPULATION[rows], PROBLEM, objectives=NAMES, maximize=[True, False])


def through_csv(table, folder):
    table.to_csv(folder / "table.csv", index=False)
    return pd.read_csv(folder / "table.csv")


def through_xlsx(table, folder):
    table.to_excel(folder / "table.xlsx", index=False)
    return pd.read_excel(folder / "table.xlsx")


def add_own_rows(table, folder):
    own = pd.DataFrame({"x1": X[5:, 0], "profit": -F[5:, 0], "waste": F[5:, 1]})
    return pd.concat([table[:5], own], ignore_index=True)


def add_notes(table, folder):
    return table.merge(pd.DataFrame({"x1": X[:, 0], "note": "seen"}), on="x1")


@pytest.mark.parametrize("travel", [through_csv, through_xlsx, add_own_rows, add_notes])
def test_the_senses_go_with_the_rows(travel, tmp_path):
    table = travel(make_table(), tmp_path)
    assert np.array_equal(from_frame(table, PROBLEM, NAMES).get("F"), F)
    expected = cluster(F, 3).representatives.tolist()
    assert shortlist(table, 3).options.index.tolist() == expected
    assert cluster(table, 3).representatives.tolist() == expected
    assert select(table, 3).tolist() == select(F, 3).tolist()


def test_a_merge_of_two_runs_keeps_the_senses_of_both():
    table = make_table().merge(make_table(), on="x1")
    assert len(shortlist(table, 8, objectives=["profit_y", "waste_x"]).options) == 8


def test_a_selection_of_columns_and_a_shortlists_front_keep_them_too():
    expected = cost_table(F, 4).costs
    assert np.array_equal(cost_table(make_table()[NAMES], 4).costs, expected)
    assert np.array_equal(cost_table(shortlist(make_table(), 3).F, 4).costs, expected)


def test_parts_with_other_senses_are_refused():
    negated = to_frame(POPULATION[5:], PROBLEM, objectives=NAMES)
    other = to_frame(POPULATION[5:], PROBLEM, objectives=NAMES, maximize=[False, True])
    for part, message in ((negated, "still negated"), (other, "need one sense")):
        with pytest.raises(ValueError, match=f"column 'profit_sense'.*{message}"):
            from_frame(pd.concat([make_table(slice(5)), part]), PROBLEM, NAMES)


def test_a_table_without_a_maximised_objective_has_no_such_columns():
    assert list(to_frame(POPULATION, PROBLEM).columns) == ["x1", "f1", "f2", "feasible"]
    assert make_table().iloc[0, -2:].to_dict() == {"profit_sense": "max", "waste_sense": "min"}


def make_plain_table(columns):
    return pd.DataFrame({"f1": [0, 1, 2], "f2": [0, 2, 1]} | columns)


@pytest.mark.parametrize(
    "columns",
    [
        {"g1": [5, -1, 0]},
        {"G1": [-1, -1, -1], "g2": [None, -1, -1]},
        {"h1": [-0.5, 1e-5, 0]},
        {"failure": ["it diverged", None, "n/a"]},
        {"Failed?": [True, False, False]},
        {"Feasible?": ["no", "yes", "Yes"]},
        {"is_feasible": [0, 1, 1]},
        {"design is feasible": [False, True, True]},
        {"infeasible": [True, False, False]},
        {"feasible_x": [True, True, None], "feasible_y": [False, None, True]},
        {"feasible": [None, True, True], "g1": [5, -1, -1]},
    ],
    ids=str,
)
def test_a_failed_or_infeasible_row_is_no_option(columns):
    assert shortlist(make_plain_table(columns), 2).options.index.tolist() == [1, 2]


@pytest.mark.parametrize(
    "columns",
    [{"failure rate": [0.5, 0, 0]}, {"feasible": True, "h1": [3, 4, 5], "g1": [1, 2, 3]}],
    ids=str,
)
def test_a_column_that_only_looks_like_a_mark_is_left_alone(columns):
    assert shortlist(make_plain_table(columns), 1).options.index.tolist() == [0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"feasible": True, "g1": [5, -1, -1]}, "'g1' holds 5 in row 0, which is marked as"),
        ({"failure": [0.5, 0, 0]}, "'failure' holds 0.5 in row 0.*rename"),
        ({"Feasible?": ["nein", "ja", "ja"]}, r"'Feasible\?' holds 'nein'"),
        ({"feasible": [None, True, False]}, "'feasible' is blank in row 0"),
        ({"h1": [3, 4, 5]}, r"none of .* \['h1'\] decide that"),
    ],
)
def test_a_mark_that_is_in_doubt_is_refused(columns, message):
    with pytest.raises(ValueError, match=message):
        shortlist(make_plain_table(columns), 2)


def test_constraints_may_be_named():
    table = make_plain_table({"stress": [5, -1, 0], "h1": [3, 4, 5]})
    assert shortlist(table, 2, constraints=["stress"]).options.index.tolist() == [1, 2]
    assert shortlist(table, 1, constraints=[]).options.index.tolist() == [0]


def test_the_warning_counts_every_feasible_result():
    with pytest.warns(UserWarning, match="1 of the 4 feasible results"):
        shortlist(pd.DataFrame({"f1": [1, 1, 1, 2], "f2": [1, 1, 1, 2]}), 2)


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_the_measurements_of_a_noisy_journal_pass_for_no_results(framework, tmp_path):
    path, function = tmp_path / "run.jsonl", Counted(noise=0.1)
    first = run(framework, function, noise=True, journal=path)
    for table in (read_journal(path), through_csv(read_journal(path)[:5], tmp_path)):
        with pytest.raises(ValueError, match=r"'single_measurement'.*luckiest.*noise=True"):
            shortlist(table, 3)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=r"that of a noisy run.*give it noise=True"):
        run(framework, function, 6, journal=path)
    assert path.read_bytes() == before
    again = run(framework, unused := Counted(noise=0.1), noise=True, journal=path)
    assert (again.evaluated, unused.calls) == (first.evaluated, [])
    assert first.evaluated == function.calls


@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_a_run_that_repeats_by_the_users_wish_resumes(framework, tmp_path):
    options = {"journal": tmp_path / "run.jsonl", "eliminate_duplicates": False, "intensify": False}
    run(framework, Counted(noise=0.1), 8, n_var=2, **options)
    assert "single_measurement" in read_journal(options["journal"])
    assert len(run(framework, Counted(noise=0.1), 9, n_var=2, **options).evaluated) == 100


def test_a_failures_message_can_be_saved(tmp_path):
    population = Population.new(X=X[:1], F=np.full((1, 2), np.nan))
    population[0].data["failure"] = "\x1b[1;31mno mesh\x1b[0m\x00 in caf\udce9"
    for travel in (through_csv, through_xlsx):
        table = travel(to_frame(population, PROBLEM), tmp_path)
        assert table["failure"].tolist() == ["no mesh in caf\\udce9"]


def test_a_users_own_column_of_errors_is_left_alone():
    table = make_plain_table({"f1_error": "sensor drift", "f2_error": 0.1})
    assert shortlist(table, 1).options["f1_error"].tolist() == ["sensor drift"]


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_users_text_stays_text_in_every_picture(objectives, rng):
    names = ["cost ($) per unit ($)", "capex_$_per_opex_$", "$^$", "$a$"][:objectives]
    table = pd.DataFrame(rng.dirichlet(np.ones(objectives), 20), columns=names)
    two = shortlist(table, 2, objectives=names)
    two.options["option"] = ["$5 to $10", "$_$"]
    for ax in (two.plot(), plot.gaps([F], label="$_$")):
        ax.figure.canvas.draw()
        texts = [one for one in ax.figure.findobj(Text) if "$" in one.get_text()]
        assert texts
        assert not any(text.get_parse_math() for text in texts)
    pyplot.close("all")
