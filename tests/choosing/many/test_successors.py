import numpy as np

from pf_archive import Archive
from pf_archive._choosing.dispatch.certified import Certified


def dominated(points, others):
    covers, equal = (
        (test(others[:, None], points)).all(axis=2) for test in (np.less_equal, np.equal)
    )
    return (covers & ~equal).any(axis=0)


def test_with_its_successors_the_living_front_is_part_of_the_historys(rng):
    for _ in range(20):
        seen = rng.integers(8, size=(300, 4)).astype(float)
        seen[:, 3] += 20 - seen[:, :3].sum(axis=1)
        archive, alive = Archive(5), seen[:60]
        archive.add(seen)
        history = archive.front.F
        rows = Certified.successors(history, alive)
        assert 0 < len(rows) < 60
        entrants = np.vstack([alive, history[rows]])
        assert not dominated(entrants[~dominated(entrants, entrants)], seen).any()
