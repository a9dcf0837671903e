"""What each format has stored still opens whole, and can be carried on."""

import copyreg
import io
import math
import pickle
import pickletools
import random
import shutil

import numpy as np
import optuna
import pymoo
import pytest
from optuna.distributions import FloatDistribution
from pymoo.core.population import Population
from pymoo.optimize import minimize

import deap_problems
import oracles
import pf_archive_optuna
import ruled
import studies
from noisy_problems import Simulator
from pf_archive import KCenterArchiver, Report, SumRadiiArchiver, read_journal
from pf_archive_deap import eaKCenter, varIntensify
from pf_archive_pymoo import evaluations, intensification_reports, intensify
from stored_samples import FOLDER, RUNS, first_place, solve_cosmetic, solve_sets, solve_shelf

every_format = pytest.mark.parametrize("version", [1, 2, 3, 4, 5])


def load(name, version):
    return pickle.loads((FOLDER / f"{name}_{version}.pickle").read_bytes())


@every_format
def test_archives(version):
    bounded, empty = load("archives", version)
    assert (bounded.k, bounded.capacity, bounded.maximize) == (2, 9, (False, True))
    assert (bounded.archiver, empty.archiver) == (
        KCenterArchiver(slack=0.5),
        SumRadiiArchiver(alpha=3),
    )
    bounded.add((5, 9), "d")
    assert bounded.front.F.tolist() == [[0, 0], [1, 3], [4, 4], [5, 9]]
    assert (bounded.front.payloads, len(empty)) == (["a", "b", "c", "d"], 0)


@every_format
def test_a_deap_checkpoint(version):
    population, hall, state, generator = load("deap_checkpoint", version)
    assert np.array_equal(deap_problems.values(hall.front), state.memory.front.F)
    toolbox = deap_problems.setup()[1]
    random.setstate(generator)
    eaKCenter(population, toolbox, 20, 20, 0.6, 0.4, 2, None, hall, False, state=state)
    assert [report.generation for report in state.reports] == list(range(1, 8))
    assert np.array_equal(deap_problems.values(hall.front), state.memory.front.F)


needs_new_hosts = pytest.mark.skipif(
    pymoo.__version__.startswith("0.6.1") or np.__version__.startswith("1."),
    reason="pymoo's and numpy's own pickles do not open in their older versions",
)


@needs_new_hosts
@every_format
def test_pymoo_checkpoints(version):
    for algorithm in load("pymoo_checkpoints", version):
        stored = algorithm.archive.front.get("F")
        result = minimize(algorithm.problem, algorithm)
        front = result.archive.front.get("F")
        assert len(stored) > 3
        assert np.array_equal(oracles.nondominated(np.vstack([stored, front])), front)
        assert len(intensification_reports(result.algorithm)) == 7


@needs_new_hosts
@pytest.mark.parametrize("version", [2, 3, 4, 5])
def test_wide_and_weighted_samples(version):
    wide, hall, algorithm = load("wide_and_weighted", version)
    assert (wide.front.payloads, wide.maximize) == (["a", "c", "b"], (False, False, True))
    assert (hall.front, hall.memory.archiver.weights([[0, -5], [2, -5]] * np.ones(2)).tolist()) == (
        [[0], [1], [2]],
        [1, 4],
    )
    assert len(intensification_reports(minimize(algorithm.problem, algorithm).algorithm)) == 7


@needs_new_hosts
@pytest.mark.filterwarnings("error:screening")
@pytest.mark.parametrize("version", [3, 4, 5])
def test_screened_runs(version):
    population, state, algorithm = load("screened", version)
    stored, toolbox = deap_problems.values(state.evaluations), deap_problems.setup()[1]
    eaKCenter(population, toolbox, 20, 10, 0.6, 0.4, 2, verbose=False, state=state, screen=True)
    assert np.array_equal(deap_problems.values(state.evaluations[:-20]), stored)
    assert (len(stored), state.reports[-1].screened > 0) == (70, True)

    stored = evaluations(algorithm).get("X")
    algorithm = minimize(algorithm.problem, algorithm).algorithm
    assert np.array_equal(evaluations(algorithm).get("X")[:-20], stored)
    assert (len(stored), intensification_reports(algorithm)[-1].screened > 0) == (40, True)


@pytest.mark.parametrize("build", RUNS)
def test_new_pickles_name_no_private_class(build):
    texts = {
        text for _, text, _ in pickletools.genops(pickle.dumps(build())) if isinstance(text, str)
    }
    private = {text for text in texts if text.startswith(("pf_archive._", "pf_archive.intensif"))}
    assert private == {"pf_archive._stored"}


@needs_new_hosts
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("version", [4, 5])
def test_runs_with_results_in_flight(version):
    (population, children, state), (algorithm, waiting) = load("in_flight", version)
    toolbox = deap_problems.setup()[1]
    deap_problems.evaluate(children, toolbox)
    varIntensify(population, toolbox, 5, 0.6, 0.4, state=state, screen=True)
    assert state.evaluations == population + children
    assert state.reports[0].screened > 0

    X = waiting.get("X")
    algorithm.tell(infills=Population.new(X=X, F=algorithm.problem.evaluate(X)))
    assert len(evaluations(algorithm)) == 20
    assert intensification_reports(algorithm)[-1].screened > 0
    assert algorithm.pop.get("X").max() <= 1


@needs_new_hosts
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("version", [4, 5])
def test_noisy_runs_keep_their_measurements_and_go_on(version):
    (population, state), (algorithm, waiting) = load("noisy", version)
    assert len(state.evaluations) == 30
    toolbox = deap_problems.setup()[1]
    toolbox.register("evaluate", Simulator())
    eaKCenter(population, toolbox, 10, 10, 0.6, 0.4, 2, verbose=False, state=state, noise=True)
    assert len(state.evaluations) == 50
    assert all(max(one.fitness.errors) > 0 for one in population)

    assert len(evaluations(algorithm)) == 30
    algorithm.tell(infills=algorithm.evaluator.eval(algorithm.problem, waiting))
    result = algorithm.run()
    assert len(evaluations(algorithm)) == 60
    assert result.opt.get("F_error").max() > 0


@pytest.mark.parametrize("build", RUNS)
def test_new_pickles_hold_every_private_field_by_name(build):
    class Checking(pickle.Pickler):
        def reducer_override(self, value):
            if type(value).__module__.startswith("pf_archive._"):
                kind, version, fields = copyreg.dispatch_table[type(value)](value)[1]
                kinds.add(kind)
                assert version == 5
                assert all(isinstance(name, str) for name in fields)
            return NotImplemented

    kinds = set()
    Checking(io.BytesIO()).dump(build())
    assert {"run", "table", "experience"} <= kinds


@pytest.mark.parametrize("module", [b"intensification", b"intensification.report"])
def test_a_report_pickled_by_its_former_path_resolves(module):
    assert pickle.loads(b"cpf_archive.%b\nReport\n." % module) is Report


def test_a_function_pickled_by_its_former_path_resolves():
    assert pickle.loads(b"cpf_archive_pymoo.mating\nintensify\n.") is intensify


@needs_new_hosts
def test_a_format_2_run_keeps_what_it_has_learnt():
    _, _, algorithm = load("wide_and_weighted", 2)
    run = algorithm._connect().run
    assert run.history.archive is algorithm.archive.memory
    assert len(run.experience.elites.pooled.values) >= 16
    assert run.experience.elites.stones.violation.any()
    assert "mating" in run.experience.accounts.earnings
    assert len(run.table.open) == 10


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("version", [1, 2])
def test_a_pymoo_journal(version, tmp_path):
    path = shutil.copy(FOLDER / f"pymoo_journal_{version}.jsonl", tmp_path)
    stored = read_journal(path)
    assert len(stored) == 24
    assert np.array_equal(stored["f1"], stored["depth"])
    assert stored["f2"].isna().equals(stored["ribs"] == 0)

    everyone = evaluations(solve_shelf(path, ("n_eval", 40)))
    assert len(everyone) == 40
    assert np.array_equal(everyone.get("F")[:24], stored[["f1", "f2"]], equal_nan=True)
    assert {one.X["finish"] for one in everyone[:24]} == {None, "oil", 0.5, math.sqrt}
    assert everyone[0].get("curve").tolist() == [0, 1]


@pytest.mark.filterwarnings("ignore:an evaluation has failed")
@pytest.mark.parametrize("version", [1, 2])
def test_a_deap_journal(version, tmp_path):
    path = shutil.copy(FOLDER / f"deap_journal_{version}.jsonl", tmp_path)
    stored = read_journal(path)
    assert len(stored) == 18
    assert stored["failure"].dropna().str.startswith("ZeroDivisionError").any()

    everyone = solve_sets(path, 3).evaluations
    assert len(everyone) == 24
    assert list(everyone[:18]) == stored["x"].tolist()
    assert everyone[0].fitness.values == tuple(stored.loc[0, ["f1", "f2"]])


@needs_new_hosts
@pytest.mark.parametrize(("version", "journal"), [(4, 1), (5, 2)])
def test_a_checkpoint_with_a_journal(version, journal, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = shutil.copy(FOLDER / f"pymoo_journal_{journal}.jsonl", tmp_path)
    algorithm = load("journalled", version)
    algorithm.problem.calls = math.inf
    algorithm.run()
    assert len(evaluations(algorithm)) == len(read_journal(path)) >= 40
    assert algorithm.evaluator.n_eval == len(read_journal(path))


@needs_new_hosts
@pytest.mark.parametrize("version", [4, 5])
def test_runs_that_are_scouting(version):
    (population, state), algorithm = load("scouting", version)
    assert state._run.experience.scout.parents.size
    toolbox = deap_problems.setup("permutation")[1]
    toolbox.register("evaluate", first_place)
    eaKCenter(population, toolbox, 10, 50, 0.6, 0.4, 10, verbose=False, state=state)
    assert algorithm.mating.connection.run.experience.scout.distribution is not None
    assert algorithm.mating.connection.options.log_variables == (1,)
    for _ in range(10):
        algorithm.next()
    for reports in (state.reports[-10:], intensification_reports(algorithm)[-10:]):
        assert sum(report.children.get("scout", 0) for report in reports)
        assert reports[0].progress < 0.05


@needs_new_hosts
def test_runs_with_rules():
    (population, state), algorithm = load("with_rules", 5)
    _, toolbox, log = ruled.make_deap()
    options = {"verbose": False, "state": state, "rules": ruled.PLACES}
    eaKCenter(population, toolbox, 12, 12, 0.6, 0.4, 1, **options)
    assert len(log) == 12
    for design in log:
        ruled.check_places(design)

    assert len(algorithm.mating.connection.run.experience.families.members) == 4
    algorithm.tell(infills=algorithm.evaluator.eval(algorithm.problem, algorithm.ask()))
    assert len(evaluations(algorithm)) == len(algorithm.problem.log) == 40


def test_a_sampler_and_its_trials():
    sampler, trials = load("sampler", 5)
    assert sampler.__getstate__() == {
        **{"seed": 1, "population_size": 6, "noise": True, "screen": True},
        "archiver": KCenterArchiver(slack=0.5),
    }
    study, ranges = studies.create(sampler), dict.fromkeys("tabc", FloatDistribution(0, 1))
    for params, values, attributes in trials:
        stored = {"params": params, "values": values, "system_attrs": attributes}
        study.add_trial(optuna.create_trial(distributions=ranges, **stored))
    assert "n_samples" in pf_archive_optuna.to_frame(study)
    study.optimize(studies.bowl, 5)
    assert len(pf_archive_optuna.to_frame(study, noise=False)) == 25


def test_a_journal_with_rules(tmp_path):
    path = shutil.copy(FOLDER / "ruled_journal_2.jsonl", tmp_path)
    stored = read_journal(path)
    assert len(stored) == 20
    assert stored["wax"].isna().equals(stored["kind"] == "gel")
    assert np.array_equal(evaluations(solve_cosmetic(path, 30)).get("F")[:20], stored[["f1", "f2"]])


def test_a_scale_that_the_user_has_named_stays():
    for kind in (KCenterArchiver, SumRadiiArchiver):
        assert pickle.loads(pickle.dumps(kind(normalize=True))).normalize is True
