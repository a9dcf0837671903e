"""`from_frame` and `shortlist` on files that are given by their path."""

import datetime

import pandas as pd
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Choice, Integer, Real

from pf_archive import cluster, shortlist
from pf_archive_pymoo import from_frame

NAMES = ["cost", "PM2.5"]
CLEAN = """\
depth,ribs,alloy,cost,PM2.5,PM2,note
0.25,3,1.10,1200.5,2.5,7,007
1.5,0,None,900,3.25,7,012
0.75,12,1.1,1500.25,-0.5,7,013
"""
SEMICOLONS = CLEAN.replace(",", ";")
DESIGNS = [
    {"depth": 0.25, "ribs": 3, "alloy": "1.10"},
    {"depth": 1.5, "ribs": 0, "alloy": "None"},
    {"depth": 0.75, "ribs": 12, "alloy": "1.1"},
]
RESULTS = [[1200.5, 2.5], [900, 3.25], [1500.25, -0.5]]
PROBLEM = ElementwiseProblem(
    vars={
        "depth": Real(bounds=(0, 2)),
        "ribs": Integer(bounds=(0, 20)),
        "alloy": Choice(options=["1.1", "1.10", "None"]),
    },
    n_obj=2,
)
HEADER, *ROWS = CLEAN.splitlines()
SAVED = {
    "clean": CLEAN,
    "by Excel": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "rows end in a separator": "\n".join([HEADER, *(row + "," for row in ROWS)]),
    "a title": "Trials of March, second batch\n\n" + SEMICOLONS,
    "a line that names the separator": "sep=;\n" + SEMICOLONS,
    "empty rows": "\n".join([HEADER, "", ROWS[0], ",,,,,,", *ROWS[1:], "  "]),
    "decimal commas": SEMICOLONS.replace(".", ",").replace("PM2,5", "PM2.5"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("1500.25", '"1,500.25"'),
    "a negative in brackets": CLEAN.replace("-0.5", "(0.5)"),
    "a currency": CLEAN.replace(",1200", ",$1200").replace(",900", ",$900").replace(",15", ",$15"),
    "a row of units": "\n".join([HEADER, "mm,-,,EUR,ug/m3,,", *ROWS]),
    "a code fence": f"```csv\n{CLEAN}```\n",
}


def check(path):
    start = from_frame(path, PROBLEM, NAMES)
    assert [one.X for one in start] == DESIGNS
    assert start.get("F").tolist() == RESULTS
    options = shortlist(path, 3, objectives=NAMES).options
    assert options.index.tolist() == [1, 0, 2]
    assert options.sort_index()[NAMES].to_numpy().tolist() == RESULTS
    assert options["note"].tolist() == ["012", "007", "013"]


@pytest.mark.parametrize("kind", SAVED)
def test_a_csv_file_as_people_save_it(kind, tmp_path):
    (tmp_path / "trials.CSV").write_bytes(SAVED[kind].encode())
    check(tmp_path / "trials.CSV")


def test_a_workbook_with_a_cover_and_a_title(tmp_path):
    table = pd.DataFrame(DESIGNS).join(pd.DataFrame(RESULTS, columns=NAMES))
    table["note"] = ["007", "012", "013"]
    with pd.ExcelWriter(path := tmp_path / "trials.xlsx") as book:
        pd.DataFrame({"Trials of March": []}).to_excel(book, sheet_name="cover")
        table.to_excel(book, sheet_name="March", startrow=2, startcol=1)
    check(str(path))
    with pd.ExcelWriter(path, mode="a") as book:
        table.to_excel(book, sheet_name="April")
    with pytest.raises(ValueError, match=r"sheets \['March', 'April'\].*sheet_name="):
        check(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        ("f1,f2,note\n1,2,Maß\n".encode("cp1252"), "no text in UTF-8; save it as"),
        (b"f1;f2\n1,200;3\n900;4\n", "column 'f1' holds '1,200' in row 2.*decimal comma"),
        (b"f1;f2\n1,5;3.5\n", "column 'f1' holds '1,5' in row 2"),
        (b"f1,f2\n1,2\n1,5,2,5\n", "row 3 of .* more cells than its header"),
        ("f1,f2\n$1,2\n€2,1\n".encode(), "column 'f1' holds '.1' in row 2"),
        (b"f1,f2,f1\n1,2,3\n", "could both be 'f1'"),
    ],
)
def test_what_is_ambiguous_is_refused(content, message, tmp_path):
    (tmp_path / "trials.csv").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        shortlist(tmp_path / "trials.csv", 1)


def test_points_separate_thousands_where_commas_are_decimal(tmp_path):
    (tmp_path / "trials.csv").write_text("f1;f2\n1.200;0,5\n950;0,75\n")
    assert shortlist(tmp_path / "trials.csv", 2).options["f1"].tolist() == [950, 1200]


def test_a_frame_that_pandas_has_shifted_is_refused(tmp_path):
    (tmp_path / "trials.csv").write_text("x1,f1,f2,g1\n0.5,1,2,-1,\n0.25,2,1,-1,\n")
    with pytest.raises(ValueError, match=r"seem shifted.*pass the path"):
        shortlist(pd.read_csv(tmp_path / "trials.csv"), 1)


def test_a_header_with_a_point_repeats_no_other():
    table = pd.DataFrame({"PM2": [1, 2], "PM2.5": [5, 5], "cost": [2, 1]})
    assert len(shortlist(table, 2, objectives=["PM2", "cost"]).options) == 2
    with pytest.raises(ValueError, match="no column 'PM2'"):
        shortlist(table.drop(columns="PM2"), 2, objectives=["PM2", "cost"])


def test_durations_are_seconds(tmp_path):
    seconds = [0.5, 9000, 90_000]
    durations = [datetime.timedelta(seconds=one) for one in seconds]
    table = pd.DataFrame({"x1": [0, 0.5, 1], "f1": durations, "f2": [3, 2, 1]})
    table.to_csv(tmp_path / "trials.csv")
    for source in (table, tmp_path / "trials.csv"):
        assert shortlist(source, 3).F["f1"].tolist() == seconds
        start = from_frame(source, Problem(n_var=1, n_obj=2, xl=0, xu=1))
        assert start.get("F")[:, 0].tolist() == seconds
    assert cluster(table[["f1", "f2"]], 3).centers[:, 0].tolist() == seconds
