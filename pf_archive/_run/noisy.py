"""The steps in which a run with ``noise=True`` differs from any other.

Its table holds the measurements. What the framework is given to keep and to breed from are copies
of individuals that hold estimates. A design is known by its first row in the table.
"""

from collections.abc import Sequence

import numpy as np

from pf_archive._arrays import Flags, Indices, Objects
from pf_archive._choosing.solutions import Solutions, measure_ranges
from pf_archive._run.experience import Results
from pf_archive._run.pending import Batch, Proposal
from pf_archive._run.progress import Progress
from pf_archive._run.state import RunState
from pf_archive._search.elites import Elites
from pf_archive._search.noise import selection
from pf_archive._search.noise.estimates import Estimates, Figures
from pf_archive._search.noise.repeats import REPEAT
from pf_archive._space.digests import Digests, digest_rows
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


def count_results(
    estimates: Estimates | None,
    table: Evaluations,
    proposals: Sequence[Proposal | None],
    reader: Reader[Individual],
) -> tuple[Estimates, Indices]:
    """Count the table's rows that are not yet counted. Its last ones answer the `proposals`.

    Also return the design of each of those last rows.
    """
    if estimates is None:
        estimates = Estimates.make_empty(table)
    elif estimates.constraint_count != table.constraints.shape[1]:
        # In DEAP, the number of constraints shows only with the first individual that has any.
        empty = Estimates.make_empty(table)
        estimates = empty._replace(members=estimates.members, given_out=estimates.given_out)
    new = table.take(np.arange(estimates.result_count, table.size))
    earlier = new.size - len(proposals)
    repeated = [None] * earlier + [None if one is None else one.repeats for one in proposals]
    digests = reader.compute_digests(new.solutions.individuals.tolist())
    estimates, designs = estimates.add(new, digests, repeated)
    return estimates, designs[earlier:]


def renew_estimates(run: RunState[Individual], reader: Reader[Individual]) -> Estimates:
    """Return the estimates from all results. A screened run may have turned noisy only now."""
    assert run.evaluations is not None
    estimates = run.estimates or count_results(None, run.evaluations, [], reader)[0]
    return estimates.renew(run.evaluations, reader.space)


def find_estimated(
    estimates: Estimates | None, solutions: Solutions, reader: Reader[Individual]
) -> Flags:
    """Tell which solutions hold values that the run itself has given out."""
    if estimates is None:
        return np.zeros(solutions.size, dtype=np.bool_)
    return estimates.given_out.contains(_digest(solutions, reader))


def propose_repeats(
    run: RunState[Individual], designs: list[int], batch: Batch, reader: Reader[Individual]
) -> list[Proposal]:
    if not designs:
        return []
    assert run.evaluations is not None
    twins = [reader.copy_unevaluated(run.evaluations.solutions.individuals[row]) for row in designs]
    digests = reader.compute_digests(twins).tolist()
    return [
        Proposal(twin, digest, REPEAT, batch, results_before=run.result_count, repeats=design)
        for twin, digest, design in zip(twins, digests, designs, strict=True)
    ]


def tabulate_estimates(estimates: Estimates, table: Evaluations) -> Evaluations:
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


def estimate_progress(run: RunState[Individual]) -> Progress:
    """Return a progress that is yet to be measured, in which all designs have today's estimates.

    With the estimates of its own time, the first half would be judged by its luck.
    """
    estimates, table = run.estimates, run.evaluations
    assert estimates is not None and table is not None
    designs = estimates.tallies.rows
    likely = selection.judge(estimates, estimates.compute_figures(), cautiously=False)
    fits = table.fits[designs]
    return Progress().add(likely.keep(fits), designs[fits])


def select_population(run: RunState[Individual], reader: Reader[Individual]) -> list[Individual]:
    """Return the next population, chosen from all designs. History and elites are chosen anew."""
    history, table = run.history, run.evaluations
    assert history is not None and table is not None
    estimates = renew_estimates(run, reader)
    figures, designs = estimates.compute_figures(), estimates.tallies.rows
    likely = selection.judge(estimates, figures, cautiously=False)
    cautious = selection.judge(estimates, figures, cautiously=True)
    fits = table.fits[designs]
    # If no design fits the space, the framework still needs a population.
    competes = fits if fits.any() else ~fits
    front, members = selection.choose_front_and_population(
        likely.keep(competes), cautious.keep(competes), history.archive.k, history.archive.archiver
    )

    measured = table.solutions.individuals[designs]
    population = _copy_with_estimates(members, measured, estimates, figures, likely, reader)
    remembered = _copy_with_estimates(front, measured, estimates, figures, likely, reader)
    given_out = estimates.given_out.add(_digest(population.join(remembered), reader))
    elites, elite_places = _choose_elites(cautious.keep(competes), population, measured)

    # A child that survives is reported as the very individual that the population holds.
    holders = measured.copy()
    holders[members] = population.individuals
    estimated = likely._replace(individuals=holders)
    unreported = tuple(_replace_values(told, estimated, designs) for told in run.unreported)

    estimates = estimates._replace(members=designs[members], given_out=given_out)
    capacity = min(max(estimates.result_count // 2, _LEAST_CAPACITY), _MOST_CAPACITY)
    capacity = max(capacity, _LEAST_POPULATIONS * history.archive.k)
    if estimates.is_just_fitted and len(designs) > capacity:
        inputs = estimates.compute_inputs(table, reader.space, designs)
        attempts = estimates.tallies.attempts
        estimates = estimates.keep(
            selection.choose_kept(
                cautious, inputs, attempts, members, front, elite_places, capacity
            )
        )

    history.replace_front(remembered.keep(fits[front]))
    experience = run.experience._replace(elites=elites)
    vars(run).update(estimates=estimates, unreported=unreported, experience=experience)
    return list(population.individuals)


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


def _replace_values(told: Results, estimated: Solutions, designs: Indices) -> Results:
    """Let results hold their designs' estimates, so that no move is credited for luck."""
    if told.designs is None:
        return told
    return Results(estimated.take(designs.searchsorted(told.designs)), told.proposals)


def _digest(solutions: Solutions, reader: Reader[Individual]) -> Digests:
    """Digest each design together with its values."""
    values = np.nan_to_num(np.column_stack([solutions.values, solutions.violation]))
    return digest_rows(values) ^ reader.compute_digests(solutions.individuals.tolist())
