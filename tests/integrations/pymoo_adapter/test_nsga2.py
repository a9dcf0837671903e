import pickle
import tracemalloc
from copy import deepcopy

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.problems import get_problem

import oracles
from archivers import counting
from fronts import make_front
from pf_archive import KCenterArchiver, SumRadiiArchiver
from pf_archive_pymoo import (
    KCenterArchive,
    KCenterNSGA2,
    KCenterSurvival,
    intensification_reports,
    intensify,
)
from pymoo_problems import Holed, evaluated, run

ALGORITHMS = {
    "KCenterNSGA2": KCenterNSGA2,
    "bounded": lambda size: KCenterNSGA2(size, capacity=2 * size),
    "parts": lambda size: intensify(
        NSGA2(size, survival=KCenterSurvival(), archive=KCenterArchive(5))
    ),
}
every_algorithm = pytest.mark.parametrize("make", ALGORITHMS.values(), ids=ALGORITHMS)


@pytest.mark.parametrize("archiver", [KCenterArchiver(), SumRadiiArchiver()])
def test_the_population_is_chosen_from_the_whole_history(archiver):
    result = run(Holed("constrained"), KCenterNSGA2(20, archiver=archiver), 30)
    seen = result.algorithm.callback.seen
    front = oracles.nondominated(seen.get("F")[seen.get("feas")])
    assert len(front) > 40
    assert np.array_equal(result.archive.front.get("F"), front)
    assert np.array_equal(result.F, front[archiver.choose(front, 20)])
    assert result.algorithm.evaluator.n_eval == 30 * 20


def test_intensification_closes_holes_sooner():
    t = np.linspace(0, np.pi / 2, 500)
    truth, problem = np.column_stack([np.sin(t), np.cos(t)]), get_problem("dtlz2", 10, 2)

    def gap(on):
        runs = (run(problem, KCenterNSGA2(intensify=on), 25, seed=seed) for seed in range(5))
        return np.median([oracles.covering_radius(truth, result.F) for result in runs])

    assert gap(True) < 0.8 * gap(False)


def test_memory_starts_empty_at_each_run():
    algorithm = KCenterNSGA2(20)
    first = run(Holed(), algorithm)
    run(get_problem("bnh"), algorithm)
    assert np.array_equal(run(Holed(), algorithm).F, first.F)
    first.algorithm.is_initialized = False
    first.algorithm.setup(Holed())
    assert len(first.algorithm.archive) == 0
    assert intensification_reports(first.algorithm) == []


def test_a_users_archive_is_kept_beside_the_memory():
    result = run(Holed(), KCenterNSGA2(20, archive=KCenterArchive(3), n_offsprings=10))
    assert (len(result.archive), len(result.algorithm.whole_front)) == (3, 20)


@every_algorithm
def test_a_resumed_run_equals_the_uninterrupted_one(make):
    whole, algorithm = run(Holed(), make(20), 16), make(20)
    algorithm.setup(Holed(), termination=("n_gen", 16), seed=1)
    while algorithm.has_next():
        algorithm.next()
        algorithm = pickle.loads(pickle.dumps(algorithm))
    assert np.array_equal(algorithm.pop.get("X"), whole.pop.get("X"))
    assert np.array_equal(algorithm.archive.front.get("X"), whole.archive.front.get("X"))
    assert intensification_reports(algorithm) == intensification_reports(whole.algorithm)


def test_history_shows_each_generation_without_changing_the_run():
    result = run(Holed(), KCenterNSGA2(20), save_history=True)
    assert np.array_equal(result.F, run(Holed(), KCenterNSGA2(20)).F)
    early = run(Holed(), KCenterNSGA2(20), 5).archive.front.get("F")
    assert np.array_equal(result.history[4].archive.front.get("F"), early)


def test_a_snapshot_does_not_copy_the_memory(rng):
    algorithm = run(Holed(), KCenterNSGA2(10), 5).algorithm

    def snapshot_size():
        assert len(algorithm.whole_front) == 10
        tracemalloc.start()
        snapshot = deepcopy(algorithm)
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        assert len(snapshot.archive.memory) == len(algorithm.archive.memory)
        return size

    small = snapshot_size()
    algorithm.whole_front.add(evaluated(make_front("random", 20_000, rng)))
    # The objectives alone take 320,000 bytes.
    assert snapshot_size() < small + 100_000


def test_verbose_shows_the_memory(capsys):
    result = run(Holed(), KCenterNSGA2(20), 5, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    header, last = ([cell.strip() for cell in line.split("|")] for line in (lines[1], lines[-1]))
    row, memory = dict(zip(header, last, strict=True)), result.archive.memory
    assert int(row["n_archive"]) == len(memory)
    assert float(row["radius"]) == pytest.approx(memory.radius, abs=1e-6)
    assert int(row["n_isolated"]) == result.pop.get("isolated").sum()


@every_algorithm
@pytest.mark.parametrize("size", [1, 2, 20])
@pytest.mark.parametrize(
    "flaw",
    [
        "nan",
        "inf",
        "-inf",
        "failed constraint",
        "constant objective",
        "fixed variable",
        "all equal",
        "equal values",
    ],
)
def test_awkward_runs_end_with_a_finite_front(make, size, flaw):
    result = run(Holed(flaw), make(size), 40 if size < 3 else 10)
    assert len(result.pop) == (1 if flaw == "all equal" else size)
    for F in (result.F, result.archive.get("F")):
        assert len(F)
        assert np.isfinite(F).all()
        assert (oracles.ranks(F) == 0).all()


@every_algorithm
def test_with_nothing_feasible_the_least_violation_is_offered(make):
    result = run(Holed("nothing feasible"), make(10), return_least_infeasible=True, verbose=True)
    least = result.algorithm.callback.seen.get("CV").min()
    assert result.CV.min() == result.archive.get("CV").min() == least


@every_algorithm
def test_a_short_run_of_failures_finishes_with_an_empty_archive(make):
    result = run(Holed("all failed"), make(10), 7)
    assert (len(result.pop), len(result.archive)) == (10, 0)


def test_isolated_points_are_found_once_a_generation():
    archiver, calls = counting()
    run(Holed(), KCenterNSGA2(20, archiver=archiver))
    assert len(calls) == 12


def test_a_refused_change_of_settings_loses_nothing():
    algorithm = run(Holed(), KCenterNSGA2(10, capacity=30), 6).algorithm
    held = algorithm.whole_front.front.get("F")
    for name, value, message in (
        ("pop_size", 40, "capacity must be at least 40"),
        ("survival", RankAndCrowding(), "its own survival"),
    ):
        twin = deepcopy(algorithm)
        setattr(twin, name, value)
        with pytest.raises((TypeError, ValueError), match=message):
            twin.next()
        assert np.array_equal(twin.whole_front.front.get("F"), held)


def test_the_memory_follows_a_replaced_survival():
    algorithm, archiver = KCenterNSGA2(20), SumRadiiArchiver()
    algorithm.survival = KCenterSurvival(archiver)
    result = run(Holed(), algorithm, 30)
    front = result.archive.front.get("F")
    assert np.array_equal(result.F, front[archiver.choose(front, 20)])


def test_bad_input_is_named():
    for call, message in (
        (lambda: run(Holed(n_obj=1), KCenterNSGA2(10), 1), "1 objective"),
        (lambda: KCenterNSGA2(0), "pop_size must be at least 1"),
        (lambda: KCenterNSGA2(survival=RankAndCrowding()), "its own survival"),
        (lambda: KCenterNSGA2(100, capacity=50), "capacity must be at least 100"),
        (lambda: KCenterNSGA2(intensify="no"), "True or False"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()
