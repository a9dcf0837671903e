"""Designs from outside a run may not fit its space, as under wider bounds or other rules.

Such a design is set aside. It may train a model, but is neither returned nor bred from. Every other
design is eligible. That includes a child of the run's own operators wherever it lies, since those
and the user's repair have the last word on the bounds.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from pf_archive._arrays import Flags
from pf_archive._run.history import History
from pf_archive._run.progress import Progress
from pf_archive._run.state import RunState
from pf_archive._search.host import Host
from pf_archive._space.digests import Digests, digest_rows
from pf_archive._trials.evaluations import encode
from pf_archive._trials.events import Described
from pf_archive._trials.reader import Individual, Reader

UNFIT = "some designs do not fit the variables"
_SIGNATURE_LENGTH = 16


def find_unfit(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> Flags:
    """Tell which individuals do not fit, with one warning a run."""
    designs = reader.read_designs(individuals)
    is_unfit = ~reader.space.find_fitting_designs(designs)
    if is_unfit.any():
        example = reader.space.explain_misfit(designs[int(is_unfit.argmax())])
        run.warn(
            f"{UNFIT}: in one, {example}. Those that are evaluated are neither returned nor bred "
            "from, and the others are moved inside first"
        )
    return is_unfit


def set_aside_unfit(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> None:
    unfit = list(compress(individuals, find_unfit(run, individuals, reader)))
    if unfit:
        run.set_aside = run.set_aside.add(_digest(unfit, reader))


def find_eligible(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> Flags:
    """Tell which individuals have not been set aside, or fit again since the space has widened."""
    if not (run.set_aside.size and individuals):
        return np.ones(len(individuals), dtype=np.bool_)
    is_eligible = ~run.set_aside.contains(_digest(individuals, reader))
    doubtful = reader.read_designs(list(compress(individuals, ~is_eligible)))
    is_eligible[~is_eligible] = reader.space.find_fitting_designs(doubtful)
    return is_eligible


def keep_eligible(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> list[Individual]:
    if not run.set_aside.size:
        return list(individuals)
    return list(compress(individuals, find_eligible(run, individuals, reader).tolist()))


def pin_unused(individual: Individual, reader: Reader[Individual]) -> Individual:
    """Return an unevaluated individual from outside, or a copy whose unused variables are idle."""
    space, designs = reader.space, reader.read_designs([individual])
    X = space.try_encode(designs) if space.has_families else None
    if X is None or (space.tabulate(designs) == X).all():
        return individual
    return reader.copy_with_design(individual, space.decode(X, designs)[0])


def follow_space(
    run: RunState[Individual], population: Sequence[Individual], host: Host[Individual]
) -> None:
    """If the bounds, the options or the rules have changed, judge all that the run holds anew."""
    if not population:
        return
    reader, table = host.reader, run.table
    signature = reader.space.signature
    described = Described(signature[:_SIGNATURE_LENGTH], run.selector.repeats_designs)
    if described != (table.space, table.has_repeats):
        if table.space not in (None, described.space):
            # In another space the search begins anew.
            run.progress = Progress()
            run.experience = run.experience._replace(scout=None, converged_at=None)
        run.record(described)
    if signature == run.space_signature:
        return
    if run.evaluations is not None:
        X, keys = encode(run.evaluations.solutions.individuals.tolist(), run.evaluations, reader)
        run.evaluations = run.evaluations._replace(X=X, keys=keys, storage=None)
    if run.space_signature is not None:
        asked = [trial.individual for trial in table.open.values()]
        set_aside_unfit(run, [*population, *asked], reader)
        run.experience = run.experience._replace(families=None)
        _judge_elites(run, reader)
        _judge_evaluations(run, reader)
        run.selector.follow_space(run, reader)
        if reader.space.options or host.options.rules:
            _digest_again(run, population, reader)
    run.space_signature = signature


def judge_history(
    run: RunState[Individual], history: History[Individual], reader: Reader[Individual]
) -> None:
    """Leave only eligible designs in a history's front. The others wait for the space to widen."""
    waiting = history.left_out
    is_eligible = _judge(run, history.list_individuals(), reader)
    history.left_out = list(compress(history.list_individuals(), ~is_eligible))
    history.keep(is_eligible)
    if waiting:
        is_back = find_eligible(run, waiting, reader)
        history.offer(reader.read_solutions(waiting).keep(is_back), reader.copy)
        history.left_out += compress(waiting, ~is_back)


def review_history(
    run: RunState[Individual], history: History[Individual], reader: Reader[Individual]
) -> None:
    """Leave only what is eligible and has not been withdrawn, and let in what those have hidden."""
    if run.withdrawn:
        history.keep(~run.find_withdrawn(history.list_individuals(), reader))
        history.least_violator, history.least_violation = None, np.inf
    judge_history(run, history, reader)
    if run.evaluations is not None:
        history.offer(run.evaluations.solutions.keep(run.evaluations.fits), reader.copy)


def _digest(individuals: Sequence[Individual], reader: Reader[Individual]) -> Digests:
    """Only the variables count, if they are known."""
    space = reader.space
    if not space.width:
        return reader.compute_digests(individuals)
    return digest_rows(space.encode_each(reader.read_designs(individuals), space.width))


def _judge(
    run: RunState[Individual], individuals: list[Individual], reader: Reader[Individual]
) -> Flags:
    """Set aside those that do not fit, and tell which remain eligible."""
    set_aside_unfit(run, individuals, reader)
    return find_eligible(run, individuals, reader)


def _judge_elites(run: RunState[Individual], reader: Reader[Individual]) -> None:
    """If any elite no longer fits, they are all chosen anew from the next population."""
    if run.experience.elites is None:
        return
    for part in run.experience.elites.list_parts():
        if not _judge(run, part.individuals.tolist(), reader).all():
            run.experience = run.experience._replace(elites=None)


def _judge_evaluations(run: RunState[Individual], reader: Reader[Individual]) -> None:
    if run.evaluations is not None:
        fits = _judge(run, run.evaluations.solutions.individuals.tolist(), reader)
        run.evaluations = run.evaluations._replace(fits=fits, storage=None)


def _digest_again(
    run: RunState[Individual], population: Sequence[Individual], reader: Reader[Individual]
) -> None:
    """Digest the run's designs anew, since a digest counts an option by its place in the list.

    That is possible only for the designs of which the run still holds an individual.
    """
    held = list(population)
    if run.evaluations is not None:
        held += run.evaluations.solutions.individuals.tolist()
    elif run.history is not None:
        held += run.history.list_individuals()
    run.seen = run.seen.add(reader.compute_digests(held))
