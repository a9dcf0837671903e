"""A run for a framework that keeps its own trials, and has neither population nor generations."""

from collections import defaultdict
from collections.abc import Sequence

from pf_archive._run import recognising
from pf_archive._run.fitting import UNFIT
from pf_archive._run.run import Run
from pf_archive._search.host import Host
from pf_archive._search.ranking import Ranking
from pf_archive._search.screening.regressor import check_screened_width
from pf_archive._trials import events
from pf_archive._trials.points import Point


class Supply:
    """It holds a population of `size`, and each batch that it breeds is a generation.

    The framework may change a design, or never use it. So it only says which designs have results
    and which are under way, and each is matched with an open trial by its digest.
    """

    def __init__(self, host: Host[Point], size: int) -> None:
        if host.options.screen is not None:
            check_screened_width(host.reader.space.width)
        self.batch_size = (size + 1) // 2
        """A smaller batch finds a little more, but each has the fixed cost of a model."""
        self._host, self._size = host, size
        self._members: list[Point] = []
        # In generation 0, every draw would count as part of a first population to wait for.
        # The warning would say that unfit results are not returned, but the framework returns them.
        self._run = Run[Point](generation=1, warned=frozenset({UNFIT}))
        self._run.keep_history(size, host.archiver, None)
        self._run.open(host)

    def learn(self, results: list[Point], pending: list[Point]) -> None:
        """Take the results since the last call, and all the designs that are under way now."""
        run, host = self._run, self._host
        numbers = self._match(results + pending)
        if unused := run.table.open.keys() - numbers:
            run.record(events.Dropped(sorted(unused)))
        if results:
            run.tell(numbers[: len(results)], results, host)
            run.bring(results, host.reader)
        pairs = zip(pending, numbers[len(results) :], strict=True)
        if strangers := [one for one, number in pairs if number is None]:
            run.expect(strangers, host)

    def breed(self) -> list[Point]:
        """Return a batch of children, or designs from anywhere while there are too few results."""
        run, host, size = self._run, self._host, self._size
        members, news = run.gather(self._members, size, host)
        pending = len(run.table.open)
        has_start = len(news) + pending >= size and len(news) >= size / 2
        if not (members or has_start):
            # Few are drawn at a time, since the first trials may still show more of the space.
            return self.draw(1 + pending // size)
        return run.ask(self.batch_size, self._select(members + news), host)

    def draw(self, n: int) -> list[Point]:
        """Return up to n new designs from anywhere."""
        return self._run.draw(n, [Point(self._host.reader.space.bounds[0])], self._host)

    def list_front(self) -> list[Point]:
        """Return the whole front, or the population if nothing is feasible."""
        run = self._run
        members, news = run.gather(self._members, self._size, self._host)
        if news:
            self._select(members + news)
        assert run.history is not None
        return run.history.list_individuals() or self._members

    def _select(self, alive: list[Point]) -> Ranking:
        survivors = self._run.select(alive, self._size, self._host)
        self._run.finish_generation(survivors.solutions, self._host)
        self._members = survivors.solutions.individuals.tolist()
        return survivors

    def _match(self, individuals: Sequence[Point]) -> list[int | None]:
        """Return the number of an open trial with each design, or None. No number comes twice."""
        reader, trials = self._host.reader, list(self._run.table.open.values())
        if not (trials and individuals):
            return [None] * len(individuals)
        waiting = defaultdict(list)
        digests = recognising.compute_digests(trials, reader)
        for trial, digest in zip(trials, digests, strict=True):
            waiting[digest].append(trial.number)
        return [
            waiting[digest].pop(0) if waiting[digest] else None
            for digest in reader.compute_digests(individuals).tolist()
        ]
