"""`from_frame`, on CSV files as people and spreadsheets save them."""

import io

import numpy as np
import pandas as pd
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize

from pf_archive_pymoo import KCenterNSGA2, evaluations, from_frame

NAMES = {"objectives": ["cost", "mass"], "constraints": ["stress"]}
CLEAN = """\
depth,ribs,coated,alloy,limit,cost,mass,stress
0.25,3,True,steel,5,1200.5,2.5,-0.5
1.5,0,False,Ti 64,,900,3.25,0.125
0.75,12,True,steel,0.5,,,
"""
DESIGNS = [
    {"depth": 0.25, "ribs": 3, "coated": True, "alloy": "steel", "limit": 5},
    {"depth": 1.5, "ribs": 0, "coated": False, "alloy": "Ti 64", "limit": None},
    {"depth": 0.75, "ribs": 12, "coated": True, "alloy": "steel", "limit": 0.5},
]


class Part(ElementwiseProblem):
    def __init__(self):
        variables = {
            "depth": Real(bounds=(0, 2)),
            "ribs": Integer(bounds=(0, 20)),
            "coated": Binary(),
            "alloy": Choice(options=["steel", "Ti 64"]),
            "limit": Choice(options=[None, 5, 0.5]),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["G"] = [1000 * x["depth"], 4 - x["depth"]], x["ribs"] - 15


def read(text, **options):
    return from_frame(pd.read_csv(io.BytesIO(text.encode()), **options), Part(), **NAMES)


def change(*pairs):
    text = CLEAN
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def map_rows(function):
    return "".join(",".join(function(line.split(","))) + "\n" for line in CLEAN.splitlines())


UNTIDY = {
    "clean": CLEAN,
    "saved by Excel": "\ufeff" + change("\n", "\r\n", "True", "TRUE", "False", "FALSE"),
    "columns reversed": map_rows(reversed),
    "padded": map_rows(lambda cells: [f" {cell}\xa0" for cell in cells]),
    "upper case": CLEAN.upper(),
    "quoted": map_rows(lambda cells: [f'"{cell}"' for cell in cells]),
    "extra columns": map_rows(lambda cells: ["note", *cells, "", ""]),
    "empty rows": change("\n1.5", "\n,,,,,,,\n\n , ,,,,,,\n1.5") + ",,,,,,,\n",
    "integers as floats": change(",3,", ",3.0,", ",12,", ",1.2E+01,", "steel,5", "steel,5.00"),
    "words and digits": change("3,True", "3,yes", "False", "0"),
    "typographic minus": change("-0.5", "\N{MINUS SIGN}0.5"),
    "None spelt out": change("Ti 64,", "Ti 64,None"),
}


@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"keep_default_na": False}])
@pytest.mark.parametrize("kind", UNTIDY)
def test_an_untidy_table_gives_the_start_of_a_clean_one(kind, options):
    start = read(UNTIDY[kind], **options)
    assert [one.X for one in start] == DESIGNS
    for individual, design in zip(start, DESIGNS, strict=True):
        assert list(map(type, individual.X.values())) == list(map(type, design.values()))
    assert start[:2].get("F").tolist() == [[1200.5, 2.5], [900, 3.25]]
    assert start[:2].get("G").tolist() == [[-0.5], [0.125]]
    assert not start[2].evaluated


def test_a_variable_may_be_the_index():
    assert [one.X for one in read(CLEAN, index_col=0)] == DESIGNS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (change("0.25", '"0,25"'), "column 'depth' holds '0,25' in row 0.*decimal=','"),
        (change("1200.5", '"1,200"'), "column 'cost' holds '1,200' in row 0.*thousands="),
        (change(",", ";"), "no column 'depth'.*sep=';'"),
        ("Trials of March,,,,,,,\n" + CLEAN, "no column 'depth'.*skiprows="),
        ("sep=,\n" + CLEAN, "no column 'depth'.*skiprows=1 and sep="),
        ("sep=;\n" + change(",", ";"), "no column 'depth'.*skiprows=1 and sep="),
        (change("mass", "weight"), "no column 'mass'.*objectives="),
        (change("stress", "g"), "no column 'stress'.*constraints="),
        (change("ribs", "fins"), "no column 'ribs'.*rename"),
        (map_rows(lambda cells: [*cells, cells[1].title()]), "'ribs' and 'Ribs' could both"),
        (map_rows(lambda cells: [*cells, cells[1]]), "'ribs' and 'ribs.1' could both"),
        (change(",12,", ",2.5,"), "column 'ribs' holds 2.5 in row 2.*an integer"),
        (change("1.5,0", ",0"), "column 'depth' is blank in row 1.*fill it in"),
        (change("False", "maybe"), "column 'coated' holds 'maybe' in row 1.*true or false"),
        (change("Ti 64", "brass"), "column 'alloy' holds 'brass' in row 1.*none of"),
        (change("3.25", ""), "column 'mass' is blank in row 1, which has other results"),
        (change("3.25", "#DIV/0!"), "column 'mass' holds '#DIV/0!' in row 1.*no number"),
        (CLEAN.splitlines()[0], "no row"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_way_out(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_the_way_out_of_a_decimal_comma_works():
    start = read(change(",", ";", ".", ","), sep=";", decimal=",")
    assert [one.X for one in start] == DESIGNS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("screen", [False, True])
def test_only_rows_without_results_are_evaluated(screen):
    algorithm = KCenterNSGA2(5, sampling=read(CLEAN), screen=screen, journal=True)
    result = minimize(Part(), algorithm, ("n_gen", 3), seed=1)
    everyone = evaluations(result.algorithm)
    assert result.algorithm.evaluator.n_eval == 11
    assert everyone[:3].get("F").tolist() == [[1200.5, 2.5], [900, 3.25], [750, 3.25]]


@pytest.mark.parametrize("reason", ["it diverged", 137, True])
def test_a_reason_marks_a_failure_but_not_beside_results(reason):
    frame = pd.read_csv(io.StringIO(CLEAN)).assign(failure=["no", 0, reason])
    assert from_frame(frame, Part(), **NAMES).get("failure").tolist() == [None, None, str(reason)]
    with pytest.raises(ValueError, match=r"'failure' holds .* in row 0, which has all its results"):
        from_frame(frame.assign(failure=reason), Part(), **NAMES)


def test_signs_of_another_problem_are_refused():
    frame = pd.DataFrame({"x1": [0, 1], "f1": [0, 1], "f2": [0, 1], "Feasible": ["FALSE", "TRUE"]})
    problem = Problem(n_var=1, n_obj=2, xl=0, xu=1)
    with pytest.raises(
        ValueError, match=r"'Feasible' holds 'FALSE' in row 0, but .* no constraint"
    ):
        from_frame(frame, problem)
    with pytest.raises(ValueError, match="has a column 'x2', but the problem has 1 variables"):
        from_frame(frame[1:].assign(x2=0), problem)


def test_a_table_of_designs_alone_is_all_to_be_evaluated():
    start = read(map_rows(lambda cells: cells[:5]))
    assert [one.X for one in start] == DESIGNS
    assert not any(one.evaluated for one in start)


@pytest.mark.parametrize(("vtype", "kind"), [(float, "f"), (int, "i"), (bool, "b")])
def test_an_array_has_the_problems_type(vtype, kind):
    frame = pd.DataFrame({"X2": ["1", "0"], "x1": [0.0, 1.0], "F1": [1, 2], "f2": [4, 3]})
    start = from_frame(frame, Problem(n_var=2, n_obj=2, xl=0, xu=1, vtype=vtype))
    assert start.get("X").dtype.kind == kind
    assert np.array_equal(start.get("X"), [[0, 1], [1, 0]])


def test_other_arguments_are_refused():
    with pytest.raises(TypeError, match="or the path of a CSV or xlsx file, not a list"):
        from_frame(DESIGNS, Part())
    with pytest.raises(ValueError, match="objectives= has 1 names, but there are 2"):
        from_frame(pd.DataFrame(), Part(), objectives=["cost"])
