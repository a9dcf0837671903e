"""A run's first population: results that the user gives, and designs that are to be evaluated."""

from itertools import compress, filterfalse

import numpy as np

from pf_archive._run.fitting import (
    find_eligible,
    find_unfit,
    follow_space,
    keep_eligible,
    pin_unused,
)
from pf_archive._run.loop import First
from pf_archive._run.recognising import find_unfinished
from pf_archive._run.run import Run, select_best
from pf_archive._search.host import Host
from pf_archive._search.screening.regressor import check_screened_width
from pf_archive._trials.reader import Individual
from pf_archive._trials.trial import is_row
from pf_archive.survival import survive

_LARGEST_START = 1000
"""A framework may compare each member with each, so it gets no more evaluated ones than this."""


def check_start(first: First, host: Host[Individual]) -> None:
    """Refuse designs that no model can be fitted to, before any evaluation is spent on them."""
    reader = host.reader
    if host.options.screen is not None and first.individuals:
        check_screened_width(reader.space.encode(reader.read_designs(first.individuals)).shape[1])


def start(
    run: Run[Individual], first: First, size: int, host: Host[Individual]
) -> list[Individual]:
    """Return the population that the framework goes on with. Its unevaluated members are trials.

    Of the designs that do not fit the space, the evaluated are left out, and the others are moved
    inside. A resumed run has its population in the table, so only what the journal lacks returns.
    """
    reader, individuals = host.reader, first.individuals
    check_start(first, host)
    run.open(host, individuals)
    follow_space(run, individuals, host)
    individuals = list(compress(individuals, ~run.find_withdrawn(individuals, reader)))
    news = run.news
    run.receive(list(filter(reader.is_evaluated, individuals)), host)
    run.news = news

    tidied = first.tidy(_shorten(run, individuals, size, host)) if individuals else []
    if host.options.rules:
        tidied = _obey(run, tidied, host)
    population = _keep_lacking(run, tidied, host) if run.is_resuming else tidied
    is_evaluated = np.array(list(map(reader.is_evaluated, population)), dtype=np.bool_)
    is_unfit = np.zeros(len(population), dtype=np.bool_)
    if not first.is_drawn:
        is_unfit[~is_evaluated] = find_unfit(run, list(compress(population, ~is_evaluated)), reader)
    to_move = list(compress(population, is_unfit))
    population = keep_eligible(run, list(compress(population, ~is_unfit)), reader)
    _open_trials(run, list(filterfalse(reader.is_evaluated, population)), host)

    if not (population or to_move or run.waiting or _has_eligible_result(run)):
        if run.evaluations is not None or any(is_evaluated):
            # No result fits. The best of them show where to begin.
            held = run.evaluations.solutions if run.evaluations else reader.read_solutions(tidied)
            to_move = select_best(held, size, host)
        elif tidied:
            # The user is still at work on all of the journal's first population.
            return run.draw(size, tidied, host)
    moved = run.make_breeder(host).move_inside(to_move, len(to_move)).children if to_move else []
    run.expect(moved, host)
    run.bring(list(filter(reader.is_evaluated, population)), reader)
    return population + moved


def _shorten(
    run: Run[Individual], individuals: list[Individual], size: int, host: Host[Individual]
) -> list[Individual]:
    """Leave out the worse of too many results. The run has them all the same."""
    reader, most = host.reader, max(_LARGEST_START, size)
    is_kept = ~np.array(list(map(reader.is_evaluated, individuals)))
    places = np.flatnonzero(~is_kept)
    if len(places) <= most:
        return individuals
    is_eligible = find_eligible(run, [individuals[place] for place in places], reader)
    places = places[is_eligible] if is_eligible.any() else places
    _, values, violation = reader.read_solutions([individuals[place] for place in places])
    is_kept[places[survive(values, most, host.archiver, violation).rows]] = True
    return list(compress(individuals, is_kept))


def _obey(
    run: Run[Individual], individuals: list[Individual], host: Host[Individual]
) -> list[Individual]:
    """Make the unevaluated keep the rules. A table's row that breaks one is left to be unfit."""
    reader, drawn, others = host.reader, [], []
    for one, tag in zip(individuals, reader.read_tags(individuals), strict=True):
        if reader.is_evaluated(one):
            others.append(one)
        elif not is_row(tag):
            drawn.append(one)
        elif find_unfit(run, [one], reader)[0]:
            others.append(one)
        else:
            others.append(pin_unused(one, reader))
    return others + (run.make_breeder(host).obey(drawn, others) if drawn else [])


def _keep_lacking(
    run: Run[Individual], individuals: list[Individual], host: Host[Individual]
) -> list[Individual]:
    """Return the designs that a resumed run still has to evaluate.

    Those are the rows of a table that the journal lacks. A script without a seed draws other
    designs each time, so any other start counts only as far as it is larger than the journal's.
    """
    reader = host.reader
    unevaluated = list(filterfalse(reader.is_evaluated, individuals))
    if not unevaluated:
        return []
    is_open = [number is not None for number in find_unfinished(run, unevaluated, reader)]
    is_lacking = ~(run.seen.contains(reader.compute_digests(unevaluated)) | is_open)
    # An unfit row was moved inside, so the journal has it as another design.
    is_wanted = is_lacking & list(map(is_row, reader.read_tags(unevaluated)))
    is_wanted[is_wanted] = ~find_unfit(run, list(compress(unevaluated, is_wanted)), reader)
    room = max(len(unevaluated) - run.table.start_size - is_wanted.sum(), 0)
    is_wanted[np.flatnonzero(is_lacking & ~is_wanted)[:room]] = True
    return list(compress(unevaluated, is_wanted))


def _open_trials(run: Run[Individual], designs: list[Individual], host: Host[Individual]) -> None:
    """A start that an exception has cut short finds some of its trials still open."""
    numbers = find_unfinished(run, designs, host.reader) if designs else []
    taken = set(numbers)
    run.waiting = [number for number in run.waiting if number not in taken]
    is_new = [number not in run.table.open for number in numbers]
    run.expect(list(compress(designs, is_new)), host)


def _has_eligible_result(run: Run[Individual]) -> bool:
    return run.is_behind and run.evaluations is not None and bool(run.evaluations.fits.any())
