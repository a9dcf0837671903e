import copy
import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import oracles
from pf_archive import KCenterArchiver
from pf_archive_pymoo import KCenterArchive
from pymoo_problems import Holed, evaluated, run


@pytest.mark.parametrize("flaw", [None, "constrained", "nan"])
def test_holds_the_feasible_front_and_never_changes_the_run(flaw):
    result, plain = (
        run(Holed(flaw), NSGA2(20, archive=KCenterArchive(5))),
        run(Holed(flaw), NSGA2(20)),
    )
    for name in ("X", "rank", "crowding"):
        np.testing.assert_array_equal(result.pop.get(name), plain.pop.get(name))
    seen = result.algorithm.callback.seen
    front = oracles.nondominated(seen.get("F")[seen.get("feas")])
    assert np.array_equal(result.archive.front.get("F"), front)
    assert np.array_equal(result.archive.get("F"), front[KCenterArchiver().choose(front, 5)])
    assert np.array_equal(
        Holed(flaw).evaluate(result.archive.get("X"), return_values_of=["F"]),
        result.archive.get("F"),
    )


def test_reads_like_a_population_of_copies():
    pop, archive = evaluated([(0, 4), (1, 1), (4, 0)]), KCenterArchive(2)
    assert len(archive) == 0
    assert archive.add(pop) is archive
    archive.add(evaluated([(2, 2)])[0])
    pop[0].X[:] = archive[1].X[:] = 9
    for twin in (archive, copy.deepcopy(archive), pickle.loads(pickle.dumps(archive))):
        assert (len(twin), len(twin.front), len(twin[:1])) == (2, 3, 1)
        assert [one.X[0] for one in twin] == [0, 2]
        assert twin[-1].F.tolist() == [4, 0]
    copy.deepcopy(archive).add(evaluated([(-1, -1)]))
    assert len(archive.front) == 3


def test_copies_share_only_further_outputs_with_what_is_stored():
    pop, model = evaluated([(0, 1)], G=np.array([[-1.0]])), object()
    pop[0].X = np.array([[1], None], dtype=object)
    pop[0].set("model", model)
    archive = KCenterArchive(2).add(pop)
    for one in (pop[0], archive[0], archive.front[0], next(iter(archive)), np.asarray(archive)[0]):
        one.X[0].append(9)
        one.set("model", None)
        one.G[:] = one.F[:] = one.CV[:] = 9
    held = archive[0]
    assert (held.X[0], held.get("model"), held.G[0], held.F[0], held.cv) == ([1], model, -1, 0, 0)


def test_what_is_set_shows_until_the_next_add_and_is_not_stored():
    archive = KCenterArchive(2).add(evaluated([(0, 1), (1, 0)]))
    archive.set("label", ["a", "b"])
    assert archive.get("label").tolist() == ["a", "b"]
    assert not archive.front.has("label")
    assert not archive.add(evaluated([(2, 2)])).has("label")


def test_offers_the_least_infeasible_until_one_is_feasible():
    archive = KCenterArchive(3)
    archive.add(evaluated([(0, 0), (1, 1), (np.nan, 0)], G=np.array([[3.0], [2], [1]])))
    assert archive.get("F").tolist() == [[1, 1]]
    archive.add(evaluated([(0, 0), (5, 5)], G=np.array([[0.5], [0]])))
    assert archive.get("F").tolist() == [[5, 5]]


def test_one_objective_is_refused_in_the_first_generation():
    with pytest.raises(ValueError, match="1 objective"):
        run(Holed(n_obj=1), NSGA2(10, archive=KCenterArchive(3)), 1)
