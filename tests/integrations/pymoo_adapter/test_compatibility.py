"""Every cell of the table in docs/pymoo.md, by a real run."""

from pathlib import Path

import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

import oracles
from pf_archive_pymoo import KCenterArchive, KCenterSurvival, intensification_reports, intensify
from pymoo_hosts import HOSTS, host
from pymoo_problems import Holed, Mixed, run


def documented():
    page = (Path(__file__).parents[3] / "docs" / "pymoo.md").read_text(encoding="utf-8")
    lines = page.partition("## Which algorithms take what")[2].splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line[:1] == "|"]
    return {name: cells for names, *cells in rows[2:] for name in names.split(", ")}


TABLE = documented()
every_host = pytest.mark.parametrize("name", HOSTS)


def make(name, **options):
    algorithm, arguments = host(name)
    if name == "MixedVariableGA":
        options.setdefault("survival", RankAndCrowding())
    return algorithm(**arguments, **options)


def solve(name, algorithm):
    return run(Mixed() if name == "MixedVariableGA" else Holed(), algorithm, 8)


def test_the_table_lists_every_host():
    assert set(TABLE) == set(HOSTS)


@every_host
def test_survival(name):
    cell = TABLE[name][0]
    if cell in ("yes", "ignored"):
        algorithm = make(name, survival=KCenterSurvival())
    else:
        algorithm = make(name)
        algorithm.survival = KCenterSurvival()
    if cell == "error":
        with pytest.raises((TypeError, AttributeError), match=f"{name} cannot use KCenterSurvival"):
            solve(name, algorithm)
    else:
        result = solve(name, algorithm)
        assert (result.pop[0].get("isolated") is None) == (cell == "ignored")
        assert (oracles.ranks(result.F) == 0).all()


@every_host
def test_archive(name):
    result = solve(name, make(name, archive=KCenterArchive(5)))
    assert isinstance(result.archive, KCenterArchive) == (TABLE[name][1] != "ignored")
    if TABLE[name][1] == "first generation only":
        first = result.algorithm.callback.generations[0].get("F")
        assert np.array_equal(result.archive.front.get("F"), oracles.nondominated(first))
    if TABLE[name][1] == "yes":
        assert result.archive.get("F").shape == (5, 2)
        assert (result.archive.get("F").min(axis=0) <= result.F.min(axis=0)).all()


@every_host
def test_intensification(name):
    if TABLE[name][2] == "error":
        with pytest.raises(TypeError, match=f"{name} cannot be intensified: it"):
            intensify(make(name))
        return
    ours, stock = solve(name, intensify(make(name))), solve(name, make(name))
    assert any(report.children for report in intensification_reports(ours.algorithm))
    assert ours.algorithm.evaluator.n_eval == stock.algorithm.evaluator.n_eval
    assert np.isfinite(ours.F).all()
