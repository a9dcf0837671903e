"""Finds the trial that an individual from the framework stands for. It is the run's only guess.

The number travels in the individual's tag. A clone may have inherited or dropped that, so the tag
is checked against the design, and the design itself stands in for a missing one.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Generic, NamedTuple

import numpy as np

from pf_archive._arrays import Flags, find_rows
from pf_archive._choosing.solutions import Solutions
from pf_archive._run.state import RunState
from pf_archive._space.digests import REMEMBERED
from pf_archive._trials.evaluations import Evaluations, are_close, encode
from pf_archive._trials.frames.senses import refuse_reversed
from pf_archive._trials.reader import Individual, Reader
from pf_archive._trials.trial import EVALUATED, Trial, is_row, is_stated, write_tag


class Identities(NamedTuple):
    numbers: list[int | None]
    """There is None where the run has no trial, or no longer knows which."""
    is_new: list[bool]
    """Whether the run lacks this result. For a trial that has another, it is a correction."""


def find_unfinished(
    run: RunState[Individual],
    individuals: Sequence[Individual],
    reader: Reader[Individual],
    may_take: Callable[[int, Trial], bool] = lambda place, trial: True,
) -> list[int | None]:
    """Return for each individual the number of its trial, if that is open or unread.

    `may_take` tells whether the individual at some place may have a trial by its design alone.
    """
    numbers = _find_by_tag(run, individuals, reader)
    if None not in numbers:
        return numbers
    taken = set(numbers)
    trials = chain(run.table.open.values(), run.unread.values())
    if left := [trial for trial in trials if trial.number not in taken]:
        tags, name = reader.read_tags(individuals), run.journal.name
        places = [
            place
            for place, (number, tag) in enumerate(zip(numbers, tags, strict=True))
            if number is None and not is_stated(tag, name)
        ]
        candidates = _find_same_designs([individuals[place] for place in places], left, reader)
        for place, same in zip(places, candidates, strict=True):
            for trial in same:
                if trial.number not in taken and may_take(place, trial):
                    numbers[place] = trial.number
                    taken.add(trial.number)
                    break
    return numbers


def identify(
    run: RunState[Individual], solutions: Solutions, reader: Reader[Individual], *, corrects: bool
) -> Identities:
    """Return what some results are to the run. Only if it `corrects` does one replace another."""
    individuals = solutions.individuals.tolist()
    numbers = _find_by_tag(run, individuals, reader)
    if None not in numbers:
        return Identities(numbers, [True] * solutions.size)
    is_known = ~find_unheard(run, solutions, reader, is_quick=False)
    is_old = run.selector.find_own(solutions, reader) | list(
        map(bool, reader.read_tags(individuals))
    )

    def may_take(place: int, trial: Trial) -> bool:
        """A known result may be a repeat that came out the same, or an old one told again."""
        return not is_known[place] or not (is_old[place] or trial.origin is None)

    numbers = find_unfinished(run, individuals, reader, may_take)
    has_number = np.array([number is not None for number in numbers])
    identities = Identities(numbers, (has_number | ~is_known).tolist())
    if run.table.results is not None:
        search = _Search(run, solutions, identities, reader)
        search.follow_stated_numbers()
        search.find_equal_results()
        if corrects and not run.selector.repeats_designs:
            search.find_corrected()
    return identities


def find_unheard(
    run: RunState[Individual], solutions: Solutions, reader: Reader[Individual], is_quick: bool
) -> Flags:
    """Tell which results the run has never read. A cheap run remembers only their designs.

    A test that `is_quick` takes an equal violation for equal constraints.
    """
    individuals = solutions.individuals.tolist()
    if run.table.results is None:
        digests = reader.compute_digests(individuals)
        is_unheard = ~run.seen.contains(digests)
        for row in find_rows(is_unheard).tolist():
            # Of a design that cannot be hashed, or has been forgotten, only the tag tells.
            (tag,) = reader.read_tags([individuals[row]])
            if tag is not None:
                is_recent = tag[1] >= run.table.next_number - REMEMBERED
                is_unheard[row] = is_recent and digests[row] != 0
        return is_unheard
    is_unheard = ~run.selector.find_own(solutions, reader)
    if run.evaluations is None or not is_unheard.any():
        return np.asarray(is_unheard)
    held = run.evaluations = run.evaluations.store()
    X, keys = encode(individuals, held, reader)
    rows = held.find_first_rows(keys)
    if is_quick:
        _, values, violation = held.solutions
        is_same = (held.X[rows] == X).all(axis=1) & (values[rows] == solutions.values).all(axis=1)
        is_unheard &= ~(is_same & (violation[rows] == solutions.violation))
    places = find_rows(is_unheard & (rows >= 0))
    if len(places):
        told, firsts = (
            Evaluations.read(solutions.take(places), held, reader),
            held.take(rows[places]),
        )
        is_heard = told.have_same_designs(firsts) & told.have_same_results(firsts)
        for place in find_rows(~is_heard).tolist():
            is_heard[place] = bool(_list_rows(held, told, place, with_same_results=True))
        is_unheard[places] = ~is_heard
    return np.asarray(is_unheard)


class _Search(Generic[Individual]):
    """Looks among the results that a run has read, and fills in the `identities`."""

    def __init__(
        self,
        run: RunState[Individual],
        solutions: Solutions,
        identities: Identities,
        reader: Reader[Individual],
    ) -> None:
        self._run, self._reader = run, reader
        self._numbers, self._is_new = identities
        self._told = Evaluations.read(solutions, run.evaluations, reader)
        self._held = (run.evaluations or self._told.take(np.arange(0))).store()
        self._tags = reader.read_tags(solutions.individuals.tolist())
        self._taken = {number: place for place, number in enumerate(self._numbers)}

    def follow_stated_numbers(self) -> None:
        """A row of a table that names a trial of this journal is that trial, whatever it holds."""
        name, rows = self._run.journal.name, None
        held_rows: dict[int, int] = {}
        for place in self._list_unnumbered():
            tag = self._tags[place]
            if tag is None or not is_stated(tag, name):
                continue
            number = tag[1]
            if number >= self._run.table.next_number:
                raise ValueError(
                    f"the table names the trial {write_tag(tag)}, which the journal has never "
                    "asked for; for an experiment of your own, leave that cell blank"
                )
            if number in self._taken:
                if not self._is_same(place, self._told, self._taken[number]):
                    raise ValueError(
                        f"two different rows name the trial {write_tag(tag)}; drop the old one, "
                        "or for a further measurement leave that cell blank"
                    )
                self._take(place, number, is_new=False)
                continue
            rows = rows or {one: row for row, one in enumerate(self._held.numbers.tolist())}
            is_held = False
            if number in rows:
                held_rows[place] = rows[number]
                is_held = self._is_same(place, self._held, rows[number])
            self._take(place, number, is_new=not is_held)
        refuse_reversed(
            self._told.solutions.values[list(held_rows)],
            self._held.solutions.values[list(held_rows.values())],
        )

    def find_equal_results(self) -> None:
        """Where designs repeat, each row of a table is a measurement, also if it equals another."""
        for place in self._list_unnumbered():
            rows = [] if self._is_new[place] else self._list_rows(place, with_same_results=True)
            numbers = self._held.numbers[rows].tolist()
            untaken = [number for number in numbers if number not in self._taken]
            is_measurement = is_row(self._tags[place]) and self._run.selector.repeats_designs
            if numbers and not untaken and is_measurement:
                self._is_new[place] = True
            elif numbers:
                self._take(place, (untaken or numbers)[0], is_new=False)

    def find_corrected(self) -> None:
        """Other values for a design that the user has given before take the old ones' place."""
        table, is_held = self._run.table, self._held.find_first_rows(self._told.keys) >= 0
        for place in self._list_unnumbered():
            if not (self._is_new[place] and is_held[place] and self._told.keys[place]):
                continue
            for row in self._list_rows(place, with_same_results=False):
                trial = table.find_result(int(self._held.numbers[row]))
                assert trial is not None
                is_free = trial.source != EVALUATED and trial.number not in self._taken
                if is_free and self._has_same_attributes(place, row):
                    self._take(place, trial.number, is_new=True)
                    break

    def _has_same_attributes(self, place: int, row: int) -> bool:
        """In DEAP, attributes may be a part of a design, which only its digest shows."""
        both = self._told.solutions.individuals[place], self._held.solutions.individuals[row]
        is_rounded = not np.array_equal(self._told.X[place], self._held.X[row], equal_nan=True)
        return is_rounded or len(set(self._reader.compute_digests(both).tolist())) == 1

    def _list_unnumbered(self) -> list[int]:
        return [place for place, number in enumerate(self._numbers) if number is None]

    def _list_rows(self, place: int, *, with_same_results: bool) -> list[int]:
        return _list_rows(self._held, self._told, place, with_same_results=with_same_results)

    def _is_same(self, place: int, others: Evaluations, row: int) -> bool:
        own, other = self._told.take(np.array([place])), others.take(np.array([row]))
        return bool((own.have_same_designs(other) & own.have_same_results(other)).all())

    def _take(self, place: int, number: int, *, is_new: bool) -> None:
        self._numbers[place], self._is_new[place] = number, is_new
        self._taken.setdefault(number, place)


def _list_rows(
    held: Evaluations, told: Evaluations, place: int, *, with_same_results: bool
) -> list[int]:
    """Return the rows that hold the design of one told result."""
    rows = held.list_rows(int(told.keys[place]))
    own, others = told.take(np.array([place])), held.take(rows)
    is_same = own.have_same_designs(others)
    if with_same_results:
        is_same &= own.have_same_results(others)
    return list(rows[is_same].tolist())


def _find_by_tag(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> list[int | None]:
    name, open_trials, unread = run.journal.name, run.table.open, run.unread
    # In the usual case, all that was handed out comes back as it is.
    held = map(operator.attrgetter("individual"), open_trials.values())
    if len(open_trials) == len(individuals) and all(map(operator.is_, held, individuals)):
        return list(open_trials)
    numbers: list[int | None] = [None] * len(individuals)
    taken, copies = set(), []
    for place, tag in enumerate(reader.read_tags(individuals)):
        if tag is None or tag[0] != name or tag[1] in taken:
            continue
        trial = open_trials.get(tag[1]) or unread.get(tag[1])
        if trial is not None and (trial.individual is individuals[place] or is_row(tag)):
            numbers[place] = tag[1]
            taken.add(tag[1])
        elif trial is not None:
            copies.append((place, trial))
    if copies:
        told = reader.compute_digests([individuals[place] for place, _ in copies])
        asked = reader.compute_digests([trial.individual for _, trial in copies])
        for (place, trial), is_same in zip(copies, (told == asked).tolist(), strict=True):
            if is_same and trial.number not in taken:
                numbers[place] = trial.number
                taken.add(trial.number)
    return numbers


def _find_same_designs(
    individuals: list[Individual], trials: list[Trial], reader: Reader[Individual]
) -> list[list[Trial]]:
    """Return for each individual the trials of its design, oldest first."""
    if not individuals:
        return []
    by_digest = defaultdict(list)
    for trial, digest in zip(trials, compute_digests(trials, reader), strict=True):
        if digest:
            by_digest[digest].append(trial)
    found = [by_digest.get(one, []) for one in reader.compute_digests(individuals).tolist()]
    if all(found) or not reader.space.width:
        return found
    # A design that has passed through a file may have lost its last digits.
    X, keys = encode([*individuals, *(trial.individual for trial in trials)], None, reader)
    by_key = defaultdict(list)
    for row, key in enumerate(keys[len(individuals) :].tolist(), len(individuals)):
        by_key[key].append(row)
    for place, key in enumerate(keys[: len(individuals)].tolist()):
        if not found[place] and (rows := by_key.get(key)):
            is_rounded = are_close(X[[place]], X[rows]) & (X[place] != X[rows]).any(axis=1)
            is_rounded &= ~np.isnan(X[place, 0])
            found[place] = [trials[row - len(individuals)] for row in np.array(rows)[is_rounded]]
    return found


def compute_digests(trials: Sequence[Trial], reader: Reader[Individual]) -> list[int]:
    """An origin's digest serves, unless there are options, which it counts by their places."""
    digests = [0 if trial.origin is None else trial.origin.digest for trial in trials]
    if trials and (reader.space.options or not all(digests)):
        return list(reader.compute_digests([trial.individual for trial in trials]).tolist())
    return digests
