"""The core alone beside a plain model, through asks, tells, corrections, stops and resumes."""

import copy
import json
import math
import pickle
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import oracles
import pf_archive._stored.kinds  # noqa: F401
from pf_archive._run.dispatcher import Dispatcher
from pf_archive._run.evaluators import Batches
from pf_archive._run.hosted import accept
from pf_archive._run.loop import First
from pf_archive._run.resuming import catch_up, resume
from pf_archive._run.run import Run
from pf_archive._trials.journal.lines import Codec
from pf_archive._trials.journal.options import Labels
from pf_archive._trials.journal.reading import Reading
from pf_archive._trials.journal.records import Design, Outcome, Subject
from pf_archive._trials.table import Blocks, Table
from toy_host import box, individual, make_host

SIZE = 6
pytestmark = pytest.mark.filterwarnings("ignore:a design counts as failed")


class Translator:
    subject = Subject("toy", "toy", 2, None, [0, 0], [1, 1], [False, False], 0, 0)

    def read_design(self, one):
        return Design(one.x.tolist())

    def read_outcomes(self, individuals):
        return [
            Outcome(one.f, [], [], 0 if one.f[0] < math.inf else math.inf) for one in individuals
        ]

    def build(self, design):
        return individual(design.x)

    def set_outcome(self, one, outcome):
        one.f = tuple(outcome.objectives)


class Session:
    """One process: a run, and the least of a framework around it."""

    size = SIZE

    def __init__(self, path, seed):
        self.host = replace(make_host(box(2), journal=str(path)), make_translator=Translator)
        self.host.mating.own_rng = self.host.operators.rng = np.random.default_rng(seed)
        self.run, self.population = Run(), []
        self.run.keep_history(SIZE, self.host.archiver, None)
        self.first = resume(self.run, self, None)
        catch_up(self.run, self, self.host)

    def build_host(self, sample):
        return self.host

    def sample(self):
        return First([individual(x) for x in self.host.mating.own_rng.random((SIZE, 2))], True)

    def list_members(self):
        return self.population

    def survive(self, members, news):
        self.population = list(
            self.run.select(members + news, SIZE, self.host).solutions.individuals
        )

    def begin(self, *ignored):
        pass

    jump = show = begin

    def ask(self, n):
        first, self.first = self.first, []
        solutions = self.population and self.host.reader.read_solutions(self.population)
        return (
            first
            or self.run.take_waiting(None, self.host.reader)
            or (
                solutions
                and self.run.ask(n, self.run.rank(solutions, self.host.archiver), self.host)
            )
        )

    def tell(self, told):
        members, news = accept(self.run, self, told, self.host)
        if members or news:
            self.survive(members, news)
            self.run.finish_generation(self.host.reader.read_solutions(self.population), self.host)


class Model:
    """What the table has to hold, by the manual."""

    def __init__(self):
        self.open, self.results, self.blames, self.next_number = {}, {}, {}, 0

    def ask(self, individuals):
        for one in individuals:
            if one.tag[1] not in self.open:
                assert one.tag[1] == self.next_number
                self.open[self.next_number] = tuple(one.x)
                self.next_number += 1

    def end(self, number, one):
        if number is None:
            number, self.next_number = self.next_number, self.next_number + 1
        self.open.pop(number, None)
        self.results[number] = tuple(one.x), one.f

    def resume(self):
        for number in [number for number in self.open if self.blames.get(number, 0) >= 2]:
            self.results[number] = self.open.pop(number), (math.nan, math.nan)


def describe(table):
    """It is a text, so that NaN equals NaN."""
    results = [(one.number, tuple(one.individual.x), one.individual.f) for one in table.results]
    waiting = {number: tuple(one.individual.x) for number, one in table.open.items()}
    return json.dumps([results, sorted(waiting.items()), table.next_number])


def describe_fully(table):
    trials = [
        one._replace(individual=None, origin=None) for one in [*table.results, *table.open.values()]
    ]
    blames = {number: len(all_blames) for number, all_blames in table.blames.items()}
    parts = {"results": trials, "open": None, "blames": blames, "doubtful": list(table.doubtful)}
    return describe(table), copy.deepcopy(vars(table) | parts | {"last_success": None})


def measure(one, rng):
    failed = rng.random() < 0.15
    one.f = (math.inf, math.inf) if failed else (float(one.x[0]), rng.random())
    return one


def take_step(session, model, held, rng):
    """Do one thing at random to both run and model. Return whether the process has ended."""
    name, step = session.run.journal.name, rng.choice(["ask", "tell", "tell", "evaluate", "other"])
    if step == "ask" or not held:
        model.ask(asked := session.ask(rng.randint(1, 5)) or [])
        held.update({one.tag[1]: one for one in asked})
    elif step == "tell":
        told = []
        for number in rng.sample(sorted(held), rng.randint(1, len(held))):
            one, form = held.pop(number), rng.choice(["itself", "copy", "rebuilt", "adjusted row"])
            one = {"itself": one, "copy": copy.copy(one)}.get(form) or individual(one.x)
            if form == "adjusted row":
                one.x, one.tag = one.x * 0.99, (name, number, True)
            model.end(number, measure(one, rng))
            told.append(one)
        session.tell(told)
        # Telling it again changes nothing.
        session.tell(told[: rng.randint(0, 2)])
    elif step == "evaluate":
        return evaluate_until_stopped(session, model, held, rng)
    elif model.results and rng.random() < 0.5:
        number = rng.choice(sorted(model.results))
        row = individual(model.results[number][0], (rng.random(), rng.random()))
        row.tag = name, number, True
        model.end(number, row)
        session.tell([row])
    else:
        model.end(None, own := measure(individual([rng.random(), rng.random()]), rng))
        session.tell([own])
    return rng.random() < 0.15


def evaluate_until_stopped(session, model, held, rng):
    def evaluate(individuals, note):
        (one,) = individuals
        if rng.random() < 0.2:
            error = rng.choice([KeyboardInterrupt, MemoryError])
            model.blames[one.tag[1]] = model.blames.get(one.tag[1], 0) + (error is MemoryError)
            raise error
        one.f = float(one.x[0]), rng.random()
        model.end(one.tag[1], one)

    # A trial's second exception would call for a control, which has tests of its own.
    batch = [held.pop(number) for number in sorted(held) if not model.blames.get(number)]
    evaluator = Batches(evaluate, "in turn", str, session.host.reader.is_evaluated)
    session.run.is_unchecked = False
    try:
        Dispatcher(session.run, evaluator, session.host).evaluate(batch)
    except (KeyboardInterrupt, MemoryError):
        return True
    session.tell(batch)
    return False


@pytest.mark.parametrize("seed", range(25))
def test_the_run_agrees_with_the_model_and_with_every_beginning_of_its_journal(seed, tmp_path):
    rng, path, model, tables = random.Random(seed), tmp_path / "run.jsonl", Model(), {}
    session, held = Session(path, seed), {}
    for step in range(40):
        has_ended = take_step(session, model, held, rng)
        run = session.run
        results = [(number, *result) for number, result in model.results.items()]
        assert describe(run.table) == json.dumps(
            [results, sorted(model.open.items()), model.next_number]
        )
        assert describe_fully(pickle.loads(pickle.dumps(run)).table) == describe_fully(run.table)
        tables[path.stat().st_size] = describe_fully(run.table)
        values = np.array([f for _, f in model.results.values() if f[0] < math.inf]).reshape(-1, 2)
        assert np.array_equal(run.history.archive.front.F, oracles.nondominated(values))
        assert run.result_count == len(model.results)
        if has_ended:
            run.close()
            model.resume()
            session, held = Session(path, 1000 * seed + step + 1), {}
            assert sorted(session.run.waiting) == sorted(model.open)

    for size, expected in tables.items():
        reading = Reading(path.read_bytes()[:size].splitlines(keepends=True), "")
        table, labels = Table(results=Blocks()), Labels(SimpleNamespace(names=None, options={}))
        for event in reading.read_events(Codec(Translator.subject, Translator(), labels, print)):
            table.apply(event)
        assert describe_fully(table) == expected
