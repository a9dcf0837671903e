import copy
import pickle
import tracemalloc
from collections import Counter

import numpy as np
import pytest

from fronts import front_with_lone_point
from pf_archive import KCenterArchiver, region
from pf_archive._run.lookout import Lookout
from pf_archive._run.progress import Progress
from pf_archive._run.run import Run
from pf_archive._search import credit, moves
from pf_archive._search.brood import Brood
from pf_archive._search.leads import Baseline
from pf_archive._search.ranking import Ranking
from toy_host import box, generations, make_host, members, parents_of

LINE = 0.1 + 0.8 * front_with_lone_point()
POPULATION = members(LINE)


def fails(child, name):
    return 2.0, 2.0


def made(report):
    return sum(report.children.values())


def measure_shares(run, n=100, skipped=0):
    """A batch goes to only a few moves, so shares show over many. None stands for the mating."""
    reports = run.reports.list_all()[skipped:]
    counts = sum((Counter(report.children) for report in reports), Counter())
    counts[None] = n * len(reports) - counts.total()
    return {name: count / n / len(reports) for name, count in counts.items()}


@pytest.mark.parametrize("winner", ["near", "redraw", None])
def test_the_offspring_go_to_what_gains(winner):
    def judge(child, name):
        return (0.45, 0.45) if name == winner else (2.0, 2.0)

    run = generations(POPULATION, judge, 150)
    shares, last = measure_shares(run, skipped=30), run.reports.latest
    assert shares.pop(winner) > 0.35
    assert shares.pop(None, 0.2) >= 0.2
    assert shares.keys() >= moves.BY_STEPS.keys() - {winner, "edge", "infeasible"}
    assert max(shares.values()) < 0.1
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
        generations(POPULATION, fails, 60, archiver=KCenterArchiver(outliers=outliers))
        for outliers in (None, 0)
    )
    assert found.reports.latest.isolated > 0 == none.reports.latest.isolated
    assert measure_shares(found).keys() - measure_shares(none).keys() == {"line"}


def test_with_nothing_feasible_less_violation_is_the_gain():
    def judge(child, name):
        child.violation = 0.25 if name == "sparse" else 3.0
        return tuple(child.x)

    run = generations(members(LINE, np.ones(81)), judge, 100)
    report, shares = run.reports.latest, measure_shares(run)
    assert report.gains["sparse"] == pytest.approx(0.75 * report.children["sparse"])
    assert set(sorted(shares, key=shares.get)[-3:]) == {"sparse", "infeasible", None}
    assert moves.BY_STEPS.keys() - shares.keys() == {"line", "edge"}


@pytest.mark.parametrize(("violators", "least"), [(1, 0.13), (40, 0.26), (81, 0.39)])
def test_stepping_stones_breed_more_the_fewer_members_are_feasible(violators, least):
    violation = (np.arange(81) < violators).astype(float)
    shares = credit.find_shares(credit.Accounts(), moves.BY_STEPS, violation, 1, stalled=False)
    assert least < shares["infeasible"] < least + 0.04


def test_leaps_keep_their_share_when_scouts_take_half_of_the_others():
    host, shares = make_host(box(2)), {"near": 0.7, "leap": 0.1}
    lookout = Lookout(host, None, Progress(result_count=13_000), None, converged_at=3000)
    ranking = Ranking.compute(POPULATION, host.archiver)
    brood = Brood(host, parents_of(POPULATION), ranking, Baseline.from_population(ranking), None)
    expected = {"scout": 0.35, "chord": 0, "near": 0.35, "leap": 0.1}
    assert lookout.take_shares(shares, 0.8, brood) == pytest.approx(expected)


@pytest.mark.parametrize(("margin", "stalled"), [(1e-5, True), (1e-3, False)])
def test_filling_in_a_front_that_no_longer_moves_gives_way_to_jumps(margin, stalled):
    def judge(child, name):
        return {"line": (0.4, 0.6), None: (0.5 - margin, 0.5 - margin)}.get(name, (2.0, 2.0))

    shares = measure_shares(generations(POPULATION, judge, 150), skipped=30)
    assert (shares["redraw"] + shares["nudge"] >= 0.4, "edge" in shares) == (stalled, stalled)
    assert shares["line"] > 0.1


def test_with_three_objectives_no_step_starts_from_an_end_pool(rng):
    held = members(rng.dirichlet(np.ones(3), 50))
    reports = generations(held, lambda *_: (2.0, 2.0, 2.0), 60).reports.list_all()
    assert not {name for report in reports for name in report.children} & {
        "leap",
        "edge",
        "slope",
    }


def test_a_gain_counts_by_its_weight():
    def judge(child, name):
        return {"near": (0.2, 0.7), "swap": (0.7, 0.2)}.get(name, (2.0, 2.0))

    archiver = KCenterArchiver(weights=region((None, None), (0.3, None), 9))
    shares = measure_shares(generations(POPULATION, judge, 100, archiver=archiver))
    assert shares["near"] > 1.5 * shares["swap"]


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
