import array
import os
import subprocess
import sys

import numpy as np

from pf_archive._space.digests import DigestSet, digest_designs, digest_rows


def test_rows_agree_by_value_whatever_holds_them():
    rows = [1, 0], [1.0, -0.0], [True, False], np.float32([1, 0]), array.array("b", [1, 0])
    alone = [digest_designs([row])[0] for row in rows]
    assert len({*alone, *digest_designs(rows), digest_designs([[1, 0], [1], "a"])[0]}) == 1


def test_no_two_of_a_grid_collide():
    grid = np.indices((16,) * 5).reshape(5, -1).T
    assert len(np.unique(digest_rows(grid))) == len(grid)
    assert len(set(digest_designs([[2**60 + step] for step in range(999)]))) == 999


def test_a_digest_is_the_same_in_every_process():
    code = (
        "from pf_archive._space.digests import digest_designs as digests\n"
        "print(digests([['relu', 3], {'a', 'b', 'c', 'd'}, [{'k': {'x', 'y', 'z'}}], [digests]]))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    }
    assert len(printed) == 1
    assert b"0" not in printed.pop().strip(b"[]\n").split()


def test_the_latest_are_held_and_the_memory_is_bounded():
    every, seen = digest_rows(np.arange(300_000)[:, None]), DigestSet()
    for batch in every.reshape(-1, 1000):
        before, seen = seen, seen.add(batch)
    assert seen.contains(every[-120_000:]).all()
    assert not before.contains(batch).any()
    assert sum(block.nbytes for block in seen.blocks) < 1_200_000
