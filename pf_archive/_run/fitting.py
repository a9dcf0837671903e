"""Designs from outside a run may not fit its space, as when they were made under wider bounds.

Such a design is set aside. It may train a model, but is neither returned nor bred from. Every other
design is eligible. That includes a child of the run's own operators wherever it lies, since those
and the user's repair have the last word.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from pf_archive._arrays import Flags
from pf_archive._framework import Individual, Reader
from pf_archive._run.state import RunState
from pf_archive._space.digests import digest_rows


def set_aside_unfit(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> None:
    """Judge the individuals, and set those aside that do not fit, with one warning a run."""
    if not individuals:
        return
    designs = reader.read_designs(individuals)
    X = reader.space.try_encode(designs)
    if X is None:
        return
    is_unfit = ~reader.space.find_fitting(X)
    if is_unfit.any():
        example = reader.space.explain_misfit(designs[int(is_unfit.argmax())])
        run.warn(
            f"some designs do not fit the variables: in one, {example}. Those that are evaluated "
            "are neither returned nor bred from, and the others are moved inside first"
        )
        run.set_aside = run.set_aside.add(digest_rows(X[is_unfit]))


def find_eligible(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> Flags:
    """Tell which individuals have not been set aside, or fit again since the space has widened."""
    if run.set_aside.size:
        X = reader.space.try_encode(reader.read_designs(individuals))
        if X is not None:
            return reader.space.find_fitting(X) | ~run.set_aside.contains(digest_rows(X))
    return np.ones(len(individuals), dtype=np.bool_)


def keep_eligible(
    run: RunState[Individual], individuals: Sequence[Individual], reader: Reader[Individual]
) -> list[Individual]:
    if not run.set_aside.size:
        return list(individuals)
    return list(compress(individuals, find_eligible(run, individuals, reader).tolist()))


def follow_space(
    run: RunState[Individual], population: list[Individual], reader: Reader[Individual]
) -> None:
    """If the bounds or the options have changed, judge all that the run holds anew."""
    if not population or reader.space.signature == run.space_signature:
        return
    if run.evaluations is not None:
        run.evaluations = run.evaluations.encode_again(reader)
    if run.space_signature is not None:
        set_aside_unfit(run, population + run.pending.list_individuals(), reader)
        _judge_elites(run, reader)
        _judge_evaluations(run, reader)
        _judge_history(run, reader)
    run.space_signature = reader.space.signature


def _judge(
    run: RunState[Individual], individuals: list[Individual], reader: Reader[Individual]
) -> Flags:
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
        run.evaluations = run.evaluations._replace(fits=fits)


def _judge_history(run: RunState[Individual], reader: Reader[Individual]) -> None:
    """The front follows from the table, if there is one. So what an unfit design hid returns."""
    if run.history is None:
        return
    run.history.keep(_judge(run, run.history.list_individuals(), reader))
    if run.evaluations is not None:
        run.history.offer(run.evaluations.solutions.keep(run.evaluations.fits), reader.copy)
