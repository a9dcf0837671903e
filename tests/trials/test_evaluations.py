import pickle

import numpy as np

from pf_archive._trials.evaluations import append_results, find_in_table
from toy_host import box, make_host, members

READER = make_host(box(2)).reader


def append(table, *points):
    return append_results(table, members(points), np.ones(len(points), bool), READER)


def holds(table, point):
    return find_in_table(table, members([point]), READER).item()


def test_two_copies_of_a_run_add_to_their_table_independently():
    common = append(append(None, (0, 1), (1, 0)), (0.5, 0.5))
    left, right = append(common, (0.2, 0.8)), append(common, (0.7, 0.3))
    assert common.size == 3
    assert left.X[3:].tolist() == [[0.2, 0.8]]
    assert right.X[3:].tolist() == [[0.7, 0.3]]
    assert [holds(table, (0.2, 0.8)) for table in (common, left, right)] == [False, True, False]


def test_adding_rows_one_by_one_copies_the_table_only_a_few_times():
    table, copies = append(None, (0, 0)), 0
    for step in range(1, 1000):
        longer = append(table, (step, step))
        copies += not np.shares_memory(longer.X, table.X)
        table = longer
    assert copies <= 10
    assert table.X[:, 0].tolist() == list(range(1000))


def test_a_pickled_table_has_its_own_rows_alone_and_goes_on():
    table = append(append(None, (0, 1)), (1, 0))
    append(table, (0.5, 0.5))
    loaded = append(pickle.loads(pickle.dumps(table)), (0.1, 0.9))
    assert loaded.X.tolist() == [[0, 1], [1, 0], [0.1, 0.9]]
    assert holds(loaded, (1, 0))
    assert not holds(loaded, (0.5, 0.5))
