import copy
import pickle

import numpy as np

import pf_archive._stored.kinds  # noqa: F401
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.events import Asked, Ended
from pf_archive._trials.table import Blocks, Table
from pf_archive._trials.trial import ASKED, DONE, TOLD, Trial, read_tag, write_tag
from toy_host import box, make_host, members

READER = make_host(box(2)).reader


def end(table, numbers, individual="first"):
    table.apply(Ended([Trial(number, individual, DONE, 0, None, TOLD) for number in numbers]))


def test_a_copy_shares_the_old_results_and_goes_on_by_itself():
    table = Table(results=Blocks())
    end(table, range(2000))
    twin = copy.copy(table)
    assert twin.results.blocks[0] is table.results.blocks[0]
    end(twin, [7, 1999, 2000], "second")
    assert [one.individual for one in table.results] == ["first"] * 2000
    assert [one.number for one in twin.results if one.individual == "second"] == [7, 1999, 2000]
    assert [one.number for one in pickle.loads(pickle.dumps(twin)).results] == list(range(2001))


def test_a_cheap_table_keeps_only_its_open_trials():
    table = Table()
    table.apply(Asked([Trial(number, None, ASKED, 0) for number in range(5000)]))
    end(table, range(4999))
    assert (list(table.open), table.result_count) == ([4999], 4999)
    assert len(pickle.dumps(table)) < 1000


def test_a_trials_text_is_no_number_and_survives_typing():
    text = write_tag(("1e861234", 17, False))
    assert text == "T-1e861234-17"
    assert read_tag(f" {text.swapcase()} ") == ("1e861234", 17, True)


def append(earlier, *points):
    new = Evaluations.read(members(points), earlier, READER)
    return new if earlier is None else earlier.append(new)


def holds(evaluations, point):
    return evaluations.store().find_first_rows(append(None, point).keys).item() >= 0


def test_two_copies_of_a_run_add_to_their_evaluations_independently():
    common = append(append(None, (0, 1), (1, 0)), (0.5, 0.5))
    left, right = append(common, (0.2, 0.8)), append(common, (0.7, 0.3))
    assert common.size == 3
    assert left.X[3:].tolist() == [[0.2, 0.8]]
    assert right.X[3:].tolist() == [[0.7, 0.3]]
    assert [holds(one, (0.2, 0.8)) for one in (common, left, right)] == [False, True, False]


def test_adding_rows_one_by_one_copies_them_only_a_few_times():
    evaluations, copies = append(None, (0, 0)), 0
    for step in range(1, 1000):
        longer = append(evaluations, (step, step))
        copies += not np.shares_memory(longer.X, evaluations.X)
        evaluations = longer
    assert copies <= 10
    assert evaluations.X[:, 0].tolist() == list(range(1000))


def test_pickled_evaluations_have_their_own_rows_alone_and_go_on():
    evaluations = append(append(None, (0, 1)), (1, 0))
    append(evaluations, (0.5, 0.5))
    loaded = append(pickle.loads(pickle.dumps(evaluations)), (0.1, 0.9))
    assert loaded.X.tolist() == [[0, 1], [1, 0], [0.1, 0.9]]
    assert holds(loaded, (1, 0))
    assert not holds(loaded, (0.5, 0.5))
