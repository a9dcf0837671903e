"""The selector of a run with ``noise=True``.

The table holds the measurements. What the framework is given to keep and to breed from are copies
of individuals that hold estimates. A design is known by its first row in the run's evaluations.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, Objects
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._run.experience import Experience, Lesson
from pf_archive._run.fitting import judge_history
from pf_archive._run.origins import Origin
from pf_archive._run.progress import Progress
from pf_archive._run.selectors import Guidance, Selector
from pf_archive._run.state import RunState
from pf_archive._search.elites import Elites
from pf_archive._search.host import Host
from pf_archive._search.noise import selection
from pf_archive._search.noise.estimates import Estimates, Figures
from pf_archive._search.noise.repeats import choose_repeats
from pf_archive._search.screening.model import LastFit
from pf_archive._space.digests import Digests, DigestSet, digest_rows
from pf_archive._trials.evaluations import Evaluations
from pf_archive._trials.reader import Estimate, Individual, Reader

_LEAST_CAPACITY, _MOST_CAPACITY = 1000, 2250
"""Within these limits, half as many designs have estimates as there are results. More designs give
smaller errors, but the remote half would blur the model at the front."""
_LEAST_POPULATIONS = 4
"""A large population has room for so many times its size."""
_SELECTION_ALLOWANCE = 1.25
"""A run returns the designs whose estimates came out best, and those are further from the truth
than others. So it reports errors that are larger by this factor. After 5,000 evaluations, the root
mean square of the misses was 1.2 to 1.6 of the model's own errors."""
_DEVIATIONS = 4.0
"""Two measurements of a design hardly ever differ by more deviations of their difference."""


@dataclass
class NoisySelector(Selector):
    repeats_designs = True

    estimates: Estimates | None = None
    given_out: DigestSet = DigestSet()  # noqa: RUF009
    """The estimates that the framework has been given, which must not pass for measurements."""
    chosen_at: int = 0
    """How many results there were when it last chose a population."""

    def count(
        self, run: RunState[Individual], origins: list[Origin | None], reader: Reader[Individual]
    ) -> Indices:
        """Count the evaluations that are not yet counted. The last ones have these `origins`."""
        evaluations, estimates = run.evaluations, self.estimates
        assert evaluations is not None
        if estimates is None or estimates.constraint_count != evaluations.constraints.shape[1]:
            # In DEAP, the number of constraints shows only with the first individual that has any.
            empty = Estimates.make_empty(evaluations)
            estimates = empty if estimates is None else empty._replace(members=estimates.members)
        new = evaluations.take(np.arange(estimates.result_count, evaluations.size))
        earlier = new.size - len(origins)
        repeated = [None] * earlier + _find_repeated(origins, estimates, evaluations)
        digests = reader.compute_digests(new.solutions.individuals.tolist())
        self.estimates, designs = estimates.add(new, digests, repeated)
        return designs[earlier:]

    def has_choice_due(self, run: RunState[Individual]) -> bool:
        return run.is_behind or run.result_count != self.chosen_at

    def select_entrants(
        self, run: RunState[Individual], alive: Solutions, reader: Reader[Individual]
    ) -> list[Individual]:
        """Return the next population, chosen from all designs. So are history and elites."""
        history, evaluations = run.history, run.evaluations
        assert history is not None and evaluations is not None
        estimates = self._renew(run, reader)
        figures, designs = estimates.compute_figures(), estimates.tallies.rows
        likely = selection.judge(estimates, figures, cautiously=False)
        cautious = selection.judge(estimates, figures, cautiously=True)
        fits = evaluations.fits[designs]
        # If no design fits the space, the framework still needs a population.
        competes = fits if fits.any() else ~fits
        size, archiver = history.archive.k, history.archive.archiver
        front, members = selection.choose_front_and_population(
            likely.keep(competes), cautious.keep(competes), size, archiver
        )

        measured = evaluations.solutions.individuals[designs]
        population = _copy_with_estimates(members, measured, estimates, figures, likely, reader)
        remembered = _copy_with_estimates(front, measured, estimates, figures, likely, reader)
        self.given_out = self.given_out.add(_digest(population.join(remembered), reader))
        elites, elite_places = _choose_elites(cautious.keep(competes), population, measured)
        estimated = likely._replace(individuals=measured)
        run.lessons = tuple(_replace_values(one, estimated, designs) for one in run.lessons)

        estimates = estimates._replace(members=designs[members])
        capacity = min(max(estimates.result_count // 2, _LEAST_CAPACITY), _MOST_CAPACITY)
        capacity = max(capacity, _LEAST_POPULATIONS * size)
        if estimates.is_just_fitted and len(designs) > capacity:
            inputs = estimates.compute_inputs(evaluations, reader.space, designs)
            attempts = estimates.tallies.attempts
            estimates = estimates.keep(
                selection.choose_kept(
                    cautious, inputs, attempts, members, front, elite_places, capacity
                )
            )

        history.replace_front(remembered.keep(fits[front]))
        self.estimates, self.chosen_at = estimates, run.result_count
        run.experience = run.experience._replace(elites=elites)
        return list(population.individuals)

    def guide(self, run: RunState[Individual], n: int, host: Host[Individual]) -> Guidance:
        """There are no chords, since the better of two estimates is mostly the luckier."""
        self.estimates = estimates = self._renew(run, host.reader)
        evaluations = run.evaluations
        assert evaluations is not None
        origins = [trial.origin for trial in (*run.table.open.values(), *run.unread.values())]
        asked = [row for row in _find_repeated(origins, estimates, evaluations) if row is not None]
        repeats = choose_repeats(estimates, n, asked, host.archiver, host.operators.rng)
        if host.options.screen is not None:
            evaluations = _tabulate_estimates(estimates, evaluations)
            # The rows of the estimates come and go, so the model picks among them all.
            last_fit = LastFit(parameters=run.experience.last_fit.parameters)
            run.experience = run.experience._replace(last_fit=last_fit)
        # A probe looks for a tiny difference, which no estimate can show.
        return Guidance(evaluations, None, repeats, may_probe=not estimates.is_noisy.any())

    def renew_elites(
        self, run: RunState[Individual], survivors: Solutions, host: Host[Individual]
    ) -> Experience:
        """They are chosen anew with each population."""
        return run.experience

    def collect_progress(self, run: RunState[Individual]) -> Progress:
        """All designs count with today's estimates, or the first half would be judged by luck."""
        estimates, evaluations = self.estimates, run.evaluations
        if estimates is None or evaluations is None:
            return run.progress
        designs = estimates.tallies.rows
        likely = selection.judge(estimates, estimates.compute_figures(), cautiously=False)
        counts = evaluations.fits[designs] & (designs >= run.table.space_since)
        return Progress().add(likely.keep(counts), designs[counts])

    def describe(self) -> dict[str, Any]:
        return {} if self.estimates is None else {"noise": self.estimates.measure_noise()}

    def find_own(self, solutions: Solutions, reader: Reader[Individual]) -> Flags:
        return self.given_out.contains(_digest(solutions, reader))

    def measure_scatter(self, outputs: Floats, digests: Digests) -> Floats:
        """It follows from the repeats. Without any, all that the results differ by may be noise."""
        _, firsts, designs = np.unique(digests, return_index=True, return_inverse=True)
        is_repeat = (firsts[designs] != np.arange(len(digests))) & (digests != 0)
        differences = (outputs - outputs[firsts[designs]])[is_repeat]
        if not is_repeat.any():
            differences = np.diff(outputs, axis=0)
        counts = np.maximum(np.isfinite(differences).sum(axis=0), 1)
        deviations = np.hypot.reduce(np.nan_to_num(differences), initial=0) / np.sqrt(counts)
        # A deviation that rests on few differences may be far too small.
        return np.asarray(_DEVIATIONS * (1 + _DEVIATIONS / counts) * deviations)

    def follow_space(self, run: RunState[Individual], reader: Reader[Individual]) -> None:
        if self.estimates is not None and run.evaluations is not None:
            individuals = run.evaluations.solutions.individuals[self.estimates.tallies.rows]
            digests = reader.compute_digests(individuals.tolist())
            self.estimates = self.estimates.forget_inputs(digests)
        assert run.history is not None
        judge_history(run, run.history, reader)

    def forget(self, run: RunState[Individual], reader: Reader[Individual]) -> None:
        self.estimates = None

    def _renew(self, run: RunState[Individual], reader: Reader[Individual]) -> Estimates:
        """Return the estimates from all results. A run may have turned noisy only now."""
        assert run.evaluations is not None
        if self.estimates is None or self.estimates.result_count < run.evaluations.size:
            self.count(run, [], reader)
        assert self.estimates is not None
        return self.estimates.renew(run.evaluations, reader.space)


def _find_repeated(
    origins: list[Origin | None], estimates: Estimates, evaluations: Evaluations
) -> list[int | None]:
    """Return the design that each trial measures again, or None."""
    numbers = [None if origin is None else origin.repeats for origin in origins]
    rows = estimates.tallies.rows if any(one is not None for one in numbers) else np.arange(0)
    designs = dict(zip(evaluations.numbers[rows].tolist(), rows.tolist(), strict=True))
    return list(map(designs.get, numbers))


def _tabulate_estimates(estimates: Estimates, table: Evaluations) -> Evaluations:
    """Return a table with one row a design, which holds its estimates. Screening learns from it."""
    figures = estimates.compute_figures()
    designs = table.take(estimates.tallies.rows)
    likely = selection.judge(estimates, figures, cautiously=False)
    # The model aims at the boundary within which a design will count as feasible.
    cautious = figures.values + selection.find_allowances(estimates, figures)
    return designs._replace(
        solutions=likely._replace(individuals=designs.solutions.individuals),
        constraints=cautious[:, estimates.objectives : -1],
    )


def _copy_with_estimates(
    places: Indices,
    measured: Objects,
    estimates: Estimates,
    figures: Figures,
    likely: Solutions,
    reader: Reader[Individual],
) -> Solutions:
    objectives, tallies = estimates.objectives, estimates.tallies
    are_constraints_noisy = estimates.is_noisy[objectives:].any()
    allowances, copies = selection.find_allowances(estimates, figures), []
    for place in places.tolist():
        samples = int(tallies.counts[place, -1])
        # The individual holds the design's first evaluation, which may be one that failed.
        keeps_constraints = samples == tallies.attempts[place] and not are_constraints_noisy
        estimate = Estimate(
            likely.values[place],
            _SELECTION_ALLOWANCE * figures.errors[place, :objectives],
            samples,
            float(likely.violation[place]),
            None if keeps_constraints else figures.values[place, objectives:-1],
            _SELECTION_ALLOWANCE * figures.errors[place, objectives:-1],
            allowances[place, objectives:-1],
        )
        copies.append(reader.copy_with_estimate(measured[place], estimate))
    return reader.read_solutions(copies)


def _choose_elites(
    cautious: Solutions, population: Solutions, measured: Objects
) -> tuple[Elites, Indices]:
    """Return the elites, and the places of them all. Only their designs are ever read."""
    ranges = measure_ranges(population.values[population.violation == 0], population.values)
    parts = Elites.choose_first(cautious, ranges, copy=lambda place: place).list_parts()
    places = list(map(selection.list_places, parts))
    pairs = zip(parts, places, strict=True)
    elites = Elites(*(part._replace(individuals=measured[own]) for part, own in pairs))
    return elites, np.concatenate(places)


def _replace_values(lesson: Lesson, estimated: Solutions, designs: Indices) -> Lesson:
    """Let results hold their designs' estimates, so that no move is credited for luck."""
    if lesson.designs is None:
        return lesson
    solutions = estimated.take(designs.searchsorted(lesson.designs))
    return lesson._replace(solutions=solutions, designs=None)


def _digest(solutions: Solutions, reader: Reader[Individual]) -> Digests:
    """Digest each design together with its values."""
    values = np.nan_to_num(np.column_stack([solutions.values, solutions.violation]))
    return digest_rows(values) ^ reader.compute_digests(solutions.individuals.tolist())
