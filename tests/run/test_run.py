import copy
import pickle
import tracemalloc

import numpy as np
import pytest

from fronts import front_with_lone_point
from pf_archive import KCenterArchiver, region
from pf_archive._run.run import Run
from pf_archive._search import moves
from pf_archive._search.ranking import Ranking
from toy_host import box, generations, make_host, members

LINE = 0.1 + 0.8 * front_with_lone_point()
POPULATION = members(LINE)


def fails(child, name):
    return 2.0, 2.0


def made(report):
    return sum(report.children.values())


@pytest.mark.parametrize("winner", ["near", "redraw", None])
def test_the_offspring_go_to_what_gains(winner):
    def judge(child, name):
        return (0.45, 0.45) if name == winner else (2.0, 2.0)

    first, *_, last = generations(POPULATION, judge, 12).reports.list_all()
    counts = last.children | {None: 100 - made(last)}
    assert counts.pop(winner) > 25
    assert counts.keys() >= first.children.keys() - {winner}
    assert max(counts[name] for name in counts if name not in (None, "redraw")) < 7
    assert counts.get("redraw", 0) < 10
    assert counts.get(None, 20) >= 19
    # The lone point at (0.5, 0.5) is 0.05 behind each such child, in a range of 0.8.
    count = last.children.get(winner, 100 - made(last))
    assert last.gains.pop(winner or "mating") == pytest.approx(0.05 / 0.8 * count)
    assert not any(last.gains.values())


@pytest.mark.parametrize(("n", "share", "most"), [(100, 0.3, 30), (19, 0.2, 3), (100, 0, 0)])
def test_the_share_is_a_ceiling(n, share, most):
    assert (
        most - 2
        <= max(map(made, generations(POPULATION, fails, 8, n, share).reports.list_all()))
        <= most
    )


def test_a_steady_state_run_gets_its_share_over_generations():
    counts = list(map(made, generations(POPULATION, fails, 100, 1, 0.2).reports.list_all()))
    assert 10 < sum(counts) == sum(counts[4::5]) <= 20


def test_the_moves_make_as_many_children_one_by_one_as_in_batches():
    def advances(child, name):
        return 0.45, 0.45

    singly = sum(map(made, generations(POPULATION, advances, 600, 1, 0.8).reports.list_all()))
    at_once = sum(map(made, generations(POPULATION, advances, 6, 100, 0.8).reports.list_all()))
    assert singly == pytest.approx(at_once, rel=0.07)


def test_a_few_children_in_small_batches_do_not_stall_a_large_population():
    assert not generations(POPULATION, fails, POPULATION.size - 1, 1).experience.stalled
    assert generations(POPULATION, fails, POPULATION.size, 1).experience.stalled


def test_without_outliers_the_extremes_remain_targets():
    found, none = (
        generations(
            POPULATION, fails, 1, archiver=KCenterArchiver(outliers=outliers)
        ).reports.list_all()[0]
        for outliers in (None, 0)
    )
    assert found.isolated > 0 == none.isolated
    assert set(found.children) - set(none.children) == {"line"}


def test_with_nothing_feasible_less_violation_is_the_gain():
    def judge(child, name):
        child.violation = 0.25 if name == "sparse" else 3.0
        return tuple(child.x)

    report = generations(members(LINE, np.ones(81)), judge, 3).reports.list_all()[-1]
    assert report.gains["sparse"] == pytest.approx(0.75 * report.children["sparse"])
    assert set(sorted(report.children, key=report.children.get)[-2:]) == {"sparse", "infeasible"}
    assert set(moves.BY_STEPS) - set(report.children) == {"line", "edge"}


@pytest.mark.parametrize(("violators", "least"), [(1, 0.1), (40, 0.24), (81, 0.38)])
def test_stepping_stones_breed_more_the_fewer_members_are_feasible(violators, least):
    # The violators lead, so that they are among the stones.
    violation = (np.arange(81) < violators).astype(float)
    population = members(LINE - 0.05 * violation[:, None], violation)

    def judge(child, name):
        child.violation = 3.0
        return 2.0, 2.0

    report = generations(population, judge, 1, 1000, share=1).reports.list_all()[0]
    assert least < report.children["infeasible"] / 1000 < least + 0.04


@pytest.mark.parametrize(("margin", "stalled"), [(1e-5, True), (1e-3, False)])
def test_filling_in_a_front_that_no_longer_moves_gives_way_to_jumps(margin, stalled):
    def judge(child, name):
        return {"line": (0.4, 0.6), "near": (0.5 - margin, 0.5 - margin)}.get(name, (2.0, 2.0))

    last = generations(POPULATION, judge, 8).reports.list_all()[-1].children
    assert (last["redraw"] >= 40, "edge" in last) == (stalled, stalled)
    assert last["line"] > 10


def test_with_three_objectives_no_step_starts_from_an_end_pool(rng):
    held = members(rng.dirichlet(np.ones(3), 50))
    reports = generations(held, lambda *_: (2.0, 2.0, 2.0), 5).reports.list_all()
    assert not {name for report in reports for name in report.children} & {
        "pool",
        "leap",
        "edge",
        "slope",
    }


def test_a_gain_counts_by_its_weight():
    def judge(child, name):
        return {"near": (0.2, 0.7), "swap": (0.7, 0.2)}.get(name, (2.0, 2.0))

    archiver = KCenterArchiver(weights=region((None, None), (0.3, None), 9))
    report = generations(POPULATION, judge, 8, archiver=archiver).reports.list_all()[-1]
    assert report.children["near"] > 1.5 * report.children["swap"]


def test_pools_hold_copies_of_the_best_ever_seen():
    seen = list(POPULATION.individuals)

    def judge(child, name):
        seen.append(child)
        return tuple(child.x + 0.01)

    pooled = generations(POPULATION, judge, 5).experience.elites.pooled
    F = np.unique([one.f for one in seen], axis=0)
    for weights in ((1.001, 0.001), (0.001, 1.001)):
        assert np.allclose(np.sort(pooled.values @ weights)[:16], np.sort(F @ weights)[:16])
    assert len(pooled.values) <= 32
    assert not set(map(id, pooled.individuals)) & set(map(id, seen))


def test_a_generation_copies_no_earlier_report():
    def generation():
        run.ask(0, ranking, host)
        run.finish_generation(single, host)

    run, host, single = Run(), make_host(box(2), share=0), members([(0, 0)])
    ranking = Ranking.compute(single, host.archiver)
    run.finish_generation(single, host)
    for _ in range(5000):
        generation()
    tracemalloc.start()
    generation()
    twin = copy.deepcopy(run)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # A list of them would take 40,000 bytes.
    assert peak < 20_000
    generation()
    assert len(twin.reports.list_all()) == 5001
    assert run.reports.latest.generation == 5002
    assert pickle.loads(pickle.dumps(run)).reports.list_all() == run.reports.list_all()
